"""Counts one stretch of reads into bins. The scan does it as it goes."""

from typing import NamedTuple

import numpy as np

from arcsv.depth._tally import tally_bases, tally_reads
from arcsv.depth.bins import Bins, Row
from arcsv.genome.region import Region
from arcsv.genome.sequence import Genome
from arcsv.reads.arrays import Ints
from arcsv.reads.sample import Fetched


class Counts(NamedTuple):
    """The bins that a stretch touches, as plain bytes, which a stored shard may hold."""

    stretch: Region
    size: int
    packed: bytes
    level: float  # the normal depth of its contig, over the sample's

    @property
    def bins(self) -> Bins:
        return Bins(self.size, np.frombuffer(self.packed, np.int32).reshape(len(Row), -1))


def count_bins(
    fetched: Fetched, stretch: Region, genome: Genome, size: int, min_mapq: int, margin: int
) -> Counts:
    """`fetched` must hold the reads of the stretch and of a `margin` of one fragment around it."""
    first, reads = stretch.start // size, fetched.reads
    bins = Bins.empty(size, -(-stretch.end // size) - first)

    def tally(positions: Ints) -> Ints:
        inside = positions[(positions >= stretch.start) & (positions < stretch.end)]
        return np.bincount(inside // size - first, minlength=len(bins))

    counts = tally_reads(
        reads.table, reads.contig_id, stretch.start, stretch.end, size, min_mapq, margin
    )
    starts, mapq = fetched.unkept
    unkept = tally(starts)
    bins.reads[:] = counts[0] + unkept
    bins.ambiguous[:] = counts[1] + tally(starts[mapq < min_mapq])
    # In a whole file, as many reads start in a bin as have a mate there. Left and right mates are
    # counted apart, or at a cut the lack of one would hide that of the other.
    bins.missing[:] = np.maximum(counts[2:], 0).sum(axis=0) * (unkept == 0)
    bases = genome.fetch(stretch.contig, stretch.start, stretch.end).encode()
    known, strong, unknown = tally_bases(bases, stretch.start % size, size)
    bins.known_bases[:], bins.gc_bases[:], bins.unknown_bases[:] = known, strong, unknown
    return Counts(stretch, size, bins.table.tobytes(), fetched.level)
