"""A run in its folder: started afresh, taken up where it stopped, or found to be finished."""

import json
import logging
import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from arcsv.errors import ArcsvError
from arcsv.execution.runner import Resources
from arcsv.execution.shard_store import ShardStore, holds_shards
from arcsv.formats.atomic import atomic_write
from arcsv.formats.output_names import protect
from arcsv.formats.run_check import check_run
from arcsv.formats.run_folder import (
    SHARDS_NAME,
    SKIPPED_NAME,
    SUMMARY_NAME,
    RunFiles,
    run_file,
    sole_use_of,
)
from arcsv.formats.table.files import TABLE_NAME
from arcsv.formats.vcf.writing import VCF_NAME
from arcsv.pipeline.fingerprint import Fingerprint
from arcsv.pipeline.results import Results
from arcsv.pipeline.summary import read_summary

MANIFEST_NAME = "run.json"  # the fingerprint
_START_AGAIN = "start again with --overwrite in place of --resume"

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Destination:
    folder: Path
    overwrite: bool = False
    resume: bool = False
    inputs: Sequence[Path | None] = ()  # which no result may replace
    prefix: str = ""

    @property
    def files(self) -> RunFiles:
        return RunFiles(self.folder, self.prefix)


def run_into(
    destination: Destination,
    fingerprint: Fingerprint,
    run: Callable[[Resources], Results],
    resources: Resources,
    warnings: Sequence[str],
) -> Results | None:
    """Run and write. None if the run to resume has finished: its files are left as they are.

    `warnings` are those of `recorded_warnings`, and so still grow while the run goes on.
    """
    folder, shards = destination.folder, destination.folder / SHARDS_NAME
    manifest = fingerprint.contents | fingerprint.times
    destination.files.claim(overwrite=True)
    protect(destination.files.paths, destination.inputs, folder)
    with sole_use_of(folder):
        _remove_links(shards)
        summarized = (destination.files / SUMMARY_NAME).exists()
        # A kill during the last clean-up may leave shards without their manifest.
        unfinished = holds_shards(shards) and ((shards / MANIFEST_NAME).exists() or not summarized)
        if destination.resume and unfinished:
            _check_unchanged(folder, _read_manifest(shards / MANIFEST_NAME), manifest)
        elif destination.resume and summarized and not destination.overwrite:
            _check_unchanged(folder, read_summary(folder).fingerprint, fingerprint.contents)
            _check_whole(folder)
            shutil.rmtree(shards, ignore_errors=True)
            _log.warning("the run in %s has finished already, so nothing is done", folder)
            return None
        else:
            _start_afresh(destination, manifest)
        try:
            results = run(replace(resources, store=ShardStore(shards, json.dumps(manifest))))
            summary = replace(
                results.summary, fingerprint=fingerprint.contents, warnings=tuple(warnings)
            )
            replace(results, summary=summary).write(destination.files, resources.pool)
        except BaseException:
            if not holds_shards(shards):
                shutil.rmtree(shards, ignore_errors=True)
            raise
        shutil.rmtree(shards)
    resources.stopwatch.lap("Writing")
    return results


def _start_afresh(destination: Destination, manifest: Mapping[str, str]) -> None:
    folder, shards = destination.folder, destination.folder / SHARDS_NAME
    if holds_shards(shards) and not destination.overwrite:
        raise ArcsvError(
            f"{folder} holds an unfinished run. "
            "Add --resume to go on with it, or --overwrite to start again."
        )
    destination.files.claim(destination.overwrite)
    if shards.exists():
        shutil.rmtree(shards)
    shards.mkdir()
    with atomic_write(shards / MANIFEST_NAME) as file:
        json.dump(manifest, file, indent=2)


def _check_whole(folder: Path) -> None:
    for name in TABLE_NAME, VCF_NAME, SKIPPED_NAME:
        if not (path := run_file(folder, name)).exists():
            raise ArcsvError(
                f"the finished run in {folder} has lost {path.name}. You can {_START_AGAIN}."
            )
    check_run(folder, strict=True)


def _remove_links(shards: Path) -> None:
    """We make only plain files here. Anything else could lead a write out of the folder."""
    if shards.is_symlink() or shards.is_file():
        shards.unlink()
    for path in list(shards.glob("*")):
        if path.is_symlink() or not (path.is_file() or path.is_dir()):
            path.unlink()


def _read_manifest(path: Path) -> dict[str, str]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (FileNotFoundError, ValueError, TypeError) as error:
        raise ArcsvError(
            f"{path} is missing or damaged, so the run cannot be resumed. You can {_START_AGAIN}."
        ) from error


def _check_unchanged(folder: Path, then: Mapping[str, str], now: Mapping[str, str]) -> None:
    changed = [name for name in now if then.get(name) != now[name]]
    if changed:
        # Another version may digest everything else in another way.
        what = "version of arcsv" if "version" in changed else " and the ".join(changed)
        raise ArcsvError(
            f"cannot resume the run in {folder}: the {what} changed since it began. "
            f"Repeat it as it was, or {_START_AGAIN}."
        )
