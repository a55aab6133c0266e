"""Gives each site of a locus its alleles, spelled from flank to flank, and their prior."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from arcsv.execution.job import Workspace
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region, merge_regions
from arcsv.genome.sequence import Genome
from arcsv.genome.variant import Variant, Walk
from arcsv.model.depth import Windows
from arcsv.model.site_prior import cell_chances, copies_of, pair_priors
from arcsv.panel.copying import REACH
from arcsv.panel.population import Population, population_of, population_with
from arcsv.reads.arrays import Floats
from arcsv.reads.pairs import Pairs
from arcsv.signals.assembly.site_alleles import spell_alleles
from arcsv.signals.proposals import Candidate, Source
from arcsv.signals.repeats import LONGEST_SITE, repeats_itself
from arcsv.signals.site_fragments import MARGIN
from arcsv.signals.site_reads import SiteReads

MAX_PANEL_SEEDS = 32  # of a site's alleles: the likeliest, given the SNPs around it
FOREMOST = 4  # of those are scored whatever the search finds, which knows only the reads at hand


@dataclass(frozen=True, eq=False)
class Site:
    reads: SiteReads
    alleles: list[Candidate]  # other than the reference's
    priors: Floats  # of each two alleles, the reference's first

    def allele_of(self, walks: Sequence[Walk]) -> int:
        """Its number among those."""
        taken = [junction.canonical() for walk in walks for junction in walk.junctions]
        return max([0, *filter(None, map(self._numbers.get, taken))])

    @cached_property
    def _numbers(self) -> dict[Junction, int]:
        return {allele.junction: number for number, allele in enumerate(self.alleles, 1)}


def sites_of(candidates: Sequence[Candidate]) -> list[Region]:
    """The repeats that they change, with margins that stop short of any other junction's end."""
    repeats = filter(None, map(repeat_of, candidates))
    sites = []
    for repeat in merge_regions(repeats, 2 * MARGIN):
        site = repeat.padded(MARGIN)
        passing = (c.junction for c in candidates if not _lies_in(c, site))
        near = [end.position for j in passing for end in j.ends if site.holds(*end[:2])]
        start = max((at + 1 for at in near if at < repeat.start), default=site.start)
        end = min((at - 1 for at in near if at > repeat.end), default=site.end)
        sites.append(Region(site.contig, start, end))
    return [site for site in sites if site.length < LONGEST_SITE]


def repeat_of(candidate: Candidate) -> Region | None:
    """Many insertions are a few bases of their place, repeated over and over."""
    junction = candidate.junction
    if candidate.frequency:
        return None
    if candidate.repeat or junction.kind != "INS" or not junction.precise:
        return candidate.repeat if junction.colinear else None
    span = junction.span
    grown = repeats_itself(junction.inserted.head) or repeats_itself(junction.inserted.tail)
    return Region(span.contig, span.start, span.end + junction.homology) if grown else None


def spell_sites(
    workspace: Workspace,
    candidates: Sequence[Candidate],
    windows: Windows,
    known: Sequence[Variant],
) -> tuple[list[Site], tuple[Candidate, ...]]:
    """The sites, and the locus's candidates with their alleles.

    What contigs, pairs and a panel have proposed within a site is where the search for its alleles
    starts. An insertion that no contig closes stays beside them, since the search may not either.
    """
    sites, left, places = [], list(candidates), sites_of(candidates)
    bound = {j.canonical() for event in known if len(event.junctions) > 1 for j in event.junctions}
    for region, pairs in zip(windows.regions, windows.pairs, strict=True):
        for site in filter(region.overlaps, places):
            reads = site_reads(workspace, site, region, pairs)
            inside = [c for c in left if _lies_in(c, site) and c.junction not in bound]
            informed = len(reads) or any(candidate.expected for candidate in inside)
            if informed and not any(map(site.overlaps, windows.high_depth)):
                sites.append(_site(workspace, reads, inside))
                left = [c for c in left if c not in inside]
                left += [replace(c, repeat=site) for c in inside if _stays(c)]
    left = [candidate for candidate in left if not candidate.asks_for_site]
    return sites, (*left, *(allele for site in sites for allele in site.alleles))


