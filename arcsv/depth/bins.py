"""Reads counted in bins along a contig, and which bins can tell a copy number."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum, auto

import numpy as np
from numpy.typing import NDArray

from arcsv.genome.region import Region
from arcsv.reads.arrays import Floats, Mask

MAX_BIN = 1000  # GC bias acts on fragments, so longer windows are corrected piece by piece
GAP_SHARE = 0.05  # of unknown bases; a stray IUPAC code does not stop the aligner
EMPTY_SHARE = 0.1  # of the usual depth: misplaced reads and stray mates stay below it
MIN_HOLE_READS = 20  # expected; a shorter run of empty bins happens by chance at low depth
AMBIGUOUS_SHARE = 0.5  # of a bin's reads; beyond it the depth is that of all the repeat's copies
MIN_MISSING, MISSING_SHARE = 3, 0.1  # whole files lack a mate only here and there
COVERED_FLANK = 0.5  # a deletion lies within covered sequence, whereas a slice lies within a void

Statuses = NDArray[np.uint8]


class Status(IntEnum):
    """Why a bin is not measured. Of two reasons, the later is given."""

    MEASURED = 0
    CONTROL = auto()  # it is not measured in the control, or the control has lost it
    EDGE = auto()  # fragments cannot reach it from one side
    UNMAPPABLE = auto()
    GAP = auto()  # in the reference, or in a file that was cut or filtered
    TOO_DEEP = auto()
    NO_COPIES = auto()  # the ploidy is 0
    EXCLUDED = auto()

    @property
    def reason(self) -> str:
        return self.name.lower()


class Row(IntEnum):
    """Of the table of counts."""

    READS = 0  # of any mapping quality: aligners spread ambiguous reads evenly over the copies
    AMBIGUOUS = auto()
    MISSING = auto()  # reads that start here according to their mates, but are not in the file
    KNOWN_BASES = auto()
    GC_BASES = auto()
    UNKNOWN_BASES = auto()


class _Counts:
    def __init__(self, row: Row) -> None:
        self.row = row

    def __get__(self, bins: "Bins", owner: type | None = None) -> NDArray[np.int32]:
        return bins.table[self.row, :]


@dataclass(frozen=True)
class Bins:
    """Counts for each bin. Those of separate stretches add up."""

    size: int
    table: NDArray[np.int32]

    reads = _Counts(Row.READS)
    ambiguous = _Counts(Row.AMBIGUOUS)
    missing = _Counts(Row.MISSING)
    known_bases = _Counts(Row.KNOWN_BASES)
    gc_bases = _Counts(Row.GC_BASES)
    unknown_bases = _Counts(Row.UNKNOWN_BASES)

    @classmethod
    def empty(cls, size: int, count: int) -> "Bins":
        return cls(size, np.zeros((len(Row), count), np.int32))

    def __len__(self) -> int:
        return int(self.table.shape[1])

    @property
    def gc_share(self) -> Floats:
        return self.gc_bases / np.maximum(self.known_bases, 1)

    def span(self, region: Region) -> slice:
        return slice(region.start // self.size, -(-region.end // self.size))

    def touched_by(self, regions: Iterable[Region]) -> Mask:
        touched = np.zeros(len(self), bool)
        for region in regions:
            touched[self.span(region)] = True
        return touched


def bin_size(window: int) -> int:
    """The longest bin of which a window holds a whole number."""
    return next(size for size in range(MAX_BIN, 0, -1) if window % size == 0)


def runs(marked: Mask) -> Iterator[tuple[int, int]]:
    """The start and end of each run of true values."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return zip(edges[::2], edges[1::2], strict=True)


def judge_bins(
    bins: Bins, usual: float, longest_fragment: int, too_deep: Mask, excluded: Mask
) -> Statuses:
    """`usual` is the number of reads in a typical bin, and `reach` the longest fragment."""
    unknown = bins.unknown_bases > GAP_SHARE * bins.size
    thinned = bins.missing >= np.maximum(MIN_MISSING, MISSING_SHARE * bins.reads)
    empty = (bins.reads < EMPTY_SHARE * usual) & ~too_deep & ~excluded
    gap = unknown | _voids(empty, usual, unknown | thinned)
    status = np.zeros(len(bins), np.uint8)
    status[_near(gap, -(-longest_fragment // bins.size))] = Status.EDGE
    status[(bins.ambiguous > AMBIGUOUS_SHARE * bins.reads) & ~empty] = Status.UNMAPPABLE
    status[gap | thinned] = Status.GAP
    status[too_deep] = Status.TOO_DEEP
    status[excluded] = Status.EXCLUDED
    return status


def _voids(empty: Mask, usual: float, suspect: Mask) -> Mask:
    """The holes in the coverage that are not taken for homozygous deletions."""
    holes = [(start, end) for start, end in runs(empty) if (end - start) * usual >= MIN_HOLE_READS]
    covered, void = np.ones(len(empty), bool), np.zeros(len(empty), bool)
    for start, end in holes:
        covered[start:end] = False
    for start, end in holes:
        length = end - start
        flanks = covered[max(start - length, 0) : start], covered[end : end + length]
        embedded = all(flank.sum() >= COVERED_FLANK * length for flank in flanks)
        void[start:end] = not embedded or suspect[start - 1 : end + 1].any()
    return void


def _near(marked: Mask, distance: int) -> Mask:
    """The bins within a distance of a marked one, or of either end."""
    padded = np.pad(marked, distance, constant_values=True)
    return np.convolve(padded, np.ones(2 * distance + 1, bool), "valid")
