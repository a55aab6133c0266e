"""Ranks the genotypes that a locus's haplotypes make."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, combinations

import numpy as np

from arcsv.genome.junction import Junction
from arcsv.genome.variant import Variant
from arcsv.model import prior
from arcsv.model.clones import as_arrays, clonal_mixtures
from arcsv.model.comparison import Comparison, Terms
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
    terms: Terms  # against the homozygous reference
    prior: Floats

    @cached_property
    def likelihood(self) -> Floats:
        return self.terms.total

    @cached_property
    def score(self) -> Floats:
        return self.likelihood + self.prior

    @cached_property
    def carried(self) -> Mask:
        """Genotypes by the events that they have."""
        return np.asarray(self.carries[self.members].any(axis=1))

    def with_prior(self, priors: Floats) -> "Posterior":
        """The same genotypes in their new order. The reference keeps a score of 0."""
        priors = (priors - priors[(~self.members.any(axis=1)).argmax()]).round(2)
        order = _best_first(self.likelihood + priors)
        terms = Terms(*(term[order] for term in self.terms))
        rows = self.members[order], self.shares[order]
        return replace(self, members=rows[0], shares=rows[1], terms=terms, prior=priors[order])

    def fractions(self, events: Sequence[int]) -> Floats:
        """The share of the sample that has any of the events, under each genotype."""
        if not events:
            return np.zeros(len(self.shares))
        carries = np.asarray(self.carries.take(events, 1).any(axis=1))
        shares: Floats = (self.shares * carries[self.members]).sum(axis=1)
        return shares

    def mixture(self, genotype: int) -> Floats:
        """Each haplotype's share of the sample."""
        members, shares = self.members[genotype], self.shares[genotype]
        return np.bincount(members, shares, len(self.haplotypes)).astype(float)

    def members_of(self, genotype: int) -> list[int]:
        """Its haplotypes: one in a haploid, two otherwise, and any further clones."""
        first, second, *further = self._unpadded(genotype)
        single = self.ploidy == 1 and first in (0, second) and not further
        return [second] if single else [first, second, *further]

    @property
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
        members = self.members[:, ::-1].compress(self.score >= score, 0)
        return list(dict.fromkeys(members.ravel().tolist()))

    @cached_property
    def contending_junctions(self) -> set[Junction]:
        """Those of any genotype that is not hopelessly far behind the best."""
        contenders = self.haplotypes_above(self.score[0] - HOPELESS)
        return {junction for n in contenders for junction in self.haplotypes[n].junctions}

    @cached_property
    def best_events(self) -> list[int]:
        """Those of the best genotype."""
        return np.flatnonzero(self.carries[self.best_members].any(axis=0)).tolist()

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
    usual = [copies / ploidy for copies in range(1, ploidy)]

    def paired(genotypes: Sequence[tuple[int, int, float]]) -> _Genotypes:
        first, second, share = map(np.array, zip(*genotypes, strict=True))
        members = np.array([first, second]).T
        priors = alone.of_pairs(members)
        if fractions:
            priors -= prior.UNUSUAL_FRACTION * ~np.isin(share, [*usual, 1])
        return members, np.array([1 - share, share]).T, priors

    def ranked(members: Ints, shares: Floats, priors: Floats) -> Posterior:
        terms = np.array(comparison.terms(members, shares))
        terms -= terms[:, :1].copy()
        order = _best_first(terms.sum(axis=0) + priors)
        ordered = members[order], shares[order], Terms(*terms.take(order, 1)), priors[order]
        return Posterior(haplotypes, comparison, events, carries, alone, ploidy, *ordered)

    altered = list(range(1, len(haplotypes)))
    shares = [share for share in dict.fromkeys([*usual, *fractions]) if share < 1]
    genotypes = [(number, number, 1.0) for number in range(len(haplotypes))]
    genotypes += [(0, number, share) for share in shares for number in altered]
    if (usual or clonal) and len(altered) > MAX_PAIRED:
        best_first = ranked(*paired(genotypes)).best_haplotypes
        altered = _worth_pairing([number for number in best_first if number], carries)
    pairs = paired(
        genotypes + [(a, b, share) for share in usual for a, b in combinations(altered, 2)]
    )
    posterior = ranked(*pairs)
    if not clonal or len(altered) < 2:
        return posterior
    plain = comparison.terms(pairs[0][:1], pairs[1][:1]).total[0]

    def score(members: Ints, shares: Floats) -> Floats:
        return comparison.terms(members, shares).total + alone.of_clones(members, shares)

    # Loose ends can mimic the depth of two clones, and no single move leads from them to those.
    loose = posterior.fractions([n for n, event in enumerate(events) if not event.resolved])
    starts = map(posterior.mixture, dict.fromkeys([0, int((loose == 0).argmax())]))
    found = (clonal_mixtures(each, posterior.score[0] + plain, altered, score) for each in starts)
    if mixtures := list(dict.fromkeys(chain.from_iterable(found))):
        clones = as_arrays(mixtures)
        return ranked(*_stacked(pairs, (*clones, alone.of_clones(*clones))))
    return posterior


def _best_first(scores: Floats) -> Ints:
    """Rounded, so that the last bits of a logarithm cannot decide a tie."""
    return np.rint(-100 * scores).argsort(kind="stable")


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


def _worth_pairing(best_first: Sequence[int], carries: Mask) -> list[int]:
    """The best may all be alike, so each event's best and simplest carriers join them."""
    chosen, carried = set(best_first[:MAX_PAIRED]), carries[best_first]
    for carriers in carried.T[carried.any(axis=0)][:MAX_PAIRED]:
        rows = np.flatnonzero(carriers)
        chosen |= {best_first[rows[0]], best_first[rows[carried[rows].sum(axis=1).argmin()]]}
    return sorted(chosen)
