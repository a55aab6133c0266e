"""Aligns a contig to its locus and to where the mates point, and says where it leaves."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from arcsv.genome.junction import Breakend
from arcsv.genome.region import Region
from arcsv.genome.sequence import Genome, reverse_complement
from arcsv.reads.arrays import spell
from arcsv.signals.assembly.anchors import MIN_UNALIGNED, anchors_of
from arcsv.signals.assembly.contigs import ANCHOR, POOL_MARGIN, Contig
from arcsv.signals.assembly.junctions import JunctionReader
from arcsv.signals.assembly.matches import (
    MIN_HOME,
    SAME_DIAGONAL,
    SELF_EVIDENT,
    Match,
    Targets,
    home_match,
    trusted_matches,
    unaligned,
)
from arcsv.signals.proposals import (
    Candidate,
    SingleBreakend,
    Source,
    beside_gap,
    is_small_indel,
)
from arcsv.signals.repeats import MIN_HIDING_REPEAT, repeat_holding

NEAR = 1500  # the first search covers what a contig can reach
WIDE = 12_000  # the second finds the source of a block too short to have reads of its own


class Realigned(NamedTuple):
    candidates: tuple[Candidate, ...] = ()
    single_breakends: tuple[SingleBreakend, ...] = ()
    rejection: str = ""


class Realigner:
    """Serves the contigs of one site."""

    def __init__(
        self, genome: Genome, site: Region, elsewhere: Sequence[Region], repeats: Sequence[Region]
    ) -> None:
        self.genome, self.site, self.elsewhere, self.repeats = genome, site, elsewhere, repeats
        self.within_repeat = bool(repeat_holding([r.padded(SAME_DIAGONAL) for r in repeats], site))

    def realign(self, contig: Contig) -> Realigned:
        home, matches = self._matches(self._near, contig)
        if home and max(unaligned(matches, len(contig.bases))) >= MIN_UNALIGNED:
            home, matches = self._matches(self._wide, contig)
        elif home and len(matches) == 1:
            return Realigned()  # it spells the reference
        if home is None:
            # A paralog's reads break off for good. A diverged haplotype's come back.
            if allele := self.insertion_at(contig, self.site.padded(SAME_DIAGONAL), SELF_EVIDENT):
                return Realigned((allele,))
            return Realigned(rejection="it differs from the locus as a paralog does")
        anchors = anchors_of(matches, home, contig.bases, self.repeats)
        reader = JunctionReader(contig, self.genome, self.repeats)
        joined = [reader.across(matches[a], matches[b]) for a, b in pairwise(anchors)]
        found = joined
        if anchors == [0, 2] and joined[0] and not joined[0].repeat:
            # The contig may have gone once too often round a plain duplication.
            copies = filter(None, map(reader.across, matches[:2], matches[1:]))
            found = found + [copy for copy in copies if copy.junction.jump <= -MIN_HIDING_REPEAT]
        single_breakends = self._single_breakends(
            contig, spell(contig.bases), [matches[n] for n in anchors], joined, home
        )
        return Realigned(tuple(filter(None, found)), tuple(single_breakends))

    def in_repeat(self, place: Region) -> bool:
        """Whether a contig from there has to get out of a tandem repeat to be anchored."""
        return any(map(place.padded(ANCHOR).overlaps, self.repeats))

    def insertion_at(
        self, contig: Contig, place: Region, anchor: int = MIN_HOME
    ) -> Candidate | None:
        """What the contig has between leaving the reference there and coming back, if it does."""
        matches = [
            m
            for m in self._near.align(contig.bases, contig.origin)
            if m.forward and m.length >= anchor
        ]
        left = [m for m in matches if place.holds(*m.exit[:2])][:1]
        right = [m for m in matches if place.holds(*m.entry[:2])][-1:]
        if not left or not right or left[0].end > right[0].start:
            return None
        candidate = JunctionReader(contig, self.genome, self.repeats).across(left[0], right[0])
        inserts = candidate is not None and candidate.junction.kind == "INS"
        return replace(candidate, signal=Source.MATES) if candidate and inserts else None

    @cached_property
    def _near(self) -> Targets:
        return Targets(self.genome, [self.site.padded(NEAR), *self.elsewhere])

    @cached_property
    def _wide(self) -> Targets:
        return Targets(self.genome, [self.site.padded(WIDE), *self.elsewhere])

    def _matches(self, targets: Targets, contig: Contig) -> tuple[Match | None, list[Match]]:
        matches = targets.align(contig.bases, contig.origin)
        home = home_match(matches, self.site.padded(POOL_MARGIN))
        return home, trusted_matches(matches, home, contig.bases) if home else []

    def _single_breakends(
        self,
        contig: Contig,
        bases: str,
        anchors: Sequence[Match],
        joined: Sequence[Candidate | None],
        home: Match,
    ) -> Iterator[SingleBreakend]:
        """Wherever the contig leaves its own locus: by a junction, or for good."""

        def leaving(
            end: Breakend, at: int, beyond: str, via: Candidate | None, to: Breakend, after: int
        ) -> Iterator[SingleBreakend]:
            """With a junction, the contig matches again at `to`, `after` so many bases."""
            beyond = beyond.rstrip("N")
            stays = via is not None and is_small_indel(via.junction)
            if stays or len(beyond) < MIN_UNALIGNED or beside_gap(end, self.genome):
                return
            reads = contig.crossing(at, at)
            if via:
                plain = beyond[:after] + to.kept(self.genome, max(len(beyond) - after, 0))
                yield SingleBreakend(end, reads, beyond, via.junction, None, plain)
            else:
                repeat = repeat_holding(
                    self.repeats, Region(end.contig, end.position, end.position)
                )
                yield SingleBreakend(end, reads, beyond, None, repeat, beyond)

        vias = [None, *joined, None]
        for number, match in enumerate(anchors):
            if match.shift_from(home) > SAME_DIAGONAL:
                continue
            before, after = vias[number : number + 2]
            if before or match == anchors[0]:
                beyond, other = reverse_complement(bases[: match.start]), anchors[number - 1]
                yield from leaving(
                    match.entry, match.start, beyond, before, other.exit, match.start - other.end
                )
            if after or match == anchors[-1]:
                beyond, other = bases[match.end :], anchors[(number + 1) % len(anchors)]
                yield from leaving(
                    match.exit, match.end, beyond, after, other.entry, other.start - match.end
                )
