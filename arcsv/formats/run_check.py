"""Whether the files in a run's folder are whole, and belong together."""

import json
import logging
import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from arcsv.errors import ArcsvError
from arcsv.formats.loci.vcf import locus_name
from arcsv.formats.run_folder import SHARDS_NAME, SUMMARY_NAME, run_file
from arcsv.formats.table.files import TABLE_NAME
from arcsv.formats.table.rows import read_rows
from arcsv.formats.text import one_line
from arcsv.formats.vcf.records import read_vcf
from arcsv.formats.vcf.writing import VCF_NAME

_REMEDY = "Copy the run again, or repeat it"


class Origin(NamedTuple):
    """What a summary says of its run."""

    command: str
    samples: list[str]


def read_origin(folder: Path) -> Origin | None:
    """None for a folder without a summary, as the original ARC-SV leaves it."""
    path = run_file(folder, SUMMARY_NAME)
    if not path.exists():
        if (folder / SHARDS_NAME).exists():
            raise ArcsvError(f"the run in {folder} is unfinished. Repeat it with --resume.")
        return None
    try:
        stored = json.loads(path.read_bytes())
        return Origin(stored["command"], [sample["name"] for sample in stored.get("samples", ())])
    except (ValueError, KeyError, TypeError) as error:
        raise ArcsvError(f"{path} does not say which command made the run. {_REMEDY}.") from error


def check_run(folder: Path, *, strict: bool = False) -> None:
    """Refuse a folder whose files are cut, or are of different samples.

    Users remove rows from tables, so different loci get only a warning, unless `strict`.
    """
    if (origin := read_origin(folder)) is None:
        return
    table, vcf = run_file(folder, TABLE_NAME), run_file(folder, VCF_NAME)
    in_table = in_vcf = None
    if table.is_file():
        rows = read_rows(table)[1]
        if rows and rows[-1].surplus < 0:
            check_ending(table)
        check_samples(table, filter(None, (row.text("sample") for row in rows)), origin)
        in_table = {_plain(row.cells.get("id", "")) for row in rows}
    if vcf.is_file():
        check_ending(vcf)
        header, records = read_vcf(vcf)
        check_samples(vcf, header.samples, origin)
        in_vcf = {_plain(locus_name(record, 0)) for record in records}
    if in_table is not None and in_vcf is not None and (odd := in_table ^ in_vcf):
        problem = (
            f"{table} and {VCF_NAME} differ in {len(odd):,} of their loci, such as {min(odd)}, so "
            f"one was edited, cut short or taken from another run. {_REMEDY}"
        )
        if strict:
            raise ArcsvError(f"{problem} with --overwrite.")
        logging.getLogger(__name__).warning(f"{problem}, unless you edited it.")


def table_in(path: Path) -> Path:
    """The table itself, or that of a run which has been checked."""
    if not path.is_dir():
        return path
    check_run(path)
    return run_file(path, TABLE_NAME)


def check_samples(path: Path, samples: Iterable[str], origin: Origin) -> None:
    """That a file of the run holds no sample of another."""
    foreign = set(map(_plain, set(samples))) - set(map(_plain, origin.samples))
    if origin.samples and foreign:
        raise ArcsvError(
            f"{path} holds the sample {min(foreign)}, which the {SUMMARY_NAME} beside it lacks, so "
            f"they are of different runs. {_REMEDY}. If you renamed the sample, give the file "
            "in place of its folder."
        )


def check_ending(path: Path) -> None:
    """We end every line, so a file that stops within one was cut."""
    with path.open("rb") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - 1, 0))
        if file.read() != b"\n":
            raise ArcsvError(f"{path} is cut short. {_REMEDY}.")


def _plain(text: str) -> str:
    """As a cell of a table keeps it."""
    return one_line(text).strip()
