"""Junctions that no read can show, because they join two copies of a long repeat.

The depth says about where such a junction must lie, and the reference is searched for the copies.
"""

from typing import NamedTuple

import numpy as np

from arcsv.genome.homology import normalize
from arcsv.genome.junction import Breakend, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.scales import BREAK, BREAKPOINT, EVENT_SEPARATION, INVERTED_REPEAT, NEIGHBOURHOOD
from arcsv.genome.sequence import Genome, reverse_complement
from arcsv.reads.arrays import encode
from arcsv.signals._periods import WORD, shared_words


class _Copies(NamedTuple):
    """A stretch of one text that a second text has too."""

    start: int  # in the first
    end: int
    shift: int  # by how much further on the second has it


def between_direct_repeats(
    span: Region, gained: bool, genome: Genome, least_doubt: int
) -> Junction | None:
    """The deletion or duplication between two copies that flank a short change in depth.

    Its length is the distance between them. Reads that have the bases of one copy alone are
    aligned to that one, so the middle of the change says where the copies crossed over.
    Copies with nothing unique between them leave no doubt of what is lost or gained.
    """
    middle, around = (span.start + span.end) // 2, span.padded(NEIGHBOURHOOD // 2)
    left, right = (
        genome.fetch(span.contig, *p) for p in ((around.start, middle), (middle, around.end))
    )
    if not (copies := _shared(left, right)):
        return None
    start, end = around.start + copies.start, around.start + copies.end
    length = middle - around.start + copies.shift
    unique = length - (end - start)
    if unique > 2 * span.length:
        return None
    at = min(max(middle - length // 2, start), end)
    tandem = unique < BREAK
    first = Breakend(
        span.contig, at, Side.RIGHT if gained else Side.LEFT, least_doubt * (not tandem)
    )
    last = first.opposite._replace(position=at + length)
    junction = Junction(first, last).canonical()
    if tandem:
        return normalize(junction, genome)
    return junction._replace(homology_interval=(at - start, end - at))


def between_inverted_repeats(first: Breakend, last: Breakend, genome: Genome) -> Junction | None:
    """The inversion junction of two steps in depth, if they lie in the two copies of a repeat."""
    here, there = (step.interval.padded(BREAK) for step in (first, last))
    if here.overlaps(there):
        return None
    left, right = (genome.fetch(place.contig, place.start, place.end) for place in (here, there))
    if not (copies := _shared(left, reverse_complement(right))):
        return None
    middle, half = (copies.start + copies.end) // 2, (copies.end - copies.start) // 2
    return Junction(
        Breakend(here.contig, here.start + middle, first.side, max(half, first.uncertainty)),
        Breakend(
            there.contig, there.end - middle - copies.shift, last.side, max(half, last.uncertainty)
        ),
    ).canonical()


def _shared(one: str, other: str) -> _Copies | None:
    """The longest repeat that two texts share, if it is longer than the Alus that pairs span."""
    places, shifts = shared_words(encode(one), encode(other), BREAKPOINT)
    # Small indels between the copies move some words to the next diagonal.
    diagonals = (shifts + len(one)) // EVENT_SEPARATION
    counts = np.bincount(diagonals, minlength=1)
    best = (counts + np.append(counts[1:], 0)).argmax()
    in_band = (diagonals == best) | (diagonals == best + 1)
    starts, firsts = np.unique(places[in_band], return_index=True)
    if len(starts) * BREAKPOINT < INVERTED_REPEAT:
        return None
    shift = shifts[in_band][firsts[len(starts) // 2]]
    return _Copies(int(starts[0]), int(starts[-1]) + WORD, int(shift))
