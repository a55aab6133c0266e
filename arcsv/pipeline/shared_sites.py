"""The alleles of a locus's sites, gathered from all samples whose reads show something there."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from arcsv.execution.job import Workspace
from arcsv.genome.junction import Junction
from arcsv.genome.region import Region
from arcsv.model.depth import Windows
from arcsv.model.site_prior import pair_priors
from arcsv.panel.population import population_with
from arcsv.pipeline.locus import Locus
from arcsv.pipeline.pooling import is_proposed, lent
from arcsv.pipeline.sites import Site, panel_population, site_reads, sites_of, spell_sites
from arcsv.signals.assembly.site_alleles import MAX_PAIRS
from arcsv.signals.proposals import Candidate
from arcsv.signals.site_reads import SiteReads


class SharedSites:
    """The search for a site's alleles is dear, so it is run at most once in a sample."""

    def __init__(
        self,
        workspaces: Sequence[Workspace],
        views: Sequence[Locus],
        windows: Callable[[int], Windows],
    ) -> None:
        self._workspaces, self._views, self._windows = workspaces, views, windows
        self.searched: dict[int, tuple[list[Site], tuple[Candidate, ...]]] = {}

    def is_shown_by(self, sample: int) -> bool:
        proposed = list(filter(is_proposed, self._views[sample].candidates))
        return any(candidate.repeat for candidate in proposed) or bool(sites_of(proposed))

    def search(self, sample: int) -> None:
        """It may start from the best alleles of earlier samples, so that relatives spell alike."""
        view = self._views[sample]
        found = (site for sites, _ in self.searched.values() for site in sites)
        best = _by_junction([allele for site in found for allele in site.alleles[:2]])
        repeats = [candidate.repeat for candidate in view.candidates if candidate.repeat]
        # A seed must not move the ends of its site, so it claims a repeat that is there already.
        seeds = [
            replace(lent(allele), repeat=repeat, frequency=None, listed=())
            for junction, allele in best.items()
            if (repeat := next(filter(junction.span.contains, repeats), None))
        ]
        workspace, windows = self._workspaces[sample], self._windows(sample)
        candidates = (*view.candidates, *seeds)
        self.searched[sample] = spell_sites(workspace, candidates, windows, view.known)

    def candidates(self, sample: int) -> tuple[Candidate, ...]:
        """The locus's junctions, with the sites' alleles in place of what was proposed there."""
        if not self.searched:
            return self._views[sample].candidates
        if list(self.searched) == [sample]:
            return self.searched[sample][1]
        sites, found = self._alleles(), [_by_junction(each) for _, each in self.searched.values()]
        kept: dict[Junction, Candidate] = {}
        for junction, candidate in (item for each in found for item in each.items()):
            if junction.span in sites and not junction.inserted.gap:
                stays = junction in sites[junction.span]
            else:
                stays = candidate.repeat in sites or all(junction in each for each in found)
            if stays:
                kept.setdefault(junction, candidate)
        _, searched = self.searched.get(sample, ((), ()))
        proposed = _by_junction([*self._views[sample].candidates, *searched])
        return tuple(
            replace(proposed.get(junction) or lent(c), repeat=c.repeat, frequency=c.frequency)
            for junction, c in kept.items()
        )

    def sites(self, sample: int) -> list[Site]:
        """Each with this sample's reads, and everyone's alleles."""
        searched = {site.reads.site: site for site in self.searched.get(sample, ((), ()))[0]}
        return [
            self._site(sample, region, list(alleles.values()), searched.get(region))
            for region, alleles in self._alleles().items()
        ]

    def _alleles(self) -> Mapping[Region, Mapping[Junction, Candidate]]:
        """Relatives share alleles, so together they need few more lengths than one sample does.

        Each search gives its best alleles first. Those that were given, or are a panel's, all stay.
        """
        alleles: dict[Region, dict[Junction, Candidate]] = {}
        room = 2 * math.ceil(MAX_PAIRS / len(self.searched)) if len(self.searched) > 1 else math.inf
        for site in (site for sites, _ in self.searched.values() for site in sites):
            kept = [a for n, a in enumerate(site.alleles) if n < room or a.listed or a.frequency]
            alleles.setdefault(site.reads.site, {}).update(_by_junction(kept))
        return alleles

    def _site(
        self, sample: int, region: Region, alleles: list[Candidate], searched: Site | None
    ) -> Site:
        if searched and searched.alleles == alleles:
            return searched
        workspace = self._workspaces[sample]
        plain = workspace.sample.reference.fetch(region.contig, region.start, region.end)
        spelled = [allele.junction.inserted.bases for allele in alleles]
        listed = [bases for allele, bases in zip(alleles, spelled, strict=True) if allele.listed]
        population = panel_population(workspace, region) or population_with(plain, listed)
        reads = searched.reads if searched else self._reads(sample, region)
        return Site(reads, alleles, pair_priors([plain, *spelled], population))

    def _reads(self, sample: int, site: Region) -> SiteReads:
        windows = self._windows(sample)
        fetched = zip(windows.regions, windows.pairs, strict=True)
        region, pairs = next((region, pairs) for region, pairs in fetched if region.overlaps(site))
        return site_reads(self._workspaces[sample], site, region, pairs)


def _by_junction(candidates: Sequence[Candidate]) -> dict[Junction, Candidate]:
    return {candidate.junction: candidate for candidate in candidates}
