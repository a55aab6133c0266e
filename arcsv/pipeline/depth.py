"""`arcsv depth`, from checked requests to its results."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from arcsv.depth.bins import Status, Statuses, bin_size, runs
from arcsv.depth.model import DepthModel
from arcsv.depth.profile import (
    Profile,
    compare_status,
    log2_of,
    profile_of,
)
from arcsv.depth.segments import find_segments, noise_of
from arcsv.errors import ArcsvError
from arcsv.execution.runner import Resources, open_runner
from arcsv.formats.depth import DepthResults, Track
from arcsv.genome.region import Region, by_contig, match_contig
from arcsv.pipeline.request import Prepared
from arcsv.pipeline.scan import depth_model
from arcsv.reads.deep_bins import TILE

BACKGROUND_CELLS = 512  # more than `call` takes, since a profile shows every flaw of the GC curve
FEW_READS = 20  # in a window; with fewer, chance alone moves its copy number by a half
SINGLE_X = 0.65  # of the other contigs' depth; halfway between one copy and two is 0.75

_log = logging.getLogger(__name__)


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
    # All that was read is profiled, so that a region's noise and segments are the genome's.
    statuses, profiles = _profiles(measured, baseline, window)
    noise = noise_of(profiles.values())
    whole = (Region(name, 0, length) for name, length in lengths.items() if name in sample.shared)
    wanted = by_contig(prepared.regions or whole)
    results = DepthResults(sample.name, control.sample.name if control else None)
    for contig in filter(wanted.__contains__, lengths):
        for region in wanted[contig]:
            results.unmeasured += sorted(
                _unmeasured(statuses.get(contig), bin_size(window), region)
            )
        if (profile := profiles.get(contig)) is None:
            continue
        shown = np.zeros(-(-lengths[contig] // window), bool)
        for region in wanted[contig]:
            shown[region.start // window : -(-region.end // window)] = True
        for first, end, log2_ratio in find_segments(profile, noise):
            for part in runs(shown[first:end]):
                bounds = (min((first + offset) * window, lengths[contig]) for offset in part)
                results.segments.append((Region(contig, *bounds), log2_ratio))
        drawn = profile[shown[profile.numbers]]
        starts = drawn.numbers * window
        values = log2_of(drawn.ratio) if control else drawn.ratio * drawn.ploidy
        results.tracks.append(
            Track(contig, starts, np.minimum(starts + window, lengths[contig]), values)
        )
    _warn(results, profiles)
    if not control and not prepared.ploidy.rules:
        _warn_of_single_x(profiles)
    return results


def _measure(prepared: Prepared, window: int, resources: Resources) -> DepthModel:
    if (workspace := prepared.workspace()) is None:
        return DepthModel({}, None, {})
    # The flanks tell a homozygous deletion from the end of a slice.
    regions = prepared.regions and [region.padded(TILE) for region in prepared.regions]
    with open_runner(workspace, resources) as runner:
        return depth_model(runner, regions, size=bin_size(window), background=BACKGROUND_CELLS)


def _profiles(
    sample: DepthModel, control: DepthModel | None, window: int
) -> tuple[dict[str, Statuses], dict[str, Profile]]:
    statuses, profiles = {}, {}
    for contig, profile in sample.coverage.items():
        against = None
        if control and control.curve:
            if (name := match_contig(contig, control.coverage)) is None:
                statuses[contig] = np.maximum(profile.status, Status.CONTROL.value)
                continue
            against = control.coverage[name], control.curve
            profile = replace(profile, status=compare_status(profile, *against))
        statuses[contig] = profile.status
        if sample.curve:
            profiles[contig] = profile_of(
                profile, sample.curve, window // profile.bins.size, against
            )
    return statuses, profiles


def _unmeasured(
    statuses: Statuses | None, size: int, region: Region
) -> Iterator[tuple[Region, str]]:
    if statuses is None:
        yield region, Status.GAP.reason
        return
    first = region.start // size
    within = statuses[first : -(-region.end // size)]
    for status in set(map(Status, np.unique(within).tolist())) - {Status.MEASURED}:
        for run in runs(within == status):
            start, end = ((first + offset) * size for offset in run)
            yield (
                Region(region.contig, max(start, region.start), min(end, region.end)),
                status.reason,
            )


def _warn(results: DepthResults, profiles: Mapping[str, Profile]) -> None:
    if high_depth := [
        region for region, why in results.unmeasured if why == Status.TOO_DEEP.reason
    ]:
        _log.warning(
            "%d regions, such as %s, are too deep to count; see unmeasured.bed",
            len(high_depth),
            high_depth[0],
        )
    if not any(len(track.values) for track in results.tracks):
        _log.warning("no window could be measured; unmeasured.bed says why")
    elif np.median(np.concatenate([profile.weight for profile in profiles.values()])) < FEW_READS:
        _log.warning("the windows hold few reads, so the profile is noisy. Try a larger --window")


def _warn_of_single_x(profiles: Mapping[str, Profile]) -> None:
    x = match_contig("X", profiles)
    others = [
        profile.ratio
        for contig, profile in profiles.items()
        if contig != x and len(profile.numbers)
    ]
    if x is None or not others or not len(profiles[x].numbers):
        return
    if np.median(profiles[x].ratio) < SINGLE_X * np.median(np.concatenate(others)):
        _log.warning("%s has about half the depth of the rest. For a male, add --sex male", x)
