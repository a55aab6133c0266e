"""Merges all signals into one list of junctions. Exact positions win; pairs lend their support."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from arcsv.evidence.candidates import Candidate, Departure, Signal, is_small_indel
from arcsv.evidence.collection import Evidence
from arcsv.evidence.discordant import PairCluster, PairKind
from arcsv.evidence.insertions import (
    MAX_TARGET_SITE,
    copied_insertions,
    flanked_insertions,
    has_reciprocal,
    is_far,
)
from arcsv.evidence.neighbours import ByPosition
from arcsv.evidence.significance import benjamini_hochberg_cutoff, permutation_cutoff
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.sequence import Genome
from arcsv.settings import Settings

SAME_JUNCTION = 10  # a SNP or an error beside a junction moves its ends this far
SAME_LENGTH = 3  # indels that differ by more may be the two alleles of one locus
MAX_REPEAT = 2000  # how far apart two spellings of one change in a tandem repeat are looked for
PAIR_SLACK = 100  # beyond a cluster's interval: homology, and mates that clip at another place
CLIP_UNCERTAINTY = 3  # of a breakpoint known only from clips
MIN_FAR_PAIRS = 3  # that both ends must have seen, for a junction that leaves its neighbourhood


@dataclass(frozen=True)
class Cutoffs:
    """The thresholds that are learned from a whole run."""

    cluster_scores: tuple[float, ...]  # for each PairKind
    deletion_p_value: float
    insertion_p_value: float

    @classmethod
    def of(cls, evidence: Evidence, rate: float) -> "Cutoffs":
        scores = tuple(
            permutation_cutoff(
                [cluster.score for cluster in evidence.clusters if cluster.kind is kind],
                [score for permuted, score in evidence.permuted if permuted is kind],
                rate,
            )
            for kind in PairKind
        )
        deletion, insertion = (
            benjamini_hochberg_cutoff(
                [c.p_value for c in evidence.cliques if c.candidate.junction.kind == kind],
                evidence.spanning_pairs,
                rate,
            )
            for kind in ("DEL", "INS")
        )
        return cls(scores, deletion, insertion)

    def p_value(self, junction: Junction) -> float:
        return self.deletion_p_value if junction.kind == "DEL" else self.insertion_p_value


@dataclass(frozen=True)
class Merged:
    candidates: list[Candidate]
    dropped: list[tuple[Candidate, str]]


def merge_evidence(
    evidence: Evidence, cutoffs: Cutoffs, genome: Genome, reach: int, settings: Settings
) -> Merged:
    dropped: list[tuple[Candidate, str]] = []

    def keep(candidates: Sequence[Candidate], reasons: Sequence[str]) -> list[Candidate]:
        dropped.extend((c, reason) for c, reason in zip(candidates, reasons, strict=True) if reason)
        return [c for c, reason in zip(candidates, reasons, strict=True) if not reason]

    exact, rough = _lend_pairs(unite(evidence.candidates), list(_join_views(evidence.clusters)))
    significant = {
        key
        for c in evidence.clusters
        if c.score >= cutoffs.cluster_scores[c.kind]
        for key in c.pairs
    }
    rough = [candidate for candidate in rough if candidate.pairs <= significant]
    least = max(settings.min_junction_fragments, 1)
    exact = copied_insertions([c for c in exact if c.fragments >= least], genome) + [
        c for c in exact if c.fragments < least
    ]
    exact = keep(exact, [_too_weak(candidate, least) for candidate in exact])
    exact += flanked_insertions(
        evidence.departures, copied_insertions(exact + rough, genome), genome
    )
    rough += [
        c.candidate for c in evidence.cliques if c.p_value <= cutoffs.p_value(c.candidate.junction)
    ]
    rough = keep(rough, [_too_weak(candidate, least) for candidate in rough])
    everything = copied_insertions(exact + [c for c in rough if is_far(c.junction)], genome)
    ends = _by_ends([c for c in everything if c.junction.precise])
    rough = [c for c in rough if not is_far(c.junction)]
    rough = keep(rough, [_covered(candidate, ends, reach) for candidate in rough])
    clips = ByPosition((departure.breakend, departure) for departure in evidence.departures)
    everything = unite(everything + [_sharpened(candidate, clips) for candidate in rough])
    ends = _by_ends(everything)
    everything = keep(
        everything, [_from_mobile_element(candidate, ends) for candidate in everything]
    )
    return Merged(sorted(everything, key=lambda candidate: candidate.junction.ends), dropped)


def unite(candidates: Sequence[Candidate]) -> list[Candidate]:
    """One candidate for each junction: its best spelling, with the fragments of all."""

    def rank(c: Candidate) -> tuple[bool, bool, int, int, tuple[Breakend, Breakend], str]:
        inserted = c.junction.inserted
        vague = not c.junction.precise
        return (
            vague,
            not inserted.complete,
            -len(c.reads),
            -c.fragments,
            c.junction.ends,
            inserted.bases,
        )

    ranked = sorted(candidates, key=rank)
    by_exit = ByPosition((candidate.junction.exit, index) for index, candidate in enumerate(ranked))
    absorbed: set[int] = set()
    united = []
    for index, best in enumerate(ranked):
        if index in absorbed:
            continue
        for _, other in by_exit.around(best.junction.exit, MAX_REPEAT):
            if other > index and other not in absorbed and _same(best, ranked[other]):
                absorbed.add(other)
                best = replace(
                    best,
                    reads=best.reads | ranked[other].reads,
                    pairs=best.pairs | ranked[other].pairs,
                )
        united.append(best)
    return united


def _same(better: Candidate, worse: Candidate) -> bool:
    a, b = better.junction, worse.junction
    difference = abs(a.inserted.length - a.jump - b.inserted.length + b.jump)
    if (
        better.repeat
        and worse.repeat
        and better.repeat.overlaps(worse.repeat)
        and b.inserted.complete
        and b.precise
    ):
        return difference <= SAME_LENGTH
    if not a.near(b, SAME_JUNCTION):
        return False
    if a.inserted.complete and b.inserted.complete:
        if a.kind in ("INV", "TRA") or not b.precise:
            return abs(a.inserted.length - b.inserted.length) <= 2 * SAME_JUNCTION
        return difference <= SAME_LENGTH
    return not a.inserted.complete or (a.kind == b.kind and not b.precise)


def _join_views(clusters: Sequence[PairCluster]) -> Iterator[Candidate]:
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
            for _, i in by_here.around(there, MAX_REPEAT)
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


def _lend_pairs(
    exact: Sequence[Candidate], rough: Sequence[Candidate]
) -> tuple[list[Candidate], list[Candidate]]:
    """The exact candidates with the pairs that they explain, and the clusters that none does."""
    lent = list(exact)
    by_end = ByPosition((end, index) for index, c in enumerate(exact) for end in c.junction.ends)
    unexplained = []
    for cluster in rough:
        takers = {
            index
            for _, index in by_end.around(cluster.junction.exit, MAX_REPEAT)
            if _explains(exact[index].junction, cluster.junction)
        }
        for index in takers:
            lent[index] = replace(lent[index], pairs=lent[index].pairs | cluster.pairs)
        if not takers:
            unexplained.append(cluster)
    return lent, unexplained


def _explains(exact: Junction, rough: Junction) -> bool:
    if not exact.near(rough, PAIR_SLACK + exact.homology):
        return False
    if exact.kind in ("INV", "TRA") or rough.span.length > MAX_REPEAT:
        return True
    # Short junctions are all near one another, so their effects on a pair's size must agree too.
    changes = exact.inserted.length - exact.jump, rough.inserted.length - rough.jump
    return changes[0] * changes[1] > 0 and abs(changes[0]) >= abs(changes[1]) / 2


def _too_weak(candidate: Candidate, least: int) -> str:
    if candidate.fragments < least:
        return f"it has fewer than {least} fragments"
    if is_far(candidate.junction) and len(candidate.pairs) < MIN_FAR_PAIRS:
        return f"it reaches far, and fewer than {MIN_FAR_PAIRS} pairs are well placed at both ends"
    return ""


def _by_ends(candidates: Sequence[Candidate]) -> ByPosition[Candidate]:
    return ByPosition(
        (end, candidate) for candidate in candidates for end in candidate.junction.ends
    )


def _covered(rough: Candidate, ends: ByPosition[Candidate], reach: int) -> str:
    """Pairs step over short blocks and insertions, and so propose junctions that do not exist."""
    junction = rough.junction
    if (
        junction.kind in ("DEL", "INS")
        and junction.span.length < reach
        and rough.signal is Signal.SPANNING
    ):
        covered = any(
            not c.repeat or _explains(c.junction, junction)
            for _, c in ends.around(junction.exit, reach // 2)
        )
    else:
        covered = all(
            any(
                other.near(end, PAIR_SLACK + c.junction.homology)
                for other, c in ends.around(end, MAX_REPEAT)
            )
            for end in junction.ends
        )
    return "exact junctions account for its pairs" if covered else ""


def _sharpened(rough: Candidate, clips: ByPosition[Departure]) -> Candidate:
    """With each end moved to the clips in its interval, if there are any."""
    if rough.junction.kind == "INS":
        return rough
    ends, reads = [], rough.reads
    for end in rough.junction.ends:
        inside = [
            d
            for at, d in clips.around(end, SAME_JUNCTION)
            if at.side is end.side and len(d.reads) > 1
        ]
        if best := max(inside, key=lambda departure: len(departure.reads), default=None):
            end, reads = best.breakend._replace(uncertainty=CLIP_UNCERTAINTY), reads | best.reads
        ends.append(end)
    junction = Junction(ends[0], ends[1]).canonical()
    return (
        replace(rough, junction=junction, reads=reads)
        if junction.kind == rough.junction.kind
        else rough
    )


def _from_mobile_element(candidate: Candidate, ends: ByPosition[Candidate]) -> str:
    if not is_far(candidate.junction) or has_reciprocal(candidate, ends):
        return ""
    beside = (c for end in candidate.junction.ends for _, c in ends.around(end, PAIR_SLACK))
    at_insertion = any(
        c.junction.kind == "INS"
        and c.junction.inserted.length + c.junction.inserted.open_ended * MAX_REPEAT >= PAIR_SLACK
        for c in beside
    )
    return (
        "it leads from an insertion to a relative of the inserted sequence" if at_insertion else ""
    )
