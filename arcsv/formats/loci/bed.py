"""The loci of a BED file with a type column."""

import logging
from collections.abc import Container
from pathlib import Path

from arcsv.errors import ArcsvError
from arcsv.formats.bed import headed_rows, region_of
from arcsv.formats.loci.alleles import plain_bases
from arcsv.formats.loci.bed_columns import Columns, cell_at, choose_columns, is_bases
from arcsv.formats.loci.simple import simple_type, simple_variant
from arcsv.formats.text import from_cell, read_lines, whole_number
from arcsv.genome.blocks import UNKNOWN_INSERTION
from arcsv.genome.call import Call, UnusableLocus
from arcsv.genome.junction import Insertion
from arcsv.genome.region import Region
from arcsv.genome.variant import Variant


def read_bed_loci(path: Path, contigs: Container[str] = ()) -> list[Call | UnusableLocus]:
    """After contig, start and end come a type and, in any order, an id and what is inserted."""
    rows = list(headed_rows(read_lines(path), contigs))
    if any(_is_bedpe(cells) for _, cells, _ in rows):
        raise ArcsvError(f"{path} is BEDPE, which is not read. Give the calls as a VCF or a table.")
    try:
        columns = choose_columns([cells for _, cells, _ in rows], rows[0][2] if rows else [])
    except ArcsvError as error:
        raise ArcsvError(
            f"{path}: {error}. Name the columns in a first line such as "
            "`#chrom start end id type length`."
        ) from error
    loci = [_locus(number, cells, columns) for number, cells, _ in rows]
    unusable = [locus for locus in loci if isinstance(locus, UnusableLocus)]
    if not loci:
        logging.getLogger(__name__).warning(f"{path} is empty.")
    elif len(unusable) == len(loci):
        raise ArcsvError(
            f"{path} holds no loci. Read as BED, {unusable[0].reason}. "
            "Give a table of arcsv, a VCF, or a BED whose rows are like `chr1 100 900 DEL`."
        )
    return loci


def _is_bedpe(cells: list[str]) -> bool:
    """Read as BED, its first end would pass for the whole variant."""
    return len(cells) >= 6 and cells[3] == cells[0] and all(map(str.isdecimal, cells[4:6]))


def _locus(number: int, cells: list[str], columns: Columns) -> Call | UnusableLocus:
    name, region = from_cell(cell_at(cells, columns.id)), Region(cells[0], 0, 0)
    try:
        region = region_of(cells)
        kind = simple_type(cell_at(cells, columns.type))
        if kind is None:
            place = "no column says" if columns.type is None else "its type is none of"
            raise ArcsvError(f"{place} DEL, DUP, INV or INS")
        if kind != "INS":
            return Call(name, simple_variant(kind, region))
        given = [cell for column in columns.inserted if (cell := cell_at(cells, column))]
        return Call(name, _insertion(region, given))
    except ArcsvError as error:
        return UnusableLocus(name, region.contig, region.start, f"line {number}: {error}")


def _insertion(region: Region, given: list[str]) -> Variant:
    """An insertion somewhere in the region; after it, if that is one base."""
    inserted = UNKNOWN_INSERTION
    lengths = [cell for cell in given if not simple_type(cell)]
    if bases := next(filter(is_bases, given), None):
        inserted = Insertion(plain_bases(bases))
    elif lengths and (length := whole_number(lengths[0], "the length")):
        inserted = Insertion(gap=abs(length))
    within = region.length // 2
    place = Region(region.contig, region.end - within, region.end - within)
    return simple_variant("INS", place, (within, within), inserted)
