"""The mRNA that a passage gives, and what has become of its reading frame.

Splicing is taken to go on at every intact splice site, and no new one is looked for.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from arcsv.annotation.molecules import Molecule
from arcsv.annotation.terms import Product
from arcsv.annotation.transcription import in_sense, touches, with_splice_sites
from arcsv.formats.genes.transcript import Transcript

CODON = 3
STOP_CODONS = ("TAA", "TAG", "TGA")


class Part(NamedTuple):
    """What one stretch has of one exon."""

    exon: int  # counted from 1 at the transcript's start
    start: int  # in the unaltered mRNA
    end: int
    accepts: bool  # whether it has the splice site before the exon
    donates: bool  # and the one after it
    stretch: int  # its place in the passage


def mrna_offset(transcript: Transcript, position: int) -> int:
    """The bases of the mRNA that come before a position on the reference."""
    if transcript.reverse:
        return sum(max(end - max(start, position), 0) for start, end in transcript.exons)
    return sum(max(min(end, position) - start, 0) for start, end in transcript.exons)


def reading_frame(transcript: Transcript) -> tuple[int, int] | None:
    """In the unaltered mRNA, from the start codon to the end of the stop codon."""
    if transcript.coding is None:
        return None
    first, last = sorted(mrna_offset(transcript, position) for position in transcript.coding)
    return (first, last) if last - first >= 2 * CODON else None


def parts_of(transcript: Transcript, stretches: Molecule) -> list[Part]:
    """In the order in which they are transcribed."""
    step, parts = -1 if transcript.reverse else 1, []
    exons = transcript.exons[::step]
    for place, stretch in enumerate(stretches):
        offset = 0
        for number, (start, end) in enumerate(exons if in_sense(transcript, stretch) else (), 1):
            if touches(stretch, (start, end)):
                left, right = with_splice_sites(transcript, (start, end))
                head, tail = (max(stretch.start - start, 0), max(end - stretch.end, 0))[::step]
                accepts, donates = (stretch.start <= left, right <= stretch.end)[::step]
                bounds = offset + head, offset + end - start - tail
                parts.append(Part(number, *bounds, accepts, donates, place))
            offset += end - start
    return parts


def ends_in_exon(transcript: Transcript, position: int) -> bool:
    return any(start < position < end for start, end in transcript.exons)


def product_of(transcript: Transcript, stretches: Molecule) -> list[Product]:
    """Of a complete passage in which some exon has changed."""
    parts, frame = parts_of(transcript, stretches), reading_frame(transcript)
    joints = dict(_joints(transcript, stretches, parts))
    unjoined = [(a, b) for a, b in pairwise(parts) if a not in joints]
    # A broken copy of an exon leaves the mRNA in doubt, but takes no splice site from the gene.
    whole = {part.exon for part in parts if part.accepts and part.donates}
    broken = [(b, Product.ACCEPTOR) for _, b in unjoined if not b.accepts]
    broken += [(a, Product.DONOR) for a, _ in unjoined if not a.donates]
    terms = list(dict.fromkeys(term for part, term in broken if part.exon not in whole))
    if frame is None:
        return terms or [Product.NON_CODING]
    if lost := lost_codons(frame, parts):
        return terms + lost
    if broken:
        coding = any(part.start < frame[1] and frame[0] < part.end for part, _ in broken)
        if terms or coding:
            return terms or [Product.CODING]
    return [_translated(frame, parts, joints, stretches)]


def lost_codons(frame: tuple[int, int], parts: Sequence[Part]) -> list[Product]:
    """A codon may lie in two exons, so each of its bases is looked for."""
    codons = (Product.START_LOST, frame[0]), (Product.STOP_LOST, frame[1] - CODON)
    return [
        term
        for term, first in codons
        if not all(any(p.start <= at < p.end for p in parts) for at in range(first, first + CODON))
    ]


def _joints(
    transcript: Transcript, stretches: Molecule, parts: Sequence[Part]
) -> Iterator[tuple[Part, Molecule]]:
    """The parts that run from within an exon into an exon, with what lies between the two."""
    for a, b in pairwise(parts):
        before, after = stretches[a.stretch], stretches[b.stretch]
        leaves, enters = (
            (before.start, after.end) if transcript.reverse else (before.end, after.start)
        )
        exonic = ends_in_exon(transcript, leaves) and ends_in_exon(transcript, enters)
        if exonic and not a.donates and not b.accepts:
            yield a, stretches[a.stretch + 1 : b.stretch]


def _translated(
    frame: tuple[int, int], parts: Sequence[Part], joints: dict[Part, Molecule], stretches: Molecule
) -> Product:
    """From the first copy of the start codon to the next copy of the stop codon."""
    start, stop = frame
    first = next(n for n, part in enumerate(parts) if part.start <= start < part.end)
    length, reached, altered, stopped = 0, start, False, False
    for part in parts[first:]:
        begins = part.start if length else start
        altered |= begins != reached
        if begins < stop <= part.end:
            length += stop - begins
            break
        length, reached = length + part.end - begins, part.end
        if part in joints:
            if any(stretches[part.stretch].doubts) or not all(s.measured for s in joints[part]):
                return Product.CODING
            for between in joints[part]:
                stopped |= bool(between.inserted and _stops(between.inserted.bases, length))
                length, altered = length + between.length, True
    else:
        return Product.STOP_LOST
    if not altered:
        leader = parts[: first + 1]
        same = [p.exon for p in leader] == [*range(1, first + 2)] and all(p.accepts for p in leader)
        return Product.THREE_PRIME if same else Product.FIVE_PRIME
    gained = length - (stop - start)
    if gained % CODON:
        return Product.FRAMESHIFT
    if stopped:
        return Product.STOP_GAINED
    if not gained:
        return Product.INFRAME
    return Product.INFRAME_INSERTION if gained > 0 else Product.INFRAME_DELETION


def _stops(bases: str, translated: int) -> bool:
    """Whether inserted bases hold a stop codon, if they follow that many coding ones."""
    starts = range(-translated % CODON, len(bases), CODON)
    return any(bases[at : at + CODON] in STOP_CODONS for at in starts)
