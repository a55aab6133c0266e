"""The main picture of a region: depth, arcs of evidence, and the haplotypes as arrows."""

import base64
import io
import warnings
from dataclasses import replace
from itertools import accumulate
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from arcsv.annotation.consequences import with_consequences
from arcsv.annotation.genes import Genes
from arcsv.explain.explanation import Explanation
from arcsv.explain.loci import describe
from arcsv.formats.text import one_line
from arcsv.genome.call import Call
from arcsv.genome.names import name_of
from arcsv.report.arcs import draw_arcs
from arcsv.report.arrows import block_colours, draw_arrows, track_height
from arcsv.report.colours import BLOCK_GREY, FAINT_INK, INK
from arcsv.report.depth_track import draw_depth, draw_ruler
from arcsv.report.gene_track import GeneTrack
from arcsv.report.relatives import draw_relative, relatives_of
from arcsv.report.scene import Scene
from arcsv.report.story import spell_cell
from arcsv.wording import counted

# In inches. The width is that of two columns in most journals.
WIDTH, LEFT, RIGHT = 7.2, 0.9, 0.5
TITLE, DEPTH, RULER, ARCS = 0.62, 1.15, 0.26, 1.55
OTHER_TITLE, OTHER_DEPTH, OTHER_ARCS = 0.26, 0.75, 0.85  # of each further sample
DPI = 300
LINE_CAPACITY = 660  # characters times their size in points; longer titles are set smaller
MAX_NAMED = 3  # calls in the title
MAX_SPELLED = 40  # characters of a structure in the title

_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "text.color": INK,
    "text.parse_math": False,  # a $ in a name is a $
    "axes.linewidth": 0.6,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "hatch.linewidth": 0.4,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "legend.borderaxespad": 0,
    "legend.borderpad": 0.1,
    "legend.handlelength": 1.3,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2,
    "svg.fonttype": "none",  # text stays text, for editors and journals
    "pdf.fonttype": 42,
    "svg.hashsalt": "arcsv",
}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_NAMES = {
    "DEL": "Deletion",
    "DUP": "Tandem duplication",
    "INV": "Inversion",
    "INS": "Insertion",
    "ddup": "Dispersed duplication",
    "invddup": "Inverted dispersed duplication",
    "invdup": "Inverted duplication",
}


def draw_figure(explanation: Explanation, genes: Genes | None = None) -> Figure:
    scene = Scene.of(explanation)
    if genes:
        scene = replace(scene, calls=[with_consequences(call, genes) for call in scene.calls])
    gene_track = GeneTrack.of(genes, scene) if genes else GeneTrack()
    ruler = RULER + 0.14 * (len(scene.axis.windows) > 1)
    relatives = relatives_of(explanation)
    others = [OTHER_TITLE, OTHER_DEPTH, OTHER_ARCS] * len(relatives)
    caption = OTHER_TITLE * bool(relatives)
    heights = [TITLE, DEPTH, ruler, ARCS, *others, caption, track_height(scene, gene_track)]
    tracks = [1, 3, *(4 + n for n in range(len(others)) if n % 3), len(heights) - 1]
    total, bottoms = sum(heights), list(accumulate(heights))
    with matplotlib.rc_context(_STYLE):
        figure = Figure((WIDTH, total))
        depth, arcs, *other_tracks, arrows = (
            figure.add_axes(
                (
                    LEFT / WIDTH,
                    1 - bottoms[n] / total,
                    1 - (LEFT + RIGHT) / WIDTH,
                    heights[n] / total,
                )
            )
            for n in tracks
        )
        where = f"{explanation.workspace.sample.name}, {_place(explanation, scene)}"
        title, detail = _title(explanation, scene)
        for text, inches, size, style in (
            (title, 0.2, 10, {"fontweight": "bold"}),
            (where + detail, 0.37, 8, {"color": FAINT_INK}),
        ):
            fitting = min(size, LINE_CAPACITY / len(text))
            figure.text(LEFT / WIDTH, 1 - inches / total, one_line(text), style, size=fitting)
        copies = draw_depth(depth, explanation, scene)
        draw_ruler(depth, scene)
        draw_arcs(arcs, explanation, scene)
        for n, relative in enumerate(relatives):
            draw_relative(other_tracks[2 * n], other_tracks[2 * n + 1], relative, scene, copies)
        draw_arrows(arrows, scene, gene_track)
        if relatives:
            whose = f"The haplotypes of {one_line(explanation.workspace.sample.name)}"
            arrows.set_title(whose, loc="left", size=8, weight="bold", pad=3)
        for block, colour in zip(scene.blocks, block_colours(scene), strict=True):
            for axes in (
                (depth, arcs, *other_tracks) if colour != BLOCK_GREY and block.length else ()
            ):
                top = 0.86 if axes is arcs else 1  # below the legend
                axes.axvspan(
                    *scene.axis.extent(block), 0, top, fc=colour, alpha=0.2, lw=0, zorder=0
                )
    return figure


