"""The form in which an event is reported. It spells the haplotype that was scored."""

from collections.abc import Mapping

from arcsv.genome.call import TandemRepeat
from arcsv.genome.classes import class_of, size_of
from arcsv.genome.homology import align_ends, as_insertion, normalize
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.matching.junctions import are_reciprocal
from arcsv.genome.region import Region
from arcsv.genome.scales import (
    BREAK,
    BREAKPOINT,
    EVENT_SEPARATION,
    INVERTED_REPEAT,
    LONGEST_ELEMENT,
    NEARBY,
    NEIGHBOURHOOD,
)
from arcsv.genome.sequence import Genome
from arcsv.genome.variant import Variant, Walk, flanked_regions, reaching
from arcsv.signals.proposals import is_far, leaves_its_locus
from arcsv.signals.repeats import repeat_around, unit_of

MIN_TARGET_SITE = 7  # bases. Repair seldom repeats as many, and a mobile element mostly does
MAX_GENE = 500_000  # from the first exon of a retrocopy's parent to its last; few genes are longer


def presented(event: Variant, genome: Genome, lengths: Mapping[str, int]) -> Variant:
    """With standard flanks, and as few breakpoints as its homology allows."""
    if not event.resolved:
        return event
    junctions = event.junctions
    if indel := _as_insertion(event, genome) or _as_one_indel(event, genome):
        junctions = (indel,)
    elif event.linear and len(set(junctions)) == 1:  # an amplification is shown once
        junctions = junctions[:1]
    elif inversion := _as_inversion(event):
        junctions = inversion
    elif is_exchange(event):
        return Variant.unresolved(sorted((j.canonical() for j in junctions), key=lambda j: j.ends))
    else:
        aligned = event.with_junctions(align_ends(junctions))
        event = aligned if aligned.is_path else event
        receiving = {walk.origin.contig for walk in event.walks if walk.junctions}
        # An arm that is lost or gained is shown whole, if it was measured to its contig's end.
        arms = [edge for edge in event.edge_changes if edge.position in (0, lengths[edge.contig])]
        flanked = flanked_regions([*event.ends, *event.loose_ends], lengths)
        regions = [reaching(region, arms) for region in flanked]
        return _in_order(event.within(sorted(regions, key=lambda r: r.contig not in receiving)))
    contig = junctions[0].exit.contig
    return Variant.flanked(junctions, Region(contig, 0, lengths[contig]))


def changed_repeat(shown: Variant, genome: Genome) -> TandemRepeat | None:
    """The tandem repeat whose length an indel changes."""
    junction, *others = shown.junctions
    if others or not shown.linear or not junction.colinear or is_far(junction):
        return None
    if not (span := repeat_around(junction.span, genome)):
        return None
    return TandemRepeat(span, unit_of(genome.fetch(span.contig, span.start, span.end)))


def _as_one_indel(event: Variant, genome: Genome) -> Junction | None:
    """An event without a structure worth the name, as the one junction that spells the same.

    That is a run of small indels and insertions, or any jumps among the copies of a tandem repeat.
    """
    junctions, span = event.junctions, event.span
    if not event.linear or span.length > NEIGHBOURHOOD:
        return None
    if len(junctions) == 1:
        return _as_expansion(junctions[0], genome)
    short = all(j.kind == "INS" or abs(j.jump) < EVENT_SEPARATION for j in junctions)
    # What an insertion and the loss beside it leave between them is too short to be a block.
    short |= any(j.kind == "INS" for j in junctions) and all(j.jump >= 0 for j in junctions)
    run = all(j.colinear for j in junctions) and (short or size_of(event) < EVENT_SEPARATION)
    if not run and not repeat_around(span, genome):
        return None
    origin, _, terminus = walk = Walk.through(span, junctions)
    bases = walk.spell(genome)
    inserted = Insertion(bases)
    if not all(junction.inserted.complete for junction in junctions):
        head, tail = bases.partition("N")[0], bases.rpartition("N")[2] * ("N" in bases)
        open_ended = any(junction.inserted.open_ended for junction in junctions)
        inserted = Insertion(head, len(bases) - len(head) - len(tail), tail, open_ended)
    doubt = max(end.uncertainty for end in event.ends)
    exit_, entry = (end.opposite._replace(uncertainty=doubt) for end in (origin, terminus))
    return normalize(Junction(exit_, entry, inserted), genome)


