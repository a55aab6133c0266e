"""The other samples of a run, drawn on the axis of the one that is explained."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from arcsv.errors import ArcsvError
from arcsv.execution.job import Workspace
from arcsv.explain.explanation import Explanation
from arcsv.explain.reads import Window, sampled_depth
from arcsv.explain.request import Run, ask_of_run
from arcsv.formats.ped import Person
from arcsv.formats.run_folder import run_file
from arcsv.formats.table.files import TABLE_NAME, checked_row
from arcsv.formats.table.rows import read_rows
from arcsv.formats.text import one_line
from arcsv.genome.call import Call
from arcsv.genome.matching.variants import distance
from arcsv.genome.region import Region
from arcsv.report.arcs import draw_other_arcs
from arcsv.report.colours import DEPTH_GREY, FAINT_INK, POOR_GREY
from arcsv.report.depth_track import DEPTH_BINS, draw_scales, usual_depth_per_copy
from arcsv.report.scene import Scene

MAX_SAMPLES = 4  # of a run that is drawn whole. Of a larger one, only the parents are added
MAX_NAME = 40  # characters

_log = logging.getLogger(__name__)


class Relative(NamedTuple):
    label: str
    workspace: Workspace
    windows: list[Window]  # the same as the explained sample's
    calls: list[Call]  # its genotypes at the loci that break in them


def relatives_of(explanation: Explanation) -> list[Relative]:
    """None without a run. One whose reads cannot be opened is left out with a warning."""
    if (run := explanation.question.run) is None or not (roles := _roles(run)):
        return []
    regions = [window.region for window in explanation.windows]
    calls, relatives = _calls_in(run.folder, regions), []
    reference = explanation.question.prepared.request.inputs.reference
    for sample in (sample for sample in run.summary.samples if sample.name in roles):
        name, role = sample.name, roles[sample.name]
        try:
            question = ask_of_run(run.folder, str(explanation.region), (), name, (), reference)
            workspace = question.prepared.workspace(sample.model)
        except ArcsvError as error:
            _log.warning("the picture lacks %s: %s", name, str(error).partition(". ")[0])
            continue
        if workspace and all(region.contig in workspace.sample.shared for region in regions):
            label = one_line(name)[:MAX_NAME] + f" ({role})" * (role not in ("", name.lower()))
            windows = [Window.read(workspace, region) for region in regions]
            relatives.append(
                Relative(label, workspace, windows, calls.get(one_line(name).strip(), []))
            )
        else:
            _log.warning("the picture lacks %s, which has no reads there", name)
    return relatives


def draw_relative(depth: Axes, arcs: Axes, relative: Relative, scene: Scene, copies: float) -> None:
    """`copies` is the copy number at the top of the depth track, so that all have one scale."""
    axis, workspace = scene.axis, relative.workspace
    per_copy = usual_depth_per_copy(workspace)
    for window in axis.windows:
        bins = axis.bins(window, DEPTH_BINS)
        x = [edge for each in bins for edge in axis.extent(each)]
        for values, colour in zip(
            sampled_depth(workspace, bins), (POOR_GREY, DEPTH_GREY), strict=True
        ):
            depth.fill_between(x, np.repeat(values, 2), fc=colour, lw=0)
        normal = per_copy * workspace.job.ploidy.at(window.contig, (window.start + window.end) // 2)
        depth.plot(axis.extent(window), (normal, normal), color=FAINT_INK, lw=0.7, ls="--")
    draw_scales(depth, copies * per_copy, per_copy)
    depth.set_xticks([])
    same = [
        c for c in relative.calls if any(distance(c, shown) is not None for shown in scene.calls)
    ]
    carried = [call for call in relative.calls if call.genotype.copies]
    verdict = _verdict(same[0]) if len(same) == len(scene.calls) == 1 else ""
    depth.set_title(relative.label + verdict, loc="left", size=8, weight="bold", pad=3)
    draw_other_arcs(arcs, scene, relative.windows, list(dict.fromkeys([*same, *carried])))


def _roles(run: Run) -> dict[str, str]:
    """The samples to add, each with what it is to the explained one, if that is known."""
    summary, name = run.summary, run.sample.name
    person = summary.pedigree.get(name, Person())
    roles = {person.mother: "mother", person.father: "father"}
    if "calls_somatic" in run.sample.counts:
        roles = {sample.name: "normal" for sample in summary.samples}
    few = len(summary.samples) <= MAX_SAMPLES
    names = (sample.name for sample in summary.samples if sample.name != name)
    return {other: roles.get(other, "") for other in names if few or other in roles}


def _calls_in(folder: Path, regions: Sequence[Region]) -> dict[str, list[Call]]:
    """By sample. Only the rows whose span reaches the regions are parsed."""
    calls: dict[str, list[Call]] = {}
    table = run_file(folder, TABLE_NAME)
    for row in read_rows(table)[1] if table.is_file() else ():
        span = Region(row.text("chrom"), row.integer("minbp") or 0, row.integer("maxbp") or 0)
        if any(map(span.padded(1).overlaps, regions)) and isinstance(
            call := checked_row(row), Call
        ):
            calls.setdefault(row.cells.get("sample", ""), []).append(call)
    return calls


def _verdict(call: Call) -> str:
    genotype = call.genotype
    if genotype.copies is None:
        return ": no genotype"
    has = f"has {genotype.copies} of {genotype.ploidy} copies" if genotype.copies else "lacks it"
    shown, others = genotype.variant_fragments or 0, genotype.reference_fragments or 0
    return f": {has}" + f"; {shown} of {shown + others} fragments show it" * bool(shown + others)
