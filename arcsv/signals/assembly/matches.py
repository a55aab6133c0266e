"""The ungapped matches of a contig to the reference, and which of them to trust."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

from arcsv.genome.junction import Breakend, Junction, Side
from arcsv.genome.region import Region, merge_regions
from arcsv.genome.scales import BREAKPOINT, EVENT_SEPARATION
from arcsv.genome.sequence import Genome
from arcsv.reads.arrays import Codes, encode
from arcsv.signals.assembly._chainer import best_chain
from arcsv.signals.proposals import MIN_SOURCE, leaves_its_locus

# Two haplotypes differ by far less; paralogs and the copies of a mobile element by more.
MAX_DIVERGENCE = 0.02
MAX_HOME_DIVERGENCE = 0.025
MIN_HOME = 50  # reads that are anchored by less belong to some other copy of a short repeat
CHANCE_MISMATCHES = 1.5  # on top of either share
MAX_UNTEMPLATED = BREAKPOINT  # new bases that still let a short match be part of the haplotype
# The shortest trusted match, by how many of its ends abut another match or the contig's end.
# With none it must be longer than the identical stretches of most repeats.
SELF_EVIDENT, ABUTTING = 150, 40
SAME_DIAGONAL = EVENT_SEPARATION  # a match that is shifted by less is the same locus, past an indel
HEXAMER, MIN_DISTINCT_HEXAMERS = 6, 20  # in a short match that is more than a run of one motif
_SPACER = "N" * MIN_HOME  # no match runs across it
_SIDES = (Side.RIGHT, Side.LEFT), (Side.LEFT, Side.RIGHT)  # of a forward and an inverted match


class Match(NamedTuple):
    start: int  # on the contig
    end: int
    length: int
    entry: Breakend
    exit: Breakend
    forward: bool
    mismatches: int

    @property
    def region(self) -> Region:
        start = (self.entry if self.forward else self.exit).position
        return Region(self.entry.contig, start, start + self.length)

    def diverged(self, limit: float) -> bool:
        return self.mismatches > CHANCE_MISMATCHES + limit * self.length

    def shift_from(self, other: "Match") -> float:
        """The size of the indel between two forward matches; infinite for any others."""
        ours, theirs = self.entry, other.entry
        if not (self.forward and other.forward and ours.contig == theirs.contig):
            return math.inf
        return abs(ours.position - self.start - theirs.position + other.start)


class Targets:
    """Several regions as one text. The first is where the contigs lie."""

    def __init__(self, genome: Genome, regions: Sequence[Region]) -> None:
        self._regions = merge_regions(regions)
        self._home = next(
            n for n, region in enumerate(self._regions) if region.overlaps(regions[0])
        )
        parts = [genome.fetch(r.contig, r.start, r.end) + _SPACER for r in self._regions]
        self._offsets = list(accumulate(map(len, parts), initial=0))
        self._text = encode("".join(parts))

    def align(self, bases: Codes, origin: int) -> list[Match]:
        """`origin` is where the first base is expected on the reference."""
        first, last = self._offsets[self._home : self._home + 2]
        home = first + origin - self._regions[self._home].start
        return [self._match(*match) for match in best_chain(bases, self._text, home, first, last)]

    def _match(self, start: int, end: int, offset: int, inverted: bool, mismatches: int) -> Match:
        number = bisect_right(self._offsets, offset) - 1
        region, length = self._regions[number], end - start
        position = region.start + offset - self._offsets[number] + inverted
        side, other = _SIDES[inverted]
        entry = Breakend(region.contig, position, side)
        exit_ = Breakend(region.contig, position + side * length, other)
        return Match(start, end, length, entry, exit_, not inverted, mismatches)


def home_match(matches: Sequence[Match], locus: Region) -> Match | None:
    """The one that anchors the contig where its reads were aligned, unless it is a paralog's."""
    longest_first = sorted(matches, key=attrgetter("length"), reverse=True)
    here = (match for match in longest_first if match.forward and match.region.overlaps(locus))
    # A paralog differs all along, whereas a haplotype may have a run of SNPs on one side.
    for number, match in enumerate(here):
        if match.length >= (SELF_EVIDENT if number else MIN_HOME) and not match.diverged(
            MAX_HOME_DIVERGENCE
        ):
            return match
    return None


def trusted_matches(matches: Sequence[Match], home: Match, bases: str) -> list[Match]:
    """Without the matches of inserted sequence to mere relatives of it.

    A short match is believed because it abuts others, so the doubt of one spreads to the next.
    """
    if len(matches) == 1:
        return [home]
    trusted = [
        m
        for m in matches
        if m.shift_from(home) <= SAME_DIAGONAL or not _one_motif(bases[m.start : m.end])
    ]
    while len(fewer := list(_long_and_alike(trusted, home, len(bases)))) < len(trusted):
        trusted = fewer
    return trusted


def _long_and_alike(matches: Sequence[Match], home: Match, size: int) -> Iterator[Match]:
    gaps = unaligned(matches, size)
    for index, match in enumerate(matches):
        abutting = (gaps[index] <= MAX_UNTEMPLATED) + (gaps[index + 1] <= MAX_UNTEMPLATED)
        if match.shift_from(home) <= max(SAME_DIAGONAL, match.length // 2):
            divergence, shortest = 2 * MAX_HOME_DIVERGENCE, 0 if abutting else ABUTTING
        else:
            divergence, shortest = MAX_DIVERGENCE, (SELF_EVIDENT, ABUTTING, 0)[abutting]
            if abutting == 2 and match.length >= SELF_EVIDENT:  # as diverged as its haplotype is
                divergence += home.mismatches / home.length
            if 0 < index < len(matches) - 1 and leaves_its_locus(Junction(home.exit, match.entry)):
                shortest = max(shortest, MIN_SOURCE)  # no pairs would confirm a shorter far block
        if match == home or (match.length >= shortest and not match.diverged(divergence)):
            yield match


def unaligned(matches: Sequence[Match], size: int) -> list[int]:
    """The contig's bases before, between and after the matches."""
    gaps, reached = [], 0
    for match in matches:
        gaps.append(match.start - reached)
        reached = match.end
    return [*gaps, size - reached]


def _one_motif(bases: str) -> bool:
    """Such as the poly-A tail of a mobile element, which matches in every few kilobases."""
    if len(bases) > SELF_EVIDENT:
        return False
    hexamers, enough = set(), min(len(bases) // 2, MIN_DISTINCT_HEXAMERS)
    for at in range(len(bases) - HEXAMER + 1):
        hexamers.add(bases[at : at + HEXAMER])
        if len(hexamers) == enough:
            return False
    return True