def rendered(figure: Figure, kind: str) -> bytes:
    """As `svg`, `png` or `pdf`."""
    buffer = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        if kind == "svg":  # the viewer's fonts draw what ours lack
            warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, dpi=DPI, metadata=_UNDATED[kind])
    return buffer.getvalue()


def data_url(svg: bytes) -> str:
    """For the `src` of an image in a page."""
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def _place(explanation: Explanation, scene: Scene) -> str:
    if not scene.large:
        return spell_cell(explanation.region)
    contigs = [window.contig for window in scene.axis.windows]
    return spell_cell(scene.calls[0].span) if len(contigs) == 1 else " + ".join(contigs)


def _title(explanation: Explanation, scene: Scene) -> tuple[str, str]:
    calls, hidden = scene.calls, len(explanation.calls) - len(scene.calls)
    others = counted(hidden, "other call") if scene.large else f"{hidden} filtered or overlapping,"
    detail = f"; {others} not drawn" * bool(hidden)
    detail += "; blocks not to scale" * (not scene.axis.to_scale)
    if len(calls) != 1:
        names = ", ".join(call.sv_class for call in calls) * (len(calls) <= MAX_NAMED)
        filtered = "filtered " * any(not call.passed for call in calls)
        title = f"{len(calls) or 'No'} {filtered}variants called" + f": {names}" * bool(names)
        return title, detail + "; phase between loci is arbitrary" * (
            len(explanation.loci) > 1 < len(calls)
        )
    (call,) = calls
    name, known_as = describe(call.variant), name_of(call)
    known_as = known_as.replace("_", " ") if known_as.islower() else known_as
    if call.sv_class in _NAMES:
        amplified = known_as == "amplification"
        name = name.replace(call.sv_class, known_as if amplified else _NAMES[call.sv_class], 1)
    elif call.structure and call.sv_class == "other":
        junctions = counted(len(call.variant.junctions), "junction")
        name = f"{known_as or 'Complex variant'} with {junctions}"
    elif call.structure:
        name = f"Complex variant ({call.sv_class}) of {call.size:,} bp"
    structure = " \N{RIGHTWARDS ARROW} ".join(call.structure or ()).replace("'", "\N{PRIME}")
    if name.split()[0].islower():  # dupINV and its like keep their case
        name = name[0].upper() + name[1:]
    title = name + f":  {structure}" * (0 < len(structure) <= MAX_SPELLED)
    return title, "".join(f"; {part}" for part in _remarks(call) if part) + detail


def _remarks(call: Call) -> list[str]:
    genotype = call.genotype
    zygosity = {(1, 2): "heterozygous", (2, 2): "homozygous", (1, 1): "hemizygous"}
    share = genotype.allele_fraction
    named = zygosity.get((genotype.copies or 0, genotype.ploidy)) if not genotype.fraction else None
    return [
        named or (f"allele fraction {share:.2g}" if share else ""),
        "shown by depth alone" * call.depth_only,
        f"filtered ({', '.join(call.filters)})" * bool(call.filters),
        f"{_rival(call)} fits as well" * call.ambiguous,
    ]


def _rival(call: Call) -> str:
    """The runner-up, if the call's own letters spell it."""
    others = [h for h in call.runner_up if h not in (call.structure or ()) and h.startswith("A")]
    spelled = len(others) == 1 and len(others[0]) <= MAX_SPELLED / 2
    return others[0].replace("'", "\N{PRIME}") if spelled else "another structure"
