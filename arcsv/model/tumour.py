"""A tumour and its normal sample as the prior of their genotypes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arcsv.model.kinship import SHARED_ODDS, STRAY_SHARE, change_costs, differences
from arcsv.model.posterior import HOPELESS, Posterior
from arcsv.model.prior import SOMATIC_ODDS, STRAY_READS, UNUSUAL_FRACTION
from arcsv.reads.arrays import Floats, Mask

TUMOUR, NORMAL = 0, 1  # the samples' numbers
SCATTER = 0.25  # of the contamination among loci, to each side, since the tumour's depth varies


@dataclass(frozen=True)
class TumourPair:
    # The normal sample's share of tumour cells over the tumour's, which is its purity.
    contamination: float = 0
    flag = "SOMATIC"

    def ancestors(self, sample: int) -> tuple[int, ...]:
        return (NORMAL,) if sample == TUMOUR else ()

    def joined(self, posteriors: Mapping[int, Posterior], misspelled: Floats) -> "Patient":
        return Patient(posteriors[TUMOUR], posteriors[NORMAL], misspelled, self.contamination)


def trace_shares(contamination: float) -> list[float]:
    """Of a somatic variant's fraction in the tumour, that the normal may show."""
    scattered = [contamination * (1 + side * SCATTER) for side in (-1, 0, 1) if contamination]
    return [0, STRAY_SHARE, *scattered]


class Patient:
    """Every genotype of the normal sample with every mixture of the tumour.

    The normal's haplotypes come from the population. The tumour has the same, unless it pays for
    each event that it has gained or lost, or else for having them in other shares. If it has
    new ones, the normal sample's reads are those of its genotype and of a little of the tumour.
    """

    def __init__(
        self, tumour: Posterior, normal: Posterior, misspelled: Floats, contamination: float
    ) -> None:
        self._tumour, self._normal = tumour, normal
        gains = tumour.alone.rarities + change_costs(SOMATIC_ODDS, misspelled)
        shares = trace_shares(contamination)
        traced = _logsumexp(np.array(list(map(self._with_tumour, shares))).T) - math.log(
            len(shares)
        )
        # Most of the normal's genotypes are further behind than the tumour could ever make up.
        alone = np.maximum(traced, normal.likelihood) + normal.prior
        self._behind = alone.max() - alone
        self._rows = rows = np.flatnonzero(self._behind <= HOPELESS + gains @ tumour.carried[0])
        carried, losses = normal.carried[rows], np.full(len(gains), UNUSUAL_FRACTION)
        gained = differences(carried, tumour.carried, gains)
        alike = (normal.members[rows, None] == tumour.members[:, :2]).all(axis=2)
        alike &= (normal.shares[rows, None] == tumour.shares[:, :2]).all(axis=2)
        # The rest by the tumour's genotypes, with all but the normal sample's reads.
        self._scores = normal.prior[rows, None] - gained
        self._scores -= differences(tumour.carried, carried, losses).T
        self._scores -= UNUSUAL_FRACTION * ~(alike | (gained > 0))
        self._scores += tumour.likelihood + tumour.alone.in_sample(tumour.members, tumour.shares)
        fits = np.where(gained > 0, traced[rows, None], normal.likelihood[rows, None])
        self._joint = self._scores + fits

    @cached_property
    def posteriors(self) -> dict[int, Posterior]:
        contending = _logsumexp(self._joint)
        scores = contending.max() - self._behind
        scores[self._rows] = contending
        return {
            TUMOUR: self._tumour.with_prior(_logsumexp(self._joint.T) - self._tumour.likelihood),
            NORMAL: self._normal.with_prior(scores - self._normal.likelihood),
        }

    def chance_new(self, sample: int, events: Mask, sources: Mask) -> float:
        """Nor is it somatic if both samples have it at one fraction, as they do a paralog's.

        A paralog's reads break off into unplaced sequence, and are nearly as common as inherited
        variants. Any other artefact seldom has so large a share.
        """
        found = (self._tumour.events[number] for number in np.flatnonzero(events).tolist())
        unplaced = all(junction.single for event in found for junction in event.junctions)
        odds = math.exp(-STRAY_READS) / SOMATIC_ODDS if unplaced else SHARED_ODDS
        lacks = ~self._normal.carried[self._rows][:, sources].any(axis=1)
        new = np.outer(lacks, self._tumour.carried[:, events].any(axis=1))
        shared = self._scores[new] + self._with_tumour(1)[0] + math.log(odds)
        total = _logsumexp(np.append(self._joint, shared))
        return float(np.exp(self._joint[new] - total).sum())

    def _with_tumour(self, share: float) -> Floats:
        """The likelihood of each of the normal's genotypes, with so much of the tumour's best."""
        normal, tumour = self._normal, self._tumour
        if not share or not tumour.best_events:
            return normal.likelihood
        best = np.zeros(len(normal.members), int)
        members = np.hstack([normal.members, tumour.members[best]])
        shares = np.hstack([(1 - share) * normal.shares, share * tumour.shares[best]])
        plain = normal.comparison.likelihoods(normal.members[:1], normal.shares[:1])[0]
        mixed: Floats = normal.comparison.likelihoods(members, shares) - plain
        return mixed + normal.likelihood.item(0)


def _logsumexp(scores: Floats) -> Floats:
    """Along the last axis. scipy's takes ten times as long on so few."""
    best = scores.max(axis=-1)
    total: Floats = best + np.log(np.exp(scores - best[..., None]).sum(axis=-1))
    return total
