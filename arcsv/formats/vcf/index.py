"""Finds the index of a bgzipped VCF, and checks that it is that file's."""

import gzip
import logging
import zlib
from pathlib import Path

from arcsv.formats.vcf.compression import INDEX_ENDINGS
from arcsv.reads import bgzf
from arcsv.reads.index import last_offset


def fitting_index(path: Path) -> Path | None:
    """None if the file must be read whole. Dates are not compared, since copying changes them."""
    indexes = [index for ending in INDEX_ENDINGS if (index := Path(f"{path}{ending}")).is_file()]
    fitting = next((index for index in indexes if _ends_with(index, path)), None)
    if indexes and fitting is None:
        logging.getLogger(__name__).warning(
            f"the index {indexes[0]} does not fit {path.name}, which is therefore read whole. "
            f"Run `tabix -f '{path}'` to save that time."
        )
    return fitting


def _ends_with(index: Path, path: Path) -> bool:
    """Nearly any change to the records moves the end of the last."""
    packed = index.read_bytes()
    with path.open("rb") as file:
        try:
            end = last_offset(gzip.decompress(packed))
            if end is None or end >> 16 > path.stat().st_size:
                return False
            return not bgzf.read_at(file, end, bgzf.MAX_BLOCK).strip()
        except (ValueError, EOFError, zlib.error, gzip.BadGzipFile):
            return False
