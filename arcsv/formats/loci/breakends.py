"""Breakend records, joined into junctions, and those into a haplotype where they form one."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from arcsv.errors import ArcsvError
from arcsv.formats.loci.alleles import (
    breakend_at,
    info_bases,
    plain_bases,
    uncertainty,
    with_homology,
)
from arcsv.formats.vcf.records import Record
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.matching.junctions import are_reciprocal
from arcsv.genome.scales import BREAKPOINT, FLANK, NEIGHBOURHOOD
from arcsv.genome.sequence import reverse_complement
from arcsv.genome.variant import Variant, Walk, flanked_regions

MAX_ORDERED = 7  # junctions of one event whose every order is tried
MAX_ORDERS = 1000  # that are compared; so many fit only if the junctions say little of the path

_BRACKETS = re.compile(r"([A-Za-z.]*)([\[\]])([^\[\]]+):(\d{1,18})\2([A-Za-z.]*)")


def is_breakend(alt: str) -> bool:
    return "[" in alt or "]" in alt


def event_variants(alleles: Sequence[tuple[Record, int]]) -> list[tuple[Variant, Record]]:
    """The variants that the breakends of one event make, each with a record that speaks for it."""
    joined = _without_mates(alleles)
    junctions = [junction.canonical() for junction, _ in joined]
    exchange = len(junctions) == 2 and are_reciprocal(junctions[0], junctions[1], FLANK)
    if not (exchange and junctions[0].kind == "TRA") and (path := _shortest_path(junctions)):
        return [(path, joined[0][1])]
    if exchange:
        return [(Variant.unresolved(tuple(junctions)), joined[0][1])]
    return [(Variant.unresolved((junction.canonical(),)), record) for junction, record in joined]


def _without_mates(alleles: Sequence[tuple[Record, int]]) -> list[tuple[Junction, Record]]:
    """Each junction once, with the first of its two records."""
    joined: list[tuple[Junction, Record]] = []
    entering: defaultdict[int, list[int]] = defaultdict(list)  # by place, so a large event is quick
    for record, allele in alleles:
        junction = _junction(record, record.alts[allele])
        # With homology, each mate is written at its own leftmost position.
        reach, place = (
            max(record.integers("HOMLEN"), default=0) + 1,
            junction.exit.position // FLANK,
        )
        for index in sorted(i for near in (-1, 0, 1) for i in entering[place + near]):
            other, first = joined[index]
            if other.exit.near(junction.entry, reach) and other.entry.near(junction.exit, reach):
                entry = other.entry._replace(uncertainty=junction.exit.uncertainty)
                joined[index] = other._replace(entry=entry), first
                break
        else:
            entering[junction.entry.position // FLANK].append(len(joined))
            joined.append((junction, record))
    return joined


def _junction(record: Record, alt: str) -> Junction:
    parts = _BRACKETS.fullmatch(alt)
    if parts is None or bool(parts[1]) == bool(parts[5]):
        raise ArcsvError(f"ALT {alt[:60]} is not a breakend such as A[chr2:1000[")
    before, bracket, contig, position, after = parts.groups()
    side, mate_side = (Side.LEFT if kept else Side.RIGHT for kept in (before, bracket == "]"))
    between = plain_bases(before[1:] + after[:-1]) or info_bases(record, "SVINSSEQ")
    here = uncertainty(record, "CIPOS")
    there = uncertainty(record, "CIEND")
    junction = Junction(
        breakend_at(record.contig, record.position, side, here),
        breakend_at(record.contig_named(contig), int(position), mate_side, there),
        Insertion(between if before else reverse_complement(between)),
    )
    return with_homology(junction, record)


def _shortest_path(junctions: list[Junction]) -> Variant | None:
    """The walk through all the junctions that leaves a contig and comes back to it, if any does."""
    if len(junctions) > MAX_ORDERED:
        return None
    paths = (
        _path(order)
        for contig in sorted({end.contig for junction in junctions for end in junction.ends})
        for order in islice(
            _orders(Breakend(contig, -BREAKPOINT, Side.RIGHT), junctions), MAX_ORDERS
        )
        if order[-1].entry.contig == contig
    )
    found = [path for path in paths if path is not None]
    return min(found, key=lambda path: sum(s.length for s in path.segments()), default=None)


def _path(order: tuple[Junction, ...]) -> Variant | None:
    """Stretches of other contigs are taken for copies: breakends cannot show that they moved."""
    leaves, returns = order[0].exit, order[-1].entry
    regions = flanked_regions((end for junction in order for end in junction.ends), {})
    if len(regions) == 1:
        return Variant.flanked(order)
    if abs(returns.position - leaves.position) > NEIGHBOURHOOD:
        return None  # more likely an exchange of arms that has lost or gained some bases
    regions = tuple(sorted(regions, key=lambda region: region.contig != leaves.contig))
    return Variant(regions, (Walk.through(regions[0], order), *map(Walk.through, regions[1:])))


def _orders(entry: Breakend, unused: list[Junction]) -> Iterator[tuple[Junction, ...]]:
    """Every way on from `entry` that takes each junction once and leaves to the right."""
    if not unused and entry.side is Side.RIGHT:
        yield ()
    for index, junction in enumerate(unused):
        for reading in (junction, junction.flipped()):
            exit_ = reading.exit
            facing = exit_.contig == entry.contig and exit_.side is not entry.side
            if facing and (exit_.position - entry.position) * entry.side >= BREAKPOINT:
                rest = unused[:index] + unused[index + 1 :]
                yield from ((reading, *order) for order in _orders(reading.entry, rest))
