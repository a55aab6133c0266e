"""The reads of a locus, joined into fragments."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arcsv.genome.region import merge_regions
from arcsv.genome.scales import NEARBY
from arcsv.inference.layout import NO_BLOCK
from arcsv.inference.local_reference import LocalReference
from arcsv.reads._pairs import mate_rows
from arcsv.reads.arrays import Ints, Mask
from arcsv.reads.columns import MAX_READ_LENGTH, Flag, Reads, Sequences
from arcsv.reads.library import SampleModel
from arcsv.reads.pairs import Pairs

MAX_FRAGMENTS = 20_000  # more are subsampled by name
ASSUMED_QUALITY = 30  # of the bases that stand in for a missing sequence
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
    apart: Mask  # both reads are here, and are aligned far from each other

    def __len__(self) -> int:
        return len(self.table)

    @property
    def library(self) -> Ints:
        return self.table[:, 2]

    @cached_property
    def read_lengths(self) -> Ints:
        """Two for each fragment."""
        return self.sequences.lengths[self.table[:, :2]]


class _Records(NamedTuple):
    """A value for each primary record near a breakpoint."""

    keys: NDArray[np.uint64]
    second: Mask
    library: Ints
    faces_right: Mask
    mapped: Mask
    mapq: Ints
    concordant: Mask
    folded: Mask
    apart: Mask
    ambiguous: Mask
    block: Ints  # that holds the read
    reached_block: Ints  # that holds a usual fragment of it


def gather_fragments(
    windows: Sequence[Pairs], reference: LocalReference, model: SampleModel, min_mapq: int
) -> Fragments:
    """Fragments with a well-placed read, unless the mate plainly lies outside the windows."""
    parts = [_near_records(pairs, reference, model) for pairs in windows]
    records = parts[0][1]
    if len(parts) > 1:
        records = _Records(*map(np.concatenate, zip(*(own for _, own in parts), strict=True)))
    reads, mates = _paired_rows(records, min_mapq)

    has_mate = (mates >= 0) & records.mapped[mates]
    shared_block = np.where(
        records.block[reads] == records.block[mates], records.block[reads], NO_BLOCK
    )
    anchor = np.where(records.mapped[reads], reads, mates)
    home = np.where(has_mate & records.mapped[reads], shared_block, records.reached_block[anchor])
    left_facing = np.where(records.faces_right[reads], mates, reads)
    counted = has_mate & records.concordant[left_facing] & (records.mapq[left_facing] >= min_mapq)
    mapq = np.maximum(records.mapq[reads], has_mate * records.mapq[mates])

    long = np.array([block.length > model.longest_fragment for block in reference.layout.blocks])
    # A plain fragment in a long block can lie nowhere else, so realigning it would only count it.
    settled = counted & (home != NO_BLOCK) & long[home]
    wanted = ~settled | records.ambiguous[reads] | records.ambiguous[mates]
    reads, mates = reads[wanted], mates[wanted]
    rows = np.concatenate([reads, mates[mates >= 0]])
    mate_numbers = np.where(mates >= 0, len(reads) + np.cumsum(mates >= 0) - 1, -1)
    return Fragments(
        sequences=_sequences_at(rows, [near for near, _ in parts], reference),
        faces_right=records.faces_right[rows],
        table=np.array([np.arange(len(reads)), mate_numbers, records.library[reads]]).T.copy(),
        keys=records.keys[reads],
        home=home[wanted],
        counted=counted[wanted],
        folded=records.folded[reads],
        mapq=mapq[wanted],
        apart=records.apart[reads] & has_mate[wanted],
    )


def _near_records(
    pairs: Pairs, reference: LocalReference, model: SampleModel
) -> tuple[Reads, _Records]:
    layout = reference.layout
    reads, near = pairs.reads, np.zeros(len(pairs.reads), bool)
    for region in layout.near:
        if region.contig == reads.contig:
            last_start = region.end - model.libraries[0].read_length
            near[reads.starting_in(region.start, last_start)] = True
    rows = np.flatnonzero(near & ~reads.has(Flag.SUPPLEMENTARY))
    reads, right, library = reads[rows], pairs.faces_right[rows], pairs.library[rows]
    start, end = reads.start - reads.clip_left, reads.end + reads.clip_right
    usual = np.array([own.median + 2 * own.sd for own in model.libraries], int)[library]
    reached = np.where(right, start, end - usual)
    mapped = ~reads.has(Flag.UNMAPPED)
    return reads, _Records(
        keys=reads.name_keys(),
        second=reads.has(Flag.SECOND),
        library=library,
        faces_right=right,
        mapped=mapped,
        mapq=reads.mapq * mapped,
        concordant=pairs.concordant[rows],
        folded=pairs.both_mapped[rows] & (right == pairs.mate_faces_right[rows]),
        apart=pairs.both_mapped[rows]
        & (
            (reads.mate_contig_id != reads.contig_id)
            | (np.abs(reads.mate_start - reads.start) > NEARBY)
        ),
        ambiguous=_ambiguous(reference, reads.contig, start, end),
        block=layout.block_of(reads.contig, start, end),
        reached_block=layout.block_of(reads.contig, reached, reached + usual),
    )


def _paired_rows(records: _Records, min_mapq: int) -> tuple[Ints, Ints]:
    """A record of each usable fragment, in the order of their names, and its mate or -1."""
    mates = mate_rows(records.keys)
    paired, rank = mates >= 0, records.second * len(mates) + np.arange(len(mates))
    leading = np.where(paired, rank < rank[mates], ~records.concordant)
    well_placed = np.maximum(records.mapq, paired * records.mapq[mates]) >= min_mapq
    # Within a tandem repeat, the aligner's doubt is only about the copy.
    in_repeat = paired & records.concordant & records.ambiguous & records.ambiguous[mates]
    rows = np.flatnonzero(leading & (well_placed | in_repeat))
    rows = rows[np.argsort(records.keys[rows], kind="stable")][:MAX_FRAGMENTS]
    return rows, mates[rows]


def _ambiguous(reference: LocalReference, contig: str, starts: Ints, ends: Ints) -> Mask:
    """The reads to which a repeat, or the doubt about a junction's place, may give other places."""
    places = list(reference.repeat_alleles.values())
    for junction in reference.layout.junctions:
        if junction.homology > MAX_PLAIN_HOMOLOGY or not junction.precise:
            places += [end.interval.padded(junction.homology) for end in junction.ends]
    touching = np.zeros(len(starts), bool)
    for place in merge_regions(place for place in places if place.contig == contig):
        touching |= (starts < place.end) & (ends > place.start)
    return touching


