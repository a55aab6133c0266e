"""Fits the junctions of given variants to those that the sample's reads spell.

Any locus may be off, whatever it claims. Long reads put an end some bases from its place and
misread what is inserted, and in a tandem repeat each caller picks its own copy.
"""

from collections.abc import Sequence

from arcsv.genome.junction import Junction
from arcsv.genome.matching.junctions import junction_distance
from arcsv.genome.matching.tolerances import MOVED_ALLELE, SAME_ALLELE, SAME_BREAK, SAME_INDEL
from arcsv.genome.region import Region
from arcsv.genome.scales import BREAK, BREAKPOINT, COMMON_INDEL, EVENT_SEPARATION
from arcsv.genome.variant import Variant
from arcsv.signals.proposals import Candidate
from arcsv.signals.repeats import repeat_holding

MAX_MEASURED = 70  # bases that reads spell from end to end. A longer allele may be misassembled
FEW_READS = 2  # may be noise


def refine(
    variant: Variant, candidates: Sequence[Candidate], neighbours: Sequence[Junction] = ()
) -> Variant:
    """A candidate that is plainly one of the `neighbours`, the other given junctions, is theirs."""
    junctions = tuple(_refined(junction, candidates, neighbours) for junction in variant.junctions)
    refined = variant.with_junctions(junctions)
    return refined if refined.is_path or not refined.resolved else variant


def may_be(given: Junction, candidate: Candidate) -> bool:
    return _match(given, candidate) is not None or _continues(given, candidate.junction)


def _versions_of(given: Junction, candidates: Sequence[Candidate]) -> list[Candidate]:
    """Those that may be it. If reads spell its very length, another length is another allele."""
    near = [candidate for candidate in candidates if may_be(given, candidate)]
    if not (given.colinear and given.spelled):
        return near
    exact = [
        c
        for c in near
        if c.junction.spelled and abs(c.junction.net_length - given.net_length) <= SAME_INDEL.length
    ]
    return exact if any(candidate.fragments > FEW_READS for candidate in exact) else near


def _continues(given: Junction, spelled: Junction) -> bool:
    """Whether the given one is a single breakend, and the spelled one leaves from there."""
    inserted = given.inserted
    if not inserted.open_ended or bool(inserted.head) == bool(inserted.tail):
        return False
    known = given.exit if inserted.head else given.entry
    return any(known.near(end, MOVED_ALLELE.ends + spelled.homology) for end in spelled.ends)


def same_allele(a: Variant, b: Variant, repeats: Sequence[Region]) -> bool:
    """Whether two given variants are too alike for the reads to choose between them.

    Insertions that are spelled out may differ by one base, as a person's two often do. Two faulty
    spellings of one allele are both corrected to what the reads spell, and so become the same.
    """

    def same(one: Junction, other: Junction) -> bool:
        if all(j.spelled and j.kind == "INS" for j in (one, other)):
            return (one.ends, one.inserted.bases) == (other.ends, other.inserted.bases)
        repeat = repeat_holding(repeats, one.span) if one.colinear and other.colinear else None
        if repeat and repeat_holding([repeat], other.span):
            return abs(one.net_length - other.net_length) <= SAME_INDEL.length
        short = all(j.colinear and j.span.length < EVENT_SEPARATION for j in (one, other))
        if short and abs(one.net_length - other.net_length) > SAME_INDEL.length:
            return False
        return junction_distance(one, other, SAME_ALLELE) is not None

    as_many = len(a.junctions) == len(b.junctions)
    return a == b or (as_many and all(map(same, a.junctions, b.junctions)))


def keeps_its_size(given: Junction, other: Junction) -> bool:
    """An indel may not shrink to a common one, or to nothing, which any read would fit."""
    if not given.colinear or given.inserted.open_ended or other.inserted.open_ended:
        return True
    net, given_net = other.net_length, given.net_length
    if abs(given_net) < BREAKPOINT:  # it replaces bases, or is a part of a complex event
        return abs(other.jump) >= abs(given.jump) / 2
    return net * given_net > 0 and abs(net) >= min(COMMON_INDEL, abs(given_net) / 2)


def _refined(
    given: Junction, candidates: Sequence[Candidate], neighbours: Sequence[Junction]
) -> Junction:
    """The match that is complete, then nearest in a tandem repeat, then best supported."""
    matches = []
    for candidate in _versions_of(given, candidates):
        if candidate.fragments > 1 and (match := _match(given, candidate)):
            distance, reading = match
            nearest = min(
                (m[0] for j in neighbours if (m := _match(j, candidate))), default=distance
            )
            if distance - nearest <= (SAME_INDEL if candidate.repeat else SAME_BREAK).length:
                in_repeat = distance if candidate.repeat else 0
                matches.append(
                    ((not reading.inserted.complete, in_repeat, -candidate.fragments), reading)
                )
    return _with_length(min(matches, key=lambda m: m[0])[1], given) if matches else given


def _match(given: Junction, candidate: Candidate) -> tuple[int, Junction] | None:
    """By how much it differs beyond their uncertainty, and its reading along the given one."""
    tolerance, spelled = MOVED_ALLELE, candidate.junction
    if given.inserted.other_side:
        return None  # it is all that the reads can spell
    if given.kind == "INS":
        # A target-site duplication lets an insertion be written at either of its ends.
        tolerance = tolerance._replace(ends=tolerance.ends + EVENT_SEPARATION)
    play = sum(end.uncertainty for junction in (given, spelled) for end in junction.ends)
    for reading in spelled, spelled.flipped():
        if reading.exit.side is not given.exit.side or not keeps_its_size(given, reading):
            continue
        if reading.colinear and reading.span.length <= BREAK and _continues(given, reading):
            return 0, reading
        if _in_one_repeat(given, candidate):
            difference = max(
                abs(given.net_length - reading.net_length) - play * bool(given.jump), 0
            )
            measured = given.inserted.complete and reading.inserted.length <= MAX_MEASURED
            share = SAME_ALLELE.inserted_share if measured else SAME_ALLELE.estimated_share
            if difference <= max(SAME_ALLELE.length, share * abs(given.net_length)):
                return difference, reading
            if candidate.repeat and not given.inserted.open_ended:
                continue  # another length is another allele
        if (distance := junction_distance(given, reading, tolerance)) is not None:
            return max(distance - 2 * play, 0), reading
    return None


def _in_one_repeat(given: Junction, candidate: Candidate) -> bool:
    """Where only length counts: in a tandem repeat, or within what the reads replace or repeat."""
    spelled = candidate.junction
    if not (given.colinear and spelled.colinear and spelled.inserted.complete):
        return False
    if candidate.repeat and repeat_holding([candidate.repeat], given.span):
        return True
    replaces = min(spelled.inserted.length, spelled.jump) >= COMMON_INDEL
    repeats = (given.kind, spelled.kind) == ("INS", "DUP")
    return (replaces or repeats) and repeat_holding([spelled.span], given.span) is not None


def _with_length(spelled: Junction, given: Junction) -> Junction:
    """Where the reads spell only the flanks of an insertion, the locus says how long it is."""
    flanks = spelled.inserted
    if flanks.complete or given.inserted.open_ended:
        return spelled
    gap = given.net_length + spelled.jump - len(flanks.head) - len(flanks.tail)
    return (
        spelled._replace(inserted=flanks._replace(gap=gap, open_ended=False))
        if gap > 0
        else spelled
    )
