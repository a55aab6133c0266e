"""The reads of a locus, joined into fragments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np
from numpy.typing import NDArray

from arcsv.genome.region import Region, merge_regions
from arcsv.genome.scales import NEARBY
from arcsv.model._windows import join_mates, near_reads
from arcsv.model.layout import Layout
from arcsv.model.local_reference import LocalReference
from arcsv.reads._scanner import STAND_IN_QUALITY
from arcsv.reads.arrays import Ints, Mask
from arcsv.reads.columns import MAX_READ_LENGTH, Reads, Sequences
from arcsv.reads.library import SampleModel
from arcsv.reads.pairs import Pairs
from arcsv.signals.site_reads import SiteReads

MAX_FRAGMENTS = 20_000  # more are subsampled by name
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
        return self.sequences.lengths.take(self.table[:, :2])


def gather_fragments(
    windows: Sequence[Pairs],
    reference: LocalReference,
    model: SampleModel,
    min_mapq: int,
    sites: Sequence[SiteReads] = (),
) -> Fragments:
    """Those near a breakpoint that have a well placed read, and may lie in more than one way."""
    doubtful, layout = _doubtful_places(reference), reference.layout
    near = [_near_reads(pairs, layout, doubtful, model) for pairs in windows]
    reads = [pairs.reads[rows[:, 0]] for pairs, rows in zip(windows, near, strict=True)]
    keys = np.concatenate([window.name_keys() for window in reads])
    long = np.array([block.length > model.longest_fragment for block in layout.blocks])
    order, blocks = keys.argsort(kind="stable"), (long, layout.in_site)
    rows, faces_right, table, numbers, masks = join_mates(
        np.concatenate(near), keys, order, *blocks, min_mapq, MAX_FRAGMENTS
    )
    fragments = Fragments(
        sequences=_sequences_at(rows, reads, reference),
        faces_right=faces_right,
        table=table,
        keys=keys[numbers[0]],
        home=numbers[1],
        mapq=numbers[2],
        counted=masks[0],
        folded=masks[1],
        apart=masks[2],
    )
    return reduce(_with_distant_mates, sites, fragments)


def _with_distant_mates(fragments: Fragments, site: SiteReads) -> Fragments:
    """The reads that were fetched for a site join their lone mates."""
    if not len(reads := site.fragments.fetched.nonzero()[0]):
        return fragments
    table, lone = fragments.table.copy(), fragments.table[:, 1] < 0
    rows, numbers = (
        (fragments.keys[:, None] == site.fragments.keys[reads // 2]) & lone[:, None]
    ).nonzero()
    table[rows, 1] = len(fragments.faces_right) + numbers
    sequences = Sequences.joined([fragments.sequences, site.fragments.sequences.take(reads)])
    faces_right = np.append(fragments.faces_right, reads % 2 == 0)
    return replace(fragments, sequences=sequences, faces_right=faces_right, table=table)


def _near_reads(pairs: Pairs, layout: Layout, doubtful: list[Region], model: SampleModel) -> Ints:
    reads, length = pairs.reads, model.libraries[0].read_length
    near = [region for region in layout.near if region.contig == reads.contig]
    return near_reads(
        reads.table,
        pairs.numbers,
        pairs.masks,
        reads.contig_id,
        [
            reads.starting_in(region.start, max(region.end - length, region.start))
            for region in near
        ],
        [place for place in doubtful if place.contig == reads.contig],
        [int(library.median + 2 * library.sd) for library in model.libraries],
        NEARBY,
        *layout.limits[reads.contig],
    )


def _doubtful_places(reference: LocalReference) -> list[Region]:
    """Where a repeat, or the doubt about a junction's place, may give a read other places."""
    places = list(reference.layout.sites)
    for junction in reference.layout.junctions:
        if junction.homology > MAX_PLAIN_HOMOLOGY or not junction.precise:
            places += [end.interval.padded(junction.homology) for end in junction.ends]
    return merge_regions(places)


def _sequences_at(rows: Ints, windows: Sequence[Reads], reference: LocalReference) -> Sequences:
    if len(windows) == 1:  # most of its reads need then not be decoded
        return _sequences(windows[0][rows], reference)
    return Sequences.joined([_sequences(reads, reference) for reads in windows]).take(rows)


def _sequences(reads: Reads, reference: LocalReference) -> Sequences:
    """A record without sequence is taken to match the reference where it is aligned."""
    sequences = reads.sequences()
    if np.count_nonzero(sequences.lengths) == len(reads):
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
        qualities[row], lengths[row] = STAND_IN_QUALITY, implied[row]
    return Sequences(bases, qualities, lengths)
