"""Where reads break off from the reference: their clips and gaps, as columns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arcsv.genome.junction import Side
from arcsv.genome.region import Region
from arcsv.reads._columns import between
from arcsv.reads.arrays import Ints, Mask
from arcsv.reads.columns import Flag, Reads
from arcsv.reads.pairs import LONG_CLIP
from arcsv.signals.proposals import MIN_RIVAL_SIZE

MIN_CLIP = 8  # shorter clips are mostly a mismatch or two at a read's end
LONG_GAP = 15  # aligners break a 20-base indel in a repeat into pieces


@dataclass
class Breaks:
    """Each clip and gap of some reads, sorted by position."""

    source: Reads
    row: Ints  # of its read there
    position: Ints
    side: Ints  # of the aligned part, as in Side; 0 for a gap
    length: Ints
    primary: Mask  # it is not that of a supplementary record

    def __getitem__(self, chosen: slice | Ints | Mask) -> "Breaks":
        return Breaks(
            self.source,
            self.row[chosen],
            self.position[chosen],
            self.side[chosen],
            self.length[chosen],
            self.primary[chosen],
        )

    def within(self, region: Region) -> "Breaks":
        return self[between(self.position, region.start, region.end)]

    def with_misfits(self, rows: Ints) -> "Breaks":
        """Also reads that only fit badly. Each counts as the shortest gap, in its middle."""
        middles = self.source.start[rows] // 2 + self.source.end[rows] // 2
        none = np.zeros_like(middles)
        columns = (self.row, rows), (self.position, middles), (self.side, none), (self.length, none)
        primary = np.append(self.primary, ~self.source[rows].has(Flag.SUPPLEMENTARY))
        row, position, side, length = map(np.concatenate, columns)
        joined = Breaks(self.source, row, position, side, length, primary)
        return joined[joined.position.argsort(kind="stable")]

    @property
    def reads(self) -> Reads:
        """A read stands here once for each of its breaks."""
        return self.source[self.row]

    @cached_property
    def unusual(self) -> Mask:
        """For each read of the source, whether it has a break or is unmapped."""
        unusual = self.source.has(Flag.UNMAPPED)
        unusual[self.row] = True
        return unusual

    @property
    def long(self) -> Mask:
        return self.length >= np.where(self.side == 0, LONG_GAP, LONG_CLIP)


def find_breaks(source: Reads) -> Breaks:
    """The clips and gaps of the reads."""
    clipped = np.maximum(source.solid_left, source.solid_right) >= MIN_CLIP
    rows = (clipped | (np.abs(source.gap) >= MIN_RIVAL_SIZE)).nonzero()[0]
    reads = source[rows]
    left, right = reads.genomic_clips()
    length = np.concatenate([left, right, np.abs(reads.gap)])
    side = np.repeat([int(Side.RIGHT), int(Side.LEFT), 0], len(reads))
    position = np.concatenate([reads.start, reads.end, reads.gap_start])
    kept = np.flatnonzero(length >= np.where(side == 0, MIN_RIVAL_SIZE, MIN_CLIP))
    kept = kept[np.argsort(position[kept], kind="stable")]
    primary = np.resize(~reads.has(Flag.SUPPLEMENTARY), len(side))
    return Breaks(source, np.resize(rows, len(side)), position, side, length, primary)[kept]
