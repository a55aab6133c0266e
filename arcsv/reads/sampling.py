"""Learns a sample's model from windows spread over its genome."""

import logging
import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from arcsv.errors import ArcsvError
from arcsv.genome.region import Region, grid_cells
from arcsv.reads._pairs import mate_rows
from arcsv.reads.arrays import Floats, Ints, Mask
from arcsv.reads.columns import MAX_READ_LENGTH, Flag, Reads
from arcsv.reads.gc_bias import Cells, count_cells, fit_bias
from arcsv.reads.library import FACES_AWAY, Library, SampleModel
from arcsv.reads.mismatches import mismatch_rates
from arcsv.reads.pairs import LONG_CLIP
from arcsv.reads.sample import BIN, BIN_SHIFT, ReadLimits, Sample
from arcsv.settings import Settings

WINDOW = 48 * BIN  # long against a mate pair, yet short enough for dozens of places to be seen
WANTED_PAIRS = 150_000  # pins the density's tails to the one part in 5,000 that is modelled
MIN_WINDOWS = 16  # so that no single odd region sets the depth of a deep sample
MAX_READS = 2_000_000  # ends the search in files that have no usable pairs
MIN_OWN_MODEL = 1000  # a library with fewer sampled pairs is pooled with its like
MIN_PAIRS = 10
FIRST_LOOK, LAST_LOOK = 200, 10_000  # reads that show their length, and that none is paired
OUTWARD_SHARE = 0.25  # only mate pairs have as many; their contamination may be the majority
CONTAMINATION_SHARE = 0.01
MAX_CONTAMINANT = 1000  # paired-end fragments are shorter
FAR = 10_000  # a mate further away than this, and than any fragment, is hanging
MIN_HANGING_RATE = 1e-3
MIN_USABLE_QUALITY = 15  # a file whose typical base is worse has placeholder qualities
PARALOG_SHARE = 20  # one read in so many, the worst, is left out of the divergence
SPOT_CHECKS = 20  # reads of each window whose bases and reference are looked at
MOST = 0.5
MAX_VOTES = 500  # for one bin's depth, so that one deep bin cannot outvote a small genome
MIN_DEEP_READS = 2000  # reads in a bin that are always affordable, however shallow the sample


_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Window:
    reads: Reads  # primary and mapped, without their raw records
    mates: Ints


