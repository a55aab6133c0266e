"""Gives a length to the insertions that only pairs span."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arcsv.evidence.observed_length import SpanningModel, estimate_length
from arcsv.genome.junction import Junction
from arcsv.genome.region import Region
from arcsv.reads.library import SampleModel
from arcsv.reads.pairs import Pairs

UNSEEN_OVERLAP = 30  # the assembler joins no reads that overlap by less


def size_insertion(
    junction: Junction,
    repeat: Region | None,
    windows: Sequence[Pairs],
    model: SampleModel,
    min_mapq: int,
) -> Junction:
    inserted, span = junction.inserted, junction.span
    if not inserted.open_ended or junction.kind != "INS" or not junction.precise:
        return junction
    stretch = Region(span.contig, span.start, span.end + junction.homology)
    # Reads within a repeat may be aligned to any copy, so pairs must span it all if they can.
    if repeat and repeat.length < max(
        library.median - library.read_length for library in model.libraries
    ):
        stretch = Region(
            span.contig, min(stretch.start, repeat.start), max(stretch.end, repeat.end)
        )
    observations = []
    for number, library in enumerate(model.libraries):
        spanning = SpanningModel(library, stretch.length)
        sizes = [
            pairs.size[
                pairs.inward
                & ~pairs.faces_right
                & (pairs.library == number)
                & (pairs.reads.mapq >= min_mapq)
                & (pairs.reads.mate_start <= stretch.start - spanning.anchor)
                & (pairs.reads.end + pairs.reads.clip_right >= stretch.end + spanning.anchor)
            ]
            for pairs in windows
        ]
        observations.append((spanning, np.concatenate(sizes)))
    # Flanks that overlapped would have been joined, unless they run through a repeat.
    flanks = len(inserted.head), len(inserted.tail)
    shortest = (
        max(*flanks, inserted.gap, 0 if repeat else sum(flanks) - UNSEEN_OVERLAP) - junction.jump
    )
    estimate = estimate_length(observations, shortest, max(shortest + 1, model.reach))
    length = estimate.length + junction.jump
    excess = max(len(inserted.head) + len(inserted.tail) + 1 - length, 0) * (
        not estimate.open_ended
    )
    head = inserted.head[: max(len(inserted.head) - excess // 2, 0)]
    tail = inserted.tail[excess - len(inserted.head) + len(head) :]
    gap = max(length - len(head) - len(tail), 0 if estimate.open_ended else 1)
    return replace(
        junction,
        inserted=replace(inserted, head=head, gap=gap, tail=tail, open_ended=estimate.open_ended),
    )
