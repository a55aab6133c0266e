"""Finds the blocks of the reference in an allele that a catalogue has spelled out base by base."""

from itertools import accumulate, pairwise

from arcsv.genome.homology import normalize
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.scales import BREAK, EVENT_SEPARATION, LONGEST_ELEMENT
from arcsv.genome.sequence import Genome
from arcsv.genome.variant import Variant, Walk
from arcsv.reads.arrays import encode
from arcsv.signals.assembly.matches import MAX_DIVERGENCE, SELF_EVIDENT, Targets

WORD = 32  # bases, which a copy that differs by 2% shares half the time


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


def as_duplication(insertion: Junction, genome: Genome) -> Junction:
    """A long insertion that copies the reference around it, as the junction between the copies.

    Its reads are aligned to the original, so the depth there is what shows it. Its first part
    repeats what follows its place, and its last part what comes before.
    """
    (contig, place, _), bases = insertion.exit[:-1], insertion.inserted.bases
    if insertion.jump or place < len(bases) + BREAK:
        return insertion
    start = place - len(bases) - BREAK
    around = genome.fetch(contig, start, place + len(bases) + BREAK)
    words = range(0, len(bases) - WORD, WORD)
    after, before = (
        [around.find(bases[at : at + WORD], shift + at, shift + at + 2 * BREAK) for at in words]
        for shift in (len(bases), 0)
    )
    lead = [0, *accumulate((a >= 0) - (b >= 0) for a, b in zip(after, before, strict=True))]
    switch = lead.index(max(lead))
    first = [(at + WORD, found + WORD) for at, found in zip(words[:switch], after, strict=False)]
    first = [(at, found) for at, found in first if found >= WORD]
    last = [
        (at, found) for at, found in zip(words[switch:], before[switch:], strict=True) if found >= 0
    ]
    if 2 * (len(first) + len(last)) < len(words):
        return insertion
    begin, exit = first[-1] if first else (0, place - start)
    end, entry = last[0] if last else (len(bases), place - start)
    ends = Breakend(contig, start + exit, Side.LEFT), Breakend(contig, start + entry, Side.RIGHT)
    return normalize(Junction(*ends, Insertion(bases[begin:end])), genome).canonical()
