"""The dot plot of a call's haplotype against the sequence that decided its verdict."""

from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from arcsv.formats.atomic import atomic_path
from arcsv.genome.call import Call
from arcsv.genome.sequence import reverse_complement
from arcsv.validation.checking import Exhibit
from arcsv.validation.verdict import Verdict

SAME_STRAND, OTHER_STRAND, SHADE = "#0072B2", "#D55E00", "#F0F0F0"
PANEL_INCHES = 5.5
MAX_PANELS = 4
MARGIN = 3000  # of the truth, shown beyond the aligned part
MAX_NAME = 200  # characters; file systems allow 255


def draw_dotplot(folder: Path, call: Call, verdict: Verdict, exhibits: Sequence[Exhibit]) -> Path:
    """Write `folder/ID.png`, with a panel for each separately checked part of the call."""
    shown = exhibits[:MAX_PANELS]
    figure = Figure((PANEL_INCHES * max(1, len(shown)), PANEL_INCHES + 0.5), layout="constrained")
    score = "" if verdict.score is None else f", score {verdict.score:.2f}"
    title = f"{call.id}\n{call.sv_class} at {call.span}: {verdict.status}{score}"
    figure.suptitle(title, parse_math=False, fontsize=11)
    for number, exhibit in enumerate(shown, 1):
        _draw_panel(figure.add_subplot(1, len(shown), number), exhibit)
    path = folder / f"{quote(call.id, safe='')[-MAX_NAME:]}.png"
    with atomic_path(path) as partial:
        figure.savefig(partial, dpi=120, metadata={"Software": None})
    return path


def _draw_panel(axes: Axes, exhibit: Exhibit) -> None:
    probe, name, alignment = exhibit
    axes.set(xlim=(0, len(probe.bases)), xlabel="called haplotype (bp); shaded: must align")
    axes.axvspan(*probe.required, color=SHADE, zorder=0)
    for joint in probe.joints:
        axes.axvline(sum(joint) / 2, color="grey", linestyle=":", linewidth=1)
    if alignment is None:
        axes.set_yticks([])
        axes.text(0.5, 0.5, "nothing aligns here", ha="center", transform=axes.transAxes)
        return
    chain = alignment.chain
    margin = MARGIN + len(probe.bases) - int(chain.query[-1] + chain.length[-1] - chain.query[0])
    start = max(0, chain.target[0] - margin)
    target = alignment.target[start : chain.target[-1] + chain.length[-1] + margin]
    same, other = probe.index.matches(target), probe.index.matches(reverse_complement(target))
    top = len(target)
    rising = [((x, y), (x + n, y + n)) for x, y, n in zip(*same, strict=True)]
    falling = [((x, top - y), (x + n, top - y - n)) for x, y, n in zip(*other, strict=True)]
    axes.add_collection(LineCollection(rising, colors=SAME_STRAND, label="same strand"))
    axes.add_collection(LineCollection(falling, colors=OTHER_STRAND, label="other strand"))
    axes.set_ylim(0, top)
    axes.set_ylabel(f"{name}\n(bp along the part shown)", parse_math=False, fontsize=8)
    axes.legend(loc="upper left", fontsize=8)