def site_reads(workspace: Workspace, site: Region, window: Region, pairs: Pairs) -> SiteReads:
    """From the pairs of a window that holds the site."""
    tile = workspace.collector.tile(pairs.reads, window, workspace.model_of(window.contig))
    tile.window, tile.pairs = window, pairs
    ploidy = workspace.job.ploidy.at(site.contig, site.start)
    return SiteReads.of(site, tile, ploidy / workspace.commonest_ploidy)


def _site(workspace: Workspace, reads: SiteReads, proposed: Sequence[Candidate]) -> Site:
    site, genome = reads.site, workspace.sample.reference
    plain, population = (
        genome.fetch(site.contig, site.start, site.end),
        panel_population(workspace, site),
    )
    spelled = {
        c: _spelled(c.junction, site, genome) for c in proposed if c.junction.inserted.complete
    }
    listed = {c.listed: bases for c, bases in spelled.items() if c.listed}
    seeds = [bases for c, bases in spelled.items() if c.listed or c.junction.precise]
    foremost = []
    if population is not None:
        likeliest = np.argsort(-population.chances, kind="stable")[:MAX_PANEL_SEEDS]
        seeds += [population.alleles[number] for number in likeliest]
        foremost = [population.alleles[number] for number in likeliest[:FOREMOST]]
    expected = population or population_with(plain, list(listed.values()))
    found = spell_alleles(reads, seeds, cell_chances(site.length, expected), genome)
    alleles = list(dict.fromkeys([plain, *found, *listed.values(), *foremost]))
    frequencies = [0.0] * len(alleles)
    if population is not None:
        frequencies = (
            ((copies_of(alleles, population) > 0) * population.frequencies).sum(axis=1).tolist()
        )
    chances = next((c.chances for c in proposed if c.chances), None)
    ends = Breakend(site.contig, site.start, Side.LEFT), Breakend(site.contig, site.end, Side.RIGHT)
    candidates = [
        Candidate(
            Junction(*ends, Insertion(bases)),
            Source.PANEL if frequency else Source.HAPLOTYPES,
            repeat=site,
            frequency=frequency or None,
            chances=chances if frequency else None,
            listed=tuple(
                j for given, spelling in listed.items() if spelling == bases for j in given
            ),
        )
        for bases, frequency in zip(alleles[1:], frequencies[1:], strict=True)
    ]
    return Site(reads, candidates, pair_priors(alleles, expected))


def _spelled(junction: Junction, site: Region, genome: Genome) -> str:
    """An imprecise one is moved into the site."""
    span = junction.span
    shift = max(site.start - span.start, 0) - max(span.end - site.end, 0)
    moved = junction._replace(
        exit=junction.exit.advanced(shift), entry=junction.entry.advanced(-shift)
    )
    return Walk.through(site, (moved,)).spell(genome)


def panel_population(workspace: Workspace, site: Region) -> Population | None:
    if workspace.panel is None or not (records := workspace.panel.records(site.padded(REACH))):
        return None
    reads = workspace.fetch(site.padded(REACH)).reads
    placed = reads[reads.mapq >= workspace.settings.min_mapq]
    return population_of(site, records, placed, workspace.sample.reference)


def _stays(candidate: Candidate) -> bool:
    inserted = candidate.junction.inserted
    return (
        not inserted.complete if candidate.listed else bool(candidate.reads) and inserted.open_ended
    )


def _lies_in(candidate: Candidate, site: Region) -> bool:
    junction, span = candidate.junction, candidate.junction.span
    if not junction.colinear or span.contig != site.contig or candidate.frequency:
        return False
    if not junction.precise:
        return (
            bool(candidate.repeat and candidate.repeat.overlaps(site)) and span.length < site.length
        )
    return site.contains(span)
