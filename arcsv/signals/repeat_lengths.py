"""The signal of a tandem repeat's length: alleles that no read or contig spells."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from arcsv.genome.junction import Side
from arcsv.genome.region import Region
from arcsv.reads.arrays import Floats, Ints, spell
from arcsv.settings import Settings
from arcsv.signals.assembly.site_alleles import CELL_CHANGES, GRID_SCALE
from arcsv.signals.clips import BreakCluster
from arcsv.signals.proposals import WELL_SUPPORTED, Candidate, Source
from arcsv.signals.repeat_reads import RepeatReads
from arcsv.signals.repeats import MIN_HIDING_REPEAT, K, repeats_itself
from arcsv.signals.signal import Evidence, Listing, Row, Signal, Tile
from arcsv.signals.significance import Cutoffs

MIN_SCORE = 5.0  # nats. An allele with less could not pay its prior
LONG_RUN, PURE = 60, 0.9  # clipped bases, and the share of them that must be one repeat
# The changes that are tried: every other one of a site's grid, as no estimate is better than that.
_STEPS = CELL_CHANGES[CELL_CHANGES >= GRID_SCALE][::2].tolist()


class RepeatLength(NamedTuple):
    repeat: Region
    change: int
    score: float | None  # log-likelihood ratio against the reference's length, unless clips show it


@cache
def _genotypes(losses: int) -> tuple[Ints, Ints, Floats]:
    """The genotypes to try, with so many of the steps as losses, the reference's first.

    They are heterozygous and then homozygous, and are given as two changes and their mean.
    """
    changes = np.array([0, *_STEPS, *(-step for step in _STEPS[:losses])])
    first, second = np.tile(changes, 2), np.append(0 * changes, changes)
    return first, second, (first + second) / 2


def _observe(tile: Tile) -> list[RepeatLength]:
    return [*_by_counts(tile), *_by_clips(tile)]


def _by_clips(tile: Tile) -> Iterator[RepeatLength]:
    """A short repeat that has outgrown a read, so that no contig finds a way out of it.

    The reads are clipped where they enter it. The reference may have too few copies to be taken
    for a repeat at all, as at FXN, and the clipped bases must then show that it is one.
    """
    for cluster in tile.shared.of(BreakCluster):
        if cluster.side or cluster.longest < LONG_RUN:
            continue
        if repeat := next(filter(cluster.region.overlaps, tile.repeats), None):
            if repeat.length < MIN_HIDING_REPEAT and len(cluster.reads) > WELL_SUPPORTED:
                yield RepeatLength(repeat, cluster.longest, None)
            continue
        breaks = tile.breaks.within(cluster.region)
        breaks = breaks[(breaks.length >= LONG_RUN) & (breaks.side != 0) & breaks.primary]
        reads = breaks.source.sequences(breaks.row)
        columns = reads.lengths, breaks.side, breaks.length, breaks.position
        places = [
            position
            for bases, length, side, clip, position in zip(
                map(spell, reads.bases), *(column.tolist() for column in columns), strict=True
            )
            if _is_one_repeat(bases[:clip] if side == Side.RIGHT else bases[:length][-clip:])
        ]
        if len(places) >= WELL_SUPPORTED:
            repeat = Region(cluster.region.contig, places[0], places[-1] + 1)
            yield RepeatLength(repeat, cluster.longest, None)


def _is_one_repeat(bases: str) -> bool:
    """The poly-A tail of a mobile element is none."""
    return repeats_itself(bases, PURE) and max(map(bases.count, "ACGT")) < PURE * (len(bases) - K)


def _by_counts(tile: Tile) -> Iterator[RepeatLength]:
    genome = tile.sample.reference
    for repeat in tile.repeats if tile.settings.use_spanning_pairs else ():
        if repeat.length < MIN_HIDING_REPEAT or not tile.region.holds(repeat.contig, repeat.start):
            continue
        counted = RepeatReads.of(repeat, tile.pairs, tile.window, genome, tile.model)
        first, second, mean = _genotypes(bisect_left(_STEPS, repeat.length))
        by_pairs = counted.pair_term(first, second)
        scores = by_pairs + counted.count_term(mean)
        if scores[scores.argmax()] - scores[0] < MIN_SCORE:
            continue
        # Reads within it may come from any repeat of the same unit, but the spanning pairs cannot.
        scores[by_pairs < by_pairs[0] - 1] = -np.inf
        if (score := float(scores.max() - scores[0])) >= MIN_SCORE:
            yield RepeatLength(repeat, int(first[scores.argmax()]), score)


def _propose(evidence: Evidence, cutoffs: Cutoffs) -> Iterator[Candidate]:
    return (Candidate.unknown_allele(n.repeat, Source.LENGTH) for n in evidence.of(RepeatLength))


def _describe(evidence: Evidence, cutoffs: Cutoffs, settings: Settings) -> Iterator[Listing]:
    def row(length: RepeatLength) -> Row:
        score = length.score and round(length.score, 1)
        return {"repeat": length.repeat, "change": length.change, "score": score}

    rows = [([length.repeat], row(length)) for length in evidence.of(RepeatLength)]
    yield Listing("repeat_lengths", "Tandem repeats whose length the reads doubt", rows)


SIGNAL = Signal(_observe, _propose, _describe)
