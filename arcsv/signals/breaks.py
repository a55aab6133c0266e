"""Where reads break off from the reference: their clips and gaps, as columns."""

from dataclasses import dataclass, replace

import numpy as np

from arcsv.genome.junction import Side
from arcsv.genome.region import Region
from arcsv.reads.arrays import Ints, Mask, between
from arcsv.reads.columns import Reads
from arcsv.reads.pairs import LONG_CLIP
from arcsv.signals.proposals import MIN_RIVAL_SIZE

MIN_CLIP = 8  # shorter clips are mostly a mismatch or two at a read's end
LONG_GAP = 15  # aligners break a 20-base indel in a repeat into pieces


@dataclass(frozen=True)
class Breaks:
    """Each clip and gap of some reads, sorted by position."""

    reads: Reads  # a read stands here once for each of its breaks
    position: Ints
    side: Ints  # of the aligned part, as in Side; 0 for a gap
    length: Ints

    def __getitem__(self, rows: slice | Ints | Mask) -> "Breaks":
        return Breaks(self.reads[rows], self.position[rows], self.side[rows], self.length[rows])

    def within(self, region: Region) -> "Breaks":
        return self[between(self.position, region.start, region.end)]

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
    def long(self) -> Mask:
        return self.length >= np.where(self.side == 0, LONG_GAP, LONG_CLIP)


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
