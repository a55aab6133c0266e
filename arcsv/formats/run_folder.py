"""The folder that a run writes to. Only the files named here are ever replaced."""

from collections.abc import Sequence
from pathlib import Path

from arcsv.errors import ArcsvError
from arcsv.formats.table import TABLE_NAME
from arcsv.formats.vcf import VCF_NAME

SUMMARY_NAME = "summary.json"  # written last, so that it marks a finished run
SKIPPED_NAME = "skipped.bed"
RUN_FILES = (SUMMARY_NAME, TABLE_NAME, VCF_NAME, SKIPPED_NAME)


def claim_folder(folder: Path, names: Sequence[str], overwrite: bool) -> None:
    """Make the folder, and refuse one that already holds any of the named results."""
    if folder.exists() and not folder.is_dir():
        raise ArcsvError(f"{folder} is a file. Give -o the name of a folder.")
    if not overwrite and (present := [name for name in names if (folder / name).exists()]):
        raise ArcsvError(
            f"{folder} already holds {present[0]}. Add --overwrite, or give another folder with -o."
        )
    folder.mkdir(parents=True, exist_ok=True)
