"""The functions of the public API. `arcsv` exports them."""

import os
from collections.abc import Sequence
from pathlib import Path

from arcsv.formats import table
from arcsv.formats.run_folder import RUN_FILES, claim_folder
from arcsv.genome.call import Call
from arcsv.pipeline.call import run_call
from arcsv.pipeline.job import Inputs
from arcsv.pipeline.request import Request, prepare
from arcsv.pipeline.runner import Resources

PathLike = str | os.PathLike[str]


def call(
    alignments: PathLike | Sequence[PathLike],
    reference: PathLike,
    *,
    regions: str | Sequence[str] = (),
    exclude: PathLike | None = None,
    sample: str | None = None,
    sex: str | None = None,
    jobs: int = 1,
    output: PathLike | None = None,
    overwrite: bool = False,
) -> list[Call]:
    """Call one sample as `arcsv call` does, filtered calls included.

    Files are written only if `output` names a folder. Bad input raises `ArcsvError`.
    """
    paths = [alignments] if isinstance(alignments, str | os.PathLike) else alignments
    request = Request(
        Inputs(tuple(map(Path, paths)), Path(reference), sample),
        regions=[regions] if isinstance(regions, str) else regions,
        exclude=None if exclude is None else Path(exclude),
        sex=sex,
    )
    prepared = prepare(request)
    if output is not None:
        claim_folder(Path(output), RUN_FILES, overwrite)
    results = run_call(prepared, Resources(jobs))
    if output is not None:
        results.write(Path(output))
    return list(results.samples[0].calls)


def read_table(path: PathLike) -> list[Call]:
    """The calls in an `arcsv_out.tab`, or in the run folder that holds one."""
    path = Path(path)
    return list(table.read_table(path / table.TABLE_NAME if path.is_dir() else path).calls)
