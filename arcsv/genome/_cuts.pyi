from collections.abc import Iterable, Sequence
from typing import NamedTuple

from arcsv.genome.junction import Breakend, Insertion
from arcsv.genome.region import Region
from arcsv.genome.variant import Walk

MIN_INSERTED_BLOCK: int

class Step(NamedTuple):
    block: int
    inverted: bool = False

class Cuts:
    spans: tuple[Region, ...]
    bounds: tuple[int, ...]
    widths: tuple[int, ...]
    def __init__(
        self, regions: Sequence[Region], ends: Iterable[tuple[Breakend, int]], least: int = ...
    ) -> None: ...
    def block_at(self, end: Breakend) -> int: ...
    def pieces(self, walk: Walk) -> list[Step | Insertion]: ...
