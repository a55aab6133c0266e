"""Genotypes a group of known loci that compete for the same reads.

The reads first correct each locus: by assembly where they spell its junctions, and else by moving
its ends. The alleles then compete with each other, and with any other allele that the reads spell.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

from arcsv.calls.calling import Caller
from arcsv.execution.job import Workspace
from arcsv.genome.blocks import blocks_of
from arcsv.genome.call import Call, Genotype
from arcsv.genome.junction import Junction
from arcsv.genome.matching.tolerances import MOVED_ALLELE
from arcsv.genome.region import Region, RegionSet
from arcsv.genome.variant import Variant, Walk
from arcsv.model.depth import LongDepths
from arcsv.model.haplotypes import Haplotype
from arcsv.model.layout import Layout
from arcsv.model.prior import event_cost, known_cost
from arcsv.panel.refinement import (
    keeps_its_size,
    may_be,
    may_be_misassembled,
    refine,
    same_allele,
)
from arcsv.pipeline.known_sites import Spelling, spell_sites
from arcsv.pipeline.locus import Locus, LocusReads, fetch_windows
from arcsv.pipeline.solving import with_placed_ends
from arcsv.signals.proposals import Candidate, Source
from arcsv.signals.repeats import repeat_changed

COMBINING_ROUNDS = 4  # each lets the best haplotypes take up one more neighbouring allele
MAX_RIVALS, MIN_RIVAL_FRAGMENTS = 4, 3  # two haplotypes have few alleles; fewer reads are noise
DOUBTED_QUALITY = 5  # the locus is right about twice as often as such an assembly is
MAX_REPEATS = 200  # of a duplication's junction. Reads any deeper are not used


class KnownLoci(NamedTuple):
    calls: Sequence[Call]
    long_depths: LongDepths


def layout_of(loci: Sequence[Call], longest_fragment: int) -> Layout:
    return _locus([known.variant for known in loci]).layout(longest_fragment)


def genotype_group(workspace: Workspace, group: KnownLoci) -> list[Call]:
    loci, given = group.calls, [locus.variant for locus in group.calls]
    if not all(workspace.job.ploidy.at(*end[:2]) for variant in given for end in variant.ends):
        return [without_genotype(known, "the ploidy here is 0") for known in loci]
    windows = fetch_windows(workspace, _locus(given))
    junctions = list(dict.fromkeys(j for variant in given for j in variant.junctions))
    spelling = spell_sites(workspace, junctions, windows)
    refined = [refine(variant, spelling.candidates, junctions) for variant in given]
    forms = [_forms(*each, spelling) for each in zip(given, refined, strict=True)]
    near = layout_of(loci, workspace.model.longest_fragment).near
    others = _rivals(junctions, spelling, near) if given[0].linear else []
    rivals = [Variant.flanked((other.junction,)) for other in others]
    locus = _locus([*(form for own in forms for form in own), *rivals], spelling.repeats)
    reads = LocusReads(workspace, replace(locus, long_depths=group.long_depths), windows)
    if not len(reads.likelihood.fragments) and not group.long_depths.interiors:
        reason = "the reads are too deep" if windows.high_depth else "no well-placed reads"
        return [without_genotype(known, reason, reads.ploidy) for known in loci]

    chosen = [_best_form(reads, locus, own) for own in forms]
    # One allele that is listed twice must not compete with itself.
    alleles = [next(a for a in chosen if same_allele(a, own, spelling.repeats)) for own in chosen]
    sure = [own for own, c in zip(rivals, others, strict=True) if not may_be_misassembled(c)]
    events, caller = _decide(reads, locus, alleles, sure)
    placed = tuple(
        new if keeps_its_size(old.junction, new.junction) else old
        for old, new in zip(locus.candidates, with_placed_ends(reads, caller), strict=True)
    )
    if placed != locus.candidates:
        reads = LocusReads(workspace, replace(reads.locus, candidates=placed), windows)
        events, caller = _decide(reads, locus, alleles, sure)
    calls = [caller.call(caller.posterior.events.index(event)) for event in events]
    if sure != rivals:
        posterior = _decide(reads, locus, alleles, rivals)[1].posterior
        fractions = (posterior.fractions([posterior.events.index(event)])[0] for event in events)
        calls = list(map(_doubted, calls, fractions))
    return list(map(_as_known, loci, refined, calls))


def without_genotype(locus: Call, reason: str, ploidy: int = 2) -> Call:
    return Call(locus.id, locus.variant, Genotype(None, ploidy, reason=reason))


def _doubted(call: Call, fraction: float) -> Call:
    """With a low quality, if an allele that may be misassembled would leave it another fraction."""
    genotype = call.genotype
    if math.isclose(fraction, genotype.allele_fraction or 0) or genotype.quality is None:
        return call
    return replace(call, genotype=replace(genotype, quality=min(genotype.quality, DOUBTED_QUALITY)))


def _forms(given: Variant, refined: Variant, spelling: Spelling) -> list[Variant]:
    """The ways of writing a locus that the reads are to choose from.

    An exact junction that they do not spell, though they break off at it, is made imprecise, so
    that its ends can be moved. In a tandem repeat that would change nothing.
    """
    broken = RegionSet(spelling.broken)
    spelled_twice = [candidate for candidate in spelling.candidates if candidate.fragments > 1]

    def loosened(junction: Junction, spelled: Junction) -> Junction:
        if (
            spelled is not junction
            or not junction.precise
            or repeat_changed(spelling.repeats, junction)
            or any(may_be(junction, candidate) for candidate in spelled_twice)
            or not any(broken.overlaps(end.interval) for end in junction.ends)
        ):
            return spelled
        exit_, entry = (end._replace(uncertainty=MOVED_ALLELE.ends) for end in junction.ends)
        return junction._replace(exit=exit_, entry=entry)

    moved = refined.with_junctions(list(map(loosened, given.junctions, refined.junctions)))
    exact = all(junction.spelled for junction in given.junctions)
    return list(dict.fromkeys([given, moved])) if exact and moved == refined else [moved]


def _rivals(
    given: Sequence[Junction], spelling: Spelling, near: Sequence[Region]
) -> list[Candidate]:
    """Indels of the sample's own that are none of the loci, whose reads must not count for one."""
    within = RegionSet(near)
    others = [
        candidate
        for candidate in spelling.candidates
        if candidate.fragments >= MIN_RIVAL_FRAGMENTS
        and candidate.junction.colinear
        and candidate.junction.inserted.complete
        and all(within.overlaps(place) for place in candidate.places)
        and not any(may_be(junction, candidate) for junction in given)
    ]
    others.sort(key=lambda candidate: -candidate.fragments)
    return others[:MAX_RIVALS]


