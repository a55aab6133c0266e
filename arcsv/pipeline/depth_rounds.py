"""The rounds of solving that follow the first, for the depth that its calls leave unexplained."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

from arcsv.depth.model import DepthModel
from arcsv.depth.steps import Change, depth_changes, short_changes
from arcsv.execution.runner import Runner
from arcsv.genome.blocks import blocks_of
from arcsv.genome.call import Call, Filter
from arcsv.genome.junction import Breakend, Junction
from arcsv.genome.matching.junctions import same_junction
from arcsv.genome.matching.tolerances import SAME_PAIRS
from arcsv.genome.region import Region, RegionSet
from arcsv.genome.scales import BREAK, NEARBY
from arcsv.graph.loose_ends import joined_loci
from arcsv.pipeline.locus import Locus
from arcsv.pipeline.solving import call_locus
from arcsv.signals.joining.merging import Merged
from arcsv.signals.joining.objections import MIN_FAR_FRAGMENTS
from arcsv.signals.joining.recombination import between_direct_repeats
from arcsv.signals.proposals import Candidate, Source, by_ends, is_far


@dataclass
class DepthRounds:
    runner: Runner
    depth: DepthModel
    wanted: Callable[[Sequence[Junction]], bool]  # whether the run asks for a locus of these
    loci: list[Locus] = field(default_factory=list)  # those that have been solved

    def with_closed(self, calls: Sequence[Call], merged: Merged) -> list[Call]:
        """The calls, with one event in place of those that make a haplotype with the depth."""
        unfinished = [call for call in calls if _is_unfinished(call)]
        ends = by_ends(merged.candidates)
        called = dict.fromkeys(
            candidate
            for call in unfinished
            for junction in call.variant.junctions
            for _, candidate in ends.around(junction.exit, SAME_PAIRS.ends)
            if _has(call, candidate.junction)
        )
        doubtful = [
            candidate
            for candidate, _ in merged.dropped
            if is_far(candidate.junction) and candidate.fragments >= MIN_FAR_FRAGMENTS
        ]
        if not called and not doubtful:
            return list(calls)
        genome = self.runner.workspace.sample.reference
        loci = joined_loci(self._changes(calls), list(called), doubtful, genome)
        solved = self._solve("Joining depth to junctions", loci)
        events = [c for c in solved if c.passed and c.variant.resolved and not c.depth_only]
        replaced = [
            call
            for call in unfinished
            if all(any(_has(event, j) for event in events) for j in call.variant.junctions)
        ]
        return [call for call in calls if call not in replaced] + events

    def with_hidden(self, calls: Sequence[Call]) -> list[Call]:
        """The calls, and the losses and gains that no read shows a junction of."""
        hidden = [change.junction for change in self._changes(calls)]
        called = (call.span for call in calls if call.variant.linear and call.size >= BREAK // 2)
        explained = RegionSet([*_changed(calls), *called, *(junction.span for junction in hidden)])
        genome = self.runner.workspace.sample.reference
        for span, gained in short_changes(self.depth, explained):
            hidden += filter(None, [between_direct_repeats(span, gained, genome, self._unseen)])
        loci = (
            ([Candidate(j, Source.DEPTH)], frozenset[Breakend]()) for j in dict.fromkeys(hidden)
        )
        return [*calls, *self._solve("Solving depth", loci)]

    @property
    def _unseen(self) -> int:
        """The least uncertainty of an end that no fragment can speak for or against."""
        return self.runner.workspace.model.longest_fragment + 1

    def _changes(self, calls: Sequence[Call]) -> list[Change]:
        lengths = self.runner.workspace.sample.lengths
        return list(depth_changes(self.depth, lengths, _changed(calls), self._unseen))

    def _solve(
        self, stage: str, groups: Iterable[tuple[Sequence[Candidate], frozenset[Breakend]]]
    ) -> Iterator[Call]:
        longest_fragment = self.runner.workspace.model.longest_fragment
        loci = [
            Locus.measured(candidates, self.depth, longest_fragment, contig_ends)
            for candidates, contig_ends in groups
            if self.wanted([candidate.junction for candidate in candidates])
        ]
        self.loci += loci
        return chain.from_iterable(self.runner.run(stage, call_locus, loci) if loci else ())


def _is_unfinished(call: Call) -> bool:
    """Whether it lacks a junction, going by its walks or by the depth."""
    return not call.variant.resolved or Filter.DEPTH_MISMATCH in call.filters


def _has(call: Call, junction: Junction) -> bool:
    """A single breakend may have become one end of a junction."""
    if junction.single:
        return any(junction.exit.near(end, 0) for end in call.variant.ends)
    return any(same_junction(junction, other, SAME_PAIRS) for other in call.variant.junctions)


def _changed(calls: Iterable[Call]) -> list[Region]:
    """The stretches of which the calls, if the depth bears them out, have more or fewer copies."""
    changed = []
    for call in calls:
        if call.variant.resolved and Filter.DEPTH_MISMATCH not in call.filters:
            changed += [j.inserted.source for j in call.variant.junctions if j.inserted.source]
            if call.panel_frequency and call.sv_class == "INS" and call.size >= NEARBY:
                changed.append(call.span.padded(call.size))  # most are a copy of their neighbour
            if call.passed and (not call.variant.linear or call.span.length >= NEARBY):
                blocks = blocks_of(call.variant)
                changed += [span for n, span in enumerate(blocks.spans) if blocks.copies(n) != 1]
    return changed
