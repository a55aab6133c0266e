"""Which of a sample's files name their reads independently of each other.

A name stands for one fragment only within a file (SAM specification, section 1.4), and two lanes
may both number their reads from 1. But the parts of one file, cut by region or by mate, still share
their fragments. So files are in different lanes if they hold whole pairs over the same bases.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import islice

from arcsv.genome.region import Region, merge_regions, subtract_regions
from arcsv.reads.alignments import Alignments

FIRST_RECORDS = 1000  # among so many, a file of whole pairs shows first and second mates
MAX_SHARED = 0.5  # of the smaller file's bases. An index is coarse, so neighbouring parts overlap


def number_lanes(files: Sequence[Alignments], occupied: Sequence[list[Region]]) -> list[int]:
    """Each file's lane, from 0. `occupied` holds the regions in which each has reads."""
    covered: list[list[Region]] = [[]]
    lanes = []
    for file, regions in zip(files, occupied, strict=True):
        free = (lane for lane, taken in enumerate(covered) if not _coincide(regions, taken))
        lane = next(free, len(covered))
        if lane and not _holds_both_mates(file):
            lane = 0
        if lane == len(covered):
            covered.append([])
        covered[lane] = merge_regions([*covered[lane], *regions])
        lanes.append(lane)
    return lanes


def _coincide(first: Sequence[Region], second: Sequence[Region]) -> bool:
    shared = _bases(first) - _bases(subtract_regions(first, second))
    return shared > MAX_SHARED * min(_bases(first), _bases(second))


def _bases(regions: Iterable[Region]) -> int:
    return sum(region.length for region in regions)


def _holds_both_mates(file: Alignments) -> bool:
    with suppress(OSError, ValueError), file.open() as records:
        return len({record.is_read2 for record in islice(records, FIRST_RECORDS)}) == 2
    return True  # the scan will say where the file is damaged
