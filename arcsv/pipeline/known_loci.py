"""Genotypes a group of known loci that compete for the same reads.

The loci only propose alleles, beside what the reads spell there. The locus is solved as any other,
and each known locus then gets the copies of the alleles that are it.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from arcsv.calls.known import alleles_of_loci
from arcsv.execution.job import Workspace
from arcsv.genome.call import Call, Row, without_genotype, written_as
from arcsv.genome.junction import Junction
from arcsv.genome.matching.tolerances import MOVED_ALLELE
from arcsv.genome.region import Region, RegionSet
from arcsv.genome.scales import EVENT_SEPARATION
from arcsv.genome.variant import Variant
from arcsv.model.depth import LongDepths
from arcsv.model.kinship import Kinship
from arcsv.model.layout import Layout
from arcsv.panel.refinement import FEW_READS, may_be, refine
from arcsv.panel.tracing import traced
from arcsv.pipeline.known_assembly import Spelling, assemble_at, pooled
from arcsv.pipeline.locus import Locus, fetch_windows
from arcsv.pipeline.pooling import SharedLocus
from arcsv.pipeline.sites import repeat_of, sites_of
from arcsv.pipeline.solver import Solver, why_absent
from arcsv.pipeline.workspaces import workspaces_of
from arcsv.signals.proposals import Candidate, Source
from arcsv.signals.repeats import repeat_changed
from arcsv.signals.site_fragments import MARGIN

MAX_RIVALS = 4  # two haplotypes have few alleles


class KnownLoci(NamedTuple):
    calls: Sequence[Call]
    long_depths: Sequence[LongDepths]  # for each sample


def layout_of(loci: Sequence[Call], longest_fragment: int) -> Layout:
    return _locus([known.variant for known in loci]).layout(longest_fragment)


def genotype_group(workspace: Workspace, group: KnownLoci, kinship: Kinship) -> list[Row]:
    """For each locus, the call of each sample."""
    loci, given = group.calls, [traced(c.variant, workspace.sample.reference) for c in group.calls]
    workspaces, ends = workspaces_of(workspace), [end for each in given for end in each.ends]
    reasons = [why_absent(each, ends) for each in workspaces]
    calls = [[without_genotype(known, reason) for known in loci] for reason in reasons]
    if all(reasons):
        return list(zip(*calls, strict=True))
    reach = max(each.model.longest_fragment for each in workspaces)
    present = {sample: each for sample, each in enumerate(workspaces) if not reasons[sample]}
    plain = replace(_locus(given), reach=reach)
    windows = {sample: fetch_windows(each, plain) for sample, each in present.items()}
    junctions = list(dict.fromkeys(j for variant in given for j in variant.junctions))
    spelling = pooled([assemble_at(each, junctions, windows[n]) for n, each in present.items()])
    # A site's alleles are spelled by its own search, and are then matched by their lengths.
    in_sites = _in_sites(junctions, spelling) if given[0].linear else []
    others = [candidate for candidate in spelling.candidates if candidate not in in_sites]
    refined = [refine(variant, others, junctions) for variant in given]
    forms = [_forms(*each, spelling) for each in zip(given, refined, strict=True)]
    locus = _locus(list(dict.fromkeys(chain.from_iterable(forms))), spelling.repeats)
    listed = {candidate.junction for candidate in locus.candidates}
    unlisted = [c for c in spelling.candidates if c.junction not in listed]
    rivals = _rivals(junctions, unlisted, layout_of(loci, reach).near) if given[0].linear else []
    candidates = dict.fromkeys([*locus.candidates, *rivals, *in_sites])
    locus = replace(locus, candidates=tuple(candidates), reach=reach)
    views = tuple(replace(locus, long_depths=depths) for depths in group.long_depths)
    solution = Solver(workspaces, SharedLocus(views), windows).solve(kinship)
    for sample, caller in solution.callers.items():
        if reason := caller.why_unseen:
            calls[sample] = [without_genotype(c, reason, caller.posterior.ploidy) for c in loci]
        else:
            alleles = alleles_of_loci(caller, forms, spelling.repeats)
            found = (solution.call(sample, alike) for alike in alleles)
            calls[sample] = list(map(_as_known, loci, refined, found))
    return list(zip(*calls, strict=True))


def _forms(given: Variant, refined: Variant, spelling: Spelling) -> list[Variant]:
    """The ways of writing a locus that the reads are to choose from.

    An exact junction that they do not spell, though they break off at it, is made imprecise, so
    that its ends can be moved. In a tandem repeat that would change nothing.
    """
    broken, sites = RegionSet(spelling.broken), [r.padded(MARGIN) for r in spelling.repeats]
    spelled_twice = [candidate for candidate in spelling.candidates if candidate.fragments > 1]

    def loosened(junction: Junction, spelled: Junction) -> Junction:
        if (
            spelled is not junction
            or not junction.precise
            or (junction.colinear and any(site.contains(junction.span) for site in sites))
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
    given: Sequence[Junction], spelled: Sequence[Candidate], near: Sequence[Region]
) -> list[Candidate]:
    """The sample's other indels. One may be a locus as the other haplotype spells it."""
    within = RegionSet(near)
    # No haplotype could have both a locus and an indel within what it inverts or repeats.
    rearranged = [j.span.padded(-EVENT_SEPARATION) for j in given if j.kind in ("INV", "DUP")]
    others = [
        candidate
        for candidate in spelled
        if candidate.fragments > FEW_READS
        and candidate.junction.colinear
        and candidate.junction.inserted.complete
        and all(within.overlaps(place) for place in candidate.places)
        and not any(block.contains(candidate.junction.span) for block in rearranged)
    ]
    others.sort(key=lambda candidate: -candidate.fragments)
    return others[:MAX_RIVALS]


