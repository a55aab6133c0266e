"""Insertions of which one end is a mobile element, and the other the sequence behind its parent.

Only that unique end has a junction that pairs confirm. Left alone it reads as a translocation.
"""

from collections.abc import Sequence

from arcsv.genome.homology import normalize
from arcsv.genome.junction import Insertion, Junction, Side
from arcsv.genome.neighbours import ByPosition
from arcsv.genome.scales import BREAK, BREAKPOINT, EVENT_SEPARATION, NEARBY, NEIGHBOURHOOD
from arcsv.genome.sequence import Genome, reverse_complement
from arcsv.reads.arrays import encode
from arcsv.signals.assembly._chainer import best_chain
from arcsv.signals.assembly.matches import ABUTTING, MAX_DIVERGENCE
from arcsv.signals.proposals import (
    MIN_SOURCE,
    WELL_SUPPORTED,
    Candidate,
    SingleBreakend,
    Source,
    by_ends,
    is_far,
)

POLY_A = "A" * 7  # chance seldom puts such a run at an insertion's end


def with_transductions(
    candidates: Sequence[Candidate], singles: Sequence[SingleBreakend], genome: Genome
) -> list[Candidate]:
    """The candidates, with each far junction made an insertion if its break's other side is one.

    That side's contig matches any copy of the element. If the copy before the junction's far end
    is among them, it is the parent. Else only a poly-A tail tells the insertion from an exchange.
    """
    vouched = [c for c in candidates if c.confirmed and is_far(c.junction)]
    taken = by_ends([c for c in candidates if c.confirmed or not is_far(c.junction)])
    flanks = ByPosition(
        (single.breakend, single)
        for single in singles
        if single.bases
        and len(single.reads) >= WELL_SUPPORTED
        and not any(
            end.side is single.breakend.side
            for end, _ in taken.around(single.breakend, EVENT_SEPARATION)
        )
    )
    insertions: dict[Candidate, Candidate] = {}
    for candidate in vouched:
        for back in candidate.junction, candidate.junction.flipped():
            for _, flank in flanks.around(back.entry, BREAK):
                if candidate not in insertions and (
                    junction := _insertion(flank, back, flanks, genome)
                ):
                    reads = candidate.reads | flank.reads
                    insertions[candidate] = Candidate(
                        junction, Source.ASSEMBLY, reads, candidate.pairs
                    )
    return [insertions.get(candidate, candidate) for candidate in candidates]


def _insertion(
    flank: SingleBreakend, back: Junction, flanks: ByPosition[SingleBreakend], genome: Genome
) -> Junction | None:
    """From the flank, through the source, and `back` to the other side of the flank's break."""
    site = Junction(flank.breakend, back.entry)
    overlap = EVENT_SEPARATION + back.homology + back.entry.uncertainty
    if not site.colinear or site.jump < -overlap:
        return None
    before = reverse_complement(back.exit.kept(genome, NEIGHBOURHOOD))
    if match := _first_match(flank.bases, before):
        length = len(before) - match[1]
        inserted = Insertion(flank.bases[: match[0]] + before[-length:] + back.inserted.bases)
        if not back.precise:  # a poly-A tail may hide the second flank from assembly
            inserted = inserted._replace(gap=BREAKPOINT)
            site = Junction(flank.breakend, flank.breakend.opposite)
    elif POLY_A in back.inserted.bases:
        # Reads also break off where the source begins. Without them, only its end is known.
        starts = (
            end for end, _ in flanks.around(back.exit, NEARBY) if end.side is not back.exit.side
        )
        lengths = (-Junction(back.exit, start).jump for start in starts)
        length = min((n for n in lengths if n >= MIN_SOURCE), default=MIN_SOURCE)
        inserted = Insertion(flank.bases, 0, before[-length:] + back.inserted.bases, True)
    else:
        return None
    source = Junction(back.exit, back.exit.advanced(-length)).span
    inserted = inserted._replace(source=source, source_inverted=back.exit.side is Side.RIGHT)
    junction = normalize(site._replace(inserted=inserted), genome)
    return junction if junction.kind == "INS" and length >= MIN_SOURCE else None


def _first_match(bases: str, text: str) -> tuple[int, int] | None:
    """Where in `bases` and in `text` they start to run together, if they do from the outset."""
    for start, end, at, inverted, wrong in best_chain(encode(bases), encode(text), 0, 0, 0)[:1]:
        alike = end - start >= ABUTTING and wrong <= 1 + MAX_DIVERGENCE * (end - start)
        if alike and not inverted and start <= BREAKPOINT:
            return start, at
    return None
