"""The posterior of all samples at one locus, and each variant as every sample has it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from arcsv.calls.calling import Caller
from arcsv.calls.qualities import MAX_GENOTYPE_QUALITY, PHRED_PER_NAT
from arcsv.genome.call import Call, Novelty, best_carrier, without_genotype, written_as
from arcsv.genome.variant import Variant
from arcsv.model.kinship import Joint, Kinship
from arcsv.model.pedigree import parts_of

MIN_NOVELTY_QUALITY = 10  # a flag is at least nine times as likely to be right as wrong


@dataclass(frozen=True)
class Solution:
    callers: Mapping[int, Caller]  # by sample, each with the others' reads in its prior
    kinship: Kinship
    joint: Joint | None = None  # None for one sample

    @classmethod
    def of(cls, alone: Mapping[int, Caller], kinship: Kinship) -> "Solution":
        """From each sample's posterior by itself. They all have the same haplotypes."""
        if len(alone) == 1:
            return cls(alone, kinship)
        posteriors = {sample: caller.posterior for sample, caller in alone.items()}
        first = next(iter(alone.values()))
        joint = kinship.joined(posteriors, first.misspelled)
        callers = {n: caller.beside(first, joint.posteriors[n]) for n, caller in alone.items()}
        return cls(callers, kinship, joint)

    @property
    def events(self) -> Sequence[Variant]:
        return self._first.posterior.events

    @property
    def min_size(self) -> int:
        return self._first.settings.min_size

    @cached_property
    def called(self) -> dict[int, list[int]]:
        """The events that some sample has, each with those that are the same variant."""
        _, *others = self.callers.values()
        return self._first.called_with([caller.posterior for caller in others])

    def calls(self, alike: Sequence[int]) -> dict[int, Call]:
        """One variant in each sample. It is written as its most convincing carrier has it."""
        if self.joint is None:
            return {sample: caller.call(alike) for sample, caller in self.callers.items()}
        calls = {}
        for sample, caller in self.callers.items():
            carried = caller.posterior.best_events
            if not set(alike).isdisjoint(carried):
                calls[sample] = self.call(sample, sorted(alike, key=lambda n: n not in carried))
        shown = best_carrier(calls.values())
        for sample, caller in self.callers.items():
            if calls.get(sample) is not shown and (reason := caller.why_unseen):
                calls[sample] = without_genotype(shown, reason, caller.posterior.ploidy)
            elif sample in calls:
                calls[sample] = replace(
                    written_as(calls[sample], shown.variant), repeat=shown.repeat
                )
            else:
                calls[sample] = caller.lacking(alike, shown, profiled=self._measured)
        return calls

    def call(self, sample: int, alike: Sequence[int]) -> Call:
        """With its flag, if it is new there. Filters have no say in that yet."""
        call = self.callers[sample].call(alike, profiled=self._measured)
        if not (call.genotype.copies and self.kinship.ancestors(sample)):
            return call
        wrong = 1 - self._chance_new(sample, alike) + math.exp(-(call.quality or 0) / PHRED_PER_NAT)
        quality = round(
            min(-PHRED_PER_NAT * math.log(max(wrong, math.ulp(1))), MAX_GENOTYPE_QUALITY)
        )
        if quality < MIN_NOVELTY_QUALITY:
            return call
        return replace(call, novelty=Novelty(self.kinship.flag, quality))

    @property
    def _measured(self) -> bool:
        return any(caller.settings.allele_fractions for caller in self.callers.values())

    @property
    def _first(self) -> Caller:
        return next(iter(self.callers.values()))

    def _chance_new(self, sample: int, alike: Sequence[int]) -> float:
        """That the sample has the variant in some reading, and no ancestor has it in any.

        A rival that nobody is called with is such a reading. An ancestor also has a variant who has
        all its far junctions, in a balanced event. And if an ancestor is called with a rival, the
        two may be one allele that is not on the list.
        """
        ancestors = [self.callers[n] for n in self.kinship.ancestors(sample) if n in self.callers]
        if self.joint is None or any(set(alike) & {*a.posterior.best_events} for a in ancestors):
            return 0.0
        marginal = self.callers[sample].marginal(alike)
        taken = {event for events in self.called.values() for event in events}
        readings = np.zeros(len(self.events), bool)
        readings[[*alike, *(rival for rival in marginal.rivals if rival not in taken)]] = True
        sources = readings | parts_of(self.events)[:, alike[0]]
        chance = self.joint.chance_new(sample, readings, sources)
        rivals = [
            ancestor.marginal([event])
            for ancestor in ancestors
            for event in ancestor.posterior.best_events
            if event in marginal.rivals
        ]
        listed = (1 - each.unlisted_chance for each in ([marginal, *rivals] if rivals else ()))
        return chance * math.prod(listed)
