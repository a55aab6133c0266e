"""Which matches of a contig show where it lies, and which are only part of what it inserts."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from arcsv.genome.junction import Junction
from arcsv.genome.region import Region
from arcsv.reads.arrays import Codes, Mask
from arcsv.reads.pairs import LONG_CLIP
from arcsv.signals._periods import occurring_thrice
from arcsv.signals.assembly.matches import (
    ABUTTING,
    MAX_UNTEMPLATED,
    SAME_DIAGONAL,
    SELF_EVIDENT,
    Match,
)
from arcsv.signals.repeats import MAX_PERIOD, MIN_RECURRING, K, repeat_holding

MIN_UNALIGNED = LONG_CLIP  # fewer bases cannot be placed, and are no evidence of an insertion
MAX_EXPANSION = 3000  # a contig spans no larger change in a tandem repeat
MAX_NEW_SHARE = 0.25  # of the bases between two anchors; with more, it is an insertion


def anchors_of(
    matches: Sequence[Match], home: Match, bases: Codes, repeats: Sequence[Region]
) -> list[int]:
    """The numbers of the matches between which junctions are read.

    The others only say which copy of a tandem repeat the contig resembles there, or are pieces
    that an insertion shares with its neighbourhood. They are passed over, so that a change in a
    repeat is one junction, and so is an insertion. `repeats` are those of the reference.
    """
    if len(matches) == 1:
        return [0]
    thrice, first, last = occurring_thrice(bases, K), 0, len(matches) - 1

    def ends_in_repeat(match: Match) -> bool:
        """Only a long match, or one that leaves the repeat, says where the contig ends."""
        in_reference = repeat_holding(repeats, match.region) and match.length < SELF_EVIDENT
        near = match.shift_from(home) <= MAX_EXPANSION or _is_mirrored(match, home, repeats)
        return match != home and bool((in_reference and near) or _is_unit(match, thrice, ABUTTING))

    while ends_in_repeat(matches[first]):
        first += 1
    while ends_in_repeat(matches[last]):
        last -= 1
    anchors = [
        n
        for n in range(first, last + 1)
        if n in (first, last)
        or _is_inverted_block(matches[n - 1 : n + 2])
        or not (
            _is_copy(matches[n - 1 : n + 2], repeats)
            or _is_mirrored(matches[n], home, repeats)
            or _is_unit(matches[n], thrice, SELF_EVIDENT)
        )
    ]
    return _without_pieces(anchors, matches, home)


def _is_inverted_block(three: Sequence[Match]) -> bool:
    """Whether the middle one matches exactly, and abuts two that lie on the other strand."""
    before, match, after = three
    abutting = max(match.start - before.end, after.start - match.end) <= MAX_UNTEMPLATED
    inverted = before.forward == after.forward != match.forward
    return abutting and inverted and not match.mismatches and match.length >= ABUTTING


def _is_copy(three: Sequence[Match], repeats: Sequence[Region]) -> bool:
    """Whether the middle one of three matches is reached and left by jumps within a repeat."""
    before, match, after = three
    shift = max(match.shift_from(before), match.shift_from(after))
    if shift > MAX_EXPANSION:
        return False
    between = Junction(before.exit, after.entry).span
    in_repeat = all(repeat_holding(repeats, part) for part in (match.region, between))
    return in_repeat or (match.length < SAME_DIAGONAL and shift <= MAX_PERIOD)


def _is_mirrored(match: Match, home: Match, repeats: Sequence[Region]) -> bool:
    """Many units read alike on both strands."""
    repeat = not match.forward and repeat_holding(repeats, match.region)
    return bool(repeat and repeat.overlaps(home.region.padded(SAME_DIAGONAL)))


def _is_unit(match: Match, thrice: Mask, unique: int) -> bool:
    """Whether it lies in a repeat of the sample's, and has fewer `unique` bases outside it.

    Many insertions are a few bases of their site, repeated over and over. A block of a
    rearrangement seldom stands three times in one contig.
    """
    recurring = int(np.count_nonzero(thrice[match.start : match.end]))
    return recurring >= MIN_RECURRING * match.length and match.length - recurring < unique


def _without_pieces(anchors: Sequence[int], matches: Sequence[Match], home: Match) -> list[int]:
    """Short matches between two long ones are blocks only if they explain most of what is there."""
    long = [n for n in anchors if matches[n] == home or matches[n].length >= SELF_EVIDENT]
    pieces = set()
    for a, b in pairwise(long):
        inner = [n for n in anchors if a < n < b]
        between = matches[b].start - matches[a].end
        unexplained = between - sum(matches[n].length for n in inner)
        if unexplained > max(MIN_UNALIGNED, MAX_NEW_SHARE * between):
            pieces.update(inner)
    return [n for n in anchors if n not in pieces]
