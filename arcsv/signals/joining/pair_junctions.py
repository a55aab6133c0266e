"""How reads make exact the junctions that pairs propose."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from arcsv.genome.homology import normalize
from arcsv.genome.junction import Breakend, Insertion, Junction
from arcsv.genome.matching.junctions import same_junction
from arcsv.genome.matching.tolerances import SAME_PAIRS, Tolerance
from arcsv.genome.neighbours import ByPosition
from arcsv.genome.sequence import Genome, reverse_complement
from arcsv.reads.arrays import BASES
from arcsv.signals._periods import WORD
from arcsv.signals.clips import SAME_BREAKPOINT
from arcsv.signals.proposals import (
    MAX_HOMOLOGY,
    Candidate,
    SingleBreakend,
    Source,
)

PAIR_TOLERANCE = SAME_PAIRS.ends


def lend_pairs(
    exact: Sequence[Candidate], imprecise: Sequence[Candidate]
) -> tuple[list[Candidate], list[Candidate]]:
    """The exact candidates with the pairs that they explain, and the clusters that none does."""
    lent = list(exact)
    by_end = ByPosition((end, index) for index, c in enumerate(exact) for end in c.junction.ends)
    unexplained = []
    for cluster in imprecise:
        nearby = {index for _, index in by_end.around(cluster.junction.exit, MAX_HOMOLOGY)}
        takers = [index for index in nearby if explains(exact[index].junction, cluster.junction)]
        for index in takers:
            lent[index] = lent[index].with_support_of(cluster)
        if not takers:
            unexplained.append(cluster)
    return lent, unexplained


def explains(exact: Junction, imprecise: Junction) -> bool:
    """Whether the pairs behind an imprecise junction would come from the exact one."""
    if not same_junction(exact, imprecise, SAME_PAIRS):
        return False
    if not exact.colinear or imprecise.span.length > MAX_HOMOLOGY:
        return True
    # Short junctions are all near one another, so their effects on a pair's size must agree too.
    return exact.net_length * imprecise.net_length > 0 and 2 * abs(exact.net_length) >= abs(
        imprecise.net_length
    )


def bridged(imprecise: Junction, exact_ends: ByPosition[Candidate], longest_fragment: int) -> bool:
    """Whether exact junctions lead from one end to the other over what a fragment can span."""
    beyond = [
        [
            (candidate, reading.entry)
            for _, candidate in exact_ends.around(end, MAX_HOMOLOGY)
            for reading in (candidate.junction, candidate.junction.flipped())
            if reading.exit.near(end, PAIR_TOLERANCE + reading.homology)
        ]
        for end in imprecise.ends
    ]
    return any(
        (first is second and same_junction(first.junction, imprecise, Tolerance(longest_fragment)))
        or (a.side is not b.side and a.opposite.near(b, longest_fragment))
        for (first, a), (second, b) in product(*beyond)
    )


def sharpened(candidate: Candidate, clips: ByPosition[SingleBreakend]) -> Candidate:
    """With each uncertain end moved to the clips in its interval, if there are any."""
    imprecise = candidate.junction
    if imprecise.precise or imprecise.kind == "INS":
        return candidate
    ends, reads = [], candidate.reads
    for end in imprecise.ends:
        if best := clips_at(end, clips):
            end, reads = best.breakend._replace(uncertainty=SAME_BREAKPOINT), reads | best.reads
        ends.append(end)
    junction = Junction(ends[0], ends[1]).canonical()
    return (
        replace(candidate, junction=junction, reads=reads)
        if junction.kind == imprecise.kind
        else candidate
    )


def spelled_by_flanks(
    candidate: Candidate, clips: ByPosition[SingleBreakend], genome: Genome
) -> Candidate:
    """Exact, if the contigs from its two ends meet in inserted sequence that no read spans."""
    if candidate.junction.precise:
        return candidate
    left, right = (clips_at(end, clips) for end in candidate.junction.ends)
    if not left or not right or left is right or left.junction or right.junction:
        return candidate
    # Each with some of the reference beside it, in case the word in which they meet reaches there.
    head = reverse_complement(left.breakend.kept(genome, WORD)) + left.bases
    tail = reverse_complement(right.bases) + right.breakend.kept(genome, WORD)
    for start in range(WORD, len(head) - WORD + 1):
        word = head[start : start + WORD]
        if (at := tail.find(word)) >= 0 and len(set(word)) == BASES:
            inserted = Insertion((head[:start] + tail[at:])[WORD:-WORD])
            junction = normalize(Junction(left.breakend, right.breakend, inserted), genome)
            return Candidate(junction, Source.ASSEMBLY, left.reads | right.reads).with_support_of(
                candidate
            )
    return candidate


def clips_at(end: Breakend, clips: ByPosition[SingleBreakend]) -> SingleBreakend | None:
    """Where most reads break off, within the interval of an end and on its side."""
    inside = (
        d
        for at, d in clips.around(end, PAIR_TOLERANCE // 2)
        if at.side is end.side and len(d.reads) > 1
    )
    return max(inside, key=lambda single: len(single.reads), default=None)
