"""A pedigree as the prior of its members' genotypes."""

import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod
from typing import NamedTuple

import numpy as np

from arcsv.genome.variant import Variant
from arcsv.model.kinship import SHARED_ODDS, STRAY_SHARE, change_costs, differences, odds_of
from arcsv.model.posterior import Posterior
from arcsv.model.prior import DE_NOVO_ODDS, KNOWN_EVENT, UNUSUAL_FRACTION
from arcsv.reads.arrays import Floats, Ints, Mask
from arcsv.signals.proposals import is_far

# A parent may show a child's new variant in some of its reads. Here is each allele fraction, with
# its odds against none. The faintest is as usual as that, and leaves the variant de novo.
FAINT = STRAY_SHARE / 2
TRACES = {FAINT: 1, 0.1: SHARED_ODDS, 0.25: SHARED_ODDS}

Couple = tuple[int | None, int | None]  # father and mother; None for one who is not a sample
NOBODY: Couple = None, None


@dataclass(frozen=True)
class Pedigree:
    """Samples without parents are founders, so one sample alone is a pedigree too."""

    parents: Mapping[int, Couple] = field(default_factory=dict)
    flag = "DENOVO"

    def ancestors(self, sample: int) -> tuple[int, ...]:
        father, mother = self.parents.get(sample, NOBODY)
        return () if father is None or mother is None else (father, mother)

    def joined(self, posteriors: Mapping[int, Posterior], misspelled: Floats) -> "Family":
        return Family(self.parents, posteriors, misspelled)


UNRELATED = Pedigree()


class _States(NamedTuple):
    """What one person may be: two inherited haplotypes, and any further ones in some cells."""

    genotypes: Ints  # the row of the person's posterior that each is reported as
    germline: Ints  # states by the two haplotypes
    shown: Mask  # states by the events that the person has more than a faint trace of
    gametes: Floats  # states by haplotypes: the odds that a child gets each
    scores: Floats  # from the reads, and for the events that are not inherited


