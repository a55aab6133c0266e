"""Solves one locus: fetches its reads, searches its paths, and ranks their genotypes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from arcsv.evidence.candidates import Candidate
from arcsv.genome.call import Call, Filter
from arcsv.genome.region import Region
from arcsv.graph.paths import AdjacencyGraph, Path, search
from arcsv.inference.calling import Caller
from arcsv.inference.depth import BlockDepths
from arcsv.inference.fragments import gather_fragments
from arcsv.inference.genotypes import rank_genotypes
from arcsv.inference.haplotypes import Haplotype, distant_haplotypes, local_haplotype
from arcsv.inference.layout import Layout, LocusText
from arcsv.inference.likelihood import Likelihood
from arcsv.inference.sizing import size_insertion
from arcsv.pipeline.job import Workspace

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


class LocusReads:
    """The reads around some junctions, ready to score any haplotype made of them."""

    def __init__(self, workspace: Workspace, locus: Locus) -> None:
        sample, model, settings = workspace.sample, workspace.model, workspace.settings
        self.workspace, self.locus = workspace, locus
        self.ploidy = workspace.job.ploidy.at(*locus.anchor)
        layout = Layout.of([c.junction for c in locus.candidates], model.reach, locus.distant)
        fetched = [sample.fetch(region, model.limits) for region in layout.counted]
        piles = [pile for window in fetched for pile in window.piles]
        windows = [
            workspace.collector.pair_reader.read(
                window.reads[window.reads.starting_in(region.start, region.end)]
            )
            for window, region in zip(fetched, layout.counted, strict=True)
        ]
        self.junctions = [
            size_insertion(c.junction, c.repeat, windows, model, settings.min_mapq)
            for c in locus.candidates
        ]
        self.layout = layout = replace(layout, junctions=tuple(self.junctions))
        self.piled = any(
            pile.overlaps(end.interval) for pile in piles for j in self.junctions for end in j.ends
        )
        text = LocusText(layout, sample.reference, model.reach)
        depths = BlockDepths.of(
            layout, windows, piles, sample.reference, model, self.ploidy, settings.min_mapq
        )
        fragments = gather_fragments(windows, text, model, settings.min_mapq)
        self.likelihood = Likelihood(text, fragments, depths, workspace.tables)

    @property
    def region(self) -> Region:
        return self.layout.regions[0]

    def haplotypes(self) -> list[Haplotype]:
        """Those worth ranking, the reference first."""
        if self.locus.distant:
            return distant_haplotypes(self.layout.regions, self.junctions)

        def rank(paths: Sequence[Path]) -> list[Path]:
            haplotypes = [local_haplotype(self.region, path) for path in paths]
            return [paths[n] for n in self.decide(haplotypes).ranking.best_haplotypes()]

        graph = AdjacencyGraph(self.junctions, [c.repeat for c in self.locus.candidates])
        return [
            local_haplotype(self.region, path)
            for path in search(graph, rank, self.workspace.settings.max_paths)
        ]

    def decide(self, haplotypes: Sequence[Haplotype]) -> Caller:
        workspace = self.workspace
        ranking = rank_genotypes(
            self.likelihood, haplotypes, self.ploidy, workspace.settings.allele_fractions
        )
        length = workspace.sample.lengths[self.region.contig]
        return Caller(
            self.likelihood, ranking, workspace.model, workspace.settings, length, self.piled
        )


def call_locus(workspace: Workspace, locus: Locus) -> list[Call]:
    if (
        locus.distant
        or any(candidate.junction.kind != "INV" for candidate in locus.candidates)
        or len(locus.candidates) > 1
    ):
        reads = LocusReads(workspace, locus)
        caller = reads.decide(reads.haplotypes())
        calls = [caller.call(event) for event in caller.best_events()]
        left_over = [] if locus.distant else list(_unexplained(reads, caller))
    else:  # a lone turn has no path, so its reads are not worth fetching twice
        calls, left_over = (
            [],
            [c for c in locus.candidates if c.fragments >= MIN_UNRESOLVED_FRAGMENTS],
        )
    for candidate in left_over:
        pieces = call_locus(workspace, Locus((candidate,), distant=True))
        calls += [
            replace(call, filters=(Filter.UNRESOLVED.value, *call.filters)) for call in pieces
        ]
    return calls


def _unexplained(reads: LocusReads, caller: Caller) -> Iterator[Candidate]:
    """Well supported junctions whose fragments the best genotype leaves as outliers."""
    ranking = caller.ranking
    density = ranking.comparison.density[[ranking.first[0], ranking.second[0]]].max(axis=0)
    outliers = set(reads.likelihood.fragments.keys[density < ranking.comparison.outlier].tolist())
    for candidate in reads.locus.candidates:
        if (
            candidate.fragments >= MIN_UNRESOLVED_FRAGMENTS
            and candidate.junction.span.length
            > reads.workspace.model.reach * (candidate.junction.kind != "INV")
        ):
            if (
                len(outliers & (candidate.reads | candidate.pairs))
                > (1 - EXPLAINED_SHARE) * candidate.fragments
            ):
                yield candidate
