"""The two shapes that a variant takes: a path through one region, or junctions alone."""

from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from arcsv.genome.junction import Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.sequence import Genome, reverse_complement

FLANK = 1000  # unchanged reference shown on both sides of an event, as in the ARC-SV paper
EVENT_SEPARATION = 50  # unchanged bases between two changes that make them two events


class Segment(NamedTuple):
    start: int
    end: int
    inverted: bool


@dataclass(frozen=True, slots=True)
class Rearrangement:
    """A haplotype that runs from the start of `region` through `junctions` to its end."""

    region: Region
    junctions: tuple[Junction, ...]  # in the order and direction in which the haplotype meets them

    @classmethod
    def flanked(
        cls, junctions: tuple[Junction, ...], within: Region | None = None
    ) -> "Rearrangement":
        """The event made of these junctions, with standard flanks where there is room."""
        positions = [end.position for junction in junctions for end in junction.ends]
        start, end = max(0, min(positions) - FLANK), max(positions) + FLANK
        if within is not None:
            start, end = max(start, within.start), min(end, within.end)
        return cls(Region(junctions[0].exit.contig, start, end), junctions)

    @property
    def span(self) -> Region:
        """From the first breakpoint to the last."""
        positions = [end.position for junction in self.junctions for end in junction.ends]
        start = min(positions, default=self.region.start)
        return Region(self.region.contig, start, max(positions, default=start))

    @property
    def is_path(self) -> bool:
        """Whether each junction lies ahead of the one before it."""
        return all(segment.start <= segment.end for segment in self.segments())

    def segments(self) -> list[Segment]:
        """The stretches of reference before, between and after the junctions."""
        entries = [(self.region.start, False)]
        entries += [(j.entry.position, j.entry.side is Side.LEFT) for j in self.junctions]
        exits = [*(j.exit.position for j in self.junctions), self.region.end]
        return [
            Segment(exit_, entry, True) if inverted else Segment(entry, exit_, False)
            for (entry, inverted), exit_ in zip(entries, exits, strict=True)
        ]

    def spell(self, genome: Genome) -> str:
        """The haplotype with its flanks. Unknown inserted bases are N."""
        inserted = [*(junction.inserted.bases for junction in self.junctions), ""]
        pieces = []
        for segment, following in zip(self.segments(), inserted, strict=True):
            bases = genome.fetch(self.region.contig, segment.start, segment.end)
            pieces += [reverse_complement(bases) if segment.inverted else bases, following]
        return "".join(pieces)

    def event_junctions(self) -> list[tuple[Junction, ...]]:
        """The junctions, cut into events wherever a stretch stays single, forward and in place."""
        segments = self.segments()
        reached = list(accumulate((s.end for s in segments), max))
        revisited = list(accumulate((s.start for s in reversed(segments)), min))[::-1]
        events, first = [], 0
        for i in range(1, len(segments) - 1):
            start, end, inverted = segments[i]
            unchanged = min(end, revisited[i + 1]) - max(start, reached[i - 1])
            if not inverted and unchanged >= EVENT_SEPARATION:
                events.append(self.junctions[first:i])
                first = i
        return [*events, self.junctions[first:]] if self.junctions else []


@dataclass(frozen=True, slots=True)
class JunctionSet:
    """Junctions with no path through one region: a translocation, or an unresolved piece.

    It holds one junction, or the two of a reciprocal exchange.
    """

    junctions: tuple[Junction, ...]

    @property
    def span(self) -> Region:
        """Where it is filed: the span of its first junction."""
        return self.junctions[0].span

    @property
    def balanced(self) -> bool:
        return len(self.junctions) == 2

    @property
    def inverted(self) -> bool:
        return self.junctions[0].exit.side is self.junctions[0].entry.side


Variant = Rearrangement | JunctionSet
