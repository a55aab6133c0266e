"""Gathers all the evidence in one stretch of reads."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from arcsv.evidence.candidates import Candidate, Departure, beside_gap
from arcsv.evidence.clips import BreakCluster, cluster_breaks, find_breaks
from arcsv.evidence.discordant import DiscordantPairs, PairCluster, PairKind, cluster_pairs
from arcsv.evidence.observed_length import SpanningModel
from arcsv.evidence.repeats import misfits, tandem_repeats
from arcsv.evidence.sites import SiteEvidence, Surroundings, join_sites
from arcsv.evidence.spanning import SpanningClique, SpanningPairs, find_cliques
from arcsv.genome.junction import Breakend
from arcsv.genome.region import Region
from arcsv.reads.columns import Reads
from arcsv.reads.library import SampleModel
from arcsv.reads.pairs import PairReader
from arcsv.reads.sample import Sample
from arcsv.settings import Settings

# A cluster needs two pairs, and three where the depth would give a true junction many more.
DEPTH_FOR_THREE_PAIRS = 22


@dataclass
class Evidence:
    """Before any threshold that depends on the rest of the genome."""

    candidates: list[Candidate] = field(default_factory=list)
    departures: list[Departure] = field(default_factory=list)
    clusters: list[PairCluster] = field(default_factory=list)
    permuted: list[tuple[PairKind, float]] = field(default_factory=list)  # scores of null clusters
    cliques: list[SpanningClique] = field(default_factory=list)
    spanning_pairs: int = 0  # each ends about one clique, so this counts the tests
    rejections: list[tuple[Region, str]] = field(default_factory=list)

    def add(self, other: "Evidence") -> None:
        for name, value in vars(other).items():
            vars(self)[name] += value

    def add_site(self, site: SiteEvidence) -> None:
        self.candidates += site.candidates
        self.departures += site.departures
        self.rejections += [(site.region, reason) for reason in site.rejections]


class Collector:
    def __init__(self, sample: Sample, model: SampleModel, settings: Settings) -> None:
        self.sample, self.model, self.settings = sample, model, settings
        self.pair_reader = PairReader(model, settings.discordance_sd)
        self.spanning = [SpanningModel(library) for library in model.libraries]
        self._least_pairs = 3 if model.depth >= DEPTH_FOR_THREE_PAIRS else 2

    @property
    def margin(self) -> int:
        """Reads this far outside a region can bear on the evidence within it."""
        return 2 * self.model.reach + 1000

    def collect(self, reads: Reads, region: Region) -> Evidence:
        evidence = Evidence()
        if not len(reads):
            return evidence
        clusters = self._from_pairs(reads, region, evidence)
        around = self.surroundings(reads, region.padded(self.margin))
        heaps = cluster_breaks(around.breaks, self.model.clips_per_base, self.settings)
        heaps = [heap for heap in heaps if region.holds(region.contig, heap.region.start)]
        places = [heap.region for heap in heaps]
        places += [c.here.interval for c in evidence.clusters]
        places += [end.interval for c in evidence.cliques for end in c.candidate.junction.ends]
        hiding = list(misfits(reads, around.repeats, region, self.sample.reference))
        if hiding and self.settings.use_assembly:
            rows = np.concatenate([rows for _, rows in hiding])
            around = replace(around, breaks=around.breaks.with_misfits(reads[rows]))
            places += [place for place, _ in hiding]
        assembled: set[int] = set()
        for site in join_sites(places):
            examined = around.examine(site, self._mate_targets(site, clusters))
            evidence.add_site(examined)
            assembled |= examined.assembled
        evidence.departures += self._unassembled(heaps, assembled)
        return evidence

    def surroundings(self, reads: Reads, window: Region) -> Surroundings:
        repeats = tandem_repeats(self.sample.reference, window)
        return Surroundings(
            self.sample, self.settings, self.model.reach, reads, find_breaks(reads), repeats
        )

    def _mate_targets(self, site: Region, clusters: Sequence[PairCluster]) -> list[Region]:
        """Where the mates of the discordant pairs beside a site are, the largest cluster first."""
        beside = site.padded(self.model.reach // 2)
        near = [cluster for cluster in clusters if cluster.here.interval.overlaps(beside)]
        near.sort(key=lambda cluster: -len(cluster.pairs))
        return [cluster.there.interval.padded(self.model.reach) for cluster in near]

    def _unassembled(
        self, heaps: Sequence[BreakCluster], assembled: set[int]
    ) -> Iterator[Departure]:
        """Clips alone still mark a breakpoint, as in files without sequences."""
        for heap in heaps:
            if heap.side is not None and heap.reads.isdisjoint(assembled):
                middle = (heap.region.start + heap.region.end - 1) // 2
                end = Breakend(heap.region.contig, middle, heap.side)
                if not beside_gap(end, self.sample.reference):
                    yield Departure(end, heap.reads)

    def _from_pairs(self, reads: Reads, region: Region, evidence: Evidence) -> list[PairCluster]:
        """Add the region's clusters and cliques. Return the clusters of the margins as well."""
        pairs, contigs, settings = self.pair_reader.read(reads), self.sample.contigs, self.settings
        place = f"{self.sample.lengths[region.contig]}:{region.start}"
        random = np.random.default_rng([settings.seed, zlib.crc32(place.encode())])
        clusters = []
        for library, (model, sizes) in enumerate(
            zip(self.spanning, self.pair_reader.ranges, strict=True)
        ):
            if settings.use_pair_clusters:
                discordant = DiscordantPairs.of(pairs, library, model, sizes, settings.min_mapq)
                found = cluster_pairs(discordant, contigs, self._least_pairs)
                clusters += [c for c in found if c.there.contig in self.sample.shared]
                null = cluster_pairs(
                    discordant.permuted(reads.start, random), contigs, self._least_pairs
                )
                evidence.permuted += [(cluster.kind, cluster.score) for cluster in null]
            if settings.use_spanning_pairs:
                spanning = SpanningPairs.of(pairs, library, model)
                evidence.spanning_pairs += len(spanning.sizes)
                evidence.cliques += find_cliques(spanning, region)
        evidence.clusters += [c for c in clusters if region.holds(region.contig, c.here.position)]
        return clusters
