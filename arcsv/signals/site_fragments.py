"""Gathers the fragments that touch a site, with the mates that the aligner has put far away."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arcsv.genome.region import Region
from arcsv.genome.scales import EVENT_SEPARATION
from arcsv.reads._pairs import mate_rows
from arcsv.reads.arrays import UNKNOWN, Ints, Mask
from arcsv.reads.columns import Flag, Reads, Sequences
from arcsv.reads.pairs import Pairs
from arcsv.signals.assembly.bridging import MAX_MATES, MIN_MATES
from arcsv.signals.assembly.mates import anchors_facing, mates_of
from arcsv.signals.signal import Tile

MARGIN = EVENT_SEPARATION  # of unique sequence around a repeat, which belongs to its site
ANCHOR = MARGIN // 2  # bases beyond the repeat that hold a read in its place


class SiteFragments(NamedTuple):
    # Two reads for each fragment, facing right and then left, all along the reference's strand.
    sequences: Sequences
    fetched: Mask  # the reads that are aligned far away
    keys: NDArray[np.uint64]  # in ascending order
    library: Ints
    spanning: Ints  # the size on the reference of each that reaches both flanks, or else 0
    inner: int  # are aligned wholly within the site
    # Of the pairs with one read in the site and one in a flank, the share that the aligner has
    # split: by taking the first away, or by bringing it here from another place's flank.
    drawn: float
    strayed: float


def fragments_of(site: Region, tile: Tile) -> SiteFragments:
    """The tile must reach a fragment beyond the site on both sides."""
    around = site.padded(tile.model.longest_fragment)
    pairs = tile.pairs[tile.reads.starting_in(around.start, around.end)]
    reads, (keys, read, mate) = pairs.reads, _mated(pairs)
    inside = (reads.start >= site.start + ANCHOR) & (reads.end <= site.end - ANCHOR)
    start = np.minimum(reads.start[read], reads.start[mate])
    end = np.maximum(reads.end[read], reads.end[mate])
    paired, right, odd = read != mate, pairs.faces_right[read], ~pairs.concordant[read]
    inner, stray = paired & inside[read] & inside[mate], ~paired & inside[read]
    touches = ((end > site.start) | odd & right) & ((start < site.end) | odd & ~right)
    placed = reads.mapq[read] >= tile.settings.min_mapq
    spans = paired & pairs.inward[read] & (start < site.start + ANCHOR) & (end > site.end - ANCHOR)

    kept = inner | (touches & placed & ~stray)
    sequences, fetched = _sequences(site, tile, pairs, keys[kept], read[kept], mate[kept])
    # A mate that is aligned by only a few bases was put here for its anchor's sake.
    unmapped = reads.has(Flag.UNMAPPED) | (inside & (reads.end - reads.start < 2 * ANCHOR))
    unmapped = kept & paired & unmapped[mate]
    whole = int((kept & ~unmapped & (inside[read] != inside[mate])).sum()) + 1
    split = (max(int(n) - MIN_MATES + 1, 0) for n in (fetched.sum() + unmapped.sum(), stray.sum()))
    drawn, strayed = (count / (count + whole) for count in split)
    library, spanning = pairs.library[read[kept]], ((end - start) * spans)[kept]
    return SiteFragments(
        sequences, fetched, keys[kept], library, spanning, int(inner.sum()), drawn, strayed
    )


def _mated(pairs: Pairs) -> tuple[NDArray[np.uint64], Ints, Ints]:
    """Each fragment's name, its better placed read, and the other one or else the same again."""
    reads = pairs.reads
    rows = np.flatnonzero(~reads.has(Flag.SUPPLEMENTARY) & (reads.length > 0))
    keys = reads.name_keys(rows)
    mapq = np.where(reads.has(Flag.UNMAPPED), -1, reads.mapq)[rows]
    numbers, mates = np.arange(len(rows)), mate_rows(keys)
    mates = np.where(mates < 0, numbers, mates)
    rank = (2 * mapq + ~reads.has(Flag.SECOND)[rows]) * len(rows) - numbers
    better = (rank >= rank[mates]).nonzero()[0]
    better = better[keys[better].argsort()]
    return keys[better], rows[better], rows[mates[better]]


def _sequences(
    site: Region, tile: Tile, pairs: Pairs, keys: NDArray[np.uint64], read: Ints, mate: Ints
) -> tuple[Sequences, Mask]:
    """The better placed read says how its mate lies. A mate that is not found has no bases."""
    count, right = len(read), pairs.faces_right
    parts, faces_right = [pairs.reads.sequences(np.append(read, mate))], [right[read], right[mate]]
    mates, present = count + np.arange(count), read != mate
    for distant in _distant_mates(site, tile, keys[~present]):
        fragments, numbers = ((keys[:, None] == distant.name_keys()) & ~present[:, None]).nonzero()
        mates[fragments], present[fragments] = sum(map(len, faces_right)) + numbers, True
        parts.append(distant.sequences())
        faces_right.append(tile.pair_reader.read(distant).faces_right)
    both = np.arange(count), mates
    rows = np.where(right[read], both, both[::-1]).T.ravel()
    sequences = Sequences.joined(parts).take(rows)
    sequences.lengths[(rows >= count) & ~present.repeat(2)] = 0
    _flip(sequences, np.concatenate(faces_right)[rows] != np.tile([True, False], count))
    return sequences, rows >= 2 * count


def _distant_mates(site: Region, tile: Tile, lone: NDArray[np.uint64]) -> list[Reads]:
    """Those of the `lone` reads, if enough of them face the site."""
    if len(lone) < MIN_MATES:
        return []
    anchors = anchors_facing(tile, site)
    anchors = anchors[(anchors.name_keys()[:, None] == lone).any(axis=1)]
    return mates_of(anchors[: 2 * MAX_MATES], tile) if len(anchors) >= MIN_MATES else []


def _flip(sequences: Sequences, flipped: Mask) -> None:
    """Puts the reverse complement in place of some reads."""
    for row in np.flatnonzero(flipped & (sequences.lengths > 0)).tolist():
        length = sequences.lengths[row]
        bases = sequences.bases[row, :length][::-1]
        sequences.bases[row, :length] = np.where(bases < UNKNOWN, UNKNOWN - 1 - bases, bases)
        sequences.qualities[row, :length] = sequences.qualities[row, :length][::-1]
