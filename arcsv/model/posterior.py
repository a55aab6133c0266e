"""Ranks the genotypes that a locus's haplotypes make."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import chain, combinations

import numpy as np

from arcsv.genome.junction import Junction
from arcsv.genome.variant import Variant
from arcsv.model import prior
from arcsv.model._genotypes import best_first, fractions_with, haplotypes_above
from arcsv.model.clones import as_arrays, clonal_mixtures
from arcsv.model.comparison import Comparison
from arcsv.model.genotype_prior import Cost, GenotypePrior
from arcsv.model.haplotypes import Haplotype
from arcsv.model.likelihood import Likelihood
from arcsv.reads.arrays import Floats, Ints, Mask

MAX_PAIRED = 20  # the best haplotypes, of which every pair is scored
HOPELESS = 30.0  # nats behind the best, which is beyond the highest quality of a structure

_Genotypes = tuple[Ints, Floats, Floats]  # members, shares and priors


@dataclass(frozen=True)
class Posterior:
    """Genotypes from the best down. Each is two haplotypes, or a tumour's more, with shares."""

    haplotypes: Sequence[Haplotype]
    comparison: Comparison
    events: Sequence[Variant]
    carries: Mask  # haplotypes by events
    alone: GenotypePrior  # which `prior` is from, unless relatives have had their say
    ploidy: int
    members: Ints  # genotypes by haplotypes' numbers
    shares: Floats  # of the sample, for each of those
    # Rows against the homozygous reference: the three terms of the likelihood, their sum, the
    # prior, and the sum of all.
    scores: Floats

    @property
    def terms(self) -> Floats:
        """From reads that cross a junction, from the sizes and strands of pairs, and from depth."""
        return self.scores[:-3]

    @property
    def likelihood(self) -> Floats:
        return self.scores[-3, :]

    @property
    def prior(self) -> Floats:
        return self.scores[-2, :]

    @property
    def score(self) -> Floats:
        return self.scores[-1, :]

    @cached_property
    def carried(self) -> Mask:
        """Genotypes by the events that they have."""
        return np.asarray(self.carries[self.members].any(axis=1))

    def with_prior(self, priors: Floats) -> "Posterior":
        """The same genotypes in their new order. The reference keeps a score of 0."""
        plain = int((~self.members.any(axis=1)).argmax())
        priors = (priors - priors[plain]).round(2)
        members, shares, scores = best_first(self.members, self.shares, self.terms, priors, plain)
        return replace(self, members=members, shares=shares, scores=scores)

    def fractions(self, events: Sequence[int]) -> Floats:
        """The share of the sample that has any of the events, under each genotype."""
        return fractions_with(self.members, self.shares, self.carries, events)

    def copies_in(self, genotype: int) -> list[float]:
        """Of each block, where 1 is normal."""
        members, shares = self.members[genotype].tolist(), self.shares[genotype].tolist()
        return self.comparison.mixed_copies(members, shares)

    def mixture(self, genotype: int) -> Floats:
        """Each haplotype's share of the sample."""
        members, shares = self.members[genotype], self.shares[genotype]
        return np.bincount(members, shares, len(self.haplotypes)).astype(float)

    def members_of(self, genotype: int) -> list[int]:
        """Its haplotypes: one in a haploid, two otherwise, and any further clones."""
        first, second, *further = self._unpadded(genotype)
        single = self.ploidy == 1 and first in (0, second) and not further
        return [second] if single else [first, second, *further]

    @cached_property
    def best_members(self) -> list[int]:
        """The haplotypes of the best genotype."""
        return self._unpadded(0)

    def _unpadded(self, genotype: int) -> list[int]:
        first, second, *clones = self.members[genotype].tolist()
        return [first, second, *(number for number in clones if number != first)]

    @cached_property
    def best_haplotypes(self) -> list[int]:
        """In the order of their best genotypes."""
        return self.haplotypes_above(-math.inf)

    def haplotypes_above(self, score: float) -> list[int]:
        """The same, as far as those genotypes have this score against the reference."""
        return haplotypes_above(self.members, self.score, score)

    @cached_property
    def contending_junctions(self) -> set[Junction]:
        """Those of any genotype that is not hopelessly far behind the best."""
        contenders = self.haplotypes_above(self.score[0] - HOPELESS)
        return {junction for n in contenders for junction in self.haplotypes[n].junctions}

    @cached_property
    def best_events(self) -> list[int]:
        """Those of the best genotype."""
        return sorted({event for h in self.best_members for event in self.alone.numbers[h]})

    @property
    def best_junctions(self) -> list[Junction]:
        return [junction for event in self.best_events for junction in self.events[event].junctions]


