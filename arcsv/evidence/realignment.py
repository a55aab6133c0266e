"""Reads junctions off a contig, by aligning it to its locus and to where the mates point."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from arcsv.evidence._chainer import best_chain
from arcsv.evidence.assembly import POOL_MARGIN, Contig
from arcsv.evidence.candidates import (
    MIN_RIVAL_SIZE,
    Candidate,
    Departure,
    Signal,
    beside_gap,
    is_small_indel,
)
from arcsv.evidence.insertions import MIN_SOURCE, is_far
from arcsv.evidence.repeats import MAX_PERIOD, repeat_holding
from arcsv.genome.homology import as_insertion, normalize
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region, merge_regions
from arcsv.genome.sequence import Genome, reverse_complement
from arcsv.reads.arrays import Codes, encode, spell

NEAR = 1500  # the first search covers what a contig can reach
WIDE = 12_000  # the second finds the source of a block too short to have reads of its own
MIN_UNALIGNED = 20  # fewer bases cannot be placed, and are no evidence of an insertion
# Two haplotypes differ by far less; paralogs and the copies of a mobile element by more.
MAX_DIVERGENCE = 0.02
MAX_HOME_DIVERGENCE = 0.025
CHANCE_MISMATCHES = 1.5  # on top of either share
MAX_SCAR = 10  # untemplated bases that still let a short match count as part of the haplotype
# The shortest trusted match, by how many of its ends abut another match or the contig's end.
# With none it must be longer than the identical stretches of most repeats.
MIN_LENGTHS = (150, 40, 0)
SAME_DIAGONAL = 50
MAX_EXPANSION = 3000  # a contig spans no larger change in a tandem repeat


class Match(NamedTuple):
    start: int  # on the contig
    end: int
    entry: Breakend
    mismatches: int

    @property
    def length(self) -> int:
        return self.end - self.start

    @property
    def exit(self) -> Breakend:
        contig, position, side, _ = self.entry
        return Breakend(contig, position + side * self.length, side.opposite)

    @property
    def region(self) -> Region:
        return Junction(self.entry, self.exit).span

    def diverged(self, limit: float) -> bool:
        return self.mismatches > CHANCE_MISMATCHES + limit * self.length

    def shift_from(self, other: "Match") -> float:
        """The size of the indel between two forward matches; infinite for any others."""
        if self.entry.contig != other.entry.contig or Side.LEFT in (
            self.entry.side,
            other.entry.side,
        ):
            return float("inf")
        return abs(self.entry.position - self.start - other.entry.position + other.start)


@dataclass(frozen=True)
class Realigned:
    candidates: tuple[Candidate, ...] = ()
    departures: tuple[Departure, ...] = ()
    rejection: str = ""


class _Targets:
    """Several regions as one text."""

    def __init__(self, genome: Genome, regions: Sequence[Region]) -> None:
        self.regions = merge_regions(regions)
        spacer = "N" * SAME_DIAGONAL
        self.offsets = [0, *accumulate(region.length + len(spacer) for region in self.regions)]
        self.text = encode(
            spacer.join(genome.fetch(r.contig, r.start, r.end) for r in self.regions)
        )

    def align(self, bases: Codes, site: Region, origin: int) -> list[Match]:
        home = next(i for i, region in enumerate(self.regions) if region.overlaps(site))
        diagonal = self.offsets[home] + origin - self.regions[home].start
        matches = []
        for start, end, at, inverted, mismatches in best_chain(
            bases, self.text, diagonal, *self.offsets[home : home + 2]
        ):
            index = max(0, min(bisect_right(self.offsets, at), len(self.regions)) - 1)
            position = self.regions[index].start + at - self.offsets[index] + inverted
            entry = Breakend(
                self.regions[index].contig, position, Side.LEFT if inverted else Side.RIGHT
            )
            matches.append(Match(start, end, entry, mismatches))
        return matches


class Realigner:
    """Serves the contigs of one site."""

    def __init__(
        self, genome: Genome, site: Region, elsewhere: Sequence[Region], repeats: Sequence[Region]
    ) -> None:
        self.genome, self.site, self.elsewhere, self.repeats = genome, site, elsewhere, repeats

    @cached_property
    def _near(self) -> _Targets:
        return _Targets(self.genome, [self.site.padded(NEAR), *self.elsewhere])

    @cached_property
    def _wide(self) -> _Targets:
        return _Targets(self.genome, [self.site.padded(WIDE), *self.elsewhere])

    def realign(self, contig: Contig) -> Realigned:
        bases = spell(contig.bases)
        home, matches = self._matches(self._near, contig, bases)
        if home and max(_unaligned(matches, len(bases))) >= MIN_UNALIGNED:
            home, matches = self._matches(self._wide, contig, bases)
        if home is None:
            return Realigned(rejection="it differs from the locus as a paralog does")
        kept = self._without_repeat_copies(matches, home)
        joined = [
            self._candidate(contig, bases, matches[matches.index(a) : matches.index(b) + 1])
            for a, b in pairwise(kept)
        ]
        departures = self._departures(contig, bases, kept, [None, *joined, None], home)
        return Realigned(tuple(c for c in joined if c is not None), tuple(departures))

    def _matches(
        self, targets: _Targets, contig: Contig, bases: str
    ) -> tuple[Match | None, list[Match]]:
        """The match that anchors the contig at its site, and all that are to be trusted."""
        matches, here = (
            targets.align(contig.bases, self.site, contig.origin),
            self.site.padded(POOL_MARGIN),
        )
        local = [m for m in matches if m.entry.side is Side.RIGHT and m.region.overlaps(here)]
        home = max(local, key=lambda match: match.length, default=None)
        if home is None or home.diverged(MAX_HOME_DIVERGENCE):
            return None, []
        return home, self._trusted(matches, home, bases)

    def _trusted(self, matches: list[Match], home: Match, bases: str) -> list[Match]:
        """Without the matches of inserted sequence to mere relatives of it."""
        matches = [
            match
            for match in matches
            if match.shift_from(home) <= SAME_DIAGONAL
            or not _low_complexity(bases[match.start : match.end])
        ]
        trusted, gaps = [], _unaligned(matches, len(bases))
        for index, match in enumerate(matches):
            tight_ends = sum(gap <= MAX_SCAR for gap in gaps[index : index + 2])
            if match.shift_from(home) <= SAME_DIAGONAL:
                trust = not match.diverged(2 * MAX_HOME_DIVERGENCE) and (
                    tight_ends or match.length >= MIN_LENGTHS[1]
                )
            else:
                # A short far block has no pairs to confirm it, and may be any copy of a repeat.
                unconfirmed = 0 < index < len(matches) - 1 and match.length < MIN_SOURCE
                far = is_far(Junction(home.exit, match.entry))
                trust = (
                    not match.diverged(MAX_DIVERGENCE)
                    and match.length >= MIN_LENGTHS[tight_ends]
                    and not (far and unconfirmed)
                )
            if trust or match == home:
                trusted.append(match)
        return trusted

    def _without_repeat_copies(self, matches: list[Match], home: Match) -> list[Match]:
        """A change in a tandem repeat is one junction, however its copies match."""
        if len(matches) == 1:
            return matches
        kept = []
        for index, match in enumerate(matches):
            neighbours = matches[max(index - 1, 0) : index + 2]
            shift, inner = max(map(match.shift_from, neighbours)), len(neighbours) == 3
            if match == home or shift > MAX_EXPANSION:
                copy = False
            elif inner:  # the repeat may be in the sample alone
                joined = Junction(neighbours[0].exit, neighbours[2].entry).span
                within = all(repeat_holding(self.repeats, part) for part in (joined, match.region))
                copy = within or (match.length < SAME_DIAGONAL and shift <= MAX_PERIOD)
            else:  # the contig ends in the repeat, and only a long match says which copy it is in
                copy = (
                    bool(repeat_holding(self.repeats, match.region))
                    and match.length < MIN_LENGTHS[0]
                )
            if not copy:
                kept.append(match)
        return kept

    def _candidate(self, contig: Contig, bases: str, matches: list[Match]) -> Candidate | None:
        """The junction from the first match to the last."""
        junction, repeat = self._joined(bases, matches[0], matches[-1])
        if is_small_indel(junction):
            return None
        reads = contig.crossing(
            matches[0].end, matches[-1].start, junction.homology, repeat is not None
        )
        inner = list(matches)
        for outermost, following in (0, 1), (-1, -2):
            while len(inner) > 2 and inner[outermost].shift_from(inner[following]) < MIN_RIVAL_SIZE:
                del inner[outermost]
        core = self._joined(bases, inner[0], inner[-1])[0] if inner != matches else None
        return Candidate(
            junction, Signal.ASSEMBLY, reads, repeat=repeat, switches=len(matches) - 2, core=core
        )

    def _joined(self, bases: str, a: Match, b: Match) -> tuple[Junction, Region | None]:
        junction = Junction(a.exit, b.entry, Insertion(bases[a.end : b.start]))
        if is_small_indel(junction):
            return junction, None
        repeat = None
        if a.shift_from(b) <= MAX_EXPANSION:
            repeat = repeat_holding(self.repeats, junction.span)
            mostly_new = junction.inserted.length > max(MAX_SCAR, -junction.jump / 4)
            if junction.jump < 0 and (repeat or mostly_new):
                junction = as_insertion(junction, self.genome)
        return normalize(junction, self.genome), repeat

    def _departures(
        self,
        contig: Contig,
        bases: str,
        matches: list[Match],
        joined: list[Candidate | None],
        home: Match,
    ) -> Iterator[Departure]:
        for index, match in enumerate(matches):
            if match.shift_from(home) > SAME_DIAGONAL:
                continue
            for breakend, at, beyond, candidate, outermost in (
                (
                    match.entry,
                    match.start,
                    reverse_complement(bases[: match.start]),
                    joined[index],
                    index == 0,
                ),
                (
                    match.exit,
                    match.end,
                    bases[match.end :],
                    joined[index + 1],
                    match == matches[-1],
                ),
            ):
                beyond = beyond.rstrip("N")
                if (
                    len(beyond) >= MIN_UNALIGNED
                    and (candidate or outermost)
                    and not beside_gap(breakend, self.genome)
                ):
                    departure = Departure(breakend, contig.crossing(at, at), beyond)
                    if candidate:
                        yield replace(departure, junction=candidate.junction)
                    else:
                        place = Region(breakend.contig, breakend.position, breakend.position)
                        yield replace(departure, repeat=repeat_holding(self.repeats, place))


def _unaligned(matches: Sequence[Match], size: int) -> list[int]:
    """The contig's bases before, between and after the matches."""
    edges = [0, *(edge for match in matches for edge in (match.start, match.end)), size]
    return [end - start for start, end in zip(edges[::2], edges[1::2], strict=True)]


def _low_complexity(bases: str) -> bool:
    """Such as the poly-A tail of a mobile element, which matches in every few kilobases."""
    if len(bases) > MIN_LENGTHS[0]:
        return False
    return len({bases[at : at + 6] for at in range(len(bases) - 5)}) < min(
        len(bases) // 2, MIN_UNALIGNED
    )
