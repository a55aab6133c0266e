"""How sure the posterior is of one event: that it exists, of its structure, and of its copies."""

import math
from functools import cached_property

import numpy as np

from arcsv.genome.scales import BREAKPOINT
from arcsv.genome.variant import Variant
from arcsv.model.posterior import Posterior
from arcsv.model.prior import is_small_variant
from arcsv.reads.arrays import Floats, Mask

PHRED_PER_NAT = 10 / math.log(10)
MAX_QUALITY = 999
ARTEFACT_SHARES = (0.1, 0.25)  # of the molecules that the genotype would have
TRUE_SHARES = (1, 0.7)  # any second genotype explains a few more reads, without denying the first
MAX_GENOTYPE_QUALITY = 99  # as is usual in VCF; the model is not good for more
# Where no read spans a tandem repeat, its other allele may never be proposed. That spoils about one
# such genotype in six among HG002's alleles, however clearly it beats those that were.
UNLISTED_ALLELE = 0.15


class Marginal:
    """Each quality sets the best genotype against the best that differs from it in one respect."""

    def __init__(self, posterior: Posterior, event: int, min_size: int) -> None:
        self.posterior, self.event = posterior, event
        self.rivals = [
            number
            for number, other in enumerate(posterior.events)
            if number != event
            and not is_small_variant(other, min_size)
            and _compete(posterior.events[event], other)
        ]
        # Of the sample, under each genotype.
        self._own, self._contested = posterior.fractions([event]), posterior.fractions(self.rivals)

    @property
    def fraction(self) -> float:
        return float(self._own[0])

    @property
    def copies(self) -> int:
        return int(self._copies[0])

    @cached_property
    def absent(self) -> int:
        """The best genotype with neither the event nor a rival."""
        return int(((self._own == 0) & (self._contested == 0)).argmax())

    def quality(self, artefact_cost: float) -> int:
        """Against there being no variant: the reads are then the reference's, or an artefact's."""
        score = self.posterior.score
        log_odds = min(score[0] - score[self.absent], self.lead_over_artefact + artefact_cost)
        return _phred(log_odds, MAX_QUALITY) if self.fraction else 0

    @cached_property
    def lead_over_artefact(self) -> float:
        """By how much the genotype fits better than a few molecules with the same junctions do.

        Chimeras that recur at one place and the reads of a paralog make real junctions, but in far
        fewer fragments than any genotype has. This is the test of allele balance.
        """
        posterior, shares = self.posterior, np.array([*TRUE_SHARES, *ARTEFACT_SHARES])[:, None]
        mixtures = shares * posterior.mixture(0) + (1 - shares) * posterior.mixture(self.absent)
        used = mixtures.any(axis=0).nonzero()[0]
        totals = posterior.comparison.terms(np.array([used] * len(shares)), mixtures[:, used]).total
        return float(max(totals[: len(TRUE_SHARES)]) - max(totals[len(TRUE_SHARES) :]))

    @property
    def structure_quality(self) -> int | None:
        return (
            self._phred_against(self._restructured, MAX_GENOTYPE_QUALITY) if self.fraction else None
        )

    def genotype_quality(self, unlisted: float) -> int:
        """`unlisted` is the chance that the true genotype is none of those that were ranked."""
        others = ~self._restructured & (self._copies != self.copies)
        wrong = 10 ** (self._phred_against(others, MAX_GENOTYPE_QUALITY) / -10)
        return round(-10 * math.log10(unlisted + (1 - unlisted) * wrong))

    @property
    def likelihoods(self) -> tuple[int, ...]:
        """Phred, of the best genotype with each number of copies."""
        likelihood, best = self.posterior.likelihood, []
        for count in range(self.posterior.ploidy + 1):
            genotypes = likelihood[(self._copies == count) & ~self._restructured]
            best.append(float(genotypes[0]) if len(genotypes) else -math.inf)
        return tuple(round(min(PHRED_PER_NAT * (max(best) - value), MAX_QUALITY)) for value in best)

    @property
    def runner_up(self) -> int:
        """The best genotype that says something else about this event."""
        return int(((self._own != self._own[0]) | (self._contested != self._contested[0])).argmax())

    @cached_property
    def _copies(self) -> Floats:
        """A mosaic's fraction counts as the nearest number of copies, and at least as one."""
        return np.where(
            self._own > 0, np.maximum((self._own * self.posterior.ploidy).round(), 1), 0
        )

    @cached_property
    def _restructured(self) -> Mask:
        """The genotypes in which a rival takes the place of some of its copies."""
        swapped: Mask = (self._own < self._own[0]) & (self._contested > self._contested[0])
        return swapped

    def _phred_against(self, others: Mask, most: int) -> int:
        score = self.posterior.score
        return _phred(score[0] - score[others].max(initial=-np.inf), most)


def _phred(log_odds: float, most: int) -> int:
    return round(min(PHRED_PER_NAT * float(np.logaddexp(0, log_odds)), most))


def _compete(a: Variant, b: Variant) -> bool:
    """Whether two events may be accounts of the same reads."""
    tolerance = max(junction.homology for junction in (*a.junctions, *b.junctions)) + BREAKPOINT
    ours = [end.interval.padded(tolerance) for junction in a.junctions for end in junction.ends]
    theirs = [end.interval for junction in b.junctions for end in junction.ends]
    return any(own.overlaps(other) for own in ours for other in theirs)
