"""Draws the manual's pictures again. Run it from the top of the repository."""

import shutil
from itertools import accumulate, pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib
from matplotlib.figure import Figure

from arcsv.cli.main import main
from arcsv.genome.blocks import Step
from arcsv.genome.classes import COMPLEX_CLASSES
from arcsv.genome.junction import Insertion
from arcsv.genome.region import Region
from arcsv.report.arrows import draw_arrows, track_height
from arcsv.report.axis import Axis
from arcsv.report.figure import rendered
from arcsv.report.gene_track import GeneTrack
from arcsv.report.scene import Scene, Strand

FOLDER = Path(__file__).parent
EXAMPLE = ["-i", "data/example.bam", "-r", "data/example.fa"]
REGIONS = {
    "example": ["--region", "chr1:73,000-76,500"],
    "genes": ["--region", "chr1:43,800-49,500", "--genes", "data/example.gtf"],
}
SHAPES = {name: shape for shape, name in COMPLEX_CLASSES.items()} | {
    "DEL": "AC",
    "DUP": "ABBC",
    "INV": "AB'C",
    "INS": "A_B",
    "other": "ABCDC'BCDE",
    "BND": "AD+CB",
}
OPEN_ENDS = {  # the haplotype, and the reference's last block
    "terminal_deletion": ("A_", "B"),
    "replacement": ("A_C", "C"),
    "loop": ("AB_BC", "C"),
    "inv_dup_del": ("ABCB'_", "D"),
    "unbalanced": ("AD+CD", "D"),
    "transduction": ("A_CB+CD", "D"),
}
BLOCK, INCHES_PER_BLOCK = 300, 0.42
MIDDLE = 0.155  # of the reference's arrows, whose letters have moved up to make room for a size


def draw_class(name, shape, last=""):
    rows = [list(pieces(walk)) for walk in shape.split("+")]
    count = max(ord(letter) for letter in shape + last if letter.isalpha()) - ord("A") + 1
    bounds = accumulate([0, *[BLOCK] * count])
    blocks = [Region(str(n * len(rows) // count), *b) for n, b in enumerate(pairwise(bounds))]
    slots = max(count, *map(len, rows))
    windows = {b.contig: Region(b.contig, b.start, b.end) for b in blocks[::-1]}
    windows = [Region(c, w.start, w.start + slots * BLOCK // len(rows)) for c, w in windows.items()]
    changed = set(range(count) if len(rows) > 1 else range(1, count - 1))
    strands = [Strand("", row, True) for row in rows]
    scene = Scene(Axis(sorted(windows)), [], blocks, strands, [], changed)
    with matplotlib.rc_context({"font.size": 8}):
        figure = Figure((slots * INCHES_PER_BLOCK, 0.7 * track_height(scene, GeneTrack())))
        axes = figure.add_axes((0.01, 0, 0.98, 1))
        draw_arrows(axes, scene, GeneTrack())
    for text in list(axes.texts):
        if text.get_fontweight() != "bold":  # all but the letters
            text.remove()
        text.set_y(max(text.get_position()[1], MIDDLE))
    (FOLDER / "classes" / f"{name}.svg").write_bytes(rendered(figure, "svg"))


def pieces(walk):
    for letter, following in pairwise(walk + " "):
        if letter != "'":
            inverted = following == "'"
            yield Insertion(gap=BLOCK) if letter == "_" else Step(ord(letter) - ord("A"), inverted)


if __name__ == "__main__":
    (FOLDER / "classes").mkdir(exist_ok=True)
    for name, shape in SHAPES.items():
        draw_class(name, shape)
    for name, (shape, last) in OPEN_ENDS.items():
        draw_class(name, shape, last)
    for name, arguments in REGIONS.items():
        with TemporaryDirectory() as folder:
            main(["explain", *EXAMPLE, *arguments, "-o", folder])
            shutil.copy(Path(folder) / "figure.svg", FOLDER / f"{name}.svg")
