"""Tells a haplotype that differs much from the reference from a paralog that does."""

import numpy as np

from arcsv.genome.sequence import Genome
from arcsv.genome.variant import Walk
from arcsv.model.depth import Windows
from arcsv.model.likelihood import Likelihood
from arcsv.reads.mismatches import MANY_MISMATCHES, flank_divergence

DIVERGED_SHARE = 0.08  # of the reads, below which they cannot be a haplotype's


def local_divergence(likelihood: Likelihood, windows: Windows, genome: Genome) -> float:
    """That of the locus's flanks, if many of its reads have mismatches. Else the sample's."""
    usual, layout = likelihood.tables.divergence, likelihood.reference.layout
    mismatches = likelihood.fit(tuple(map(Walk.through, layout.regions))).mismatches
    if np.count_nonzero(mismatches >= MANY_MISMATCHES) <= DIVERGED_SHARE * mismatches.size:
        return usual
    first, last = windows.regions[0], windows.regions[-1]
    left, right = windows.pairs[0].reads, windows.pairs[-1].reads
    flanks = (
        left[left.starting_in(first.start, first.start + layout.flank)],
        right[right.starting_in(last.end - layout.flank, last.end)],
    )
    expected = 2 * layout.flank * float(likelihood.depths.usual_rates[0])
    return max(usual, flank_divergence(flanks, expected, genome))
