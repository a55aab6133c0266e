"""Gives a length to the insertions that only pairs span."""

from collections.abc import Sequence

import numpy as np

from arcsv.genome.junction import Insertion, Junction
from arcsv.genome.region import Region
from arcsv.reads.arrays import Ints
from arcsv.reads.library import SampleModel
from arcsv.reads.pairs import Pairs
from arcsv.signals.assembly._assembler import SHORTEST_OVERLAP
from arcsv.signals.observed_length import SpanningModel, estimate_length


def size_insertion(
    junction: Junction,
    repeat: Region | None,
    windows: Sequence[Pairs],
    model: SampleModel,
    min_mapq: int,
) -> Junction:
    """Any other junction is returned as it is."""
    inserted = junction.inserted
    if not inserted.open_ended or junction.kind != "INS" or not junction.precise:
        return junction
    start, end = junction.span.start, junction.span.end + junction.homology
    # Reads within a repeat may be aligned to any copy, so pairs must span it all if they can.
    if repeat and repeat.length < max(lib.median - lib.read_length for lib in model.libraries):
        start, end = min(start, repeat.start), max(end, repeat.end)
    observations = []
    for number, library in enumerate(model.libraries):
        spanning = SpanningModel(library, end - start)
        covered = start - spanning.anchor, end + spanning.anchor
        sizes = [_sizes_over(pairs, number, *covered, min_mapq) for pairs in windows]
        observations.append((spanning, np.concatenate(sizes)))
    # Flanks that overlapped would have been joined, unless they run through a repeat.
    flanks = len(inserted.head), len(inserted.tail)
    shortest = max(*flanks, inserted.gap, 0 if repeat else sum(flanks) - SHORTEST_OVERLAP)
    least = shortest - junction.jump
    net, open_ended = estimate_length(observations, least, max(least + 1, model.longest_fragment))
    if open_ended:
        gap = max(net + junction.jump - sum(flanks), 0)
        return junction._replace(inserted=inserted._replace(gap=gap))
    return junction._replace(inserted=_of_length(inserted, net + junction.jump))


def _sizes_over(pairs: Pairs, library: int, start: int, end: int, min_mapq: int) -> Ints:
    reads = pairs.reads
    usable = (
        pairs.inward & ~pairs.faces_right & (pairs.library == library) & (reads.mapq >= min_mapq)
    )
    covers = (reads.mate_start <= start) & (reads.end + reads.clip_right >= end)
    return pairs.size.compress(usable & covers)


def _of_length(inserted: Insertion, length: int) -> Insertion:
    """Flanks that are too long for it lose their inner ends, so that a gap remains."""
    excess = max(len(inserted.head) + len(inserted.tail) + 1 - length, 0)
    from_head = min(excess // 2, len(inserted.head))
    head, tail = (
        inserted.head[: len(inserted.head) - from_head],
        inserted.tail[excess - from_head :],
    )
    gap = max(length - len(head) - len(tail), 1)
    return inserted._replace(head=head, gap=gap, tail=tail, open_ended=False)
