"""Gathers all the evidence in one stretch of reads."""

import zlib
from dataclasses import dataclass, field

import numpy as np

from arcsv.evidence.candidates import Candidate, Departure, beside_gap
from arcsv.evidence.clips import cluster_breaks, find_breaks
from arcsv.evidence.discordant import DiscordantPairs, PairCluster, PairKind, cluster_pairs
from arcsv.evidence.observed_length import SpanningModel
from arcsv.evidence.repeats import MIN_MISFITS, misfits, tandem_repeats
from arcsv.evidence.sites import SiteEvidence, examine_site, join_sites, mate_targets
from arcsv.evidence.spanning import SpanningClique, SpanningPairs, find_cliques
from arcsv.genome.junction import Breakend
from arcsv.genome.region import Region
from arcsv.reads.columns import Reads
from arcsv.reads.library import SampleModel
from arcsv.reads.pairs import PairReader
from arcsv.reads.sample import Sample
from arcsv.settings import Settings

MIN_GUIDING_SCORE = 15.0  # pair clusters below it are nearly all noise, and not worth an assembly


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

    @property
    def margin(self) -> int:
        """Reads this far outside a region can bear on the evidence within it."""
        return 2 * self.model.reach + 1000

    def collect(self, reads: Reads, region: Region) -> Evidence:
        evidence, settings, reach = Evidence(), self.settings, self.model.reach
        if not len(reads):
            return evidence
        clusters = self._from_pairs(reads, region, evidence)
        guiding = [cluster for cluster in clusters if cluster.score >= MIN_GUIDING_SCORE]
        breaks = find_breaks(reads)
        heaps = cluster_breaks(breaks, self.model.clips_per_base, settings)
        heaps = [heap for heap in heaps if region.holds(region.contig, heap.region.start)]
        places = [heap.region for heap in heaps]
        places += [c.here.interval for c in guiding if region.holds(region.contig, c.here.position)]
        places += [end.interval for c in evidence.cliques for end in c.candidate.junction.ends]
        if settings.use_assembly:
            repeats = tandem_repeats(self.sample.reference, region.padded(self.margin))
            odd = [
                (r, rows)
                for r, rows in misfits(reads, repeats, self.sample.reference)
                if len(rows) >= MIN_MISFITS and r.overlaps(region)
            ]
            if odd:
                breaks = breaks.with_misfits(reads[np.concatenate([rows for _, rows in odd])])
                places += [
                    Region(r.contig, max(r.start, region.start), min(r.end, region.end)).padded(50)
                    for r, _ in odd
                ]
        assembled: set[int] = set()
        for site in join_sites(places):
            pointers = mate_targets(site, guiding, reach)
            examined = examine_site(site, reads, breaks, pointers, self.sample, reach, settings)
            evidence.add_site(examined)
            assembled |= examined.assembled
        for heap in heaps:
            if heap.side is not None and heap.reads.isdisjoint(assembled):
                end = Breakend(
                    region.contig, (heap.region.start + heap.region.end - 1) // 2, heap.side
                )
                if not beside_gap(end, self.sample.reference):
                    evidence.departures.append(Departure(end, heap.reads))
        return evidence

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
                found = cluster_pairs(discordant, contigs)
                clusters += [c for c in found if c.there.contig in self.sample.shared]
                starts = reads.start[pairs.both_mapped]
                if len(starts):
                    null = cluster_pairs(discordant.permuted(starts, random), contigs)
                    evidence.permuted += [(cluster.kind, cluster.score) for cluster in null]
            if settings.use_spanning_pairs:
                spanning = SpanningPairs.of(pairs, library, model)
                evidence.spanning_pairs += len(spanning.sizes)
                evidence.cliques += find_cliques(spanning, region)
        evidence.clusters += [c for c in clusters if region.holds(region.contig, c.here.position)]
        return clusters
