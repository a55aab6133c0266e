"""Finds things by the position of a breakend."""

from bisect import bisect_left
from collections.abc import Iterable
from operator import itemgetter
from typing import Generic, TypeVar

from arcsv.genome.junction import Breakend

T = TypeVar("T")


class ByPosition(Generic[T]):
    def __init__(self, items: Iterable[tuple[Breakend, T]]) -> None:
        self._items = sorted(items, key=itemgetter(0))
        self._keys = [(end.contig, end.position) for end, _ in self._items]

    def around(self, end: Breakend, distance: int) -> list[tuple[Breakend, T]]:
        """Those on either side whose position is within `distance` of the breakend's interval."""
        reach = distance + end.uncertainty
        first = bisect_left(self._keys, (end.contig, end.position - reach))
        return self._items[first : bisect_left(self._keys, (end.contig, end.position + reach + 1))]
