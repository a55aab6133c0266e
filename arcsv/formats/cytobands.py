"""Chromosome bands, as UCSC's cytoBand.txt has them: contig, start, end and name."""

import re
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from arcsv.errors import ArcsvError
from arcsv.formats.bed import bed_rows, region_of

_BAND = re.compile(r"(?:\d{1,2}|[XY])?([pq][A-H]?[\d.]*)")


class Band(NamedTuple):
    end: int
    name: str  # such as q21.31


def read_cytobands(path: Path) -> dict[str, list[Band]]:
    """For each contig in order. UCSC lists scaffolds without a band, and those are left out."""
    bands: dict[str, list[Band]] = defaultdict(list)
    covered = Counter[str]()
    for number, cells in bed_rows(path):
        try:
            region = region_of(cells)
        except ArcsvError as error:
            raise ArcsvError(
                f"{path}, line {number}: {error}. Give UCSC's cytoBand.txt."
            ) from error
        if name := _BAND.fullmatch("".join(cells[3:4])):
            bands[region.contig].append(Band(region.end, name[1]))
            covered[region.contig] += region.length
    if not bands:
        raise ArcsvError(
            f"{path} has no band such as q21.31 in its fourth column. Give UCSC's cytoBand.txt."
        )
    if gapped := [c for c, listed in bands.items() if covered[c] != max(listed).end]:
        raise ArcsvError(
            f"{path}: the bands of {gapped[0]} leave a gap or overlap. Give UCSC's cytoBand.txt."
        )
    return {contig: sorted(listed) for contig, listed in bands.items()}
