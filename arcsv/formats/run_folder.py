"""The folder that a run writes to. Only the files named here are ever replaced."""

import fcntl
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from arcsv.errors import ArcsvError
from arcsv.formats.table.files import TABLE_NAME
from arcsv.formats.vcf.compression import INDEX_ENDINGS
from arcsv.formats.vcf.writing import VCF_NAME

SUMMARY_NAME = "summary.json"  # written last, so that it marks a finished run
SKIPPED_NAME = "skipped.bed"
COPY_NUMBER_NAME = "copy_number.bedgraph"
MULTIQC_NAME = "arcsv_mqc.json"  # MultiQC finds a file by this ending
COMPRESSED_NAME = f"{VCF_NAME}.gz"
RUN_FILES = (
    *(SUMMARY_NAME, TABLE_NAME, VCF_NAME, SKIPPED_NAME, COPY_NUMBER_NAME, COMPRESSED_NAME),
    *(COMPRESSED_NAME + ending for ending in INDEX_ENDINGS),
    MULTIQC_NAME,
)
REPORT_NAME = "report.html"
REPORT_HEAD = 4096  # bytes, which hold its title
SHARDS_NAME = ".arcsv-shards"  # there only while the run is unfinished


@dataclass(frozen=True)
class RunFiles:
    """Where a run's files are. With the prefix S1 they are S1.tab, S1.summary.json and so on."""

    folder: Path
    prefix: str = ""

    @classmethod
    def found_in(cls, folder: Path) -> "RunFiles":
        """Under the names of the run that the folder holds, or else under the usual ones."""
        if (folder / SUMMARY_NAME).exists():
            return cls(folder)
        ending = f".{SUMMARY_NAME}"
        named = (cls(folder, path.name.removesuffix(ending)) for path in folder.glob(f"*{ending}"))
        runs = sorted((run for run in named if run.finished), key=lambda run: run.prefix)
        if runs[1:]:
            raise ArcsvError(
                f"{folder} holds the runs {runs[0].prefix} and {runs[1].prefix}. "
                "Give their files, or move each run into a folder of its own."
            )
        return runs[0] if runs else cls(folder)

    @classmethod
    def holding(cls, path: Path, names: Sequence[str] = RUN_FILES) -> "RunFiles | None":
        """The finished run of which the path is one of the named files."""
        for name in names:
            prefix = "" if path.name == name else path.name.removesuffix(_after_prefix(name))
            if (run := cls(path.parent, prefix)) / name == path and run.finished:
                return run
        return None

    def __truediv__(self, name: str) -> Path:
        return self.folder / (self.prefix + _after_prefix(name) if self.prefix else name)

    @property
    def paths(self) -> list[Path]:
        return [self / name for name in RUN_FILES]

    @property
    def finished(self) -> bool:
        """Other programs write files such as S1.summary.json too, so a second must bear it out."""
        names = (SUMMARY_NAME, SKIPPED_NAME) if self.prefix else (SUMMARY_NAME,)
        return all((self / name).is_file() for name in names)

    def claim(self, overwrite: bool) -> None:
        """Make the folder. A run under another prefix is never replaced, nor joined."""
        present = self.found_in(self.folder)
        if present.finished and present != self:
            raise ArcsvError(
                f"{self.folder} holds another run, with {(present / SUMMARY_NAME).name}. "
                "Give each run a folder of its own with -o."
            )
        claim_folder(self.folder, [path.name for path in self.paths], overwrite)


def _after_prefix(name: str) -> str:
    return "." + name.removeprefix(Path(TABLE_NAME).stem + ".")


def run_file(folder: Path, name: str) -> Path:
    """One of the files of a run, whatever its prefix."""
    return RunFiles.found_in(folder) / name


def run_of(path: Path) -> Path:
    """The folder, if the path is a run's table or VCF; otherwise the path."""
    run = RunFiles.holding(path, (TABLE_NAME, VCF_NAME, COMPRESSED_NAME))
    if run and run.prefix and _has_several_summaries(run.folder):
        return path  # a workflow has gathered the files of several runs in one folder
    return run.folder if run else path


def _has_several_summaries(folder: Path) -> bool:
    """Stops at the second, since it is asked for each of what may be thousands of runs."""
    with os.scandir(folder) as entries:
        summaries = (entry for entry in entries if entry.name.endswith(f".{SUMMARY_NAME}"))
        return len(list(islice(summaries, 2))) > 1


def claim_folder(folder: Path, names: Sequence[str], overwrite: bool) -> None:
    """Make the folder, and refuse one that already holds any of the named results."""
    if folder.exists() and not folder.is_dir():
        raise ArcsvError(f"{folder} is a file. Give -o the name of a folder.")
    if not overwrite and (present := [name for name in names if (folder / name).exists()]):
        raise ArcsvError(
            f"{folder} already holds {present[0]}. Add --overwrite, or give another folder with -o."
        )
    folder.mkdir(parents=True, exist_ok=True)


def remove_report(run: RunFiles) -> None:
    """It shows the calls that are being replaced. Somebody else's page of that name stays."""
    if (path := run / REPORT_NAME).is_file():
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
            for partial in folder.glob(f".partial-*{_after_prefix(name)[1:]}"):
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
