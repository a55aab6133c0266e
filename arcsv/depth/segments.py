"""Gains and losses in a profile, by circular binary segmentation.

It works on the square root of the ratio, whose variance is the same at every copy number.
"""

from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from arcsv.depth._contrast import most_unlike
from arcsv.depth.profile import Profile, log2_of
from arcsv.reads.arrays import Floats, Ints, chains

POISSON_NOISE = 0.5  # the deviation of the square root of a count
MAD_PER_SD = 0.6745
MIN_STEPS = 20  # independent ones; among fewer, those at true changes would pass for noise
SPLIT_Z = 5.0  # a needless cut is cheap, as pieces at one level are joined again
REPORT_Z = 6.0  # stricter, as real noise has heavier tails than the normal's
MIN_CHANGE = 0.15  # of the depth: a copy in a third of the cells. Smaller waves are technical
MIN_WINDOWS = 5  # shorter spikes are mostly repeats that the reference has too few copies of
MAX_BRIDGED = 20  # windows in a row, unmeasured or of spikes, that a segment may span


class Segment(NamedTuple):
    first: int  # window numbers
    end: int
    log2_ratio: float


def noise_of(profiles: Collection[Profile]) -> float:
    """The deviation of a window of unit weight.

    Neighbouring windows share some of their bias, which shows in the steps between groups of them.
    """
    spreads = [POISSON_NOISE]
    for group in (1, MIN_WINDOWS):
        steps = np.concatenate([np.empty(0), *(_steps(profile, group) for profile in profiles)])
        if len(steps) >= MIN_STEPS * group:
            spreads.append(float(np.median(np.abs(steps))) / MAD_PER_SD)
    return max(spreads)


def find_segments(profile: Profile, noise: float) -> Iterator[Segment]:
    for chain in chains(profile.numbers, MAX_BRIDGED + 1, at_least=MIN_WINDOWS):
        stretch = profile[chain]
        sums = _Sums(np.sqrt(stretch.ratio), stretch.weight / noise**2)
        for start, end in _joined(sums, _level_pieces(sums, len(stretch.numbers))):
            piece = stretch[start:end]
            ratio = piece.observed.sum() / piece.expected.sum()
            # The median, so that a spike cannot make a segment of its ordinary neighbours.
            change = float(np.median(piece.ratio)) - 1
            z = abs(np.sqrt(ratio) - 1) * np.sqrt(sums.weight(start, end))
            if abs(change) >= MIN_CHANGE and change * (ratio - 1) > 0 and z >= REPORT_Z:
                first, last = piece.numbers[[0, -1]].tolist()
                yield Segment(first, last + 1, float(log2_of(ratio)))


class _Sums:
    """Weighted means of any stretch, in constant time."""

    def __init__(self, values: Floats, weights: Floats) -> None:
        self._weights = np.concatenate([[0], np.cumsum(weights)])
        self._values = np.concatenate([[0], np.cumsum(values * weights)])

    def weight(self, start: int | Ints, end: int | Ints) -> Floats:
        return np.asarray(self._weights[end] - self._weights[start])

    def mean(self, start: int | Ints, end: int | Ints) -> Floats:
        return np.asarray((self._values[end] - self._values[start]) / self.weight(start, end))

    def most_unlike(self, low: int, high: int) -> tuple[float, int, int]:
        """The z-score of the stretch that stands out most from the rest, and its ends."""
        return most_unlike(self._weights, self._values, low, high)


def _steps(profile: Profile, group: int) -> Floats:
    """From each group of windows to the next, in deviations of unit weight."""
    sums = _Sums(np.sqrt(profile.ratio), profile.weight)
    middles = np.arange(group, len(profile.numbers) - group + 1)
    before, after = (middles - group, middles), (middles, middles + group)
    variance = 1 / sums.weight(*before) + 1 / sums.weight(*after)
    return (sums.mean(*after) - sums.mean(*before)) / np.sqrt(variance)


def _level_pieces(sums: _Sums, count: int) -> list[tuple[int, int]]:
    """Cut out the stretch that stands out most, again and again, until none does."""
    pieces, pending = [], [(0, count)]
    while pending:
        low, high = whole = pending.pop()
        if high - low < MIN_WINDOWS:
            continue
        z, start, end = sums.most_unlike(low, high)
        if z < SPLIT_Z:
            pieces.append(whole)
        else:
            pending += pairwise((low, start, end, high))
    return sorted(pieces)


def _joined(sums: _Sums, pieces: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """Neighbours at one level become one, also across the spikes that were cut out."""
    joined: list[tuple[int, int]] = []
    for piece in pieces:
        if joined and piece[0] - joined[-1][1] <= MAX_BRIDGED:
            deviation = np.sqrt(1 / sums.weight(*piece) + 1 / sums.weight(*joined[-1]))
            step = abs(sums.mean(*piece) - sums.mean(*joined[-1]))
            # A change of depth is twice that of its root, and waves stay within half a change.
            if step < max(SPLIT_Z * float(deviation), MIN_CHANGE / 4):
                piece = joined.pop()[0], piece[1]
        joined.append(piece)
    return joined
