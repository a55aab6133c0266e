"""The signal of reads that the aligner has laid over the wrong copies of a long repeat.

It can place a read of another allele there at the price of a few mismatches, a small gap or a short
clip, and so shows no break.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from arcsv.genome.region import Region
from arcsv.genome.scales import EVENT_SEPARATION
from arcsv.reads.arrays import Ints, encode
from arcsv.reads.columns import MAX_READ_LENGTH, Reads
from arcsv.reads.mismatches import MANY_MISMATCHES, count_mismatches
from arcsv.signals._crossovers import crossovers
from arcsv.signals.proposals import WELL_SUPPORTED
from arcsv.signals.repeat_lengths import RepeatLength
from arcsv.signals.repeats import EDGE, LONGEST_SITE, MIN_HIDING_REPEAT
from arcsv.signals.signal import Signal, Site, Tile


def _observe(tile: Tile) -> Iterator[RepeatLength]:
    """A repeat is assembled if several reads fit it badly, and solved if some cross over."""
    reads, region, misfits = tile.reads, tile.region, list[Ints]()
    margin = min(int(reads.length.max(initial=1)), MAX_READ_LENGTH)
    for repeat in tile.repeats if tile.settings.use_assembly else ():
        if repeat.length < MIN_HIDING_REPEAT or not repeat.overlaps(region):
            continue
        rows = reads.starting_in(repeat.start - margin + EDGE, repeat.end - EDGE)
        if len(inside := reads[rows]) < WELL_SUPPORTED:
            continue
        _, wrong = count_mismatches(inside, tile.sample.reference, with_clips=True)
        wrong *= inside.end > repeat.start
        chosen = np.flatnonzero(inside.ungapped & (wrong >= MANY_MISMATCHES))
        if len(chosen) >= WELL_SUPPORTED:
            misfits.append(rows.start + chosen)
            start, end = max(repeat.start, region.start), min(repeat.end, region.end)
            tile.sites.append(Site(Region(repeat.contig, start, end).padded(EVENT_SEPARATION)))
        if repeat.length < LONGEST_SITE and region.holds(repeat.contig, repeat.start):
            yield from _crossed_over(tile, repeat, inside, wrong.nonzero()[0], margin)
    if misfits:
        tile.breaks = tile.breaks.with_misfits(np.concatenate(misfits))


def _crossed_over(
    tile: Tile, repeat: Region, reads: Reads, rows: Ints, margin: int
) -> Iterator[RepeatLength]:
    """The change in length that most of these reads show, by going from one copy into another.

    Copies often differ in a single base, so a contig's alignment would take it for a SNP too.
    """
    text = tile.sample.reference.fetch(repeat.contig, repeat.start - margin, repeat.end + margin)
    changes = Counter(crossovers(*reads.sequences(rows), encode(text), tile.settings.min_size))
    for change, count in changes.most_common(1):
        if count >= tile.settings.min_junction_fragments:
            yield RepeatLength(repeat, change, None)


SIGNAL = Signal(_observe)
