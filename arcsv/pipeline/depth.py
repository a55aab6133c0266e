"""`arcsv depth`, from checked requests to its results."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from arcsv.errors import ArcsvError
from arcsv.formats.depth import DepthResults, Track
from arcsv.genome.region import Region, match_contig
from arcsv.inference.copy_number import (
    Coverage,
    GcCurve,
    Profile,
    compare_status,
    fit_gc_curve,
    log2_of,
    profile_of,
)
from arcsv.inference.copy_number_bins import Status, bin_size, runs
from arcsv.inference.copy_number_segments import find_segments, noise_of
from arcsv.pipeline.depth_scan import by_contig, measure_coverage
from arcsv.pipeline.request import Prepared
from arcsv.pipeline.runner import Resources, open_runner

FEW_READS = 20  # in a window; with fewer, chance alone moves its copy number by a half
SINGLE_X = 0.65  # of the other contigs' depth; halfway between one copy and two is 0.75

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Measured:
    coverage: Mapping[str, Coverage]
    curve: GcCurve | None  # None if no bin could be measured


def run_depth(
    prepared: Prepared, control: Prepared | None, window: int, resources: Resources
) -> DepthResults:
    sample, lengths = prepared.sample, prepared.sample.lengths
    baseline = _measure(control, window, resources) if control else None
    if control and baseline and baseline.curve is None:
        raise ArcsvError(
            f"the control {control.request.inputs.alignments[0]} has no stretch of even coverage. "
            "Give whole-genome reads, or leave out --control."
        )
    measured = _measure(prepared, window, resources)
    wanted = by_contig(prepared.regions or (Region(c, 0, n) for c, n in lengths.items()))
    profiles: dict[str, Profile] = {}
    unmeasured: list[tuple[Region, str]] = []
    for contig in (contig for contig in lengths if contig in wanted and contig in sample.shared):
        profile, left_out = _profile(contig, measured, baseline, window, wanted[contig])
        unmeasured += left_out
        if profile is not None:
            profiles[contig] = profile
    _warn(profiles, unmeasured)
    if not control and not prepared.ploidy.rules:
        _warn_of_single_x(profiles)
    noise = noise_of(profiles.values())
    segments = [
        (Region(contig, first * window, min(end * window, lengths[contig])), log2_ratio)
        for contig, profile in profiles.items()
        for first, end, log2_ratio in find_segments(profile, noise)
    ]
    tracks = [
        Track(
            contig,
            own.numbers * window,
            np.minimum((own.numbers + 1) * window, lengths[contig]),
            log2_of(own.ratio) if control else own.ratio * own.ploidy,
        )
        for contig, own in profiles.items()
    ]
    return DepthResults(
        sample.name, control.sample.name if control else None, tracks, segments, unmeasured
    )


def _measure(prepared: Prepared, window: int, resources: Resources) -> _Measured:
    workspace, size = prepared.workspace(), bin_size(window)
    if workspace is None:
        return _Measured({}, None)
    with open_runner(workspace, resources) as runner:
        coverage = measure_coverage(workspace, runner, prepared.regions, size)
    return _Measured(coverage, fit_gc_curve(coverage, workspace.model.limits.reads_per_base * size))


def _profile(
    contig: str, sample: _Measured, control: _Measured | None, window: int, wanted: Sequence[Region]
) -> tuple[Profile | None, list[tuple[Region, str]]]:
    """The windows that touch the wanted regions, and what is not measured of those regions."""
    own, against = sample.coverage.get(contig), None
    if own is None:
        return None, [(region, Status.GAP.reason) for region in wanted]
    if control and control.curve:
        name = match_contig(contig, control.coverage)
        if name is None:
            return None, [(region, Status.CONTROL.reason) for region in wanted]
        against = control.coverage[name], control.curve
        own = replace(own, status=compare_status(own, *against))
    unmeasured = sorted(row for region in wanted for row in _unmeasured(own, region))
    if sample.curve is None:
        return None, unmeasured
    per_window = window // own.bins.size
    profile = profile_of(own, sample.curve, per_window, against)
    touched = np.flatnonzero(own.bins.touched_by(wanted)) // per_window
    return profile[np.isin(profile.numbers, touched)], unmeasured


def _unmeasured(coverage: Coverage, region: Region) -> Iterator[tuple[Region, str]]:
    span, size = coverage.bins.span(region), coverage.bins.size
    for status in set(map(Status, np.unique(coverage.status[span]).tolist())) - {Status.MEASURED}:
        for first, last in runs(coverage.status[span] == status):
            start, end = (span.start + first) * size, (span.start + last) * size
            place = Region(region.contig, max(start, region.start), min(end, region.end))
            yield place, status.reason


def _warn(profiles: Mapping[str, Profile], unmeasured: Sequence[tuple[Region, str]]) -> None:
    if piles := [region for region, why in unmeasured if why == Status.TOO_DEEP.reason]:
        _log.warning(
            "%d regions, such as %s, are too deep to count; see unmeasured.bed",
            len(piles),
            piles[0],
        )
    weights = np.concatenate([np.empty(0), *(own.weight for own in profiles.values())])
    if not len(weights):
        _log.warning("no window could be measured; unmeasured.bed says why")
    elif np.median(weights) < FEW_READS:
        _log.warning("the windows hold few reads, so the profile is noisy. Try a larger --window")


def _warn_of_single_x(profiles: Mapping[str, Profile]) -> None:
    x = match_contig("X", profiles)
    others = [own.ratio for contig, own in profiles.items() if contig != x and len(own.numbers)]
    if x is None or not others or not len(profiles[x].numbers):
        return
    if np.median(profiles[x].ratio) < SINGLE_X * np.median(np.concatenate(others)):
        _log.warning("%s has about half the depth of the rest. For a male, add --sex male", x)
