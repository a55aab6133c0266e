"""What a sequencing library is like where the sample does not differ from the reference."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from arcsv.reads.arrays import Floats, Ints
from arcsv.reads.gc_bias import Bias
from arcsv.reads.sample import ReadLimits

# Whether read 1 and read 2 point away from their mates. The other stages turn such reads round,
# and so see every library as inward-facing.
FACES_AWAY = {"FR": (False, False), "RF": (True, True), "FF": (False, True), "RR": (True, False)}

MIN_BANDWIDTH = 3.0  # small indels blur the sizes of even a perfectly cut library
TAIL_WIDTH, TAIL_WEIGHT = 4, 0.02  # a wider kernel keeps sparse tails from being ragged
NEGLECTED_TAIL = 2e-4  # larger fragments are too rare to be worth wider windows
OUTLIER_SHARE = 2e-4  # ARC-SV's pi, as a share of the density's peak so that it suits any library
IQR_PER_SD = 1.35


@dataclass(frozen=True)
class Library:
    """Sizes are outer distances, clipped bases included.

    They are negative for pairs that face the wrong way, as do the paired ends that contaminate a
    mate-pair library.
    """

    name: str
    orientation: str
    read_length: int
    smallest_size: int
    size_counts: tuple[int, ...]  # from `smallest_size` up
    fragments_per_base: float
    hanging_rate: float  # of well-placed reads: the mate is unmapped or far away
    foldback_rate: float  # the mate is near but on the wrong strand, away from variants
    orientation_shares: dict[str, float]

    @cached_property
    def median(self) -> int:
        return self._quantile(0.5)

    @cached_property
    def sd(self) -> float:
        return max((self._quantile(0.75) - self._quantile(0.25)) / IQR_PER_SD, MIN_BANDWIDTH)

    @property
    def first(self) -> int:
        """The size that the density starts at."""
        return self._smoothed[0]

    @property
    def density(self) -> Floats:
        return self._smoothed[1]

    @cached_property
    def longest_fragment(self) -> int:
        """No fragment is longer."""
        return max(self.first + len(self.density), 2 * self.read_length - self.first)

    @cached_property
    def sizes(self) -> Ints:
        return self.first + np.arange(len(self.density))

    @cached_property
    def outlier_density(self) -> float:
        return OUTLIER_SHARE * float(self.density.max())

    def density_at(self, sizes: Ints) -> Floats:
        return self._padded_density.take(sizes - self.first + 1, mode="clip")

    def concordant_range(self, deviations: float) -> tuple[int, int]:
        """The sizes that no indel makes more than exp(deviations^2 / 2) times as likely."""
        inward = np.where(self.sizes > 0, self.density, 0)
        usual = self.sizes[inward * math.exp(deviations**2 / 2) >= inward.max()]
        return int(usual[0]), int(usual[-1])

    def fragments_within(self, length: int) -> float:
        """ARC-SV's G: the summed density of all fragments that fit into a length."""
        table = self._double_cumulative
        return table[length] if length < len(table) else table[-1] + (length - len(table) + 1)

    def fragments_covering(self, lengths: Ints) -> Floats:
        """The summed density of all inward-facing fragments that cover each length."""
        return self.covering.take(lengths - self.first, mode="clip")

    @cached_property
    def covering(self) -> Floats:
        """The same, for each of the sizes."""
        return np.append(self.density[::-1].cumsum().cumsum()[::-1], 0)

    @cached_property
    def _double_cumulative(self) -> list[float]:
        extents = np.where(self.sizes > 0, self.sizes, 2 * self.read_length - self.sizes)
        return list(map(float, np.bincount(extents, self.density).cumsum().cumsum()))

    @cached_property
    def _padded_density(self) -> Floats:
        return np.pad(self.density, 1)

    @cached_property
    def _smoothed(self) -> tuple[int, Floats]:
        counts = np.array(self.size_counts, float)
        bandwidth = max(0.9 * self.sd * counts.sum() ** -0.2, MIN_BANDWIDTH)  # Silverman's rule
        radius = math.ceil(4 * TAIL_WIDTH * bandwidth)
        offsets = np.arange(-radius, radius + 1) / bandwidth
        kernel = (1 - TAIL_WEIGHT) * np.exp(-(offsets**2) / 2)
        kernel += TAIL_WEIGHT / TAIL_WIDTH * np.exp(-((offsets / TAIL_WIDTH) ** 2) / 2)
        density, first = np.convolve(counts, kernel), self.smallest_size - radius
        if first < 1 <= self.smallest_size:
            density, first = density[1 - first :], 1
        cumulative = density.cumsum() / density.sum()
        density = density[: int(cumulative.searchsorted(1 - NEGLECTED_TAIL)) + 1]
        return first, density / density.sum()

    def _quantile(self, share: float) -> int:
        """Of the inward-facing pairs."""
        skipped = max(0, 1 - self.smallest_size)
        cumulative = np.cumsum(self.size_counts[skipped:])
        return self.smallest_size + skipped + int(cumulative.searchsorted(share * cumulative[-1]))


@dataclass(frozen=True)
class SampleModel:
    """All that is learned from a sample before its scan."""

    libraries: tuple[Library, ...]
    library_of_group: tuple[int, ...]
    limits: ReadLimits
    clips_per_base: float  # long clips away from variants: the noise that a site must rise above
    divergence: float = 0.0  # the share of sure bases at which its reads differ from the reference
    gc_bias: Bias = (0.0, 0.0)

    def at_depth(self, factor: float) -> "SampleModel":
        """The same libraries, that many times as deep."""
        libraries = (
            replace(library, fragments_per_base=factor * library.fragments_per_base)
            for library in self.libraries
        )
        limits = replace(
            self.limits,
            reads_per_base=factor * self.limits.reads_per_base,
            max_reads_per_bin=round(max(factor, 1) * self.limits.max_reads_per_bin),
        )
        clips = factor * self.clips_per_base
        return replace(self, libraries=tuple(libraries), limits=limits, clips_per_base=clips)

    @cached_property
    def longest_fragment(self) -> int:
        """How far from a breakpoint a read can start and its fragment still cross it."""
        return max(library.longest_fragment + library.read_length for library in self.libraries)

    @cached_property
    def fragments_per_base(self) -> float:
        return sum(library.fragments_per_base for library in self.libraries)

    def fragments_within(self, length: int) -> float:
        """ARC-SV's G, for the libraries as they are mixed."""
        table = self._fragments_within
        return table.item(length) if length < len(table) else length - self.mean_fragment

    def fragments_within_each(self, lengths: Ints) -> Floats:
        table = self._fragments_within
        room: Floats = table.take(lengths, mode="clip") + np.maximum(lengths - len(table) + 1, 0)
        return room

    @cached_property
    def relative_densities(self) -> Floats:
        """A row for each library, of the sizes from 0 on, over the highest of all."""
        rows = np.array(
            [lib.density_at(np.arange(self.longest_fragment)) for lib in self.libraries]
        )
        return np.asarray(rows / rows.max())

    @cached_property
    def mean_fragment(self) -> float:
        return len(self._fragments_within) - 1 - float(self._fragments_within[-1])

    @cached_property
    def _fragments_within(self) -> Floats:
        lengths, libraries = range(self.longest_fragment), self.libraries
        tables = [list(map(library.fragments_within, lengths)) for library in libraries]
        rates = [library.fragments_per_base for library in libraries]
        return np.asarray(np.average(tables, axis=0, weights=rates))

    @property
    def depth(self) -> float:
        return sum(2 * lib.fragments_per_base * lib.read_length for lib in self.libraries)
