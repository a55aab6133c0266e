"""Gathers the fragments that touch a site, with the mates that the aligner has put far away."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arcsv.genome.region import Region
from arcsv.genome.scales import EVENT_SEPARATION
from arcsv.reads.arrays import Ints, Mask
from arcsv.reads.columns import Reads, Sequences
from arcsv.reads.pairs import Pairs
from arcsv.signals._site_fragments import face_inwards, touching_fragments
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
    inner: Mask  # are aligned wholly within the site
    # Of the pairs with one read in the site and one in a flank, the share that the aligner has
    # split: by taking the first away, or by bringing it here from another place's flank.
    drawn: float
    strayed: float


def fragments_of(site: Region, tile: Tile) -> SiteFragments:
    """The tile must reach a fragment beyond the site on both sides."""
    around = site.padded(tile.model.longest_fragment)
    pairs = tile.pairs[tile.reads.starting_in(around.start, around.end)]
    names, places = pairs.reads.name_keys(), (site.start, site.end, ANCHOR, tile.settings.min_mapq)
    columns = pairs.reads.table, pairs.masks, names, names.argsort(kind="stable")
    rows, (better, spanning, inner), (whole, lost, strays) = touching_fragments(*columns, *places)
    keys = names.take(better)
    sequences, fetched = _sequences(site, tile, pairs, keys, rows.ravel())
    split = (max(n - MIN_MATES + 1, 0) for n in (int(np.count_nonzero(fetched)) + lost, strays))
    drawn, strayed = (count / (count + whole + 1) for count in split)
    library = pairs.library.take(better)
    return SiteFragments(sequences, fetched, keys, library, spanning, inner > 0, drawn, strayed)


def _sequences(
    site: Region, tile: Tile, pairs: Pairs, keys: NDArray[np.uint64], rows: Ints
) -> tuple[Sequences, Mask]:
    """Of two `rows` for each fragment, and which were fetched. A mate not found has no bases."""
    absent, fetched = (rows < 0).nonzero()[0], np.zeros(len(rows), bool)
    rows[absent] = rows[absent ^ 1]
    sequences, faces_right = pairs.reads.sequences(rows), pairs.faces_right.take(rows)
    sequences.lengths[absent] = 0
    for distant in _distant_mates(site, tile, lone := keys[absent // 2]):
        found, numbers = (lone[:, None] == distant.name_keys()).nonzero()
        mates, found = distant.sequences(numbers), absent[found]
        sequences = sequences.widened(mates.bases.shape[1])
        mates = mates.widened(sequences.bases.shape[1])
        sequences.bases[found], sequences.qualities[found], sequences.lengths[found] = mates
        faces_right[found], fetched[found] = (
            tile.pair_reader.read(distant).faces_right[numbers],
            True,
        )
    face_inwards(*sequences, faces_right)
    return sequences, fetched


def _distant_mates(site: Region, tile: Tile, lone: NDArray[np.uint64]) -> list[Reads]:
    """Those of the `lone` reads, if enough of them face the site."""
    if len(lone) < MIN_MATES:
        return []
    anchors = anchors_facing(tile, site)
    anchors = anchors[(anchors.name_keys()[:, None] == lone).any(axis=1)]
    return mates_of(anchors[: 2 * MAX_MATES], tile) if len(anchors) >= MIN_MATES else []