def _as_expansion(junction: Junction, genome: Genome) -> Junction | None:
    """A duplication within a tandem repeat, as the insertion that it is."""
    if junction.kind != "DUP" or not repeat_around(junction.span, genome):
        return None
    if junction.precise:
        return normalize(as_insertion(junction, genome), genome)
    return Junction(junction.exit, junction.exit.opposite, Insertion(gap=junction.net_length))


def _as_inversion(event: Variant) -> tuple[Junction, Junction] | None:
    """Two inversion junctions at about the same breaks as a plain inversion, if no blocks show.

    Within inverted repeats, pairs place them too roughly for that. And a mismatch may slide
    an exact one along the repeats, which keeps the sum of its positions.
    """
    junctions = event.junctions
    if not event.linear or [junction.kind for junction in junctions] != ["INV", "INV"]:
        return None
    first, second = junctions
    if max(first.inserted.length, second.inserted.length) >= BREAKPOINT:
        return None
    if first.precise or second.precise:
        sums = [junction.exit.position + junction.entry.position for junction in junctions]
        slid = abs(sums[0] - sums[1]) < BREAKPOINT and class_of(event) != "INV"
        if not slid or not are_reciprocal(first, second, EVENT_SEPARATION // 2):
            return None
    elif not are_reciprocal(first, second, INVERTED_REPEAT):
        return None
    ends = []
    for a, b in zip(*(sorted(junction.ends) for junction in junctions), strict=True):
        doubt = abs(a.position - b.position) // 2 + max(a.uncertainty, b.uncertainty)
        ends.append(Breakend(a.contig, (a.position + b.position) // 2, Side.LEFT, doubt))
    return Junction(ends[0], ends[1]), Junction(ends[0].opposite, ends[1].opposite)


def _in_order(event: Variant) -> Variant:
    contigs = [region.contig for region in event.regions]
    walks = sorted(event.walks, key=lambda walk: contigs.index(walk.origin.contig))
    return Variant(event.regions, tuple(walks))


def is_exchange(event: Variant) -> bool:
    """Whether it is a reciprocal translocation between two contigs, and nothing else."""
    junctions = event.junctions
    two_walks = len(event.regions) == 2 and [len(w.junctions) for w in event.walks] == [1, 1]
    return two_walks and are_reciprocal(junctions[0], junctions[1], BREAK)


def _as_insertion(event: Variant, genome: Genome) -> Junction | None:
    """A templated insertion of one far segment, or of the exons of one gene, as one junction.

    A copy from close by is one too, if it has a target-site duplication.
    """
    altered = [walk for walk in event.walks if walk.junctions]
    if len(altered) != 1 or len(junctions := altered[0].junctions) < 2 or event.open_ends:
        return None
    leave, back, copied = junctions[0], junctions[-1], altered[0].segments()[1:-1]
    site, source = Junction(leave.exit, back.entry), Junction(leave.entry, back.exit)
    length = sum(segment.length for segment in copied)
    spliced = all(j.kind == "DEL" for j in junctions[1:-1]) and source.span.length <= MAX_GENE
    duplicated = -site.jump - leave.homology - back.homology
    transposed = MIN_TARGET_SITE <= duplicated < EVENT_SEPARATION and all(
        j.span.length > NEARBY for j in (leave, back)
    )
    if not (
        spliced
        and site.colinear
        and (transposed or all(map(leaves_its_locus, (leave, back))))
        and site.span.length <= BREAK
        and site.jump < length <= LONGEST_ELEMENT
    ):
        return None
    bases = Walk(leave.entry, junctions[1:-1], back.exit).spell(genome)
    inserted = Insertion(
        leave.inserted.bases + bases + back.inserted.bases,
        source=source.span,
        source_inverted=leave.entry.side is Side.LEFT,
    )
    if not all(junction.precise for junction in junctions):
        inserted = Insertion(
            gap=length, source=source.span, source_inverted=inserted.source_inverted
        )
    joined = normalize(Junction(site.exit, site.entry, inserted), genome)
    return joined if joined.kind == "INS" else None
