"""`arcsv call` for related samples: call each, merge, genotype each, and flag what is new."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from arcsv.cohort.inheritance import with_origins
from arcsv.cohort.loci import Locus, gather_loci
from arcsv.cohort.novelty import Descent, novelty_of
from arcsv.execution.runner import Resources, open_executor
from arcsv.genome.call import Call, CallSet
from arcsv.genome.ploidy import Ploidy
from arcsv.pipeline.call import CalledSample, call_sample, run_call, summary_of
from arcsv.pipeline.genotype import all_lengths, genotype_counts, genotype_loci
from arcsv.pipeline.relatives import Relatives
from arcsv.pipeline.results import Results
from arcsv.pipeline.summary import SampleSummary, count_classes


def run_joint_call(relatives: Relatives, resources: Resources) -> Results:
    samples, lengths = relatives.samples, all_lengths(relatives.samples)
    if len(samples) == 1:
        return run_call(samples[0], resources)
    with open_executor(resources) as executor:
        resources.stopwatch.lap("Starting")
        called = {own.name: call_sample(own, executor, resources) for own in samples}
        loci = _merged(called, lengths)
        sites = [locus.call for locus in loci]
        calls = {name: genotype_loci(sites, own.runner, own.depth) for name, own in called.items()}
    ploidies = {own.name: own.ploidy for own in samples}
    for descent in relatives.descents:
        calls[descent.sample] = list(_flagged(descent, sites, calls, ploidies))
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
    """The loci at which some sample has a passing call, in the order of the genome."""
    loci = gather_loci(
        CallSet(name, lengths, tuple(call for call in own.calls if call.passed))
        for name, own in called.items()
    )
    order = {contig: number for number, contig in enumerate(lengths)}
    return sorted(loci, key=lambda locus: order[locus.call.span.contig])


def _flagged(
    descent: Descent,
    sites: Sequence[Call],
    calls: Mapping[str, Sequence[Call]],
    ploidies: Mapping[str, Ploidy],
) -> Iterator[Call]:
    for number, (site, call) in enumerate(zip(sites, calls[descent.sample], strict=True)):
        ancestors = [
            calls[name][number].genotype
            for name in descent.ancestors
            if all(ploidies[name].at(*end[:2]) for end in site.variant.ends)  # a mother has no Y
        ]
        # Genotyping takes a locus on trust, so only discovery says how sure the variant is.
        judged = replace(call, quality=min(call.quality or 0, site.quality or 0))
        yield replace(call, novelty=novelty_of(descent.kind, judged, ancestors))


def _as_discovered(
    calls: Sequence[Call], loci: Sequence[Locus], sample: CalledSample
) -> Iterator[Call]:
    """With what only discovery knows: the structures that rival a call, and the learned filter."""
    discovered = {call.id: call for call in sample.calls}
    for call, (site, members) in zip(calls, loci, strict=True):
        own = (discovered[member.id] for member in members if member.sample == sample.summary.name)
        source = next((each for each in own if each.variant == site.variant), site)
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
