"""`arcsv call`, from a checked request to its results."""

import logging
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from arcsv.calls.forest import apply_forest
from arcsv.depth.bins import MAX_BIN
from arcsv.depth.model import DepthModel
from arcsv.depth.segments import MIN_WINDOWS
from arcsv.execution.executors import Executor
from arcsv.execution.runner import Resources, Runner, open_executor
from arcsv.formats.depth import Track
from arcsv.genome.call import Call, CallSet
from arcsv.genome.region import Region, by_contig, merge_regions
from arcsv.pipeline.discovery import Discovery, discover
from arcsv.pipeline.request import Prepared
from arcsv.pipeline.results import Results
from arcsv.pipeline.summary import SampleSummary, Summary, count_classes
from arcsv.reads.quality import library_warnings

TRACK_WINDOWS = 30_000  # in the copy numbers that a run writes: 100 kb each for a human genome
TANGLE_GAP = 1000  # junctions set aside this close together are listed as one region

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class CalledSample:
    calls: list[Call]
    summary: SampleSummary
    skipped: list[tuple[Region, str]]
    copy_number: list[Track]
    runner: Runner | None  # None for a sample without reads
    depth: DepthModel | None  # if the whole genome was scanned


def run_call(prepared: Prepared, resources: Resources) -> Results:
    with open_executor(resources) as executor:
        resources.stopwatch.lap("Starting")
        called = call_sample(prepared, executor, resources)
    sample, summary = prepared.sample, summary_of(prepared, [called.summary])
    call_sets = [CallSet(prepared.name, sample.lengths, tuple(called.calls))]
    return Results(call_sets, summary, called.skipped, sample.reference, called.copy_number)


def summary_of(first: Prepared, samples: Sequence[SampleSummary]) -> Summary:
    request = first.request
    return Summary(
        "call", request.settings, samples, first.regions or (), first.excluded, request.forest
    )


def call_sample(prepared: Prepared, executor: Executor, resources: Resources) -> CalledSample:
    request, sample, workspace = prepared.request, prepared.sample, prepared.workspace()
    resources.stopwatch.lap("Learning libraries")
    calls: list[Call] = []
    counts: Counter[str] = Counter()
    found, runner, skipped, cutoffs = None, None, [], None
    if workspace is not None:
        for warning in library_warnings(workspace.model):
            _log.warning("%s", warning)
        runner = Runner(workspace, executor, resources)
        found = discover(workspace, runner, prepared.regions)
        calls = apply_forest(prepared.forest, found.calls) if prepared.forest else found.calls
        counts.update(
            {
                "records_" * (not name.startswith("panel_")) + name: count
                for name, count in found.scan.counts.items()
            }
        )
        counts.update(found.counts)
        skipped, cutoffs = _skipped(found), found.cutoffs
    if skipped:
        _log.warning(
            "%d regions were too deep or too tangled to call in full; see skipped.bed", len(skipped)
        )
    counts.update(calls=len(calls), calls_passing=sum(call.passed for call in calls))
    counts.update(bases_skipped=sum(region.length for region, _ in skipped))
    model = workspace.model if workspace else None
    sample_summary = SampleSummary(
        prepared.name, request.inputs, model, prepared.ploidy, counts, count_classes(calls), cutoffs
    )
    tracks = list(_copy_number(found.depth, sample.lengths, prepared.regions)) if found else []
    depth = found.depth if found and prepared.regions is None else None
    return CalledSample(calls, sample_summary, skipped, tracks, runner, depth)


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
