"""The functions of the public API. `arcsv` exports them."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from arcsv.errors import raise_if_any
from arcsv.execution.job import Inputs
from arcsv.execution.runner import Resources
from arcsv.formats.run_check import table_in
from arcsv.formats.table import files as table
from arcsv.genome.call import Call
from arcsv.pipeline.call import run_call
from arcsv.pipeline.fingerprint import fingerprint_of
from arcsv.pipeline.request import Request, prepare
from arcsv.pipeline.resume import Destination, run_into
from arcsv.pipeline.warning_log import recorded_warnings

PathLike = str | os.PathLike[str]


def call(
    alignments: PathLike | Sequence[PathLike],
    reference: PathLike,
    *,
    regions: str | Sequence[str] | None = (),
    exclude: PathLike | None = None,
    sample: str | None = None,
    sex: str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    output: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
    panel: PathLike | None = None,
) -> list[Call]:
    """Call one sample as `arcsv call` does, filtered calls included.

    Files are written only if `output` names a folder. Bad input raises `ArcsvError`.
    """
    paths = [alignments] if isinstance(alignments, str | os.PathLike) else alignments
    mistakes = {
        "alignments is empty. Give a BAM or CRAM file.": not paths,
        f"sex is {sex!r}. Give 'male', 'female' or None.": sex not in ("male", "female", None),
        f"jobs is {jobs}. Give 1 or more.": jobs < 1,
        "there is nothing to resume without output. Give the folder.": resume and output is None,
    }
    raise_if_any([message for message, made in mistakes.items() if made])
    request = Request(
        Inputs(
            tuple(map(Path, paths)), Path(reference), sample, None if panel is None else Path(panel)
        ),
        regions=[regions] if isinstance(regions, str) else regions or (),
        exclude=None if exclude is None else Path(exclude),
        sex=sex,
    )
    with recorded_warnings() as warnings:
        prepared, resources = prepare(request), Resources(jobs, scheduler=scheduler)
        if output is None:
            return list(run_call(prepared, resources).samples[0].calls)
        destination = Destination(Path(output), overwrite, resume, request.files)
        run = partial(run_call, prepared)
        results = run_into(destination, fingerprint_of([prepared]), run, resources, warnings)
    return list(results.samples[0].calls) if results else read_table(output)


def read_table(path: PathLike) -> list[Call]:
    """The calls in an `arcsv_out.tab`, or in the run folder that holds one."""
    return list(table.read_table(table_in(Path(path))).calls)
