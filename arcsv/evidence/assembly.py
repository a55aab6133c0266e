"""Assembles the clipped, gapped and unmapped reads of a site, with their plain neighbours."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from arcsv.evidence._assembler import Assembler
from arcsv.evidence.clips import Breaks
from arcsv.genome.region import Region
from arcsv.reads.arrays import Codes, Ints, Mask
from arcsv.reads.columns import Flag, Reads

# How far a contig follows plain reads: far enough to be anchored, or to get out of a repeat.
ANCHOR, REPEAT_ANCHOR = 120, 250
POOL_MARGIN = 2 * REPEAT_ANCHOR
MAX_CONTIGS = 12  # a site with more haplotypes than this is noise
CLEAR_OVERHANG = 12
MIN_OVERHANG = 4  # on both sides of a junction, for a read to count as crossing it


@dataclass(frozen=True)
class Contig:
    bases: Codes
    origin: int  # the reference position of its first base, going by the seed read
    keys: NDArray[np.uint64]  # of its reads
    starts: Ints
    ends: Ints
    unusual: Mask  # clipped, gapped or unmapped

    def crossing(
        self, start: int, end: int, homology: int = 0, in_repeat: bool = False
    ) -> frozenset[int]:
        """The fragments that speak for a junction that takes up this stretch, which may be empty.

        Some aligners run through a junction with mismatches, so a plain read counts if it clears it.
        """
        near = homology + REPEAT_ANCHOR if in_repeat else -MIN_OVERHANG
        clear = homology + CLEAR_OVERHANG
        touching = (self.starts < end + near) & (self.ends > start - near)
        clearing = (self.starts < start - clear) & (self.ends > end + clear)
        return frozenset(self.keys[touching & self.unusual | clearing].tolist())


def assemble(
    reads: Reads, breaks: Breaks, site: Region, reach: int, in_repeat: bool
) -> Iterator[Contig]:
    """A contig for each break in the site that no earlier contig accounts for."""
    seeds = breaks.within(site)
    seeds = seeds[np.flatnonzero((seeds.reads.length > 0) & ~seeds.reads.has(Flag.SUPPLEMENTARY))]
    if not len(seeds.position):
        return
    anchor = REPEAT_ANCHOR if in_repeat else ANCHOR
    pool = _pool(reads, site.padded(2 * anchor), site.padded(max(reach, POOL_MARGIN)))
    keys = pool.name_keys()
    # The order of equal starts depends on how the files were sorted, and must not matter.
    order = np.lexsort((pool.flag & int(Flag.SECOND), keys))
    pool, keys = pool[order], keys[order]
    nearby = breaks.within(site.padded(2 * POOL_MARGIN)).reads.offset
    unusual = pool.has(Flag.UNMAPPED) | np.isin(pool.offset, nearby, kind="sort")
    assembler = Assembler(*pool.sequences(), unusual.view(np.uint8))
    row_at = {offset: row for row, offset in enumerate(pool.offset.tolist())}
    places = list(zip(seeds.position.tolist(), seeds.side.tolist(), strict=True))
    agreeing = Counter(places)
    ranked = sorted(
        (-agreeing[place], -length, row_at[offset])
        for place, length, offset in zip(
            places, seeds.length.tolist(), seeds.reads.offset.tolist(), strict=True
        )
        if offset in row_at
    )
    placed = np.zeros(len(pool), bool)
    attempts = 0
    for _, _, seed in ranked:
        if placed[seed] or attempts == MAX_CONTIGS:
            continue
        attempts += 1
        bases, seed_start, rows, starts, ends = assembler.grow(seed, anchor)
        contained = (starts >= -MIN_OVERHANG) & (ends <= len(bases) + MIN_OVERHANG)
        placed[rows[contained]] = placed[seed] = True
        origin = int(pool.start[seed] - pool.clip_left[seed]) - seed_start
        if len(rows):
            yield Contig(bases, origin, keys[rows], starts, ends, unusual[rows])


def _pool(reads: Reads, close: Region, anchored: Region) -> Reads:
    """The reads close by, and unmapped ones as far away as a mate can anchor them."""
    reads = reads[reads.starting_in(anchored.start, anchored.end)]
    wanted = (reads.end > close.start) & (reads.start < close.end) | reads.has(Flag.UNMAPPED)
    return reads[wanted & ~reads.has(Flag.SUPPLEMENTARY) & (reads.length > 0)]
