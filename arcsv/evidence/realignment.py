"""Reads junctions off a contig, by aligning it to its locus and to where the mates point."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from arcsv.evidence._chainer import best_chain
from arcsv.evidence.assembly import Contig
from arcsv.evidence.candidates import Candidate, Departure, Signal, is_small_indel
from arcsv.evidence.repeats import repeat_holding, tandem_repeats
from arcsv.genome.homology import as_insertion, normalize
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region, merge_regions
from arcsv.genome.sequence import Genome, reverse_complement
from arcsv.reads.arrays import Codes, encode, spell

NEAR = 2000  # the first search covers what a contig can reach
WIDE = 12_000  # the second finds the source of a block too short to have reads of its own
MIN_UNALIGNED = 20  # fewer bases cannot be placed, and are no evidence of an insertion
# Two haplotypes differ by far less; paralogs and the copies of a mobile element by more.
MAX_DIVERGENCE = 0.02
MAX_HOME_DIVERGENCE = 0.025
MAX_SCAR = 10  # untemplated bases that still let a short match count as part of the haplotype
SELF_EVIDENT = 150  # a match longer than the identical stretches of most repeats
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
        return self.mismatches > 1 + limit * self.length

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
        for start, end, at, inverted, mismatches in best_chain(bases, self.text, diagonal):
            index = max(0, min(bisect_right(self.offsets, at), len(self.regions)) - 1)
            position = self.regions[index].start + at - self.offsets[index] + inverted
            entry = Breakend(
                self.regions[index].contig, position, Side.LEFT if inverted else Side.RIGHT
            )
            matches.append(Match(start, end, entry, mismatches))
        return matches


class Realigner:
    """Serves the contigs of one site."""

    def __init__(self, genome: Genome, site: Region, elsewhere: Sequence[Region]) -> None:
        self.genome, self.site, self.elsewhere = genome, site, elsewhere

    @cached_property
    def repeats(self) -> list[Region]:
        return tandem_repeats(self.genome, self.site.padded(NEAR))

    @cached_property
    def _near(self) -> _Targets:
        return _Targets(self.genome, [self.site.padded(NEAR), *self.elsewhere])

    @cached_property
    def _wide(self) -> _Targets:
        return _Targets(self.genome, [self.site.padded(WIDE), *self.elsewhere])

    def realign(self, contig: Contig) -> Realigned:
        for wide in (False, True):
            matches = (self._wide if wide else self._near).align(
                contig.bases, self.site, contig.origin
            )
            local = [
                m
                for m in matches
                if m.entry.side is Side.RIGHT and m.region.overlaps(self.site.padded(NEAR // 4))
            ]
            home = max(local, key=lambda match: match.length, default=None)
            if home is None or home.diverged(MAX_HOME_DIVERGENCE):
                return Realigned(rejection="it differs from the locus as a paralog does")
            matches = self._trusted(matches, home, len(contig.bases))
            edges = [
                0,
                *(x for match in matches for x in (match.start, match.end)),
                len(contig.bases),
            ]
            if max(b - a for a, b in zip(edges[::2], edges[1::2], strict=True)) < MIN_UNALIGNED:
                break
        matches = self._without_repeat_copies(matches, home)
        bases = spell(contig.bases)
        joined = [self._candidate(contig, bases, a, b) for a, b in pairwise(matches)]
        departures = self._departures(contig, bases, matches, [None, *joined, None], home)
        return Realigned(tuple(c for c in joined if c is not None), tuple(departures))

    def _trusted(self, matches: list[Match], home: Match, size: int) -> list[Match]:
        """Without the matches of inserted sequence to mere relatives of it."""
        trusted = []
        before = [0, *(match.end for match in matches)]
        after = [*(match.start for match in matches[1:]), size]
        for match, previous, following in zip(matches, before, after, strict=False):
            loose = match.start - previous > MAX_SCAR, following - match.end > MAX_SCAR
            ends_contig = (not previous and not loose[0]) or (following == size and not loose[1])
            if match.shift_from(home) <= SAME_DIAGONAL:
                trust = not match.diverged(2 * MAX_HOME_DIVERGENCE) and (
                    match.length >= 2 * MIN_UNALIGNED or not all(loose)
                )
            else:
                held = not any(loose) or (ends_contig and match.length >= 2 * MIN_UNALIGNED)
                trust = not match.diverged(MAX_DIVERGENCE) and (
                    held or match.length >= SELF_EVIDENT
                )
            if trust or match == home:
                trusted.append(match)
        return trusted

    def _without_repeat_copies(self, matches: list[Match], home: Match) -> list[Match]:
        """A change in a tandem repeat is one junction, however its copies match."""
        if len(matches) == 1:
            return matches
        return [
            match
            for match in matches
            if match == home
            or match.shift_from(home) > MAX_EXPANSION
            or not repeat_holding(self.repeats, match.region)
        ]

    def _candidate(self, contig: Contig, bases: str, a: Match, b: Match) -> Candidate | None:
        junction = Junction(a.exit, b.entry, Insertion(bases[a.end : b.start]))
        if is_small_indel(junction):
            return None
        repeat = (
            repeat_holding(self.repeats, junction.span)
            if a.shift_from(b) <= MAX_EXPANSION
            else None
        )
        if repeat and junction.jump < 0:
            junction = as_insertion(junction, self.genome)
        junction = normalize(junction, self.genome)
        reads = contig.unusual_reads(a.end, b.start, reach=junction.homology if repeat else 0)
        return Candidate(junction, Signal.ASSEMBLY, reads, repeat=repeat)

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
                if len(beyond) >= MIN_UNALIGNED and (candidate or outermost):
                    departure = Departure(
                        breakend, contig.unusual_reads(at, at), beyond, home.length
                    )
                    if candidate:
                        yield replace(departure, junction=candidate.junction)
                    else:
                        place = Region(breakend.contig, breakend.position, breakend.position)
                        yield replace(departure, repeat=repeat_holding(self.repeats, place))
