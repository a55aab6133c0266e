"""Ranks the genotypes that a locus's haplotypes make."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from arcsv.genome.variant import Variant
from arcsv.inference import prior
from arcsv.inference.comparison import Comparison, Terms
from arcsv.inference.haplotypes import Haplotype
from arcsv.inference.likelihood import Likelihood
from arcsv.reads.arrays import Floats, Ints, Mask

MAX_PAIRED = 20  # the best haplotypes, of which every pair is scored

Cost = Callable[[Variant], float]


@dataclass(frozen=True)
class Ranking:
    """Genotypes from the best down. Each is two haplotypes and the second one's share."""

    haplotypes: Sequence[Haplotype]
    comparison: Comparison
    events: Sequence[Variant]
    carries: Mask  # haplotypes by events
    ploidy: int
    first: Ints
    second: Ints
    share: Floats
    terms: Terms  # against the homozygous reference
    prior: Floats

    @property
    def likelihood(self) -> Floats:
        total: Floats = self.terms.junction + self.terms.insert_size + self.terms.depth
        return total

    @property
    def score(self) -> Floats:
        return self.likelihood + self.prior

    def fractions(self, events: Sequence[int]) -> Floats:
        """The share of the sample that has any of the events, under each genotype."""
        carries = self.carries[:, events].sum(axis=1) > 0
        return np.asarray(
            (1 - self.share) * carries[self.first] + self.share * carries[self.second]
        )

    def best_haplotypes(self) -> list[int]:
        return list(dict.fromkeys(np.stack([self.second, self.first], axis=1).ravel().tolist()))


def rank_genotypes(
    likelihood: Likelihood,
    haplotypes: Sequence[Haplotype],
    ploidy: int,
    fractions: Sequence[float],
    cost: Cost,
) -> Ranking:
    """The reference must be the first haplotype."""
    comparison = Comparison(likelihood, haplotypes)
    numbers: dict[Variant, int] = {}
    members = [[numbers.setdefault(event, len(numbers)) for event in h.events] for h in haplotypes]
    carries = np.zeros((len(haplotypes), len(numbers)), bool)
    for row, columns in zip(carries, members, strict=True):
        row[columns] = True
    costs = np.array([cost(event) for event in numbers])
    usual = [copies / ploidy for copies in range(1, ploidy)]

    def ranked(genotypes: list[tuple[int, int, float]]) -> Ranking:
        first, second, share = (np.array(column) for column in zip(*genotypes, strict=True))
        terms = Terms(*(term - term[0] for term in comparison.terms(first, second, share)))
        priors = -((carries[first] | carries[second]) @ costs)
        priors -= prior.HOMOZYGOUS * (carries[first] & carries[second]).sum(axis=1) * (ploidy > 1)
        priors -= prior.UNUSUAL_FRACTION * np.array([s not in (*usual, 1) for s in share.tolist()])
        # Rounded, so that the last bits of a logarithm cannot decide a tie.
        order = np.argsort(-(sum(terms) + priors).round(2), kind="stable")
        terms = Terms(*(term[order] for term in terms))
        return Ranking(
            haplotypes,
            comparison,
            list(numbers),
            carries,
            ploidy,
            first[order],
            second[order],
            share[order],
            terms,
            priors[order],
        )

    others = range(1, len(haplotypes))
    genotypes = [(number, number, 1.0) for number in range(len(haplotypes))]
    genotypes += [
        (0, number, share)
        for share in dict.fromkeys([*usual, *fractions])
        if share < 1
        for number in others
    ]
    if ploidy > 1 and len(others) > 1:
        best = (
            others
            if len(others) <= MAX_PAIRED
            else sorted([n for n in ranked(genotypes).best_haplotypes() if n][:MAX_PAIRED])
        )
        genotypes += [(a, b, share) for share in usual for a in best for b in best if a < b]
    return ranked(genotypes)
