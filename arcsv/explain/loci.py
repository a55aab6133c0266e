"""A solved locus in words: its letters, its graph, and its genotypes with their scores."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from arcsv.calls.calling import Caller
from arcsv.execution.job import Workspace
from arcsv.genome.blocks import Cuts, cuts_of, spell_path, steps_of
from arcsv.genome.call import Call
from arcsv.genome.classes import class_of, size_of
from arcsv.genome.junction import Junction
from arcsv.genome.matching.junctions import same_junction
from arcsv.genome.matching.tolerances import SAME_PLACE
from arcsv.genome.names import structure_name
from arcsv.genome.region import Region, merge_regions
from arcsv.genome.variant import Variant
from arcsv.graph.network import Edge, Network
from arcsv.graph.partition import claims
from arcsv.graph.paths import AdjacencyGraph
from arcsv.model.haplotypes import Haplotype
from arcsv.model.prior import is_small_variant
from arcsv.pipeline.locus import Locus


class Scored(NamedTuple):
    """A genotype. Scores are natural logarithms of odds against the homozygous reference."""

    rank: int
    genotype: str
    score: float
    junction: float
    insert_size: float
    depth: float
    prior: float
    events: str


class Alleles(NamedTuple):
    """Fragments by their name keys."""

    variant: frozenset[int]
    reference: frozenset[int]


@dataclass(frozen=True)
class Solved:
    workspace: Workspace
    locus: Locus
    caller: Caller

    @cached_property
    def cuts(self) -> Cuts:
        lengths, plain = self.workspace.sample.lengths, self.caller.posterior.haplotypes[0]
        regions = [
            Region(origin.contig, origin.position, min(terminus.position, lengths[origin.contig]))
            for origin, _, terminus in plain.walks
        ]
        junctions = [candidate.junction for candidate in self.locus.candidates]
        # Solving may have added alleles of its own.
        junctions += self.caller.likelihood.reference.layout.junctions
        junctions += [j for event in self.caller.posterior.events for j in event.junctions]
        return cuts_of(regions, junctions)

    @cached_property
    def calls(self) -> dict[int, Call]:
        """The events of the best genotype, whether or not they were reported."""
        return {event: self.caller.call(alike) for event, alike in self.caller.called.items()}

    @property
    def network(self) -> Network:
        edges = [
            Edge(
                c.junction,
                str(c.signal),
                len(c.reads),
                len(c.pairs - c.reads),
                self.best_with(self.events_with(c.junction)) == 0,
            )
            for c in self.locus.candidates
            if not c.asks_for_site
        ]
        return Network(self.cuts, edges)

    @property
    def claimed(self) -> list[Region]:
        """The stretches between its cut points."""
        longest_fragment, lengths = (
            self.workspace.model.longest_fragment,
            self.workspace.sample.lengths,
        )
        regions = merge_regions(
            r for c in self.locus.candidates for r in claims(c.junction, longest_fragment)
        )
        return [r._replace(end=min(r.end, lengths[r.contig])) for r in regions]

    def event_of(self, call: Call) -> int | None:
        return next((n for n, called in self.calls.items() if called.variant == call.variant), None)

    def site_of(self, junction: Junction) -> Region | None:
        """That whose whole alleles stand for the junction."""
        sites = self.caller.likelihood.reference.layout.sites if junction.colinear else ()
        return next((site for site in sites if site.overlaps(junction.span.padded(1))), None)

    def events_with(self, junction: Junction) -> list[int]:
        events = list(enumerate(self.caller.posterior.events))
        itself = [n for n, e in events if any(is_candidate(j, junction) for j in e.junctions)]
        site, least = self.site_of(junction), self.workspace.settings.min_size
        return itself or [n for n, e in events if e.span == site and not is_small_variant(e, least)]

    def on_some_path(self, junction: Junction) -> bool:
        junctions = [candidate.junction for candidate in self.locus.candidates]
        graph = AdjacencyGraph(self.caller.likelihood.reference.layout.regions, junctions)
        return bool(graph.paths(1, frozenset([junctions.index(junction)]), most=1))

    def best_with(self, events: Sequence[int]) -> int | None:
        """The best genotype that has any of the events."""
        return next(iter(np.flatnonzero(self.caller.posterior.fractions(events)).tolist()), None)

    def alleles(self, event: int) -> Alleles:
        votes, keys = self.caller.votes(event), self.caller.likelihood.fragments.keys
        return Alleles(
            *(frozenset(keys[side].tolist()) for side in (votes.variant, votes.reference))
        )

    def listed(self, count: int) -> list[int]:
        """The best genotypes, and the reference wherever it stands."""
        posterior = self.caller.posterior
        plain = int(np.argmax(~posterior.members.any(axis=1)))
        return sorted({*range(min(count, len(posterior.members))), plain})

    def scored(self, genotype: int) -> Scored:
        posterior = self.caller.posterior
        numbers = posterior.members_of(genotype)
        haplotypes = [posterior.haplotypes[number] for number in numbers]
        spelled, shares = " / ".join(map(self.spell, haplotypes)), posterior.shares[genotype]
        if len(numbers) > 2:
            spelled += " at " + " / ".join(f"{share:.0%}" for share in shares[: len(numbers)])
        elif shares[1] not in (0.5, 1):
            spelled += f" at {shares[1]:.0%}"
        events = dict.fromkeys(event for haplotype in haplotypes for event in haplotype.events)
        parts = posterior.score, *posterior.terms, posterior.prior
        total, junction, insert_size, depth, prior = (
            round(float(part[genotype]), 1) + 0.0 for part in parts
        )
        named = ", ".join(map(self._named, events)) or "reference"
        return Scored(genotype + 1, spelled, total, junction, insert_size, depth, prior, named)

    def _named(self, event: Variant) -> str:
        frequency = self.caller.frequencies.get(event.junctions[0].canonical())
        known = f" ({frequency:.1%} of the panel)" if frequency else ""
        if event.span not in self.caller.likelihood.reference.layout.sites:
            return describe(event) + known
        if event.junctions[0].net_length:
            return describe(self.caller.presented(event)) + known
        return "other bases of the same length" + known

    def spell(self, haplotype: Haplotype) -> str:
        return "+".join(spell_path(steps_of(self.cuts.pieces(m))) for m in haplotype.walks)


def is_candidate(junction: Junction, candidate: Junction) -> bool:
    """Whether a junction is that candidate, in either reading, as the reads sized and placed it."""
    sized = not (junction.inserted.complete or candidate.inserted.complete)
    same_length = sized or junction.inserted.length == candidate.inserted.length
    if junction.precise or candidate.precise:
        return same_length and set(junction.ends) == set(candidate.ends)
    return same_length and same_junction(junction, candidate, SAME_PLACE)


def describe(variant: Variant) -> str:
    if not variant.resolved:
        exchange = "balanced " * variant.reciprocal
        translocation = variant.junctions[0].kind == "TRA"
        loose = "single breakend" if variant.junctions[0].single else "breakends"
        return exchange + ("translocation" if translocation else loose)
    if not variant.linear:
        return structure_name(variant) or "rearrangement"
    at_least = "at least " * any(junction.inserted.open_ended for junction in variant.junctions)
    return f"{class_of(variant)} of {at_least}{size_of(variant):,} bp"
