"""Loci that are cut again once they have been solved."""

from arcsv.genome.junction import Breakend, Junction, Side
from arcsv.genome.variant import Variant
from arcsv.graph.partition import untangled
from arcsv.signals.proposals import Candidate, Source


def deletion(start, end):
    junction = Junction(Breakend("chr1", start, Side.LEFT), Breakend("chr1", end, Side.RIGHT))
    return Candidate(junction, Source.ASSEMBLY)


FIRST, SECOND, STRAY = deletion(5000, 5500), deletion(90_000, 90_500), deletion(5100, 90_100)


def parts_after_calling(*called):
    events = [Variant.flanked((candidate.junction,)) for candidate in called]
    return untangled([FIRST, STRAY, SECOND], events, longest_fragment=700)


def test_events_that_only_a_false_far_junction_ties_are_solved_apart():
    assert parts_after_calling(FIRST, SECOND) == [(FIRST,), (SECOND,)]


def test_a_locus_stays_whole_if_its_far_junction_is_called():
    assert parts_after_calling(FIRST, STRAY) == []
