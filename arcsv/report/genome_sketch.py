"""The picture that a report opens with: copy number along the genome, and the long junctions."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from arcsv.explain.reads import Orientation
from arcsv.formats.depth import Track
from arcsv.genome.call import Call
from arcsv.genome.junction import Junction
from arcsv.report.colours import ORIENTATION_COLOURS
from arcsv.report.page import tag
from arcsv.report.story import spell_cell
from arcsv.wording import counted

# In pixels.
WIDTH, LEFT, ARCS, PROFILE, NAMES = 1180, 44, 130, 120, 20
LOWEST_ARC, NAME_CHARACTER = 12, 6.5
LONG_JUNCTION = 100_000  # or a hundredth of a genome that is shorter than a hundred of them
MAX_JUNCTIONS = 1000  # those of the best calls are drawn
LEAST_SHARE = 1 / 500  # of the genome; a shorter contig gets as much if a junction leads to it
USUAL_TOP, HIGHEST_TOP = 4, 10  # copies; higher values are drawn at the top
CHANGED = 0.5  # copies from the usual number, beyond which a stretch is coloured

_KINDS = {
    Orientation.DELETION: "deletion-like",
    Orientation.DUPLICATION: "duplication-like",
    Orientation.FORWARD: "inversion, left ends",
    Orientation.REVERSE: "inversion, right ends",
    Orientation.DISTANT: "between contigs",
}


class _Lane(NamedTuple):
    """Where a contig lies in the picture."""

    left: float
    width: float
    length: int

    def at(self, position: float) -> float:
        return round(self.left + self.width * min(position / self.length, 1), 1)


def genome_sketch(
    lengths: Mapping[str, int], tracks: Sequence[Track], calls: Sequence[Call], sample: str
) -> Element:
    """`tracks` are of `sample`. The calls' junctions are drawn as arcs that name their call."""
    least = min(LONG_JUNCTION, sum(lengths.values()) // 100)
    joins = [
        (call, junction)
        for call in sorted(calls, key=lambda call: -(call.quality or 0))
        for junction in ([] if call.depth_only else dict.fromkeys(call.variant.junctions))
        if junction.kind == "TRA" or (junction.span.length >= least and junction.kind != "INS")
    ]
    drawn = joins[:MAX_JUNCTIONS]
    lanes = _lanes(lengths, {end.contig for _, junction in drawn for end in junction.ends})
    base = ARCS + PROFILE * bool(tracks)
    marks = [*_contigs(lanes, base), *_profile(lanes, tracks)]
    marks += [_arc(lanes, call, junction) for call, junction in drawn[::-1]]
    caption = f"Copy number of {sample}, and " if tracks else "The run has no copy numbers. Shown: "
    caption += f"{counted(len(joins), 'passing junction')} between contigs or across {least:,} "
    caption += "bases or more." + f" The best {len(drawn):,} are drawn." * (len(drawn) < len(joins))
    caption += " Click an arc to find its call." * bool(joins)
    if hidden := len(lengths) - len(lanes):
        caption += f" Left out: {counted(hidden, 'short contig')}."
    present = {Orientation.of(junction) for _, junction in drawn}
    keys = (
        tag("span", name, class_="key", style=f"border-color:{ORIENTATION_COLOURS[kind]}")
        for kind, name in _KINDS.items()
        if kind in present
    )
    box = f"0 0 {WIDTH} {base + NAMES}"
    drawing = tag("svg", *marks, viewBox=box, role="img", aria_label=caption)
    return tag("figure", drawing, tag("figcaption", caption, tag("br"), *keys), id="genome")


def _lanes(lengths: Mapping[str, int], joined: set[str]) -> dict[str, _Lane]:
    least = min(LEAST_SHARE * sum(lengths.values()), max(lengths.values(), default=0))
    sizes = {name: max(n, least, 1) for name, n in lengths.items() if n >= least or name in joined}
    scale = (WIDTH - LEFT - 1) / (sum(sizes.values()) or 1)
    return {
        name: _Lane(LEFT + scale * before, scale * size, max(lengths[name], 1))
        for (name, size), before in zip(
            sizes.items(), accumulate([0, *sizes.values()]), strict=False
        )
    }


def _contigs(lanes: Mapping[str, _Lane], base: int) -> Iterator[Element]:
    for number, (name, lane) in enumerate(lanes.items()):
        box = {"x": round(lane.left, 1), "width": round(lane.width, 1), "y": ARCS}
        shade = "contig" + " shaded" * (number % 2)
        yield tag("rect", tag("title", name), height=base - ARCS + 4, class_=shade, **box)
        spellings = (name, name.removeprefix("chr"))
        fitting = next((s for s in spellings if NAME_CHARACTER * len(s) <= lane.width), "")
        yield tag("text", fitting, x=lane.at(lane.length / 2), y=base + 17, text_anchor="middle")


def _profile(lanes: Mapping[str, _Lane], tracks: Sequence[Track]) -> Iterator[Element]:
    """A dot for each pixel: the median of its bins."""
    dots: list[tuple[int, float]] = []
    for contig, starts, ends, values in tracks:
        if (lane := lanes.get(contig)) is not None and (known := np.isfinite(values)).any():
            middles = np.minimum((starts + ends)[known] / 2 / lane.length, 1)
            pixels = (lane.left + lane.width * middles).astype(int)
            order = np.argsort(pixels, kind="stable")
            columns, firsts = np.unique(pixels[order], return_index=True)
            medians = (
                float(np.median(part)) for part in np.split(values[known][order], firsts[1:])
            )
            dots += zip(columns.tolist(), medians, strict=True)
    if not dots:
        return
    copies = np.array([value for _, value in dots])
    usual, top = round(np.median(copies)), min(max(math.ceil(copies.max()), USUAL_TOP), HIGHEST_TOP)

    def y_of(value: float) -> float:
        return round(ARCS + PROFILE - (PROFILE - 10) * min(max(value, 0), top) / top, 1)

    for number in range(0, top + 1, 1 if top <= USUAL_TOP + 2 else 2):
        yield tag("path", d=f"M{LEFT},{y_of(number)}H{WIDTH - 1}", class_="grid")
        label = f"{number}" + "+" * (number == top and bool(copies.max() > top))
        yield tag("text", label, x=LEFT - 6, y=y_of(number) + 4, text_anchor="end")
    turn = f"translate(12,{ARCS + PROFILE / 2})rotate(-90)"
    yield tag("text", "copy number", transform=turn, text_anchor="middle")
    kinds = np.select(
        [copies > usual + CHANGED, copies < usual - CHANGED], ["gain", "loss"], "even"
    )
    for kind in ("even", "loss", "gain"):
        chosen = (dot for dot, its in zip(dots, kinds.tolist(), strict=True) if its == kind)
        yield tag("path", d="".join(f"M{x},{y_of(v)}h.1" for x, v in chosen), class_=f"dots {kind}")


def _arc(lanes: Mapping[str, _Lane], call: Call, junction: Junction) -> Element:
    left, right = sorted(lanes[end.contig].at(end.position) for end in junction.ends)
    height = LOWEST_ARC + (ARCS - LOWEST_ARC - 4) * math.sqrt((right - left) / WIDTH)
    control = round(ARCS - height * 4 / 3, 1)  # a cubic curve rises to three quarters of it
    return tag(
        "path",
        tag("title", f"{call.id}: " + " to ".join(map(spell_cell, junction.ends))),
        d=f"M{left},{ARCS}C{left},{control} {right},{control} {right},{ARCS}",
        stroke=ORIENTATION_COLOURS[Orientation.of(junction)],
        class_="junction",
        data_call=call.id,
    )
