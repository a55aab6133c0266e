"""The places of a tile at which a panel has structural variants that the sample may share."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from arcsv.genome.homology import normalize
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region, merge_regions
from arcsv.genome.sequence import Genome
from arcsv.panel.copying import REACH, pair_chances
from arcsv.panel.file import MISSING, Panel, Record, fits
from arcsv.panel.population import UNSEEN, population_of
from arcsv.reads.columns import Reads
from arcsv.signals.assembly.site_alleles import LONGEST_ALLELE
from arcsv.signals.proposals import Candidate, Source
from arcsv.signals.repeats import MIN_HIDING_REPEAT
from arcsv.signals.signal import Tile
from arcsv.signals.site_reads import MARGIN

WORTH_SOLVING = 0.02  # the chance of a structural allele, where no read could rule it out


def screen(panel: Panel, tile: Tile, counts: Counter[str]) -> Iterator[Candidate]:
    """A candidate for each site that is to be solved, and for each allele too long for a site.

    Most people have the reference at most sites. Where a read spans one, a variant would break
    reads there, so it takes broken reads to have it solved. Elsewhere the SNPs around decide.
    """
    contig, genome, least = tile.region.contig, tile.sample.reference, tile.settings.min_size
    records = panel.records(tile.region.padded(REACH))
    placed = tile.reads[tile.reads.mapq >= tile.settings.min_mapq]
    variable = []
    for record in records:
        counted = tile.region.holds(contig, record.start)
        counts["panel_records"] += counted
        counts["panel_alleles_unspelled"] += counted * record.alleles[1:].count("")
        if not record.alleles[0] or record.largest_change < least:
            continue
        if not fits(record, contig, genome):
            counts["panel_records_of_other_bases"] += counted
            continue
        if counted:
            counts.update(_oddities(record))
        for number, junction in _junctions(record, contig, genome, least):
            if (
                max(junction.jump + junction.homology, junction.inserted.length)
                < LONGEST_ALLELE // 4
            ):
                variable.append(_extent(junction))
            elif counted:
                counts["panel_long_alleles"] += 1
                yield from _long_allele(junction, record, number, records, placed, tile)

    changed = [r for r in tile.repeats if any(map(r.padded(1).overlaps, variable))]
    for stretch in merge_regions([*variable, *changed], 2 * MARGIN):
        if not tile.region.holds(contig, stretch.start):
            continue
        counts["panel_sites"] += 1
        site = stretch.padded(MARGIN)
        if _breaks_reads(tile, site) or (
            stretch.length >= MIN_HIDING_REPEAT
            and _chance_of_variant(site, records, placed, genome, least) >= WORTH_SOLVING
        ):
            counts["panel_sites_solved"] += 1
            yield Candidate.unknown_allele(stretch, Source.PANEL)


def _oddities(record: Record) -> dict[str, int]:
    genotypes = record.genotypes
    return {
        "panel_structural_records": 1,
        "panel_genotypes_missing": sum("." in (a, b) for a, _, b in genotypes),
        "panel_genotypes_unphased": sum(mark == "/" and a != b for a, mark, b in genotypes),
        "panel_genotypes_haploid": sum(not mark for _, mark, _ in genotypes),
    }


def _junctions(
    record: Record, contig: str, genome: Genome, least: int
) -> Iterator[tuple[int, Junction]]:
    """Of its structural alleles, with their numbers."""
    ends = Breakend(contig, record.start, Side.LEFT), Breakend(contig, record.end, Side.RIGHT)
    for number, bases in enumerate(record.alleles):
        if bases and abs(len(bases) - len(record.alleles[0])) >= least:
            yield number, normalize(Junction(*ends, Insertion(bases)), genome)


def _extent(junction: Junction) -> Region:
    """All the reference that it may be written at."""
    span = junction.span
    return Region(span.contig, span.start, span.end + junction.homology + 1)


def _breaks_reads(tile: Tile, place: Region) -> bool:
    return len(set(tile.breaks.within(place).row.tolist())) >= tile.settings.min_breakpoint_reads


def _chance_of_variant(
    site: Region, records: Sequence[Record], reads: Reads, genome: Genome, least: int
) -> float:
    if (population := population_of(site, records, reads, genome)) is None:
        return 0
    structural = [abs(len(bases) - site.length) >= least for bases in population.alleles]
    return float(population.chances[structural].sum())


def _long_allele(
    junction: Junction,
    record: Record,
    number: int,
    records: Sequence[Record],
    reads: Reads,
    tile: Tile,
) -> Iterator[Candidate]:
    """As a junction like any other, whose middle is left to the depth."""
    if not record.genotypes:
        frequency = chance = float(record.frequencies[number - 1])
    elif len(present := np.flatnonzero(record.carried != MISSING)):
        carriers = record.carried[present] == number
        pairs = pair_chances(_extent(junction), records, reads, present)
        frequency, chance = float(carriers.mean()), float(pairs[carriers].sum())
    else:
        return
    hidden = junction.homology >= MIN_HIDING_REPEAT
    broken = _breaks_reads(tile, junction.exit.interval.padded(MARGIN + junction.homology))
    if frequency and (hidden or broken or chance >= WORTH_SOLVING):
        cost = -float(np.log(max(chance, UNSEEN * frequency) / max(1 - chance, UNSEEN)))
        yield Candidate(junction, Source.PANEL, cost=round(cost, 2), frequency=frequency)
