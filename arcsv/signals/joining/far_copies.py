"""Segments that are copied in from far away, which are insertions and not two translocations."""

from collections.abc import Sequence

from arcsv.genome.homology import normalize
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.neighbours import ByPosition
from arcsv.genome.scales import BREAK, EVENT_SEPARATION, LONGEST_ELEMENT
from arcsv.genome.sequence import Genome
from arcsv.signals.proposals import MIN_SOURCE, Candidate, by_ends, is_far, leaves_its_locus

BLUR_ALLOWANCE = 0.25  # of imprecise ends; in doubt, a mobile element is far likelier


def copied_insertions(candidates: Sequence[Candidate], genome: Genome) -> list[Candidate]:
    """The candidates, with each trip to a far segment and back made into one insertion.

    The two are one haplotype, but the insertion can be scored from the reads at its own site,
    however many copies the mates are spread over. Where other junctions touch the segment, it may
    have been moved or spliced, and so its junctions are left to the graph.
    """
    far = [c for c in candidates if is_far(c.junction)]
    ends = by_ends(
        [c for c in candidates if is_far(c.junction) or c.junction.span.length >= MIN_SOURCE]
    )
    readings = [(c, j) for c in far for j in (c.junction, c.junction.flipped())]
    returns = ByPosition((j.entry, (c, j)) for c, j in readings if j.entry.side is Side.RIGHT)
    used: set[Candidate] = set()
    insertions = []
    for outward, leave in sorted(readings, key=lambda reading: -reading[0].fragments):
        for _, (inward, back) in returns.around(leave.exit, BREAK):
            free = inward is not outward and used.isdisjoint((outward, inward))
            trip = free and leave.exit.side is Side.LEFT and _round_trip(leave, back, genome)
            if trip and not _entangled(leave.entry, back.exit, ends, (outward, inward)):
                used |= {outward, inward}
                reads, pairs = outward.reads | inward.reads, outward.pairs | inward.pairs
                insertions.append(Candidate(normalize(trip, genome), outward.signal, reads, pairs))
    return [c for c in candidates if not is_far(c.junction) or c not in used] + insertions


def _entangled(
    first: Breakend, last: Breakend, ends: ByPosition[Candidate], own: Sequence[Candidate]
) -> bool:
    """Whether other junctions lie within a segment, or join what lies beyond both of its edges."""
    segment = Junction(first, last).span
    around = [found for found in ends.around(first, segment.length + BREAK) if found[1] not in own]
    if any(
        all(segment.holds(*end[:2]) for end in c.junction.ends) and not c.repeat for _, c in around
    ):
        return True
    # Not so far that another copy of the same segment would count, as an active element has many.
    reach = min(BREAK, segment.length // 3)
    return all(any(end.near(edge.opposite, reach) for end, _ in around) for edge in (first, last))


def _round_trip(leave: Junction, back: Junction, genome: Genome) -> Junction | None:
    first, last = leave.entry, back.exit
    length = (last.position - first.position) * first.side
    blur = sum(end.uncertainty for end in (*leave.ends, *back.ends))
    skipped = back.entry.position - leave.exit.position
    if (
        first.contig != last.contig
        or first.side is last.side
        or not MIN_SOURCE + BLUR_ALLOWANCE * blur <= length <= LONGEST_ELEMENT
        or skipped < -EVENT_SEPARATION - blur - leave.homology - back.homology
        or (not leaves_its_locus(leave) and length > BREAK)
        or skipped >= length  # then it is as much the other way round
    ):
        return None
    inserted = Insertion(source=Junction(first, last).span, source_inverted=first.side is Side.LEFT)
    if leave.precise and back.precise:
        bases = leave.inserted.bases + first.kept(genome, length) + back.inserted.bases
        return Junction(leave.exit, back.entry, inserted._replace(head=bases))
    site = min(leave.exit, back.entry, key=lambda end: end.uncertainty)
    site = site._replace(uncertainty=max(site.uncertainty, EVENT_SEPARATION // 2))
    site = site._replace(side=Side.LEFT)
    return Junction(site, site.opposite, inserted._replace(gap=length))
