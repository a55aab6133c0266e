"""A quick look at what the reads say of a tandem repeat's length, where none of them spans it.

As in ExpansionHunter (Dolzhenko et al. 2017) and GangSTR (Mousavi et al. 2019), two things tell it:
the pairs that span the repeat, by their number and their sizes, and the number of reads within it.
Neither depends on which copy the aligner chose for a read.
"""

import statistics
from dataclasses import dataclass

import numpy as np

from arcsv.genome.region import Region
from arcsv.genome.scales import DEPTH_FLANK
from arcsv.genome.sequence import Genome
from arcsv.reads.arrays import Floats, Ints
from arcsv.reads.gc_bias import relative_rate
from arcsv.reads.library import SampleModel
from arcsv.reads.pairs import Pairs
from arcsv.signals._repeat_counts import (
    add_size_terms,
    count_lost_mates,
    count_middles,
    spanning_sizes,
)
from arcsv.signals.site_fragments import ANCHOR

# The depth of a short stretch varies by this share beyond what its flanks and GC content predict.
DEPTH_NOISE = 0.08
MIN_LEVEL = 0.1  # of the sample's depth; flanks with less lie beyond the reads, or in a deletion
MATES = 1.5  # times the Poisson variance of a count of reads, since most come in twos
TAIL_DEGREES = 12  # of a Student's t: reads of other repeats with the same unit may land here


@dataclass(frozen=True, eq=False)
class RepeatReads:
    repeat: Region
    model: SampleModel
    width: int  # of the stretch in which reads were counted: the repeat and half a read each side
    reads: int  # there, and mates that belong there but were placed elsewhere or nowhere
    level: float  # the depth to be expected there, over the sample's
    noise: float  # the share by which that may be off
    sizes: tuple[Ints, ...]  # of each library's pairs that span it, on the reference

    @classmethod
    def of(
        cls,
        repeat: Region,
        pairs: Pairs,
        window: Region,
        genome: Genome,
        model: SampleModel,
    ) -> "RepeatReads":
        """`pairs` are the reads that start in the window."""
        inner = repeat.padded(model.libraries[0].read_length // 2)
        level, noise = local_level(repeat, pairs, window, genome, model)
        around = repeat.padded(DEPTH_FLANK)
        pairs = pairs[pairs.reads.starting_in(around.start, around.end)]
        table = pairs.reads.table
        _, within, _ = count_middles(table, inner.start, inner.start, inner.end, inner.end)
        held = repeat.start - ANCHOR, repeat.end + ANCHOR
        return cls(
            repeat,
            model,
            inner.length,
            within + _lost_mates(repeat, pairs, model),
            level,
            noise,
            tuple(
                spanning_sizes(table, pairs.numbers, pairs.masks, number, *held)
                for number in range(len(model.libraries))
            ),
        )

    def count_term(self, changes: Floats) -> Floats:
        """The log-likelihood of each change in length, which is averaged over the haplotypes."""
        expected = self._rate * np.maximum(self.width + changes, 1)
        # The square root makes the Poisson part of the variance the same at every length.
        variance = MATES / 4 + self.noise**2 * (self.reads + self._rate * self.width) / 8
        deviations = (np.sqrt(self.reads) - np.sqrt(expected)) ** 2 / variance
        term: Floats = -(TAIL_DEGREES + 1) / 2 * np.log1p(deviations / TAIL_DEGREES)
        return term

    def pair_term(self, first: Ints, second: Ints) -> Floats:
        """Of genotypes, each given by what its two haplotypes gain, from the spanning pairs."""
        total, length = np.zeros(len(first)), self.repeat.length + 2 * ANCHOR
        for sizes, library in zip(self.sizes, self.model.libraries, strict=True):
            density = library.density, library.first, library.outlier_density
            expected = library.covering, length, self.level * library.fragments_per_base
            add_size_terms(total, sizes, first, second, *density, *expected)
        return total

    @property
    def _rate(self) -> float:
        return self.level * self.model.limits.reads_per_base


def local_level(
    repeat: Region,
    pairs: Pairs,
    window: Region,
    genome: Genome,
    model: SampleModel,
    normal: float = 1,
) -> tuple[float, float]:
    """The depth that its flanks and its GC content predict, over the sample's, and how roughly.

    `normal` is what the ploidy alone predicts.
    """
    library, usual = model.libraries[0], model.limits.reads_per_base
    inner = repeat.padded(library.read_length // 2)
    first = min(max(inner.start - DEPTH_FLANK, window.start + library.read_length), inner.start)
    last = max(min(inner.end + DEPTH_FLANK, window.end), inner.end)
    reads = pairs.reads[pairs.reads.starting_in(first - library.read_length, last)]
    left, _, right = count_middles(reads.table, first, inner.start, inner.end, last)

    def bias(start: int, end: int) -> float:
        return relative_rate(model.gc_bias, genome.fetch(repeat.contig, start, end))

    levels = [
        seen / (usual * (end - start) * bias(start, end))
        for seen, start, end in ((left, first, inner.start), (right, inner.end, last))
        if end - start >= library.read_length
    ] or [normal]
    # The median withstands one flank in another variant, but it is then less sure.
    level = max(statistics.median([normal, *levels]), MIN_LEVEL)
    noise = max(DEPTH_NOISE, (max(levels) - min(levels)) / (2 * level))
    fragments = repeat.padded(library.median // 2)
    return level * bias(fragments.start, fragments.end), noise


def _lost_mates(repeat: Region, pairs: Pairs, model: SampleModel) -> int:
    """Those whose middle would lie in the repeat, beyond the library's usual number."""
    reads, library = pairs.reads, model.libraries[0]
    far, ahead = DEPTH_FLANK + model.longest_fragment, library.median - library.read_length // 2
    around = repeat.padded(round(2 * library.sd))
    lost = count_lost_mates(
        reads.table, pairs.masks, reads.contig_id, far, ahead, around.start, around.end
    )
    usual = library.hanging_rate * model.limits.reads_per_base * around.length
    return max(round(lost - usual), 0)