def _in_sites(given: Sequence[Junction], spelling: Spelling) -> list[Candidate]:
    """What makes `call` solve the loci's place as a site, and starts its search there."""
    asked = [Candidate.unknown_allele(repeat, Source.LENGTH) for repeat in spelling.changed]
    spelled = [c for c in spelling.candidates if c.fragments > 1 and c.junction.colinear]
    spans = RegionSet(junction.span.padded(1) for junction in given)
    sites = RegionSet(filter(spans.overlaps, sites_of([*asked, *spelled])))
    return [
        c if c.junction.inserted.complete else Candidate.unknown_allele(repeat, c.signal)
        for c in (*asked, *spelled)
        if (repeat := repeat_of(c)) and sites.overlaps(repeat)
    ]


def _locus(variants: Sequence[Variant], repeats: Sequence[Region] = ()) -> Locus:
    junctions = dict.fromkeys(
        junction.canonical() for variant in variants for junction in variant.junctions
    )
    candidates = (
        Candidate(j, Source.GIVEN, repeat=repeat_changed(repeats, j), listed=(j,))
        for j in junctions
    )
    return Locus(tuple(candidates), known=tuple(variants))


def _as_known(known: Call, refined: Variant, call: Call) -> Call:
    """Under the locus's own name and, unless that was imprecise, its own definition."""
    precise = all(junction.precise for junction in known.variant.junctions)
    genotype = call.genotype
    spelled = all(junction.inserted.complete for junction in call.variant.junctions)
    if spelled and genotype.quality is not None and call.structure_quality is not None:
        # If a rival allele is the true one, this locus's genotype is wrong.
        genotype = replace(genotype, quality=min(genotype.quality, call.structure_quality))
    call = written_as(call, known.variant if precise else refined)
    call = replace(call, id=known.id, genotype=genotype)
    call = replace(call, panel_frequency=call.panel_frequency or known.panel_frequency)
    return replace(
        call, repeat=known.repeat, size_interval=known.size_interval, element=known.element
    )
