"""The depth model: how many copies of any long stretch the sample has, going by its reads."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from arcsv.depth.bins import Bins, Status, judge_bins
from arcsv.depth.counting import Counts
from arcsv.depth.profile import OUTLIER_SD, Coverage, GcCurve, Profile, fit_gc_curve, profile_of
from arcsv.depth.segments import POISSON_NOISE, noise_of
from arcsv.genome.ploidy import Ploidy
from arcsv.genome.region import Region, by_contig
from arcsv.reads.deep_bins import BIN
from arcsv.reads.library import SampleModel

# A bin with this many times the reads that `call` uses is a satellite, and no tumour's amplicon.
UNCOUNTABLE = 20
# A long stretch is judged by the median of its parts, so that another variant within it, which may
# be on the other haplotype, does not move it.
PARTS, MIN_PART = 9, 4
HALF_A_COPY = 0.25  # of a diploid depth
WAVES = 0.03  # the deviation that remains however long a stretch is
NOISE_BINS = 50_000  # of each contig, which pin the noise to a percent


class Measurement(NamedTuple):
    stretch: Region
    ratio: float  # of its depth to that at the normal copy number
    error: float  # the ratio's standard error, were it one


@dataclass(frozen=True)
class DepthModel:
    coverage: Mapping[str, Coverage]  # of the contigs that were read
    curve: GcCurve | None  # None if no bin could be measured
    levels: Mapping[str, float]  # the contigs that have a normal depth of their own

    @classmethod
    def of(
        cls,
        counts: Iterable[Counts],
        lengths: Mapping[str, int],
        model: SampleModel,
        ploidy: Ploidy,
        excluded: Sequence[Region],
        complete: bool,
    ) -> "DepthModel":
        """If the counts are `complete`, the file has no reads outside them."""
        contigs: dict[str, Bins] = {}
        levels, size = {}, 0
        for counted in counts:
            contig, size = counted.stretch.contig, counted.size
            if contig not in contigs:
                contigs[contig] = Bins.empty(size, -(-lengths[contig] // size))
            contigs[contig].table[:, counted.bins.span(counted.stretch)] += counted.bins.table
            if counted.level != 1:
                levels[contig] = counted.level
        left_out, rules = by_contig(excluded), defaultdict(list)
        for region, copies in ploidy.rules:
            rules[region.contig].append((region, copies))
        usual, coverage = model.limits.reads_per_base * size, {}
        for contig, bins in contigs.items():
            ploidies, level = np.full(len(bins), 2, np.uint8), levels.get(contig, 1)
            for region, copies in rules[contig]:
                ploidies[bins.span(region)] = copies
            if not complete:  # what was not read is no loss
                sizes = np.diff(np.minimum(size * np.arange(len(bins) + 1), lengths[contig]))
                bins.unknown_bases[:] = sizes - bins.known_bases
            most = UNCOUNTABLE * model.limits.max_reads_per_bin * max(level, 1) * size / BIN
            masks = bins.reads > most, bins.touched_by(left_out[contig])
            status = judge_bins(bins, usual * level, model.longest_fragment, *masks)
            status[ploidies == 0] = Status.NO_COPIES
            coverage[contig] = Coverage(bins, status, ploidies)
        ordinary = {contig: bins for contig, bins in coverage.items() if contig not in levels}
        return cls(coverage, fit_gc_curve(ordinary or coverage, usual), levels)

    def profile(self, contig: str, bins_per_window: int) -> Profile | None:
        """Against the sample's depth, whatever the contig's own."""
        if self.curve is None or contig not in self.coverage:
            return None
        return profile_of(self.coverage[contig], self.curve, bins_per_window, None)

    def with_ambiguous_bins(self) -> "DepthModel":
        """As if every bin were unique. An ambiguous one has the mean depth of a repeat's copies."""
        coverage = {
            contig: replace(bins, status=bins.status * (bins.status != Status.UNMAPPABLE))
            for contig, bins in self.coverage.items()
        }
        return replace(self, coverage=coverage)

    def measure(self, stretch: Region) -> Measurement | None:
        """From the bins that lie wholly within the stretch. None if none of them is measured.

        A stretch that holds only a few takes those that lie mostly within it.
        """
        if (profile := self._profiles.get(stretch.contig)) is None:
            return None
        size = self.coverage[stretch.contig].bins.size
        reach = stretch.padded(size // 2 * (size < stretch.length <= MIN_PART * size))
        first, last = profile.numbers.searchsorted([-(-reach.start // size), reach.end // size])
        if first >= last:
            return None
        inside = profile[first:last]
        parts = min(max((last - first) // MIN_PART, 1), PARTS)
        starts = (last - first) * np.arange(parts) // parts
        observed, expected = (
            np.add.reduceat(each, starts) for each in (inside.observed, inside.expected)
        )
        level = self.levels.get(stretch.contig)
        scale = 1 if level is None else level * 2 / inside.ploidy[0]
        variance = (self.noise / POISSON_NOISE) ** 2 / (scale * expected.sum()) + WAVES**2
        return Measurement(
            stretch, float(np.median(observed / expected) / scale), math.sqrt(variance)
        )

    def change(self, stretch: Region) -> int | None:
        """1 if the stretch is gained and -1 if it is lost, unless all of its contig is. Else 0."""
        if (measured := self.measure(stretch)) is None:
            return None
        whole = self._typical.get(stretch.contig, 1)
        step = min(measured.ratio - 1, measured.ratio - whole, key=abs)
        return (
            int(np.sign(step)) if abs(step) >= max(HALF_A_COPY, OUTLIER_SD * measured.error) else 0
        )

    @cached_property
    def _typical(self) -> dict[str, float]:
        """Each contig's ratio, if three quarters of it agree that it is not 1."""
        ratios = {
            name: profile.ratio
            for name, profile in self._profiles.items()
            if name not in self.levels
        }
        return {
            n: float(np.clip(1, *np.quantile(ratio, [0.25, 0.75])))
            for n, ratio in ratios.items()
            if len(ratio)
        }

    @cached_property
    def _profiles(self) -> dict[str, Profile]:
        return {
            name: profile
            for name in self.coverage
            if (profile := self.profile(name, 1)) is not None
        }

    @cached_property
    def noise(self) -> float:
        """The deviation of the square root of a bin's count."""
        return noise_of([profile[:NOISE_BINS] for profile in self._profiles.values()])