def _locus(variants: Sequence[Variant], repeats: Sequence[Region] = ()) -> Locus:
    junctions = dict.fromkeys(
        junction.canonical() for variant in variants for junction in variant.junctions
    )
    candidates = (Candidate(j, Source.GIVEN, repeat=repeat_changed(repeats, j)) for j in junctions)
    return Locus(tuple(candidates))


def _best_form(reads: LocusReads, locus: Locus, forms: Sequence[Variant]) -> Variant:
    """An assembly may be wrong where the locus is right, above all in a tandem repeat."""
    if len(forms) == 1:
        return forms[0]
    given, other = events = _as_fitted(reads, locus, forms)
    haplotypes = [h for own in ((), (given,), (other,)) for h in reads.carrying(own)]
    posterior = reads.decide(haplotypes, known_cost).posterior
    if posterior.fractions([posterior.events.index(given)])[0]:
        return forms[0]  # the assembled one may be the other haplotype's
    best = next(number for number in posterior.best_haplotypes if number)
    return forms[events.index(haplotypes[best].events[0])]


def _as_fitted(reads: LocusReads, given: Locus, alleles: Sequence[Variant]) -> list[Variant]:
    """With their junctions as the reads have sized and placed them."""
    fitted: dict[Junction, Junction] = {}
    for candidate, junction in zip(given.candidates, reads.junctions, strict=True):
        fitted |= {candidate.junction.flipped(): junction.flipped(), candidate.junction: junction}
    return [own.with_junctions([fitted[j] for j in own.junctions]) for own in alleles]


def _decide(
    reads: LocusReads, given: Locus, alleles: Sequence[Variant], rivals: Sequence[Variant]
) -> tuple[list[Variant], Caller]:
    """The fitted alleles, and the posterior of the genotypes that they and their rivals make."""
    events, min_size = _as_fitted(reads, given, alleles), reads.workspace.settings.min_size
    distinct = list(dict.fromkeys([*events, *rivals]))

    def cost(event: Variant) -> float:
        return known_cost(event) if event in events else event_cost(event, min_size)

    haplotypes = dict.fromkeys(h for own in ((), *zip(distinct)) for h in reads.carrying(own))
    haplotypes |= dict.fromkeys(h for event in events for h in _amplified(reads, event))
    for _ in range(COMBINING_ROUNDS):
        caller = reads.decide(list(haplotypes), cost)
        posterior, count = caller.posterior, len(haplotypes)
        for best, event in product(posterior.best_pair, distinct):
            chosen = sorted({*posterior.haplotypes[best].events} ^ {event}, key=lambda e: e.span)
            if all(a.span.end < b.span.start for a, b in pairwise(chosen)):
                haplotypes |= dict.fromkeys(reads.carrying(chosen))
        if len(haplotypes) == count:
            break
    return events, caller


def _amplified(reads: LocusReads, event: Variant) -> Iterator[Haplotype]:
    """A duplication with its junction repeated, if it is deeper than a homozygous one would be."""
    junction, *others = event.junctions
    if others or not event.linear or junction.kind != "DUP":
        return
    inner = [n for n, block in enumerate(reads.layout.blocks) if block.overlaps(junction.span)]
    depth = reads.likelihood.depths.ratio(inner)
    if depth and depth.ratio * (1 - depth.error) > 2:
        (region,) = reads.layout.regions
        for carriers in dict.fromkeys([1, reads.ploidy]):
            times = min(round((depth.ratio - 1) * reads.ploidy / carriers), MAX_REPEATS)
            yield Haplotype((Walk.through(region, (junction,) * times),), (event,))


def _as_known(known: Call, refined: Variant, call: Call) -> Call:
    """Under the locus's own name and, unless that was imprecise, its own definition."""
    precise = all(junction.precise for junction in known.variant.junctions)
    genotype = call.genotype
    if genotype.quality is not None and call.structure_quality is not None:
        # If a rival allele is the true one, this locus's genotype is wrong.
        genotype = replace(genotype, quality=min(genotype.quality, call.structure_quality))
    variant = known.variant if precise else refined
    if not variant.resolved or len(call.copy_numbers) != blocks_of(variant).count:
        call = replace(call, copy_numbers=())
    if len(call.support) != len(variant.junctions):
        call = replace(call, support=call.support[:1] * len(variant.junctions))
    call = replace(call, id=known.id, variant=variant, genotype=genotype)
    return replace(
        call, repeat=known.repeat, size_interval=known.size_interval, element=known.element
    )
