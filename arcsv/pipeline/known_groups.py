"""Which known loci are genotyped together, and which cannot be at all."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from arcsv.genome.call import Call, Genotype
from arcsv.genome.junction import Breakend
from arcsv.genome.variant import Variant
from arcsv.graph.components import linked_groups
from arcsv.graph.partition import MAX_STRUCTURAL, claims

MAX_COMPETITORS = 48  # junctions; more overlapping alleles are genotyped in batches of neighbours
MAX_JUNCTIONS = 2 * MAX_STRUCTURAL  # of one locus; as many as `call` can give an event
MIN_MEASURED = 3000  # bases, which hold two whole bins of depth wherever they lie
USUAL_DEPTH = 0.25  # a depth ratio this close to 1 is nearer to no change than to one copy in two
MAX_INSERTED = 10_000_000  # bases. No longer insertion has been assembled, so it is a mistake


def as_claimed(locus: Call, longest_fragment: int) -> Call:
    """A locus that claims only depth gets ends so unsure that no read speaks for or against them.

    One that this would leave too short to measure stays as it is, for `within_its_claim`.
    """
    if not locus.depth_only or locus.span.length < 2 * longest_fragment + MIN_MEASURED:
        return locus

    def blurred(end: Breakend) -> Breakend:
        return end._replace(uncertainty=max(end.uncertainty, longest_fragment + 1))

    junctions = [
        j._replace(exit=blurred(j.exit), entry=blurred(j.entry)) for j in locus.variant.junctions
    ]
    return replace(locus, variant=locus.variant.with_junctions(junctions))


def within_its_claim(locus: Call, call: Call) -> Call:
    """The lack of a junction that a locus never claimed is no proof that the sample lacks it."""
    unchanged = call.depth_ratio is not None and abs(call.depth_ratio - 1) < USUAL_DEPTH
    if not locus.depth_only or call.depth_only or call.genotype.copies != 0 or unchanged:
        return call
    reason = "it is too short to genotype by depth, and no read shows a junction of it"
    return replace(call, genotype=Genotype(None, call.genotype.ploidy, reason=reason))


def why_not_genotyped(variant: Variant, longest_fragment: int) -> str:
    """Empty for any locus that is worth its time."""
    junctions = variant.junctions
    if len(junctions) > MAX_JUNCTIONS:
        return f"it has more than {MAX_JUNCTIONS} junctions"
    if any(junction.inserted.length > MAX_INSERTED for junction in junctions):
        return f"it inserts more than {MAX_INSERTED:,} bases"
    doubts = [end.uncertainty for end in variant.ends]
    if variant.linear and min(doubts) > max(longest_fragment, variant.span.length):
        return "its ends are too uncertain for reads or depth to show it"
    return ""


def competing_groups(variants: Sequence[Variant], longest_fragment: int) -> list[list[int]]:
    """Alleles that one fragment may touch. Any other kind of event is genotyped by itself."""
    local = {
        number: [
            claim for junction in variant.junctions for claim in claims(junction, longest_fragment)
        ]
        for number, variant in enumerate(variants)
        if variant.linear and all(end.uncertainty <= longest_fragment for end in variant.ends)
    }
    groups = [[number] for number in range(len(variants)) if number not in local]
    for group in linked_groups(local):
        groups += _batches(sorted(group, key=lambda number: variants[number].span), variants)
    return groups


def _batches(group: Sequence[int], variants: Sequence[Variant]) -> Iterator[list[int]]:
    batch: list[int] = []
    for number in group:
        if batch and sum(len(variants[n].junctions) for n in (*batch, number)) > MAX_COMPETITORS:
            yield batch
            batch = []
        batch.append(number)
    yield batch
