"""Writes a rival genotype's haplotypes in the terms of the call that beat them."""

from collections.abc import Sequence

from arcsv.genome.blocks import blocks_of
from arcsv.genome.classes import class_of
from arcsv.genome.variant import Variant


def in_letters_of(shown: Variant, events: Sequence[Variant]) -> str:
    """A haplotype with these events, in the call's letters, or else by their positions."""
    events = sorted(events, key=lambda event: event.span)
    if shown.resolved:
        lettered = blocks_of(shown)
        if not events:
            return lettered.reference
        if shown.linear and events == [shown]:
            return lettered.rearrangement
        if haplotype := _between_the_flanks(shown, events):
            blocks = blocks_of(haplotype, cuts=tuple(shown.ends))
            if blocks.count == lettered.count:
                return blocks.rearrangement
    return "+".join(f"{class_of(e)}@{e.span.start}-{e.span.end}" for e in events) or "reference"


def _between_the_flanks(shown: Variant, events: Sequence[Variant]) -> Variant | None:
    """The events as one variant of the call's regions, if they lie on its contigs."""
    contigs = {region.contig for region in shown.regions}
    if any({region.contig for region in event.regions} != contigs for event in events):
        return None
    if shown.linear and all(event.linear for event in events):
        return Variant.through(shown.region, tuple(j for event in events for j in event.junctions))
    return events[0].within(shown.regions) if len(events) == 1 else None
