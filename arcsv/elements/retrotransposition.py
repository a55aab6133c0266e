"""Tells a new copy of an Alu, L1 or SVA from sequence that merely holds an old one.

Half of any human sequence is old copies. A new one is made from the element's poly-A tail
backwards, so the insertion ends with that tail, however much of the element's start is lost.
"""

import re
from typing import NamedTuple

from arcsv.elements.families import MIN_MATCH, NUMT, Families, FamilyMatch
from arcsv.genome.call import Element
from arcsv.genome.junction import Insertion
from arcsv.signals.joining.transductions import POLY_A

# Bases at an end that need not match: untemplated ones, or a target site that a SNP has cut short.
END_MARGIN = 25
MIN_TAIL_SHARE = 0.6  # of A in a tail, which is often broken up, as in (TAAA)n
MAX_ALU = 600  # twice its length, which leaves room for a long tail
SURE_SHARE = 0.5  # of a gap that is estimated from pairs, which may be far too long
TRANSDUCING = ("L1", "SVA")  # these often carry along the sequence beside their parent copy

_HEXAMERS = re.compile(r"[CT]{12,}")  # the (CCCTCT)n with which an SVA starts


class _Side(NamedTuple):
    """The known bases at one end of an insertion. The two sides of a complete one are the same."""

    bases: str
    matches: list[FamilyMatch]

    def of(self, family: str) -> list[FamilyMatch]:
        return [match for match in self.matches if match.family == family]


def mobile_element(inserted: Insertion, families: Families) -> Element | None:
    """The family nearest to the tail is tried first, since an SVA may carry an Alu along."""
    shortest = len(inserted.head + inserted.tail) + SURE_SHARE * inserted.gap
    for inverted, sense in enumerate((inserted, inserted.flipped())):
        known = (sense.bases,) if sense.complete else (sense.head, sense.tail)
        sides = [_Side(bases, families.matches(bases)) for bases in known]
        matches = [match for side in sides for match in side.matches if match.family != NUMT]
        for family in dict.fromkeys(match.family for match in reversed(matches)):
            length = len(families.sequences[family])
            possible = family in TRANSDUCING or shortest <= MAX_ALU
            if possible and _is_new_copy(sides[0], sides[-1], family, length):
                start = min(match.family_start for match in matches if match.family == family)
                return Element(family, start, length, bool(inverted))
    return None


def _is_new_copy(head: _Side, tail: _Side, family: str, length: int) -> bool:
    """Whether the insertion, read in this direction, is the family, whose consensus is so long."""
    opening, transduces = _opening_match(head, family), family in TRANSDUCING
    whole = opening is not None and not opening.inverted and opening.family_start <= END_MARGIN
    ends = [
        m.end for m in tail.of(family) if not m.inverted and m.family_end + END_MARGIN >= length
    ]
    if ends and _is_only_tail(following := tail.bases[ends[-1] :]):
        unknown_start = len(head.bases) < END_MARGIN + MIN_MATCH
        # A whole element is not asked for a tail: if it lands in a run of A, it shows none.
        return whole or (POLY_A in following and bool(opening or transduces or unknown_start))
    if opening and POLY_A in tail.bases[-END_MARGIN - len(POLY_A) :]:
        hidden = head is not tail and not tail.matches  # the element's end lies in the gap
        return (hidden or bool(ends)) if transduces else hidden and _is_only_tail(tail.bases)
    # With the tail unknown, only an element's very start tells it from a break within an old copy.
    return whole and len(tail.bases) <= END_MARGIN


def _opening_match(head: _Side, family: str) -> FamilyMatch | None:
    """The match with which the insertion starts. An L1 often has its first part inverted."""
    first = next(iter(head.of(family)), None)
    if first is None or (first.inverted and family != "L1"):
        return None
    before = head.bases[: first.start]
    unexplained = _HEXAMERS.sub("", before) if family == "SVA" else before
    return first if len(unexplained) <= END_MARGIN else None


def _is_only_tail(bases: str) -> bool:
    """Whether these last bases of an insertion are nothing but a poly-A tail."""
    judged = (bases, bases[:-END_MARGIN])
    return any(part.count("A") >= MIN_TAIL_SHARE * len(part) for part in judged)
