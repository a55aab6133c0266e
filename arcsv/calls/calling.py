"""Turns a posterior of genotypes into calls."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from arcsv.calls.depth_fit import depth_fit, like_paralog
from arcsv.calls.filters import AbsoluteFit, Expectation, is_depth_only
from arcsv.calls.intervals import interval_by_pairs, interval_in_repeat
from arcsv.calls.presentation import changed_repeat, presented
from arcsv.calls.qualities import UNLISTED_ALLELE, Marginal
from arcsv.calls.support import Votes, count_votes
from arcsv.genome.blocks import blocks_of
from arcsv.genome.call import Call, Genotype, Support
from arcsv.genome.classes import class_of
from arcsv.genome.junction import Junction
from arcsv.genome.region import Region
from arcsv.genome.scales import BREAKPOINT
from arcsv.genome.variant import Variant
from arcsv.model.depth import Estimate
from arcsv.model.likelihood import Likelihood
from arcsv.model.posterior import Posterior
from arcsv.model.prior import artefact_cost
from arcsv.reads.columns import mean_mapq
from arcsv.reads.library import SampleModel
from arcsv.reads.sample import Sample
from arcsv.settings import Settings
from arcsv.signals.repeat_reads import RepeatReads
from arcsv.signals.repeats import repeat_holding


@dataclass(frozen=True)
class Caller:
    """Events are given by their numbers in the posterior."""

    likelihood: Likelihood
    posterior: Posterior
    model: SampleModel
    settings: Settings
    sample: Sample
    high_depth: Sequence[Region]  # where the reads were too deep to use
    cores: Mapping[Junction, Junction]  # what to report in place of some junctions
    _votes: dict[int, Votes] = field(default_factory=dict, init=False)
    _shown: dict[Variant, Variant] = field(default_factory=dict, init=False)

    def call(self, event: int) -> Call:
        """The event as the best genotype has it, which may be with no copies."""
        posterior, variant = self.posterior, self.posterior.events[event]
        marginal, votes = Marginal(posterior, event, self.settings.min_size), self.votes(event)
        shown, fit = self._presented(variant), self._absolute_fit(variant, marginal)
        mapq = mean_mapq(self.likelihood.fragments.mapq[votes.variant])
        interval = self._size_interval(shown, event, votes)
        estimated = bool(interval and marginal.copies and self._counted_repeat(shown))
        return Call(
            id="",
            variant=shown,
            genotype=_genotype(marginal, votes, UNLISTED_ALLELE * estimated),
            filters=self._expected(event).filters(variant, votes, fit) if marginal.copies else (),
            quality=fit.quality,
            structure_quality=marginal.structure_quality,
            support=_support(shown, variant, votes),
            score_vs_reference=_rounded(posterior.likelihood[0]),
            score_vs_next=_rounded(
                posterior.likelihood[0] - posterior.likelihood[marginal.runner_up]
            ),
            runner_up=self._described(marginal.runner_up, [event, *marginal.rivals], shown),
            paths=len(posterior.haplotypes),
            unused_breakpoints=self._unused_breakpoints(),
            depth_ratio=self._depth_ratio(shown),
            mapping_quality=None if mapq is None else _rounded(mapq),
            copy_numbers=self._copy_numbers(shown),
            depth_only=is_depth_only(variant, self.model),
            repeat=changed_repeat(shown, self.sample.reference),
            size_interval=interval,
        )

    def votes(self, event: int) -> Votes:
        if event not in self._votes:
            posterior, variant = self.posterior, self.posterior.events[event]
            carrier = self._carrier(event)
            self._votes[event] = count_votes(
                self.likelihood, posterior.comparison, carrier, variant.junctions
            )
        return self._votes[event]

    def spurious(self) -> set[Junction]:
        """The junctions that the best genotype should not have taken."""
        return {
            junction.canonical()
            for event in self.posterior.best_events
            if len(junctions := self.posterior.events[event].junctions) > 1
            for junction in self._expected(event).spurious(junctions, self.votes(event))
        }

    def _carrier(self, event: int) -> int:
        """The best haplotype that has it."""
        posterior, variant = self.posterior, self.posterior.events[event]
        return next(
            h for h in posterior.best_haplotypes if variant in posterior.haplotypes[h].events
        )

    def _expected(self, event: int) -> Expectation:
        depths, fraction = self.likelihood.depths, float(self.posterior.fractions([event])[0])
        relative_depth = float((depths.rates / depths.usual_rates).max())
        return Expectation(
            self.model, self.settings, float(depths.rates[0]), relative_depth, fraction
        )

    def _absolute_fit(self, variant: Variant, marginal: Marginal) -> AbsoluteFit:
        cost, terms = artefact_cost(variant, self.model), self.posterior.terms
        depth = depth_fit(marginal, self._carrier(marginal.event), self.likelihood)
        around = [end.interval.padded(self.model.longest_fragment) for end in variant.ends]
        return AbsoluteFit(
            marginal.quality(cost),
            like_artefact=marginal.lead_over_artefact + cost < 0,
            read_score=terms.junction[0] - terms.junction[marginal.absent],
            depth_score=depth.score,
            depth_misfit=depth.misfit,
            beside_high_depth=any(
                deep.overlaps(near) for deep in self.high_depth for near in around
            ),
            in_repeat=self._counted_repeat(variant) is not None,
            like_paralog=like_paralog(
                marginal, self.likelihood, self.votes(marginal.event).variant
            ),
        )

    def _counted_repeat(self, variant: Variant) -> RepeatReads | None:
        counted = (own for own in self.likelihood.depths.repeats if variant.linear)
        return next((own for own in counted if repeat_holding([own.repeat], variant.span)), None)

    def _size_interval(self, shown: Variant, event: int, votes: Votes) -> tuple[int, int] | None:
        if not shown.linear or len(shown.junctions) > 1 or not shown.junctions[0].colinear:
            return None
        posterior, junction = self.posterior, shown.junctions[0]
        if not (counted := self._counted_repeat(shown)):
            return interval_by_pairs(junction, votes.spanning, self.model)
        column = self.likelihood.depths.repeats.index(counted)
        others = [h for h in posterior.best_pair if not posterior.carries[h, event]]
        other = round(posterior.comparison.repeat_changes[others[0], column]) if others else None
        return interval_in_repeat(junction, counted, other)

    def _presented(self, variant: Variant) -> Variant:
        if variant not in self._shown:
            genome, lengths = self.sample.reference, self.sample.lengths
            self._shown[variant] = presented(variant, genome, lengths, self.cores)
        return self._shown[variant]

    def _described(self, genotype: int, events: Sequence[int], shown: Variant) -> tuple[str, ...]:
        """Which of the events each of a genotype's haplotypes has."""
        posterior = self.posterior
        haplotypes = (posterior.first[genotype], posterior.second[genotype])[-posterior.ploidy :]
        carried = (
            [posterior.events[n] for n in events if posterior.carries[h, n]] for h in haplotypes
        )
        return tuple(_spelled(list(map(self._presented, own)), shown) for own in carried)

    def _unused_breakpoints(self) -> int:
        called = self.posterior.best_junctions
        offered, used = (
            {end.position for junction in junctions for end in junction.ends}
            for junctions in (self.likelihood.reference.layout.junctions, called)
        )
        return len(offered - used)

    def _depth_ratio(self, variant: Variant) -> float | None:
        estimate = class_of(variant) in ("DEL", "DUP") and self._depth_of(variant.span)
        return round(estimate.ratio, 2) if estimate else None

    def _copy_numbers(self, variant: Variant) -> tuple[float | None, ...]:
        if not variant.resolved or class_of(variant) == "INS":
            return ()
        backgrounds = self.likelihood.depths.backgrounds
        return tuple(
            estimate
            and _rounded(estimate.ratio * self.posterior.ploidy * backgrounds.get(span.contig, 1))
            for span in blocks_of(variant).spans
            for estimate in [self._depth_of(span)]
        )

    def _depth_of(self, span: Region) -> Estimate | None:
        """None for a stretch that a read spans."""
        if span.length < max(own.read_length for own in self.model.libraries):
            return None
        # The locus's cuts may lie a few bases from the call's.
        inner = Region(span.contig, span.start + BREAKPOINT, span.end - BREAKPOINT)
        blocks = enumerate(self.likelihood.reference.layout.blocks)
        return self.likelihood.depths.ratio([n for n, block in blocks if block.overlaps(inner)])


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


