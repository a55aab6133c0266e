"""The files that the validation commands are given."""

import gzip
import zlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from arcsv.errors import ArcsvError
from arcsv.formats.loci.reading import read_loci, unique_ids
from arcsv.formats.run_folder import run_file
from arcsv.formats.table.files import TABLE_NAME, read_extra_columns
from arcsv.formats.table.rows import read_rows
from arcsv.formats.text import GZIP_MAGIC
from arcsv.genome.call import CallSet
from arcsv.reads import bgzf
from arcsv.reads.reference import Reference
from arcsv.validation.assembly import Assembly
from arcsv.validation.long_reads import LongReads
from arcsv.validation.truth import Truth


def read_calls(
    path: Path, reference: Reference, sample: str | None, ids: Sequence[str]
) -> tuple[CallSet, dict[str, list[str]]]:
    """One sample's calls, or those of them with the given ids, and a table's further columns."""
    samples = {calls.sample: calls for calls in read_loci(path, reference, reference.lengths)}
    if sample not in samples and (sample is not None or len(samples) > 1):
        raise ArcsvError(f"{path} holds calls of {', '.join(samples)}. Pick one with --sample.")
    calls = samples[sample or next(iter(samples))]
    if ids:
        if missing := set(ids) - {call.id for call in calls.calls}:
            raise ArcsvError(f"{path} has no usable call {min(missing)}. Check its `id` column.")
        calls = replace(calls, calls=tuple(c for c in calls.calls if c.id in ids), unusable=())
    return calls, _own_columns(run_file(path, TABLE_NAME) if path.is_dir() else path, calls)


def _own_columns(path: Path, calls: CallSet) -> dict[str, list[str]]:
    """What the user has added to a table, for these calls."""
    try:
        columns = read_extra_columns(path)
    except ArcsvError:
        return {}  # not a table
    _, rows = read_rows(path)
    rows = [row for row in rows if row.cells.get("sample") == calls.sample] or rows
    ids = unique_ids([row.cells.get("id", "") for row in rows])
    cells = {name: row.cells for name, row in zip(ids, rows, strict=True)}
    return {c: [cells.get(call.id, {}).get(c, "") for call in calls.calls] for c in columns}


def open_truth(paths: Sequence[Path], reference: Reference) -> Truth:
    assembled = {_is_fasta(path) for path in paths}
    if len(assembled) > 1:
        raise ArcsvError(
            f"{', '.join(map(str, paths))} mix an assembly and reads. Use each in turn."
        )
    return Assembly(paths) if True in assembled else LongReads(paths, reference)


def _is_fasta(path: Path) -> bool:
    with path.open("rb") as file:
        if file.seekable():
            bgzf.check_whole(file, path)
        head = file.peek(16)
        try:
            head = gzip.GzipFile(fileobj=file).read(16) if head.startswith(GZIP_MAGIC) else head
        except (EOFError, zlib.error, gzip.BadGzipFile):
            head = b""
    if not head.lstrip().startswith((b">", b"BAM\1", b"CRAM")):
        raise ArcsvError(
            f"{path} is not a FASTA, BAM or CRAM file. Give an assembly, or long reads that are "
            "aligned to the reference, sorted and indexed."
        )
    return head.lstrip().startswith(b">")
