"""Fetches the reads from within an insertion that the aligner has placed on its relatives."""

from collections.abc import Iterator

import numpy as np

from arcsv.genome.region import Region, merge_regions
from arcsv.genome.scales import NEARBY
from arcsv.reads.columns import Flag, Reads
from arcsv.signals.signal import Tile

MIN_MATES = 4  # fewer are chimeras, and would close no gap
# Each is a seek in the file. The first few cover an Alu between its flanks, and the rest all that
# fragments reach at 30x.
FIRST_MATES, MAX_MATES = 10, 40
SAME_SEEK = 2000  # bases between two mates that are cheaper to read through


def distant_mates(tile: Tile, place: Region) -> Iterator[list[Reads]]:
    """The mates of the well placed reads that face a place: first a few, and then all."""
    anchors = _anchors(tile, place)
    mates: list[Reads] = []
    for rows in slice(FIRST_MATES), slice(FIRST_MATES, MAX_MATES):
        if len(anchors[rows]) >= MIN_MATES:
            mates = [*mates, *_mates_of(anchors[np.arange(len(anchors))[rows]], tile)]
            yield mates


def _anchors(tile: Tile, place: Region) -> Reads:
    """Those come first whose mates should lie just beyond what clipped reads spell."""
    library, around = tile.model.libraries[0], place.padded(tile.model.longest_fragment)
    pairs = tile.pairs[tile.reads.starting_in(around.start, around.end)]
    reads = pairs.reads
    before = np.where(pairs.faces_right, place.end - reads.start, reads.end - place.start)
    apart = reads.mate_contig_id != reads.contig_id
    apart |= abs(reads.mate_start - reads.start) > NEARBY
    wanted = pairs.both_mapped & apart & (before > 0) & (reads.mapq >= tile.settings.min_mapq)
    off_target = np.abs(library.median - before[wanted] - 3 * library.read_length // 2)
    anchors = reads[wanted]
    return anchors[np.lexsort((anchors.name_keys(), off_target))]


def _mates_of(anchors: Reads, tile: Tile) -> Iterator[Reads]:
    keys, sample = anchors.name_keys(), tile.sample
    starts = zip(anchors.mate_contig_id.tolist(), anchors.mate_start.tolist(), strict=True)
    places = (Region(sample.contigs[contig], start, start + 1) for contig, start in starts)
    for place in merge_regions(places, SAME_SEEK):
        there = sample.glimpse(place, tile.model.limits)
        is_mate = (there.name_keys()[:, None] == keys).any(axis=1) & ~there.has(Flag.SUPPLEMENTARY)
        if len(mates := there[is_mate & (there.length > 0)]):
            yield mates
