"""Spells a tandem repeat at another length, so that as many of its reads as possible still fit."""

import numpy as np

from arcsv.genome.homology import normalize
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.sequence import Genome
from arcsv.reads.arrays import Codes, encode
from arcsv.signals._periods import longest_self_matches

MIN_CHANGE = 10  # a read may have a smaller indel anyway
OVERLAP_SCORE = 0.08  # nats for each base by which the copies are alike: more reads then still fit
MIN_OVERLAP, FULL_OVERLAP = 25, 100  # of two copies, for reads to be unable to tell them apart
MAX_SEARCHED = 1500  # bases of a repeat in which to look for such copies


def resized(repeat: Region, change: int, error: float, genome: Genome) -> Junction | None:
    """The reference's repeat with about so many bases more, or fewer. None if it has no room."""
    end = min(repeat.end, repeat.start + max(MAX_SEARCHED, MAX_SEARCHED // 2 - change))
    bases = genome.fetch(repeat.contig, repeat.start, end)
    times = max(-(-2 * change // len(bases)), 1)  # a gain may be longer than the repeat
    if not (overlap := self_overlap(encode(bases), abs(change) / times, error)):
        return None
    first, second = (Breakend(repeat.contig, repeat.start + at, Side.LEFT) for at in overlap)
    if change < 0:
        return normalize(Junction(first, second.opposite), genome)
    copies = bases[slice(*overlap)] * max(round(change / (overlap[1] - overlap[0])), 1)
    return normalize(Junction(second, second.opposite, Insertion(copies)), genome)


def self_overlap(codes: Codes, distance: float, error: float) -> tuple[int, int] | None:
    """Two places, about `distance` apart, from which the sequence goes on alike."""
    nearest, furthest = round(distance - 2 * error), round(distance + 2 * error)
    nearest, furthest = max(nearest, MIN_CHANGE), min(furthest, len(codes) - MIN_OVERLAP)
    longest, starts = longest_self_matches(codes, nearest, furthest, MIN_OVERLAP)
    if not len(found := longest.nonzero()[0]):
        return None
    shifts, longest = nearest + found, longest[found]
    scores = (
        OVERLAP_SCORE * np.minimum(longest, FULL_OVERLAP) - ((shifts - distance) / error) ** 2 / 2
    )
    best = scores.argmax()
    start = int(starts[found[best]])
    return start, start + int(shifts[best])
