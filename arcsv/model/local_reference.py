"""The local reference: a locus as one sequence, of which every haplotype is a series of pieces."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from arcsv.genome.junction import NOTHING, Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region, merge_regions
from arcsv.genome.sequence import Genome
from arcsv.genome.variant import Walk
from arcsv.model.layout import Layout
from arcsv.reads.arrays import encode


class Piece(NamedTuple):
    start: int  # on the local reference
    end: int
    inverted: bool = False

    @property
    def length(self) -> int:
        return self.end - self.start


class Placed(NamedTuple):
    junction: Junction
    start: int  # of what it inserts, on the haplotype
    end: int


class HaplotypeSequence(NamedTuple):
    """A haplotype as pieces of the local reference."""

    pieces: list[Piece]
    junctions: list[Placed]
    lengths: list[int]  # of the walks
    copies: list[int]  # of each block

    @property
    def inserted(self) -> list[tuple[int, int]]:
        """Where on the haplotype each insertion starts and ends."""
        return [(start, end) for _, start, end in self.junctions if end > start]


class LocalReference:
    """The reference near the breakpoints, then the insertions, with unknown bases between.

    No fragment spans such a spacer, so a long block can lose its middle to one.
    """

    def __init__(self, layout: Layout, genome: Genome, longest_fragment: int) -> None:
        self.layout = layout
        alleles = dict.fromkeys(j.inserted for j in layout.junctions if j.span in layout.sites)
        others = dict.fromkeys(
            j.inserted for j in layout.junctions if j.inserted not in (NOTHING, *alleles)
        )
        insertions = [*others, *alleles]
        blind = [e for j in layout.junctions for e in j.ends if e.uncertainty > longest_fragment]
        points = (Region(end.contig, end.position, end.position).padded(1) for end in blind)
        windows = merge_regions([*layout.near, *points])
        parts = [genome.fetch(region.contig, region.start, region.end) for region in windows]
        parts += [_shortened(insertion, longest_fragment) for insertion in others]
        parts += [allele.bases for allele in alleles]
        self.codes = encode("".join(part + "N" * longest_fragment for part in parts))
        starts = accumulate((len(part) + longest_fragment for part in parts), initial=0)
        pieces = [
            Piece(start, start + len(part)) for part, start in zip(parts, starts, strict=False)
        ]
        # Each allele of a site is a part by itself, and all the rest is one.
        first = len(parts) - len(alleles)
        self.parts = [(0, pieces[first - 1].end), *(piece[:2] for piece in pieces[first:])]
        self._windows = list(zip(windows, pieces, strict=False))
        self._spacer = Piece(len(self.codes) - longest_fragment, len(self.codes))
        self._insertions = {NOTHING: Piece(0, 0)}
        for insertion, piece in zip(insertions, pieces[len(windows) :], strict=True):
            self._insertions[insertion.flipped()] = Piece(piece.start, piece.end, inverted=True)
            self._insertions[insertion] = piece
        self._offsets: dict[tuple[str, int], int] = {}
        self.block_starts = [self.offset(b.contig, b.start) for b in layout.blocks]
        self.block_ends = [self.offset(b.contig, b.end) for b in layout.blocks]

    def offset(self, contig: str, position: int) -> int:
        """Of a reference position, or of the nearest one that is held."""
        if (contig, position) not in self._offsets:
            choices = []
            for region, piece in self._windows:
                if region.contig == contig:
                    held = min(max(position, region.start), region.end)
                    choices.append((abs(held - position), piece.start + held - region.start))
            self._offsets[contig, position] = min(choices)[1]
        return self._offsets[contig, position]

    def spell(self, walks: Sequence[Walk]) -> HaplotypeSequence:
        pieces, segments, placed, lengths, at = [], [], [], [], 0
        for origin, junctions, terminus in walks:
            begin, entry = at, origin
            for junction in junctions:
                segment = self._segment(entry, junction.exit)
                insertion = self._insertions[junction.inserted]
                at += segment.length + insertion.length
                placed.append(Placed(junction, at - insertion.length, at))
                segments.append(segment)
                pieces += [segment, insertion]
                entry = junction.entry
            segments.append(self._segment(entry, terminus))
            lengths.append(at + segments[-1].length - begin)
            pieces += [segments[-1], self._spacer]
            at += segments[-1].length + self._spacer.length
        copies = [0] * len(self.block_starts)
        for start, end, _ in segments:
            first, last = bisect_left(self.block_starts, start), bisect_right(self.block_ends, end)
            for block in range(first, last):
                copies[block] += 1
        return HaplotypeSequence([p for p in pieces if p.end > p.start], placed, lengths, copies)

    def _segment(self, entry: Breakend, exit_: Breakend) -> Piece:
        a, b = self.offset(entry.contig, entry.position), self.offset(exit_.contig, exit_.position)
        return Piece(min(a, b), max(a, b), entry.side is Side.LEFT)


def _shortened(insertion: Insertion, longest_fragment: int) -> str:
    """Without the middle of a long one, where no anchored fragment reaches."""
    unknown = longest_fragment if insertion.open_ended else min(insertion.gap, longest_fragment)
    bases = insertion.head + "N" * unknown + insertion.tail
    return (
        bases[:longest_fragment] + "N" * longest_fragment + bases[-longest_fragment:]
        if len(bases) > 3 * longest_fragment
        else bases
    )
