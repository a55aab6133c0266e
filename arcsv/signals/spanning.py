"""CLEVER (Marschall et al.): indels from cliques of all spanning pairs, concordant or not."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region
from arcsv.reads.arrays import ERROR_OF_QUALITY, Floats, Ints, Mask, chains
from arcsv.reads.columns import Reads
from arcsv.reads.pairs import Pairs
from arcsv.settings import Settings
from arcsv.signals._cliques import MAX_NODES, maximal_cliques
from arcsv.signals._screen import usable_pairs, z_over_positions
from arcsv.signals.observed_length import SpanningModel, estimate_length
from arcsv.signals.proposals import MIN_RIVAL_SIZE, Candidate, Source
from arcsv.signals.signal import Evidence, Listing, Row, Signal, Site, Tile, candidate_cells
from arcsv.signals.significance import ALPHA, Cutoffs, benjamini_hochberg_cutoff

SCREEN_STEP = 32  # between screened positions; the gap between two reads is wider
# A clique that survives the corrections shifts the mean of all pairs by more deviations. No pair
# counts for more, so that one chimera cannot pass the screen alone.
SCREEN_Z = 4.0
MAX_DEVIATIONS = 10  # larger shifts make discordant pairs, which have their own module
SWEEP_MARGIN = 2 * SCREEN_STEP  # pairs this close to the screen's peak take part in the sweep
# CLEVER draws an edge unless one of two tests rejects.
TWO_SIDED, ONE_SIDED = (NormalDist().inv_cdf(1 - tail) for tail in (ALPHA / 2, ALPHA))
MAX_P_VALUE = 1e-3  # no larger one survives the correction for a genome's cliques


@dataclass(frozen=True)
class SpanningClique:
    candidate: Candidate
    p_value: float  # corrected for the cliques at its position


class SpanningTests(NamedTuple):
    cliques: int  # that were tested in effect: each spanning pair ends about one


@dataclass(frozen=True)
class SpanningPairs:
    """One library's inward pairs, with the stretch between their reads' anchors."""

    model: SpanningModel
    reads: Reads
    rows: Ints  # of the read that faces left
    sizes: Ints
    starts: Ints
    ends: Ints

    @classmethod
    def of(cls, pairs: Pairs, library: int, model: SpanningModel) -> "SpanningPairs":
        mean, sd = model.null
        columns = pairs.reads.table, pairs.numbers, pairs.masks
        longest = mean + MAX_DEVIATIONS * sd
        return cls(model, pairs.reads, *usable_pairs(*columns, library, model.anchor, longest))

    def z_scores(self, region: Region) -> Floats:
        """How far the mean size over each screened position is from the null."""
        screened = region.start, SCREEN_STEP, region.length // SCREEN_STEP + 1
        spans = self.starts, self.ends, self.sizes
        return z_over_positions(*spans, *self.model.null, SCREEN_Z, *screened)


def find_cliques(pairs: SpanningPairs, region: Region) -> Iterator[SpanningClique]:
    """The most significant clique at each place in the region that passes the screen."""
    scores = pairs.z_scores(region)
    for sign in (1, -1):
        cells = np.flatnonzero(sign * scores >= SCREEN_Z)
        for run in chains(cells, gap=2):
            peak = int(cells[run][np.argmax(sign * scores[cells[run]])])
            position = region.start + peak * SCREEN_STEP
            if position < region.end and (clique := best_clique(pairs, position, sign)):
                yield clique


def compatible(starts: Ints, ends: Ints, mean: float, sd: float) -> Mask:
    """CLEVER's edges: similar lengths, and room in the overlap for the deletion they imply."""
    lengths = ends - starts
    overlap = np.minimum.outer(ends, ends) - np.maximum.outer(starts, starts)
    similar = np.abs(np.subtract.outer(lengths, lengths)) <= TWO_SIDED * math.sqrt(2) * sd
    roomy = np.add.outer(lengths, lengths) / 2 - overlap - mean <= ONE_SIDED * sd / math.sqrt(2)
    edges: Mask = (overlap > 0) & similar & roomy
    return edges


def clique_p_value(deviation: float, weights: Floats) -> float:
    """The chance of so large a mean deviation, summed over how many pairs are rightly placed."""
    placed = np.ones(1)
    for weight in weights[weights < 1]:
        placed = np.convolve(placed, [1 - weight, weight])
    counts = np.arange(len(placed)) + np.count_nonzero(weights >= 1)
    return float(placed @ [math.erfc(deviation * math.sqrt(k / 2)) / 2 if k else 1 for k in counts])


