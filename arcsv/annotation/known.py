"""Looks calls up in a population's VCF, such as gnomAD-SV, which may have millions of records."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from arcsv.annotation.contigs import ContigNames
from arcsv.annotation.frequencies import Frequencies, frequencies_of
from arcsv.annotation.terms import joined_fields
from arcsv.annotation.vcf_events import Event, events_in, site_record
from arcsv.annotation.vcf_search import CELL, VcfSearch
from arcsv.formats.loci.breakends import is_breakend
from arcsv.formats.vcf.records import Record
from arcsv.genome.call import Call, KnownVariant
from arcsv.genome.junction import Junction
from arcsv.genome.matching.tolerances import SAME_IN_POPULATION
from arcsv.genome.matching.variants import distance, neighbourhood, reciprocal_overlap
from arcsv.genome.region import Region, grid_cells
from arcsv.genome.scales import FLANK
from arcsv.genome.variant import Variant
from arcsv.wording import counted

Key = tuple[Junction, ...]  # a variant's junctions, which are the same in a table and in a VCF


class Match(NamedTuple):
    catalogue: str
    id: str
    frequencies: Frequencies
    overlap: float | None  # None if it is the same variant
    failed: bool  # the record has failed its filters

    @property
    def rank(self) -> tuple[bool, float]:
        """A closer but rarer record must not let a common variant pass for rare."""
        return self.failed, -(self.frequencies.highest or 0)

    def __str__(self) -> str:
        how = "same" if self.overlap is None else f"overlap:{self.overlap:.2f}"
        _, highest, population = self.frequencies
        return joined_fields(
            self.catalogue, self.id, f"{highest:g}" if highest else "", population, how
        )


def with_matches(call: Call, matches: Sequence[Match]) -> Call:
    """`matches` has the best one of each catalogue. A variant that none has is at frequency 0."""
    ranked = sorted(matches, key=lambda match: match.rank)
    best = ranked[0] if ranked else None
    return replace(
        call,
        known=best and KnownVariant(best.id, best.frequencies.overall),
        max_frequency=(best and best.frequencies.highest) or 0.0,
        known_matches=tuple(map(str, ranked)),
    )


def known_variants(
    path: Path, catalogue: str, calls: Iterable[Call], contigs: ContigNames
) -> dict[Key, Match]:
    """The best match of each call that has one. Only records near a call are parsed, or kept."""
    search, grid = VcfSearch(path, contigs), defaultdict[Region, list[Call]](list)
    for call in {call.variant.junctions: call for call in calls}.values():
        for cell in grid_cells(_reach(call), CELL):
            grid[cell].append(call)

    def named(contig: str) -> str:
        return search.our_name(contig) or contig

    best: dict[Key, tuple[tuple[object, ...], Match]] = {}
    for event in _events(search, grid):
        theirs, record = _renamed(event.locus, named), event.speaker
        start = record.position // CELL * CELL
        for call in grid.get(Region(named(record.contig), start, start + CELL), ()):
            apart = distance(call, theirs)
            overlap = reciprocal_overlap(call.variant, theirs.variant) if apart is None else None
            if overlap is None or overlap >= SAME_IN_POPULATION:
                name = theirs.id or f"{record.contig}:{record.position}"
                failed = record.filters not in ("PASS", ".")
                match = Match(
                    catalogue, name, frequencies_of(record, event.allele), overlap, failed
                )
                part = theirs.variant.resolved != call.variant.resolved
                rank = failed, part, match.rank, apart is None, apart or 0, -(overlap or 0)
                key = call.variant.junctions
                best[key] = min(best.get(key, (rank, match)), (rank, match), key=lambda m: m[0])
    return {key: match for key, (_, match) in best.items()}


def _reach(call: Call) -> list[Region]:
    """Where a matching record may start. The padding is for its doubt about its breakpoints."""
    regions, span = neighbourhood(call.variant), call.span
    if call.sv_class in ("DEL", "DUP", "INV"):
        play = round(span.length / SAME_IN_POPULATION) - span.length
        regions.append(Region(span.contig, span.start, span.start).padded(play))
    return [region.padded(FLANK) for region in regions]


def _events(search: VcfSearch, regions: Iterable[Region]) -> Iterator[Event]:
    unreadable = 0
    for records in _batches(search, regions):
        for event in events_in(records):
            unreadable += event is None
            yield from [event] if event else []
    if unreadable:
        logging.getLogger(__name__).warning(
            f"{search.path}: {counted(unreadable, 'record')} near the calls cannot be compared, "
            "like a <CNV> or a <BND> without strands, which define no haplotype."
        )


def _batches(search: VcfSearch, regions: Iterable[Region]) -> Iterator[list[Record]]:
    """Each record alone, and last all breakends, which need their mates."""
    breakends: list[Record] = []
    for line in search.lines(regions):
        record = site_record(len(breakends), line, search.header.encoded)
        if any(map(is_breakend, record.alts)):
            breakends.append(record)
        else:
            yield [record]
    yield breakends


def _renamed(locus: Call, named: Callable[[str], str]) -> Call:
    """Under the calls' names for the contigs."""
    variant = locus.variant
    junctions = [
        j._replace(
            exit=j.exit._replace(contig=named(j.exit.contig)),
            entry=j.entry._replace(contig=named(j.entry.contig)),
        )
        for j in variant.junctions
    ]
    walks = tuple(
        walk._replace(
            origin=walk.origin._replace(contig=named(walk.origin.contig)),
            terminus=walk.terminus._replace(contig=named(walk.terminus.contig)),
        )
        for walk in variant.with_junctions(junctions).walks
    )
    regions = tuple(region._replace(contig=named(region.contig)) for region in variant.regions)
    return replace(locus, variant=Variant(regions, walks))
