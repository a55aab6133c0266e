"""Estimates the libraries' orientations, sizes and noise from the sampled reads."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arcsv.errors import ArcsvError
from arcsv.reads.arrays import Ints, Mask
from arcsv.reads.columns import Flag, Reads
from arcsv.reads.deep_bins import BIN, BIN_SHIFT
from arcsv.reads.library import FACES_AWAY, Library
from arcsv.reads.pairs import LONG_CLIP

WINDOW = 48 * BIN  # long against a mate pair, yet short enough for dozens of places to be seen
MIN_OWN_MODEL = 1000  # a library with fewer sampled pairs is pooled with its like
MIN_PAIRS = 10
OUTWARD_SHARE = 0.25  # only mate pairs have as many; their contamination may be the majority
CONTAMINATION_SHARE = 0.01
MAX_CONTAMINANT = 1000  # paired-end fragments are shorter
FAR = 10_000  # a mate further away than this, and than any fragment, is hanging
NOWHERE = np.iinfo(np.int32).max  # how far a mate is that lies on no contig, or on another
MIN_HANGING_RATE = 1e-3
MAX_VOTES = 500  # for one bin's depth, so that one deep bin cannot outvote a small genome


class SampledReads(NamedTuple):
    """The little that is kept of each primary, mapped read."""

    group: Ints
    length: Ints
    bin: Ints  # numbered on from one window to the next
    placed: Mask
    clipped: Mask
    same_strand: Mask  # as its mate
    mate_distance: Ints

    @classmethod
    def of(cls, reads: Reads, window: int, min_mapq: int) -> "SampledReads":
        here = (reads.mate_contig_id == reads.contig_id) & ~reads.has(Flag.MATE_UNMAPPED)
        return cls(
            group=reads.group.copy(),
            length=np.maximum(reads.length, reads.end - reads.start),
            bin=window * (WINDOW // BIN) + (reads.start % WINDOW >> BIN_SHIFT),
            placed=reads.mapq >= min_mapq,
            clipped=np.maximum(*reads.genomic_clips()) >= LONG_CLIP,
            same_strand=reads.has(Flag.REVERSE) == reads.has(Flag.MATE_REVERSE),
            mate_distance=np.where(here, abs(reads.mate_start - reads.start), NOWHERE),
        )


class SampledPairs(NamedTuple):
    """Those of which both reads are well placed. The tables have a row for each orientation."""

    group: Ints
    fits: Mask  # it has that orientation's strands
    size: Ints

    @classmethod
    def of(cls, reads: Reads, mates: Ints, placed: Mask) -> "SampledPairs":
        rows = np.flatnonzero((mates >= 0) & ~reads.has(Flag.SECOND) & placed & placed[mates])
        first, second = reads[rows], reads[mates[rows]]
        fits, sizes = zip(*(_sizes(first, second, name) for name in FACES_AWAY), strict=True)
        return cls(first.group.copy(), np.array(fits), np.array(sizes))


class Sampled:
    """The sampled reads side by side, and their pairs."""

    def __init__(self, windows: Sequence[SampledReads], pairs: Sequence[SampledPairs]) -> None:
        self.reads = SampledReads(*map(np.concatenate, zip(*windows, strict=True)))
        self.pair_groups, fits, sizes = map(np.hstack, zip(*pairs, strict=True))
        self.kinds = dict(zip(FACES_AWAY, zip(fits, sizes, strict=True), strict=True))
        self.bin_counts = np.bincount(self.reads.bin)
        # A bin's reads vote for it, since slices and stray mates leave many bins nearly empty.
        votes = np.repeat(self.bin_counts, self.bin_counts.clip(max=MAX_VOTES))
        self.reads_per_base = float(np.median(votes)) / BIN

    def background(self, odd: Mask) -> float:
        """The share of reads that are odd, from the bins without any, since variants fill few."""
        typical = self.bin_counts >= self.reads_per_base * BIN / 2
        counts = np.bincount(self.reads.bin[odd], minlength=len(typical))[typical]
        per_bin = max(-math.log(max(float(np.mean(counts == 0)), 0.2)), float(np.median(counts)))
        return per_bin / (self.reads_per_base * BIN)

    def orientation_shares(self, groups: Sequence[int]) -> dict[str, float]:
        in_groups = np.isin(self.pair_groups, groups)
        counts = {
            name: int(np.sum(in_groups & fits & (z > 0))) for name, (fits, z) in self.kinds.items()
        }
        # Mates that overlap face inward and outward at once.
        counts["RF"] = int(np.sum(in_groups & self.kinds["FR"][0] & (self.kinds["FR"][1] <= 0)))
        for name, other in ("FF", "RR"), ("RR", "FF"):
            counts[name] = int(
                np.sum(
                    in_groups & self.kinds[name][0] & (self.kinds[name][1] > self.kinds[other][1])
                )
            )
        return {name: count / max(1, sum(counts.values())) for name, count in counts.items()}

    def library(self, name: str, groups: Sequence[int], orientation: str) -> Library:
        fits, sizes = self.kinds[orientation]
        sizes = sizes[fits & np.isin(self.pair_groups, groups)]
        if np.count_nonzero(sizes > 0) < MIN_PAIRS:
            raise ArcsvError(
                f"library {name} has fewer than {MIN_PAIRS} well-placed {orientation} pairs, too "
                "few to learn its insert size. Give more of the file, or another --orientation."
            )
        sizes = _without_outliers(sizes, may_be_contaminated=orientation != "FR")
        in_groups = np.isin(self.reads.group, groups)
        placed, same_strand = in_groups & self.reads.placed, self.reads.same_strand
        near = self.reads.mate_distance <= max(FAR, sizes.max())
        hanging = int(np.sum(placed & ~near)) / max(1, int(np.sum(placed)))
        share = float(in_groups.mean())
        foldback = self.background(placed & near & (same_strand != (orientation in ("FF", "RR"))))
        return Library(
            name,
            orientation,
            read_length=int(np.median(self.reads.length[in_groups])),
            smallest_size=int(sizes.min()),
            size_counts=tuple(np.bincount(sizes - sizes.min()).tolist()),
            fragments_per_base=self.reads_per_base * share / 2,
            hanging_rate=max(float(hanging), MIN_HANGING_RATE),
            foldback_rate=foldback / share,
            orientation_shares=self.orientation_shares(groups),
        )


def _sizes(first: Reads, second: Reads, orientation: str) -> tuple[Mask, Ints]:
    """Which pairs have the strands of an orientation, and their sizes under it."""
    faces, outer = [], []
    for reads, away in zip((first, second), FACES_AWAY[orientation], strict=True):
        faces.append(reads.has(Flag.REVERSE) == away)
        outer.append(
            np.where(faces[-1], reads.start - reads.clip_left, reads.end + reads.clip_right)
        )
    return faces[0] != faces[1], np.where(faces[0], outer[1] - outer[0], outer[0] - outer[1])


def _without_outliers(sizes: Ints, may_be_contaminated: bool) -> NDArray[np.int64]:
    """Pairs across deletions are cut off at three medians, as in ARC-SV, or six deviations."""
    low, median, high = np.percentile(sizes[sizes > 0], [25, 50, 75])
    largest = min(3 * median, high + max(4 * (high - low), 50))
    outward = (sizes <= 0) & (sizes > -MAX_CONTAMINANT)
    contaminated = may_be_contaminated and outward.mean() >= CONTAMINATION_SHARE
    kept = (sizes <= largest) & ((sizes > 0) | (outward & contaminated))
    return np.asarray(sizes[kept], np.int64)


def pool_groups(seen: Sampled, groups: int, forced: str | None) -> list[tuple[str, list[int]]]:
    """Each model's orientation and libraries. Sparse ones share a model, or join a large one."""
    pairs = np.bincount(seen.pair_groups, minlength=groups)
    pools: list[tuple[str, list[int]]] = []
    sparse: dict[str, list[int]] = {}
    for group in np.flatnonzero(pairs).tolist():
        shares = seen.orientation_shares([group])
        orientation = forced or (
            "RF" if shares["RF"] >= OUTWARD_SHARE else max(shares, key=shares.__getitem__)
        )
        if pairs[group] >= MIN_OWN_MODEL:
            pools.append((orientation, [group]))
        else:
            sparse.setdefault(orientation, []).append(group)
    for orientation, members in sorted(sparse.items(), key=lambda item: -pairs[item[1]].sum()):
        count = pairs[members].sum()
        hosts = [pool for pool in pools if pool[0] == orientation or count < MIN_PAIRS]
        if hosts and count < MIN_OWN_MODEL // 5:
            hosts[0][1].extend(members)
        else:
            pools.append((orientation, members))
    return pools
