"""Finds the best genotype of one locus, and the calls that follow from it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arcsv.calls.calling import Caller
from arcsv.execution.job import Workspace
from arcsv.genome.call import Call, Filter
from arcsv.genome.junction import Junction
from arcsv.genome.matching.junctions import same_junction
from arcsv.genome.matching.tolerances import SAME_BREAK
from arcsv.genome.region import Region
from arcsv.genome.sequence import Genome
from arcsv.graph.alleles import allele_sites, stands_alone
from arcsv.graph.components import linked_groups
from arcsv.graph.partition import claims
from arcsv.model.placing import placed
from arcsv.model.prior import is_small_variant
from arcsv.model.twins import with_twins_joined
from arcsv.pipeline.locus import Locus, LocusReads
from arcsv.pipeline.resizing import Allele, resized_alleles
from arcsv.signals.assembly.anchors import MAX_EXPANSION
from arcsv.signals.proposals import Candidate, Source, is_far, is_small_indel
from arcsv.signals.repeats import MIN_HIDING_REPEAT

MAX_PRUNINGS = 2  # each is a new search, and a third hardly ever finds more
MAX_CONTENDERS = 6  # the best haplotypes, whose indels enter the second search
MAX_RESIZINGS = 2  # a length that wins as a rival may be only a step towards the true one
MAX_RESIZED = 3  # the best haplotypes, whose repeat alleles get rivals of other lengths
MAX_UNTANGLED = 40  # haplotypes. With more, a repeat's length is not worth another search
MIN_UNRESOLVED_FRAGMENTS = 5  # a junction with fewer that fits no haplotype is just noise
UNEXPLAINED_SHARE = 0.5  # of a junction's fragments, that the called haplotypes leave as outliers


def call_locus(workspace: Workspace, locus: Locus) -> list[Call]:
    """The events of the best genotype. What that leaves unexplained is solved again by itself."""
    min_size = workspace.settings.min_size
    if not _worth_solving(locus, min_size):
        return []
    caller = solve_locus(workspace, locus)
    # An indel that is too small to report is only counted, and needs no qualities.
    calls = [
        Call("", event) if is_small_variant(event, min_size) else caller.call(number)
        for number in caller.posterior.best_events
        for event in [caller.posterior.events[number]]
    ]
    large = any(is_far(candidate.junction) for candidate in locus.candidates)
    for candidates in _leftovers(workspace, locus, caller, large):
        for call in call_locus(workspace, Locus(candidates, locus.long_depths)):
            # In a small locus the search has tried everything, so no haplotype has room for it.
            unresolved = [Filter.UNRESOLVED.value] * (not large)
            calls.append(replace(call, filters=tuple(dict.fromkeys([*unresolved, *call.filters]))))
    return calls


def solve_locus(workspace: Workspace, locus: Locus) -> Caller:
    """The search is run again if its answer suggests better junctions, or fewer."""
    locus = _with_plain_rivals(locus, workspace.sample.reference)
    reads = LocusReads(workspace, locus)
    caller = reads.decide(reads.haplotypes())
    candidates = with_placed_ends(reads, caller)
    for _ in range(MAX_RESIZINGS):
        rivals = _resized_rivals(reads, caller)
        if (*candidates, *rivals) == reads.locus.candidates:
            break
        candidates = _without_losers((*candidates, *rivals), reads, caller)
        reads = LocusReads(workspace, replace(locus, candidates=candidates), reads.windows)
        caller = reads.decide(reads.haplotypes())
        if not any(rival.junction in caller.posterior.best_junctions for rival in rivals):
            break
    caller = _without_spurious(reads, caller)
    sites = dict(zip(reads.offered, allele_sites(list(reads.offered.values())), strict=True))
    return replace(caller, posterior=with_twins_joined(caller.posterior, sites, caller.cores))


def with_placed_ends(reads: LocusReads, caller: Caller) -> tuple[Candidate, ...]:
    """The locus's candidates, with imprecise contenders moved to where the reads fit best."""
    return tuple(
        replace(candidate, junction=placed(junction, reads.likelihood, caller.posterior))
        if 0 < max(end.uncertainty for end in junction.ends) <= reads.model.longest_fragment
        and junction in caller.posterior.contending_junctions
        else candidate
        for candidate in reads.locus.candidates
        for junction in [candidate.junction]
    )


