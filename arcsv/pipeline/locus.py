"""A locus with its reads, ready to rank the haplotypes that its junctions make."""

import math
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np

from arcsv.calls.calling import Caller
from arcsv.depth.model import DepthModel
from arcsv.execution.job import Workspace
from arcsv.genome.junction import Breakend, Junction
from arcsv.genome.region import Region, merge_regions
from arcsv.genome.variant import Variant
from arcsv.graph.alleles import allele_sites, stands_alone
from arcsv.graph.partition import MAX_JUNCTIONS
from arcsv.graph.paths import AdjacencyGraph, Path
from arcsv.graph.search import search
from arcsv.model.balancing import balanced_paths, with_indels_of
from arcsv.model.depth import BlockDepths, LongDepths, Windows
from arcsv.model.divergence import local_divergence
from arcsv.model.fragments import gather_fragments
from arcsv.model.haplotypes import Haplotype, haplotype_of
from arcsv.model.layout import FREE_GAP, Layout
from arcsv.model.likelihood import Likelihood
from arcsv.model.local_reference import LocalReference
from arcsv.model.posterior import posterior_of
from arcsv.model.prior import HOMOZYGOUS, KNOWN_EVENT, chance_cost, event_cost
from arcsv.model.sizing import size_insertion
from arcsv.pipeline.known_haplotypes import KnownHaplotypes
from arcsv.pipeline.sites import Site, sites_of
from arcsv.reads.arrays import Floats
from arcsv.reads.imputation import ImputedGenome
from arcsv.signals.proposals import Candidate, is_far

MAX_WORK = 50_000_000  # bases of reads times paths, in one round: about a tenth of a second
FAR_SAVING = 4  # a locus with far junctions gets its long walks from balance, and searches less
FAVOURED_WITHIN = 15.0  # nats below the reference, which another junction or two may make up
# Tried on a contig with a depth of its own, whose many molecules may differ in any proportion.
HETEROPLASMY = (0.02, 0.035, *(twentieths / 20 for twentieths in range(1, 20)), 0.98)


@dataclass(frozen=True)
class Locus:
    candidates: tuple[Candidate, ...]
    long_depths: LongDepths = field(default_factory=LongDepths)
    contig_ends: frozenset[Breakend] = frozenset()  # up to which the depth is changed
    known: tuple[Variant, ...] = ()  # loci that are to be genotyped, in the junctions as listed
    reach: int = 0  # the longest fragment of any sample that shares it

    @classmethod
    def measured(
        cls,
        candidates: Iterable[Candidate],
        depth: DepthModel,
        longest_fragment: int,
        contig_ends: frozenset[Breakend] = frozenset(),
    ) -> "Locus":
        """With the depth of its long blocks, so that a worker needs no depth model."""
        locus = cls(tuple(candidates), contig_ends=contig_ends, reach=longest_fragment)
        places = (place for candidate in locus.candidates for place in candidate.places)
        first, *others = merge_regions(places, FREE_GAP)
        if not others and not contig_ends and first.length <= longest_fragment:
            return locus  # as most are: it has no long block
        return replace(locus, long_depths=LongDepths.of(locus.layout(longest_fragment), depth))

    @cached_property
    def anchor(self) -> tuple[str, int]:
        """Its first breakpoint."""
        return min(end[:2] for candidate in self.candidates for end in candidate.junction.ends)

    def layout(self, longest_fragment: int) -> Layout:
        junctions = [candidate.junction for candidate in self.candidates]
        reach = max(longest_fragment, self.reach)
        return Layout.of(junctions, reach, sites_of(self.candidates), self.contig_ends)


def _is_indel(event: Variant) -> bool:
    return event.linear and len(event.junctions) == 1 and not is_far(event.junctions[0])


def fetch_windows(workspace: Workspace, locus: Locus) -> Windows:
    counted = locus.layout(workspace.model.longest_fragment).counted
    regions = counted or (Region(locus.anchor[0], 0, 0),)
    pairs, high_depth = [], []
    for region in regions:
        fetched = workspace.fetch(region)
        reads = fetched.reads[fetched.reads.starting_in(region.start, region.end)]
        pairs.append(workspace.collector.pair_reader.read(reads))
        high_depth += fetched.high_depth
    return Windows(regions, pairs, high_depth)


