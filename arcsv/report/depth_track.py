"""The picture's first track: depth with copy number, and the ruler under it."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from arcsv.execution.job import Workspace
from arcsv.explain.explanation import Explanation
from arcsv.explain.reads import sampled_depth
from arcsv.genome.region import Region
from arcsv.reads.arrays import Floats
from arcsv.report.colours import DEPTH_GREY, INK, MEASURED, POOR_GREY
from arcsv.report.scene import Scene

DEPTH_BINS = 300
HEADROOM = 4  # times the highest called depth; a collapsed repeat above it would flatten the rest
RULER_TICKS = 6
TICK_CHARACTER = 0.0115  # the width of one digit of a label, as a share of the track

_SKIPPED = "#F6DADA"


class _Profile(NamedTuple):
    window: Region
    bins: list[Region]
    every: Floats
    placed: Floats  # of the reads with a good mapping quality


def draw_depth(axes: Axes, explanation: Explanation, scene: Scene) -> float:
    """Returns the copy number at the top of the track."""
    axis, profiles = scene.axis, []
    for window in axis.windows:
        bins = axis.bins(window, DEPTH_BINS)
        profiles.append(_Profile(window, bins, *sampled_depth(explanation.workspace, bins)))
    per_copy = _depth_per_copy(explanation, scene, profiles)
    handles: dict[str, Artist] = {}
    for window, bins, every, placed in profiles:
        x = [edge for each in bins for edge in axis.extent(each)]
        poor = axes.fill_between(x, every.repeat(2), fc=POOR_GREY, lw=0)
        handles["depth"] = axes.fill_between(x, placed.repeat(2), fc=DEPTH_GREY, lw=0)
        if (every - placed).max() > per_copy / 4:
            handles["poorly placed reads"] = poor
        left, right = axis.extent(window)
        steps = [
            (min(max(edge, left), right), number * per_copy)
            for block, number in zip(scene.blocks, scene.copy_numbers, strict=True)
            if block.overlaps(window)
            for edge in axis.extent(block)
        ]
        (line,) = axes.plot(*zip(*steps, strict=True), color=INK, lw=1.3, clip_on=False, zorder=3)
    for deep in (deep for window in explanation.windows for deep in window.high_depth):
        if any(map(deep.overlaps, axis.windows)):
            handles["too deep, skipped"] = axes.axvspan(*axis.extent(deep), fc=_SKIPPED, lw=0)
    # Breakends alone say nothing of the copies on either side.
    unresolved = scene.calls and not any(call.structure for call in scene.calls)
    handles["ploidy" if unresolved else "called copy number"] = line
    if scene.measured:
        middles = [sum(axis.extent(scene.blocks[block])) / 2 for block in scene.measured]
        heights = [copies * per_copy for copies in scene.measured.values()]
        (handles["measured"],) = axes.plot(
            middles, heights, "D", ms=3 if scene.crowded else 4, mfc=MEASURED, mec="white", mew=0.5,
            clip_on=False, zorder=4,
        )  # fmt: skip
    called = (max([*scene.copy_numbers, *scene.measured.values()]) + 0.5) * per_copy
    highest = max(float(np.quantile(profile.every, 0.99)) for profile in profiles)
    draw_scales(axes, top := 1.08 * max(min(highest, HEADROOM * called), called), per_copy)
    axes.legend(
        handles.values(), handles, loc="lower right", bbox_to_anchor=(1, 1), ncols=len(handles)
    )
    return top / per_copy


def draw_scales(axes: Axes, top: float, per_copy: float) -> None:
    axes.set(xlim=(0, 1), ylim=(0, top), ylabel="Depth")
    axes.set_yticks([y for y in MaxNLocator(4).tick_values(0, top) if y <= top])
    axes.spines[["top", "bottom"]].set_visible(False)
    for number in MaxNLocator(5, integer=True).tick_values(0, max(top / per_copy, 1)):
        if (y := number * per_copy) <= top:
            axes.plot((1, 1.008), (y, y), color=INK, lw=0.6, clip_on=False)
            axes.text(1.016, y, f"{number:.0f}", va="center_baseline", size=7)
    axes.text(1.06, top / 2, "Copy number", rotation=90, ha="center", va="center")


def _depth_per_copy(explanation: Explanation, scene: Scene, profiles: list[_Profile]) -> float:
    """As an event's flanks have it, since a plasmid has its own depth; or else as the sample."""
    flanks = [
        (block, copies)
        for number, (block, copies) in enumerate(zip(scene.blocks, scene.copy_numbers, strict=True))
        if scene.calls and copies and not scene.is_inner(number)
    ]
    local = [
        depth / copies
        for profile in profiles
        for window, depth in zip(profile.bins, profile.every.tolist(), strict=True)
        for block, copies in flanks
        if depth and block.overlaps(window)
    ]
    return float(np.median(local)) if local else usual_depth_per_copy(explanation.workspace)


def usual_depth_per_copy(workspace: Workspace) -> float:
    contig, length = max(workspace.sample.lengths.items(), key=lambda item: item[1])
    return workspace.model.depth / max(workspace.job.ploidy.at(contig, length // 2), 1)


def draw_ruler(axes: Axes, scene: Scene) -> None:
    axis = scene.axis
    for window in axis.windows:
        left, right = axis.extent(window)
        axes.plot((left, right), (0, 0), color=INK, lw=0.6, clip_on=False)
        if len(axis.windows) > 1:
            middle = ((left + right) / 2, 0)
            name = "contig " * window.contig.isdecimal() + window.contig
            axes.annotate(name, middle, (0, -24), textcoords="offset points", ha="center")
    ticks = _breakpoint_ticks(scene) if scene.large else _round_ticks(scene)
    axes.set_xticks(list(ticks), list(ticks.values()))


def _round_ticks(scene: Scene) -> dict[float, str]:
    axis, ticks = scene.axis, {}
    for window in axis.windows:
        left, right = axis.extent(window)
        count = max(int(RULER_TICKS * (right - left)), 2)
        locator = MaxNLocator(count, steps=[1, 2, 5], integer=True)
        margin = 0.03 * (len(axis.windows) > 1) / axis.per_base
        for position in locator.tick_values(window.start, window.end):
            if window.start + margin <= position <= window.end - margin:
                ticks[axis.at(window.contig, position)] = f"{position:,.0f}"
    return ticks


def _breakpoint_ticks(scene: Scene) -> dict[float, str]:
    """Every breakpoint has a tick, and a label if the last one has left room for it."""
    ticks, taken = {}, -math.inf
    for before, block in zip(scene.blocks, scene.blocks[1:], strict=False):
        if before.contig == block.contig:
            x, label = scene.axis.at(block.contig, block.start), f"{block.start:,}"
            half = TICK_CHARACTER * len(label) / 2
            ticks[x], taken = (label, x + half) if x - half >= taken else ("", taken)
    return ticks
