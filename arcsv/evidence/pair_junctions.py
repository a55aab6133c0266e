"""The junctions that clusters of discordant pairs stand for, and how reads make them exact."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from arcsv.evidence.candidates import MAX_HOMOLOGY, Candidate, Departure, Signal, is_small_indel
from arcsv.evidence.clips import SAME_BREAKPOINT
from arcsv.evidence.discordant import PairCluster, PairKind
from arcsv.evidence.far_copies import MAX_TARGET_SITE, is_far
from arcsv.evidence.neighbours import ByPosition
from arcsv.genome.homology import normalize
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.sequence import Genome, reverse_complement

MEETING = 24  # identical bases by which two flanks are joined
ANCHOR = 30  # of the reference beside each, in case the meeting reaches into it
PAIR_SLACK = 100  # beyond a cluster's interval, for mates that are clipped somewhere else


def join_views(clusters: Sequence[PairCluster]) -> Iterator[Candidate]:
    """A junction for each cluster, with each end as the reads at that end place it."""
    by_here = ByPosition((cluster.here, index) for index, cluster in enumerate(clusters))
    joined: set[int] = set()
    for index, cluster in sorted(enumerate(clusters), key=lambda item: -len(item[1].pairs)):
        if index in joined:
            continue
        joined.add(index)
        there, pairs = cluster.there, cluster.pairs
        views = [
            i
            for _, i in by_here.around(there, MAX_HOMOLOGY)
            if i not in joined and clusters[i].pairs & pairs
        ]
        if views:
            other = max(views, key=lambda i: len(clusters[i].pairs & pairs))
            joined.add(other)
            there, pairs = clusters[other].here, pairs & clusters[other].pairs
        junction = Junction(cluster.here, there).canonical()
        if is_far(junction) and not views:
            continue  # the mates are not surely placed
        if (
            cluster.kind is PairKind.SHORT
            and junction.jump > -MAX_TARGET_SITE - junction.exit.uncertainty
        ):
            middle = (junction.exit.position + junction.entry.position) // 2
            site = Breakend(
                there.contig, middle, Side.LEFT, abs(junction.jump) // 2 + junction.exit.uncertainty
            )
            junction = Junction(site, site.opposite, Insertion(gap=max(-cluster.shift, 0)))
        if not is_small_indel(junction):
            yield Candidate(junction, Signal.PAIRS, pairs=pairs)


def lend_pairs(
    exact: Sequence[Candidate], rough: Sequence[Candidate]
) -> tuple[list[Candidate], list[Candidate]]:
    """The exact candidates with the pairs that they explain, and the clusters that none does."""
    lent = list(exact)
    by_end = ByPosition((end, index) for index, c in enumerate(exact) for end in c.junction.ends)
    unexplained = []
    for cluster in rough:
        nearby = {index for _, index in by_end.around(cluster.junction.exit, MAX_HOMOLOGY)}
        takers = [index for index in nearby if explains(exact[index].junction, cluster.junction)]
        for index in takers:
            lent[index] = replace(lent[index], pairs=lent[index].pairs | cluster.pairs)
        if not takers:
            unexplained.append(cluster)
    return lent, unexplained


def explains(exact: Junction, rough: Junction) -> bool:
    if not exact.near(rough, PAIR_SLACK + exact.homology):
        return False
    if not exact.colinear or rough.span.length > MAX_HOMOLOGY:
        return True
    # Short junctions are all near one another, so their effects on a pair's size must agree too.
    return exact.net_length * rough.net_length > 0 and 2 * abs(exact.net_length) >= abs(
        rough.net_length
    )


def bridged(rough: Junction, exact_ends: ByPosition[Candidate], reach: int) -> bool:
    """Whether exact junctions lead from one end to the other over what a fragment can span."""
    beyond = [
        [
            (candidate, reading.entry)
            for _, candidate in exact_ends.around(end, MAX_HOMOLOGY)
            for reading in (candidate.junction, candidate.junction.flipped())
            if reading.exit.near(end, PAIR_SLACK + reading.homology)
        ]
        for end in rough.ends
    ]
    return any(
        (first is second and first.junction.near(rough, reach))
        or (a.side is not b.side and a.opposite.near(b, reach))
        for (first, a), (second, b) in product(*beyond)
    )


def sharpened(candidate: Candidate, clips: ByPosition[Departure]) -> Candidate:
    """With each uncertain end moved to the clips in its interval, if there are any."""
    rough = candidate.junction
    if rough.precise or rough.kind == "INS" or is_far(rough):
        return candidate
    ends, reads = [], candidate.reads
    for end in rough.ends:
        if best := _clips_at(end, clips):
            end, reads = best.breakend._replace(uncertainty=SAME_BREAKPOINT), reads | best.reads
        ends.append(end)
    junction = Junction(ends[0], ends[1]).canonical()
    return (
        replace(candidate, junction=junction, reads=reads)
        if junction.kind == rough.kind
        else candidate
    )


def spelled_by_flanks(
    candidate: Candidate, clips: ByPosition[Departure], genome: Genome
) -> Candidate:
    """Exact, if the contigs from its two ends meet in inserted sequence that no read spans."""
    left, right = (_clips_at(end, clips) for end in candidate.junction.ends)
    if not left or not right or left is right or left.junction or right.junction:
        return candidate
    head = reverse_complement(left.breakend.kept(genome, ANCHOR)) + left.bases
    tail = reverse_complement(right.bases) + right.breakend.kept(genome, ANCHOR)
    for start in range(ANCHOR, len(head) - MEETING + 1):
        if (at := tail.find(head[start : start + MEETING])) >= 0 and len(
            set(head[start : start + MEETING])
        ) == 4:
            inserted = Insertion((head[:start] + tail[at:])[ANCHOR:-ANCHOR])
            junction = normalize(Junction(left.breakend, right.breakend, inserted), genome)
            return Candidate(junction, Signal.ASSEMBLY, left.reads | right.reads, candidate.pairs)
    return candidate


def _clips_at(end: Breakend, clips: ByPosition[Departure]) -> Departure | None:
    inside = (
        d
        for at, d in clips.around(end, PAIR_SLACK // 2)
        if at.side is end.side and len(d.reads) > 1
    )
    return max(inside, key=lambda departure: len(departure.reads), default=None)