def _without_losers(
    candidates: Sequence[Candidate], reads: LocusReads, caller: Caller
) -> tuple[Candidate, ...]:
    """Indels that none of the best haplotypes has would only lose a second time."""
    posterior = caller.posterior
    best = [posterior.haplotypes[n] for n in posterior.best_haplotypes[:MAX_CONTENDERS]]
    taken = {junction for haplotype in best for junction in haplotype.junctions}
    used = {candidate for junction, candidate in reads.offered.items() if junction in taken}
    losers = {c for c in reads.locus.candidates if stands_alone(c)} - used
    return tuple(candidate for candidate in candidates if candidate not in losers)


def _worth_solving(locus: Locus, min_size: int) -> bool:
    """Not if it could give only indels too small to report, or has no path and little support."""
    junctions = [candidate.junction for candidate in locus.candidates]
    if all(j.colinear and not j.inserted.open_ended for j in junctions):
        return any(abs(junction.net_length) >= min_size for junction in junctions)
    first, *others = locus.candidates
    lone_turn = not others and first.junction.kind == "INV" and not is_far(first.junction)
    return not lone_turn or first.fragments >= MIN_UNRESOLVED_FRAGMENTS


def _resized_rivals(reads: LocusReads, caller: Caller) -> list[Candidate]:
    posterior, genome = caller.posterior, reads.workspace.sample.reference
    if not posterior.best_events or len(posterior.haplotypes) > MAX_UNTANGLED:
        return []
    known = {candidate.junction: candidate for candidate in reads.locus.candidates}
    contenders = [number for number in posterior.best_haplotypes if number][:MAX_RESIZED]
    rivals: dict[Junction, Candidate] = {}
    for event in np.flatnonzero(posterior.carries[contenders].any(axis=0)).tolist():
        junction, *others = posterior.events[event].junctions
        allele = known.get(junction)
        if allele and not others and (repeat := _miscountable(allele)):
            for resized in resized_alleles(caller, event, repeat, genome):
                rivals.setdefault(resized, _rival(allele, resized))
    return [rival for junction, rival in rivals.items() if junction not in known]


def _with_plain_rivals(locus: Locus, genome: Genome) -> Locus:
    """Rivals that need no reads to suggest them. In a small locus they save a second search."""
    if len(locus.candidates) > MAX_RESIZED:
        return locus
    known = {candidate.junction: candidate for candidate in locus.candidates}
    rivals = {
        resized: _rival(allele, resized)
        for allele in locus.candidates
        if (repeat := _miscountable(allele))
        for resized in Allele.of(allele.junction, repeat, genome).at_reference_length(genome)
        if resized not in known
    }
    return replace(locus, candidates=(*locus.candidates, *rivals.values()))


def _miscountable(allele: Candidate) -> Region | None:
    """The repeat of an allele that reads spell but do not span. An insertion may be its own."""
    junction = allele.junction
    if not allele.spelled or not junction.colinear or is_small_indel(junction):
        return None
    if junction.span.length > MAX_EXPANSION:  # its rivals would spell out all that it spans
        return None
    site = junction.span.padded(junction.homology)
    repeat = allele.repeat or (site if junction.inserted.length >= MIN_HIDING_REPEAT else None)
    spanned = repeat and repeat.length + max(junction.net_length, 0) < MIN_HIDING_REPEAT
    return None if spanned else repeat


def _rival(allele: Candidate, resized: Junction) -> Candidate:
    return replace(allele, junction=resized, signal=Source.SPANNING, core=None)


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
    density = comparison.density[posterior.best_pair].max(axis=0)
    outliers = set(caller.likelihood.fragments.keys[density < comparison.outlier].tolist())
    left, longest_fragment = [], workspace.model.longest_fragment
    for candidate in locus.candidates if len(locus.candidates) > 1 else ():
        junction = candidate.junction
        indel = junction.colinear and junction.span.length < longest_fragment
        least = max(MIN_UNRESOLVED_FRAGMENTS, UNEXPLAINED_SHARE * candidate.fragments)
        unexplained = len(outliers & (candidate.reads | candidate.pairs)) >= least
        if (
            unexplained
            and (large or not indel)
            and not _settled(candidate, posterior.best_junctions)
        ):
            left.append(candidate)
    if large and len(left) > 1:
        claimed = {n: claims(c.junction, longest_fragment) for n, c in enumerate(left)}
        groups = [tuple(left[n] for n in group) for group in linked_groups(claimed)]
        if len(groups[0]) < len(locus.candidates):
            return groups
    return [(candidate,) for candidate in left]


def _settled(candidate: Candidate, called: Sequence[Junction]) -> bool:
    """Whether it is called, or its tandem repeat is. A repeat gets all its alleles at one time."""
    repeat = candidate.repeat
    return any(
        same_junction(candidate.junction, junction, SAME_BREAK)
        or bool(repeat and not is_far(junction) and repeat.overlaps(junction.span.padded(1)))
        for junction in called
    )
