"""The paths through a locus's adjacency graph, each of which is a possible haplotype.

The reference's own adjacencies are implicit: a path follows them until it takes a junction.
"""

from collections.abc import Container, Hashable, Iterator, Sequence
from typing import NamedTuple

from arcsv.genome.junction import Breakend, Junction
from arcsv.genome.region import Region
from arcsv.genome.scales import BREAKPOINT
from arcsv.genome.variant import Walk

MAX_USES = 2  # of one junction in one path, as ARC-SV bounds its back edges
MAX_STEPS = 5000  # of one enumeration, dead ends included

Path = tuple[Walk, ...]  # one walk for each contig, unless it has loose ends


class _Edge(NamedTuple):
    number: int
    junction: Junction  # in one of its two readings
    group: int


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
        self._edges = [
            _Edge(number, reading, numbers[number] if groups else number)
            for number, junction in enumerate(junctions)
            for reading in _readings(junction)
        ]
        self._numbers = {edge.junction: edge.number for edge in self._edges}

    def numbers(self, path: Path) -> frozenset[int]:
        return frozenset(self._numbers[junction] for walk in path for junction in walk.junctions)

    def paths(
        self,
        uses: int,
        required: frozenset[int] = frozenset(),
        extra: int | None = None,
        among: Container[int] | None = None,
    ) -> Iterator[Path]:
        """Paths that take all required junctions and at most `extra` others, each `uses` times.

        Junctions go by their numbers. The others are chosen from `among`, or from all.

        Each edge of a region starts or ends exactly one walk, as each telomere ends one chromosome.
        """
        usable = [e for e in self._edges if among is None or e[0] in among or e[0] in required]
        edges = [walk.origin for walk in self.reference] + [w.terminus for w in self.reference]
        spare = len(self.junctions) if extra is None else extra
        return _Enumeration(usable, uses, required).start((), tuple(edges), spare)


class _Enumeration:
    """A depth-first search for paths.

    Each step is given the walks that are `done`, the regions' edges that are still `free`, and how
    many junctions it has to `spare` besides the required ones.
    """

    def __init__(self, edges: Sequence[_Edge], uses: int, required: frozenset[int]) -> None:
        self.uses, self.required, self.steps = uses, required, 0
        self.taken = dict.fromkeys([*required, *(edge.number for edge in edges)], 0)
        self.group_users: dict[int, int] = {}
        # By contig and direction, the edges that a walk can meet.
        self.met_heading: dict[tuple[str, int], list[_Edge]] = {}
        for edge in edges:
            exit_ = edge.junction.exit
            self.met_heading.setdefault((exit_.contig, -exit_.side), []).append(edge)

    def start(self, done: Path, free: tuple[Breakend, ...], spare: int) -> Iterator[Path]:
        if free:
            yield from self.go_on(done, free[0], (), free[1:], spare)
        elif all(map(self.taken.get, self.required)):
            yield done

    def go_on(
        self,
        done: Path,
        origin: Breakend,
        junctions: tuple[Junction, ...],
        free: tuple[Breakend, ...],
        spare: int,
    ) -> Iterator[Path]:
        taken, group_users = self.taken, self.group_users
        contig, position, heading, _ = junctions[-1].entry if junctions else origin
        for at, edge in enumerate(free):
            if edge.contig == contig and edge.side is not heading:
                walk = Walk(origin, junctions, edge)
                yield from self.start((*done, walk), free[:at] + free[at + 1 :], spare)
        for number, junction, group in self.met_heading.get((contig, heading), ()):
            if (junction.exit.position - position) * heading < bool(junctions):
                continue
            if taken[number] >= self.uses or group_users.get(group, number) != number:
                continue
            cost = not taken[number] and number not in self.required
            self.steps += 1
            if cost <= spare and self.steps <= MAX_STEPS:
                taken[number] += 1
                group_users[group] = number
                yield from self.go_on(done, origin, (*junctions, junction), free, spare - cost)
                taken[number] -= 1
                if not taken[number]:
                    del group_users[group]
