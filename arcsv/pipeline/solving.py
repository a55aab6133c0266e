"""Finds the best genotype of one locus, and the calls that follow from it."""

from collections.abc import Sequence
from dataclasses import replace

from arcsv.calls.calling import Caller
from arcsv.execution.job import Workspace
from arcsv.genome.call import Call, Filter
from arcsv.genome.junction import Junction
from arcsv.genome.matching.junctions import same_junction, share_an_end
from arcsv.genome.matching.tolerances import SAME_BREAK
from arcsv.genome.region import Region
from arcsv.graph.components import linked_groups
from arcsv.graph.partition import claims
from arcsv.model.depth import Windows
from arcsv.model.placing import placed
from arcsv.model.prior import is_small_variant
from arcsv.panel.refinement import keeps_its_size
from arcsv.pipeline.locus import Locus, LocusReads, fetch_windows
from arcsv.pipeline.sites import Site, spell_sites
from arcsv.signals.proposals import Candidate, is_far

MAX_PRUNINGS = 2  # each is a new search, and a third hardly ever finds more
MIN_UNRESOLVED_FRAGMENTS = 5  # a junction with fewer that fits no haplotype is just noise
UNEXPLAINED_SHARE = 0.5  # of a junction's fragments, that the called haplotypes leave as outliers


def call_locus(workspace: Workspace, locus: Locus) -> list[Call]:
    """The events of the best genotype. What that leaves unexplained is solved again by itself."""
    min_size = workspace.settings.min_size
    if not _worth_solving(locus.candidates, min_size):
        return []
    windows = fetch_windows(workspace, locus)
    sites, candidates = spell_sites(workspace, locus.candidates, windows, locus.known)
    if not _worth_solving(candidates, min_size):
        return []
    caller = _solved(workspace, replace(locus, candidates=candidates), windows, sites)
    # An indel that is too small to report is only counted, and needs no qualities.
    calls = [
        Call("", event) if is_small_variant(event, min_size) else caller.call(alike)
        for number, alike in caller.called.items()
        for event in [caller.posterior.events[number]]
    ]
    large = any(is_far(candidate.junction) for candidate in locus.candidates)
    # A paralog's breaks are no part of a haplotype, and must not take the far junctions' room.
    strays = {junction.canonical() for call in calls for junction in _paralog_breaks(call)}
    rest = tuple(candidate for candidate in locus.candidates if candidate.junction not in strays)
    if large and 0 < len(rest) < len(locus.candidates):
        kept = [call for call in calls if len(_paralog_breaks(call)) == len(call.variant.junctions)]
        return kept + call_locus(workspace, replace(locus, candidates=rest))
    for candidates in _leftovers(workspace, locus, caller, large):
        for call in call_locus(workspace, Locus(candidates, locus.long_depths)):
            # In a small locus the search has tried everything, so no haplotype has room for it.
            unresolved = [Filter.UNRESOLVED.value] * (not large)
            calls.append(replace(call, filters=tuple(dict.fromkeys([*unresolved, *call.filters]))))
    return calls


def _paralog_breaks(call: Call) -> list[Junction]:
    doubted = Filter.UNRESOLVED in call.filters or Filter.HIGH_DEPTH in call.filters
    return [j for j in call.variant.junctions if doubted and j.inserted.other_side]


def solve_locus(workspace: Workspace, locus: Locus, windows: Windows | None = None) -> Caller:
    """The one solver, behind `call`, `genotype` and `explain`."""
    windows = windows or fetch_windows(workspace, locus)
    sites, candidates = spell_sites(workspace, locus.candidates, windows, locus.known)
    return _solved(
        workspace, replace(locus, candidates=candidates or locus.candidates), windows, sites
    )


def _solved(workspace: Workspace, locus: Locus, windows: Windows, sites: Sequence[Site]) -> Caller:
    """The search is run again if its answer suggests better ends for a junction, or fewer."""
    reads = LocusReads(workspace, locus, windows, sites)
    caller = reads.decide(reads.haplotypes())
    if (moved := _with_placed_ends(reads, caller)) != reads.locus.candidates:
        reads = LocusReads(workspace, replace(locus, candidates=moved), windows, sites)
        caller = reads.decide(reads.haplotypes())
    return caller if locus.known else _without_spurious(reads, caller)


