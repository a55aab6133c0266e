"""The one solver, behind `call`, `genotype` and `explain`, for one sample or for several."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain

from arcsv.calls.calling import Caller
from arcsv.calls.solution import Solution
from arcsv.execution.job import Workspace
from arcsv.genome.junction import Breakend, Junction
from arcsv.model.depth import Windows
from arcsv.model.kinship import Kinship
from arcsv.model.placing import placed
from arcsv.panel.refinement import keeps_its_size
from arcsv.pipeline.locus import Locus, LocusReads, fetch_windows, sized_junctions
from arcsv.pipeline.pooling import SharedLocus, is_proposed
from arcsv.pipeline.shared_sites import SharedSites
from arcsv.signals.proposals import Candidate

MAX_PRUNINGS = 2  # each is a new search, and a third hardly ever finds more
NO_READS = "no reads on its contig"

Callers = dict[int, Caller]  # each sample's by itself, all on the same haplotypes


class Solver:
    """Samples go by their numbers.

    Those whose reads proposed something search for haplotypes. All that they find are then scored
    in everyone's reads, and the kinship joins those scores into one posterior.
    """

    def __init__(
        self,
        workspaces: Sequence[Workspace],
        locus: SharedLocus,
        windows: Mapping[int, Windows] | None = None,
    ) -> None:
        self.workspaces, self._views, given = workspaces, locus.views, windows or {}
        # Not a method, or the solver and its sites would hold each other, and so all their reads.
        self._fetched = cache(
            lambda n: given.get(n) or fetch_windows(workspaces[n], locus.views[n])
        )
        self.longest_fragment = max(workspace.model.longest_fragment for workspace in workspaces)
        self._clonal = any(workspace.settings.allele_fractions for workspace in workspaces)
        ends = [end for candidate in locus.candidates for end in candidate.junction.ends]
        reasons = {n: why_absent(workspace, ends) for n, workspace in enumerate(workspaces)}
        self._present = [sample for sample, reason in reasons.items() if not reason] or [0]
        self.absent = {n: reason for n, reason in reasons.items() if n not in self._present}
        proposing = (n for n in self._present if any(map(is_proposed, self._views[n].candidates)))
        self._searching = list(proposing) or self._present
        self._sites = SharedSites(workspaces, self._views, self._fetched)
        for sample in filter(self._sites.is_shown_by, self._searching):
            self._sites.search(sample)

    @property
    def candidates(self) -> tuple[Candidate, ...]:
        """With the alleles of the sites. Empty if no reads spell any."""
        views = (
            replace(self._views[n], candidates=self._sites.candidates(n)) for n in self._searching
        )
        return SharedLocus(tuple(views)).candidates

    def solve(self, kinship: Kinship) -> Solution:
        """Samples that proposed nothing are left out, if nobody else has anything to report."""
        reads, callers = self._searched()
        others = [sample for sample in self._present if sample not in reads]
        if others and not any(caller.reports for caller in callers.values()):
            pooled = Solution.of(callers, kinship)
            if not any(caller.reports for caller in pooled.callers.values()):
                return pooled
        first = self._searching[0]
        for sample in others:
            locus = _with_junctions(self._locus(sample), reads[first].locus.candidates)
            scored = self._reads(sample, locus, reads[first].junctions)
            callers[sample] = scored.decide(callers[first].posterior.haplotypes)
        # A relative's allele may fit merely by its SNPs, unless the sample's own are spelled too.
        unspelled = [
            sample
            for sample, caller in callers.items()
            if self._sites.searched
            and sample not in self._sites.searched
            and caller.reports_in_site
        ]
        if not unspelled:
            return Solution.of(dict(sorted(callers.items())), kinship)
        for sample in unspelled:
            self._sites.search(sample)
        self._searching = sorted({*self._searching, *unspelled})
        return self.solve(kinship)

    def _searched(self) -> tuple[dict[int, LocusReads], Callers]:
        """The search is run again if its answer suggests better ends for a junction, or fewer."""
        loci = {sample: self._locus(sample) for sample in self._searching}
        reads = self._all_reads(loci)
        callers = self._decided(reads)
        moved = _with_placed_ends(reads, callers)
        if (placed_loci := {n: _with_junctions(loci[n], moved) for n in loci}) != loci:
            reads = self._all_reads(placed_loci)
            callers = self._decided(reads)
        return reads, callers if self._views[0].known else self._without_spurious(reads, callers)

    def _decided(
        self, reads: Mapping[int, LocusReads], without: Container[Junction] = ()
    ) -> Callers:
        found = (each.haplotypes(without, clonal=self._clonal) for each in reads.values())
        haplotypes = list(dict.fromkeys(chain.from_iterable(found)))
        return {sample: each.decide(haplotypes) for sample, each in reads.items()}

    def _without_spurious(self, reads: Mapping[int, LocusReads], callers: Callers) -> Callers:
        pruned: set[Junction] = set()
        for _ in range(MAX_PRUNINGS):
            if not (weak := _spurious(callers.values())):
                break
            pruned |= weak
            simpler = self._decided(reads, pruned)
            # It was not spurious if the event has no path without it.
            if any(_loses_its_path(callers[sample], simpler[sample]) for sample in callers):
                break
            callers = simpler
        return callers

    def _all_reads(self, loci: Mapping[int, Locus]) -> dict[int, LocusReads]:
        """An insertion has the length that its best carrier's pairs give it."""
        sized = [
            zip(
                sized_junctions(self.workspaces[n], locus, self._fetched(n)),
                locus.candidates,
                strict=True,
            )
            for n, locus in loci.items()
        ]
        junctions = [
            max(versions, key=lambda each: (each[1].fragments, each[0].inserted.length))[0]
            for versions in zip(*sized, strict=True)
        ]
        return {sample: self._reads(sample, locus, junctions) for sample, locus in loci.items()}

    def _reads(self, sample: int, locus: Locus, junctions: Sequence[Junction]) -> LocusReads:
        workspace, sites = self.workspaces[sample], self._sites.sites(sample)
        return LocusReads(workspace, locus, self._fetched(sample), sites, junctions)

    def _locus(self, sample: int) -> Locus:
        view = self._views[sample]
        return replace(view, candidates=self._sites.candidates(sample) or view.candidates)


