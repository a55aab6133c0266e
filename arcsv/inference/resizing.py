"""Corrects the length of a tandem-repeat allele by the pairs that span it.

Where the copies are alike for longer than a read, assembly spells them right but may count them
wrong. A rival with more or fewer of them fits the same reads, and the pairs can then choose.
"""

from collections.abc import Iterator

import numpy as np

from arcsv.genome.homology import normalize
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.sequence import Genome
from arcsv.inference.calling import Caller
from arcsv.reads.arrays import Floats, Ints, encode
from arcsv.signals.repeat_alleles import MIN_CHANGE, self_overlap

LOOK = 400  # how far from the junction a miscounted stretch is looked for
STEP = 20  # between the places there at which the pairs are asked
MIN_Z = 2.0  # a rival costs only time, so weak doubt is enough


def resized_alleles(
    caller: Caller, event: int, repeat: Region, genome: Genome
) -> Iterator[Junction]:
    """The allele at the length that the pairs suggest, and at that of the reference.

    The second keeps a SNP or a small indel that looks like another copy from passing for an SV.
    """
    junction = caller.ranking.events[event].junctions[0]
    near = junction.span.padded(LOOK)
    first = min(max(repeat.start, near.start), junction.exit.position)
    last = max(min(repeat.end, near.end), junction.entry.position)
    before = genome.fetch(repeat.contig, first, junction.exit.position)
    after = genome.fetch(repeat.contig, junction.entry.position, last)
    allele = before + junction.inserted.bases + after
    ends = Breakend(repeat.contig, first, Side.LEFT), Breakend(repeat.contig, last, Side.RIGHT)
    errors: list[tuple[float, float]] = [(junction.net_length, MIN_CHANGE / 2)]
    if by_pairs := _excess(caller, event, np.arange(0, len(allele) + 1, STEP) - len(before)):
        # Reads within the repeat settle where their sizes fit, and so hide a part of the error.
        errors += [(times * by_pairs[0], by_pairs[1]) for times in (1, 2)]
    for excess, error in errors:
        if overlap := self_overlap(encode(allele), abs(excess), error):
            start, end = overlap if excess > 0 else overlap[::-1]
            bases = allele[:start] + allele[end:]
            if bases != genome.fetch(repeat.contig, first, last):
                yield normalize(Junction(*ends, Insertion(bases)), genome)


def _excess(caller: Caller, event: int, offsets: Ints) -> tuple[float, float] | None:
    """By how much the haplotype is too long where that is clearest, with the standard error."""
    ranking, fragments = caller.ranking, caller.likelihood.fragments
    genotype = int(np.argmax(ranking.fractions([event]) > 0))
    haplotypes = list(dict.fromkeys([ranking.first[genotype], ranking.second[genotype]]))
    carrier = next(number for number in haplotypes if ranking.carries[number, event])
    fit, density = ranking.comparison.fits[carrier], ranking.comparison.density
    origins = [
        p.start for p in fit.sequence.junctions if p.junction in ranking.events[event].junctions
    ]
    if not origins:  # it lies on an inverted stretch
        return None
    share = density[carrier] / (density[haplotypes].sum(axis=0) + ranking.comparison.outlier)
    first = fit.places[:, :2].min(axis=1)
    last = (fit.places[:, :2] + fragments.read_lengths).max(axis=1)
    models = caller.likelihood.tables.spanning
    nulls = np.array([(*model.null, model.anchor) for model in models])
    mean, sd, anchor = nulls[fragments.library].T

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