def posterior_of(
    likelihood: Likelihood,
    haplotypes: Sequence[Haplotype],
    ploidy: int,
    fractions: Sequence[float],
    cost: Cost,
    pair_priors: Floats,
    doubted: Callable[[Variant], bool],
    *,
    clonal: bool = False,
) -> Posterior:
    """The reference must be the first haplotype. `fractions` are tried besides the ploidy's.

    `pair_priors` are of each two haplotypes, and stand for the events that cost nothing.
    `doubted` says which events might be made of reads that have strayed here.
    A `clonal` sample may have more haplotypes than two, in any shares.
    """
    comparison = Comparison(likelihood, haplotypes)

    def doubt(event: Variant) -> float:
        return prior.STRAY * comparison.strays * doubted(event)

    offered = likelihood.reference.layout.junctions
    alone = GenotypePrior(
        haplotypes, offered, ploidy, cost, pair_priors, doubt if comparison.strays else None
    )
    events, carries = alone.events, alone.carries
    usual = tuple(copies / ploidy for copies in range(1, ploidy))

    def paired(altered: Sequence[int]) -> _Genotypes:
        members, shares = _pairs_of(len(haplotypes), tuple(altered), usual, tuple(fractions))
        priors = alone.of_pairs(members)
        if fractions:
            priors -= prior.UNUSUAL_FRACTION * ~np.isin(shares[:, 1], [*usual, 1])
        return members, shares, priors

    def ranked(members: Ints, shares: Floats, priors: Floats) -> Posterior:
        ordered = best_first(members, shares, comparison.terms(members, shares), priors, 0)
        return Posterior(haplotypes, comparison, events, carries, alone, ploidy, *ordered)

    altered = list(range(1, len(haplotypes)))
    if (usual or clonal) and len(altered) > MAX_PAIRED:
        altered = _worth_pairing([n for n in ranked(*paired(())).best_haplotypes if n], carries)
    posterior = ranked(*(pairs := paired(altered)))
    if not clonal or len(altered) < 2:
        return posterior
    plain = comparison.likelihoods(pairs[0][:1], pairs[1][:1])[0]

    def score(members: Ints, shares: Floats) -> Floats:
        return comparison.likelihoods(members, shares) + alone.of_clones(members, shares)

    # Loose ends can mimic the depth of two clones, and no single move leads from them to those.
    loose = posterior.fractions([n for n, event in enumerate(events) if not event.resolved])
    starts = map(posterior.mixture, dict.fromkeys([0, int((loose == 0).argmax())]))
    found = (clonal_mixtures(each, posterior.score[0] + plain, altered, score) for each in starts)
    if mixtures := list(dict.fromkeys(chain.from_iterable(found))):
        clones = as_arrays(mixtures)
        return ranked(*_stacked(pairs, (*clones, alone.of_clones(*clones))))
    return posterior


@lru_cache  # most loci have the same few
def _pairs_of(
    count: int, altered: tuple[int, ...], usual: tuple[float, ...], fractions: tuple[float, ...]
) -> tuple[Ints, Floats]:
    """Each haplotype alone and beside the reference's, and each two of the `altered` ones."""
    shares = [share for share in dict.fromkeys([*usual, *fractions]) if share < 1]
    members = [(number, number) for number in range(count)]
    members += [(0, number) for number in range(1, count)] * len(shares)
    members += [*combinations(altered, 2)] * len(usual)
    sizes = [count, *[count - 1] * len(shares), *[math.comb(len(altered), 2)] * len(usual)]
    share = np.repeat([1, *shares, *usual], sizes)
    rows = np.fromiter(chain.from_iterable(members), np.int64).reshape(-1, 2)
    return rows, np.column_stack([1.0 - share, share])


def _stacked(pairs: _Genotypes, clones: _Genotypes) -> _Genotypes:
    """The pairs are widened as `as_arrays` does it."""
    members, shares, priors = pairs
    further = clones[0].shape[1] - 2
    members = np.hstack([members, members[:, :1].repeat(further, 1)])
    shares = np.pad(shares, ((0, 0), (0, further)))
    return (
        np.vstack([members, clones[0]]),
        np.vstack([shares, clones[1]]),
        np.append(priors, clones[2]),
    )


def _worth_pairing(ranking: Sequence[int], carries: Mask) -> list[int]:
    """The best may all be alike, so each event's best and simplest carriers join them."""
    chosen, carried = set(ranking[:MAX_PAIRED]), carries[ranking]
    for carriers in carried.T[carried.any(axis=0)][:MAX_PAIRED]:
        rows = np.flatnonzero(carriers)
        chosen |= {ranking[rows[0]], ranking[rows[carried[rows].sum(axis=1).argmin()]]}
    return sorted(chosen)
