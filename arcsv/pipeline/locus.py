"""A locus with its reads, ready to rank the haplotypes that its junctions make."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from arcsv.calls.calling import Caller
from arcsv.depth.model import DepthModel
from arcsv.execution.job import Workspace
from arcsv.genome.junction import Breakend, Junction
from arcsv.genome.region import Region, merge_regions
from arcsv.genome.variant import Variant, Walk
from arcsv.graph.alleles import allele_sites, stands_alone
from arcsv.graph.partition import MAX_JUNCTIONS
from arcsv.graph.paths import AdjacencyGraph, Path
from arcsv.graph.search import search
from arcsv.model.balancing import balanced_paths, loose_paths
from arcsv.model.depth import BlockDepths, LongDepths, Windows
from arcsv.model.divergence import local_divergence
from arcsv.model.fragments import gather_fragments
from arcsv.model.haplotypes import Haplotype, haplotype_of
from arcsv.model.layout import FREE_GAP, Layout
from arcsv.model.likelihood import Likelihood
from arcsv.model.local_reference import LocalReference
from arcsv.model.posterior import Cost, posterior_of
from arcsv.model.prior import REPEAT_SWITCH, event_cost, repeat_allele_cost
from arcsv.model.sizing import size_insertion
from arcsv.reads.imputation import ImputedGenome
from arcsv.signals.proposals import Candidate, Source, is_far
from arcsv.signals.repeat_lengths import MIN_MEASURED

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

    @classmethod
    def measured(
        cls,
        candidates: Iterable[Candidate],
        depth: DepthModel,
        longest_fragment: int,
        contig_ends: frozenset[Breakend] = frozenset(),
    ) -> "Locus":
        """With the depth of its long blocks, so that a worker needs no depth model."""
        locus = cls(tuple(candidates), contig_ends=contig_ends)
        places = (place for candidate in locus.candidates for place in candidate.places)
        first, *others = merge_regions(places, FREE_GAP)
        if not others and not contig_ends and first.length <= longest_fragment:
            return locus  # as most are: it has no long block
        return replace(locus, long_depths=LongDepths.of(locus.layout(longest_fragment), depth))

    @property
    def anchor(self) -> tuple[str, int]:
        """Its first breakpoint."""
        return min(end[:2] for candidate in self.candidates for end in candidate.junction.ends)

    def layout(self, longest_fragment: int) -> Layout:
        junctions = [candidate.junction for candidate in self.candidates]
        return Layout.of(junctions, longest_fragment, self.long_repeats, self.contig_ends)

    @property
    def long_repeats(self) -> list[Region]:
        """The tandem repeats that its candidates change, and that are worth counting."""
        repeats = merge_regions(c.repeat for c in self.candidates if c.repeat)
        return [repeat for repeat in repeats if repeat.length >= MIN_MEASURED]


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


class LocusReads:
    def __init__(self, workspace: Workspace, locus: Locus, windows: Windows | None = None) -> None:
        model = workspace.model_of(locus.anchor[0])
        windows, min_mapq = windows or fetch_windows(workspace, locus), workspace.settings.min_mapq
        fetched = zip(windows.regions, (pairs.reads for pairs in windows.pairs), strict=True)
        genome = ImputedGenome(workspace.sample.reference, fetched)
        self.workspace, self.locus, self.windows, self.model = workspace, locus, windows, model
        self.junctions = [
            size_insertion(c.junction, c.repeat, windows.pairs, model, min_mapq)
            for c in locus.candidates
        ]
        self.offered = dict(zip(self.junctions, locus.candidates, strict=True))
        # Pairs may size an insertion wrongly by chance, so it also stays in the race as unbounded.
        for sized, candidate in list(self.offered.items()):
            if candidate.junction.inserted.open_ended and not sized.inserted.open_ended:
                self.offered[candidate.junction] = candidate
        self._cores = {
            junction: c.core
            if junction == c.junction
            else size_insertion(c.core, c.repeat, windows.pairs, model, min_mapq)
            for junction, c in self.offered.items()
            if c.core
        }

        repeats = locus.long_repeats
        self.layout = layout = Layout.of(
            list(self.offered), model.longest_fragment, repeats, locus.contig_ends
        )
        ends = sorted((end for junction in self.junctions for end in junction.ends), reverse=True)
        ploidies = {end.contig: workspace.job.ploidy.at(*end[:2]) for end in ends}
        self.ploidy = max(ploidies.values())
        own_level = {contig: workspace.level(contig) != 1 for contig in ploidies}
        self._fractions = HETEROPLASMY * all(own_level.values())
        # A contig's own level is its whole depth, whatever its ploidy.
        ploidies |= {contig: 2 for contig, own in own_level.items() if own}
        models = {contig: workspace.model_of(contig) for contig in ploidies}
        depths = BlockDepths.of(
            layout, windows, locus.long_depths, genome, models, ploidies, min_mapq, repeats
        )

        # Reads within these are aligned here. Those of an allele that took distant mates are not.
        repeat_alleles = {
            j: c.repeat
            for j, c in self.offered.items()
            if c.repeat and j.inserted.complete and c.signal is not Source.MATES
        }
        reference = LocalReference(layout, genome, model.longest_fragment, repeat_alleles)
        fragments = gather_fragments(windows.pairs, reference, model, min_mapq)
        self.likelihood = Likelihood(reference, fragments, depths, workspace.tables)
        self.likelihood.divergence = local_divergence(self.likelihood, windows, genome)
        self._decided: tuple[list[Haplotype], Cost | None, Caller] | None = None

    def haplotypes(self, without: Container[Junction] = ()) -> list[Haplotype]:
        """Those worth scoring, the reference first.

        A search scores every path of a small graph, and a beam of a larger one. Copy-number balance
        adds the walks that no search would reach: long ones, loops with a count, and loose ends.
        """
        regions, settings = self.layout.regions, self.workspace.settings
        offered = {j: c for j, c in self.offered.items() if j not in without}
        graph = AdjacencyGraph(regions, list(offered), allele_sites(list(offered.values())))
        in_repeats = {junction for junction, candidate in offered.items() if candidate.repeat}

        @cache
        def haplotype(path: Path) -> Haplotype:
            return haplotype_of(self.layout, path, in_repeats, settings.min_size)

        def rank(paths: Sequence[Path]) -> list[Path]:
            posterior = self.decide(list(map(haplotype, paths))).posterior
            return [paths[number] for number in posterior.haplotypes_above(-FAVOURED_WITHIN)]

        paths = [graph.reference]
        if len(offered) <= 2 * MAX_JUNCTIONS:
            affordable = MAX_WORK // (self.likelihood.fragments.sequences.bases.size + 1) + 1
            indels = frozenset(n for n, c in enumerate(offered.values()) if stands_alone(c))
            wanted = settings.max_paths // (FAR_SAVING if any(map(is_far, offered)) else 1)
            paths = search(graph, rank, min(max(wanted, 1), affordable), indels)
        paths += balanced_paths(self.layout, self.likelihood.depths, offered, self.ploidy)
        return list(map(haplotype, dict.fromkeys(paths)))

    def carrying(self, events: Sequence[Variant]) -> list[Haplotype]:
        """The haplotypes that have just these events: several linear ones, or one of any kind.

        Nothing says which copies remain beside an unresolved junction, so each way is a haplotype.
        """
        regions = self.layout.regions
        if all(event.linear for event in events):
            on = {
                r.contig: [j for e in events if e.region.contig == r.contig for j in e.junctions]
                for r in regions
            }
            return [
                Haplotype(
                    tuple(Walk.through(r, tuple(on[r.contig])) for r in regions), tuple(events)
                )
            ]
        (event,) = events
        if event.resolved:
            return [Haplotype(event.within(regions).walks, (event,))]
        junctions = [junction.canonical() for junction in event.junctions]
        paths = list(AdjacencyGraph(regions, junctions).paths(1, frozenset(range(len(junctions)))))
        paths += loose_paths(self.layout, junctions)
        return [Haplotype(path, (event,)) for path in dict.fromkeys(paths)]

    def decide(self, haplotypes: Sequence[Haplotype], cost: Cost | None = None) -> Caller:
        """A search ends by scoring all that it has found, so its last answer is kept."""
        if self._decided and self._decided[:2] == (haplotypes, cost):
            return self._decided[2]
        workspace, high_depth = self.workspace, self.windows.high_depth
        fractions = (*workspace.settings.allele_fractions, *self._fractions)
        caller = Caller(
            self.likelihood,
            posterior_of(self.likelihood, haplotypes, self.ploidy, fractions, cost or self._cost),
            self.model,
            workspace.settings,
            workspace.sample,
            high_depth,
            self._cores,
        )
        self._decided = list(haplotypes), cost, caller
        return caller

    def _cost(self, event: Variant) -> float:
        candidates = [self.offered.get(junction) for junction in event.junctions]
        switches = REPEAT_SWITCH * sum(c.switches for c in candidates if c)
        if len(candidates) == 1 and (allele := candidates[0]) and allele.repeat:
            return repeat_allele_cost(allele) + switches
        return event_cost(event, self.workspace.settings.min_size) + switches
