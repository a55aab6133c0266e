"""`arcsv genotype`, from checked requests to their results."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from arcsv.cohort.families import check_listed, families_of, pedigree_among, pedigree_of
from arcsv.cohort.inheritance import only_if_passing
from arcsv.cohort.kinship import with_inheritance
from arcsv.errors import raise_if_any
from arcsv.execution.runner import Resources, Runner, open_executor
from arcsv.formats.loci.reading import read_loci
from arcsv.formats.ped import Person, read_ped
from arcsv.genome.call import Call, CallSet, Row, without_genotype
from arcsv.model.depth import LongDepths
from arcsv.model.kinship import Kinship
from arcsv.model.layout import Layout
from arcsv.pipeline.discovery import LOCI_PER_TILE
from arcsv.pipeline.known_groups import (
    as_claimed,
    competing_groups,
    why_not_genotyped,
    within_its_claim,
)
from arcsv.pipeline.known_loci import KnownLoci, genotype_group, layout_of
from arcsv.pipeline.relatives import (
    Groups,
    Relatives,
    all_lengths,
    check_contig_names,
    open_runners,
    samples_in,
)
from arcsv.pipeline.request import Prepared, Request, prepare
from arcsv.pipeline.results import Results
from arcsv.pipeline.scan import depth_model
from arcsv.pipeline.solver import NO_READS
from arcsv.pipeline.summary import SampleSummary, Summary, count_classes, genotype_counts
from arcsv.pipeline.workspaces import joint_runner
from arcsv.reads.files import Problems
from arcsv.reads.library import SampleModel


def prepare_genotyping(
    request: Request,
    groups: Groups,
    names: Sequence[str],
    sexes: Mapping[str, str],
    loci_path: Path,
    ped: Path | None = None,
) -> tuple[Relatives, CallSet]:
    """Raises one error for everything that is wrong.

    `request` has all the files, and what the samples share. `groups` are the files as they were
    given together, and `names` the wanted samples. The empty name in `sexes` stands for all others.
    """
    problems, reference = Problems(), request.inputs.reference
    people = (problems.attempt(read_ped, ped) if ped else None) or {}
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
                recorded_sex=people.get(name, Person()).sex,
            )
            for name, paths in found.items()
            if not names or name in names
        ]
    samples = [prepared for single in requests if (prepared := problems.attempt(prepare, single))]
    if ped and people:
        problems.attempt(check_listed, [prepared.name for prepared in samples], people, ped)
    loci = None
    if samples:
        loci = problems.attempt(loci_for, samples, loci_path)
    else:
        problems.attempt(read_loci, loci_path, None, {})
    raise_if_any(problems)
    assert loci is not None
    pedigree = pedigree_among([prepared.name for prepared in samples], people) if ped else {}
    return Relatives(samples, pedigree), loci


def loci_for(samples: Sequence[Prepared], loci_path: Path) -> CallSet:
    check_contig_names(samples)
    lengths = all_lengths(samples)
    shared = {c: n for c, n in lengths.items() if any(c in p.sample.shared for p in samples)}
    return read_loci(loci_path, samples[0].sample.reference, shared)[0]


def run_genotype(relatives: Relatives, loci: CallSet, resources: Resources) -> Results:
    """The members of a family share each locus. Any other sample is genotyped by itself."""
    samples = {prepared.name: prepared for prepared in relatives.samples}
    first, lengths = relatives.samples[0], all_lengths(relatives.samples)
    calls, models = dict[str, tuple[Call, ...]](), dict[str, SampleModel]()
    with open_executor(resources) as executor:
        resources.stopwatch.lap("Starting")
        for family in families_of(list(samples), relatives.pedigree):
            runners = open_runners([samples[name] for name in family], executor, resources)
            kinship = pedigree_of(list(runners), relatives.pedigree)
            found = genotype_loci(loci.calls, list(runners.values()), kinship) if runners else []
            calls |= dict(zip(runners, found, strict=True))
            models |= {name: runner.workspace.model for name, runner in runners.items()}
    unread = tuple(without_genotype(locus, NO_READS) for locus in loci.calls)
    call_sets = [CallSet(name, lengths, calls.get(name, unread), loci.unusable) for name in samples]
    if relatives.pedigree:
        call_sets = with_inheritance(call_sets, relatives.pedigree)
    summaries = [
        SampleSummary(
            name,
            prepared.request.inputs,
            models.get(name),
            prepared.ploidy,
            genotype_counts(each.calls, len(loci.unusable)),
            count_classes(each.calls),
        )
        for (name, prepared), each in zip(samples.items(), call_sets, strict=True)
    ]
    summary = Summary("genotype", first.request.settings, summaries, pedigree=relatives.pedigree)
    return Results(call_sets, summary, (), first.sample.reference)


def genotype_loci(
    loci: Sequence[Call], runners: Sequence[Runner], kinship: Kinship
) -> list[tuple[Call, ...]]:
    """For each sample, its call at each locus."""
    samples = [runner.workspace.sample for runner in runners]
    longest_fragment = max(runner.workspace.model.longest_fragment for runner in runners)
    rows: dict[str, Row] = {}
    usable = []
    for locus in (as_claimed(given, longest_fragment) for given in loci):
        contigs = {end.contig for end in locus.variant.ends}
        reason = why_not_genotyped(locus.variant, longest_fragment)
        if reason or not any(contigs <= sample.shared for sample in samples):
            rows[locus.id] = (without_genotype(locus, reason or NO_READS),) * len(runners)
        else:
            usable.append(locus)
    numbers = competing_groups([c.variant for c in usable], longest_fragment)
    groups = [[usable[n] for n in group] for group in numbers]
    layouts = [layout_of(group, longest_fragment) for group in groups]
    depths = zip(*(_long_depths(layouts, runner) for runner in runners), strict=True)
    name = f"Genotyping {', '.join(sample.name for sample in samples)}"
    stage, known = partial(genotype_group, kinship=kinship), list(map(KnownLoci, groups, depths))
    for found in joint_runner(runners).run(name, stage, known, LOCI_PER_TILE):
        rows |= {row[0].id: row for row in found}
    return [
        tuple(only_if_passing(within_its_claim(locus, rows[locus.id][sample])) for locus in loci)
        for sample in range(len(runners))
    ]


def _long_depths(layouts: Sequence[Layout], runner: Runner) -> list[LongDepths]:
    """Of a very long block, a few probes are enough."""
    wanted = [place for layout in layouts for place in LongDepths.places(layout)]
    if not wanted:
        return [LongDepths()] * len(layouts)
    model = depth_model(runner, wanted)
    return [LongDepths.of(layout, model) for layout in layouts]
