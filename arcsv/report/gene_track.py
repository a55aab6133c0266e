"""Genes in the picture: over the reference's blocks, and under each haplotype's."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from arcsv.annotation.genes import Gene, Genes, gene_of
from arcsv.annotation.terms import split_consequence
from arcsv.formats.genes.transcript import Transcript
from arcsv.formats.text import one_line
from arcsv.genome.region import Region, merge_regions
from arcsv.report.colours import AFFECTED_GENE, FAINT_INK
from arcsv.report.scene import Scene

# Heights are in inches, and widths in shares of the track.
LANE, EXON_HEIGHT = 0.22, 0.075
MAX_LANES, MAX_GENES = 3, 30
MAX_BYSTANDERS = 10  # unaffected genes beside an event; more would distract from the affected
NAME_CHARACTER, THINNEST_EXON, ARROW_SPACING = 0.0105, 0.0015, 0.035
MAX_NAME = 20  # characters
NUDGES = (0, -0.3, 0.3, -0.7, 0.7)  # of a name's width, so that both parts of a fusion are named

Extent = tuple[float, float]


class DrawnGene(NamedTuple):
    name: str
    span: Region
    exons: list[Region]  # of all its transcripts
    reverse: bool
    affected: bool
    lane: int = 0


class Placed(NamedTuple):
    """A stretch of the reference in a row of the picture."""

    region: Region
    extent: Extent  # where its start and its end are; the other way round if it is inverted

    def at(self, position: int) -> float:
        share = min(max((position - self.region.start) / self.region.length, 0), 1)
        return self.extent[0] + share * (self.extent[1] - self.extent[0])


class GeneTrack(NamedTuple):
    genes: Sequence[DrawnGene] = ()
    left_out: int = 0  # for want of room

    @classmethod
    def of(cls, genes: Genes, scene: Scene) -> "GeneTrack":
        """Affected genes come first, those at a breakpoint before others, and then long ones."""
        transcripts: dict[Gene, list[Transcript]] = {}
        for transcript in genes.overlapping(*scene.axis.windows):
            transcripts.setdefault(gene_of(transcript), []).append(transcript)
        affected = {split_consequence(t)[0] for call in scene.calls for t in call.consequences}
        ends = {end[:2] for call in scene.calls for end in call.variant.ends}
        waiting = sorted(
            (_model(each, gene.name in affected) for gene, each in transcripts.items()),
            key=lambda g: (not g.affected, not any(g.span.holds(*e) for e in ends), -g.span.length),
        )
        lanes: list[list[Extent]] = [[] for _ in range(MAX_LANES)]
        drawn: list[DrawnGene] = []
        crowded = scene.calls and sum(not gene.affected for gene in waiting) > MAX_BYSTANDERS
        for gene in waiting:
            if crowded and not gene.affected and not any(gene.span.holds(*end) for end in ends):
                continue
            extent = scene.axis.extent(gene.span)
            label = _label_extent(gene, extent)
            room = min(extent[0], label[0]), max(extent[1], label[1])
            lane = next((n for n, taken in enumerate(lanes) if _is_free(taken, room)), None)
            if lane is not None and len(drawn) < MAX_GENES:
                lanes[lane].append(room)
                drawn.append(gene._replace(lane=lane))
        return cls(drawn, len(waiting) - len(drawn))

    @property
    def height(self) -> float:
        return LANE * max((gene.lane + 1 for gene in self.genes), default=0)

    def draw(self, axes: Axes, row: Sequence[Placed], top: float, *, marked: bool) -> None:
        """Each part of a gene where its block lies. If `marked`, affected genes stand out."""
        names: list[list[Extent]] = [[] for _ in range(MAX_LANES)]
        for gene in self.genes:
            colour = AFFECTED_GENE if gene.affected and marked else FAINT_INK
            y = top + LANE * gene.lane + 0.06
            parts = [part for part in row if part.region.length and gene.span.overlaps(part.region)]
            for placed in parts:
                _draw_part(axes, gene, placed, y, colour)
            for extent in sorted(_unbroken(gene, parts), key=lambda ends: ends[0] - ends[1]):
                left, right = _label_extent(gene, extent)
                moved = ((left + x * (right - left), right + x * (right - left)) for x in NUDGES)
                if label := next(
                    (place for place in moved if _is_free(names[gene.lane], place)), None
                ):
                    names[gene.lane].append(label)
                    style = {"ha": "center", "va": "top", "style": "italic", "color": colour}
                    axes.text(sum(label) / 2, y + 0.05, gene.name, style, size=6.5)


def _draw_part(axes: Axes, gene: DrawnGene, placed: Placed, y: float, colour: str) -> None:
    start, end = placed.at(gene.span.start), placed.at(gene.span.end)
    axes.plot((start, end), (y, y), color=colour, lw=0.6, solid_capstyle="butt")
    for left, right in _exon_extents(gene, placed):
        corner = left, y - EXON_HEIGHT / 2
        axes.add_artist(Rectangle(corner, right - left, EXON_HEIGHT, fc=colour, lw=0))
    count = round(abs(end - start) / ARROW_SPACING)
    heads = [start + (end - start) * (n + 0.5) / count for n in range(count)]
    marker = "4" if (end > start) != gene.reverse else "3"  # matplotlib's > and <
    axes.plot(heads, [y] * count, ls="", marker=marker, ms=4.5, mew=0.5, color=colour)


def _unbroken(gene: DrawnGene, parts: Sequence[Placed]) -> list[Extent]:
    """The stretches of a row in which the gene runs on without a junction. Each gets its name."""
    extents: list[Extent] = []
    leaves = None
    for placed in parts:
        left, right = sorted((placed.at(gene.span.start), placed.at(gene.span.end)))
        inverted = placed.extent[0] > placed.extent[1]
        first, last = (placed.region.start, placed.region.end)[:: -1 if inverted else 1]
        runs_on = leaves == (first, inverted) and abs(left - extents[-1][1]) < THINNEST_EXON
        extents.append((extents.pop()[0] if runs_on else left, right))
        leaves = last, inverted
    return extents


def _model(transcripts: Sequence[Transcript], affected: bool) -> DrawnGene:
    first = transcripts[0]
    exons = merge_regions(Region(first.contig, *exon) for t in transcripts for exon in t.exons)
    span = Region(first.contig, exons[0].start, exons[-1].end)
    return DrawnGene(one_line(first.gene)[:MAX_NAME], span, exons, first.reverse, affected)


def _exon_extents(gene: DrawnGene, placed: Placed) -> Iterator[Extent]:
    for exon in gene.exons:
        if exon.overlaps(placed.region):
            left, right = sorted((placed.at(exon.start), placed.at(exon.end)))
            yield left, max(right, left + THINNEST_EXON)


def _label_extent(gene: DrawnGene, extent: Extent) -> Extent:
    half = NAME_CHARACTER * (len(gene.name) + 1) / 2
    return sum(extent) / 2 - half, sum(extent) / 2 + half


def _is_free(taken: Sequence[Extent], extent: Extent) -> bool:
    return all(right <= extent[0] or extent[1] <= left for left, right in taken)
