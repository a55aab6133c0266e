"""Why a region has the calls that it has: the stage at which each piece of evidence was lost."""

from collections.abc import Iterator
from typing import NamedTuple

from arcsv.explain.explanation import Explanation, has_junction
from arcsv.explain.loci import Solved, describe
from arcsv.explain.trial import OURS, Trial
from arcsv.explain.unseen import Finding, blind_spots, discarded_reads, thin_reads
from arcsv.genome.call import FILTER_DESCRIPTIONS, Call, Filter
from arcsv.genome.junction import Junction
from arcsv.genome.region import Region
from arcsv.graph.partition import MAX_JUNCTIONS
from arcsv.signals.assembly.sites import RejectedContig
from arcsv.signals.clips import SAME_REPEAT, BreakCluster
from arcsv.signals.pair_clusters import PairCluster
from arcsv.signals.proposals import Candidate, leaves_its_locus
from arcsv.signals.spanning import SpanningClique
from arcsv.wording import counted

CALLED = "called"
_SAME_SCORE = 0.05  # nats; scores are shown to one decimal


class _Lost(NamedTuple):
    stage: str
    place: Region
    keys: frozenset[int]
    reason: str


def findings(explanation: Explanation) -> list[Finding]:
    """The calls, then what was lost with the likeliest cause first. There is always one."""
    calls = sorted(explanation.calls, key=lambda call: not call.passed)
    called = [_of_call(call, len(explanation.alleles[call.id].variant)) for call in calls]
    lost = sorted(_unaccounted(explanation), key=lambda finding: -(finding.fragments or 0))
    least = explanation.workspace.settings.min_junction_fragments
    strong = [finding for finding in lost if (finding.fragments or 0) >= least]
    blind = list(blind_spots(explanation))
    if any(call.passed for call in calls):
        return called + blind + strong
    listed = [*called, *blind, *discarded_reads(explanation), *strong]
    weak = [] if listed else lost[:1]
    return [*listed, *thin_reads(explanation), *weak] or [_nothing(explanation)]


def judge(trial: Trial) -> str:
    """How a hypothesis fares, in a sentence."""
    score, contenders = trial.solved.caller.posterior.score, dict(trial.genotypes)
    ours = contenders.pop(OURS)
    yours = min(contenders.values())
    lead = float(score[yours] - score[ours])
    if yours == ours:
        return "It is the best genotype that we found."
    if abs(lead) < _SAME_SCORE:
        return "It scores the same as ours: the reads cannot tell them apart."
    rival = "the reference" if trial.solved.scored(ours).events == "reference" else "ours"
    verdict = f"It scores {abs(lead):.1f} {'above' if lead > 0 else 'below'} {rival}."
    if count := len(trial.unproposed):
        total = len(trial.hypothesis.variant.junctions)
        verdict += f" Its junctions missing from our graph: {count} of {total}."
    return verdict


def _of_call(call: Call, fragments: int) -> Finding:
    joins = (
        " to ".join(f"{e.contig}:{e.position}" for e in j.ends) for j in call.variant.junctions
    )
    structure = " -> ".join(call.structure) if call.structure else ", ".join(joins)
    what = f"{call.id}, {describe(call.variant)} ({structure})"
    if call.passed:
        copies = f"on {call.genotype.copies} of {call.genotype.ploidy} copies"
        doubt = " Another structure fits the reads about as well." * call.ambiguous
        return Finding(CALLED, _filed(call.span), fragments, f"{what}, {copies}.{doubt}")
    reasons = " ".join(f"{name}: {FILTER_DESCRIPTIONS[Filter(name)]}." for name in call.filters)
    return Finding("filter", _filed(call.span), fragments, f"{what}. {reasons}")


def _nothing(explanation: Explanation) -> Finding:
    reason = "There is no evidence: no cluster of clipped, gapped or discordant reads."
    return Finding("evidence", explanation.region, 0, reason)


def _unaccounted(explanation: Explanation) -> Iterator[Finding]:
    """From the last stage back, so that a fragment is mourned only where it was last seen."""
    seen = {key for alleles in explanation.alleles.values() for key in alleles.variant}
    for stage, place, keys, reason in _losses(explanation):
        new = 2 * len(keys - seen) > len(keys)
        if new and stage != CALLED and place.padded(1).overlaps(explanation.region):
            yield Finding(stage, _filed(place), len(keys), reason)
        seen |= keys


