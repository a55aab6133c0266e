"""Turns a posterior of genotypes into calls."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from arcsv.calls.copy_numbers import BlockCopies
from arcsv.calls.cutting import cut_out, left_open
from arcsv.calls.depth_fit import depth_fit, like_paralog
from arcsv.calls.filters import MIN_CROSSING, AbsoluteFit, Expectation, is_depth_only
from arcsv.calls.identity import called_variants
from arcsv.calls.intervals import Sizes, interval_by_pairs, sizes_in_site
from arcsv.calls.presentation import changed_repeat, presented
from arcsv.calls.qualities import Marginal
from arcsv.calls.runner_up import in_letters_of
from arcsv.calls.support import Votes, count_site_votes, count_votes
from arcsv.genome.call import Call, Genotype, SizeRange, Support
from arcsv.genome.fractions import fraction_interval, likeliest_fraction, profile_of_counts
from arcsv.genome.junction import Junction
from arcsv.genome.region import Region
from arcsv.genome.variant import Variant
from arcsv.model.likelihood import Likelihood
from arcsv.model.posterior import Posterior
from arcsv.model.prior import artefact_cost, is_small_variant, one_strand_odds
from arcsv.model.unlisted import unlisted_odds
from arcsv.reads.arrays import Floats
from arcsv.reads.columns import mean_mapq
from arcsv.reads.library import SampleModel
from arcsv.reads.sample import Sample
from arcsv.settings import Settings
from arcsv.signals.site_reads import SiteReads


@dataclass(frozen=True)
class Caller:
    """Events are given by their numbers in the posterior."""

    likelihood: Likelihood
    posterior: Posterior
    model: SampleModel
    settings: Settings
    sample: Sample
    high_depth: Sequence[Region]  # where the reads were too deep to use
    allele_sites: Mapping[Junction, Hashable]  # a name for the site of each junction
    known: Mapping[Variant, Variant]  # the event that each known locus has become
    frequencies: Mapping[Junction, float]  # of the alleles that a panel has
    _votes: dict[int, Votes] = field(default_factory=dict, init=False)
    _cuts: dict[Junction, Junction] = field(default_factory=dict)
    _shown: dict[Variant, Variant] = field(default_factory=dict)

    @cached_property
    def called(self) -> dict[int, list[int]]:
        """The events to report, each with those that are the same variant."""
        return self.called_with([])

    def called_with(self, relatives: Sequence[Posterior]) -> dict[int, list[int]]:
        """The same, if other samples' best genotypes count too."""
        return called_variants([self.posterior, *relatives], self.allele_sites, self.cut)

    @property
    def reports(self) -> list[Variant]:
        """The events of the best genotype that are large enough."""
        events = (self.posterior.events[number] for number in self.posterior.best_events)
        return [event for event in events if not is_small_variant(event, self.settings.min_size)]

    @property
    def reports_in_site(self) -> bool:
        return any(self._site_of(event) is not None for event in self.reports)

    @property
    def why_unseen(self) -> str:
        """Why neither reads nor depth say anything of the locus. Empty if they do."""
        if len(self.likelihood.fragments) or self.likelihood.depths.interiors:
            return ""
        return "the reads are too deep" if self.high_depth else "no well-placed reads"

    @property
    def misspelled(self) -> Floats:
        """For each event within a site, the chance of that before any read is seen."""
        sites, chances = (
            self.likelihood.reference.layout.sites,
            np.zeros(len(self.posterior.events)),
        )
        for number, event in enumerate(self.posterior.events):
            junction, *others = event.junctions
            if not others and event.linear and any(site.contains(event.span) for site in sites):
                chances[number] = 1 / (1 + math.exp(-unlisted_odds(junction, 0, 0, self.model)))
        return chances

    def marginal(self, alike: Sequence[int]) -> Marginal:
        variant = self.posterior.events[alike[0]]
        unlisted, in_site = self._unlisted(variant), self._site_of(variant) is not None
        return Marginal(self.posterior, alike, self.settings.min_size, unlisted, in_site)

    def call(self, alike: Sequence[int], *, profiled: bool = False) -> Call:
        """One variant as the best genotype has it, which may be with no copies.

        `alike` are the events that count as it, and the first is the one that is shown.
        A `profiled` call keeps the likelihood of each allele fraction, as a mixture's always does.
        """
        posterior, event = self.posterior, alike[0]
        variant, votes = posterior.events[event], self.votes(event)
        site, marginal = self._site_of(variant), self.marginal(alike)
        sizes = self._sizes(marginal, site) if site and marginal.copies else Sizes()
        if self._panel_frequency(alike):  # if misspelled, it is still a copy of the panel's allele
            sizes = sizes._replace(vanishing=0.0)
        shown, fit = self.presented(variant), self._absolute_fit(variant, marginal, sizes)
        mapq = mean_mapq(self.likelihood.fragments.mapq[votes.variant])
        shown, interval = self._sized(shown, marginal, votes, sizes if site else None)
        lead = posterior.likelihood[0] - posterior.likelihood[marginal.runner_up]
        genotype, clonal = self._genotype(marginal, votes, profiled), self.settings.allele_fractions
        return Call(
            id="",
            variant=shown,
            genotype=genotype,
            filters=self._expected(marginal.fraction).filters(variant, votes, fit)
            if marginal.copies
            else (),
            quality=fit.quality,
            structure_quality=marginal.structure_quality,
            support=_support(shown, variant, votes),
            score_vs_reference=_rounded(posterior.likelihood[0]),
            score_vs_next=_rounded(lead),
            runner_up=self._described(marginal.runner_up, [event, *marginal.rivals], shown),
            paths=len(posterior.haplotypes),
            unused_breakpoints=self._unused_breakpoints(),
            depth_ratio=self._copies.depth_ratio(shown),
            mapping_quality=None if mapq is None else _rounded(mapq),
            copy_numbers=self._copies.numbers(shown),
            copy_errors=self._copies.errors(shown) if clonal else (),
            dosage=self._dosage(genotype, event) if clonal else None,
            depth_only=is_depth_only(variant, self.model),
            repeat=changed_repeat(shown, self.sample.reference),
            size_interval=interval,
            panel_frequency=self._panel_frequency(alike),
        )

    def lacking(self, alike: Sequence[int], shown: Call, *, profiled: bool = False) -> Call:
        """The evidence against a variant that only a relative has, whose call is `shown`."""
        marginal, votes = self.marginal(alike), self.votes(alike[0])
        scored = self.posterior.events[alike[0]]
        return Call(
            id="",
            variant=shown.variant,
            genotype=self._genotype(marginal, votes, profiled),
            filters=shown.filters,  # or the record would pass by a sample that lacks it
            quality=0,
            support=_support(shown.variant, scored, votes),
            depth_ratio=self._copies.depth_ratio(shown.variant),
            copy_numbers=self._copies.numbers(shown.variant),
            depth_only=shown.depth_only,
            repeat=shown.repeat,
            size_interval=shown.size_interval,
            panel_frequency=shown.panel_frequency,
        )

    def beside(self, relative: "Caller", posterior: Posterior) -> "Caller":
        """With another prior. It writes the events as the relative does, who has the same."""
        return replace(self, posterior=posterior, _cuts=relative._cuts, _shown=relative._shown)

    def votes(self, event: int) -> Votes:
        if event not in self._votes:
            posterior, variant = self.posterior, self.posterior.events[event]
            carrier = self._carrier(event)
            if site := self._site_of(variant):
                plain = self._unchanged(site.site)
                self._votes[event] = count_site_votes(
                    self.likelihood, posterior.comparison, carrier, plain, site
                )
            else:
                self._votes[event] = count_votes(
                    self.likelihood,
                    posterior.comparison,
                    carrier,
                    variant.junctions,
                    clonal=bool(self.settings.allele_fractions),
                )
        return self._votes[event]

    def spurious(self) -> set[Junction]:
        """The junctions that the best genotype should not have taken."""
        return {
            junction.canonical()
            for event in self.posterior.best_events
            if len(junctions := self.posterior.events[event].junctions) > 1
            for junction in self._expected(self.posterior.fractions([event]).item(0)).spurious(
                junctions, self.votes(event)
            )
        }

    @property
    def _copies(self) -> BlockCopies:
        return BlockCopies(self.likelihood, self.posterior.ploidy)

    def _genotype(self, marginal: Marginal, votes: Votes, profiled: bool) -> Genotype:
        genotype, event = _genotype(marginal, votes), marginal.event
        if profiled or self.settings.allele_fractions:
            genotype = replace(genotype, profile=marginal.profile(self._carrier(event)))
        if not self.settings.allele_fractions:
            return genotype
        if not self.posterior.events[event].resolved:
            # Its two ends may differ in depth, and it is a share of no known haplotype.
            counts = genotype.variant_fragments or 0, genotype.reference_fragments or 0
            return _measured(genotype, profile_of_counts(*counts))
        # Fewer cells with more copies of an amplicon would fit alike.
        amplified = genotype.copies and self._traversals(event) > 1
        return genotype if amplified else _measured(genotype, genotype.profile)

    def _dosage(self, genotype: Genotype, event: int) -> float:
        """Its junctions' copies in an average cell, if the sample's depth is the ploidy."""
        if not self.posterior.events[event].resolved:
            crossing = self.model.fragments_per_base * (self.model.mean_fragment - 2 * MIN_CROSSING)
            return genotype.ploidy * (genotype.variant_fragments or 0) / crossing
        depths = self.likelihood.depths
        copies = genotype.ploidy * float((depths.rates / depths.usual_rates).mean())
        return copies * (genotype.allele_fraction or 0) * self._traversals(event)

    def _unchanged(self, site: Region) -> int:
        """The best haplotype that has no variant there of a size to report."""
        posterior, least = self.posterior, self.settings.min_size
        changing = {
            number
            for number, event in enumerate(posterior.events)
            if event.span.padded(1).overlaps(site) and not is_small_variant(event, least)
        }
        carried = posterior.alone.numbers
        return next(h for h in posterior.best_haplotypes if changing.isdisjoint(carried[h]))

    def _carrier(self, event: int) -> int:
        """The best haplotype that has it."""
        carries = self.posterior.carries
        return next(h for h in self.posterior.best_haplotypes if carries.item(h, event))

    def _traversals(self, event: int) -> int:
        """How often its best haplotype takes the junction that it takes most."""
        walks = self.posterior.haplotypes[self._carrier(event)].walks
        uses = Counter(junction.canonical() for walk in walks for junction in walk.junctions)
        return max(1, *(uses[j.canonical()] for j in self.posterior.events[event].junctions))

    def _expected(self, fraction: float) -> Expectation:
        depths = self.likelihood.depths
        relative_depth = max((depths.rates / depths.usual_rates).tolist())
        return Expectation(
            self.model, self.settings, depths.rates.item(0), relative_depth, fraction
        )

    def _absolute_fit(self, variant: Variant, marginal: Marginal, sizes: Sizes) -> AbsoluteFit:
        votes, by_reads = self.votes(marginal.event), self.posterior.terms[0]
        cost = artefact_cost(variant, self.model) - one_strand_odds(votes.strands)
        depth = depth_fit(marginal, self._carrier(marginal.event), self.likelihood)
        around = [end.interval.padded(self.model.longest_fragment) for end in variant.ends]
        # Such an allele needs no second proof by depth, which the reads of its relatives disturb.
        in_panel = self._panel_frequency(marginal.alike)
        return AbsoluteFit(
            marginal.quality(cost, sizes.vanishing),
            like_artefact=marginal.lead_over_artefact + cost < 0,
            read_score=by_reads.item(0) - by_reads.item(marginal.absent),
            depth_score=depth.score,
            depth_misfit=0 if in_panel else depth.misfit,
            beside_high_depth=any(
                deep.overlaps(near) for deep in self.high_depth for near in around
            ),
            in_repeat=bool(self._site_of(variant) or in_panel),
            like_paralog=like_paralog(marginal, self.likelihood, votes.variant),
        )

    def _site_of(self, variant: Variant) -> SiteReads | None:
        """That of which it is a whole allele."""
        sites = self.likelihood.sites if len(variant.junctions) == 1 else ()
        return next((reads for reads in sites if reads.site == variant.span), None)

    def _panel_frequency(self, alike: Sequence[int]) -> float | None:
        junctions = (self.posterior.events[number].junctions for number in alike)
        known = [self.frequencies.get(first) for first, *others in junctions if not others]
        return max((round(frequency, 4) for frequency in known if frequency), default=None)

    def _unlisted(self, variant: Variant) -> float:
        """The log odds that an indel is not the allele, though the nearest to it that is listed."""
        junction, *others = variant.junctions
        if others or not variant.linear:
            return -math.inf
        if is_depth_only(variant, self.model):
            return 0.0  # any allele with as many copies fits as well
        posterior, near, count = self.posterior, None, len(self.likelihood.fragments)
        if site := self._site_of(variant):
            near = self.likelihood.in_sites[self.likelihood.sites.index(site)]
            count = int(np.count_nonzero(near))
        explained = posterior.comparison.explained(posterior.best_members, near, diverged=False)
        return unlisted_odds(junction, count, count - explained, self.model)

    def _sizes(self, marginal: Marginal, site: SiteReads) -> Sizes:
        """The change also vanishes if it was spelled by reads that have strayed here."""
        sizes, fragments = sizes_in_site(marginal, site), site.fragments
        if not site.may_be_strays:
            return sizes
        anchored = np.isin(self.likelihood.fragments.keys, fragments.keys[~fragments.inner])
        strays = marginal.chance_of_strays(anchored, fragments.strayed)
        return sizes._replace(vanishing=1 - (1 - sizes.vanishing) * (1 - strays))

    def _sized(
        self, shown: Variant, marginal: Marginal, votes: Votes, sizes: Sizes | None
    ) -> tuple[Variant, SizeRange | None]:
        """With the range of its size. One of any length, and likely misspelled, is left open."""
        junction, *others = shown.junctions
        if others or not shown.linear or not junction.colinear:
            return shown, None
        if sizes is None:
            return shown, interval_by_pairs(junction, votes.spanning, self.model)
        if not (interval := sizes.interval):
            return shown, None
        least, most = interval
        guessed = 2 * marginal.unlisted_chance > 1 and not self._panel_frequency(marginal.alike)
        if most is None and guessed and junction.kind == "INS":
            return shown.with_junctions([left_open(junction, least)]), interval
        return shown, interval

    def cut(self, junction: Junction) -> Junction:
        """As it is reported: a site's allele loses the SNPs and small indels beside its change."""
        if junction.span not in self.likelihood.reference.layout.sites:
            return junction
        if junction not in self._cuts:
            self._cuts[junction] = cut_out(junction.canonical(), self.sample.reference)
        cut = self._cuts[junction]
        return cut if junction == junction.canonical() else cut.flipped()

    def presented(self, variant: Variant) -> Variant:
        if variant not in self._shown:
            cut = variant.with_junctions(list(map(self.cut, variant.junctions)))
            self._shown[variant] = presented(cut, self.sample.reference, self.sample.lengths)
        return self._shown[variant]

    def _described(self, genotype: int, events: Sequence[int], shown: Variant) -> tuple[str, ...]:
        """Which of the events each of a genotype's haplotypes has."""
        posterior = self.posterior
        haplotypes = posterior.members_of(genotype)
        carried = (
            [posterior.events[n] for n in events if posterior.carries[h, n]] for h in haplotypes
        )
        return tuple(in_letters_of(shown, list(map(self.presented, taken))) for taken in carried)

    def _unused_breakpoints(self) -> int:
        called = self.posterior.best_junctions
        offered, used = (
            {end.position for junction in junctions for end in junction.ends}
            for junctions in (self.likelihood.reference.layout.junctions, called)
        )
        return len(offered - used)


