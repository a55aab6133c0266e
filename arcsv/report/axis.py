"""Positions on the reference as shares of a picture's width."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from arcsv.genome.junction import Breakend
from arcsv.genome.region import Region

WINDOW_GAP, ALL_GAPS = 0.04, 0.2  # of the picture's width: between two windows, and at most in all
LEGIBLE = 0.02  # the width of a block that has room for its letter
EVEN_SHARE = 0.4  # with many blocks, the narrowest gets at least this share of an even one's width
POWERS = (1, 1 / 2, 1 / 3, 1 / 4, 1 / 6, 1 / 10, 1 / 20)


class Axis:
    """Some windows side by side. They are to scale unless that would hide one of `blocks`.

    Then each block's width is a power of its length, so that 50 bases and 50 megabases are both
    seen. The highest power that shows them all is taken. Within a block the scale is constant.
    """

    def __init__(self, windows: Sequence[Region], blocks: Sequence[Region] = ()) -> None:
        self.windows = windows
        parts = [[b for b in blocks if b.length and b.overlaps(w)] or [w] for w in windows]
        lengths = np.array([part.length for row in parts for part in row], float)
        gap = min(WINDOW_GAP, ALL_GAPS / len(windows))
        least = min(LEGIBLE, EVEN_SHARE / len(lengths)) if blocks else 0
        power = next((p for p in POWERS if min(lengths**p) >= least * sum(lengths**p)), 0)
        room = 1 - gap * (len(windows) - 1)
        widths = iter((room * lengths**power / sum(lengths**power)).tolist())
        self.to_scale, self.per_base = power == 1, room / float(lengths.sum())
        self._knots: dict[str, tuple[list[int], list[float]]] = {}
        left = 0.0
        for row in parts:
            positions, places = self._knots.setdefault(row[0].contig, ([], []))
            positions += [row[0].start, *(part.end for part in row)]
            places += [left, *(left := left + next(widths) for _ in row)]
            left += gap

    def holds(self, end: Breakend) -> bool:
        return any(
            w.contig == end.contig and w.start <= end.position <= w.end for w in self.windows
        )

    def at(self, contig: str, position: float) -> float:
        """A position that no window holds goes to the nearest edge."""
        return float(np.interp(position, *self._knots[contig]))

    def extent(self, region: Region) -> tuple[float, float]:
        return self.at(region.contig, region.start), self.at(region.contig, region.end)

    def bins(self, window: Region, across_all: int) -> list[Region]:
        """Stretches of about one width in the picture. None lies in two blocks."""
        knots = [at for at in self._knots[window.contig][0] if window.start <= at <= window.end]
        edges = {*knots}
        for start, end in pairwise(knots):
            left, right = self.extent(Region(window.contig, start, end))
            count = max(round(across_all * (right - left)), 1)
            edges.update(np.linspace(start, end, count + 1).astype(int).tolist())
        return [Region(window.contig, *pair) for pair in pairwise(sorted(edges))]
