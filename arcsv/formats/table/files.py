"""`arcsv_out.tab`: one row for each event."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import TextIO

from arcsv.errors import ArcsvError
from arcsv.formats.atomic import atomic_write
from arcsv.formats.table.cells import (
    COLUMNS,
    FORMAT_VERSION,
    LIST_COLUMN,
    MISSING,
    Cells,
    call_cells,
    is_list_column,
    table_columns,
    unusable_cells,
)
from arcsv.formats.table.rows import Row, parse_row, read_rows
from arcsv.formats.text import as_cell
from arcsv.genome.call import Call, CallSet, UnusableLocus
from arcsv.genome.variant import Variant

TABLE_NAME = "arcsv_out.tab"


def write_table(
    path: Path, calls: CallSet, extra: Mapping[str, Sequence[str]] = MappingProxyType({})
) -> None:
    """The calls in their order, then unusable loci. `extra` adds columns, a value for each call."""
    write_rows(path, table_columns([*_list_columns(calls.calls), *extra]), _rows(calls, extra))


def write_samples(path: Path, samples: Sequence[CallSet]) -> None:
    """One sample's rows after another's."""
    write_rows(path, *_joint_table(samples))


def table_text(samples: Sequence[CallSet]) -> str:
    """What `write_samples` writes."""
    _print_rows(text := io.StringIO(), *_joint_table(samples))
    return text.getvalue()


def _joint_table(samples: Sequence[CallSet]) -> tuple[list[str], Iterator[Mapping[str, object]]]:
    columns = table_columns(_list_columns(call for sample in samples for call in sample.calls))
    known: dict[Variant, Cells] | None = {} if samples[1:] else None
    return columns, (row for sample in samples for row in _rows(sample, {}, known))


def rewrite_table(source: Path, calls: Iterable[Call], path: Path) -> None:
    """With new calls for those of `read_table`. Rows keep their order, sample and added cells."""
    revise_table(source, lambda _: list(calls), path)


def revise_table(
    source: Path,
    revise: Callable[[list[tuple[str, Call]]], Sequence[Call | None]],
    path: Path,
    *,
    keep_unusable: bool = True,
) -> None:
    """`revise` gets each row's sample and call, and gives its new call, or None to drop the row."""
    columns, rows = read_rows(source)
    sample = sample_of(source, rows)
    loci = [(row.cells.get("sample") or sample, checked_row(row)) for row in rows]
    calls = revise([(name, locus) for name, locus in loci if isinstance(locus, Call)])

    def revised_rows() -> Iterator[Mapping[str, object]]:
        remaining = iter(calls)
        for row, (name, _) in zip(rows, loci, strict=True):
            call = None if row.unusable else next(remaining)
            if call or (row.unusable and keep_unusable):
                shared = {"sample": name, "format_version": FORMAT_VERSION}
                yield {**row.cells, **(call_cells(call) if call else {}), **shared}

    write_rows(path, table_columns([*columns, *_list_columns(filter(None, calls))]), revised_rows())


def _list_columns(calls: Iterable[Call]) -> Iterator[str]:
    return (LIST_COLUMN + column for call in calls for column, _ in call.listed)


def _rows(
    calls: CallSet, extra: Mapping[str, Sequence[str]], known: dict[Variant, Cells] | None = None
) -> list[Mapping[str, object]]:
    rows = [call_cells(call, known) for call in calls.calls]
    for column, values in extra.items():
        for row, value in zip(rows, values, strict=True):
            row[column] = value
    rows += map(unusable_cells, calls.unusable)
    shared = {"sample": calls.sample, "format_version": FORMAT_VERSION}
    return [row | shared for row in rows]


def write_rows(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> None:
    with atomic_write(path) as file:
        _print_rows(file, columns, rows)


def _print_rows(file: TextIO, columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> None:
    writer = csv.writer(file, delimiter="\t", lineterminator="\n")
    writer.writerow(map(as_cell, columns))
    for row in rows:
        cells = map(row.get, columns)
        writer.writerow([MISSING if v is None or v == "" else _cell(v) for v in cells])


def _cell(value: object) -> object:
    return value if isinstance(value, int) else as_cell(str(value))


def read_table(path: Path) -> CallSet:
    """Our table, the original ARC-SV's, or one with only its five defining columns.

    A table does not hold the lengths of contigs, so `contigs` is empty.
    """
    _, rows = read_rows(path)
    loci = list(map(checked_row, rows))
    calls = tuple(locus for locus in loci if isinstance(locus, Call))
    unusable = tuple(locus for locus in loci if isinstance(locus, UnusableLocus))
    return CallSet(sample_of(path, rows), {}, calls, unusable)


def read_extra_columns(path: Path) -> dict[str, list[str]]:
    """The columns that are not ours, as `write_table` takes them: a value for each call."""
    columns, rows = read_rows(path)
    return {
        column: [row.cells.get(column, MISSING) for row in rows if not row.unusable]
        for column in columns
        if column not in COLUMNS and not is_list_column(column)
    }


def checked_row(row: Row) -> Call | UnusableLocus:
    try:
        return parse_row(row)
    except ArcsvError as error:
        raise ArcsvError(f"{row.place}: {error}. Correct the row or remove it.") from error


def sample_of(path: Path, rows: Iterable[Row]) -> str:
    """As the rows name it, or else after the file or the run's folder."""
    named = dict.fromkeys(row.cells["sample"] for row in rows if row.cells.get("sample"))
    return "+".join(named) or sample_from_name(path)


def sample_from_name(path: Path) -> str:
    stem = Path(path.name.removesuffix(".gz")).stem
    return path.absolute().parent.name or stem if stem == Path(TABLE_NAME).stem else stem
