"""The signal of discordant pairs: their clusters, and the imprecise junctions behind those."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.neighbours import ByPosition
from arcsv.genome.scales import EVENT_SEPARATION
from arcsv.reads.library import SampleModel
from arcsv.settings import Settings
from arcsv.signals.clips import above_noise
from arcsv.signals.pair_clusters import (
    DiscordantPairs,
    PairCluster,
    PairKind,
    largest_cliques,
    place_clique,
)
from arcsv.signals.proposals import (
    MAX_HOMOLOGY,
    WELL_SUPPORTED,
    Candidate,
    Source,
    is_foldback,
    is_small_indel,
)
from arcsv.signals.signal import Evidence, Listing, Row, Signal, Site, Tile
from arcsv.signals.significance import Cutoffs, permutation_cutoff

WEAKEST_SHARE = 0.25  # with fewer of its pairs, the posterior takes a junction for an artefact
FOLDBACK_WIDTH = 150  # bases between two fold-back pairs that still fit one junction
_KINDS = {
    PairKind.LONG: "too long",
    PairKind.SHORT: "too short or everted",
    PairKind.INVERTED: "inverted",
    PairKind.DISTANT: "other contig",
}


class NullCluster(NamedTuple):
    """One that the same pairs form by chance, once they have been moved to random places."""

    kind: PairKind
    score: float


def _observe(tile: Tile) -> Iterator[PairCluster | NullCluster]:
    region, sample, settings = tile.region, tile.sample, tile.settings
    place = f"{sample.lengths[region.contig]}:{region.start}"
    random = np.random.default_rng([settings.seed, zlib.crc32(place.encode())])
    least, weakest = _fewest_pairs(tile.model), _weakest_true_score(tile.model)
    least_folded, longest_fragment = above_foldbacks(tile.model, least), tile.model.longest_fragment
    libraries = zip(tile.spanning, tile.pair_reader.ranges, strict=True)
    for library, (model, sizes) in enumerate(libraries if settings.use_pair_clusters else ()):
        discordant = DiscordantPairs.of(tile.pairs, library, model, sizes, settings.min_mapq)
        for clique in largest_cliques(discordant, least):
            cluster = place_clique(discordant, clique, sample.contigs)
            if cluster.there.contig in sample.primary:
                in_tile = region.holds(region.contig, cluster.here.position)
                mates = cluster.there.interval.padded(longest_fragment)
                folded = is_foldback(Junction(cluster.here, cluster.there), longest_fragment)
                needed = in_tile and (not folded or len(cluster.pairs) >= least_folded)
                tile.sites.append(Site(cluster.here.interval, mates, len(cluster.pairs), needed))
                if in_tile:
                    yield replace(cluster, weakest=weakest)
        permuted = discordant.permuted(tile.reads.start, random)
        for clique in largest_cliques(permuted, least):
            yield NullCluster(clique.kind, clique.score)


def _fewest_pairs(model: SampleModel) -> int:
    """Of a cluster: two, or three where the weakest true junction would be crossed by so many."""
    crossing = sum(lib.fragments_per_base * lib.read_length for lib in model.libraries)
    return min(max(round(WEAKEST_SHARE * crossing), 2), WELL_SUPPORTED)


def above_foldbacks(model: SampleModel, least: int) -> int:
    """The fewest fragments that the libraries' fold-backs seldom leave at one place."""
    foldbacks = sum(lib.foldback_rate * lib.fragments_per_base for lib in model.libraries)
    return above_noise(foldbacks, FOLDBACK_WIDTH, least)


def score_cutoffs(evidence: Evidence, false_discovery_rate: float) -> tuple[float, ...]:
    """For each kind, the score above which few clusters are those of shuffled pairs."""
    return tuple(
        permutation_cutoff(
            [cluster.score for cluster in evidence.of(PairCluster) if cluster.kind is kind],
            [cluster.score for cluster in evidence.of(NullCluster) if cluster.kind is kind],
            false_discovery_rate,
        )
        for kind in PairKind
    )


def _weakest_true_score(model: SampleModel) -> float:
    """Of a junction on one chromosome of two, that has only a share of the pairs that it should."""
    score = 0.0
    for library in model.libraries:
        pairs = library.fragments_per_base / 2 * max(library.median - library.read_length, 0)
        each = library.density @ np.log1p(library.density / library.outlier_density)
        score += WEAKEST_SHARE * pairs * float(each)
    return score


def _propose(evidence: Evidence, cutoffs: Cutoffs) -> Iterator[Candidate]:
    clusters = evidence.of(PairCluster)
    scored = {k for c in clusters if c.score >= c.needed_score(cutoffs) for k in c.pairs}
    unusual = {k for c in clusters if c.score >= cutoffs.cluster_scores[c.kind] for k in c.pairs}
    for candidate in _join_views(clusters):
        pairs = candidate.pairs
        yield replace(candidate, significant=pairs <= scored, like_chance=not pairs <= unusual)


def _join_views(clusters: Sequence[PairCluster]) -> Iterator[Candidate]:
    """A junction for each cluster, with each end as the reads at that end place it."""
    by_here = ByPosition((cluster.here, index) for index, cluster in enumerate(clusters))
    joined: set[int] = set()
    for index, cluster in sorted(enumerate(clusters), key=lambda item: -len(item[1].pairs)):
        if index in joined:
            continue
        joined.add(index)
        there, pairs = cluster.there, cluster.pairs
        views = [
            i
            for _, i in by_here.around(there, MAX_HOMOLOGY)
            if i not in joined and clusters[i].pairs & pairs
        ]
        if views:
            other = max(views, key=lambda i: len(clusters[i].pairs & pairs))
            joined.add(other)
            there, pairs = clusters[other].here, pairs & clusters[other].pairs
        junction = Junction(cluster.here, there).canonical()
        if (
            cluster.kind is PairKind.SHORT
            and junction.jump > -EVENT_SEPARATION - junction.exit.uncertainty
        ):
            middle = (junction.exit.position + junction.entry.position) // 2
            site = Breakend(
                there.contig, middle, Side.LEFT, abs(junction.jump) // 2 + junction.exit.uncertainty
            )
            junction = Junction(site, site.opposite, Insertion(gap=max(-cluster.shift, 0)))
        if not is_small_indel(junction):
            yield Candidate(junction, Source.PAIRS, pairs=pairs, confirmed=bool(views))


def _describe(evidence: Evidence, cutoffs: Cutoffs, settings: Settings) -> Iterator[Listing]:
    def row(cluster: PairCluster) -> Row:
        cutoff = cluster.needed_score(cutoffs)
        return {
            "kind": _KINDS[cluster.kind],
            "here": cluster.here,
            "mates": cluster.there,
            "pairs": len(cluster.pairs),
            "score": round(cluster.score, 1),
            "needed_score": round(cutoff, 1),
            "passed": cluster.score >= cutoff,
        }

    clusters = sorted(evidence.of(PairCluster), key=lambda cluster: -cluster.score)
    title = "Clusters of discordant pairs, seen from each end"
    yield Listing("discordant_pairs", title, [([c.here.interval], row(c)) for c in clusters])


SIGNAL = Signal(_observe, _propose, _describe)
