"""The plain inversion, as a rival of the structures that two unequal junctions would spell."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from arcsv.genome.homology import normalize
from arcsv.genome.junction import Junction
from arcsv.genome.matching.junctions import are_reciprocal
from arcsv.genome.scales import BREAKPOINT, EVENT_SEPARATION, INVERTED_REPEAT
from arcsv.genome.sequence import Genome
from arcsv.signals.proposals import Candidate, Source, by_ends


def reciprocal_inversions(candidates: Sequence[Candidate], genome: Genome) -> Iterator[Candidate]:
    """For each exact inversion junction, its reciprocal, where reads show one close by.

    An inversion between two repeats crosses over at one point. Its reads may show that point on one
    side only, or at different mismatches on the two, and blocks would then be invented between.
    """
    inverting = [candidate for candidate in candidates if candidate.junction.kind == "INV"]
    ends, all_ends = by_ends(inverting), by_ends(candidates)
    for exact in (c for c in inverting if c.junction.precise):
        junction = exact.junction
        back = normalize(Junction(junction.exit.opposite, junction.entry.opposite), genome)
        near = [other for _, other in ends.around(junction.exit, INVERTED_REPEAT)]
        spelled = (other.junction for other in near if other.junction.precise)
        if any(are_reciprocal(junction, other, BREAKPOINT) for other in spelled):
            continue
        for other in near:
            distance = EVENT_SEPARATION if other.junction.precise else INVERTED_REPEAT
            if are_reciprocal(junction, other.junction, distance):
                yield replace(other, junction=back, signal=Source.RECIPROCAL)
                break
        else:
            # Its reads may have gone to a relative of the inverted stretch.
            for end, other in all_ends.around(junction.exit, INVERTED_REPEAT):
                if not other.junction.precise and end.near(
                    junction.exit.opposite, EVENT_SEPARATION
                ):
                    yield Candidate(back, Source.RECIPROCAL, other.reads, other.pairs)
                    break
