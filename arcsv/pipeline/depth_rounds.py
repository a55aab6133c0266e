"""The rounds of solving that follow the first, for the depth that its calls leave unexplained."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain

from arcsv.depth.steps import Change, depth_changes, short_changes
from arcsv.execution.runner import Runner
from arcsv.genome.blocks import blocks_of
from arcsv.genome.call import Call, Filter, Row, may_carry
from arcsv.genome.junction import Breakend, Junction
from arcsv.genome.matching.junctions import same_junction
from arcsv.genome.matching.tolerances import SAME_PAIRS
from arcsv.genome.region import Region, RegionSet
from arcsv.genome.scales import BREAK, NEARBY
from arcsv.graph.loose_ends import joined_loci
from arcsv.model.kinship import Kinship
from arcsv.pipeline.pooling import Pool, SharedLocus
from arcsv.pipeline.solving import call_locus
from arcsv.pipeline.workspaces import workspaces_of
from arcsv.signals.joining.merging import Merged
from arcsv.signals.joining.objections import MIN_FAR_FRAGMENTS
from arcsv.signals.joining.recombination import between_direct_repeats
from arcsv.signals.proposals import Candidate, Source, by_ends, is_far


@dataclass
class DepthRounds:
    """The samples take turns to propose loci from their depth, and each locus is solved for all.

    So a change that one sample has proposed is explained by the time that a relative's turn comes.
    """

    runner: Runner
    pool: Pool
    kinship: Kinship
    wanted: Callable[[Sequence[Junction]], bool]  # whether the run asks for a locus of these
    loci: list[SharedLocus] = field(default_factory=list)  # those that have been solved
    _found: dict[tuple[int, tuple[Region, ...]], list[Change]] = field(default_factory=dict)

    def with_closed(self, rows: Sequence[Row], merged: Sequence[Merged]) -> list[Row]:
        """The calls, with one event in place of those that make a haplotype with the depth."""
        closed = list(rows)
        for sample, proposed in enumerate(merged):
            events = self._closing(sample, _carried(closed, sample), proposed)
            closed = [row for row in closed if not _is_replaced(row, events)] + events
        return closed

    def with_hidden(self, rows: Sequence[Row]) -> list[Row]:
        """The calls, and the losses and gains that no read shows a junction of."""
        found, tried = list(rows), list[Junction]()
        for sample in range(len(self.pool.depths)):
            hidden = [
                junction
                for junction in self._hidden(sample, _carried(found, sample))
                if not any(same_junction(junction, other, SAME_PAIRS) for other in tried)
            ]
            tried += hidden
            loci = (([Candidate(j, Source.DEPTH)], frozenset[Breakend]()) for j in hidden)
            found += self._solve("Solving depth", loci)
        return found

    def _closing(self, sample: int, calls: Sequence[Call], merged: Merged) -> list[Row]:
        ends = by_ends(self.pool.candidates)
        called = dict.fromkeys(
            candidate
            for call in filter(_is_unfinished, calls)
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
            return []
        genome = self.runner.workspace.sample.reference
        loci = joined_loci(self._changes(sample, calls), list(called), doubtful, genome)
        return [
            row
            for row in self._solve("Joining depth to junctions", loci)
            for call in _carried([row], sample)
            if call.passed and call.variant.resolved and not call.depth_only
        ]

    def _hidden(self, sample: int, calls: Sequence[Call]) -> list[Junction]:
        hidden = [change.junction for change in self._changes(sample, calls)]
        called = (call.span for call in calls if call.variant.linear and call.size >= BREAK // 2)
        explained = RegionSet([*_changed(calls), *called, *(junction.span for junction in hidden)])
        genome = self.runner.workspace.sample.reference
        for span, gained in short_changes(self.pool.depths[sample], explained):
            hidden += filter(None, [between_direct_repeats(span, gained, genome, self._unseen)])
        return list(dict.fromkeys(hidden))

    @property
    def _unseen(self) -> int:
        """The least uncertainty of an end that no fragment can speak for or against."""
        return self.pool.longest_fragment + 1

    def _changes(self, sample: int, calls: Sequence[Call]) -> list[Change]:
        depth, workspace = self.pool.depths[sample], workspaces_of(self.runner.workspace)[sample]
        explained = tuple(_changed(calls))
        if (sample, explained) not in self._found:  # a round mostly leaves the next one the same
            changes = depth_changes(depth, workspace.sample.lengths, explained, self._unseen)
            self._found[sample, explained] = list(changes)
        return self._found[sample, explained]

    def _solve(
        self, stage: str, groups: Iterable[tuple[Sequence[Candidate], frozenset[Breakend]]]
    ) -> Iterator[Row]:
        loci = [
            self.pool.locus(candidates, contig_ends)
            for candidates, contig_ends in groups
            if self.wanted([candidate.junction for candidate in candidates])
        ]
        self.loci += loci
        solve = partial(call_locus, kinship=self.kinship)
        return chain.from_iterable(self.runner.run(stage, solve, loci) if loci else ())


def _carried(rows: Iterable[Row], sample: int) -> list[Call]:
    return [row[sample] for row in rows if may_carry(row[sample])]


def _is_replaced(row: Row, events: Sequence[Row]) -> bool:
    """Whether each of its carriers has all its junctions in the finished events."""
    return bool(events) and all(
        _is_unfinished(call)
        and all(
            any(_has(event, junction) for event in _carried(events, sample))
            for junction in call.variant.junctions
        )
        for sample in range(len(row))
        for call in _carried([row], sample)
    )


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
