"""The places of a tile at which a panel has structural variants that the sample may share."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from arcsv.genome.homology import normalize
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.matching.variants import distance_of_indels
from arcsv.genome.region import Region, merge_regions
from arcsv.genome.sequence import Genome
from arcsv.panel.copying import REACH, pair_chances
from arcsv.panel.file import MISSING, Panel, Record, fits
from arcsv.panel.population import UNSEEN, is_long, population_of, summed_by_allele
from arcsv.panel.tracing import as_duplication
from arcsv.reads.arrays import STABLE_DIGITS, Floats, Mask
from arcsv.reads.columns import Reads
from arcsv.signals.proposals import Candidate, Source
from arcsv.signals.repeats import MIN_HIDING_REPEAT
from arcsv.signals.signal import Tile
from arcsv.signals.site_fragments import MARGIN

WORTH_SOLVING = 0.02  # the chance of a structural allele, where no read could rule it out
COVERED = 0.75  # of the usual depth: halfway between one haplotype and two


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
        alleles = dict(_junctions(record, contig, genome, least))
        long = {n: junction for n, junction in alleles.items() if is_long(junction)}
        variable += [_extent(junction) for n, junction in alleles.items() if n not in long]
        if counted:
            counts["panel_long_alleles"] += len(long)
            yield from _long_alleles(long, record, records, placed, tile)

    changed = [r for r in tile.repeats if any(map(r.padded(1).overlaps, variable))]
    for stretch in merge_regions([*variable, *changed], 2 * MARGIN):
        if not tile.region.holds(contig, stretch.start):
            continue
        counts["panel_sites"] += 1
        site = stretch.padded(MARGIN)
        broken = _breaks_reads(tile, site)
        if not broken and stretch.length < MIN_HIDING_REPEAT and _is_covered(site, placed, tile):
            continue
        if population := population_of(site, records, placed, genome):
            structural = [abs(len(bases) - site.length) >= least for bases in population.alleles]
            chances = _copy_chances(population.pairs, np.array(structural), population.frequencies)
            if broken or 1 - chances[0] >= WORTH_SOLVING:
                counts["panel_sites_solved"] += 1
                yield Candidate.unknown_allele(stretch, Source.PANEL, chances)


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


def _is_covered(site: Region, reads: Reads, tile: Tile) -> bool:
    """By both haplotypes. The reads of one that is much unlike the reference are not aligned."""
    over = reads.starting_in(site.start - tile.model.libraries[0].read_length, site.end)
    expected = tile.model.limits.reads_per_base * (
        site.length + tile.model.libraries[0].read_length
    )
    return bool(over.stop - over.start >= COVERED * expected)


def _copy_chances(pairs: Floats, carriers: Mask, frequencies: Floats) -> tuple[float, float, float]:
    """Of no, one and two copies. The SNPs may mislead, and then only the frequency is known."""
    share = min(max(float(frequencies[carriers].sum()), UNSEEN**2), 1 - UNSEEN)
    copies = (carriers[:, None].astype(int) + carriers).ravel()
    by_frequency = np.array([(1 - share) ** 2, 2 * share * (1 - share), share**2])
    chances = (1 - UNSEEN) * np.bincount(
        copies, pairs.ravel(), len(by_frequency)
    ) + UNSEEN * by_frequency
    none, one, both = chances.round(STABLE_DIGITS).clip(10**-STABLE_DIGITS).tolist()
    return none, one, both


def _long_alleles(
    alleles: dict[int, Junction],
    record: Record,
    records: Sequence[Record],
    reads: Reads,
    tile: Tile,
) -> Iterator[Candidate]:
    """As junctions like any other. Of those that are one variant, the likeliest stands for all."""
    if not alleles:
        return
    if record.genotypes:
        if not len(present := np.flatnonzero(record.carried != MISSING)):
            return
        carried, extent = (
            record.carried[present],
            Region(tile.region.contig, record.start, record.end),
        )
        pairs = summed_by_allele(pair_chances(extent, records, reads, present), carried)
        frequencies = np.bincount(carried) / len(carried)
    else:
        frequencies = np.append(max(1 - record.frequencies.sum(), 0), record.frequencies)
        pairs = np.outer(frequencies, frequencies)
    left = [n for n in alleles if n < len(frequencies) and frequencies[n]]
    left.sort(key=lambda number: -pairs[number].sum())
    while left:
        junction = alleles[left[0]]
        same = [
            n for n in left if n == left[0] or distance_of_indels(junction, alleles[n]) is not None
        ]
        left, carriers = [n for n in left if n not in same], np.isin(np.arange(len(pairs)), same)
        chances = _copy_chances(pairs, carriers, frequencies)
        junction = as_duplication(junction, tile.sample.reference)
        hidden = junction.homology >= MIN_HIDING_REPEAT or junction.kind == "DUP"
        broken = _breaks_reads(tile, junction.exit.interval.padded(MARGIN + junction.homology))
        if hidden or broken or 1 - chances[0] >= WORTH_SOLVING:
            frequency = float(frequencies[carriers].sum())
            yield Candidate(junction, Source.PANEL, chances=chances, frequency=frequency)
