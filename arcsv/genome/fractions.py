"""A sample's likelihood as a function of a variant's allele fraction."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Evenly spaced in the angle whose squared sine is the fraction. Reads measure that angle equally
# well everywhere, and equal weights on it are Jeffreys' prior.
FRACTIONS = np.sin(np.linspace(0, np.pi / 2, 51)) ** 2
_FINE = np.sin(np.linspace(0, np.pi / 2, 1001)) ** 2
TAIL = 0.025  # of the posterior, on each side of an interval


def likelihood_at(profile: Sequence[float], fractions: ArrayLike) -> NDArray[np.float64]:
    """In nats. The `profile` has a value for each of FRACTIONS."""
    return np.asarray(np.interp(np.asarray(fractions, float), FRACTIONS, profile))


def profile_of_counts(variant: int, reference: int) -> list[float]:
    """The binomial one. No fraction is quite 0 or 1, which a single fragment would rule out."""
    shares = FRACTIONS.clip(_FINE[1], _FINE[-2])
    return list(variant * np.log(shares) + reference * np.log1p(-shares))


def likeliest_fraction(profile: Sequence[float]) -> float:
    """The peak, which a parabola places between the grid's points."""
    best = int(np.argmax(profile))
    if best in (0, len(profile) - 1):
        return float(FRACTIONS[best])
    left, peak, right = profile[best - 1 : best + 2]
    step = best + (right - left) / (2 * (2 * peak - left - right))
    return round(float(np.interp(step, range(len(FRACTIONS)), FRACTIONS)), 3)


def central_interval(grid: NDArray[np.float64], scores: NDArray[np.float64]) -> list[float]:
    """The two points of a grid that enclose 95% of a posterior, given in nats from its peak."""
    weights = np.exp(scores).cumsum()
    ends: list[float] = grid[
        weights.searchsorted(weights[-1] * np.array([TAIL, 1 - TAIL]))
    ].tolist()
    return ends


def fraction_interval(profile: Sequence[float]) -> tuple[float, float]:
    """The central 95% of the posterior, widened to hold the peak if that lies at an end."""
    low, high = central_interval(_FINE, likelihood_at(profile, _FINE) - max(profile))
    peak = likeliest_fraction(profile)
    return round(min(low, peak), 3), round(max(high, peak), 3)
