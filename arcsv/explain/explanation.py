"""`arcsv explain`: runs `call` on one region, and keeps what each stage saw."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from arcsv.calls.forest import apply_forest
from arcsv.errors import ArcsvError
from arcsv.execution.job import Workspace
from arcsv.execution.runner import Resources, open_runner
from arcsv.explain.loci import Alleles, Solved
from arcsv.explain.places import large_event, places_to_read
from arcsv.explain.reads import Window
from arcsv.explain.request import Question, warn_of_differences
from arcsv.explain.trial import Trial, try_hypothesis
from arcsv.genome.call import Call
from arcsv.genome.junction import Breakend, Junction
from arcsv.genome.matching.junctions import same_junction
from arcsv.genome.matching.tolerances import SAME_PLACE
from arcsv.genome.region import Region, merge_regions
from arcsv.pipeline.discovery import Discovery, discover
from arcsv.pipeline.solving import solve_locus
from arcsv.signals.proposals import Candidate, unite


@dataclass(frozen=True)
class Explanation:
    question: Question
    workspace: Workspace
    found: Discovery
    calls: list[Call]
    loci: list[Solved]
    trials: list[Trial]
    windows: list[Window]  # the region, and the places outside it that its events reach

    @property
    def region(self) -> Region:
        return self.question.region

    @property
    def home(self) -> Window:
        """The window that holds the region."""
        return next(window for window in self.windows if window.region.overlaps(self.region))

    @cached_property
    def large_event(self) -> Call | None:
        """The call that the picture is of, if it is too large to be drawn from all its reads."""
        return large_event(self.region, foremost(self.calls))

    def shows(self, *ends: Breakend) -> bool:
        return any(w.region.overlaps(end.interval) for w in self.windows for end in ends)

    def in_view(self, candidates: Iterable[Candidate]) -> list[Candidate]:
        return [candidate for candidate in candidates if self.shows(*candidate.junction.ends)]

    @cached_property
    def crossings(self) -> list[Candidate]:
        """The junctions that reads cross: as split reads, as gaps, or once assembled."""
        united = unite(self.in_view(self.found.scan.evidence.of(Candidate)))
        return sorted(united, key=lambda candidate: candidate.junction.ends)

    @cached_property
    def alleles(self) -> dict[str, Alleles]:
        """For each call. One that no genotype accounts for keeps the fragments that proposed it."""
        alleles = {}
        for call in self.calls:
            for solved in self.loci:
                if (event := solved.event_of(call)) is not None:
                    alleles[call.id] = solved.alleles(event)
            if call.id not in alleles:
                matching = [
                    c for c in self.found.merged.candidates if has_junction(call, c.junction)
                ]
                keys = frozenset(key for c in matching for key in c.reads | c.pairs)
                alleles[call.id] = Alleles(keys, frozenset())
        return alleles


def explain(question: Question) -> Explanation:
    prepared, region, run = question.prepared, question.region, question.run
    workspace = prepared.workspace(run.sample.model if run else None)
    if workspace is None:
        files = ", ".join(map(str, prepared.request.inputs.alignments))
        raise ArcsvError(f"{files} has no reads to explain. Give a file with aligned pairs.")
    regions = merge_regions([region, *(run.ends_around(region) if run else ())])
    with open_runner(workspace, Resources()) as runner:
        found = discover(workspace, runner, regions, run.sample.cutoffs if run else None)
    calls = apply_forest(prepared.forest, found.calls) if prepared.forest else found.calls
    if run:
        warn_of_differences(run, region, calls)
    loci = [
        Solved(workspace, *each) for whole in found.loci for each in solve_locus(workspace, whole)
    ]
    trials = [try_hypothesis(workspace, hypothesis, loci) for hypothesis in question.hypotheses]
    places = places_to_read(workspace, region, foremost(calls), question.hypotheses)
    windows = [Window.read(workspace, place) for place in places]
    return Explanation(question, workspace, found, calls, loci, trials, windows)


def foremost(calls: Sequence[Call]) -> list[Call]:
    """The passing calls, or else the filtered ones."""
    return [call for call in calls if call.passed] or list(calls)


def has_junction(call: Call, junction: Junction) -> bool:
    """A call's junctions may have slid within their homology since they were proposed."""
    return any(same_junction(called, junction, SAME_PLACE) for called in call.variant.junctions)