def _sequences_at(rows: Ints, windows: Sequence[Reads], reference: LocalReference) -> Sequences:
    if len(windows) == 1:  # most of its reads need then not be decoded
        return _sequences(windows[0][rows], reference)
    return Sequences.joined([_sequences(reads, reference) for reads in windows]).take(rows)


def _sequences(reads: Reads, reference: LocalReference) -> Sequences:
    """A record without sequence is taken to match the reference where it is aligned."""
    sequences = reads.sequences()
    if sequences.lengths.all():
        return sequences
    spans = reads.end - reads.start
    blank = np.flatnonzero((reads.length == 0) & (reads.gap == 0) & (spans > 0))
    if not len(blank):
        return sequences
    implied = np.minimum(reads.clip_left + spans + reads.clip_right, MAX_READ_LENGTH)
    bases, qualities, lengths = sequences.widened(int(implied[blank].max()))
    for row in blank.tolist():
        first = int(reads.clip_left[row])
        aligned = reference.codes[reference.offset(reads.contig, int(reads.start[row])) :][
            : spans[row]
        ]
        aligned = aligned[: max(implied[row] - first, 0)]
        bases[row, first : first + len(aligned)] = aligned
        qualities[row], lengths[row] = ASSUMED_QUALITY, implied[row]
    return Sequences(bases, qualities, lengths)