def _losses(explanation: Explanation) -> Iterator[_Lost]:
    found, region = explanation.found, explanation.region

    def lost(stage: str, candidate: Candidate, reason: str) -> _Lost:
        junction = candidate.junction
        ends = [end.interval for end in junction.ends if end.interval.overlaps(region)]
        place = ends[0] if ends and junction.kind == "TRA" else junction.span
        kind = (
            "change of length" if candidate.asks_for_site else f"junction of type {junction.kind}"
        )
        what = f"A {kind} ({candidate.signal})"
        return _Lost(stage, place, candidate.reads | candidate.pairs, f"{what} {reason}.")

    fates = [
        (*_fate(explanation, solved, candidate.junction), candidate)
        for solved in explanation.loci
        for candidate in solved.locus.candidates
    ]
    fates.sort(key=lambda fate: (fate[0] != CALLED, -fate[2].fragments))
    yield from (lost(stage, candidate, reason) for stage, reason, candidate in fates)
    for candidate in found.set_aside:
        yield lost("graph", candidate, f"was set aside: its locus has over {MAX_JUNCTIONS}")
    for candidate, reason in found.merged.dropped:
        yield lost("merging", candidate, f"was dropped: {reason}")
    for cluster in sorted(found.scan.evidence.of(PairCluster), key=lambda c: -len(c.pairs)):
        if cluster.here.interval.overlaps(region):
            yield _Lost(
                "evidence", cluster.here.interval, cluster.pairs, _pairs(explanation, cluster)
            )
    for clique in found.scan.evidence.of(SpanningClique):
        if clique.p_value > found.cutoffs.p_value(clique.candidate.junction.kind):
            yield lost(
                "evidence", clique.candidate, f"is not significant (p = {clique.p_value:.1g})"
            )
    ends = [
        end.interval.padded(SAME_REPEAT + c.junction.homology)
        for _, _, c in fates
        for end in c.junction.ends
    ]
    for clips in sorted(explanation.home.clusters, key=lambda clips: -len(clips.reads)):
        if not any(end.overlaps(clips.region) for end in ends):
            yield _Lost("evidence", clips.region, clips.reads, _clips(explanation, clips))


def _fate(explanation: Explanation, solved: Solved, junction: Junction) -> tuple[str, str]:
    events = solved.events_with(junction)
    best, score = solved.best_with(events), solved.caller.posterior.score
    reported = [solved.event_of(call) for call in explanation.calls]
    if set(events) & set(reported) or (
        best != 0 and any(has_junction(call, junction) for call in explanation.calls)
    ):
        return CALLED, ""
    if best is None and (site := solved.site_of(junction)):
        return "genotype", f"is in no haplotype that the reads of {site} spell"
    if best is None and not solved.on_some_path(junction):
        return "graph", "lies on no path, as when an inversion's other junction is missing"
    if best is None:
        return "genotype", "adds too little to any haplotype to be kept in the search"
    if best:
        loser, winner = solved.scored(best), solved.scored(0)
        return "genotype", (
            f"lost to {winner.events}: its best genotype, {loser.genotype}, "
            f"scores {score[0] - score[best]:.1f} less"
        )
    call = next(solved.calls[event] for event in events if event in solved.calls)
    least = explanation.workspace.settings.min_size
    if call.size >= least:
        return CALLED, ""  # by the run, outside this region
    return "size", f"gives a {describe(call.variant)}, which is below the minimum size of {least}"


def _pairs(explanation: Explanation, cluster: PairCluster) -> str:
    cutoff = cluster.needed_score(explanation.found.cutoffs)
    what = f"A cluster of {len(cluster.pairs)} discordant pairs"
    if cluster.score < cutoff:
        return f"{what} scores {cluster.score:.1f}, where {cutoff:.1f} is needed."
    if leaves_its_locus(Junction(cluster.here, cluster.there)):
        return f"{what} points to {cluster.there.interval}, but no well-placed mates answer there."
    return f"{what} passed, but gave no junction of its own."


def _clips(explanation: Explanation, clips: BreakCluster) -> str:
    what = f"A {clips.signal} in {counted(len(clips.reads), 'read')}"
    if len(clips.reads) < clips.needed_reads:
        return f"{what} is too weak: {clips.needed_reads} reads are needed."
    if not clips.passed:
        return (
            f"{what} is too short: {clips.longest} bases, where {clips.needed_length} are needed."
        )
    rejections = explanation.found.scan.evidence.of(RejectedContig)
    rejected = (
        f"its contig was rejected: {why}" for at, why in rejections if at.overlaps(clips.region)
    )
    why = next(rejected, "no split read, contig or second flank shows where the reads go")
    return f"{what} passed, but {why}."


def _filed(place: Region) -> Region:
    """An insertion's place is shown as the base before it."""
    return (
        place if place.length else Region(place.contig, max(place.start - 1, 0), max(place.end, 1))
    )
