"""The ungapped matches of a contig to the reference, and which of them to trust."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from arcsv.genome.junction import Breakend, Junction, Side
from arcsv.genome.region import Region, merge_regions
from arcsv.genome.sequence import Genome
from arcsv.reads.arrays import Codes, encode
from arcsv.signals.assembly._chainer import best_chain
from arcsv.signals.proposals import MIN_SOURCE, leaves_its_locus

# Two haplotypes differ by far less; paralogs and the copies of a mobile element by more.
MAX_DIVERGENCE = 0.02
MAX_HOME_DIVERGENCE = 0.025
MIN_HOME = 50  # reads that are anchored by less belong to some other copy of a short repeat
CHANCE_MISMATCHES = 1.5  # on top of either share
MAX_UNTEMPLATED = (
    10  # untemplated bases that still let a short match count as part of the haplotype
)
# The shortest trusted match, by how many of its ends abut another match or the contig's end.
# With none it must be longer than the identical stretches of most repeats.
SELF_EVIDENT, ABUTTING = 150, 40
SAME_DIAGONAL = 50  # a match that is shifted by less is the contig's own locus, after an indel
MIN_DISTINCT_HEXAMERS = 20  # in a short match that is more than a run of one motif
_SPACER = "N" * 50


class Match(NamedTuple):
    start: int  # on the contig
    end: int
    entry: Breakend
    mismatches: int

    @property
    def length(self) -> int:
        return self.end - self.start

    @property
    def forward(self) -> bool:
        return self.entry.side is Side.RIGHT

    @property
    def exit(self) -> Breakend:
        contig, position, side, _ = self.entry
        return Breakend(contig, position + side * self.length, side.opposite)

    @property
    def region(self) -> Region:
        contig, position, side, _ = self.entry
        start = position if side is Side.RIGHT else position - self.length
        return Region(contig, start, start + self.length)

    def diverged(self, limit: float) -> bool:
        return self.mismatches > CHANCE_MISMATCHES + limit * self.length

    def shift_from(self, other: "Match") -> float:
        """The size of the indel between two forward matches; infinite for any others."""
        if not (self.forward and other.forward and self.entry.contig == other.entry.contig):
            return math.inf
        return abs(self.entry.position - self.start - other.entry.position + other.start)


class Targets:
    """Several regions as one text. The first is the contigs' own."""

    def __init__(self, genome: Genome, regions: Sequence[Region]) -> None:
        self._regions = merge_regions(regions)
        self._own = next(n for n, region in enumerate(self._regions) if region.overlaps(regions[0]))
        parts = [genome.fetch(r.contig, r.start, r.end) + _SPACER for r in self._regions]
        self._offsets = list(accumulate(map(len, parts), initial=0))
        self._text = encode("".join(parts))

    def align(self, bases: Codes, origin: int) -> list[Match]:
        """`origin` is where the first base is expected on the reference."""
        first, last = self._offsets[self._own : self._own + 2]
        home = first + origin - self._regions[self._own].start
        chain = best_chain(bases, self._text, home, first, last)
        return [
            Match(start, end, self._entry(at, inverted), wrong)
            for start, end, at, inverted, wrong in chain
        ]

    def _entry(self, offset: int, inverted: bool) -> Breakend:
        number = bisect_right(self._offsets, offset) - 1
        region = self._regions[number]
        position = region.start + offset - self._offsets[number] + inverted
        return Breakend(region.contig, position, Side.LEFT if inverted else Side.RIGHT)


def home_match(matches: Sequence[Match], locus: Region) -> Match | None:
    """The one that anchors the contig where its reads were aligned, unless it is a paralog's."""
    longest_first = sorted(matches, key=lambda match: -match.length)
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
        abutting = sum(gap <= MAX_UNTEMPLATED for gap in gaps[index : index + 2])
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
    edges = [0, *(edge for match in matches for edge in (match.start, match.end)), size]
    return [end - start for start, end in zip(edges[::2], edges[1::2], strict=True)]


def _one_motif(bases: str) -> bool:
    """Such as the poly-A tail of a mobile element, which matches in every few kilobases."""
    if len(bases) > SELF_EVIDENT:
        return False
    hexamers, enough = set(), min(len(bases) // 2, MIN_DISTINCT_HEXAMERS)
    for at in range(len(bases) - 5):
        hexamers.add(bases[at : at + 6])
        if len(hexamers) == enough:
            return False
    return True
