"""Breaks of which only one side can be placed: single breakends, and two that belong together."""

from collections.abc import Iterator, Sequence

from arcsv.genome.junction import NOTHING, Breakend, Junction
from arcsv.genome.neighbours import ByPosition
from arcsv.genome.scales import BREAK, EVENT_SEPARATION, NEIGHBOURHOOD
from arcsv.genome.sequence import reverse_complement
from arcsv.genome.variant import Walk
from arcsv.signals.joining.flanks import strongest
from arcsv.signals.proposals import (
    Candidate,
    SingleBreakend,
    Source,
    is_far,
    is_small_indel,
)


def one_sided(
    singles: Sequence[SingleBreakend], candidates: Sequence[Candidate], least: int
) -> Iterator[Candidate]:
    """A candidate for each place where at least so many reads leave, and no other takes them up.

    Two that face each other are the ends of a stretch that foreign sequence has replaced. Two that
    face away are those of a stretch that is repeated, with foreign sequence between its copies.
    A short one of those is left out, since any repeat that has a relative elsewhere looks so.
    """
    ends = ByPosition((end, c) for c in candidates for end in _places(c.junction))
    assembled = (s for s in strongest(singles) if s.bases and len(s.reads) >= least)
    loose = [
        Candidate(Junction.single_breakend(s.breakend, s.bases), Source.ASSEMBLY, s.reads)
        for s in sorted(assembled, key=lambda single: single.breakend)
        if not s.repeat and not _taken_up(s, ends)
    ]
    while loose:
        first = loose.pop(0)
        here, there = first.junction.exit, (loose[0] if loose else first).junction.exit
        if not here.opposite.near(there, NEIGHBOURHOOD):
            yield first
        elif not -BREAK <= (both := joined(first, loose.pop(0))).junction.jump < 0:
            yield both


def joined(one: Candidate, other: Candidate) -> Candidate:
    """The junction from one single breakend to another that keeps the opposite side."""
    left, right = sorted((one.junction, other.junction), key=lambda junction: junction.exit.side)
    inserted = left.inserted._replace(tail=reverse_complement(right.inserted.head))
    if left.exit.opposite.near(right.exit, BREAK) and left.exit.position <= right.exit.position:
        inserted = inserted._replace(other_side="")  # an insertion, which lost a few bases
    junction = Junction(left.exit, right.exit, inserted if inserted.length else NOTHING)
    return Candidate(junction, one.signal, one.reads | other.reads)


def _places(junction: Junction) -> tuple[Breakend, ...]:
    """Where its reads break off: at its ends, and at those of the source of what it inserts."""
    source = junction.inserted.source
    return (*junction.ends, *(Walk.through(source)[::2] if source else ()))


def _taken_up(single: SingleBreakend, ends: ByPosition[Candidate]) -> bool:
    """Whether a candidate leaves from there, or from the place to which its contig leads.

    An insertion nearby counts too, as the reads within it often match pieces of its surroundings.
    """
    if single.junction and not is_far(single.junction):
        return True
    return any(
        end.near(place, EVENT_SEPARATION + junction.homology)
        or (junction.kind == "INS" and junction.inserted.length >= EVENT_SEPARATION)
        for place in (single.junction.ends if single.junction else [single.breakend])
        for end, candidate in ends.around(place, BREAK)
        if 2 * candidate.fragments >= len(single.reads)
        and not is_small_indel(junction := candidate.junction)
    )
