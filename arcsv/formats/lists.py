"""The user's lists of genes and of regions, each entry with whatever else its row says."""

import logging
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from arcsv.errors import ArcsvError
from arcsv.formats.bed import headed_rows, region_of
from arcsv.formats.text import from_cell, is_blank, read_lines, split_cells
from arcsv.genome.region import Region
from arcsv.wording import counted

TITLE_LINES = 100  # in which the headings must have come
BED_COLUMNS = ("name", "score")  # after the first three; the later ones say how to draw a region

_SYMBOL = re.compile(r"((gene|hgnc|approved)_?)?symbols?|genes?(_?names?)?")
_LOCATION = re.compile(r"(genomic_)?location|region|coordinates")
_NAME = re.compile(r"(isca_)?id|name|gene_symbol")
_PLACE = re.compile(r"(.+):\s*([\d,]+)\s*-\s*([\d,]+)")
_BUILD = re.compile(r"reported on (GRCh3[78])")  # ClinGen's title
_UNWANTED = re.compile(r".*pmid\d*")  # ClinGen has twelve such columns
_WORD = re.compile(r'[^\s,;"]+')
_RULE = re.compile(r'[+",\t ]+')  # around the headings of ClinGen's CSV


class Entry(NamedTuple):
    name: str
    values: dict[str, str]  # by column
    region: Region | None = None


class UserList(NamedTuple):
    entries: list[Entry]
    build: str = ""  # if the file says which its positions are on

    @property
    def columns(self) -> list[str]:
        """Those in which some entry has a value."""
        filled = {column for entry in self.entries for column, text in entry.values.items() if text}
        return list(dict.fromkeys(c for e in self.entries for c in e.values if c in filled))


def column_name(heading: str) -> str:
    """Such that it can be part of a key in a VCF."""
    return re.sub(r"[^a-z0-9]+", "_", heading.lower()).strip("_")


def read_gene_list(path: Path) -> UserList:
    """A table with a column of gene symbols, or nothing but symbols."""
    lines = _lines(path)
    if table := _headed(path, lines, _SYMBOL):
        entries = [Entry(key, values) for _, key, values in table if key]
    else:
        rows = [_WORD.findall(x) for _, x in lines if not _is_comment(x)]
        if len(rows) > 1 and any(row[1:] for row in rows):
            raise ArcsvError(
                f"{path} has several columns or words in a row, and none is headed `gene` or "
                "`Gene Symbol`. Add that heading, or give one symbol on each line."
            )
        entries = [Entry(from_cell(name), {}) for row in rows for name in row]
    if not entries:
        raise ArcsvError(f"{path} lists no genes. Give one symbol on each line.")
    return UserList(entries)


def read_region_list(path: Path) -> UserList:
    """A BED file, or a table with a column of places such as chr1:1001-2000, as ClinGen's is."""
    lines = _lines(path)
    table = _headed(path, lines, _LOCATION)
    placed = table and any(_PLACE.fullmatch(place) for _, place, _ in table)
    entries = _placed_entries(path, table) if placed else list(_bed_entries(path, lines))
    if not entries:
        raise ArcsvError(f"{path} lists no regions. Give a BED file or ClinGen's table.")
    builds = (_BUILD.search(line) for _, line in lines[:TITLE_LINES])
    return UserList(entries, next((found[1] for found in builds if found), ""))


_Row = tuple[int, str, dict[str, str]]  # its line, its cell in the key column, and its other cells


def _lines(path: Path) -> list[tuple[int, str]]:
    return [(n, x) for n, x in read_lines(path) if not is_blank(x) and not _RULE.fullmatch(x)]


def _is_comment(line: str) -> bool:
    return line.lstrip('" ').startswith("#")


def _take_name(values: dict[str, str]) -> str:
    """Removes the column that names an entry: its id or its name, or else the first."""
    column = next(filter(_NAME.fullmatch, values), next(iter(values), ""))
    return values.pop(column, "")


def _headed(path: Path, lines: Sequence[tuple[int, str]], key: re.Pattern[str]) -> list[_Row]:
    """The rows under the first line that has the key among its headings, which may be a comment."""
    for index, (_, line) in enumerate(islice(lines, TITLE_LINES)):
        # A heading may have spaces in it, and a comment may be a sentence about genes.
        separator = "\t" if "\t" in line else max(",;", key=line.count)
        headings = list(map(column_name, split_cells(line, separator)))
        column = next(filter(key.fullmatch, headings), None)
        if column is None or (len(headings) == 1 and _is_comment(line)):
            continue
        wanted = [h for h in headings if h not in ("", column) and not _UNWANTED.fullmatch(h)]
        rows = []
        for number, text in lines[index + 1 :]:
            if text.count('"') % 2 and re.search(rf'(^|{separator})"', text):
                raise ArcsvError(f"{path}, line {number} ends within quotes. Join it to the next.")
            if not _is_comment(text) and text != line:
                cells = dict(
                    zip(headings, map(from_cell, split_cells(text, separator)), strict=False)
                )
                rows.append((number, cells.get(column, ""), {h: cells.get(h, "") for h in wanted}))
        return rows
    return []


def _placed_entries(path: Path, table: Sequence[_Row]) -> list[Entry]:
    """A place is counted from 1."""
    entries, unplaced = [], []
    for number, place, values in table:
        if parts := _PLACE.fullmatch(place):
            _, start, end = _region(path, number, list(parts.groups()))
            name = _take_name(values)
            entries.append(Entry(name or place, values, Region(parts[1], max(start - 1, 0), end)))
        else:
            unplaced.append(number)
    if unplaced:
        logging.getLogger(__name__).warning(
            f"{path}: leaving out {counted(len(unplaced), 'row')} without a place, "
            f"the first on line {unplaced[0]}."
        )
    return entries


def _bed_entries(path: Path, lines: Sequence[tuple[int, str]]) -> Iterator[Entry]:
    for number, cells, headings in headed_rows(lines, ()):
        region = Region(*_region(path, number, cells))
        columns = list(map(column_name, headings[3:])) or BED_COLUMNS
        values = dict(zip(columns, map(from_cell, cells[3:]), strict=False))
        values.pop("", None)
        name = _take_name(values)
        yield Entry(name if name not in ("", ".") else str(region), values, region)


def _region(path: Path, line: int, cells: list[str]) -> tuple[str, int, int]:
    try:
        region = region_of(cells)
    except ArcsvError as error:
        raise ArcsvError(
            f"{path}, line {line}: {error}. Give a BED file or ClinGen's table."
        ) from error
    return region.contig, region.start, region.end
