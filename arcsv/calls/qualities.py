"""How sure the posterior is of one event: that it exists, of its structure, and of its copies."""

import math
import operator
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from arcsv.genome.fractions import FRACTIONS
from arcsv.genome.scales import BREAKPOINT
from arcsv.genome.variant import Variant
from arcsv.model._genotypes import verdicts_on
from arcsv.model.posterior import Posterior
from arcsv.model.prior import is_small_variant
from arcsv.reads.arrays import Mask
from arcsv.signals.proposals import is_far

PHRED_PER_NAT = 10 / math.log(10)
MAX_QUALITY = 999
ARTEFACT_SHARES = (0.1, 0.25)  # of the molecules that the genotype would have
TRUE_SHARES = (1, 0.7)  # any second genotype explains a few more reads, without denying the first
_MIXES = np.array([[[share], [1 - share]] for share in (*TRUE_SHARES, *ARTEFACT_SHARES)])
MAX_GENOTYPE_QUALITY = 99  # as is usual in VCF; the model is not good for more


class _Verdict(NamedTuple):
    """The genotypes that say the same of an event."""

    share: float  # of the sample, that has it
    contested: float  # the share that has a rival
    genotype: int  # the best of them
    weight: float  # the logarithm of their summed posterior odds
    copies: int  # a mosaic's fraction counts as the nearest number, and at least as one
    restructured: bool  # a rival takes the place of some of the best genotype's copies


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
        genotypes = posterior.members, posterior.shares, posterior.carries, posterior.score
        groups = verdicts_on(*genotypes, alike, self.rivals)
        self.fraction, contested, _, _ = groups[0]
        self._verdicts = [
            _Verdict(
                *group,
                copies=max(round(group[0] * posterior.ploidy), 1) if group[0] else 0,
                restructured=group[0] < self.fraction and group[1] > contested,
            )
            for group in groups
        ]
        self.copies = self._verdicts[0].copies
        # The best genotype with neither the event nor a rival.
        self.absent = next(v.genotype for v in self._verdicts if not v.share and not v.contested)
        self._in_site, self._best = in_site, float(posterior.score[0])
        self._unlisted = self._best + unlisted

    def quality(self, artefact_cost: float, vanishing: float) -> int:
        """Against there being no variant: the reads are then the reference's, or an artefact's.

        `vanishing` is the chance that they are strays, or an unlisted allele's without the change.
        """
        if not self.fraction or vanishing >= 1:
            return 0
        right = [v.weight for v in self._verdicts if v.share or v.restructured]
        wrong = [v.weight for v in self._verdicts if not v.share and not v.restructured]
        wrong.append(self._best - self.lead_over_artefact - artefact_cost)
        if vanishing:
            wrong.append(_sum(right) + math.log(vanishing) - math.log1p(-vanishing))
        return _phred(right, wrong, MAX_QUALITY)

    @cached_property
    def lead_over_artefact(self) -> float:
        """By how much the genotype fits better than a few molecules with the same junctions do.

        Chimeras that recur at one place and the reads of a paralog make real junctions, but in far
        fewer fragments than any genotype has. This is the test of allele balance. A short stretch
        that a library has amplified is deeper too, so a gain in depth there does not deny it.
        """
        posterior, both = self.posterior, [0, self.absent]
        members = posterior.members.take(both, 0).reshape(1, -1).repeat(len(_MIXES), 0)
        shares = (_MIXES * posterior.shares.take(both, 0)).reshape(len(_MIXES), -1)
        junction, insert_size, depth = posterior.comparison.terms(members, shares).tolist()
        gains = all(map(operator.ge, *map(posterior.copies_in, both)))
        if gains and not any(map(is_far, posterior.events[self.event].junctions)):
            depth[len(TRUE_SHARES) :] = [max(depth)] * len(ARTEFACT_SHARES)
        totals = list(map(math.fsum, zip(junction, insert_size, depth, strict=True)))
        return max(totals[: len(TRUE_SHARES)]) - max(totals[len(TRUE_SHARES) :])

    def chance_of_strays(self, anchored: Mask, strayed: float) -> float:
        """That a site lacks the event, and its inner fragments are all of a like repeat elsewhere.

        Those may spell any allele, so only the `anchored` fragments then speak for the event. The
        prior is the share of the site's reads that are seen to have `strayed` there.
        """
        posterior, comparison = self.posterior, self.posterior.comparison
        with_it, without = (
            (posterior.mixture(genotype) @ comparison.density + comparison.outlier)[anchored]
            for genotype in (0, self.absent)
        )
        lead = np.log(with_it / without).sum() + posterior.prior[0] - posterior.prior[self.absent]
        odds = math.log(strayed / (1 - strayed)) - float(lead)
        return math.exp(odds - _sum([odds, 0]))

    @property
    def structure_quality(self) -> int | None:
        """Against another allele in its place, listed or not."""
        if not self.fraction:
            return None
        right = [v.weight for v in self._verdicts if v.share and not v.restructured]
        wrong = [v.weight for v in self._verdicts if v.restructured]
        return _phred(right, [*wrong, self._unlisted], MAX_GENOTYPE_QUALITY)

    @property
    def genotype_quality(self) -> int:
        """Against another number of copies. In a site, an unlisted allele may be either one."""
        right = [v.weight for v in self._verdicts if v.copies == self.copies]
        others = (v for v in self._verdicts if v.copies != self.copies)
        wrong = [v.weight for v in others if v.share or not v.restructured]
        if self._in_site:
            wrong.append(self._unlisted - math.log(2))
        return _phred(right, wrong, MAX_GENOTYPE_QUALITY)

    @cached_property
    def unlisted_chance(self) -> float:
        listed = [v.weight for v in self._verdicts]
        return math.exp(self._unlisted - _sum([self._unlisted, *listed]))

    @property
    def likelihoods(self) -> tuple[int, ...]:
        """Phred, of the best genotype with each number of copies."""
        best = [-math.inf] * (self.posterior.ploidy + 1)
        for verdict in reversed(self._verdicts):
            if not verdict.restructured:
                best[verdict.copies] = self.posterior.likelihood.item(verdict.genotype)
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
        fits = posterior.comparison.likelihoods(
            np.tile(used, (len(mixtures), 1)), mixtures[:, used]
        )
        totals = fits.reshape(len(others), -1).max(axis=0)
        return tuple((totals - totals.max()).round(2).tolist())

    @property
    def runner_up(self) -> int:
        """The best genotype that says something else about this event."""
        return self._verdicts[1].genotype if self._verdicts[1:] else 0


def _sum(weights: Sequence[float]) -> float:
    """Of odds, in logarithms."""
    if (best := max(weights, default=-math.inf)) == -math.inf:
        return best
    return best + math.log(sum([math.exp(weight - best) for weight in weights]))


def _phred(right: Sequence[float], wrong: Sequence[float], most: int) -> int:
    return round(min(PHRED_PER_NAT * (_sum([*right, *wrong]) - _sum(wrong)), most))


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
