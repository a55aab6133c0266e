"""Scores a user's hypothesis beside our own best haplotypes, on the same reads."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arcsv.calls.presentation import is_exchange
from arcsv.errors import ArcsvError
from arcsv.execution.job import Workspace
from arcsv.execution.runner import Resources, open_runner
from arcsv.explain.hypothesis import Hypothesis
from arcsv.explain.loci import Solved, is_candidate
from arcsv.genome.events import event_junctions
from arcsv.genome.junction import Junction
from arcsv.genome.region import Region
from arcsv.genome.variant import Variant
from arcsv.model.depth import LongDepths
from arcsv.panel.refinement import refine
from arcsv.pipeline.known_haplotypes import KnownHaplotypes
from arcsv.pipeline.locus import Locus, LocusReads
from arcsv.pipeline.scan import depth_model
from arcsv.signals.proposals import Candidate, Source

OUR_HAPLOTYPES = 4  # of each locus that a hypothesis competes with
AS_GIVEN, REFINED, OURS = "yours", "yours, at the reads' junctions", "ours"

Carried = tuple[Variant, ...]  # the events of one haplotype, from left to right


@dataclass(frozen=True)
class Trial:
    hypothesis: Hypothesis
    solved: Solved
    genotypes: dict[str, int]  # the best one of each contender
    events: list[int]  # of the hypothesis, in its better form
    unproposed: list[Junction]  # those of its junctions that the evidence did not yield


def try_hypothesis(workspace: Workspace, hypothesis: Hypothesis, loci: Sequence[Solved]) -> Trial:
    given = hypothesis.variant
    places = [end.interval for end in given.ends]
    nearby = [
        s for s in loci if any(claim.overlaps(place) for claim in s.claimed for place in places)
    ]
    proposed = [candidate for solved in nearby for candidate in solved.locus.candidates]
    refined = refine(given, proposed)
    forms = {AS_GIVEN: _events(given), REFINED: _events(refined)}
    if list(map(_spelling, given.junctions)) == list(map(_spelling, refined.junctions)):
        forms = {AS_GIVEN: _events(refined)}
    ours = [carried for solved in nearby for carried in _best_haplotypes(solved)]
    mixed = [_among(form, held) for form in forms.values() for held in ours if given.linear]
    solved, numbers = _ranked(workspace, [*ours, *forms.values(), *mixed])

    events = {name: [numbers[event] for event in form] for name, form in forms.items()}
    genotypes = {name: _best_genotype(solved, held) for name, held in events.items()}
    better = min(genotypes, key=genotypes.__getitem__)
    posterior, known = solved.caller.posterior, {numbers[event] for held in ours for event in held}
    foreign = [number for number in range(len(posterior.events)) if number not in known]
    genotypes[OURS] = int(np.argmax(posterior.fractions(foreign) == 0))
    unproposed = [
        j for j in refined.junctions if not any(is_candidate(j, c.junction) for c in proposed)
    ]
    return Trial(hypothesis, solved, genotypes, events[better], unproposed)


def _events(variant: Variant) -> Carried:
    """In a form that is equal for equal events, whatever their flanks."""
    if variant.linear:
        return tuple(map(Variant.flanked, event_junctions(variant.walks[0])))
    if variant.resolved and not is_exchange(variant):
        return (variant,)
    junctions = sorted((j.canonical() for j in variant.junctions), key=lambda j: j.ends)
    return (Variant.unresolved(junctions),)


def _spelling(junction: Junction) -> object:
    """Homology is no part of it."""
    return junction.ends, junction.inserted


def _best_haplotypes(solved: Solved) -> list[Carried]:
    posterior = solved.caller.posterior
    best = [posterior.haplotypes[n].events for n in posterior.best_haplotypes[:OUR_HAPLOTYPES]]
    linear = [
        tuple(Variant.flanked(event.junctions) for event in events if event.linear)
        for events in best
    ]
    others = [_events(event) for events in best for event in events if not event.linear]
    return [*filter(None, linear), *others]


def _among(form: Carried, others: Carried) -> Carried:
    """With the other events that it leaves room for, so that its neighbours cost it nothing."""
    span = Region(form[0].span.contig, form[0].span.start, form[-1].span.end).padded(1)
    clear = [event for event in others if event.linear and not event.span.padded(1).overlaps(span)]
    return tuple(sorted([*form, *clear], key=lambda event: event.span))


def _ranked(
    workspace: Workspace, contenders: Sequence[Carried]
) -> tuple[Solved, dict[Variant, int]]:
    """With the number that the posterior gives each event."""
    events = list(dict.fromkeys(event for held in contenders for event in held))
    junctions = list(dict.fromkeys(j for event in events for j in event.junctions))
    locus = Locus(tuple(Candidate(junction, Source.GIVEN) for junction in junctions))
    if not all(workspace.job.ploidy.at(*end[:2]) for event in events for end in event.ends):
        raise ArcsvError("the hypothesis lies where the ploidy is 0. Set another with --ploidy.")
    layout = locus.layout(workspace.model.longest_fragment)
    if places := list(LongDepths.places(layout)):
        with open_runner(workspace, Resources()) as runner:
            locus = Locus(locus.candidates, LongDepths.of(layout, depth_model(runner, places)))
    reads = LocusReads(workspace, locus)
    fitted = dict(zip(junctions, reads.junctions, strict=True))
    sized = {e: e.with_junctions([fitted[j] for j in e.junctions]) for e in events}
    known = KnownHaplotypes(reads.layout, reads.likelihood.depths, reads.ploidy)
    haplotypes = (h for held in [(), *contenders] for h in known.carrying([sized[e] for e in held]))
    caller = reads.decide(list(dict.fromkeys(haplotypes)))
    numbers = {event: caller.posterior.events.index(held) for event, held in sized.items()}
    return Solved(workspace, locus, caller), numbers


def _best_genotype(solved: Solved, events: Sequence[int]) -> int:
    """The best with all the events. Unless it wins, it may not borrow a rival's merits."""
    posterior = solved.caller.posterior
    spans = [posterior.events[n].span.padded(1) for n in events]
    rivals = [
        number
        for number, other in enumerate(posterior.events)
        if number not in events and any(span.overlaps(other.span.padded(1)) for span in spans)
    ]
    complete = np.all([posterior.fractions([event]) > 0 for event in events], axis=0)
    return 0 if complete[0] else int(np.argmax(complete & (posterior.fractions(rivals) == 0)))
