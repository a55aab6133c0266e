"""Which fragments speak for a haplotype's junctions, and which for the reference."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arcsv.calls._votes import count_gaining, count_over_breaks, count_over_junction, favouring
from arcsv.genome.call import Support
from arcsv.genome.junction import Junction
from arcsv.model.comparison import CROSSING_SCORE, Comparison
from arcsv.model.likelihood import Likelihood
from arcsv.reads.arrays import Mask
from arcsv.signals.site_reads import SiteReads

DECISIVE = 10.0  # how many times better a fragment must fit to count as support


@dataclass(frozen=True)
class Votes:
    junctions: tuple[Support, ...]
    anchored: tuple[tuple[int, int], ...]  # of those, how many have a read before it, and after it
    variant: Mask  # over the locus's fragments
    reference: Mask
    reference_per_breakpoint: int
    strands: tuple[int, int] = (0, 0)  # the reads across its junctions that face right, and left

    @property
    def spanning(self) -> int:
        """The fragments with a read on each side of the first junction."""
        return max(sum(self.anchored[0]) - sum(self.junctions[0]), 0)


def count_votes(
    likelihood: Likelihood,
    comparison: Comparison,
    haplotype: int,
    junctions: Sequence[Junction],
    *,
    clonal: bool = False,
) -> Votes:
    """In a `clonal` sample, the haplotype may well amplify the unbroken place too."""
    fragments, libraries = likelihood.fragments, likelihood.tables.libraries
    distances = np.array([library.median - library.read_length for library in libraries])
    shapes = fragments.read_lengths, distances[fragments.library]
    plain, density = comparison.density[0], comparison.density[haplotype]
    fit = comparison.fits[haplotype]
    variant, reference = np.zeros((2, len(fragments)), bool)

    favours = favouring(density, plain, comparison.outlier, DECISIVE)
    uses = [(used.canonical(), (start, end)) for used, start, end in fit.sequence.junctions]
    support, anchored, strands = [], [], []
    for junction in map(Junction.canonical, junctions):
        stretches = [stretch for used, stretch in uses if used == junction]
        counts = count_over_junction(fit.places, *shapes, favours, stretches, variant)
        support.append(Support(*counts[0]))
        anchored.append(counts[1])
        strands.append(counts[2])

    # Pairs around a small indel fit either allele and are no vote. But a duplication keeps the
    # reference's adjacencies, so there they need only fit as well.
    margin = DECISIVE if all(junction.kind in ("DEL", "INS") for junction in junctions) else 0.5
    if clonal and margin < 1:
        margin /= max(comparison.copies[haplotype].max(), 1)
    favours = plain > np.maximum(margin * density, DECISIVE * comparison.outlier)
    places = {(end.contig, end.position) for junction in junctions for end in junction.ends}
    breaks = [likelihood.reference.offset(*place) for place in places]
    unbroken = count_over_breaks(comparison.fits[0].places, *shapes, favours, breaks, reference)
    right, left = map(sum, zip(*strands, strict=True))
    against = round(unbroken / len(breaks))
    return Votes(tuple(support), tuple(anchored), variant, reference, against, (right, left))


def count_site_votes(
    likelihood: Likelihood, comparison: Comparison, haplotype: int, plain: int, site: SiteReads
) -> Votes:
    """For a whole allele, against the `plain` haplotype: the best that has the site unchanged."""
    in_site, outlier = likelihood.in_sites[likelihood.sites.index(site)], comparison.outlier
    with_it, without = comparison.density[haplotype], comparison.density[plain]
    variant = in_site & favouring(with_it, without, outlier, DECISIVE)
    reference = in_site & favouring(without, with_it, outlier, DECISIVE)
    scores = comparison.fits[haplotype].read_scores, comparison.fits[plain].read_scores
    support = Support(*count_gaining(variant, *scores, CROSSING_SCORE))
    anchored = sum(support), sum(support)
    return Votes((support,), (anchored,), variant, reference, int(np.count_nonzero(reference)))
