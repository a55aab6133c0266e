"""The picture's middle track: discordant pairs above a line, and split reads below it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D

from arcsv.explain.explanation import Explanation, has_junction
from arcsv.explain.reads import Link, Orientation, Window
from arcsv.genome.call import Call
from arcsv.genome.junction import Breakend, Junction
from arcsv.genome.matching.junctions import same_junction
from arcsv.genome.matching.tolerances import Tolerance
from arcsv.reads.arrays import Floats
from arcsv.report.axis import Axis
from arcsv.report.colours import FAINT_INK, ORIENTATION_COLOURS
from arcsv.report.scene import Scene
from arcsv.signals.pair_clusters import PairCluster

MAX_ARCS = 1500  # more only make the file large; those drawn are a fair sample
SPLIT_DEPTH = 0.7  # of the lower arcs, where the upper ones reach 1
LOWEST = 0.18  # so that an arc between close ends is seen
FULL_WIDTH = 0.1  # no narrower arc takes the full height
UPRIGHT = 0.55  # the height for an insertion, or for a strong arc that leaves the view
STUB = 0.012  # the width of an arc whose other end is out of view
COUNT_WIDTH, COUNT_HEIGHT = 0.04, 0.24  # of the label on a split arc
STRAY_ALPHA = 0.22
MAX_COUNTS = 20  # labels on split arcs; more would cover one another
MAX_KEYS = 5  # in the legend; more leave no room for the note on faint arcs

_RIGHT, _LEFT = "\N{RIGHTWARDS ARROW}", "\N{LEFTWARDS ARROW}"
_LEGEND = {
    Orientation.DELETION: f"{_RIGHT} {_LEFT} deletion",
    Orientation.INSERTION: f"{_RIGHT}{_LEFT} insertion",
    Orientation.DUPLICATION: f"{_LEFT} {_RIGHT} duplication",
    Orientation.FORWARD: f"{_RIGHT} {_RIGHT} inversion",
    Orientation.REVERSE: f"{_LEFT} {_LEFT} inversion",
    Orientation.DISTANT: "other contig",
}


class Arc(NamedTuple):
    ends: tuple[Breakend, Breakend]
    orientation: Orientation
    fragments: int
    strong: bool  # it supports a call or, where there is none, belongs to a cluster


def draw_arcs(axes: Axes, explanation: Explanation, scene: Scene) -> None:
    arcs = _pair_arcs(explanation, scene), _split_arcs(explanation, scene)
    _draw_legend(axes, _draw(axes, scene.axis, *arcs, counts=not scene.crowded))


def draw_other_arcs(
    axes: Axes, scene: Scene, windows: Sequence[Window], calls: Sequence[Call]
) -> None:
    """Of another sample, whose genotyped `calls` give its split reads at each junction."""
    links = {key: link for window in windows for key, link in window.links.items()}
    reach = Tolerance(max(window.workspace.model.longest_fragment for window in windows))
    junctions = [junction for call in calls for junction in call.variant.junctions]

    def arc(link: Link) -> Arc:
        strong = any(same_junction(Junction(*link[:2]), junction, reach) for junction in junctions)
        return Arc(link[:2], link.orientation, 1, strong)

    pairs = [arc(links[key]) for key in sorted(links)[:MAX_ARCS]]
    _draw(axes, scene.axis, pairs, _called_splits(calls), counts=not scene.crowded)
    axes.set_ylim(top=1.1)  # it has no legend


def _draw(
    axes: Axes, axis: Axis, above: Iterable[Arc], below: Iterable[Arc], *, counts: bool
) -> list[Arc]:
    """Returns the arcs that are in view."""
    pairs, splits = (
        sorted((arc for arc in arcs if any(map(axis.holds, arc.ends))), key=lambda arc: arc.strong)
        for arcs in (above, below)
    )
    axes.set(xlim=(0, 1), ylim=(-SPLIT_DEPTH - 0.2, 1.3))
    axes.set_axis_off()
    for window in axis.windows:
        axes.plot(axis.extent(window), (0, 0), color=FAINT_INK, lw=0.6)
    _draw_half(axes, axis, pairs, _heights(axis, pairs), "Discordant\npairs", 1)
    depths = _staggered(axis, splits, SPLIT_DEPTH * _heights(axis, splits))
    curves = _draw_half(axes, axis, splits, -depths, "Split\nreads", -SPLIT_DEPTH)
    for arc, curve in zip(splits, curves, strict=True):
        if arc.strong and sum(split.strong for split in splits) <= MAX_COUNTS and counts:
            colour = ORIENTATION_COLOURS[arc.orientation]
            box = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": colour, "lw": 0.8}
            x, y = curve[np.argmin(curve[:, 1])]
            axes.text(x, y, str(arc.fragments), ha="center", va="center", size=6.5, bbox=box)
    return [*pairs, *splits]


def _draw_half(
    axes: Axes, axis: Axis, arcs: Sequence[Arc], heights: Floats, label: str, extent: float
) -> list[Floats]:
    axes.text(-0.012, extent / 2, label, ha="right", va="center")
    if not arcs:
        axes.text(0.005, extent / 2, "none", va="center", color=FAINT_INK)
    curves = [_curve(axis, arc, rise) for arc, rise in zip(arcs, heights.tolist(), strict=True)]
    colours = [
        to_rgba(ORIENTATION_COLOURS[arc.orientation], 0.8 if arc.strong else STRAY_ALPHA)
        for arc in arcs
    ]
    widths = [min(0.6 + 0.3 * np.log2(arc.fragments), 2) for arc in arcs]
    axes.add_collection(LineCollection(curves, colors=colours, linewidths=widths), autolim=False)
    return curves


def _draw_legend(axes: Axes, arcs: Sequence[Arc]) -> None:
    present = {arc.orientation for arc in arcs if arc.strong} or {arc.orientation for arc in arcs}
    keys = {
        _LEGEND[kind]: Line2D([], [], color=ORIENTATION_COLOURS[kind], lw=1.8)
        for kind in Orientation
        if kind in present
    }
    if len(keys) < MAX_KEYS and not all(arc.strong for arc in arcs):
        keys["faint: stray"] = Line2D([], [], color=FAINT_INK, alpha=0.4, lw=0.8)
    if keys:
        axes.legend(list(keys.values()), list(keys), loc="upper right", ncols=len(keys))


def _heights(axis: Axis, arcs: Sequence[Arc]) -> Floats:
    """Wider arcs are taller, up to the widest of most strong ones."""
    widths = np.array([_width(axis, arc) for arc in arcs])
    strong = [width for width, arc in zip(widths, arcs, strict=True) if arc.strong]
    tallest = max(float(np.quantile(strong, 0.95)) if strong else widths.max(initial=0), FULL_WIDTH)
    heights = LOWEST + (1 - LOWEST) * np.sqrt(np.minimum(widths / tallest, 1))
    return np.where(np.array([arc.strong for arc in arcs], bool) & (widths == 0), UPRIGHT, heights)


def _staggered(axis: Axis, arcs: Sequence[Arc], depths: Floats) -> Floats:
    """So that no count covers another, as far as there is room."""
    taken: list[tuple[float, float]] = []
    for number in np.argsort(-depths, kind="stable").tolist():
        if arcs[number].strong:
            x, level = _curve(axis, arcs[number], 1)[:, 0].mean(), max(depths[number], COUNT_HEIGHT)
            lanes = np.arange(SPLIT_DEPTH, COUNT_HEIGHT / 2, -COUNT_HEIGHT)
            free = (
                y
                for y in (level, *sorted(lanes, key=lambda lane: abs(lane - level)))
                if all(
                    abs(x - a) > COUNT_WIDTH or abs(y - b) > 0.99 * COUNT_HEIGHT for a, b in taken
                )
            )
            depths[number] = next(free, level)
            taken.append((x, depths[number]))
    return depths


def _pair_arcs(explanation: Explanation, scene: Scene) -> list[Arc]:
    strong = {key for call in scene.calls for key in explanation.alleles[call.id].variant}
    if not scene.calls:
        strong = {key for c in explanation.found.scan.evidence.of(PairCluster) for key in c.pairs}
    links = {key: link for window in explanation.windows for key, link in window.links.items()}
    chosen = sorted(links, key=lambda key: (key not in strong, key))[:MAX_ARCS]
    return [Arc(links[key][:2], links[key].orientation, 1, key in strong) for key in chosen]


def _split_arcs(explanation: Explanation, scene: Scene) -> Iterator[Arc]:
    """A call's junctions with the reads that its table gives them, and any others as proposed."""
    yield from _called_splits(scene.calls)
    least = explanation.workspace.settings.min_junction_fragments
    for candidate in explanation.crossings[:MAX_ARCS]:
        junction, reads = candidate.junction, len(candidate.reads)
        if reads and not any(has_junction(call, junction) for call in scene.calls):
            yield Arc(
                junction.ends, Orientation.of(junction), reads, reads >= least and not scene.calls
            )


def _called_splits(calls: Sequence[Call]) -> Iterator[Arc]:
    for call in calls:
        for junction, support in zip(call.variant.junctions, call.support, strict=False):
            if support.split:
                yield Arc(junction.ends, Orientation.of(junction), support.split, True)


def _width(axis: Axis, arc: Arc) -> float:
    if not all(map(axis.holds, arc.ends)):
        return 0
    a, b = (axis.at(end.contig, end.position) for end in arc.ends)
    return abs(a - b)


def _curve(axis: Axis, arc: Arc, height: float) -> Floats:
    """Half an ellipse, or a quarter that points away if one end is out of view."""
    seen = [end for end in arc.ends if axis.holds(end)]
    places = [axis.at(end.contig, end.position) for end in seen]
    a, b = places if len(seen) == 2 else (places[0], places[0] - 2 * STUB * seen[0].side)
    angles = np.linspace(0, np.pi * len(seen) / 2, 33)
    return np.stack([a + (b - a) * (1 - np.cos(angles)) / 2, height * np.sin(angles)], axis=1)
