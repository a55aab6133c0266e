"""Which stretches are too deep to use, because they hold the reads of many copies of a repeat."""

import numpy as np

from arcsv.genome.sequence import Genome
from arcsv.reads.arrays import Ints, Mask, chains
from arcsv.reads.columns import Reads
from arcsv.reads.mismatches import PARALOG_DIVERGENCE, divergence

BIN_SHIFT = 10  # high-depth regions are found, and skipped, in bins of 1,024 bases
BIN = 1 << BIN_SHIFT
# Tiles lie on a fixed grid and each is scanned by itself, so that results cannot depend on how
# they are shared out. This size keeps the margins cheap and a tile's reads in the CPU's cache.
TILE = 256 * BIN
# Within this factor of the limit, on either side, a bin's reads decide. An amplicon's are the
# locus's own, whereas those of a collapsed repeat are ambiguous or diverged.
AMPLICON_FACTOR = 4
MIN_AMPLICON_MAPQ, MAX_AMPLICON_DIVERGENCE = 20, 0.01
MIN_COLLAPSED_BINS = 4  # in a row. Fewer may be a repeat that has grown, which its flanks show


def too_deep(reads: Reads, counts: Ints, start: int, limit: int, genome: Genome) -> Mask:
    """For each bin from `start` on. `counts` are their numbers of reads.

    A satellite array below the limit is left out too, if it is long and its reads are those of
    other copies. Each copy would propose junctions, at great cost, and none could be called.
    """

    def reads_of(number: int) -> Reads:
        return reads[reads.starting_in(start + BIN * number, start + BIN * (number + 1))]

    deep: Mask = counts > AMPLICON_FACTOR * limit
    suspect = (counts > limit // AMPLICON_FACTOR).nonzero()[0]
    for number in suspect.tolist():
        if counts[number] > limit and not deep[number]:
            deep[number] = not _is_amplicon(reads_of(number), genome)
    for run in chains(suspect, 1, MIN_COLLAPSED_BINS):
        for number in suspect[run][~deep[suspect[run]]].tolist():
            deep[number] = 2 * divergence(reads_of(number), genome) > PARALOG_DIVERGENCE
    return deep


def _is_amplicon(reads: Reads, genome: Genome) -> bool:
    return (
        bool(np.percentile(reads.mapq, 25) >= MIN_AMPLICON_MAPQ)
        and divergence(reads, genome) <= MAX_AMPLICON_DIVERGENCE
    )