def learn_model(sample: Sample, settings: Settings) -> SampleModel | None:
    """None for a sample without reads."""
    windows, qualities, rates, unknown, cells = [], [], [], [], []
    pairs = total = 0
    for reads in _sampled_reads(sample):
        windows.append(_Window(reads.without_records(), mate_rows(reads.name_keys())))
        sequences = reads.sequences(np.arange(0, len(reads), max(1, len(reads) // SPOT_CHECKS)))
        qualities.append(sequences.qualities[sequences.bases < 4])
        rates.append(mismatch_rates(reads, sample.reference, settings.min_mapq))
        unknown.append(_over_unknown(sample, reads))
        cells.append(_gc_cells(sample, reads))
        pairs += int(np.count_nonzero(windows[-1].mates >= 0)) // 2
        total += len(reads)
        if total >= MAX_READS or (pairs >= WANTED_PAIRS and len(windows) >= MIN_WINDOWS):
            break
    if not windows:
        return None
    seen = _Sampled(windows, settings.min_mapq)
    if len(seen.first) < MIN_PAIRS:
        raise ArcsvError(
            f"{_files_of(sample)} has fewer than {MIN_PAIRS} well-placed pairs, too few to learn "
            "the insert size. Give more of the file, with both mates under one name."
        )
    _warn_if_unreadable(sample, seen.reads, np.concatenate(unknown))
    pools = _pool_groups(seen, len(sample.groups), settings.orientation)
    libraries = tuple(
        seen.library("+".join(sample.groups[group] for group in groups), groups, orientation)
        for orientation, groups in pools
    )
    library_of = {group: index for index, (_, groups) in enumerate(pools) for group in groups}
    limits = ReadLimits(
        seen.reads_per_base,
        max(MIN_DEEP_READS, round(settings.max_depth_ratio * seen.reads_per_base * BIN)),
        use_qualities=not len(all_qualities := np.concatenate(qualities))
        or bool(np.median(all_qualities) >= MIN_USABLE_QUALITY),
    )
    clipped = np.concatenate([np.maximum(*w.reads.genomic_clips()) >= LONG_CLIP for w in windows])
    return SampleModel(
        libraries,
        tuple(library_of.get(group, 0) for group in range(len(sample.groups))),
        limits,
        seen.background(clipped & seen.placed) * seen.reads_per_base,
        _mean_rate(np.concatenate(rates)),
        fit_bias(cells, seen.reads_per_base),
    )


def _warn_if_unreadable(sample: Sample, reads: Reads, over_unknown: Mask) -> None:
    if over_unknown.mean() > MOST:
        _log.warning(
            "%s is N under most reads, so few variants can be found. "
            "Give the unmasked reference that the reads were aligned to",
            sample.reference.path,
        )
    if np.mean(reads.length == 0) > MOST:
        _log.warning(
            "the reads of %s have no bases, so breakpoints come from their alignments alone",
            _files_of(sample),
        )


def _mean_rate(rates: Floats) -> float:
    usual = np.sort(rates)[: len(rates) - len(rates) // PARALOG_SHARE]
    return round(float(usual.mean()), 4) if len(usual) else 0.0


def _gc_cells(sample: Sample, reads: Reads) -> Cells:
    first = int(reads.start[0]) // WINDOW * WINDOW
    middles = (reads.start - first + (reads.end - reads.start) // 2).clip(max=WINDOW)
    return count_cells(sample.reference.fetch(reads.contig, first, first + WINDOW), middles)


def _over_unknown(sample: Sample, reads: Reads) -> Mask:
    """For some of the reads, whether the reference is N in their middle."""
    middles = (reads.start // 2 + reads.end // 2)[:: max(1, len(reads) // SPOT_CHECKS)].tolist()
    return np.array([sample.reference.fetch(reads.contig, at, at + 1) == "N" for at in middles])


def check_reads(sample: Sample) -> None:
    """Refuse long and single-end reads from a first look, before any sample is worked on."""
    spans, paired = [], False
    for reads in _sampled_reads(sample):
        spans += (reads.end - reads.start).tolist()
        paired = paired or bool(reads.has(Flag.PAIRED).any())
        if len(spans) >= (FIRST_LOOK if paired else LAST_LOOK):
            break
    if spans and np.median(spans) > MAX_READ_LENGTH:
        raise ArcsvError(
            f"{_files_of(sample)} holds long reads, and arcsv calls from paired short reads. "
            "Use a long-read caller; `arcsv validate` checks calls against long reads."
        )
    if spans and not paired:
        raise ArcsvError(
            f"{_files_of(sample)} holds single-end reads. Give paired-end or mate-pair reads."
        )


def _sampled_reads(sample: Sample) -> Iterator[Reads]:
    """Windows in an order that depends on neither the files' format nor the contigs' names."""

    def shuffled(window: Region) -> int:
        key = f"{sample.lengths[window.contig]}:{window.start}"
        return zlib.crc32(key.encode()) * 2654435761 % 2**32

    too_deep = usable = False
    for window in sorted(grid_cells(sample.occupied(), WINDOW), key=shuffled):
        fetched = sample.fetch(window, ReadLimits())
        reads = fetched.reads[~fetched.reads.has(Flag.UNMAPPED | Flag.SUPPLEMENTARY)]
        too_deep = too_deep or bool(fetched.high_depth)
        if len(reads):
            usable = True
            yield reads
    if too_deep and not usable:
        raise ArcsvError(
            f"{_files_of(sample)} has over {ReadLimits.max_reads_per_bin:,} reads in {BIN:,} bases "
            "wherever it has any. Thin it out with `samtools view --subsample`."
        )


class _Sampled:
    """The sampled reads side by side, and their pairs."""

    def __init__(self, windows: Sequence[_Window], min_mapq: int) -> None:
        tables = [window.reads.table for window in windows]
        self.reads = reads = Reads("", -1, windows[0].reads.data, np.hstack(tables))
        counts = [len(window.reads) for window in windows]
        window_of = np.repeat(np.arange(len(windows)), counts)
        mates = np.concatenate([window.mates for window in windows])
        self.placed: Mask = reads.mapq >= min_mapq
        first = np.flatnonzero((mates >= 0) & ~reads.has(Flag.SECOND) & self.placed)
        second = mates[first] + np.cumsum([0, *counts])[window_of[first]]
        self.first, self.second = (
            reads[first[self.placed[second]]],
            reads[second[self.placed[second]]],
        )
        contig_ids = np.array([window.reads.contig_id for window in windows])[window_of]
        self.mate_distance = np.where(
            (reads.mate_contig_id == contig_ids) & ~reads.has(Flag.MATE_UNMAPPED),
            np.abs(reads.mate_start - reads.start),
            np.iinfo(np.int32).max,
        )
        self.bins = window_of * (WINDOW // BIN) + (reads.start % WINDOW >> BIN_SHIFT)
        self.bin_counts = np.bincount(self.bins)
        # A bin's reads vote for it, since slices and stray mates leave many bins nearly empty.
        votes = np.repeat(self.bin_counts, self.bin_counts.clip(max=MAX_VOTES))
        self.reads_per_base = float(np.median(votes)) / BIN
        self.kinds = {name: _sizes(self.first, self.second, name) for name in FACES_AWAY}

    def background(self, odd: Mask) -> float:
        """The share of reads that are odd, from the bins without any, since variants fill few."""
        typical = self.bin_counts >= self.reads_per_base * BIN / 2
        counts = np.bincount(self.bins[odd], minlength=len(typical))[typical]
        per_bin = max(-math.log(max(float(np.mean(counts == 0)), 0.2)), float(np.median(counts)))
        return per_bin / (self.reads_per_base * BIN)

    def orientation_shares(self, groups: Sequence[int]) -> dict[str, float]:
        own = np.isin(self.first.group, groups)
        counts = {name: int(np.sum(own & fits & (z > 0))) for name, (fits, z) in self.kinds.items()}
        # Mates that overlap face inward and outward at once.
        counts["RF"] = int(np.sum(own & self.kinds["FR"][0] & (self.kinds["FR"][1] <= 0)))
        for name, other in ("FF", "RR"), ("RR", "FF"):
            counts[name] = int(
                np.sum(own & self.kinds[name][0] & (self.kinds[name][1] > self.kinds[other][1]))
            )
        return {name: count / max(1, sum(counts.values())) for name, count in counts.items()}

    def library(self, name: str, groups: Sequence[int], orientation: str) -> Library:
        fits, sizes = self.kinds[orientation]
        sizes = sizes[fits & np.isin(self.first.group, groups)]
        if np.count_nonzero(sizes > 0) < MIN_PAIRS:
            raise ArcsvError(
                f"library {name} has fewer than {MIN_PAIRS} well-placed {orientation} pairs, too "
                "few to learn its insert size. Give more of the file, or another --orientation."
            )
        sizes = _without_outliers(sizes, may_be_contaminated=orientation != "FR")
        own = np.isin(self.reads.group, groups)
        reads, placed = self.reads, own & self.placed
        near = self.mate_distance <= max(FAR, sizes.max())
        hanging = int(np.sum(placed & ~near)) / max(1, int(np.sum(placed)))
        same_strand = reads.has(Flag.REVERSE) == reads.has(Flag.MATE_REVERSE)
        share = float(own.mean())
        foldback = self.background(placed & near & (same_strand != (orientation in ("FF", "RR"))))
        lengths = np.maximum(reads.length, reads.end - reads.start)[own]
        return Library(
            name,
            orientation,
            read_length=int(np.median(lengths)),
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


def _pool_groups(seen: _Sampled, groups: int, forced: str | None) -> list[tuple[str, list[int]]]:
    """Each model's orientation and libraries. Sparse ones share a model, or join a large one."""
    pairs = np.bincount(seen.first.group, minlength=groups)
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


def _files_of(sample: Sample) -> str:
    return ", ".join(str(file.path) for file in sample.files)
