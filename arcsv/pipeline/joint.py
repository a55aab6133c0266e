"""`arcsv call` for related samples: call each, merge, genotype each, and flag what is new."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from arcsv.calls.filters import MAX_FLANK_DEPTH
from arcsv.cohort.inheritance import with_origins
from arcsv.cohort.kinship import pairing_warnings, parentage_warnings
from arcsv.cohort.loci import Locus, gather_loci
from arcsv.cohort.novelty import Descent, contamination_of, novelty_of
from arcsv.execution.runner import Resources, open_executor
from arcsv.genome.blocks import blocks_of
from arcsv.genome.call import Call, CallSet, Filter
from arcsv.genome.ploidy import Ploidy
from arcsv.genome.region import RegionSet
from arcsv.pipeline.call import CalledSample, call_sample, run_call, summary_of
from arcsv.pipeline.genotype import all_lengths, genotype_counts, genotype_loci
from arcsv.pipeline.relatives import Relatives
from arcsv.pipeline.results import Results
from arcsv.pipeline.summary import SampleSummary, count_classes

_log = logging.getLogger(__name__)


def run_joint_call(relatives: Relatives, resources: Resources) -> Results:
    samples, lengths = relatives.samples, all_lengths(relatives.samples)
    if len(samples) == 1:
        return run_call(samples[0], resources)
    with open_executor(resources) as executor:
        resources.stopwatch.lap("Starting")
        called = {own.name: call_sample(own, executor, resources) for own in samples}
        loci = _merged(called, lengths)
        sites = [locus.call for locus in loci]
        calls = {name: _genotyped(loci, own) for name, own in called.items()}
    calls = _filtered(sites, calls)
    ploidies = {own.name: own.ploidy for own in samples}
    for descent in relatives.descents:
        if descent.kind == "SOMATIC":
            calls = _paired(descent, sites, calls, ploidies)
        else:
            calls[descent.sample] = list(_flagged(descent, sites, calls, ploidies))
    for warning in parentage_warnings(calls, relatives.pedigree):
        _log.warning("%s", warning)
    calls = {name: list(_as_discovered(own, loci, called[name])) for name, own in calls.items()}
    first = samples[0]
    call_sets = [CallSet(name, lengths, tuple(each)) for name, each in calls.items()]
    summary = summary_of(first, [_summary(called[name].summary, c) for name, c in calls.items()])
    return Results(
        with_origins(call_sets, relatives.pedigree) if relatives.pedigree else call_sets,
        replace(summary, pedigree=relatives.pedigree),
        sorted({region for own in called.values() for region in own.skipped}),
        first.sample.reference,
        called[first.name].copy_number,
    )


def _merged(called: Mapping[str, CalledSample], lengths: dict[str, int]) -> list[Locus]:
    """The loci at which some sample has a call, in the order of the genome."""
    loci = gather_loci(CallSet(name, lengths, tuple(own.calls)) for name, own in called.items())
    order = {contig: number for number, contig in enumerate(lengths)}
    return sorted(loci, key=lambda locus: order[locus.call.span.contig])


def _genotyped(loci: Sequence[Locus], sample: CalledSample) -> list[Call]:
    """Filtered loci are genotyped apart, so that they take no reads from those that pass."""
    calls: dict[int, Call] = {}
    for passed in True, False:
        sites = {n: locus.call for n, locus in enumerate(loci) if locus.call.passed == passed}
        if sites:
            found = genotype_loci([*sites.values()], sample.runner, sample.depth, profiled=True)
            calls.update(zip(sites, found, strict=True))
    discovered = {call.id: call for call in sample.calls}
    for number, locus in enumerate(loci):
        # A clone's variant may fit the depth only beside the others of the locus it was found in.
        own = _own_call(locus, sample.summary.name, discovered)
        if own and own.genotype.profile and not calls[number].genotype.copies:
            calls[number] = replace(own, id=locus.call.id)
    return [calls[number] for number in range(len(loci))]


def _own_call(locus: Locus, sample: str, discovered: Mapping[str, Call]) -> Call | None:
    """The call by which the sample itself found just this variant."""
    own = (discovered[member.id] for member in locus.members if member.sample == sample)
    return next((call for call in own if call.variant == locus.call.variant), None)


def _filtered(sites: Sequence[Call], calls: Mapping[str, Sequence[Call]]) -> dict[str, list[Call]]:
    """Genotyping takes a locus on trust, so it lifts no filter. One that nobody has is filtered."""
    filtered: dict[str, list[Call]] = {name: [] for name in calls}
    for site, *row in zip(sites, *calls.values(), strict=True):
        carried = any(call.genotype.copies for call in row)
        shared = [*site.filters, *[Filter.LOW_QUALITY.value] * (not carried)]
        for own, call in zip(filtered.values(), row, strict=True):
            own.append(replace(call, filters=tuple(dict.fromkeys([*shared, *call.filters]))))
    return filtered


def _flagged(
    descent: Descent,
    sites: Sequence[Call],
    calls: Mapping[str, Sequence[Call]],
    ploidies: Mapping[str, Ploidy],
    contamination: float = 0,
) -> Iterator[Call]:
    for number, (site, call) in enumerate(zip(sites, calls[descent.sample], strict=True)):
        ancestors = [
            calls[name][number].genotype
            for name in descent.ancestors
            if all(ploidies[name].at(*end[:2]) for end in site.variant.ends)  # a mother has no Y
        ]
        # Genotyping takes a locus on trust, so only discovery says how sure the variant is.
        judged = replace(call, quality=min(call.quality or 0, site.quality or 0))
        yield replace(call, novelty=novelty_of(descent.kind, judged, ancestors, contamination))


def _paired(
    descent: Descent,
    sites: Sequence[Call],
    calls: Mapping[str, Sequence[Call]],
    ploidies: Mapping[str, Ploidy],
) -> dict[str, list[Call]]:
    """The tumour's calls with their flags, and the normal sample's."""
    tumour, (normal,) = descent.sample, descent.ancestors
    contamination = _contamination(descent, calls)
    amplified = _amplified(_flagged(descent, sites, calls, ploidies, contamination))
    paired = {name: [_expected_deep(c, amplified) for c in own] for name, own in calls.items()}
    paired[tumour] = list(_flagged(descent, sites, paired, ploidies, contamination))
    paired[normal] = list(map(_without_tumour_cells, paired[normal], paired[tumour]))
    for warning in pairing_warnings(paired, tumour, normal):
        _log.warning("%s", warning)
    return paired


def _amplified(calls: Iterable[Call]) -> RegionSet:
    """The blocks of which a somatic event has made so many copies that they look collapsed."""
    return RegionSet(
        span
        for call in calls
        if call.novelty and call.copy_numbers
        for span, copies in zip(blocks_of(call.variant).spans, call.copy_numbers, strict=True)
        if copies and copies > MAX_FLANK_DEPTH * call.genotype.ploidy
    )


def _expected_deep(call: Call, amplified: RegionSet) -> Call:
    """A collapsed repeat would be as deep in the normal sample, but an amplicon is not."""
    if call.passed or not all(amplified.overlaps(end.interval) for end in call.variant.ends):
        return call
    return replace(call, filters=tuple(name for name in call.filters if name != Filter.HIGH_DEPTH))


def _contamination(descent: Descent, calls: Mapping[str, Sequence[Call]]) -> float:
    (normal,) = descent.ancestors
    genotypes = (call.genotype for call in calls[normal])
    if share := contamination_of(zip(calls[descent.sample], genotypes, strict=True)):
        _log.warning(
            f"{normal} holds tumour cells: it shows somatic variants at about {share:.0%} of their "
            f"fractions in {descent.sample}. SOMATIC allows for that"
        )
    return share


def _without_tumour_cells(normal: Call, tumour: Call) -> Call:
    """A few cells with an amplicon give the normal sample as many reads as a copy would."""
    if not (tumour.novelty and normal.genotype.copies):
        return normal
    quality = tumour.novelty.quality
    genotype = replace(normal.genotype, copies=0, quality=quality, likelihoods=())
    return replace(normal, genotype=genotype, filters=(), quality=0, structure_quality=None)


def _as_discovered(
    calls: Sequence[Call], loci: Sequence[Locus], sample: CalledSample
) -> Iterator[Call]:
    """With what only discovery knows: the structures that rival a call, and the learned filter."""
    discovered = {call.id: call for call in sample.calls}
    for call, locus in zip(calls, loci, strict=True):
        source = _own_call(locus, sample.summary.name, discovered) or locus.call
        if (source.structure_quality or 0) < (call.structure_quality or 0):
            call = replace(
                call,
                structure_quality=source.structure_quality,
                score_vs_next=source.score_vs_next,
                runner_up=source.runner_up,
            )
        yield replace(call, probability=source.probability) if call.genotype.copies else call


def _summary(discovery: SampleSummary, calls: Sequence[Call]) -> SampleSummary:
    new = Counter(f"calls_{call.novelty.kind.lower()}" for call in calls if call.novelty)
    counts = {**discovery.counts, **genotype_counts(calls), **new}
    return replace(discovery, counts=counts, classes=count_classes(calls))
