"""The folder that a run writes to. Only the files named here are ever replaced."""

import fcntl
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from arcsv.errors import ArcsvError
from arcsv.formats.table.files import TABLE_NAME
from arcsv.formats.vcf.compression import INDEX_ENDINGS
from arcsv.formats.vcf.writing import VCF_NAME

SUMMARY_NAME = "summary.json"  # written last, so that it marks a finished run
SKIPPED_NAME = "skipped.bed"
COPY_NUMBER_NAME = "copy_number.bedgraph"
COMPRESSED_NAME = f"{VCF_NAME}.gz"
RUN_FILES = (
    *(SUMMARY_NAME, TABLE_NAME, VCF_NAME, SKIPPED_NAME, COPY_NUMBER_NAME, COMPRESSED_NAME),
    *(COMPRESSED_NAME + ending for ending in INDEX_ENDINGS),
)
REPORT_NAME = "report.html"
REPORT_HEAD = 4096  # bytes, which hold its title
SHARDS_NAME = ".arcsv-shards"  # there only while the run is unfinished


def run_of(path: Path) -> Path:
    """The folder, if the path is a run's own table or VCF; otherwise the path."""
    own = (
        path.name in (TABLE_NAME, VCF_NAME, COMPRESSED_NAME)
        and (path.parent / SUMMARY_NAME).exists()
    )
    return path.parent if own else path


def claim_folder(folder: Path, names: Sequence[str], overwrite: bool) -> None:
    """Make the folder, and refuse one that already holds any of the named results."""
    if folder.exists() and not folder.is_dir():
        raise ArcsvError(f"{folder} is a file. Give -o the name of a folder.")
    if not overwrite and (present := [name for name in names if (folder / name).exists()]):
        raise ArcsvError(
            f"{folder} already holds {present[0]}. Add --overwrite, or give another folder with -o."
        )
    folder.mkdir(parents=True, exist_ok=True)


def remove_report(folder: Path) -> None:
    """It shows the calls that are being replaced. Somebody else's page of that name stays."""
    if (path := folder / REPORT_NAME).is_file():
        with path.open("rb") as file:
            ours = b"<title>arcsv " in file.read(REPORT_HEAD)
        if ours:
            path.unlink()


@contextmanager
def sole_use_of(folder: Path) -> Iterator[None]:
    """Refuse a folder in which another run is at work, and clear up after one that was killed."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        _lock(descriptor, folder)
        for name in RUN_FILES:
            for partial in folder.glob(f".partial-*-{name}"):
                partial.unlink()
        yield
    finally:
        os.close(descriptor)


def _lock(descriptor: int, folder: Path) -> None:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError as error:
        raise ArcsvError(
            f"another run is writing to {folder}. Wait for it, or give another folder with -o."
        ) from error
    except OSError:
        pass  # some network file systems have no locks
