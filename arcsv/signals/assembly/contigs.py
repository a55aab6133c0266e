"""Assembles the clipped, gapped and unmapped reads of a site, with their plain neighbours."""

from collections.abc import Iterator, Sequence
from itertools import filterfalse, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arcsv.genome.region import Region
from arcsv.reads.arrays import Codes, Ints, Mask
from arcsv.reads.columns import Reads, Sequences
from arcsv.signals.assembly._assembler import Assembler
from arcsv.signals.assembly._pool import (
    fragments_over,
    fragments_within,
    in_order_of_names,
    pooled_rows,
    ranked_seeds,
)
from arcsv.signals.breaks import Breaks

# How far a contig follows plain reads: far enough to be anchored, or to get out of a repeat.
ANCHOR = 120
REPEAT_ANCHOR = 2 * ANCHOR
POOL_MARGIN = 2 * REPEAT_ANCHOR
MAX_CONTIGS = 12  # a site with more haplotypes than this is noise
CLEAR_OVERHANG = 12
MIN_OVERHANG = 4  # on both sides of a junction, for a read to count as crossing it


class Contig(NamedTuple):
    bases: Codes
    origin: int  # the reference position of its first base, going by the seed read
    placed: Ints  # for each of its reads: its number in the site's pool, its start and its end
    keys: NDArray[np.uint64]  # of the pool
    unusual: Mask  # of the pool: clipped, gapped or unmapped

    def unusual_fragments(self) -> frozenset[int]:
        """Of the reads that it holds. One that hangs over an end may have its break beyond."""
        held = -MIN_OVERHANG, len(self.bases) + MIN_OVERHANG
        return fragments_within(self.placed, self.keys, self.unusual, *held)

    def crossing(
        self, start: int, end: int, homology: int = 0, in_repeat: bool = False
    ) -> frozenset[int]:
        """The fragments that speak for a junction that takes up this stretch, which may be empty.

        Some aligners run through a junction with mismatches, so a plain read that clears it counts.
        """
        near = homology + REPEAT_ANCHOR if in_repeat else -MIN_OVERHANG
        clear = homology + CLEAR_OVERHANG
        return fragments_over(self.placed, self.keys, self.unusual, start, end, near, clear)


def assemble(
    breaks: Breaks,
    site: Region,
    longest_fragment: int,
    in_repeat: bool,
    mates: Sequence[Reads] = (),
) -> Iterator[Contig]:
    """A contig for each break in the site that no earlier contig accounts for.

    `mates` are further reads that belong here, though they are aligned elsewhere.
    """
    reads, anchor = breaks.source, REPEAT_ANCHOR if in_repeat else ANCHOR
    rows, keys = _pool(reads, site, 2 * anchor, max(longest_fragment, POOL_MARGIN))
    inside = breaks.within(site)
    if not (seeds := ranked_seeds(rows, inside.row, inside.position, inside.side, inside.length)):
        return
    unusual, sequences = breaks.unusual[rows], reads.sequences(rows)
    if mates:
        keys = np.concatenate([keys, *(mate.name_keys() for mate in mates)])
        unusual = np.concatenate([unusual, np.ones(len(keys) - len(rows), bool)])
        sequences = Sequences.joined([sequences, *(mate.sequences() for mate in mates)])
    assembler = Assembler(*sequences, unusual)
    for seed in islice(filterfalse(assembler.is_spelled, seeds), MAX_CONTIGS):
        bases, seed_start, placed = assembler.grow(seed, anchor)
        origin = reads.start.item(rows[seed]) - reads.clip_left.item(rows[seed]) - seed_start
        if len(placed):
            yield Contig(bases, origin, placed, keys, unusual)


def _pool(reads: Reads, site: Region, close: int, far: int) -> tuple[Ints, NDArray[np.uint64]]:
    """The rows and names of the reads close by, and of unmapped ones that a mate anchors."""
    window = reads.starting_in(site.start - far, site.end + far)
    rows = pooled_rows(reads.table, window.start, window.stop, site.start - close, site.end + close)
    return in_order_of_names(reads.table, rows, reads.name_keys(rows))
