"""The sums over a site's shares of inner fragments, against scipy's distributions."""

import numpy as np
import pytest
from scipy import special, stats

from arcsv.model._counts import SiteCounts

FRAGMENTS, RATE, SHAPE = 90, 0.1, 40.0
SHARES, PRIORS = np.array([0.25, 0.5, 1, 2]), np.log([0.1, 0.2, 0.6, 0.1])
ROOMS, INNER = np.array([500.0, 900, 1400]), np.array([0.0, 150, 600])
COUNTS = SiteCounts(FRAGMENTS, RATE, SHAPE, SHARES, PRIORS)


def chances(room, inner):
    """For each share: of the number of fragments, and of where one lies within their room."""
    found = room + (SHARES - 1) * inner
    number = stats.nbinom.logpmf(FRAGMENTS, SHAPE, SHAPE / (SHAPE + RATE * found))
    return PRIORS + number - FRAGMENTS * np.log(found), found


def test_a_genotypes_count_is_negative_binomial():
    plain = [
        special.logsumexp(chances(room, inner)[0]) + FRAGMENTS * np.log(room)
        for room, inner in zip(ROOMS, INNER, strict=True)
    ]
    found = list(map(COUNTS.log_likelihood, ROOMS, INNER))
    assert np.diff(found) == pytest.approx(np.diff(plain))


def test_two_lengths_share_the_spanning_pairs_and_the_other_fragments():
    spanning = np.array([200.0, 50, 0])
    densities = np.random.default_rng(1).uniform(1e-4, 1e-2, (3, 20))
    plain = np.empty((3, 3))
    for pair in np.ndindex(3, 3):
        room, inner, spanned, mixed = (
            each[list(pair)].mean(axis=0) for each in (ROOMS, INNER, spanning, densities)
        )
        scores, found = chances(room, inner)
        plain[pair] = special.logsumexp(scores + 70 * np.log(found - spanned)) + np.log(mixed).sum()
    total = COUNTS.of_lengths(ROOMS, INNER, spanning, 70, densities)
    assert total - total[0, 0] == pytest.approx(plain - plain[0, 0], abs=1e-5)