def _with_placed_ends(reads: LocusReads, caller: Caller) -> tuple[Candidate, ...]:
    """The locus's candidates, with imprecise contenders moved to where the reads fit best."""
    candidates = []
    for candidate in reads.locus.candidates:
        junction = moved = candidate.junction
        doubt = max(end.uncertainty for end in junction.ends)
        if (
            0 < doubt <= reads.model.longest_fragment
            and junction in caller.posterior.contending_junctions
        ):
            moved = placed(junction, reads.likelihood, caller.posterior)
        stays = candidate.listed and not keeps_its_size(junction, moved)
        candidates.append(candidate if stays else replace(candidate, junction=moved))
    return tuple(candidates)


def _worth_solving(candidates: Sequence[Candidate], min_size: int) -> bool:
    """Not if it could give only indels too small to report, or has no path and little support."""
    junctions = [candidate.junction for candidate in candidates]
    if any(candidate.asks_for_site for candidate in candidates):
        return True
    if all(j.colinear and not j.inserted.open_ended for j in junctions):
        return any(abs(junction.net_length) >= min_size for junction in junctions)
    first, *others = candidates
    lone_turn = not others and first.junction.kind == "INV" and not is_far(first.junction)
    return not lone_turn or first.fragments >= MIN_UNRESOLVED_FRAGMENTS


def _without_spurious(reads: LocusReads, caller: Caller) -> Caller:
    pruned: set[Junction] = set()
    for _ in range(MAX_PRUNINGS):
        if not (weak := caller.spurious()):
            break
        pruned |= weak
        simpler = reads.decide(reads.haplotypes(without=pruned))
        # It was not spurious if the event has no path without it.
        if not simpler.posterior.best_events or _open_ends(simpler) > _open_ends(caller):
            break
        caller = simpler
    return caller


def _open_ends(caller: Caller) -> int:
    return sum(caller.posterior.events[event].open_ends for event in caller.posterior.best_events)


def _leftovers(
    workspace: Workspace, locus: Locus, caller: Caller, large: bool
) -> list[tuple[Candidate, ...]]:
    """Smaller loci, of the well supported junctions whose fragments remain outliers."""
    posterior, comparison = caller.posterior, caller.posterior.comparison
    density = comparison.density[posterior.best_members].max(axis=0)
    outliers = set(caller.likelihood.fragments.keys[density < comparison.outlier].tolist())
    min_size, sites = workspace.settings.min_size, caller.likelihood.reference.layout.sites
    called = [
        j for j in posterior.best_junctions if j.span not in sites or abs(j.net_length) >= min_size
    ]
    left, longest_fragment = [], workspace.model.longest_fragment
    for candidate in locus.candidates if len(locus.candidates) > 1 else ():
        junction = candidate.junction
        indel = junction.colinear and junction.span.length < longest_fragment
        least = max(MIN_UNRESOLVED_FRAGMENTS, UNEXPLAINED_SHARE * candidate.fragments)
        unexplained = len(outliers & (candidate.reads | candidate.pairs)) >= least
        unexplained |= large and candidate.expected
        if unexplained and (large or not indel) and not _settled(candidate, called, sites):
            left.append(candidate)
    if large and len(left) > 1:
        claimed = {n: claims(c.junction, longest_fragment) for n, c in enumerate(left)}
        groups = [tuple(left[n] for n in group) for group in linked_groups(claimed)]
        if len(groups[0]) < len(locus.candidates):
            return groups
    return [(candidate,) for candidate in left]


def _rivals(one: Junction, other: Junction) -> bool:
    """Whether they claim the same break, or the depth of the same long stretch."""
    long = is_far(one) and is_far(other) and "TRA" not in (one.kind, other.kind)
    return share_an_end(one, other) or (long and one.span.overlaps(other.span))


def _settled(
    candidate: Candidate, called: Sequence[Junction], sites: Sequence[Region] = ()
) -> bool:
    """Whether it is called, or its tandem repeat is. A repeat gets all its alleles at one time."""
    repeat, span = candidate.repeat, candidate.junction.span
    return any(
        same_junction(candidate.junction, junction, SAME_BREAK)
        or (candidate.frequency is not None and _rivals(candidate.junction, junction))
        or (junction.span in sites and junction.span.contains(span))
        or bool(repeat and not is_far(junction) and repeat.overlaps(junction.span.padded(1)))
        for junction in called
    )
