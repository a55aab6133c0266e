"""A check that the event is all there is to the site.

`ACBD` holds the junction of a deletion of B, with perfect flanks if C is long. Only the B that
turns up further along shows that nothing was deleted.
"""

from typing import NamedTuple

import edlib

from arcsv.genome.sequence import Genome, reverse_complement
from arcsv.genome.variant import JunctionSet, Variant
from arcsv.validation.alignment import MAX_NOISE, Alignment
from arcsv.validation.probe import LONG_BLOCK, Passage

MARKER = 50  # the smallest block that makes a site complex
OFFSETS = (0, 350)  # from the breakpoint; the second is clear of an Alu that holds the first
COPY_EDITS, NOISY_COPY_EDITS = 3, 11  # the most in a copy, in an assembly and in the worst read
RELATIVE_MARGIN = 3  # further edits that a relative in the reference must have
NEIGHBOURHOOD = 2 * LONG_BLOCK  # searched for relatives; more than is searched in the truth


class Marker(NamedTuple):
    bases: str
    copies: int  # on the called haplotype
    relative: int  # edits to the most similar other stretch nearby


def markers_of(passage: Passage, variant: Variant, genome: Genome) -> list[Marker]:
    """The reference on either side of each breakpoint."""
    inserted = [junction.inserted for junction in variant.junctions]
    if isinstance(variant, JunctionSet) or not all(i.complete for i in inserted):
        return []  # part of the haplotype is unknown, and may hold anything
    new_bases = "".join(insertion.bases for insertion in inserted)
    span, segments = variant.span, variant.segments()
    starts = {
        start
        for end in passage.ends
        for offset in OFFSETS
        for away in [offset + end.uncertainty]
        for start in (end.position + away, end.position - away - MARKER)
        if not offset or span.start <= start <= span.end - MARKER
    }
    markers = []
    for start in sorted(starts):
        bases = genome.fetch(span.contig, start, start + MARKER)
        around = genome.fetch(span.contig, start - NEIGHBOURHOOD, start)
        around += genome.fetch(span.contig, start + MARKER, start + NEIGHBOURHOOD) + new_bases
        relative = min(edlib.align(s, around, "HW")["editDistance"] for s in _strands(bases))
        copies = sum(  # the two outer segments go on beyond the variant's own flanks
            (i == 0 or segment.start < start + MARKER)
            and (i == len(segments) - 1 or start < segment.end)
            for i, segment in enumerate(segments)
        )
        if "N" not in bases:
            markers.append(Marker(bases, copies, relative))
    return markers


def has_extra_copy(alignment: Alignment, markers: list[Marker]) -> bool:
    """Whether the truth, outside the aligned part, holds a marker more often than the call says."""
    (start, end), target = alignment.placed, alignment.target
    outside = (
        target[max(0, start - LONG_BLOCK) : start] + "N" * MARKER + target[end : end + LONG_BLOCK]
    )
    aligned = alignment.probe.bases[alignment.reach.start : alignment.reach.end]
    edits = round(COPY_EDITS + (NOISY_COPY_EDITS - COPY_EDITS) * alignment.noise / MAX_NOISE)
    return any(
        _count(marker.bases, outside, edits)
        > max(0, marker.copies - _count(marker.bases, aligned, 0))
        for marker in markers
        if marker.relative > edits + RELATIVE_MARGIN
    )


def _count(marker: str, sequence: str, edits: int) -> int:
    count = 0
    for strand in _strands(marker):
        while hits := edlib.align(strand, sequence, "HW", "locations", edits)["locations"]:
            first, last = hits[0]
            sequence = sequence[:first] + "N" * MARKER + sequence[last + 1 :]
            count += 1
    return count


def _strands(bases: str) -> tuple[str, str]:
    return bases, reverse_complement(bases)
