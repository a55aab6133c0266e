"""Which fragments speak for a haplotype's junctions, and which for the reference."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arcsv.genome.call import Support
from arcsv.genome.junction import Junction
from arcsv.inference.likelihood import Comparison, Fit, Likelihood
from arcsv.reads.arrays import Floats, Ints, Mask

DECISIVE = 10.0  # how many times better a fragment must fit to count as support
OVERHANG = 3  # bases beyond a junction, for a read to cross it


@dataclass(frozen=True)
class Votes:
    junctions: tuple[Support, ...]
    variant: Mask  # over the locus's fragments
    reference: Mask
    reference_per_breakpoint: int


def count_votes(
    likelihood: Likelihood, comparison: Comparison, haplotype: int, junctions: Sequence[Junction]
) -> Votes:
    density, plain = comparison.density[haplotype], comparison.density[0]
    fit = comparison.fits[haplotype]
    favours = density > DECISIVE * (plain + comparison.outlier)
    starts, ends = _read_extents(likelihood, fit)
    support, variant = [], np.zeros(len(density), bool)
    for junction in junctions:
        split, spanning = np.zeros((2, len(density)), bool)
        for placed, start, end in fit.spelling.junctions:
            if placed.canonical() == junction.canonical():
                spanning |= (starts.min(axis=1) < end) & (ends.max(axis=1) > start)
                for edge in {start, end}:
                    split |= (
                        (starts < edge - OVERHANG)
                        & (ends > edge + OVERHANG)
                        & (fit.places[:, :2] >= 0)
                    ).any(axis=1)
        variant |= favours & spanning
        support.append(
            Support(int(np.sum(favours & split)), int(np.sum(favours & spanning & ~split)))
        )
    # A duplication keeps the reference's adjacencies, so their fragments need only fit as well.
    keeps = plain > np.maximum(density / 2, DECISIVE * comparison.outlier)
    starts, ends = _read_extents(likelihood, comparison.fits[0])
    breaks = {end[:2] for junction in junctions for end in junction.ends}
    offsets = np.array([likelihood.text.offset(*place) for place in breaks])
    crosses = (starts.min(axis=1) < offsets[:, None] - OVERHANG) & (
        ends.max(axis=1) > offsets[:, None] + OVERHANG
    )
    crosses &= keeps & _informative(plain, density, junctions)
    return Votes(
        tuple(support), variant, crosses.any(axis=0), round(float(crosses.sum(axis=1).mean()))
    )


def _informative(plain: Floats, density: Floats, junctions: Sequence[Junction]) -> Mask | bool:
    """Pairs around a small indel fit either allele, and are no vote for the reference."""
    if any(junction.kind not in ("DEL", "INS") for junction in junctions):
        return True
    return plain > DECISIVE * density


def _read_extents(likelihood: Likelihood, fit: Fit) -> tuple[Ints, Ints]:
    """On the haplotype. A read without a place is put where its mate expects it."""
    fragments = likelihood.fragments
    starts, lengths = fit.places[:, :2], fragments.sequences.lengths[fragments.table[:, :2]]
    usual = np.array(
        [library.median - library.read_length for library in likelihood.tables.libraries]
    )
    towards = np.where(fit.places[:, 2] == 0, 1, -1) * usual[fragments.table[:, 2]]
    starts = np.where(starts >= 0, starts, starts[:, ::-1] + towards[:, None] * [-1, 1])
    return starts, starts + lengths
