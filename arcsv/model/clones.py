"""Searches the mixtures of more than two haplotypes that a tumour's clones make."""

from collections.abc import Callable, Iterator, Sequence
from itertools import permutations

import numpy as np

from arcsv.reads.arrays import Floats, Ints

PARTS = 64  # of a sample. Reads tell no finer shares apart, and these add up to exactly 1
MAX_MEMBERS = 5  # two inherited haplotypes and three clones
FIRST_PARTS = (3, 8, 16, 32)  # that a new clone is tried with, before its share is fitted
MAX_MOVES = 2 * MAX_MEMBERS  # enough to add each member, and to exchange it once

Mixture = tuple[tuple[int, int], ...]  # haplotypes in their order, each with its parts
Score = Callable[[Ints, Floats], Floats]  # of rows of members and of their shares


def clonal_mixtures(
    start: Floats, floor: float, others: Sequence[int], score: Score
) -> list[Mixture]:
    """The best mixture and its neighbours, or nothing if none scores above `floor`.

    From the shares of `start`, it adds, drops or exchanges one haplotype at a time, and fits the
    shares again. The neighbours are the answer's rivals, over which its qualities are summed.
    """

    def best_of(mixtures: Sequence[Mixture]) -> tuple[Mixture, float]:
        scores = score(*as_arrays(mixtures)).round(2)  # the last bits must not decide a tie
        return mixtures[int(scores.argmax())], float(scores.max())

    def fitted(mixture: Mixture) -> tuple[Mixture, float]:
        while True:
            better, value = best_of([mixture, *_reshared(mixture)])
            if better == mixture:
                return mixture, value
            mixture = better

    edges = np.rint(PARTS * start.cumsum()).astype(int)
    current = _mixture(dict(enumerate(np.diff(edges, prepend=0).tolist())))
    found: list[Mixture] = []
    for _ in range(MAX_MOVES):
        if not (near := list(filter(_is_clonal, dict.fromkeys(_neighbours(current, others))))):
            break
        best, value = fitted(best_of(near)[0])
        if value <= floor:
            return found and list(dict.fromkeys([*found, *near]))
        current, floor, found = best, value, [best]
    return found


def as_arrays(mixtures: Sequence[Mixture]) -> tuple[Ints, Floats]:
    """Members and shares. A short row repeats its first member, with no share."""
    rows = np.array([[*row, *[(row[0][0], 0)] * (MAX_MEMBERS - len(row))] for row in mixtures])
    return rows[..., 0], rows[..., 1] / PARTS


def _is_clonal(mixture: Mixture) -> bool:
    """One haplotype beside the reference's is a genotype that has been scored already."""
    return sum(haplotype != 0 for haplotype, _ in mixture) > 1 and len(mixture) <= MAX_MEMBERS


def _neighbours(mixture: Mixture, others: Sequence[int]) -> Iterator[Mixture]:
    members = dict(mixture)
    for giver, parts in mixture:
        for taker in dict.fromkeys([0, *members, *others]):
            tried = (*FIRST_PARTS, parts) if taker not in members else (parts,)
            if taker != giver:
                yield from (_moved(mixture, giver, taker, n) for n in tried if n <= parts)


def _reshared(mixture: Mixture) -> Iterator[Mixture]:
    for (giver, parts), (taker, _) in permutations(mixture, 2):
        yield from (_moved(mixture, giver, taker, n) for n in (1, *FIRST_PARTS) if n < parts)


def _moved(mixture: Mixture, giver: int, taker: int, parts: int) -> Mixture:
    members = dict(mixture)
    return _mixture(members | {giver: members[giver] - parts, taker: members.get(taker, 0) + parts})


def _mixture(members: dict[int, int]) -> Mixture:
    return tuple(sorted((haplotype, parts) for haplotype, parts in members.items() if parts))
