"""The reads of a locus, joined into fragments."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from arcsv.inference.layout import Layout, LocusText
from arcsv.reads.arrays import UNKNOWN, Ints, Mask
from arcsv.reads.columns import MAX_READ_LENGTH, Flag, Reads, Sequences
from arcsv.reads.library import SampleModel
from arcsv.reads.pairs import Pairs, mate_rows

NO_BLOCK = -1
MAX_FRAGMENTS = 20_000  # more are subsampled by name
ASSUMED_QUALITY = 30
MAX_PLAIN_HOMOLOGY = 30  # too short to hold most of a read


@dataclass(frozen=True)
class Fragments:
    sequences: Sequences  # of the reads
    faces_right: Mask
    table: Ints  # rows of (read, its mate or -1, library)
    keys: NDArray[np.uint64]
    home: Ints  # the block that holds the whole fragment as it is aligned, or NO_BLOCK
    counted: Mask  # whether it is among those that give its home's depth
    folded: Mask  # the reads are aligned to the wrong strands
    mapq: Ints

    def __len__(self) -> int:
        return len(self.table)


def block_of(layout: Layout, contig: str, starts: Ints, ends: Ints) -> Ints:
    """The block that holds each stretch, or NO_BLOCK."""
    numbers = [number for number, block in enumerate(layout.blocks) if block.contig == contig]
    limits = np.array([layout.blocks[number].end for number in numbers])
    first = limits.searchsorted(starts, side="right").clip(max=len(numbers) - 1)
    return np.where(ends <= limits[first], numbers[0] + first, NO_BLOCK)


def gather_fragments(
    windows: Sequence[Pairs], text: LocusText, model: SampleModel, min_mapq: int
) -> Fragments:
    """Fragments with a well-placed read, unless the mate plainly lies outside the windows."""
    columns, sequences = [], []
    settled = np.append(_settled_blocks(text, model.reach), False)  # the last is for NO_BLOCK
    typical = np.array([library.median + 2 * library.sd for library in model.libraries], int)
    for pairs in windows:
        reads = pairs.reads
        near = np.zeros(len(reads), bool)
        for region in text.layout.near:
            if region.contig == reads.contig:
                near[
                    reads.starting_in(region.start, region.end - model.libraries[0].read_length)
                ] = True
        rows = np.flatnonzero(near & ~reads.has(Flag.SUPPLEMENTARY))
        reads, right, library = reads[rows], pairs.faces_right[rows], pairs.library[rows]
        start, end = reads.start - reads.clip_left, reads.end + reads.clip_right
        own_block = block_of(text.layout, reads.contig, start, end)
        reach = typical[library]
        reached = block_of(
            text.layout,
            reads.contig,
            np.where(right, start, end - reach),
            np.where(right, start + reach, end),
        )
        mapped = ~reads.has(Flag.UNMAPPED)
        folded = pairs.both_mapped[rows] & (right == pairs.mate_faces_right[rows])
        columns.append(
            [
                reads.name_keys().view(np.int64),
                library,
                right,
                mapped,
                reads.mapq * mapped,
                pairs.concordant[rows],
                folded,
                own_block,
                reached,
                reads.has(Flag.SECOND),
            ]
        )
        sequences.append(_sequences(reads, text))
    table = np.hstack([np.array(window, np.int64) for window in columns])
    keys, library, right, mapped, mapq, concordant, folded, own_block, reached, second = table
    mates = mate_rows(keys.view(np.uint64))
    paired, rank = mates >= 0, second * len(keys) + np.arange(len(keys))
    leads = np.where(paired, rank < rank[mates], ~concordant.astype(bool))
    leads = np.flatnonzero(leads & (np.maximum(mapq, paired * mapq[mates]) >= min_mapq))
    leads = leads[np.argsort(keys[leads], kind="stable")][:MAX_FRAGMENTS]
    mates = mates[leads]
    has_mate = (mates >= 0) & (mapped[mates] > 0)
    whole = np.where(own_block[leads] == own_block[mates], own_block[leads], NO_BLOCK)
    home = np.where(mapped[leads], np.where(has_mate, whole, reached[leads]), reached[mates])
    left_facing = np.where(right[leads], mates, leads)
    counted = has_mate & (concordant[left_facing] > 0) & (mapq[left_facing] >= min_mapq)
    wanted = ~(counted & settled[home])
    leads, mates, has_mate, home, counted = (
        x[wanted] for x in (leads, mates, has_mate, home, counted)
    )
    used = np.concatenate([leads, mates[mates >= 0]])
    mate_numbers = np.where(mates >= 0, len(leads) + np.cumsum(mates >= 0) - 1, -1)
    return Fragments(
        _joined(sequences, used),
        right[used] > 0,
        np.stack([np.arange(len(leads)), mate_numbers, library[leads]], axis=1),
        keys[leads].view(np.uint64),
        home,
        counted,
        folded[leads] > 0,
        np.maximum(mapq[leads], has_mate * mapq[mates]),
    )


def _settled_blocks(text: LocusText, reach: int) -> list[bool]:
    """Where a concordant fragment can lie nowhere else, so that realigning it would only count it.

    That holds unless it could step round a short block, or a repeat gives its reads other places.
    """
    repetitive = text.has_repeats or any(
        j.homology > MAX_PLAIN_HOMOLOGY or not j.precise for j in text.layout.junctions
    )
    return [block.length > reach and not repetitive for block in text.layout.blocks]


def _sequences(reads: Reads, text: LocusText) -> Sequences:
    """A record without sequence is taken to match the reference where it is aligned."""
    sequences = reads.sequences()
    blank = np.flatnonzero((reads.length == 0) & (reads.gap == 0) & (reads.end > reads.start))
    if not len(blank):
        return sequences
    lengths = (reads.clip_left + reads.end - reads.start + reads.clip_right).clip(
        max=MAX_READ_LENGTH
    )
    bases, qualities, _ = _widened(sequences, int(lengths[blank].max()))
    for row in blank.tolist():
        first, start = int(reads.clip_left[row]), text.offset(reads.contig, int(reads.start[row]))
        aligned = text.codes[start : start + reads.end[row] - reads.start[row]][
            : max(lengths[row] - first, 0)
        ]
        bases[row, first : first + len(aligned)] = aligned
        qualities[row], sequences.lengths[row] = ASSUMED_QUALITY, lengths[row]
    return Sequences(bases, qualities, sequences.lengths)


def _widened(sequences: Sequences, width: int) -> Sequences:
    bases, qualities, lengths = sequences
    if width <= bases.shape[1]:
        return sequences
    padding = (0, 0), (0, width - bases.shape[1])
    return Sequences(
        np.pad(bases, padding, constant_values=UNKNOWN), np.pad(qualities, padding), lengths
    )


def _joined(parts: Sequence[Sequences], rows: Ints) -> Sequences:
    width = max(part.bases.shape[1] for part in parts)
    fields = zip(*(_widened(part, width) for part in parts), strict=True)
    return Sequences(*(np.concatenate(field).take(rows, axis=0) for field in fields))
