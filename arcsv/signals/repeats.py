"""Tandem repeats, found in the reference itself so that no annotation is needed."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from arcsv.genome.junction import Junction
from arcsv.genome.region import Region, merge_regions
from arcsv.genome.scales import EVENT_SEPARATION
from arcsv.genome.sequence import Genome, reverse_complement
from arcsv.reads.arrays import Ints, encode
from arcsv.reads.columns import MAX_READ_LENGTH, Reads
from arcsv.reads.mismatches import MANY_MISMATCHES, count_mismatches
from arcsv.signals._periods import commonest_copy, recurring_runs
from arcsv.signals.proposals import WELL_SUPPORTED
from arcsv.signals.signal import Signal, Site, Tile

K = 11  # short enough to recur in diverged copies, too long to recur by chance within a period
MAX_PERIOD = 125  # reads tell longer copies apart, unless those are nearly the same
MIN_HIDING_REPEAT = 90  # reads span shorter ones, and show a change as a gap or a long clip
LONGEST_REPEAT = 3000  # is followed this far on each side of a place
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


def misfits(
    reads: Reads, repeats: Sequence[Region], region: Region, genome: Genome
) -> Iterator[tuple[Region, Ints]]:
    """The region's parts of long repeats that several reads fit badly, with the rows of those.

    In a repeat an aligner can lay a read of another allele over the wrong copies, at the price
    of a few mismatches or a short clip.
    """
    margin = min(int(reads.length.max(initial=1)), MAX_READ_LENGTH)
    for repeat in repeats:
        if repeat.length < MIN_HIDING_REPEAT or not repeat.overlaps(region):
            continue
        rows = reads.starting_in(repeat.start - margin + EDGE, repeat.end - EDGE)
        inside = reads[rows]
        if len(inside) < WELL_SUPPORTED:
            continue
        _, wrong = count_mismatches(inside, genome, with_clips=True)
        chosen = np.flatnonzero(
            inside.ungapped & (wrong >= MANY_MISMATCHES) & (inside.end > repeat.start)
        )
        if len(chosen) >= WELL_SUPPORTED:
            part = Region(
                repeat.contig, max(repeat.start, region.start), min(repeat.end, region.end)
            )
            yield part.padded(EVENT_SEPARATION), rows.start + chosen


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
    """Finds the tile's repeats, and has those assembled that hide an allele from the aligner."""
    genome = tile.sample.reference
    tile.repeats = tandem_repeats(genome, tile.window)
    if hiding := list(misfits(tile.reads, tile.repeats, tile.region, genome)):
        rows = np.concatenate([rows for _, rows in hiding])
        tile.breaks = tile.breaks.with_misfits(rows)
        tile.sites += [Site(place) for place, _ in hiding if tile.settings.use_assembly]
    return ()


SIGNAL = Signal(_observe)
