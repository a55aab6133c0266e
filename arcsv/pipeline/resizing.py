"""Corrects the length of a tandem-repeat allele by the pairs that span it.

Where the copies are alike for longer than a read, assembly spells them right but may count them
wrong. A rival with more or fewer of them fits the same reads, and the pairs can then choose.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from arcsv.calls.calling import Caller
from arcsv.genome.homology import normalize
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.sequence import Genome
from arcsv.reads.arrays import Floats, Ints, encode
from arcsv.signals.repeat_alleles import MIN_CHANGE, self_overlap

LOOK = 400  # how far from the junction a miscounted stretch is looked for
STEP = 20  # between the places there at which the pairs are asked
MIN_Z = 2.0  # a rival costs only time, so weak doubt is enough


class Allele(NamedTuple):
    """The part of a repeat around a junction, as the haplotype has it."""

    stretch: Region
    bases: str
    origin: int  # where the junction's inserted bases start among them

    @classmethod
    def of(cls, junction: Junction, repeat: Region, genome: Genome) -> "Allele":
        near, (exit_, entry) = junction.span.padded(LOOK), junction.ends
        first = min(max(repeat.start, near.start), exit_.position)
        last = max(min(repeat.end, near.end), entry.position)
        before = genome.fetch(repeat.contig, first, exit_.position)
        after = genome.fetch(repeat.contig, entry.position, last)
        bases = before + junction.inserted.bases + after
        return cls(Region(repeat.contig, first, last), bases, len(before))

    def shortened(self, excess: float, error: float, genome: Genome) -> Iterator[Junction]:
        """With about so many bases fewer, or more, if it has like copies at that distance."""
        contig, first, last = self.stretch.contig, self.stretch.start, self.stretch.end
        if overlap := self_overlap(encode(self.bases), abs(excess), error):
            start, end = overlap if excess > 0 else overlap[::-1]
            bases = self.bases[:start] + self.bases[end:]
            if bases != genome.fetch(contig, first, last):
                ends = Breakend(contig, first, Side.LEFT), Breakend(contig, last, Side.RIGHT)
                yield normalize(Junction(*ends, Insertion(bases)), genome)

    def at_reference_length(self, genome: Genome) -> Iterator[Junction]:
        """A SNP or a small indel may look like another copy, and would else pass for an SV."""
        return self.shortened(len(self.bases) - self.stretch.length, MIN_CHANGE / 2, genome)


def resized_alleles(
    caller: Caller, event: int, repeat: Region, genome: Genome
) -> Iterator[Junction]:
    """The allele at the length of the reference, and at those that the pairs suggest."""
    junction = caller.posterior.events[event].junctions[0]
    allele = Allele.of(junction, repeat, genome)
    yield from allele.at_reference_length(genome)
    offsets = np.arange(0, len(allele.bases) + 1, STEP) - allele.origin
    if by_pairs := _excess(caller, event, offsets):
        # Reads within the repeat settle where their sizes fit, and so hide a part of the error.
        for times in 1, 2:
            yield from allele.shortened(times * by_pairs[0], by_pairs[1], genome)


def _excess(caller: Caller, event: int, offsets: Ints) -> tuple[float, float] | None:
    """By how much the haplotype is too long where that is clearest, with the standard error."""
    posterior, fragments = caller.posterior, caller.likelihood.fragments
    genotype = int(np.argmax(posterior.fractions([event]) > 0))
    haplotypes = list(dict.fromkeys([posterior.first[genotype], posterior.second[genotype]]))
    carrier = next(number for number in haplotypes if posterior.carries[number, event])
    fit, density = posterior.comparison.fits[carrier], posterior.comparison.density
    origins = [
        p.start for p in fit.sequence.junctions if p.junction in posterior.events[event].junctions
    ]
    if not origins:  # it lies on an inverted stretch
        return None
    share = density[carrier] / (density[haplotypes].sum(axis=0) + posterior.comparison.outlier)
    starts = fit.places.T[:2]
    first, last = np.minimum(*starts), np.maximum(*(starts + fragments.read_lengths.T))
    models = caller.likelihood.tables.spanning
    nulls = np.array([(*model.null, model.anchor) for model in models])
    mean, sd, anchor = nulls.T.take(fragments.library, 1)

    positions, weights = origins[0] + offsets, (first >= 0) * share / sd**2
    entered = positions.searchsorted(first + anchor)
    left = np.maximum(positions.searchsorted(last - anchor, side="right"), entered)

    def over_each_position(values: Floats) -> Floats:
        starts, stops = (np.bincount(at, values, len(positions) + 1) for at in (entered, left))
        return (starts - stops)[:-1].cumsum()

    precision = np.maximum(over_each_position(weights), 1e-12)
    excess = over_each_position(weights * (last - first - mean)) / precision
    clearest = int(np.argmax(np.abs(excess) * np.sqrt(precision)))
    size, error = float(excess[clearest]), float(precision[clearest] ** -0.5)
    return (size, error) if abs(size) >= max(MIN_Z * error, MIN_CHANGE) else None
