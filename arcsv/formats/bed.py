"""BED files of regions."""

import logging
import re
from collections.abc import Container, Iterable, Iterator, Mapping
from pathlib import Path

from arcsv.errors import ArcsvError
from arcsv.formats.atomic import atomic_write
from arcsv.formats.text import (
    is_blank,
    one_line,
    read_lines,
    separator_of,
    split_cells,
    whole_number,
)
from arcsv.genome.region import Region, match_contig, parse_region

_NO_DATA = re.compile(r'[\s"]*(#|(track|browser)\s)')
_HEADINGS = (
    re.compile(r"(?i)chr(om(osome)?)?|contig|seqnames?|genoName"),
    re.compile(r"(?i)(chrom_?|geno|tx)?start|begin"),
    re.compile(r"(?i)(chrom_?|geno|tx)?end|stop"),
)


def bed_rows(path: Path, contigs: Container[str] = ()) -> Iterator[tuple[int, list[str]]]:
    """Line numbers and cells. Under a row of headings, contig, start and end are put first.

    A row that starts with # is a comment, unless it is on one of the `contigs`.
    """
    return ((number, cells) for number, cells, _ in headed_rows(read_lines(path), contigs))


def headed_rows(
    lines: Iterable[tuple[int, str]], contigs: Container[str]
) -> Iterator[tuple[int, list[str], list[str]]]:
    """As `bed_rows`, each with the headings above it, in the same order, if there are any."""
    order: list[int] = []
    headings: list[str] = []

    def ordered(cells: list[str]) -> list[str]:
        first = [cells[i] for i in order if i < len(cells)]
        return first + [cell for i, cell in enumerate(cells) if i not in order]

    for number, line in lines:
        if is_blank(line):
            continue
        comment = _NO_DATA.match(line) and line.split(maxsplit=1)[0].strip('"') not in contigs
        line = line.lstrip("# ") if comment else line
        cells = split_cells(line, separator_of(line))
        if len(cells) < len(_HEADINGS):  # tabs and spaces in one row
            cells = split_cells(line, " ")
        headed = [i for name in _HEADINGS for i, cell in enumerate(cells) if name.fullmatch(cell)]
        # A comment may be a sentence that happens to hold those words.
        if len(headed) == len(_HEADINGS) and (not comment or "\t" in line or headed == [0, 1, 2]):
            order = headed
            headings = ordered(cells)
        elif not comment:
            yield number, ordered(cells) if order else _without_bin(cells), headings


def _without_bin(cells: list[str]) -> list[str]:
    """The tables that UCSC offers for download have no headings, and start with an index's bin."""
    binned = len(cells) > len(_HEADINGS) and cells[0].isdecimal() and cells[1].startswith("chr")
    return cells[1:] if binned else cells


def region_of(cells: list[str]) -> Region:
    if len(cells) < len(_HEADINGS):
        raise ArcsvError("a contig, a start and an end are needed")
    start, end = whole_number(cells[1], "the start"), whole_number(cells[2], "the end")
    if not 0 <= start <= end:
        raise ArcsvError(f"the start, {start}, is negative or lies after the end, {end}")
    return Region(cells[0], start, end)


class RegionList:
    """A BED file, in which a row may also be a contig's name, or a region such as chr1:1-500."""

    def __init__(self, path: Path) -> None:
        self._path, self._lines = path, list(read_lines(path))

    def regions(self, lengths: Mapping[str, int]) -> list[Region]:
        """Those on known contigs, in the file's order, named and cut to fit `lengths`."""
        regions, outside, placed = [], [], set[str]()
        for number, cells, _ in headed_rows(self._lines, lengths):
            alone = not any(cells[1:])
            if alone and cells[0] in placed:  # as where a file was cut short
                raise self._not_bed(number, f"{cells[0]} has coordinates above, but none here")
            placed.update([] if alone else cells[:1])
            try:
                region = _named_region(cells[0], lengths) if alone else region_of(cells)
            except ArcsvError as error:
                raise self._not_bed(number, str(error).rstrip(".")) from error
            contig = match_contig(region.contig, lengths)
            if contig is None or region.start >= lengths[contig]:
                outside.append(number)
            else:
                regions.append(Region(contig, region.start, min(region.end, lengths[contig])))
        if outside and not (regions or placed):
            raise self._not_bed(outside[0], "it names no contig of the sample")
        if not (outside or regions):
            logging.getLogger(__name__).warning(f"{self._path} lists no region.")
        if outside:
            logging.getLogger(__name__).warning(
                f"{self._path}: {len(outside)} of {len(outside) + len(regions)} regions are "
                f"ignored, as they lie on no contig of the sample (the first on line {outside[0]})."
                " Check the build."
            )
        return regions

    def _not_bed(self, line: int, cause: str) -> ArcsvError:
        return ArcsvError(
            f"{self._path}, line {line}: {cause}. Write BED rows as contig, start, end."
        )


def _named_region(text: str, lengths: Mapping[str, int]) -> Region:
    """An empty one if the sample lacks its contig, as it does for many in a published list."""
    known = match_contig(text, lengths) or match_contig(text.rpartition(":")[0], lengths)
    return parse_region(text, lengths) if known else Region(text, 0, 0)


def write_regions(path: Path, rows: Iterable[tuple[Region, str]]) -> None:
    """Regions with a name or a reason each."""
    with atomic_write(path) as file:
        for region, name in rows:
            print(region.contig, region.start, region.end, one_line(name), sep="\t", file=file)
