"""Junctions that no read can show, because they join two copies of a long repeat.

The depth says about where such a junction must lie, and the reference is searched for the copies.
"""

from collections import defaultdict
from typing import NamedTuple

from arcsv.genome.homology import normalize
from arcsv.genome.junction import Breakend, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.scales import BREAK, BREAKPOINT, EVENT_SEPARATION, INVERTED_REPEAT, NEIGHBOURHOOD
from arcsv.genome.sequence import Genome, reverse_complement
from arcsv.signals.joining.pair_junctions import WORD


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
    places = {one[at : at + WORD]: at for at in range(0, len(one) - WORD, BREAKPOINT)}
    places.pop("N" * WORD, None)
    diagonals: dict[int, dict[int, int]] = defaultdict(dict)
    for there in range(len(other) - WORD):
        if (at := places.get(other[there : there + WORD])) is not None:
            diagonals[(there - at) // EVENT_SEPARATION][at] = there - at
    # Small indels between the copies move some words to the next diagonal.
    bands = (words | diagonals.get(number + 1, {}) for number, words in diagonals.items())
    words = max(bands, key=len, default={})
    if len(words) * BREAKPOINT < INVERTED_REPEAT:
        return None
    starts = sorted(words)
    return _Copies(starts[0], starts[-1] + WORD, words[starts[len(starts) // 2]])
