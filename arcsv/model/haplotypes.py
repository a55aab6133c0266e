"""Haplotypes as the likelihood sees them: walks through a locus, and the events on them."""

from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from arcsv.genome.events import amplicons_of, both_readings, events_of, without
from arcsv.genome.junction import Junction
from arcsv.genome.scales import BREAK, BREAKPOINT, EVENT_SEPARATION, NEIGHBOURHOOD
from arcsv.genome.variant import Variant, Walk
from arcsv.model.layout import Layout
from arcsv.signals.proposals import is_far


class Haplotype(NamedTuple):
    walks: tuple[Walk, ...]
    events: tuple[Variant, ...]

    @property
    def junctions(self) -> set[Junction]:
        """In their canonical readings."""
        return {junction.canonical() for walk in self.walks for junction in walk.junctions}


def haplotype_of(
    layout: Layout,
    walks: tuple[Walk, ...],
    in_repeats: Container[Junction] = (),
    min_size: int = 0,
    *,
    clonal: bool = False,
) -> Haplotype:
    """The walks, cut into events. Indels under `min_size` are too small to report.

    In a `clonal` sample, amplicons are common enough to lie beside another event by chance.
    """
    regions = layout.regions
    whole = Variant(regions, walks)
    nested = any(not j.colinear or j.jump < 0 for j in whole.junctions)
    alone = list(_bystanders(whole, in_repeats, min_size)) if nested else []
    rest = without(whole, alone) if alone else whole
    if amplicons := list(amplicons_of(rest)) if clonal and nested else []:
        rest = without(rest, both_readings(j for each in amplicons for j in each.junctions))
    events = events_of(rest, layout.contig_ends) + amplicons
    for junction in dict.fromkeys(j.canonical() for j in alone):
        region = next(region for region in regions if region.contig == junction.exit.contig)
        events.append(Variant.through(region, (junction,)))
    return Haplotype(walks, tuple(events))


def _bystanders(
    whole: Variant, in_repeats: Container[Junction], min_size: int
) -> Iterator[Junction]:
    """Indels that lie within a duplication or an inversion by chance, and are events of their own.

    Short ones and those of tandem repeats are so common that they need only keep clear of the other
    junctions. Within a large event, so are longer ones that lie well away from them.
    """
    large = any(map(is_far, whole.junctions))
    for walk in whole.walks:
        segments = walk.segments()
        for junction, before, after in zip(walk.junctions, segments, segments[1:], strict=False):
            if not junction.colinear or abs(junction.jump) > NEIGHBOURHOOD:
                continue
            common = abs(junction.jump) < EVENT_SEPARATION or junction.canonical() in in_repeats
            apart = large and min(before.length, after.length) >= BREAK - min(junction.jump, 0)
            clearance = BREAKPOINT if abs(junction.net_length) < min_size else EVENT_SEPARATION
            if (common or apart) and not _touches(junction, clearance, whole.junctions):
                yield junction


def _touches(indel: Junction, clearance: int, others: Sequence[Junction]) -> bool:
    around, itself = indel.span.padded(clearance), indel.canonical()
    return any(
        contig == around.contig
        and around.start - uncertainty <= position < around.end + uncertainty
        and other.canonical() != itself
        for other in others
        for contig, position, _, uncertainty in other.ends
    )
