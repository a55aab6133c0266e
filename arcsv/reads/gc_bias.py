"""How the GC content of a fragment changes its chance of being read.

Tandem repeats are often far richer or poorer in GC than any long stretch, so this is a smooth curve
at the scale of a fragment, which can be carried beyond the contents that were sampled.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from arcsv.reads._bases import count_bases
from arcsv.reads.arrays import Floats, Ints

CELL = 256  # bases. A read's fragment lies within its cell and half of each neighbour
USUAL_GC = 0.4
MIN_FILL, MAX_FILL = 0.2, 2.5  # of the usual reads; other cells lie in a void or a collapsed repeat
# Where nothing was sampled, the curve is drawn towards no bias: as if by one cell at each extreme.
EXTREMES = (0.1, 0.8)
LOWEST, HIGHEST = 0.25, 1.5

Bias = tuple[float, float]  # the linear and the quadratic term of the logarithm of the rate


class Cells(NamedTuple):
    gc: Floats
    reads: Ints


def count_cells(bases: str, middles: Ints) -> Cells:
    """`middles` are those of the reads, from the start of the bases."""
    count = len(bases) // CELL
    grid = np.frombuffer(bases.encode(), np.uint8)[: count * CELL].reshape(count, CELL)
    gc = np.where(
        (grid == ord("N")).any(axis=1),
        np.nan,
        ((grid == ord("G")) | (grid == ord("C"))).mean(axis=1),
    )
    around = (gc[:-2] + 2 * gc[1:-1] + gc[2:]) / 4
    return Cells(around, np.bincount(middles // CELL, minlength=count)[1 : count - 1])


def fit_bias(cells: Sequence[Cells], reads_per_base: float) -> Bias:
    gc, reads = map(np.concatenate, zip(*cells, strict=True))
    fill = reads / (reads_per_base * CELL)
    kept = np.isfinite(gc) & (fill >= MIN_FILL) & (fill <= MAX_FILL)
    if not kept.any():
        return 0.0, 0.0
    percent = (100 * gc[kept]).round().astype(int)
    counts = np.bincount(percent)
    seen = np.flatnonzero(counts)
    means = np.bincount(percent, fill[kept])[seen] / counts[seen]
    x = np.append(seen / 100, EXTREMES) - USUAL_GC
    y = np.append(np.log(means / fill[kept].mean()), [0, 0])
    quadratic, linear, _ = np.polyfit(x, y, 2, w=np.append(counts[seen], [1, 1]) ** 0.5)
    return round(float(linear), 3), round(float(quadratic), 3)


def relative_rate(bias: Bias, bases: str) -> float:
    """Of fragments like these bases, against those of the usual GC content."""
    strong, unknown = count_bases(bases)
    offset = strong / (len(bases) - unknown) - USUAL_GC if unknown < len(bases) else 0
    return min(max(math.exp(bias[0] * offset + bias[1] * offset**2), LOWEST), HIGHEST)
