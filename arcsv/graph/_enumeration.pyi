from collections.abc import Collection, Container

from arcsv.genome.junction import Breakend, Junction
from arcsv.genome.variant import Walk

class Enumeration:
    def __init__(
        self, edges: list[tuple[int, int, Junction]], ends: list[Breakend], junctions: int
    ) -> None: ...
    def paths(
        self,
        uses: int,
        required: Collection[int],
        spare: int,
        among: Container[int] | None,
        most: int,
        known: Container[tuple[Walk, ...]],
    ) -> list[tuple[Walk, ...]]: ...