def sized_junctions(workspace: Workspace, locus: Locus, windows: Windows) -> list[Junction]:
    """Those of its candidates, with a length for each insertion that only pairs span."""
    model, min_mapq = workspace.model_of(locus.anchor[0]), workspace.settings.min_mapq
    return [
        size_insertion(c.junction, c.repeat, windows.pairs, model, min_mapq)
        for c in locus.candidates
    ]


class LocusReads:
    """One sample's. Those that share a locus are given the same `junctions`, as sized."""

    def __init__(
        self,
        workspace: Workspace,
        locus: Locus,
        windows: Windows | None = None,
        sites: Sequence[Site] = (),
        junctions: Sequence[Junction] = (),
    ) -> None:
        model = workspace.model_of(locus.anchor[0])
        windows, min_mapq = windows or fetch_windows(workspace, locus), workspace.settings.min_mapq
        fetched = zip(windows.regions, (pairs.reads for pairs in windows.pairs), strict=True)
        genome = ImputedGenome(workspace.sample.reference, fetched)
        self.workspace, self.locus, self.windows, self.model = workspace, locus, windows, model
        self.junctions = junctions or sized_junctions(workspace, locus, windows)
        self.offered = dict(zip(self.junctions, locus.candidates, strict=True))
        # Pairs may size an insertion wrongly by chance, so it also stays in the race as unbounded.
        for sized, candidate in list(self.offered.items()):
            if candidate.junction.inserted.open_ended and not sized.inserted.open_ended:
                self.offered[candidate.junction] = candidate
        self.sites, site_reads = sites, [site.reads for site in sites]
        regions = [reads.site for reads in site_reads]
        reach = max(model.longest_fragment, locus.reach)
        self.layout = layout = Layout.of(list(self.offered), reach, regions, locus.contig_ends)
        ends = sorted((end for junction in self.junctions for end in junction.ends), reverse=True)
        ploidies = {end.contig: workspace.job.ploidy.at(*end[:2]) for end in ends}
        self.ploidy = max(ploidies.values())
        apart = {contig: workspace.level(contig) != 1 for contig in ploidies}
        self._fractions = HETEROPLASMY * all(apart.values())
        self._clonal = bool(workspace.settings.allele_fractions)
        # The level of a contig that stands apart is its whole depth, whatever its ploidy.
        normal = {c: 1 if apart[c] else n / workspace.commonest_ploidy for c, n in ploidies.items()}
        models = {contig: workspace.model_of(contig) for contig in ploidies}
        depths = BlockDepths.of(
            layout, windows, locus.long_depths, genome, models, normal, min_mapq
        )

        reference = LocalReference(layout, genome, reach)
        fragments = gather_fragments(windows.pairs, reference, model, min_mapq, site_reads)
        self.likelihood = Likelihood(reference, fragments, depths, workspace.tables, site_reads)
        self.likelihood.divergence = local_divergence(self.likelihood, windows, genome)
        names = allele_sites(list(self.offered.values()))
        self.allele_sites = dict(zip(self.offered, names, strict=True))
        self.known = {variant: self._as_fitted(variant) for variant in locus.known}
        self._decided: tuple[list[Haplotype], Caller] | None = None

    def haplotypes(self, without: Container[Junction], *, clonal: bool) -> list[Haplotype]:
        """Those worth scoring, the reference first. They are `clonal` if any sample is.

        A search scores every path of a small graph, and a beam of a larger one. Copy-number balance
        adds the walks that no search would reach: long ones, loops with a count, and loose ends.
        """
        regions, settings = self.layout.regions, self.workspace.settings
        # The junctions of a known complex event stand or fall together.
        bound = {
            j.canonical() for e in self.known.values() if not _is_indel(e) for j in e.junctions
        }
        offered = {j: c for j, c in self.offered.items() if j not in without and j not in bound}
        names = allele_sites(list(offered.values()))
        graph = AdjacencyGraph(regions, list(offered), names)
        in_repeats = {junction for junction, candidate in offered.items() if candidate.repeat}

        @cache
        def haplotype(path: Path) -> Haplotype:
            return haplotype_of(self.layout, path, in_repeats, settings.min_size, clonal=clonal)

        def rank(paths: Sequence[Path]) -> list[Path]:
            posterior = self.decide(list(map(haplotype, paths))).posterior
            return [paths[number] for number in posterior.haplotypes_above(-FAVOURED_WITHIN)]

        paths = [graph.reference]
        if len(set(names)) <= 2 * MAX_JUNCTIONS:
            affordable = MAX_WORK // (self.likelihood.fragments.sequences.bases.size + 1) + 1
            indels = frozenset(n for n, c in enumerate(offered.values()) if stands_alone(c))
            wanted = settings.max_paths // (FAR_SAVING if any(map(is_far, offered)) else 1)
            paths = search(graph, rank, min(max(wanted, 1), affordable), indels)
        balanced = list(balanced_paths(self.layout, self.likelihood.depths, offered, self.ploidy))
        broken = [p for p in balanced if all(j.single for walk in p for j in walk.junctions)]
        best = rank(paths)[:2] if broken else []
        paths += [*balanced, *(with_indels_of(other, path) for other in best for path in broken)]
        found = list(map(haplotype, dict.fromkeys(paths)))
        known = KnownHaplotypes(self.layout, self.likelihood.depths, self.ploidy)
        return known.added(found, self.known.values(), lambda each: self.decide(each).posterior)

    def _as_fitted(self, known: Variant) -> Variant:
        """With its junctions as the reads have sized and placed them, and the locus's flanks."""
        fitted: dict[Junction, Junction] = {}
        for candidate, junction in zip(self.locus.candidates, self.junctions, strict=True):
            for listed in candidate.listed:
                fitted |= {listed.flipped(): junction.flipped(), listed: junction}
        event = known.with_junctions([fitted[junction] for junction in known.junctions])
        return event.within(self.layout.regions) if event.linear else event

    def decide(self, haplotypes: Sequence[Haplotype]) -> Caller:
        """A search ends by scoring all that it has found, so its last answer is kept."""
        if self._decided and self._decided[0] == haplotypes:
            return self._decided[1]
        workspace, high_depth = self.workspace, self.windows.high_depth
        fractions = (*workspace.settings.allele_fractions, *self._fractions)
        caller = Caller(
            self.likelihood,
            posterior_of(
                self.likelihood,
                haplotypes,
                self.ploidy,
                fractions,
                self._cost,
                self._pair_priors(haplotypes),
                self._may_be_strays,
                clonal=self._clonal,
            ),
            self.model,
            workspace.settings,
            workspace.sample,
            high_depth,
            self.allele_sites,
            self.known,
            {j: c.frequency for j, c in self.offered.items() if c.frequency},
        )
        self._decided = list(haplotypes), caller
        return caller

    def _pair_priors(self, haplotypes: Sequence[Haplotype]) -> Floats:
        priors = np.zeros((len(haplotypes), len(haplotypes)))
        for site in self.sites:
            alleles = [site.allele_of(haplotype.walks) for haplotype in haplotypes]
            priors += site.priors.take(alleles, 0).take(alleles, 1)
        return priors

    def _may_be_strays(self, event: Variant) -> bool:
        """Whether reads from elsewhere would make such an event, which no panel vouches for."""
        candidates = [self.offered.get(junction.canonical()) for junction in event.junctions]
        if all(candidate and candidate.frequency for candidate in candidates):
            return False
        # They pile up at one place, and do not spell several exact junctions that mates confirm.
        if len(set(candidates)) > 1 and all(c and c.confirmed and c.reads for c in candidates):
            return False
        expected = any(candidate.expected for candidate in self.locus.candidates)
        return not self.known and (expected or any(map(is_far, event.junctions)))

    def _cost(self, event: Variant) -> tuple[float, float]:
        """Nothing for the allele of a site, which has its prior as one of a pair."""
        junction, *others = event.junctions
        if not others and event.span in self.layout.sites:
            return 0, 0
        if event in self.known.values():
            return KNOWN_EVENT, HOMOZYGOUS
        if not others and (candidate := self.offered.get(junction)) and candidate.chances:
            none, one, both = map(math.log, candidate.chances)
            return none - one, one - both
        settings, candidates = (
            self.workspace.settings,
            (self.offered.get(j.canonical()) for j in event.junctions),
        )
        doubted = sum(bool(c and c.like_chance and not c.reads) for c in candidates)
        return event_cost(event, settings.min_size) + doubted * chance_cost(settings), HOMOZYGOUS
