"""Complex events as GATK-SV writes them: a type, and the intervals that change."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from arcsv.errors import ArcsvError
from arcsv.genome.blocks import Blocks
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.names import COPIED_LEFTWARDS, COPIED_RIGHTWARDS, INVERTED
from arcsv.genome.region import Region

MAX_COPY_DISTANCE = 1_000_000  # a copy from further away is an insertion that names its source

_INTERVAL = re.compile(r"([A-Z]+)_(.+):(\d{1,18})-(\d{1,18})")


class Interval(NamedTuple):
    change: str  # DEL, DUP, INV or INS
    region: Region

    def __str__(self) -> str:
        return f"{self.change}_{self.region.contig}:{self.region.start}-{self.region.end}"


def parse_interval(text: str) -> Interval:
    parts = _INTERVAL.fullmatch(text)
    if parts is None or int(parts[3]) > int(parts[4]):
        raise ArcsvError(f"'{text[:60]}' is not an interval such as DEL_chr1:100-200")
    return Interval(parts[1], Region(parts[2], int(parts[3]), int(parts[4])))


def changed_intervals(blocks: Blocks) -> list[Interval]:
    """What is lost, gained and inverted, from left to right. A flank stands for all beyond it."""
    inner = blocks.measured
    changes = {("DEL", b, b) for b in inner if blocks.copies(b) == 0}
    changes |= {("DUP", b, b) for b in inner if blocks.copies(b) > 1}
    for walk in blocks.walks:
        # Along a run of inverted neighbours, the block's number falls as the step's rises.
        for (inverted, _), run in groupby(
            enumerate(walk), lambda item: (item[1].inverted, item[0] + item[1].block)
        ):
            numbers = [step.block for _, step in run]
            if inverted and inner.issuperset(numbers):
                changes.add(("INV", numbers[-1], numbers[0]))
    intervals = (
        Interval(change, blocks.spans[first]._replace(end=blocks.spans[last].end))
        for change, first, last in changes
    )
    return sorted(intervals, key=lambda interval: (interval.region, interval.change))


def record_bounds(blocks: Blocks) -> tuple[int, int]:
    """POS and END: the whole event, but for a dispersed copy the place where it lands."""
    first = 3 if blocks.rearrangement in COPIED_RIGHTWARDS else 1
    last = -4 if blocks.rearrangement in COPIED_LEFTWARDS else -2
    return blocks.bounds[first], blocks.bounds[last]


def cpx_junctions(name: str, place: Region, intervals: Sequence[Interval]) -> tuple[Junction, ...]:
    """The junctions of a record with this CPX_TYPE, whose POS and END are `place`."""

    def regions(*changes: str) -> list[Region]:
        if found := sorted(region for change, region in intervals if change in changes):
            return found
        raise ArcsvError(f"CPX_INTERVALS of a {name} lacks {changes[0]}")

    if name in ("dDUP", "dDUP_iDEL", "INS_iDEL"):
        changes = {interval.change for interval in intervals}
        landing = regions("DEL")[0] if "DEL" in changes else place
        if name == "dDUP" and "DEL" not in changes:  # it deletes nothing, wherever END lies
            landing = place._replace(end=place.start)
        return _copy(regions("DUP", "INS", "INV")[0], landing, inverted="INV" in changes)
    if name not in INVERTED.values():
        raise ArcsvError(f"CPX_TYPE '{name[:40]}' does not define one haplotype")
    contig = place.contig
    if any(interval.region.contig != contig for interval in intervals):
        raise ArcsvError(f"CPX_INTERVALS of a {name} must lie on the record's contig")
    turned = regions("INV", "DUP")
    start, end = turned[0].start, max(region.end for region in turned)
    leaves, returns = start, end
    if name.startswith("del"):
        leaves = regions("DEL")[0].start
    elif name.startswith(("dup", "piDUP_FR")):
        leaves = regions("DUP")[0].end
    if name.endswith("del"):
        returns = regions("DEL")[-1].end
    elif name.endswith(("dup", "piDUP_RF")):
        returns = regions("DUP")[-1].start
    return detour(contig, leaves, Region(contig, start, end), returns, inverted=True)


def detour(
    contig: str, leaves: int, through: Region, returns: int, *, inverted: bool
) -> tuple[Junction, Junction]:
    """The junctions of a haplotype that leaves the reference, takes one segment and returns."""
    ends = Breakend(contig, through.start, Side.RIGHT), Breakend(contig, through.end, Side.LEFT)
    entry, exit_ = ends[::-1] if inverted else ends
    return (
        Junction(Breakend(contig, leaves, Side.LEFT), entry),
        Junction(exit_, Breakend(contig, returns, Side.RIGHT)),
    )


def _copy(source: Region, landing: Region, *, inverted: bool) -> tuple[Junction, ...]:
    contig = landing.contig
    if source.overlaps(landing.padded(MAX_COPY_DISTANCE)):
        return detour(contig, landing.start, source, landing.end, inverted=inverted)
    ends = Breakend(contig, landing.start, Side.LEFT), Breakend(contig, landing.end, Side.RIGHT)
    return (Junction(*ends, Insertion(gap=source.length, source=source, source_inverted=inverted)),)