def _genotype(marginal: Marginal, votes: Votes, unlisted: float) -> Genotype:
    ploidy = marginal.posterior.ploidy
    whole_copies = math.isclose(marginal.fraction * ploidy, marginal.copies)
    return Genotype(
        copies=marginal.copies,
        ploidy=ploidy,
        fraction=None if whole_copies else marginal.fraction,
        quality=marginal.genotype_quality(unlisted),
        likelihoods=marginal.likelihoods,
        reference_fragments=votes.reference_per_breakpoint,
        variant_fragments=round(sum(map(sum, votes.junctions)) / len(votes.junctions)),
    )


def _spelled(events: Sequence[Variant], shown: Variant) -> str:
    """A haplotype in the letters of a call, or by position if it has other breakpoints."""
    events = sorted(events, key=lambda event: event.span)
    own, haplotype = shown.resolved and blocks_of(shown), None
    if own and shown.linear and events in ([], [shown]):
        return own.rearrangement if events else own.reference
    if shown.linear and all(
        event.linear and event.region.contig == shown.region.contig for event in events
    ):
        haplotype = Variant.through(shown.region, tuple(j for e in events for j in e.junctions))
    elif own and not events:
        return own.reference
    elif (
        own
        and len(events) == 1
        and {r.contig for r in events[0].regions} == {r.contig for r in shown.regions}
    ):
        haplotype = events[0].within(shown.regions)
    if own and haplotype:
        blocks = blocks_of(haplotype, cuts=tuple(shown.ends))
        if blocks.count == own.count:
            return blocks.rearrangement
    return "+".join(f"{class_of(e)}@{e.span.start}-{e.span.end}" for e in events) or "reference"


def _rounded(value: float) -> float:
    return round(float(value), 1) + 0.0  # never -0.0
