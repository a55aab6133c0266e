"""`arcsv call`, from a checked request to its results."""

import logging
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from arcsv.calls.forest import apply_forest
from arcsv.cohort.families import pedigree_of
from arcsv.cohort.inheritance import only_if_passing
from arcsv.cohort.kinship import with_inheritance
from arcsv.depth.bins import MAX_BIN
from arcsv.depth.model import DepthModel
from arcsv.depth.segments import MIN_WINDOWS
from arcsv.execution.runner import Resources, Runner, open_executor
from arcsv.formats.depth import Track
from arcsv.genome.call import Call, CallSet, may_carry, without_genotype
from arcsv.genome.region import Region, by_contig, merge_regions
from arcsv.pipeline.discovery import Discovery, discover_together
from arcsv.pipeline.relatives import Relatives, all_lengths, open_runners
from arcsv.pipeline.request import Prepared
from arcsv.pipeline.results import Results
from arcsv.pipeline.solver import NO_READS
from arcsv.pipeline.summary import SampleSummary, Summary, count_classes, genotype_counts
from arcsv.reads.quality import library_warnings

TRACK_WINDOWS = 30_000  # in the copy numbers that a run writes: 100 kb each for a human genome
TANGLE_GAP = 1000  # junctions set aside this close together are listed as one region

_log = logging.getLogger(__name__)


def run_call(prepared: Prepared, resources: Resources) -> Results:
    return run_together(Relatives([prepared]), resources)


def run_together(relatives: Relatives, resources: Resources) -> Results:
    """Every sample gets a call of each variant that any of them has."""
    samples, tumour = relatives.samples, relatives.tumour
    first, names = samples[0], [prepared.name for prepared in samples]
    with open_executor(resources) as executor:
        resources.stopwatch.lap("Starting")
        runners = open_runners(samples, executor, resources)
        for runner in runners.values():
            for warning in library_warnings(runner.workspace.model):
                _log.warning("%s", warning)
        discoveries = _discovered(relatives, runners) if runners else []
    found = dict(zip(runners, discoveries, strict=True))
    rows = list(zip(*(_calls(prepared, found) for prepared in samples), strict=True))
    rows, learned = tumour.finished(rows, names) if tumour else (rows, None)
    lengths = all_lengths(samples)
    call_sets = [
        CallSet(name, lengths, tuple(only_if_passing(row[number]) for row in rows))
        for number, name in enumerate(names)
    ]
    if relatives.pedigree and samples[1:]:
        call_sets = with_inheritance(call_sets, relatives.pedigree)
    skipped = sorted({place for discovery in discoveries for place in _skipped(discovery)})
    if skipped:
        _log.warning(
            "%d regions were too deep or too tangled to call in full; see skipped.bed", len(skipped)
        )
    summaries = [
        _summary(prepared, runners.get(name), found.get(name), each.calls, joint=len(samples) > 1)
        for prepared, name, each in zip(samples, names, call_sets, strict=True)
    ]
    request = first.request
    summary = Summary(
        "call", request.settings, summaries, first.regions or (), first.excluded, request.forest
    )
    summary = replace(summary, pedigree=relatives.pedigree if samples[1:] else {}, tumour=learned)
    drawn = found.get(first.name)
    tracks = list(_copy_number(drawn.depth, first.sample.lengths, first.regions)) if drawn else []
    return Results(call_sets, summary, skipped, first.sample.reference, tracks)


def _discovered(relatives: Relatives, runners: Mapping[str, Runner]) -> list[Discovery]:
    each, regions, tumour = [*runners.values()], relatives.samples[0].regions, relatives.tumour
    if tumour and len(runners) > 1:
        return discover_together(each, tumour.kinship, regions, revise=tumour.revised)
    return discover_together(each, pedigree_of([*runners], relatives.pedigree), regions)


def _calls(prepared: Prepared, found: Mapping[str, Discovery]) -> list[Call]:
    if (discovery := found.get(prepared.name)) is None:
        others = next((discovery.calls for discovery in found.values()), [])
        return [without_genotype(call, NO_READS) for call in others]
    if prepared.forest is None:
        return discovery.calls
    # The learned filter knows only what the reads of a carrier look like.
    judged = apply_forest(prepared.forest, discovery.calls)
    return [
        new if old.genotype.copies != 0 else old
        for old, new in zip(discovery.calls, judged, strict=True)
    ]


def _summary(
    prepared: Prepared,
    runner: Runner | None,
    found: Discovery | None,
    calls: Sequence[Call],
    *,
    joint: bool,
) -> SampleSummary:
    counts: Counter[str] = Counter()
    if found:
        records = found.scan.counts.items()
        counts.update({"records_" * (not key.startswith("panel_")) + key: n for key, n in records})
        counts.update(found.counts)
    carried = list(filter(may_carry, calls))
    counts.update(calls=len(carried), calls_passing=sum(call.passed for call in carried))
    counts.update(bases_skipped=sum(region.length for region, _ in _skipped(found)) if found else 0)
    totals = {**counts, **genotype_counts(calls)} if joint else counts
    model, cutoffs = runner.workspace.model if runner else None, found.cutoffs if found else None
    inputs, classes = prepared.request.inputs, count_classes(calls)
    return SampleSummary(prepared.name, inputs, model, prepared.ploidy, totals, classes, cutoffs)


def _copy_number(
    depth: DepthModel, lengths: Mapping[str, int], regions: Sequence[Region] | None
) -> Iterator[Track]:
    """A profile that is coarse enough to draw."""
    wanted = by_contig(regions or (Region(name, 0, length) for name, length in lengths.items()))
    total = sum(region.length for on_contig in wanted.values() for region in on_contig)
    bins = max(total // (MAX_BIN * TRACK_WINDOWS), MIN_WINDOWS)
    for contig, length in lengths.items():
        if wanted[contig] and (profile := depth.profile(contig, bins)) is not None:
            starts = profile.numbers * bins * MAX_BIN
            ends = np.minimum(starts + bins * MAX_BIN, length)
            shown = np.any([(starts < r.end) & (ends > r.start) for r in wanted[contig]], axis=0)
            if shown.any():
                yield Track(
                    contig, starts[shown], ends[shown], (profile.ratio * profile.ploidy)[shown]
                )


def _skipped(found: Discovery) -> list[tuple[Region, str]]:
    tangled = (end.interval for c in found.set_aside for end in c.junction.ends)
    return sorted(
        [(region, "too_deep") for region in merge_regions(found.scan.high_depth)]
        + [(region, "too_many_junctions") for region in merge_regions(tangled, gap=TANGLE_GAP)]
    )
