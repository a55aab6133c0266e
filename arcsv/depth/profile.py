"""A depth profile: the reads seen in each window against those that its GC content predicts."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from arcsv.depth.bins import EMPTY_SHARE, Bins, Status, Statuses
from arcsv.reads.arrays import Floats, Ints, Mask

GC_STEPS = 100
MIN_GC_BINS = 100  # for a point of the curve, which is then good to about 1%
OUTLIER_SD = 3  # a depth that is further off than this is that of another copy number
MIN_MEASURED_SHARE = 0.5  # of a window's bins
MIN_CONTROL_RATIO = 0.25  # below it the control has no copy to compare with
MIN_CONTROL_READS = 10  # expected; where fewer are, a low count says nothing
LOWEST_LOG2 = -5.0  # stands for no reads at all; misplaced reads alone give about as much


@dataclass(frozen=True)
class Coverage:
    """One sample's bins on one contig."""

    bins: Bins
    status: Statuses
    ploidy: NDArray[np.uint8]


@dataclass(frozen=True)
class GcCurve:
    gc_shares: Floats
    reads_per_copy: Floats

    def expected(self, coverage: Coverage) -> Floats:
        per_copy = np.interp(coverage.bins.gc_share, self.gc_shares, self.reads_per_copy)
        return per_copy * coverage.ploidy


@dataclass(frozen=True)
class Profile:
    """The measured windows of one contig."""

    numbers: Ints  # from the contig's start
    observed: Floats
    expected: Floats  # at the normal copy number, or at the control's
    weight: Floats  # the inverse of the ratio's Poisson variance
    ploidy: Floats

    @property
    def ratio(self) -> Floats:
        return self.observed / self.expected

    def __getitem__(self, rows: slice | Mask) -> "Profile":
        return Profile(*(values[rows] for values in vars(self).values()))


def log2_of(ratio: Floats) -> Floats:
    return np.log2(np.maximum(ratio, 2**LOWEST_LOG2))


def fit_gc_curve(sample: Mapping[str, Coverage], usual: float) -> GcCurve | None:
    """From the commonest copy number, which is taken to be normal. None if no bin is measured."""
    gc_shares, counts = [np.empty(0)], [np.empty(0)]
    for contig in sample.values():
        kept = contig.status == Status.MEASURED
        if EMPTY_SHARE * usual > 1:  # at lower depths, an empty bin is an ordinary one
            kept &= contig.bins.reads >= EMPTY_SHARE * usual
        gc_shares.append(contig.bins.gc_share[kept])
        counts.append(2 * contig.bins.reads[kept] / contig.ploidy[kept])
    gc, diploid = np.concatenate(gc_shares), np.concatenate(counts)
    if not diploid.any():
        return None
    order = np.argsort(gc, kind="stable")
    groups = np.split(order, _cuts((gc[order] * GC_STEPS).astype(int)))
    depths = np.array([_usual_count(diploid[group]) for group in groups])
    return GcCurve(
        np.array([gc[group].mean() for group in groups]),
        np.maximum(depths, EMPTY_SHARE * diploid.mean()) / 2,
    )


def compare_status(sample: Coverage, control: Coverage, curve: GcCurve) -> Statuses:
    """The sample's statuses, with the bins that the control cannot vouch for."""
    expected = curve.expected(control)
    lost = (control.bins.reads < MIN_CONTROL_RATIO * expected) & (expected >= MIN_CONTROL_READS)
    unusable = lost | (control.status != Status.MEASURED)
    return np.where(
        unusable & (sample.status == Status.MEASURED), np.uint8(Status.CONTROL), sample.status
    )


def profile_of(
    sample: Coverage, curve: GcCurve, per_window: int, control: tuple[Coverage, GcCurve] | None
) -> Profile:
    measured = sample.status == Status.MEASURED
    starts = np.arange(0, len(measured), per_window)

    def summed(values: Floats | Ints | NDArray[np.uint8]) -> Floats:
        return np.add.reduceat(np.where(measured, values, 0.0), starts)

    count = summed(np.ones(len(measured)))
    observed, expected = summed(sample.bins.reads), summed(curve.expected(sample))
    kept, weight = count >= MIN_MEASURED_SHARE * per_window, expected
    if control is not None:
        control_reads = summed(control[0].bins.reads)
        kept &= control_reads > 0
        with np.errstate(divide="ignore", invalid="ignore"):  # in windows that are not kept
            expected = expected * control_reads / summed(control[1].expected(control[0]))
            weight = 1 / (1 / expected + 1 / control_reads)
    ploidy = summed(sample.ploidy) / np.maximum(count, 1)
    return Profile(np.arange(len(starts)), observed, expected, weight, ploidy)[kept]


def _cuts(steps: Ints) -> list[int]:
    """Where to cut sorted steps so that each group is of whole steps and large enough."""
    cuts = [0]
    for cut in (np.flatnonzero(np.diff(steps)) + 1).tolist():
        if min(cut - cuts[-1], len(steps) - cut) >= MIN_GC_BINS:
            cuts.append(cut)
    return cuts[1:]


def _usual_count(counts: Floats) -> float:
    """The mean around the median. The median alone is too coarse for small counts."""
    median = np.sort(counts)[(len(counts) - 1) // 2]
    return float(counts[np.abs(counts - median) <= OUTLIER_SD * np.sqrt(median + 1)].mean())
