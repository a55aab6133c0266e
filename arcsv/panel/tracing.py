"""Finds the blocks of the reference in an allele that a catalogue has spelled out base by base."""

from itertools import pairwise

from arcsv.genome.junction import Insertion, Junction
from arcsv.genome.scales import EVENT_SEPARATION, LONGEST_ELEMENT
from arcsv.genome.sequence import Genome
from arcsv.genome.variant import Variant, Walk
from arcsv.reads.arrays import encode
from arcsv.signals.assembly.matches import MAX_DIVERGENCE, SELF_EVIDENT, Targets


def traced(variant: Variant, genome: Genome) -> Variant:
    """A replacement that keeps long pieces of what it replaces, as the walk through those.

    Their reads are aligned to the reference, and would else refute the loss of them.
    """
    junction, *others = variant.junctions
    replaced, inserted = junction.span.length, junction.inserted.length
    if others or not variant.linear or not junction.spelled or junction.jump < 0:
        return variant
    if min(replaced, inserted) < 2 * SELF_EVIDENT or max(replaced, inserted) > LONGEST_ELEMENT:
        return variant
    around = junction.span.padded(2 * SELF_EVIDENT)
    bases = Walk.through(around, (junction,)).spell(genome)
    matches = Targets(genome, [around]).align(encode(bases), around.start)
    blocks = [m for m in matches if m.length >= SELF_EVIDENT and not m.diverged(MAX_DIVERGENCE)]
    joins = [
        Junction(a.exit, b.entry, Insertion(bases[a.end : b.start])) for a, b in pairwise(blocks)
    ]
    joins = [
        j
        for j in joins
        if not j.colinear or max(abs(j.jump), j.inserted.length) >= EVENT_SEPARATION
    ]
    # Only an inversion is worth it: a site takes in the pieces of a repeat.
    if all(join.colinear for join in joins) or not (blocks[0].forward and blocks[-1].forward):
        return variant
    found = Variant.through(variant.region, tuple(joins))
    return found if found.is_path else variant
