"""Fetches the reads from within an insertion that the aligner has placed on its relatives."""

import numpy as np

from arcsv.genome.region import Region, merge_regions
from arcsv.genome.scales import NEARBY
from arcsv.reads.columns import Flag, Reads
from arcsv.signals.signal import Tile


def anchors_facing(tile: Tile, place: Region) -> Reads:
    """The well placed reads that face a place and have distant mates.

    Those come first whose mates should lie just beyond what clipped reads spell.
    """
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


def mates_of(anchors: Reads, tile: Tile) -> list[Reads]:
    keys, sample = anchors.name_keys(), tile.sample
    starts = zip(anchors.mate_contig_id.tolist(), anchors.mate_start.tolist(), strict=True)
    places = (Region(sample.contigs[contig], start, start + 1) for contig, start in starts)
    mates = []
    for place in merge_regions(places, NEARBY):  # so much is cheaper to read through
        there = sample.distant_reads(place, tile.model.limits)
        is_mate = (there.name_keys()[:, None] == keys).any(axis=1) & ~there.has(Flag.SUPPLEMENTARY)
        mates.append(there[is_mate & (there.length > 0)])
    return [distant for distant in mates if len(distant)]
