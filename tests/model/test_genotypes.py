"""The loops over a locus's genotypes, against the same in numpy."""

from itertools import combinations_with_replacement

import numpy as np
import pytest
from scipy import special

from arcsv.model._genotypes import (
    best_first,
    fractions_with,
    haplotypes_above,
    priors_of_pairs,
    verdicts_on,
)

RANDOM = np.random.default_rng(1)
MEMBERS = np.array([*combinations_with_replacement(range(6), 2)])
SHARES = np.array([[0.5, 0.5], [0.8, 0.2]])[RANDOM.integers(2, size=len(MEMBERS))]
CARRIES = RANDOM.random((6, 4)) < 0.4
SCORES = -np.sort(RANDOM.exponential(3, len(MEMBERS)))


def plain_fractions(events):
    return (CARRIES[:, events].any(axis=1)[MEMBERS] * SHARES).sum(axis=1)


def test_an_event_costs_once_and_more_if_it_is_homozygous():
    (costs, homozygous), pairs = RANDOM.random((2, 4)), RANDOM.random((6, 6))
    held = CARRIES[MEMBERS]
    expected = pairs[*MEMBERS.T] - held.any(axis=1) @ costs - held.all(axis=1) @ homozygous
    assert priors_of_pairs(MEMBERS, CARRIES, costs, homozygous, pairs) == pytest.approx(expected)


def test_genotypes_are_ranked_against_the_plain_one_and_the_first_wins_a_tie():
    terms, priors = RANDOM.integers(3, size=(2, 3, len(MEMBERS))).astype(float)
    against = terms - terms[:, [2]]
    rows = np.vstack([against, against.sum(axis=0), priors[0], against.sum(axis=0) + priors[0]])
    order = np.argsort(-rows[-1], kind="stable")
    noisy = terms + RANDOM.normal(0, 1e-9, terms.shape)
    members, shares, found = best_first(MEMBERS, SHARES, noisy, priors[0], 2)
    assert np.array_equal(members, MEMBERS[order])
    assert np.array_equal(shares, SHARES[order])
    assert found == pytest.approx(rows[:, order], abs=1e-6)


def test_the_haplotypes_of_the_best_genotypes_are_listed_once():
    assert haplotypes_above(MEMBERS, SCORES, SCORES[2]) == [0, 1, 2]


def test_genotypes_that_say_the_same_of_an_event_and_its_rivals_are_summed():
    events, rivals = [0, 2], [3]
    said = list(zip(plain_fractions(events), plain_fractions(rivals), strict=True))
    expected = [
        (*verdict, said.index(verdict), special.logsumexp(SCORES[[s == verdict for s in said]]))
        for verdict in dict.fromkeys(said)
    ]
    found = verdicts_on(MEMBERS, SHARES, CARRIES, SCORES, events, rivals)
    assert 1 < len(found) < len(MEMBERS)
    assert np.array(found) == pytest.approx(np.array(expected))
    assert np.array_equal(fractions_with(MEMBERS, SHARES, CARRIES, events), plain_fractions(events))
