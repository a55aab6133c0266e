"""The one type of variant: walks over oriented stretches of the reference."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby, islice
from typing import NamedTuple

from arcsv.genome._walks import VariantFields, WalkFields
from arcsv.genome.junction import Breakend, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.scales import FLANK
from arcsv.genome.sequence import Genome, reverse_complement


class Segment(NamedTuple):
    """A stretch of reference that a walk follows without a junction."""

    contig: str
    start: int
    end: int
    inverted: bool

    @property
    def length(self) -> int:
        return self.end - self.start


class Walk(WalkFields):
    """One molecule: it enters the reference, takes some junctions, and leaves it.

    Its `origin` is read like a junction's entry, and its `terminus` like an exit. The `junctions`
    stand in the order and direction in which it meets them.
    """

    __slots__ = ()

    @classmethod
    def around(cls, junction: Junction, flank: int = FLANK) -> "Walk":
        """One junction with some of the sequence that it joins."""
        origin, terminus = (end.advanced(-flank).opposite for end in junction.ends)
        return cls(origin, (junction,), junction.entry.opposite if junction.single else terminus)

    @property
    def edges(self) -> tuple[Breakend, Breakend]:
        return self.origin, self.terminus

    @property
    def stops(self) -> list[Breakend]:
        """Its origin and its terminus, unless it has left the reference by a single breakend."""
        beyond = {junction.exit.opposite for junction in self.junctions if junction.single}
        return [end for end in self.edges if end not in beyond]

    def segments(self) -> list[Segment]:
        """The reference before, between and after the junctions."""
        return [
            Segment(entry.contig, exit_.position, entry.position, True)
            if entry.side is Side.LEFT
            else Segment(entry.contig, entry.position, exit_.position, False)
            for entry, exit_ in self.stretches()
        ]

    def flipped(self) -> "Walk":
        """The same molecule, read along its other strand."""
        return Walk(self.terminus, tuple(j.flipped() for j in self.junctions[::-1]), self.origin)

    def spell(self, genome: Genome) -> str:
        """Its bases. Unknown inserted ones are N."""
        inserted = [*(junction.inserted.bases for junction in self.junctions), ""]
        pieces = []
        for (contig, start, end, inverted), following in zip(
            self.segments(), inserted, strict=True
        ):
            bases = genome.fetch(contig, start, end)
            pieces += [reverse_complement(bases) if inverted else bases, following]
        return "".join(pieces)


class Variant(VariantFields):
    """On one haplotype, `walks` take the place of `regions` of the reference.

    A deletion is one walk through one region. A segment that is copied from another contig has two
    regions and two walks, and the walk through the source has no junction. A walk that stops
    anywhere but at a region's edge has a loose end: it is not known how the molecule goes on.
    A variant with no regions at all is *unresolved*: only its junctions are known.

    There is at most one region on each contig, flanks included. A *linear* variant is one walk
    through one region, and so one allele of that region.
    """

    __slots__ = ()

    @classmethod
    def through(cls, region: Region, junctions: tuple[Junction, ...] = ()) -> "Variant":
        return cls((region,), (Walk.through(region, junctions),))

    @classmethod
    def flanked(cls, junctions: tuple[Junction, ...], within: Region | None = None) -> "Variant":
        """The walk through these junctions of one contig, with standard flanks if there is room."""
        positions = [end.position for junction in junctions for end in junction.ends]
        start, end = max(0, min(positions) - FLANK), max(positions) + FLANK
        if within is not None:
            start, end = max(start, within.start), min(end, within.end)
        return cls.through(Region(junctions[0].exit.contig, start, end), junctions)

    @classmethod
    def unresolved(cls, junctions: Iterable[Junction]) -> "Variant":
        """One junction, or the two of a reciprocal exchange, each with loose ends."""
        return cls((), tuple(map(Walk.around, junctions)))

    @property
    def loose_ends(self) -> list[Breakend]:
        """Where a walk stops, other than at the edge of a region."""
        if self.linear:
            return []
        edges = {end for region in self.regions for end in Walk.through(region).edges}
        return [end for walk in self.walks for end in walk.stops if end not in edges]

    @property
    def open_ends(self) -> int:
        """Its loose ends, and the regions' edges that are lost or repeated with their arms."""
        return sum(map(abs, self.edge_changes.values())) + len(self.loose_ends)

    @property
    def edge_changes(self) -> dict[Breakend, int]:
        """The copies that it gains of each edge of its regions, if any; negative for a loss."""
        stops = Counter(end for walk in self.walks for end in walk.stops)
        edges = (end for region in self.regions for end in Walk.through(region).edges)
        return {edge: stops[edge] - 1 for edge in edges if stops[edge] != 1}

    @property
    def region(self) -> Region:
        """The first of a resolved variant's regions, under whose contig it is filed."""
        return self.regions[0]

    @property
    def is_path(self) -> bool:
        return all(walk.is_path for walk in self.walks)

    @property
    def reciprocal(self) -> bool:
        """Whether an unresolved variant has both junctions of an exchange."""
        return not self.regions and len(self.walks) == 2

    def segments(self) -> list[Segment]:
        return [segment for walk in self.walks for segment in walk.segments()]

    def spell(self, genome: Genome) -> str:
        """The haplotype of a linear variant, with its flanks."""
        (walk,) = self.walks
        return walk.spell(genome)

    def with_junctions(self, junctions: Sequence[Junction]) -> "Variant":
        """With each junction replaced by its counterpart."""
        if not self.regions:
            return Variant.unresolved(junctions)
        rest = iter(junctions)
        walks = (w._replace(junctions=tuple(islice(rest, len(w.junctions)))) for w in self.walks)
        return Variant(self.regions, tuple(walks))

    def within(self, regions: Sequence[Region]) -> "Variant":
        """With other flanks. Further contigs are left unchanged, and missing ones are dropped."""
        before, new = (
            {region.contig: region for region in each} for each in (self.regions, regions)
        )

        def moved(end: Breakend) -> Breakend:
            old, region = before[end.contig], new[end.contig]
            if end.side is Side.RIGHT:
                return end._replace(position=region.start) if end.position == old.start else end
            return end._replace(position=region.end) if end.position == old.end else end

        walks = [
            Walk(moved(walk.origin), walk.junctions, moved(walk.terminus))
            for walk in self.walks
            if walk.origin.contig in new
        ]
        walks += [Walk.through(region) for region in regions if region.contig not in before]
        return Variant(tuple(regions), tuple(walks))


def flanked_regions(
    ends: Iterable[Breakend], lengths: Mapping[str, int], flank: int = FLANK
) -> tuple[Region, ...]:
    """For each contig, the stretch from the first end to the last with flanks, in their order."""
    regions = {}
    for contig, on_contig in groupby(sorted(ends), lambda end: end.contig):
        positions = [end.position for end in on_contig]
        last = min(positions[-1] + flank, lengths.get(contig, positions[-1] + flank))
        regions[contig] = Region(contig, max(positions[0] - flank, 0), last)
    if len(regions) == 1:
        return tuple(regions.values())
    return tuple(regions[contig] for contig in {**lengths, **regions} if contig in regions)


def reaching(region: Region, edges: Iterable[Breakend]) -> Region:
    """The region with those of the edges that are on its contig, in place of its start or end."""
    given = {edge.side: edge.position for edge in edges if edge.contig == region.contig}
    return Region(
        region.contig, given.get(Side.RIGHT, region.start), given.get(Side.LEFT, region.end)
    )
