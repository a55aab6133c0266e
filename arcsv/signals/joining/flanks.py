"""Insertions that do not assemble from end to end, and are known by their two flanks."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from arcsv.genome.homology import normalize
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.neighbours import ByPosition
from arcsv.genome.scales import (
    BREAK,
    BREAKPOINT,
    EVENT_SEPARATION,
    NEARBY,
)
from arcsv.genome.sequence import Genome, reverse_complement
from arcsv.signals.proposals import (
    WELL_SUPPORTED,
    Candidate,
    SingleBreakend,
    Source,
    by_ends,
    is_small_indel,
    leaves_its_locus,
)

MAX_IMBALANCE = 8  # between the reads of the two flanks; a poly-A tail costs one side many


class _Flanks(NamedTuple):
    left: SingleBreakend
    right: SingleBreakend

    @property
    def skipped(self) -> int:
        return self.right.breakend.position - self.left.breakend.position

    @property
    def plain(self) -> bool:
        return abs(self.skipped) <= EVENT_SEPARATION

    @property
    def fewer_reads(self) -> int:
        return min(len(self.left.reads), len(self.right.reads))

    @property
    def plausible(self) -> bool:
        left, right = self
        if max(len(left.reads), len(right.reads)) > MAX_IMBALANCE * self.fewer_reads:
            return False
        if self.plain or (left.repeat and right.repeat and left.repeat.overlaps(right.repeat)):
            return len(left.reads | right.reads) >= WELL_SUPPORTED
        # Sides that pass each other are the two ends of a stretch that is copied somewhere else.
        open_ends = left.junction is None and right.junction is None
        return open_ends and self.skipped > 0 and self.fewer_reads >= WELL_SUPPORTED

    def insertion(self, genome: Genome) -> Candidate:
        """A flank that leads to another place has the reference's bases there.

        With the assembled ones, a small variant beside a true junction would hand it every read
        there.
        """
        left, right = self
        inserted = Insertion(left.as_reference, 0, reverse_complement(right.as_reference), True)
        return Candidate(
            normalize(Junction(left.breakend, right.breakend, inserted), genome),
            Source.ASSEMBLY if left.bases or right.bases else Source.CLIP,
            reads=left.reads | right.reads,
            repeat=left.repeat or right.repeat,
        )


def flanked_insertions(
    single_breakends: Sequence[SingleBreakend], candidates: Sequence[Candidate], genome: Genome
) -> Iterator[Candidate]:
    """An insertion for two single breakends that face each other, unless both lead close by.

    Where they lead far away, the junctions stay candidates too, and the likelihood decides whether
    the far places are joined here or are only relatives of what was inserted. The
    breakends are the `strongest`.
    """
    ends = by_ends(candidates)
    used: set[SingleBreakend] = set()
    for flanks in _facing(single_breakends):
        if not used.isdisjoint(flanks):
            continue
        loose = [single for single in flanks if not _accounted_for(single, ends)]
        # One flank of a mobile element may have matched a relative nearby, but then the other is
        # about as strong. Stray reads beside a true junction are not.
        least = max(WELL_SUPPORTED, *(len(single.reads) / 2 for single in flanks))
        if len(loose) == 2 or (loose and flanks.plain and len(loose[0].reads) >= least):
            used.update(flanks)
            yield flanks.insertion(genome)
        elif not loose and flanks.plain:
            used.update(flanks)


def _facing(single_breakends: Sequence[SingleBreakend]) -> list[_Flanks]:
    """The well supported first, and of those the closest."""
    rights = ByPosition((d.breakend, d) for d in single_breakends if d.breakend.side is Side.RIGHT)
    lefts = (single for single in single_breakends if single.breakend.side is Side.LEFT)
    facing = (
        _Flanks(left, right) for left in lefts for _, right in rights.around(left.breakend, BREAK)
    )
    plausible = (flanks for flanks in facing if flanks.plausible)
    return sorted(plausible, key=lambda f: (-min(f.fewer_reads, WELL_SUPPORTED), abs(f.skipped)))


def _accounted_for(single: SingleBreakend, ends: ByPosition[Candidate]) -> bool:
    """Whether it leads to a place so near, or so well confirmed, that it is no mere relative."""
    if single.junction and single.junction.kind != "TRA" and single.junction.span.length <= NEARBY:
        return True
    return any(
        end.near(single.breakend, EVENT_SEPARATION // 2 + c.junction.homology)
        and c.junction.precise
        and c.signal is not Source.MATES  # a few mates may close a repetitive insertion too soon
        and not is_small_indel(c.junction)
        and c.fragments >= len(single.reads) / 2
        and not leaves_its_locus(c.junction)
        and (c.confirmed or c.junction.span.length <= NEARBY)
        for end, c in ends.around(single.breakend, BREAK)
    )


def strongest(single_breakends: Sequence[SingleBreakend]) -> list[SingleBreakend]:
    """One single breakend for each place: an assembled one if there is one."""
    # Each side apart, and each breakend with its rank among all, which is quick to compare.
    ranked = sorted(single_breakends, key=_strength, reverse=True)
    sides = {
        side: ByPosition((d.breakend, n) for n, d in enumerate(ranked) if d.breakend.side is side)
        for side in Side
    }
    best = (
        min(rank for _, rank in sides[end.side].around(end, BREAKPOINT))
        for end in dict.fromkeys(single.breakend for single in single_breakends)
    )
    return [ranked[rank] for rank in dict.fromkeys(best)]


def _strength(single: SingleBreakend) -> tuple[bool, int, int, Breakend, str]:
    reads, bases = len(single.reads), single.bases
    return bool(bases) and reads > 1, reads, len(bases), single.breakend, bases