def why_absent(workspace: Workspace, ends: Sequence[Breakend]) -> str:
    """Why a sample can have no genotype at a locus with these ends. Empty if it can."""
    if not all(end.contig in workspace.sample.shared for end in ends):
        return NO_READS
    if not all(workspace.job.ploidy.at(*end[:2]) for end in ends):
        return "the ploidy here is 0"
    return ""


def _with_junctions(locus: Locus, model: Sequence[Candidate]) -> Locus:
    """With its candidates where another sample's are."""
    pairs = zip(locus.candidates, (candidate.junction for candidate in model), strict=True)
    candidates = (c if c.junction == moved else replace(c, junction=moved) for c, moved in pairs)
    return replace(locus, candidates=tuple(candidates))


def _with_placed_ends(reads: Mapping[int, LocusReads], callers: Callers) -> list[Candidate]:
    """The candidates, with imprecise contenders moved to where their best carrier's reads fit."""
    candidates = []
    for versions in zip(*(each.locus.candidates for each in reads.values()), strict=True):
        candidate, support = versions[0], dict(zip(reads, versions, strict=True))
        junction = moved = candidate.junction
        doubt = max(end.uncertainty for end in junction.ends)
        contending = [
            (junction in caller.posterior.best_junctions, support[sample].fragments, sample)
            for sample, caller in callers.items()
            if 0 < doubt <= reads[sample].model.longest_fragment
            and junction in caller.posterior.contending_junctions
        ]
        if contending:
            *_, sample = max(contending)
            moved = placed(junction, reads[sample].likelihood, callers[sample].posterior)
        stays = moved == junction or (candidate.listed and not keeps_its_size(junction, moved))
        candidates.append(candidate if stays else replace(candidate, junction=moved))
    return candidates


def _spurious(callers: Iterable[Caller]) -> set[Junction]:
    """The junctions that are spurious in every sample whose best genotype has them."""
    weak, sound = set[Junction](), set[Junction]()
    for caller in callers:
        weak |= (doubted := caller.spurious())
        sound |= {junction.canonical() for junction in caller.posterior.best_junctions} - doubted
    return weak - sound


def _loses_its_path(before: Caller, after: Caller) -> bool:
    lost = bool(before.posterior.best_events) and not after.posterior.best_events
    return lost or _open_ends(after) > _open_ends(before)


def _open_ends(caller: Caller) -> int:
    return sum(caller.posterior.events[event].open_ends for event in caller.posterior.best_events)
