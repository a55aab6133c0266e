"""How sure the posterior is of one event: that it exists, of its structure, and of its copies."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from arcsv.genome.fractions import FRACTIONS
from arcsv.genome.scales import BREAKPOINT
from arcsv.genome.variant import Variant
from arcsv.model.posterior import Posterior
from arcsv.model.prior import is_small_variant
from arcsv.reads.arrays import Floats, Mask
from arcsv.signals.proposals import is_far

PHRED_PER_NAT = 10 / math.log(10)
MAX_QUALITY = 999
ARTEFACT_SHARES = (0.1, 0.25)  # of the molecules that the genotype would have
TRUE_SHARES = (1, 0.7)  # any second genotype explains a few more reads, without denying the first
MAX_GENOTYPE_QUALITY = 99  # as is usual in VCF; the model is not good for more


class Marginal:
    """The posterior, summed by what each genotype says of one event.

    `alike` are the events that count as that one, which comes first. Beside the listed genotypes
    stand two more states: the reads are an artefact's, or those of an allele that nobody proposed.
    `unlisted` is the log odds of the second against the best genotype.
    """

    def __init__(
        self,
        posterior: Posterior,
        alike: Sequence[int],
        min_size: int,
        unlisted: float,
        in_site: bool,
    ) -> None:
        self.posterior, self.event, self.alike = posterior, alike[0], alike
        self.rivals = [
            number
            for number, other in enumerate(posterior.events)
            if number not in alike
            and not is_small_variant(other, min_size)
            and _compete(posterior.events[self.event], other)
        ]
        # Of the sample, under each genotype.
        self._share, self._contested = posterior.fractions(alike), posterior.fractions(self.rivals)
        self._in_site = in_site
        self._unlisted = float(posterior.score[0]) + unlisted

    @property
    def fraction(self) -> float:
        return float(self._share[0])

    @property
    def copies(self) -> int:
        return int(self._copies[0])

    @cached_property
    def absent(self) -> int:
        """The best genotype with neither the event nor a rival."""
        return int(((self._share == 0) & (self._contested == 0)).argmax())

    def quality(self, artefact_cost: float, vanishing: float) -> int:
        """Against there being no variant: the reads are then the reference's, or an artefact's.

        `vanishing` is the chance that they are those of an unlisted allele without the change.
        """
        absent = (self._share == 0) & ~self._restructured
        artefact = self.posterior.score[0] - self.lead_over_artefact - artefact_cost
        wrong = np.logaddexp(self._weight(absent), artefact)
        right = self._weight(~absent)
        if vanishing:
            wrong = np.logaddexp(
                wrong, right + math.log(vanishing) - math.log1p(-min(vanishing, 0.99))
            )
        return _phred(right, wrong, MAX_QUALITY) if self.fraction else 0

    @cached_property
    def lead_over_artefact(self) -> float:
        """By how much the genotype fits better than a few molecules with the same junctions do.

        Chimeras that recur at one place and the reads of a paralog make real junctions, but in far
        fewer fragments than any genotype has. This is the test of allele balance. A short stretch
        that a library has amplified is deeper too, so a gain in depth there does not deny it.
        """
        posterior, shares = self.posterior, np.array([*TRUE_SHARES, *ARTEFACT_SHARES])[:, None]
        mixtures = shares * posterior.mixture(0) + (1 - shares) * posterior.mixture(self.absent)
        used = mixtures.any(axis=0).nonzero()[0]
        terms = posterior.comparison.terms(np.array([used] * len(shares)), mixtures[:, used])
        change = (mixtures[0] - mixtures[-1]) @ posterior.comparison.copies
        if change.min() >= 0 and not any(map(is_far, posterior.events[self.event].junctions)):
            terms.depth[len(TRUE_SHARES) :] = terms.depth.max()
        totals = terms.total
        return float(max(totals[: len(TRUE_SHARES)]) - max(totals[len(TRUE_SHARES) :]))

    @property
    def structure_quality(self) -> int | None:
        """Against another allele in its place, listed or not."""
        if not self.fraction:
            return None
        wrong = np.logaddexp(self._weight(self._restructured), self._unlisted)
        right = self._weight(~self._restructured & (self._share > 0))
        return _phred(right, wrong, MAX_GENOTYPE_QUALITY)

    @property
    def genotype_quality(self) -> int:
        """Against another number of copies. In a site, an unlisted allele may be either one."""
        same = self._copies == self.copies
        wrong = self._weight(~same & (~self._restructured | (self._share > 0)))
        if self._in_site:
            wrong = np.logaddexp(wrong, self._unlisted - math.log(2))
        return _phred(self._weight(same), wrong, MAX_GENOTYPE_QUALITY)

    @property
    def unlisted_chance(self) -> float:
        listed = self._weight(np.ones(len(self._share), bool))
        return math.exp(self._unlisted - np.logaddexp(self._unlisted, listed))

    @property
    def likelihoods(self) -> tuple[int, ...]:
        """Phred, of the best genotype with each number of copies."""
        likelihood, best = self.posterior.likelihood, []
        for count in range(self.posterior.ploidy + 1):
            genotypes = likelihood[(self._copies == count) & ~self._restructured]
            best.append(float(genotypes[0]) if len(genotypes) else -math.inf)
        return tuple(round(min(PHRED_PER_NAT * (max(best) - value), MAX_QUALITY)) for value in best)

    def profile(self, carrier: int) -> tuple[float, ...]:
        """The log-likelihood of each of FRACTIONS, with 0 for the best.

        The best genotype's haplotypes with the event grow at the cost of those without it. If it
        has none with the event, `carrier` may also take the place of just one of them.
        """
        posterior = self.posterior
        best, has = posterior.mixture(0), posterior.carries[:, self.alike].any(axis=1)
        alone = np.eye(len(best))
        if self.fraction:
            with_it = best * has
            others = [best * ~has if best[~has].any() else posterior.mixture(self.absent)]
        else:
            with_it, others = alone[carrier], [best, *alone[(best > 0) & (best < 1)]]
        shares = FRACTIONS[:, None]
        mixtures = np.vstack(
            [shares * with_it / with_it.sum() + (1 - shares) * each / each.sum() for each in others]
        )
        used = np.flatnonzero(mixtures.any(axis=0))
        terms = posterior.comparison.terms(np.tile(used, (len(mixtures), 1)), mixtures[:, used])
        totals = terms.total.reshape(len(others), -1).max(axis=0)
        return tuple((totals - totals.max()).round(2).tolist())

    @property
    def runner_up(self) -> int:
        """The best genotype that says something else about this event."""
        differs = (self._share != self._share[0]) | (self._contested != self._contested[0])
        return int(differs.argmax())

    @cached_property
    def _copies(self) -> Floats:
        """A mosaic's fraction counts as the nearest number of copies, and at least as one."""
        nearest = np.maximum((self._share * self.posterior.ploidy).round(), 1)
        return np.where(self._share > 0, nearest, 0)

    @cached_property
    def _restructured(self) -> Mask:
        """The genotypes in which a rival takes the place of some of its copies."""
        swapped: Mask = (self._share < self._share[0]) & (self._contested > self._contested[0])
        return swapped

    def _weight(self, genotypes: Mask) -> float:
        """The logarithm of their summed posterior odds."""
        return float(np.logaddexp.reduce(self.posterior.score[genotypes], initial=-np.inf))


def _phred(right: float, wrong: float, most: int) -> int:
    return round(min(PHRED_PER_NAT * float(np.logaddexp(0, right - wrong)), most))


def _compete(a: Variant, b: Variant) -> bool:
    """Whether two events may be accounts of the same reads."""
    if a.span == b.span and len(a.junctions) == len(b.junctions) == 1 and a.linear and b.linear:
        return True  # as the alleles of a site are
    if (
        a.linear
        and b.linear
        and a.span.overlaps(b.span)
        and len(a.junctions) == len(b.junctions) == 1
    ):
        shorter, longer = sorted((a.junctions[0], b.junctions[0]), key=lambda j: j.span.length)
        if longer.inserted.length >= shorter.span.length and shorter.kind == "INS":
            return True
    tolerance = max(junction.homology for junction in (*a.junctions, *b.junctions)) + BREAKPOINT
    ours = [end.interval.padded(tolerance) for junction in a.junctions for end in junction.ends]
    theirs = [end.interval for junction in b.junctions for end in junction.ends]
    return any(one.overlaps(other) for one in ours for other in theirs)