def best_clique(pairs: SpanningPairs, position: int, sign: int) -> SpanningClique | None:
    """For a deletion (sign 1) or an insertion (-1) here, if any could be significant."""
    near = (pairs.starts < position + SWEEP_MARGIN) & (pairs.ends > position - SWEEP_MARGIN)
    if not len(numbers := near.nonzero()[0]):
        return None
    reads, keys = pairs.reads, pairs.reads.name_keys(pairs.rows[numbers])
    order = keys.argsort()[:MAX_NODES]  # a fair subsample, in an order of the data's own
    chosen = numbers[order]
    starts, ends, sizes = pairs.starts[chosen], pairs.ends[chosen], pairs.sizes[chosen]
    weights = (1 - ERROR_OF_QUALITY[reads.mapq[pairs.rows[chosen]]]).round(3)
    mean, sd = pairs.model.null
    edges = compatible(starts, ends, mean - 2 * pairs.model.anchor, sd)
    cliques = maximal_cliques(starts, ends, edges.view(np.uint8))

    weight = cliques @ weights
    deviation = sign * (cliques @ (weights * (sizes - mean)) / weight / sd)
    best = int(np.argmax(deviation * np.sqrt(weight)))
    members = cliques[best]
    common = Region(reads.contig, int(starts[members].max()), int(ends[members].min()))
    middle = (common.start + common.end) // 2
    spanning = sizes[(starts <= middle) & (middle < ends)]
    # CLEVER allows for all 2^n subsets of the pairs here; those of this size are enough.
    subsets = len(spanning) * math.comb(len(spanning), int(members.sum()))
    p_value = clique_p_value(float(deviation[best]), weights[members]) * subsets
    if p_value > MAX_P_VALUE or not (junction := _indel(pairs.model, spanning, common, sign)):
        return None
    names = frozenset(keys[order][members].tolist())
    return SpanningClique(Candidate(junction, Source.SPANNING, pairs=names), p_value)


def _indel(model: SpanningModel, sizes: Ints, common: Region, sign: int) -> Junction | None:
    """Of the most likely length, in the middle of the stretch that the clique's pairs share."""
    most_deleted = min(common.length, round(MAX_DEVIATIONS * model.null[1]))
    limits = (-most_deleted, 0) if sign > 0 else (0, model.library.longest_fragment)
    length, open_ended = estimate_length([(model, sizes)], *limits)
    if abs(length) < MIN_RIVAL_SIZE:
        return None
    deleted = max(-length, 0)
    start = (common.start + common.end) // 2 - deleted // 2
    exit_ = Breakend(common.contig, start, Side.LEFT, max((common.length - deleted) // 2, 1))
    entry = exit_.opposite._replace(position=start + deleted)
    return Junction(exit_, entry, Insertion(gap=max(length, 0), open_ended=open_ended))


def _observe(tile: Tile) -> Iterator[SpanningClique | SpanningTests]:
    for library, model in enumerate(tile.spanning if tile.settings.use_spanning_pairs else ()):
        pairs = SpanningPairs.of(tile.pairs, library, model)
        yield SpanningTests(len(pairs.sizes))
        for clique in find_cliques(pairs, tile.region):
            tile.sites += [Site(end.interval) for end in clique.candidate.junction.ends]
            yield clique


def p_value_cutoffs(evidence: Evidence, false_discovery_rate: float) -> tuple[float, float]:
    """For deletions and for insertions."""
    cliques, tests = evidence.of(SpanningClique), sum(t.cliques for t in evidence.of(SpanningTests))
    deletion, insertion = (
        benjamini_hochberg_cutoff(
            [c.p_value for c in cliques if c.candidate.junction.kind == kind],
            tests,
            false_discovery_rate,
        )
        for kind in ("DEL", "INS")
    )
    return deletion, insertion


def _propose(evidence: Evidence, cutoffs: Cutoffs) -> Iterator[Candidate]:
    for clique in evidence.of(SpanningClique):
        if clique.p_value <= cutoffs.p_value(clique.candidate.junction.kind):
            yield clique.candidate


def _describe(evidence: Evidence, cutoffs: Cutoffs, settings: Settings) -> Iterator[Listing]:
    def row(clique: SpanningClique) -> Row:
        cutoff = cutoffs.p_value(clique.candidate.junction.kind)
        return {
            **candidate_cells(clique.candidate),
            "pairs": len(clique.candidate.pairs),
            "p_value": clique.p_value,
            "needed_p_value": None if cutoff < 0 else cutoff,
            "passed": clique.p_value <= cutoff,
        }

    rows = [(c.candidate.places, row(c)) for c in evidence.of(SpanningClique)]
    yield Listing("spanning_pairs", "Cliques of spanning pairs", rows)


SIGNAL = Signal(_observe, _propose, _describe)
