"""Which of a BED file's further columns hold the type, the id and what is inserted.

It is decided once for the file: one cell cannot show whether `17` is an id or a length.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from arcsv.errors import ArcsvError
from arcsv.formats.bed import region_of
from arcsv.formats.loci.alleles import BASES
from arcsv.formats.loci.simple import simple_type
from arcsv.formats.text import whole_number
from arcsv.genome.scales import BREAKPOINT

NAME, SCORE, STRAND = 3, 4, 5  # BED's own columns, counted from 0
MAX_COLUMNS = 100  # that are looked at; any further ones are samples or annotations
MIN_AGREEMENT = 0.9  # of a column's rows with a meaning, so that one bad row costs only itself

_MISSING = ("", ".", "NA", "NAN", "N/A", "#N/A", "<NA>", "NONE", "NULL")
_TYPE_HEADING = re.compile(r"(?i)(sv|variant|var)?[_ .]?(type|class)|kind")
_ID_HEADING = re.compile(r"(?i)(sv|variant|var|locus)?[_ .]?(id|name)")
_INSERTED_HEADING = re.compile(r"(?i).*(len|size|seq|bases).*|alt")

Rows = Sequence[list[str]]


class Columns(NamedTuple):
    type: int | None
    id: int | None
    inserted: tuple[int, ...]  # an insertion's length, its bases, or both


def choose_columns(rows: Rows, headings: Sequence[str]) -> Columns:
    """By the headings if they name the type. Raises ArcsvError if the cells leave a doubt."""

    def headed(pattern: re.Pattern[str]) -> list[int]:
        return [n for n, heading in enumerate(headings) if n >= NAME and pattern.fullmatch(heading)]

    free = [*range(NAME, min(max(map(len, rows), default=0), MAX_COLUMNS))]
    type_ = _type_column(rows, headed(_TYPE_HEADING)) or _type_column(rows, free)
    if type_ in headed(_TYPE_HEADING):
        free = free[max(len(headings) - NAME, 0) :]  # a heading says what its column is not, too
    strands = [n for n in free if {*_cells(rows, n)} <= {"+", "-"}]
    scored = STRAND in strands and any(len(row) > STRAND and row[STRAND] for row in rows)
    free = [n for n in free if n not in (type_, *strands) and not (scored and n == SCORE)]
    named = headed(_ID_HEADING)
    inserted = headed(_INSERTED_HEADING) or _inserted_columns(
        rows, [n for n in free if n not in (NAME, *named)], type_
    )
    ids = named or [n for n in free if n not in inserted and (n == NAME or _identifies(rows, n))]
    return Columns(type_, next((n for n in ids if n != type_), None), tuple(inserted))


def cell_at(cells: list[str], column: int | None) -> str:
    """Empty where the value is missing, however that is written."""
    cell = cells[column] if column is not None and column < len(cells) else ""
    return "" if cell[:9].upper() in _MISSING else cell


def is_bases(cell: str) -> bool:
    return len(cell) >= BREAKPOINT and bool(BASES.fullmatch(cell.upper()))


def _cells(rows: Rows, column: int) -> list[str]:
    return [cell for row in rows if (cell := cell_at(row, column))]


def _number(cell: str) -> int | None:
    try:
        return whole_number(cell, "it")
    except ArcsvError:
        return None


def _type_column(rows: Rows, columns: Sequence[int]) -> int | None:
    """The one in which most cells are types. A name such as `loss` may look like one too."""
    kinds = {n: [simple_type(cell_at(row, n)) for row in rows] for n in columns}
    counts = {n: sum(map(bool, named)) for n, named in kinds.items()}
    best = [n for n in columns if counts[n] == max(counts.values()) > 0]
    if rival := next((n for n in best if kinds[n] != kinds[best[0]]), None):
        raise ArcsvError(
            f"columns {best[0] + 1} and {rival + 1} could both be the type, and differ"
        )
    return min(best, key=lambda n: (len({*_cells(rows, n)}), -n), default=None)


def _inserted_columns(rows: Rows, columns: Sequence[int], type_: int | None) -> list[int]:
    """Those that hold bases, or numbers that fit each row's length as far as the row gives it."""
    typed = [(row, kind) for row in rows if (kind := simple_type(cell_at(row, type_)))]
    fitting, proven = [], []
    for column in columns:
        cells = [(cell, row, kind) for row, kind in typed if (cell := cell_at(row, column))]
        fits = [_fits(*each) for each in cells]
        if fits and sum(fits) >= MIN_AGREEMENT * len(fits):
            fitting.append(column)
            proven += [column] * any(kind != "INS" and _number(c) for c, _, kind in cells)
    spelled = [n for n in fitting if any(map(is_bases, _cells(rows, n)))]
    inserts = [row for row, kind in typed if kind == "INS"]
    numeric = [n for n in fitting if n not in spelled and any(map(_number, _cells(rows, n)))]
    lengths = [n for n in numeric if n in proven] or numeric
    if not spelled and len({tuple(map(_number, _cells(inserts, n))) for n in lengths}) > 1:
        first, second, *_ = (n + 1 for n in lengths)
        raise ArcsvError(f"columns {first} and {second} could both be an insertion's length")
    return spelled + lengths[:1]


def _fits(cell: str, row: list[str], kind: str) -> bool:
    if (number := _number(cell)) is None:
        return (
            is_bases(cell)
            or cell.startswith("<")
            or (kind != "INS" and bool(BASES.fullmatch(cell)))
        )
    if kind == "INS" or not number:
        return not 0 < abs(number) < BREAKPOINT
    try:
        return abs(abs(number) - region_of(row).length) <= 1  # some count both ends
    except ArcsvError:
        return True


def _identifies(rows: Rows, column: int) -> bool:
    """Text, or whole numbers that never repeat."""
    cells = _cells(rows, column)
    if all(re.fullmatch(r"[-+\d.,eE]+", cell) for cell in cells):
        return all(map(str.isdecimal, cells)) and 0 < len({*cells}) == len(cells)
    return True
