"""Solves one locus: fetches its reads, searches its paths, and ranks their genotypes."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from arcsv.evidence.candidates import Candidate, Signal
from arcsv.genome.call import Call, Filter
from arcsv.genome.junction import Junction
from arcsv.genome.region import Region
from arcsv.genome.variant import EVENT_SEPARATION, Variant
from arcsv.graph.paths import AdjacencyGraph, Path, search
from arcsv.inference.calling import Caller
from arcsv.inference.depth import BlockDepths
from arcsv.inference.fragments import gather_fragments
from arcsv.inference.genotypes import Cost, rank_genotypes
from arcsv.inference.haplotypes import Haplotype, distant_haplotypes, local_haplotype
from arcsv.inference.layout import Layout, LocusText
from arcsv.inference.likelihood import Likelihood
from arcsv.inference.prior import REPEAT_SWITCH, event_cost
from arcsv.inference.resizing import resized_alleles
from arcsv.inference.sizing import size_insertion
from arcsv.pipeline.job import Workspace
from arcsv.reads.pairs import Pairs

MAX_WORK = 50_000_000  # bases of reads times paths, in one round: about a tenth of a second
MAX_PRUNINGS = 2
MAX_RESIZED = 3  # the best haplotypes, whose repeat alleles get rivals of other lengths
MIN_UNRESOLVED_FRAGMENTS = 5  # a junction with fewer that fits no haplotype is just noise
EXPLAINED_SHARE = 0.5  # of a junction's fragments, that the called haplotypes must account for


@dataclass(frozen=True)
class Locus:
    candidates: tuple[Candidate, ...]
    distant: bool = False  # its junctions are scored as breakends, with no path around them

    @property
    def anchor(self) -> tuple[str, int]:
        """Its first breakpoint."""
        return min(end[:2] for candidate in self.candidates for end in candidate.junction.ends)


@dataclass(frozen=True)
class Windows:
    regions: tuple[Region, ...]
    pairs: list[Pairs]
    piles: list[Region]


def fetch_windows(workspace: Workspace, locus: Locus) -> Windows:
    junctions = [candidate.junction for candidate in locus.candidates]
    regions = Layout.of(junctions, workspace.model.reach, locus.distant).counted
    pairs, piles = [], []
    for region in regions:
        fetched = workspace.sample.fetch(region, workspace.model.limits)
        reads = fetched.reads[fetched.reads.starting_in(region.start, region.end)]
        pairs.append(workspace.collector.pair_reader.read(reads))
        piles += fetched.piles
    return Windows(regions, pairs, piles)


class LocusReads:
    """The reads around some junctions, ready to score any haplotype made of them."""

    def __init__(self, workspace: Workspace, locus: Locus, windows: Windows | None = None) -> None:
        model, genome = workspace.model, workspace.sample.reference
        windows, min_mapq = windows or fetch_windows(workspace, locus), workspace.settings.min_mapq
        self.workspace, self.locus = workspace, locus
        self.ploidy = workspace.job.ploidy.at(*locus.anchor)
        self.junctions = [
            size_insertion(c.junction, c.repeat, windows.pairs, model, min_mapq)
            for c in locus.candidates
        ]
        self.layout = replace(
            Layout.of(self.junctions, model.reach, locus.distant), counted=windows.regions
        )
        self.piled = any(
            pile.overlaps(region) for pile in windows.piles for region in self.layout.near
        )
        given = [candidate.junction for candidate in locus.candidates]
        in_repeats = {
            c.junction for c in locus.candidates if c.repeat and c.junction.inserted.complete
        }
        text = LocusText(self.layout, genome, model.reach, given, in_repeats)
        depths = BlockDepths.of(
            self.layout, windows.pairs, windows.piles, genome, model, self.ploidy, min_mapq
        )
        fragments = gather_fragments(windows.pairs, text, model, min_mapq)
        self.likelihood = Likelihood(text, fragments, depths, workspace.tables)

    @property
    def region(self) -> Region:
        return self.layout.regions[0]

    def haplotypes(self, without: Container[Junction] = ()) -> list[Haplotype]:
        """Those worth ranking, the reference first."""
        if self.locus.distant:
            return distant_haplotypes(self.layout.regions, self.junctions)

        # Pairs may size an insertion wrongly by chance, so it also stays in the race as unbounded.
        offered = dict(zip(self.junctions, self.locus.candidates, strict=True))
        offered |= {
            c.junction: c
            for j, c in offered.items()
            if c.junction.inserted.open_ended > j.inserted.open_ended
        }
        offered = {j: c for j, c in offered.items() if j not in without}
        indels = {
            junction
            for junction, candidate in offered.items()
            if _is_indel(junction, candidate.repeat)
        }
        graph = AdjacencyGraph(list(offered), [c.repeat or c.junction for c in offered.values()])

        haplotype = cache(lambda path: local_haplotype(self.region, path, indels))

        def rank(paths: Sequence[Path]) -> list[Path]:
            ranking = self.decide(list(map(haplotype, paths))).ranking
            return [paths[number] for number in ranking.best_haplotypes()]

        affordable = max(MAX_WORK // max(self.likelihood.fragments.sequences.bases.size, 1), 1)
        return list(
            map(haplotype, search(graph, rank, min(self.workspace.settings.max_paths, affordable)))
        )

    def decide(self, haplotypes: Sequence[Haplotype], cost: Cost | None = None) -> Caller:
        workspace = self.workspace
        ranking = rank_genotypes(
            self.likelihood,
            haplotypes,
            self.ploidy,
            workspace.settings.allele_fractions,
            cost or self._cost,
        )
        length = workspace.sample.lengths[self.region.contig]
        cores = {c.junction: c.core for c in self.locus.candidates if c.core}
        return Caller(
            self.likelihood, ranking, workspace.model, workspace.settings, length, self.piled, cores
        )

    def _cost(self, event: Variant) -> float:
        switches = (
            c.switches
            for c in self.locus.candidates
            if c.switches and c.junction in event.junctions
        )
        return event_cost(event) + REPEAT_SWITCH * sum(switches)


def solve_locus(workspace: Workspace, locus: Locus) -> Caller:
    """The search is run again as long as its answer suggests better junctions, or fewer."""
    windows = fetch_windows(workspace, locus)
    reads = LocusReads(workspace, locus, windows)
    caller = reads.decide(reads.haplotypes())
    if locus.distant:
        return caller
    if caller.best_events() and (rivals := list(_resized_alleles(reads, caller))):
        reads = LocusReads(workspace, Locus((*reads.locus.candidates, *rivals)), windows)
        caller = reads.decide(reads.haplotypes())
    pruned: set[Junction] = set()
    for _ in range(MAX_PRUNINGS):
        if not (weak := caller.passengers()):
            break
        pruned |= weak
        without = reads.decide(reads.haplotypes(pruned))
        if not without.best_events():  # it was no passenger: the event has no path without it
            break
        caller = without
    return caller


def _resized_alleles(reads: LocusReads, caller: Caller) -> Iterator[Candidate]:
    known = {candidate.junction: candidate for candidate in reads.locus.candidates}
    ranking, genome = caller.ranking, reads.workspace.sample.reference
    contenders = [number for number in ranking.best_haplotypes() if number][:MAX_RESIZED]
    for event in np.flatnonzero(ranking.carries[contenders].any(axis=0)).tolist():
        junction, *others = ranking.events[event].junctions
        candidate = known.get(junction)
        if (
            candidate
            and candidate.repeat
            and junction.precise
            and junction.inserted.complete
            and not others
        ):
            for rival in resized_alleles(caller, event, candidate.repeat, genome):
                if rival not in known:
                    known[rival] = replace(
                        candidate, junction=rival, signal=Signal.SPANNING, core=None
                    )
                    yield known[rival]


def _is_indel(junction: Junction, repeat: Region | None) -> bool:
    return junction.colinear and (repeat is not None or abs(junction.jump) < EVENT_SEPARATION)


def call_locus(workspace: Workspace, locus: Locus) -> list[Call]:
    if not _worth_solving(locus, workspace.settings.min_size):
        return []
    caller = solve_locus(workspace, locus)
    calls = [caller.call(event) for event in caller.best_events()]
    for candidate in () if locus.distant else _unexplained(locus, caller):
        pieces = call_locus(workspace, Locus((candidate,), distant=True))
        calls += [
            replace(call, filters=(Filter.UNRESOLVED.value, *call.filters)) for call in pieces
        ]
    return calls


def _worth_solving(locus: Locus, min_size: int) -> bool:
    """Not if it could give only an indel too small to report, or has no path and little support."""
    first, *others = locus.candidates
    junction = first.junction
    if locus.distant or others or junction.inserted.open_ended:
        return True
    if junction.colinear:
        return abs(junction.net_length) >= min_size
    return first.fragments >= MIN_UNRESOLVED_FRAGMENTS


def _unexplained(locus: Locus, caller: Caller) -> Iterator[Candidate]:
    """Well supported junctions whose fragments the best genotype leaves as outliers."""
    ranking, comparison = caller.ranking, caller.ranking.comparison
    density = comparison.density[[ranking.first[0], ranking.second[0]]].max(axis=0)
    outliers = set(caller.likelihood.fragments.keys[density < comparison.outlier].tolist())
    for candidate in locus.candidates:
        junction, fragments = candidate.junction, candidate.reads | candidate.pairs
        indel = junction.kind != "INV" and junction.span.length < caller.model.reach
        unexplained = len(outliers & fragments)
        if not indel and unexplained >= max(
            MIN_UNRESOLVED_FRAGMENTS, (1 - EXPLAINED_SHARE) * len(fragments)
        ):
            yield candidate
