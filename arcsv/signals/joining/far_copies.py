"""Segments that are copied in from far away, which are insertions and not two translocations."""

from collections.abc import Container, Sequence

from arcsv.genome.homology import normalize
from arcsv.genome.junction import Insertion, Junction, Side
from arcsv.genome.neighbours import ByPosition
from arcsv.genome.region import Region
from arcsv.genome.scales import BREAK, EVENT_SEPARATION, LONGEST_ELEMENT
from arcsv.genome.sequence import Genome
from arcsv.genome.variant import Walk
from arcsv.signals.proposals import MIN_SOURCE, Candidate, by_ends, is_far, leaves_its_locus


def copied_insertions(candidates: Sequence[Candidate], genome: Genome) -> list[Candidate]:
    """The candidates, with the two junctions of each templated insertion made into one.

    The two are one haplotype, but the insertion can be scored from the reads at its site,
    however many copies the mates are spread over. Where other junctions touch the segment, it may
    have been moved or spliced, and so its junctions are left to the graph.
    """
    far = [c for c in candidates if is_far(c.junction)]
    readings = [(c, j) for c in far for j in (c.junction, c.junction.flipped())]
    returns = ByPosition((j.entry, (c, j)) for c, j in readings if j.entry.side is Side.RIGHT)
    used: set[Candidate] = set()
    templated = []
    for outward, leave in sorted(readings, key=lambda reading: -reading[0].fragments):
        for _, (inward, back) in returns.around(leave.exit, BREAK):
            free = inward is not outward and used.isdisjoint((outward, inward))
            copied = free and leave.exit.side is Side.LEFT and _templated(leave, back, genome)
            if copied:
                used |= {outward, inward}
                templated.append((outward, inward, copied))
    ends = by_ends(
        [c for c in candidates if c.junction.kind == "TRA" or c.junction.span.length >= MIN_SOURCE]
    )
    insertions, copying = [], frozenset(used)
    for outward, inward, junction in templated:
        if junction.inserted.source and _entangled(
            junction, junction.inserted.source, ends, (outward, inward), copying
        ):
            used -= {outward, inward}
        else:
            reads, pairs = outward.reads | inward.reads, outward.pairs | inward.pairs
            insertions.append(Candidate(normalize(junction, genome), outward.signal, reads, pairs))
    return [c for c in candidates if not is_far(c.junction) or c not in used] + insertions


def _entangled(
    copy: Junction,
    source: Region,
    ends: ByPosition[Candidate],
    pair: Container[Candidate],
    copying: Container[Candidate],
) -> bool:
    """Whether the source of an insertion has been spliced, cut out, or broken and joined elsewhere.

    A junction between the surroundings of the site and of the source shows none of that. Two
    paralogs have many such. Nor do the junctions of other insertions, which are `copying` it as
    the insertion's `pair` does.
    """
    edges = Walk.through(source).edges
    site = copy.span.padded(source.length + BREAK)
    around = [(end, c) for end, c in ends.around(edges[0], source.length + BREAK) if c not in pair]
    if any(all(source.holds(*e[:2]) for e in c.junction.ends) and not c.repeat for _, c in around):
        return True
    # Not so far that another copy of the same segment would count, as an active element has many.
    reach, inner = min(BREAK, source.length // 3), source.padded(-EVENT_SEPARATION)
    beyond = [[c for end, c in around if end.near(edge.opposite, reach)] for edge in edges]
    cutting = [*beyond[0], *beyond[1], *(c for end, c in around if inner.holds(*end[:2]))]
    return all(beyond) or any(
        c.confirmed and is_far(c.junction) and not any(map(site.overlaps, c.places))
        for c in cutting
        if c not in copying
    )


def _templated(leave: Junction, back: Junction, genome: Genome) -> Junction | None:
    first, last = leave.entry, back.exit
    length = (last.position - first.position) * first.side
    blur = sum(end.uncertainty for end in (*leave.ends, *back.ends))
    skipped = back.entry.position - leave.exit.position
    if (
        first.contig != last.contig
        or first.side is last.side
        or not MIN_SOURCE <= length <= LONGEST_ELEMENT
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
