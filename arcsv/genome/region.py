"""Stretches of the reference, 0-based and half-open."""

import difflib
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping

from arcsv.errors import ArcsvError
from arcsv.genome._region import Region as Region
from arcsv.genome._region import merge_regions as merge_regions

_COORDINATES = re.compile(r"(.+):\s*(\d[\d,_]{0,24})\s*(?:(?:-|\u2013|\.\.)\s*(\d[\d,_]{0,24})?)?")


def by_contig(regions: Iterable[Region]) -> defaultdict[str, list[Region]]:
    grouped = defaultdict(list)
    for region in regions:
        grouped[region.contig].append(region)
    return grouped


class RegionSet:
    def __init__(self, regions: Iterable[Region]) -> None:
        self._regions = merge_regions(regions)

    def overlaps(self, region: Region) -> bool:
        after = bisect_left(self._regions, region)
        return any(
            member.overlaps(region) for member in self._regions[max(after - 1, 0) : after + 1]
        )


def subtract_regions(regions: Iterable[Region], holes: Iterable[Region]) -> list[Region]:
    """What is left of the regions outside the holes."""
    merged, left = merge_regions(holes), []
    for region in regions:
        start = region.start
        for hole in merged[max(bisect_left(merged, region) - 1, 0) :]:
            if (hole.contig, hole.start) >= (region.contig, region.end):
                break
            if hole.overlaps(region):
                left.append(Region(region.contig, start, hole.start))
                start = hole.end
        left.append(Region(region.contig, start, region.end))
    return [region for region in left if region.length > 0]


def grid_cells(regions: Iterable[Region], size: int) -> list[Region]:
    """The cells of a fixed grid that the regions touch, each once, in the order first touched."""
    cells = (
        Region(region.contig, start, start + size)
        for region in regions
        for start in range(region.start // size * size, region.end, size)
    )
    return list(dict.fromkeys(cells))


def match_contig(name: str, known: Container[str]) -> str | None:
    """The known spelling of a contig, with or without the `chr` prefix."""
    if name in known:
        return name
    mitochondrial = ("chrM", "MT") if name in ("chrM", "MT") else ()
    spellings = (f"chr{name}", name.removeprefix("chr"), *mitochondrial)
    return next((spelling for spelling in spellings if spelling in known), None)


def other_build(stated: Mapping[str, int], lengths: Mapping[str, int]) -> tuple[str, str] | None:
    """A contig whose two lengths show that the builds differ, by its name in each.

    The mitochondrion does not show it: hg19 and GRCh37 are one build, but each has its own.
    """
    for name, length in stated.items():
        known = match_contig(name, lengths)
        if known and lengths[known] != length and name not in ("chrM", "MT", "M"):
            return name, known
    return None


def parse_region(text: str, lengths: Mapping[str, int], *, zero_based: bool = False) -> Region:
    """Read `contig`, `contig:start` (to the contig's end) or `contig:start-end`."""
    text = text.strip()
    # A whole name comes first, because names such as HLA-A*01:01 look like coordinates.
    if contig := match_contig(text, lengths):
        return Region(contig, 0, lengths[contig])
    parts = _COORDINATES.fullmatch(text)
    contig = match_contig(parts[1], lengths) if parts else None
    if parts is None or contig is None:
        close = difflib.get_close_matches(text.rpartition(":")[0] or text, lengths, n=1, cutoff=0)
        raise ArcsvError(
            f"region '{text}' is not on a known contig, or is not written as contig:start-end. "
            f"Write it like {close[0] if close else 'chr1'}:1,000-2,000."
        )
    length = lengths[contig]
    _, first, last = parts.groups()
    start = max(0, int(re.sub("[,_]", "", first)) - (not zero_based))
    end = int(re.sub("[,_]", "", last)) if last else length
    if start >= length:
        raise ArcsvError(
            f"region '{text}' starts past the end of {contig}, which has {length:,} bases. "
            "Check that the coordinates are for this build."
        )
    if end <= start:
        raise ArcsvError(f"region '{text}' ends before it starts. Put the smaller position first.")
    return Region(contig, start, min(end, length))
