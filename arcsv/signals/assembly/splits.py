"""Junctions as the aligner wrote them: in SA tags and in CIGAR gaps."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

import pysam

from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region, match_contig
from arcsv.genome.sequence import reverse_complement
from arcsv.reads.arrays import spell
from arcsv.reads.columns import Flag, Reads
from arcsv.signals.proposals import MIN_RIVAL_SIZE

_SA_ENTRY = re.compile(r"([^,;]+),(\d{1,10}),([+-]),((?:\d{1,9}[MIDNSHP=X]){1,200}),(\d{1,3}),")
_OPERATION = re.compile(r"(\d+)(\D)")
_DELETIONS = pysam.CDEL, pysam.CREF_SKIP
_ALIGNED = pysam.CMATCH, pysam.CEQUAL, pysam.CDIFF
_ON_READ, _ON_REFERENCE = (*_ALIGNED, pysam.CINS, pysam.CSOFT_CLIP), (*_ALIGNED, *_DELETIONS)


class Part(NamedTuple):
    """Another alignment of a read."""

    region: Region
    inverted: bool  # against the primary alignment
    before: int  # read bases before and after it, in the primary's direction
    after: int
    mapq: int


def other_parts(reads: Reads, lengths: Mapping[str, int]) -> Iterator[tuple[int, Part]]:
    """The well-formed entries of the SA tags that lie on a known contig, with their rows."""
    reverse, tags = reads.has(Flag.REVERSE).tolist(), enumerate(reads.text_tags(b"SA"))
    for row, entry in ((row, entry) for row, tag in tags if tag for entry in tag.split(";")):
        fields = _SA_ENTRY.match(entry)
        if fields is None or (contig := match_contig(fields[1], lengths)) is None:
            continue
        _, position, strand, cigar, mapq = fields.groups()
        *clips, span = _clips_and_span(cigar)
        start, inverted = int(position) - 1, (strand == "-") != reverse[row]
        if 0 <= start < start + span <= lengths[contig]:
            before, after = clips[::-1] if inverted else clips
            yield row, Part(Region(contig, start, start + span), inverted, before, after, int(mapq))


@lru_cache  # nearly all are one clip and one match
def _clips_and_span(cigar: str) -> tuple[int, int, int]:
    operations = [(int(count), kind) for count, kind in _OPERATION.findall(cigar)]
    left, right = (count if kind in "SH" else 0 for count, kind in (operations[0], operations[-1]))
    return left, right, sum(count for count, kind in operations if kind in "MDN=X")


def split_junction(reads: Reads, row: int, part: Part) -> Junction | None:
    """What joins the primary alignment to another part, unless one holds the other."""
    left, right = int(reads.clip_left[row]), int(reads.clip_right[row])
    start, end = int(reads.start[row]), int(reads.end[row])
    bases = _bases(reads, row)
    length = len(bases) or left + end - start - int(reads.gap[row]) + right
    other_start = Breakend(part.region.contig, part.region.start, Side.RIGHT)
    other_end = Breakend(part.region.contig, part.region.end, Side.LEFT)
    if part.before > left and part.after < right:
        exit_, entry = (
            Breakend(reads.contig, end, Side.LEFT),
            other_end if part.inverted else other_start,
        )
        first, last = length - right, part.before
    elif part.before < left and part.after > right:
        exit_, entry = (
            Breakend(reads.contig, start, Side.RIGHT),
            other_start if part.inverted else other_end,
        )
        first, last, bases = length - left, part.after, reverse_complement(bases)
    else:
        return None
    if last < first:  # both parts claim the homologous bases
        return Junction(exit_, entry.advanced(last - first))
    return Junction(
        exit_, entry, Insertion(bases[first:last]) if bases else Insertion(gap=last - first)
    )


def gap_junctions(reads: Reads, row: int) -> Iterator[Junction]:
    position, offset = int(reads.start[row]), 0
    for operation, count in reads.cigar(row):
        if count >= MIN_RIVAL_SIZE and operation in (pysam.CINS, *_DELETIONS):
            exit_ = Breakend(reads.contig, position, Side.LEFT)
            if operation == pysam.CINS:
                bases = _bases(reads, row)[offset : offset + count]
                yield Junction(exit_, exit_.opposite, Insertion(bases, gap=count - len(bases)))
            else:
                yield Junction(exit_, exit_.opposite.advanced(-count))
        position += count * (operation in _ON_REFERENCE)
        offset += count * (operation in _ON_READ)


def _bases(reads: Reads, row: int) -> str:
    sequences = reads.sequences(slice(row, row + 1))
    return spell(sequences.bases[0, : sequences.lengths[0]])