class Family:
    """Mendelian transmission of whole haplotypes, summed by peeling (Elston and Stewart 1971).

    A founder's haplotypes come from the population. A child has a copy of one of each parent's,
    in which any event may appear or vanish at a price. Each couple tells its members what the
    others' reads say of them, until all have heard. That is exact unless relatives have children.
    """

    def __init__(
        self, parents: Mapping[int, Couple], posteriors: Mapping[int, Posterior], misspelled: Floats
    ) -> None:
        self._parents, self._alone = parents, posteriors
        self._children: dict[Couple, list[int]] = {}
        for child in posteriors:
            father, mother = (p if p in posteriors else None for p in parents.get(child, NOBODY))
            if (father, mother) != NOBODY:
                self._children.setdefault((father, mother), []).append(child)
        self._couples = {c: couple for couple, each in self._children.items() for c in each}
        self._changes = change_costs(DE_NOVO_ODDS, misspelled)
        self._states = {person: self._states_of(person) for person in posteriors}
        self._heard: dict[int, dict[Couple, Floats]] = {person: {} for person in posteriors}
        memberships = Counter(
            p for couple, each in self._children.items() for p in (*couple, *each)
        )
        links = sum(count > 1 for person, count in memberships.items() if person is not None)
        for _ in range(1 + links):
            for couple in self._children:
                self._tell(couple)

    @cached_property
    def posteriors(self) -> dict[int, Posterior]:
        joined = {}
        for person, alone in self._alone.items():
            scores = np.full(len(alone.members), -np.inf)
            np.logaddexp.at(scores, self._states[person].genotypes, self._scores(person))
            joined[person] = alone.with_prior(scores - alone.likelihood)
        return joined

    def chance_new(self, sample: int, events: Mask, sources: Mask) -> float:
        couple = self._couples.get(sample)
        if couple is None or any(couple[side] is None for side in self._givers(sample)):
            return 0.0
        siblings = (self._fit(child) for child in self._children[couple] if child != sample)
        father, mother = (self._odds(parent, couple) for parent in couple)
        parents = np.asarray(np.outer(father, mother) * prod(siblings))
        lacks = [
            ~self._states[p].shown[:, sources].any(axis=1) if p is not None else np.ones(1)
            for p in couple
        ]
        has = np.asarray(self._states[sample].shown[:, events].any(axis=1))
        new = lacks[0] @ (parents * self._fit(sample, has)) @ lacks[1]
        return float(new / max((parents * self._fit(sample)).sum(), sys.float_info.min))

    def _tell(self, couple: Couple) -> None:
        father, mother = (self._odds(parent, couple) for parent in couple)
        fits = {child: self._fit(child) for child in self._children[couple]}
        fits = {child: fit / fit.max() for child, fit in fits.items()}
        together = np.asarray(prod(fits.values()))
        told = dict(zip(couple, (together @ mother, father @ together), strict=True))
        for child in fits:
            siblings = prod(fit for other, fit in fits.items() if other != child)
            paternal, maternal = self._gametes(child)
            pairs = paternal.T @ (np.outer(father, mother) * siblings) @ maternal
            first, second = self._states[child].germline.T
            told[child] = pairs[first, second] + pairs[second, first] * (first != second)
        for person, odds in told.items():
            if person is not None:
                self._heard[person][couple] = np.log(np.maximum(odds, sys.float_info.min))

    def _fit(self, child: int, among: Mask | bool = True) -> Floats:
        """For each state of the father and of the mother, how well some of the child's fit."""
        paternal, maternal = self._gametes(child)
        pairs = np.zeros((paternal.shape[1],) * 2)
        odds = self._odds(child, self._couples[child]) * among
        np.add.at(pairs, tuple(self._states[child].germline.T), odds)
        either_way = pairs + pairs.T - np.diag(pairs.diagonal())
        return np.asarray(paternal @ either_way @ maternal.T + sys.float_info.min)

    def _gametes(self, child: int) -> list[Floats]:
        """The father's and the mother's. One who gives no haplotype is content with any."""
        gametes = []
        for side, parent in enumerate(self._couples[child]):
            if parent is None:
                numbers = np.arange(len(self._alone[child].haplotypes))
                odds = np.exp(self._in_population(child, np.outer(numbers, (0, 1))))[None]
            else:
                odds = self._states[parent].gametes
            gametes.append(odds if side in self._givers(child) else np.ones_like(odds))
        return gametes

    def _givers(self, child: int) -> tuple[int, ...]:
        """0 for the father and 1 for the mother. A single copy is hers, unless she has none."""
        if self._alone[child].ploidy > 1:
            return 0, 1
        return (0,) if self._couples[child][1] != self._parents[child][1] else (1,)

    def _odds(self, person: int | None, without: Couple) -> Floats:
        """Of each state, by all but what that couple says. An unknown parent has just one."""
        return np.ones(1) if person is None else odds_of(self._scores(person, without))

    def _scores(self, person: int, without: Couple | None = None) -> Floats:
        heard = (scores for couple, scores in self._heard[person].items() if couple != without)
        return sum(heard, self._states[person].scores)

    def _in_population(self, person: int, pairs: Ints) -> Floats:
        """An event that another founder has is as likely as any known locus."""
        prior, others = self._alone[person].alone, [c for p, c in self._seen.items() if p != person]
        priors = prior.in_population(pairs)
        if not others:
            return priors
        seen = np.log(np.max(others, axis=0) + sys.float_info.min)
        savings = np.logaddexp(0, seen + prior.rarities - KNOWN_EVENT)
        cheaper = priors + prior.carries[pairs].any(axis=1) @ savings
        return np.asarray(np.minimum(cheaper, np.maximum(priors, -KNOWN_EVENT)))

    @cached_property
    def _seen(self) -> dict[int, Floats]:
        """For each founder, the chance of each event by that sample's reads alone."""
        return {
            person: odds @ posterior.carried / odds.sum()
            for person, posterior in self._alone.items()
            if person not in self._couples
            for odds in [odds_of(posterior.score)]
        }

    def _states_of(self, person: int) -> _States:
        posterior = self._alone[person]
        members, shares, ploidy = posterior.members, posterior.shares, posterior.ploidy
        rows, order = np.arange(len(members)), (-shares).argsort(axis=1, kind="stable")
        # A haplotype is inherited if its share is nearer to one copy than to none.
        second = np.where((ploidy * shares[rows, order[:, 1]]).round(), order[:, 1], order[:, 0])
        germline = np.array([members[rows, order[:, 0]], members[rows, second]]).T
        shown = posterior.carried
        acquired = shown & ~posterior.carries[germline].any(axis=1)
        unusual = ((ploidy * shares).round(2) % 1).any(axis=1)
        scores = posterior.likelihood + posterior.alone.in_sample(members, shares)
        scores -= UNUSUAL_FRACTION * unusual + acquired @ posterior.alone.rarities
        if person not in self._couples:
            scores += self._in_population(person, germline)
        children = [c for couple, each in self._children.items() if person in couple for c in each]
        if not children:
            return _States(rows, germline, shown, np.empty((len(rows), 0)), scores)
        copies = self._copies
        # What a person has acquired is about as rarely in the germ cells as a new variant is.
        gametes = copies[germline].mean(axis=1)
        gametes += DE_NOVO_ODDS * acquired.any(axis=1)[:, None] * copies[members].mean(axis=1)
        states = _States(rows, germline, shown, gametes, scores)
        passed_on = dict.fromkeys(
            haplotype
            for child in children
            for haplotype in self._alone[child].best_members
            # Where the other parent has it, a trace could change nothing.
            if haplotype
            and not any(self._has(p, haplotype) for p in self._couples[child] if p != person)
        )
        traces = [self._traces(person, states, haplotype) for haplotype in passed_on]
        return _States(*map(np.concatenate, zip(states, *traces, strict=True)))

    def _has(self, person: int | None, haplotype: int) -> bool:
        return person is not None and haplotype in self._alone[person].best_members

    def _traces(self, parent: int, states: _States, haplotype: int) -> _States:
        """The parent's best genotype that lacks some of a child's haplotype, with a trace of it."""
        posterior, fractions = self._alone[parent], np.array(list(TRACES))
        lacking = posterior.carries[haplotype] & ~states.shown
        rows = np.full(len(TRACES), lacking.any(axis=1).argmax())
        members = np.column_stack([posterior.members[rows], np.full(len(rows), haplotype)])
        added = np.append(0, fractions)[:, None]
        shares = np.hstack([(1 - added) * posterior.shares[rows[0]], added])
        fits = posterior.comparison.likelihoods(np.vstack([members[:1], members]), shares)
        scores = states.scores[rows] + fits[1:] - fits[0] + np.log(list(TRACES.values()))
        scores -= lacking[rows] @ (
            posterior.alone.rarities + posterior.alone.doubts + self._changes
        )
        shown = states.shown[rows] | np.outer(fractions > FAINT, lacking[rows[0]])
        gametes = states.gametes[rows] + self._copies[haplotype] / 2
        return _States(rows, states.germline[rows], shown, gametes, scores)

    @cached_property
    def _copies(self) -> Floats:
        """For each two haplotypes, the odds that the first is passed on as the second.

        A balanced rearrangement may be passed on in part, which takes no mutation.
        """
        posterior = next(iter(self._alone.values()))
        carries, parts = posterior.carries, parts_of(posterior.events)
        costs = differences(carries, carries, posterior.alone.rarities)
        costs += differences(carries | carries @ parts, carries, self._changes)
        costs += differences(carries | carries @ parts.T, carries, self._changes).T
        return np.asarray(np.exp(-costs))


def parts_of(events: Sequence[Variant]) -> Mask:
    """For each two events, whether the second has only far junctions of the first."""
    parts = np.zeros((len(events), len(events)), bool)
    far = {
        number: {junction.canonical() for junction in event.junctions}
        for number, event in enumerate(events)
        if any(map(is_far, event.junctions))
    }
    for whole, junctions in far.items():
        parts[whole, [part for part, each in far.items() if each <= junctions]] = True
    return parts
