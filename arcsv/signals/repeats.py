"""Tandem repeats, found in the reference itself so that no annotation is needed."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from arcsv.genome.junction import Junction
from arcsv.genome.region import Region, merge_regions
from arcsv.genome.scales import EVENT_SEPARATION
from arcsv.genome.sequence import Genome, reverse_complement
from arcsv.reads.arrays import encode
from arcsv.signals._periods import commonest_copy, recurring_runs
from arcsv.signals.signal import Signal, Tile

K = 11  # short enough to recur in diverged copies, too long to recur by chance within a period
MAX_PERIOD = 125  # reads tell longer copies apart, unless those are nearly the same
MIN_HIDING_REPEAT = 90  # reads span shorter ones, and show a change as a gap or a long clip
LONGEST_REPEAT = 3000  # is followed this far on each side of a place
LONGEST_SITE = 6000  # whose alleles are spelled whole. That leaves them room to grow
MIN_PALINDROMIC = 0.1  # of its k-mers, that a repeat has on both strands
MIN_RECURRING = 0.3  # of a repeat's k-mers
EDGE = EVENT_SEPARATION // 2  # a repeat's ends are this uncertain


class _Units(NamedTuple):
    """How repeats of one kind are recognised: by k-mers that recur within the longest period."""

    k: int
    max_period: int
    least: int  # of those k-mers


SHORT_UNITS = _Units(K, MAX_PERIOD, 30)
LONG_UNITS = _Units(16, 1000, 100)  # copies that differ by under 7%, as few Alus do


def tandem_repeats(genome: Genome, window: Region) -> list[Region]:
    codes = encode(genome.fetch(window.contig, window.start, window.end))
    return merge_regions(
        Region(window.contig, window.start + start, window.start + end)
        for k, max_period, least in (SHORT_UNITS, LONG_UNITS)
        for start, end, recurring in recurring_runs(codes, k, max_period, MAX_PERIOD, least)
        if recurring >= MIN_RECURRING * (end - start)
    )


def repeat_holding(repeats: Iterable[Region], span: Region) -> Region | None:
    for repeat in repeats:
        if (
            repeat.contig == span.contig
            and repeat.start - EDGE <= span.start <= span.end <= repeat.end + EDGE
        ):
            return repeat
    return None


def repeat_changed(repeats: Iterable[Region], junction: Junction) -> Region | None:
    """The repeat whose length the junction changes."""
    return repeat_holding(repeats, junction.span) if junction.colinear else None


def repeat_around(span: Region, genome: Genome) -> Region | None:
    return repeat_holding(tandem_repeats(genome, span.padded(LONGEST_REPEAT)), span)


def repeats_itself(bases: str, share: float = MIN_RECURRING) -> bool:
    """Whether they are a tandem repeat, in which such a share of the k-mers recurs."""
    least = max(SHORT_UNITS.least, math.ceil(share * (len(bases) - K)))
    return len(bases) > least and bool(
        recurring_runs(encode(bases), K, LONG_UNITS.max_period, len(bases), least)
    )


def is_palindromic(bases: str) -> bool:
    """Whether a repeat reads alike on both strands, as one of AT does."""
    kmers = {bases[at : at + K] for at in range(len(bases) - K + 1)}
    return len(kmers & set(map(reverse_complement, kmers))) >= MIN_PALINDROMIC * len(kmers)


def unit_of(bases: str) -> str:
    """The commonest copy of a repeat, at the distance at which most of its k-mers recur."""
    start, period = commonest_copy(encode(bases), K)
    return bases[start : start + period]


def _observe(tile: Tile) -> tuple[()]:
    """Finds the tile's repeats, for the signals that come after."""
    tile.repeats = tandem_repeats(tile.sample.reference, tile.window)
    return ()


SIGNAL = Signal(_observe)
