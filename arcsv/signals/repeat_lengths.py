"""The signal of a tandem repeat's length: alleles that no read or contig spells."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from arcsv.genome.region import Region
from arcsv.reads.arrays import Floats, Ints
from arcsv.settings import Settings
from arcsv.signals.proposals import Candidate, Source
from arcsv.signals.repeat_reads import RepeatReads
from arcsv.signals.signal import Evidence, Listing, Row, Signal, Tile
from arcsv.signals.significance import Cutoffs

MIN_MEASURED = 100  # a read spans a shorter repeat, or shows by its clips that it has grown
MIN_SCORE = 5.0  # nats. An allele with less could not pay its prior
MAX_DISSENT = 0.5  # nats, by which the pairs alone may prefer the reference
# The changes that are tried lie a fifth apart, since no estimate is much better than that.
_STEPS = np.geomspace(30, 10_000, 33).round().astype(int).tolist()


class RepeatLength(NamedTuple):
    repeat: Region
    change: int
    score: float  # log-likelihood ratio against the reference's length


@cache
def _genotypes(losses: int) -> tuple[Ints, Ints, Ints, Floats]:
    """The changes to try, with so many of the steps as losses, the reference's length first.

    Then each one's genotypes, heterozygous and then homozygous: as two changes, and their mean.
    """
    changes = np.array([0, *_STEPS, *(-step for step in _STEPS[:losses])])
    first, second = np.tile(changes, 2), np.append(0 * changes, changes)
    return changes, first, second, (first + second) / 2


def _observe(tile: Tile) -> Iterator[RepeatLength]:
    genome = tile.sample.reference
    for repeat in tile.repeats if tile.settings.use_spanning_pairs else ():
        if repeat.length < MIN_MEASURED or not tile.region.holds(repeat.contig, repeat.start):
            continue
        counted = RepeatReads.of(repeat, tile.pairs, tile.window, genome, tile.model)
        _, first, second, mean = _genotypes(bisect_left(_STEPS, repeat.length))
        by_pairs = counted.pair_term(first, second)
        scores = by_pairs + counted.count_term(mean)
        if scores.max() - scores[0] < MIN_SCORE:
            continue
        # Reads within it may come from any repeat of the same unit, but the spanning pairs cannot.
        scores[by_pairs < by_pairs[0] - MAX_DISSENT] = -np.inf
        if (score := float(scores.max() - scores[0])) >= MIN_SCORE:
            yield RepeatLength(repeat, int(first[scores.argmax()]), score)


def _propose(evidence: Evidence, cutoffs: Cutoffs) -> Iterator[Candidate]:
    return (Candidate.unknown_allele(n.repeat, Source.LENGTH) for n in evidence.of(RepeatLength))


def _describe(evidence: Evidence, cutoffs: Cutoffs, settings: Settings) -> Iterator[Listing]:
    def row(length: RepeatLength) -> Row:
        return {"repeat": length.repeat, "change": length.change, "score": round(length.score, 1)}

    rows = [([length.repeat], row(length)) for length in evidence.of(RepeatLength)]
    yield Listing("repeat_lengths", "Tandem repeats whose length the reads doubt", rows)


SIGNAL = Signal(_observe, _propose, _describe)
