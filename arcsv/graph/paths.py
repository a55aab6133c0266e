"""The paths through a locus's adjacency graph, each of which is a possible haplotype.

The reference's own adjacencies are implicit: a path follows them until it takes a junction.
"""

import sys
from collections.abc import Container, Hashable, Sequence

from arcsv.genome.junction import Junction
from arcsv.genome.region import Region
from arcsv.genome.scales import BREAKPOINT
from arcsv.genome.variant import Walk
from arcsv.graph._enumeration import Enumeration

MAX_USES = 2  # of one junction in one path, as ARC-SV bounds its back edges

Path = tuple[Walk, ...]  # one walk for each contig, unless it has loose ends


def _readings(junction: Junction) -> tuple[Junction, ...]:
    """A hairpin is the same whichever end comes first, and a single breakend is no way on."""
    if junction.single:
        return ()
    hairpin = junction.kind == "INV" and junction.span.length < BREAKPOINT
    return (junction,) if hairpin else (junction, junction.flipped())


class AdjacencyGraph:
    def __init__(
        self,
        regions: Sequence[Region],
        junctions: Sequence[Junction],
        groups: Sequence[Hashable | None] = (),
    ) -> None:
        """A path takes at most one junction of each group: they are rival alleles of one repeat."""
        self.junctions = junctions
        self.reference: Path = tuple(map(Walk.through, regions))
        firsts: dict[Hashable, int] = {}  # a group goes by its first junction's number
        numbers = [firsts.setdefault(group, n) if group else n for n, group in enumerate(groups)]
        edges = [
            (number, numbers[number] if groups else number, reading)
            for number, junction in enumerate(junctions)
            for reading in _readings(junction)
        ]
        self._numbers = {reading: number for number, _, reading in edges}
        ends = [walk.origin for walk in self.reference] + [w.terminus for w in self.reference]
        self._enumeration = Enumeration(edges, ends, len(junctions))

    def numbers(self, path: Path) -> frozenset[int]:
        return frozenset([self._numbers[junction] for walk in path for junction in walk.junctions])

    def paths(
        self,
        uses: int,
        required: frozenset[int] = frozenset(),
        extra: int | None = None,
        among: Container[int] | None = None,
        most: int = sys.maxsize,
        known: Container[Path] = (),
    ) -> list[Path]:
        """Paths that take all required junctions and at most `extra` others, each `uses` times.

        Junctions go by their numbers. The others are chosen from `among`, or from all. Only the
        first `most` are given, of those that are not `known`.

        Each edge of a region starts or ends exactly one walk, as each telomere ends one chromosome.
        """
        spare = len(self.junctions) if extra is None else extra
        return self._enumeration.paths(uses, required, spare, among, most, known)
