import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from arcsv.depth._contrast import most_unlike


def z_score(values, weights, start, end):
    """Of the difference between two weighted means."""
    inside = np.zeros(len(values), bool)
    inside[start:end] = True
    a, b = (np.average(values[own], weights=weights[own]) for own in (inside, ~inside))
    return abs(a - b) / np.sqrt(1 / weights[inside].sum() + 1 / weights[~inside].sum())


@given(st.integers(0, 2**32), st.integers(1, 20), st.integers(1, 15), st.integers(0, 5))
def test_a_step_is_found_as_a_search_of_every_stretch_finds_it(seed, start, length, before):
    dice = np.random.default_rng(seed)
    values, weights = dice.normal(1, 0.01, 40), dice.uniform(50, 150, 40)
    values[start : start + length] += dice.choice([-0.3, 0.3])
    stretches = [own for own in itertools.combinations(range(41), 2) if own != (0, 40)]
    best = max(stretches, key=lambda own: z_score(values, weights, *own))
    sums = (np.cumsum([0, *[7.0] * before, *own, 7.0]) for own in (weights, values * weights))
    z, *ends = most_unlike(*sums, before, before + 40)
    assert tuple(end - before for end in ends) == best == (start, start + length)
    assert z == pytest.approx(z_score(values, weights, *best))


def test_windows_beyond_the_sums_are_refused():
    with pytest.raises(IndexError):
        most_unlike(np.arange(5.0), np.arange(5.0), 0, 5)
