"""Clusters of clipped and gapped reads: the places worth assembling."""

import math
from dataclasses import dataclass, replace

import numpy as np

from arcsv.evidence.candidates import MIN_RIVAL_SIZE, Signal
from arcsv.genome.junction import Side
from arcsv.genome.region import Region
from arcsv.reads.arrays import Ints, chains
from arcsv.reads.columns import Flag, Reads
from arcsv.reads.pairs import LONG_CLIP
from arcsv.settings import Settings

MIN_CLIP = 8  # shorter clips are mostly a mismatch or two at a read's end
LONG_GAP = 15  # aligners break a 20-base indel in a repeat into pieces
SAME_BREAKPOINT = 3  # a sequencing error beside the breakpoint moves a clip this far
SAME_REPEAT = 100  # in a tandem repeat each read breaks off at another copy
FALSE_SITES_PER_MB = 4  # each costs an assembly


@dataclass(frozen=True)
class Breaks:
    """Each clip and gap of some reads, sorted by position."""

    reads: Reads  # a read stands here once for each of its breaks
    position: Ints
    side: Ints  # of the aligned part, as in Side; 0 for a gap
    length: Ints

    def __getitem__(self, rows: slice | Ints) -> "Breaks":
        return Breaks(self.reads[rows], self.position[rows], self.side[rows], self.length[rows])

    def within(self, region: Region) -> "Breaks":
        return self[slice(*self.position.searchsorted([region.start, region.end]).tolist())]

    def with_misfits(self, reads: Reads) -> "Breaks":
        """Also reads that only fit badly. Each counts as the shortest gap, in its middle."""
        position = np.concatenate([self.position, reads.start // 2 + reads.end // 2])
        joined = Breaks(
            replace(reads, table=np.hstack([self.reads.table, reads.table])),
            position,
            np.pad(self.side, (0, len(reads))),
            np.pad(self.length, (0, len(reads))),
        )
        return joined[np.argsort(position, kind="stable")]

    @property
    def long(self) -> Ints:
        return np.flatnonzero(self.length >= np.where(self.side == 0, LONG_GAP, LONG_CLIP))


@dataclass(frozen=True)
class BreakCluster:
    signal: Signal
    region: Region
    side: Side | None  # None where the reads need not agree
    reads: frozenset[int]
    longest: int
    needed_reads: int
    needed_length: int

    @property
    def passed(self) -> bool:
        return len(self.reads) >= self.needed_reads and self.longest >= self.needed_length


def find_breaks(reads: Reads) -> Breaks:
    """The clips and gaps of the reads."""
    broken = np.maximum(reads.solid_left, reads.solid_right) >= MIN_CLIP
    reads = reads[broken | (np.abs(reads.gap) >= MIN_RIVAL_SIZE)]
    left, right = reads.genomic_clips()
    length = np.concatenate([left, right, np.abs(reads.gap)])
    side = np.repeat([int(Side.RIGHT), int(Side.LEFT), 0], len(reads))
    position = np.concatenate([reads.start, reads.end, reads.gap_start])
    kept = np.flatnonzero(length >= np.where(side == 0, MIN_RIVAL_SIZE, MIN_CLIP))
    kept = kept[np.argsort(position[kept], kind="stable")]
    return Breaks(reads[kept % max(1, len(reads))], position[kept], side[kept], length[kept])


def cluster_breaks(
    breaks: Breaks, clips_per_base: float, settings: Settings, *, failures: bool = False
) -> list[BreakCluster]:
    """Clips that agree to the base, gaps, and heaps of either. `failures` lists those too."""
    breaks = breaks[np.flatnonzero(breaks.reads.mapq >= settings.min_clip_mapq)]
    least = settings.min_breakpoint_reads
    exact = above_noise(clips_per_base, SAME_BREAKPOINT, least)
    heaped = above_noise(clips_per_base, SAME_REPEAT, least)
    long = breaks.long
    groups = [
        (np.flatnonzero(breaks.side == side), Signal.CLIP, side, SAME_BREAKPOINT, exact, LONG_CLIP)
        for side in Side
    ]
    clusters = []
    for rows, signal, side, gap, needed, length in (
        *groups,
        (np.flatnonzero(breaks.side == 0), Signal.GAP, None, SAME_REPEAT, least, LONG_GAP),
        (
            long[~breaks.reads.has(Flag.SUPPLEMENTARY)[long]],
            Signal.CLIP,
            None,
            SAME_REPEAT,
            heaped,
            0,
        ),
    ):
        chosen = breaks[rows]
        positions, lengths = chosen.position.tolist(), chosen.length.tolist()
        keys = chosen.reads.name_keys().tolist()
        for run in chains(chosen.position, gap, 1 if failures and length else needed):
            if failures or max(lengths[run]) >= length:
                region = Region(breaks.reads.contig, positions[run][0], positions[run][-1] + 1)
                clusters.append(
                    BreakCluster(
                        signal,
                        region,
                        side,
                        frozenset(keys[run]),
                        max(lengths[run]),
                        needed,
                        length,
                    )
                )
    return [cluster for cluster in clusters if failures or cluster.passed]


def above_noise(clips_per_base: float, width: int, least: int) -> int:
    """The fewest reads that chimeras seldom leave within `width` bases of one another."""
    neighbour = -math.expm1(-clips_per_base * width)
    count = least
    while count < 100 and 1e6 * clips_per_base * neighbour ** (count - 1) > FALSE_SITES_PER_MB:
        count += 1
    return count
