"""Tandem repeats, found in the reference itself so that no annotation is needed."""

from collections.abc import Iterable

import numpy as np

from arcsv.genome.region import Region
from arcsv.genome.sequence import Genome
from arcsv.reads.arrays import UNKNOWN, chains, encode

K = 11  # short enough to recur in diverged copies, too long to recur by chance within a period
MAX_PERIOD = 125  # reads tell longer copies apart, so they are plain duplications
MIN_RECURRING = 15  # k-mers, and their least share of the repeat
MIN_RECURRING_SHARE = 0.15
EDGE = 25  # a repeat's ends are this uncertain


def tandem_repeats(genome: Genome, window: Region) -> list[Region]:
    codes = encode(genome.fetch(window.contig, window.start, window.end))
    kmers = np.correlate(np.where(codes < UNKNOWN, codes, -(4.0**K)), 4.0 ** np.arange(K))
    known = np.flatnonzero(kmers >= 0)
    # Sorted, each k-mer's occurrences follow one another in the order of their positions.
    keys = np.sort(kmers[known].astype(np.int64) << 32 | known)
    recurs = np.flatnonzero(keys[1:] - keys[:-1] <= MAX_PERIOD)
    if len(recurs) < MIN_RECURRING:
        return []
    positions = np.unique(np.concatenate([keys[recurs], keys[recurs + 1]]) & 0xFFFFFFFF)
    repeats = []
    for run in chains(positions, MAX_PERIOD, 2 * MIN_RECURRING):
        start, end = int(positions[run.start]), int(positions[run.stop - 1]) + K
        if run.stop - run.start >= 2 * MIN_RECURRING_SHARE * (end - start):
            repeats.append(Region(window.contig, window.start + start, window.start + end))
    return repeats


def repeat_holding(repeats: Iterable[Region], span: Region) -> Region | None:
    return next(
        (
            repeat
            for repeat in repeats
            if repeat.contig == span.contig
            and repeat.start - EDGE <= span.start
            and span.end <= repeat.end + EDGE
        ),
        None,
    )
