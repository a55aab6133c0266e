"""Li and Stephens' forward algorithm, against the sum over every way of copying."""

from itertools import product

import numpy as np
import pytest

from arcsv.panel.copying import BLOCK, SWITCH, _forward


@pytest.mark.parametrize("seed", range(3))
def test_the_forward_algorithm_sums_over_all_sources(seed):
    random, count, blocks = np.random.default_rng(seed), 3, 3
    carried = random.integers(2, size=(blocks * BLOCK, count))
    scores = random.normal(size=(len(carried), 3)) / 2
    expected = np.zeros((count, count))
    sources = list(product(range(count), repeat=blocks + 1))  # at the site, then in each block
    moves = (1 - SWITCH) * np.eye(count) + SWITCH / count
    for one, other in product(sources, sources):
        chance = np.prod([moves[way[n], way[n + 1]] for way in (one, other) for n in range(blocks)])
        rows = np.arange(len(carried))
        copies = sum(carried[rows, np.repeat(way[1:], BLOCK)] for way in (one, other))
        expected[one[0], other[0]] += chance * np.exp(scores[rows, copies].sum())
    assert _forward(carried, scores) == pytest.approx(expected / expected.sum())
