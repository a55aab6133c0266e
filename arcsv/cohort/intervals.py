"""Gains and losses from array CGH or `arcsv depth`, and the calls that they back."""

import math
from bisect import bisect_left
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from arcsv.errors import ArcsvError
from arcsv.formats.bed import bed_rows, region_of
from arcsv.genome.blocks import blocks_of
from arcsv.genome.region import Region, match_contig, merge_regions
from arcsv.genome.variant import Variant

MIN_OVERLAP = 0.5  # the customary reciprocal overlap; probes and windows give imprecise ends
_SIGNS = {"gain": 1, "loss": -1}


class CopyChange(NamedTuple):
    region: Region
    gained: bool


class Intervals:
    def __init__(self, changes: Iterable[CopyChange]) -> None:
        self.contigs: set[str] = set()
        self._regions: dict[bool, list[Region]] = {False: [], True: []}
        for region, gained in sorted(changes):
            self.contigs.add(region.contig)
            self._regions[gained].append(region)

    def backing(self, change: CopyChange) -> list[Region]:
        """The intervals of its sign that lie mostly within it, if they also cover most of it."""
        contig = match_contig(change.region.contig, self.contigs) or change.region.contig
        stretch, regions = change.region._replace(contig=contig), self._regions[change.gained]
        # An interval that starts further back has more than half of itself outside.
        first = bisect_left(regions, Region(stretch.contig, stretch.start - stretch.length, 0))
        last = bisect_left(regions, Region(stretch.contig, stretch.end, stretch.end))
        inside = [r for r in regions[first:last] if _shared(r, stretch) >= MIN_OVERLAP * r.length]
        covered = sum(_shared(region, stretch) for region in merge_regions(inside))
        return inside if covered >= MIN_OVERLAP * stretch.length else []


def copy_changes(variant: Variant) -> list[CopyChange]:
    """The stretches of the reference of which the variant has more or fewer copies than one."""
    if not variant.resolved:
        lone = [] if variant.reciprocal else variant.junctions
        return [CopyChange(j.span, j.kind == "DUP") for j in lone if j.kind in ("DEL", "DUP")]
    blocks = blocks_of(variant)
    lost: list[Region] = []
    gained = [inserted.source for inserted in blocks.inserted if inserted.source is not None]
    for block in blocks.measured:
        if (copies := blocks.copies(block)) != 1:
            (gained if copies else lost).append(blocks.spans[block])
    return [
        *(CopyChange(region, False) for region in merge_regions(lost)),
        *(CopyChange(region, True) for region in merge_regions(gained)),
    ]


def read_intervals(path: Path) -> Intervals:
    """A BED file whose fourth column is `gain`, `loss` or a signed number. Zero is no change."""
    changes = []
    for number, cells in bed_rows(path):
        try:
            region, sign = region_of(cells), _sign(cells[3] if cells[3:] else "")
        except ArcsvError as error:
            raise ArcsvError(
                f"{path}, line {number}: {error}. "
                "Write rows as contig, start, end, and then gain, loss or a log2 ratio."
            ) from error
        if sign and region.length:
            changes.append(CopyChange(region, sign > 0))
    return Intervals(changes)


def _sign(text: str) -> float:
    if text.lower() in _SIGNS:
        return _SIGNS[text.lower()]
    try:
        if not math.isnan(ratio := float(text.replace("\u2212", "-"))):
            return ratio
    except ValueError:
        pass
    raise ArcsvError(f"the fourth column must say gain or loss, or be a number, not '{text[:40]}'")


def _shared(a: Region, b: Region) -> int:
    return min(a.end, b.end) - max(a.start, b.start)
