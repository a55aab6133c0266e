"""`arcsv genotype`, from checked requests to their results."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from arcsv.depth.model import DepthModel
from arcsv.errors import raise_if_any
from arcsv.execution.runner import Resources, Runner, open_executor
from arcsv.formats.loci.reading import read_loci
from arcsv.genome.call import Call, CallSet
from arcsv.model.depth import LongDepths
from arcsv.pipeline.discovery import LOCI_PER_TILE
from arcsv.pipeline.known_groups import (
    as_claimed,
    competing_groups,
    why_not_genotyped,
    within_its_claim,
)
from arcsv.pipeline.known_loci import KnownLoci, genotype_group, layout_of, without_genotype
from arcsv.pipeline.relatives import Groups, check_contig_names, samples_in
from arcsv.pipeline.request import Prepared, Request, prepare
from arcsv.pipeline.results import Results
from arcsv.pipeline.scan import depth_model
from arcsv.pipeline.summary import SampleSummary, Summary, count_classes
from arcsv.reads.files import Problems


def prepare_genotyping(
    request: Request,
    groups: Groups,
    names: Sequence[str],
    sexes: Mapping[str, str],
    loci_path: Path,
) -> tuple[list[Prepared], CallSet]:
    """Raises one error for everything that is wrong.

    `request` has all the files, and what the samples share. `groups` are the files as they were
    given together, and `names` the wanted samples. The empty name in `sexes` stands for all others.
    """
    problems, reference = Problems(), request.inputs.reference
    requests = [request]  # if the files do not open, the options are checked all the same
    if found := problems.attempt(samples_in, groups, reference):
        problems += [
            f"no input has the sample {name}. Pick from {', '.join(found)}."
            for name in dict.fromkeys([*names, *filter(None, sexes)])
            if name not in found
        ]
        requests = [
            replace(
                request,
                inputs=replace(request.inputs, alignments=paths, sample=name),
                sex=sexes.get(name, sexes.get("")),
            )
            for name, paths in found.items()
            if not names or name in names
        ]
    samples = [prepared for single in requests if (prepared := problems.attempt(prepare, single))]
    loci = None
    if samples:
        loci = problems.attempt(loci_for, samples, loci_path)
    else:
        problems.attempt(read_loci, loci_path, None, {})
    raise_if_any(problems)
    assert loci is not None
    return samples, loci


def loci_for(samples: Sequence[Prepared], loci_path: Path) -> CallSet:
    check_contig_names(samples)
    lengths = all_lengths(samples)
    shared = {c: n for c, n in lengths.items() if any(c in p.sample.shared for p in samples)}
    return read_loci(loci_path, samples[0].sample.reference, shared)[0]


def all_lengths(samples: Sequence[Prepared]) -> dict[str, int]:
    return {contig: n for prepared in samples for contig, n in prepared.sample.lengths.items()}


def run_genotype(samples: Sequence[Prepared], loci: CallSet, resources: Resources) -> Results:
    first, lengths = samples[0], all_lengths(samples)
    call_sets, summaries = [], []
    with open_executor(resources) as executor:
        resources.stopwatch.lap("Starting")
        for prepared in samples:
            workspace = prepared.workspace()
            resources.stopwatch.lap("Learning libraries")
            runner = Runner(workspace, executor, resources) if workspace else None
            calls = genotype_loci(loci.calls, runner)
            call_sets.append(CallSet(prepared.name, lengths, tuple(calls), loci.unusable))
            learned = (
                prepared.request.inputs,
                workspace.model if workspace else None,
                prepared.ploidy,
            )
            counts = genotype_counts(calls, len(loci.unusable))
            summaries.append(SampleSummary(prepared.name, *learned, counts, count_classes(calls)))
    summary = Summary("genotype", first.request.settings, summaries)
    return Results(call_sets, summary, (), first.sample.reference)


def genotype_loci(
    loci: Sequence[Call],
    runner: Runner | None,
    depth: DepthModel | None = None,
    *,
    profiled: bool = False,
) -> list[Call]:
    """One sample's call at each locus. Without a `depth` model, what is needed is counted."""
    found: dict[str, Call] = {}
    if runner is not None:
        sample, longest_fragment = runner.workspace.sample, runner.workspace.model.longest_fragment
        usable = []
        for locus in (as_claimed(given, longest_fragment) for given in loci):
            if reason := why_not_genotyped(locus.variant, longest_fragment):
                found[locus.id] = without_genotype(locus, reason)
            elif all(end.contig in sample.shared for end in locus.variant.ends):
                usable.append(locus)
        numbers = competing_groups([c.variant for c in usable], longest_fragment)
        known = _measured([[usable[n] for n in group] for group in numbers], runner, depth)
        known = [group._replace(profiled=profiled) for group in known]
        for calls in runner.run(f"Genotyping {sample.name}", genotype_group, known, LOCI_PER_TILE):
            found |= {call.id: call for call in calls}
    absent = "no reads on its contig"
    return [within_its_claim(c, found.get(c.id) or without_genotype(c, absent)) for c in loci]


def genotype_counts(calls: Sequence[Call], unusable: int = 0) -> Counter[str]:
    missing = sum(call.genotype.copies is None for call in calls)
    return Counter(loci=len(calls), loci_without_genotype=missing, loci_unusable=unusable)


def _measured(
    groups: Sequence[Sequence[Call]], runner: Runner, depth: DepthModel | None
) -> list[KnownLoci]:
    """With the depth of their long blocks. Of a very long one, a few probes are enough."""
    layouts = [layout_of(group, runner.workspace.model.longest_fragment) for group in groups]
    wanted = [place for layout in layouts for place in LongDepths.places(layout)]
    if not wanted:
        return [KnownLoci(group, LongDepths()) for group in groups]
    model = depth or depth_model(runner, wanted)
    return list(map(KnownLoci, groups, (LongDepths.of(layout, model) for layout in layouts)))
