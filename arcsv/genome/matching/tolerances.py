"""How far two descriptions of one junction may differ, for each purpose that compares them."""

import math
from typing import NamedTuple

from arcsv.genome.scales import BREAKPOINT, EVENT_SEPARATION


class Tolerance(NamedTuple):
    """In bases, beyond what the junctions' own homology and uncertainty allow."""

    ends: int  # by which each end may be shifted
    length: float = math.inf  # by which the lengths of the two haplotypes may differ
    inserted_share: float = 0.0  # of the inserted length, on top of that
    estimated_share: float = 0.0  # the same, where that length comes from read pairs


# Between the proposals of one sample. Short indels that differ by more may be two alleles.
SAME_INDEL = Tolerance(BREAKPOINT, 3)
# A longer junction may be spelled with a small indel beside it, or without.
SAME_SPELLING = Tolerance(EVENT_SEPARATION, BREAKPOINT - 1)
# Any other may have a few untemplated bases at each end.
SAME_BREAK = Tolerance(BREAKPOINT, 2 * BREAKPOINT)
SAME_PLACE = Tolerance(BREAKPOINT)
# Between a cluster of pairs and an exact junction. The mates may be clipped somewhere else.
SAME_PAIRS = Tolerance(100)
# Between the calls of two samples or callers. A SNP or small indel beside a junction moves an exact
# end about this far. A tenth covers the poly-A tail of an Alu, but not one repeat unit in five.
SAME_CALL = Tolerance(EVENT_SEPARATION // 2, EVENT_SEPARATION, 0.1, 0.3)
# Between a given locus and what the reads spell. Long reads may put each end 20 bases off.
MOVED_ALLELE = SAME_CALL
# Between two given loci, or the alleles of a tandem repeat. Files leave out untemplated bases.
SAME_ALLELE = SAME_CALL._replace(ends=SAME_CALL.ends // 2, length=SAME_CALL.ends // 2)
# Between a call and a population's record, which stands for many people's calls and often has ends
# from read depth: the reciprocal overlap at which GATK-SV takes two such calls for one variant.
SAME_IN_POPULATION = 0.8