def _support(shown: Variant, scored: Variant, votes: Votes) -> tuple[Support, ...]:
    """For the junctions as they are shown. Several that are shown as one give it their best."""
    if len(shown.junctions) != len(scored.junctions):
        return (max(votes.junctions, key=sum),)
    if shown.linear:
        return votes.junctions

    def distance(junction: Junction, number: int) -> float:
        pairs = zip(sorted(junction.ends), sorted(scored.junctions[number].ends), strict=True)
        return sum(abs(a.position - b.position) if a[::2] == b[::2] else math.inf for a, b in pairs)

    numbers = range(len(scored.junctions))
    return tuple(votes.junctions[min(numbers, key=partial(distance, j))] for j in shown.junctions)


def _genotype(marginal: Marginal, votes: Votes) -> Genotype:
    ploidy = marginal.posterior.ploidy
    whole_copies = math.isclose(marginal.fraction * ploidy, marginal.copies)
    return Genotype(
        copies=marginal.copies,
        ploidy=ploidy,
        fraction=None if whole_copies else marginal.fraction,
        quality=marginal.genotype_quality,
        likelihoods=marginal.likelihoods,
        reference_fragments=votes.reference_per_breakpoint,
        variant_fragments=round(sum(map(sum, votes.junctions)) / len(votes.junctions)),
    )


def _measured(genotype: Genotype, profile: Sequence[float]) -> Genotype:
    """In a mixture no fraction is likelier than its neighbours, so the reads alone give it."""
    fraction = likeliest_fraction(profile) if genotype.copies else None
    low, high = fraction_interval(profile)
    return replace(genotype, fraction=fraction, fraction_interval=(low if fraction else 0, high))


def _rounded(value: float) -> float:
    return round(float(value), 1) + 0.0  # never -0.0
