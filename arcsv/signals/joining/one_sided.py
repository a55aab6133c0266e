"""Breaks of which only one side can be placed: single breakends, and two that belong together."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from arcsv.genome.junction import NOTHING, Breakend, Junction
from arcsv.genome.neighbours import ByPosition
from arcsv.genome.scales import BREAK, EVENT_SEPARATION, NEARBY, NEIGHBOURHOOD
from arcsv.genome.sequence import Genome, reverse_complement
from arcsv.genome.variant import Walk
from arcsv.signals.proposals import (
    MIN_SOURCE,
    Candidate,
    SingleBreakend,
    Source,
    is_far,
    is_small_indel,
    leaves_its_locus,
)
from arcsv.signals.repeats import repeat_around


def one_sided(
    singles: Sequence[SingleBreakend], candidates: Sequence[Candidate], least: int, genome: Genome
) -> Iterator[Candidate]:
    """A candidate for each place where at least so many reads leave, and no other takes them up.

    Two that face each other are the ends of a stretch that foreign sequence has replaced. Two that
    face away are those of a stretch that is repeated, with foreign sequence between its copies.
    A short one of those is left out, since any repeat that has a relative elsewhere looks so.
    """
    breaks = list(_breaks(singles, candidates, least, genome))
    while breaks:
        first, loose = breaks.pop(0)
        second, also_loose = breaks[0] if breaks else (first, loose)
        facing = first.junction.exit.opposite.near(second.junction.exit, NEIGHBOURHOOD)
        if facing and (loose or also_loose):
            del breaks[0]
            if not -BREAK <= (both := joined(first, second)).junction.jump < 0:
                yield both
        elif loose:
            yield first


def _breaks(
    singles: Sequence[SingleBreakend], candidates: Sequence[Candidate], least: int, genome: Genome
) -> Iterator[tuple[Candidate, bool]]:
    """In their order, each with whether it is loose. If not, it has only doubtful junctions."""
    ends = ByPosition((end, c) for c in candidates for end in _places(c.junction))
    assembled = (s for s in singles if s.bases and len(s.reads) >= least)
    for single in sorted(assembled, key=lambda single: single.breakend):
        end, via = single.breakend, single.junction
        if single.repeat or (via and not is_far(via) and via.span.length <= NEARBY):
            continue
        takers = list(_takers(single, ends))
        if all(map(_may_lead_to_a_relative, takers)) and not in_array(end, genome, MIN_SOURCE):
            junction = Junction.single_breakend(end, single.bases)
            yield Candidate(junction, Source.ASSEMBLY, single.reads), not takers


def in_array(end: Breakend, genome: Genome, length: int) -> bool:
    """Whether so many bases that it keeps, or all up to a gap, lie in a tandem repeat.

    Telomeres and satellites lie in many places that the reference lacks. So reads are placed surely
    on the few that it has, and show only that some such array is met.
    """
    known = len(end.kept(genome, length).rstrip("N"))
    surely_kept = Junction(end.advanced(-end.uncertainty), end.advanced(-known)).span
    return known > end.uncertainty and repeat_around(surely_kept, genome) is not None


def beside_array(candidate: Candidate, genome: Genome, longest_fragment: int) -> Candidate:
    """An exact junction from unique sequence into a far array, as a single breakend."""
    junction = candidate.junction
    if not junction.precise or not leaves_its_locus(junction):
        return candidate
    readings = junction, junction.flipped()
    unique = [j for j in readings if not in_array(j.exit, genome, longest_fragment)]
    if len(unique) != 1:
        return candidate
    here, there, inserted, _ = unique[0]
    bases = inserted.bases + there.kept(genome, MIN_SOURCE)
    return replace(candidate, junction=Junction.single_breakend(here, bases))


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
    return (*junction.ends, *(Walk.through(source).edges if source else ()))


def _takers(single: SingleBreakend, ends: ByPosition[Candidate]) -> Iterator[Candidate]:
    """The candidates that may account for its reads.

    Those leave from the same place, or insert something where its contig leads. An insertion
    nearby counts too, as the reads within it often match pieces of its surroundings.
    """
    for place in single.junction.ends if single.junction else [single.breakend]:
        here = place.near(single.breakend, BREAK)
        for end, candidate in ends.around(place, BREAK):
            junction = candidate.junction
            inserts = junction.kind == "INS" and junction.inserted.length >= EVENT_SEPARATION
            meets = end.near(place, EVENT_SEPARATION + junction.homology)
            strong = 2 * candidate.fragments >= len(single.reads) and not is_small_indel(junction)
            if strong and ((meets or inserts) if here else inserts and not candidate.repeat):
                yield candidate


def _may_lead_to_a_relative(candidate: Candidate) -> bool:
    junction = candidate.junction
    return leaves_its_locus(junction) or (not candidate.pairs and junction.span.length > NEARBY)
