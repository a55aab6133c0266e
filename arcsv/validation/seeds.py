"""Exact matches between two sequences, and their best chain."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arcsv.genome.sequence import reverse_complement

SEED = 13  # short enough that a read with 20% errors keeps a seed every few dozen bases
MAX_SEED_COPIES = 8  # commoner words lie in tandem repeats, and say nothing of the position
LOOKBACK = 256  # predecessors tried for each match, which keeps chaining linear
SIEVE = 1 << 20  # slots of a table that rules out most words before they are searched for
# A sequence with one exact match this long is accurate, so its short matches are mere repeats.
ACCURATE_MATCH, SHORT_MATCH = 400, 24
# A gap costs little, so that a chain reaches across the very variant that it is to expose.
GAP_OPEN = 15
GAP_PER_BASE = 0.02

Integers = NDArray[np.int64]
Words = NDArray[np.uint64]

_CODES = bytes(max(0, "ACGT".find(chr(byte).upper())) for byte in range(256))


class Matches(NamedTuple):
    """Exact matches as columns, ordered by their end in the query."""

    query: Integers
    target: Integers
    length: Integers

    def take(self, rows: Integers) -> "Matches":
        return Matches(self.query[rows], self.target[rows], self.length[rows])


def words(bases: str, size: int, step: int = 1) -> Words:
    """Every `step`-th word of up to 32 bases, as a number. N counts as A."""
    codes = np.frombuffer(bases.encode("ascii", "replace").translate(_CODES), np.uint8)
    starts = max(0, len(codes) - size + 1)
    packed = np.zeros(len(range(0, starts, step)), np.uint64)
    for offset in range(size):
        packed <<= np.uint64(2)
        packed |= codes[offset : offset + starts : step]
    return packed


def look_up(table: Words, wanted: Words, most: int) -> tuple[Integers, Integers]:
    """Pairs of rows with equal words, leaving out words with over `most` rows in a sorted table."""
    first = np.searchsorted(table, wanted, "left")
    counts = np.searchsorted(table, wanted, "right") - first
    counts[counts > most] = 0
    wanted_rows = np.repeat(np.arange(len(wanted)), counts)
    table_rows = np.arange(len(wanted_rows)) + np.repeat(first - np.cumsum(counts) + counts, counts)
    return table_rows, wanted_rows


class SeedIndex:
    """The words of a query, to be matched with many targets."""

    def __init__(self, query: str) -> None:
        packed = words(query, SEED)
        self._positions = np.argsort(packed, kind="stable")
        self._words = packed[self._positions]
        self._sieve = np.zeros(SIEVE, bool)
        self._sieve[packed[packed > 0] % SIEVE] = True  # the word 0 is poly-A or unknown bases

    def on_both_strands(self, target: str) -> list[tuple[str, Matches]]:
        """The target and its reverse complement, each with the matches that are worth chaining."""
        found = [(bases, self.matches(bases)) for bases in (target, reverse_complement(target))]
        if all(matches.length.max(initial=0) < ACCURATE_MATCH for _, matches in found):
            return found
        return [(bases, m.take(np.flatnonzero(m.length >= SHORT_MATCH))) for bases, m in found]

    def matches(self, target: str) -> Matches:
        packed = words(target, SEED)
        places = np.flatnonzero(self._sieve[packed & np.uint64(SIEVE - 1)])
        rows, found = look_up(self._words, packed[places], MAX_SEED_COPIES)
        in_query, in_target = self._positions[rows], places[found]
        order = np.lexsort((in_query, in_target - in_query))
        in_query, in_target = in_query[order], in_target[order]
        goes_on = (np.diff(in_query, prepend=-2) == 1) & (np.diff(in_target, prepend=-2) == 1)
        firsts = np.flatnonzero(~goes_on)
        lengths = np.diff(firsts, append=len(order)) + SEED - 1
        runs = Matches(in_query[firsts], in_target[firsts], lengths)
        return runs.take(np.argsort(runs.query + runs.length, kind="stable"))


def best_chain(matches: Matches) -> tuple[float, Matches]:
    """The score and the matches of the best chain that ascends in both sequences."""
    if not len(matches.length):
        return 0.0, matches
    query_ends, target_ends = matches.query + matches.length, matches.target + matches.length
    scores = matches.length.astype(float)
    previous = np.full(len(scores), -1)
    for row in range(1, len(scores)):
        first = max(0, row - LOOKBACK)
        along_query = query_ends[row] - query_ends[first:row]
        along_target = target_ends[row] - target_ends[first:row]
        gained = np.minimum(np.minimum(along_query, along_target), matches.length[row])
        gap = np.abs(along_query - along_target)
        options = scores[first:row] + gained - np.minimum(gap / 4, GAP_OPEN + GAP_PER_BASE * gap)
        options[gained <= 0] = 0
        best = options.argmax()
        if options[best] > scores[row]:
            scores[row], previous[row] = options[best], first + best
    rows = [int(scores.argmax())]
    while previous[rows[-1]] >= 0:
        rows.append(int(previous[rows[-1]]))
    return float(scores.max()), matches.take(np.array(rows[::-1]))
