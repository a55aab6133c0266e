"""Calls for genome browsers and plots: coloured BED, BEDPE and Circos links."""

from collections.abc import Iterator
from pathlib import Path

from arcsv.formats.atomic import atomic_write
from arcsv.formats.cpx import Interval, changed_intervals
from arcsv.formats.text import as_cell
from arcsv.formats.vcf.sites import kept_base
from arcsv.formats.vcf.text import id_text, label_text
from arcsv.genome.blocks import MIN_INSERTED_BLOCK, blocks_of
from arcsv.genome.call import CallSet
from arcsv.genome.junction import Breakend, Side
from arcsv.genome.region import Region
from arcsv.genome.variant import Variant

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = {
    "DEL": "213,94,0",
    "DUP": "0,114,178",
    "INV": "0,158,115",
    "INS": "204,121,167",
    "BND": "0,0,0",
    "TRA": "0,0,0",
}
MAX_BED_SCORE = 1000


def write_bed(path: Path, calls: CallSet) -> None:
    """BED9: a row for each lost, gained or inverted stretch, insertion and breakend.

    Breakends are shown where no block does it: between contigs, at loose ends, without a path.
    """
    rank = {name: index for index, name in enumerate(calls.contigs)}
    rows = [(interval, call) for call in calls.calls for interval in _changes(call.variant)]
    rows.sort(key=lambda row: (rank.get(row[0].region.contig, len(rank)), row[0].region))
    with atomic_write(path) as file:
        print(f'track name="{_plain(calls.sample)}" itemRgb="On"', file=file)
        for (change, region), call in rows:
            name, score = (
                as_cell(f"{id_text(call.id)}:{change}"),
                min(call.quality or 0, MAX_BED_SCORE),
            )
            strand, span = "-" if change == "INV" else ".", (region.start, region.end)
            cells = region.contig, *span, name, score, strand, *span, COLOURS[change]
            print(*cells, sep="\t", file=file)


def write_bedpe(path: Path, calls: CallSet) -> None:
    """A row for each junction. `+` keeps what is left of a breakend, `-` what is right of it."""
    with atomic_write(path) as file:
        for call in calls.calls:
            for junction in call.variant.junctions:
                ends = sorted(junction.placed_ends)
                places = [x for r in map(_last_kept, ends) for x in (r.contig, r.start, r.end)]
                strands = ["+" if end.side is Side.LEFT else "-" for end in ends]
                if junction.single:  # as BEDPE writes an end that is not known
                    places, strands = [*places, ".", -1, -1], [*strands, "."]
                score = "." if call.quality is None else call.quality
                name, kind = as_cell(id_text(call.id)), call.sv_class
                print(*places, name, score, *strands, kind, sep="\t", file=file)


def write_circos(path: Path, calls: CallSet) -> None:
    """A link for each junction, coloured by what the junction would be alone."""
    with atomic_write(path) as file:
        for call in calls.calls:
            for junction in (j for j in call.variant.junctions if not j.single):
                places = [
                    f"{r.contig} {r.start + 1} {r.end}" for r in map(_last_kept, junction.ends)
                ]
                options = f"id={_plain(call.id)},color=({COLOURS[junction.kind]})"
                print(*places, options, file=file)


def _changes(variant: Variant) -> Iterator[Interval]:
    for junction in variant.junctions:
        if not variant.resolved or junction.kind in ("TRA", "BND"):
            yield from (Interval("BND", _last_kept(end)) for end in junction.placed_ends)
        elif junction.kind == "INS" or junction.inserted.length >= MIN_INSERTED_BLOCK:
            yield Interval("INS", _last_kept(junction.exit))
    if variant.resolved:
        yield from (Interval("BND", _last_kept(end)) for end in variant.loose_ends)
        yield from changed_intervals(blocks_of(variant))


def _last_kept(end: Breakend) -> Region:
    """The base next to the breakend, or all the bases that it may be."""
    return Region(end.contig, kept_base(end) - 1, kept_base(end)).padded(end.uncertainty)


def _plain(text: str) -> str:
    """Text without the quotes, brackets and separators of track lines and Circos options."""
    return label_text(text).replace("#", "%23")
