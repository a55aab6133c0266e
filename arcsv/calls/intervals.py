"""The range of an indel's size, where no read has measured it."""

import math
from typing import NamedTuple

import numpy as np

from arcsv.calls.qualities import Marginal
from arcsv.genome.call import SizeRange
from arcsv.genome.junction import Junction
from arcsv.genome.matching.tolerances import SAME_INDEL
from arcsv.genome.region import Region
from arcsv.model.haplotypes import Haplotype
from arcsv.model.unlisted import length_chances
from arcsv.reads.library import SampleModel
from arcsv.signals.assembly.site_alleles import CELL_CHANGES, GRID_RATIO, GRID_SCALE
from arcsv.signals.site_reads import SiteReads

TAIL = 0.015  # the chance that lies beyond each end
DEVIATIONS = 2  # about the same, for a normal distribution


def interval_by_pairs(junction: Junction, pairs: int, model: SampleModel) -> SizeRange | None:
    """From the number of pairs that span it. None for an exact size."""
    inserted, size = junction.inserted, abs(junction.net_length)
    if junction.spelled:
        return None
    if inserted.open_ended:
        return (size, None) if junction.kind == "INS" else None
    margin = sum(end.uncertainty for end in junction.ends)
    if pairs or not inserted.complete:
        error = (
            DEVIATIONS * max(library.sd for library in model.libraries) / math.sqrt(max(pairs, 1))
        )
        margin = min(margin, round(error)) if inserted.complete else round(error)
    return max(size - margin, 1), size + margin


class Sizes(NamedTuple):
    """What the posterior says of the size of a site's allele."""

    interval: SizeRange | None = None  # None if the size is sure
    vanishing: float = 0.0  # the chance that an unlisted allele gains, or loses, nothing at all


def sizes_in_site(marginal: Marginal, reads: SiteReads) -> Sizes:
    """Alleles are told apart by their order: each genotype's shorter stands for the best's shorter.

    An unlisted allele has the lengths that the pairs and the number of fragments allow.
    """
    posterior, site = marginal.posterior, reads.site
    changes = np.array([_change(haplotype, site) for haplotype in posterior.haplotypes])
    called = posterior.events[marginal.event].junctions[0].net_length
    carrier = next(n for n in posterior.best_members if posterior.carries[n, marginal.alike].any())
    alleles = changes[posterior.members]
    if alleles.shape[1] > 2:  # of several clones, the nearest in length stands for it
        alleles = np.take_along_axis(
            alleles, abs(alleles - changes[carrier]).argsort(kind="stable"), 1
        )
    pairs = np.sort(alleles[:, :2].T, axis=0)
    slots = [n for n in (0, 1) if marginal.fraction == 1 or pairs[n, 0] == changes[carrier]]
    weights, sign = np.exp(posterior.score - posterior.score[0]), 1 if called > 0 else -1
    values, unlisted, vanishing = pairs[slots].ravel(), marginal.unlisted_chance, 0.0
    chances = np.tile(weights * (1 - unlisted) / weights.sum(), len(slots))
    if unlisted > TAIL:
        grid = unlisted * length_chances(reads, pairs[:, 0])
        each = np.array([grid.sum(axis=1 - slot) for slot in slots])
        vanishing = float(each[:, sign * CELL_CHANGES <= 0].sum(axis=1).min())
        values, chances = (
            np.append(values, np.tile(CELL_CHANGES, len(slots))),
            np.append(chances, each),
        )
    order = (sign * values).argsort(kind="stable")
    ends = values[order][
        chances[order].cumsum().searchsorted(len(slots) * np.array([TAIL, 1 - TAIL]))
    ]
    least, most = (sign * (ends + called - changes[carrier])).tolist()
    size = abs(called)
    if max(abs(least - size), abs(most - size)) <= SAME_INDEL.length:
        return Sizes(None, vanishing)
    # Each length stands for its whole cell of the grid.
    least, most = min(least - _half_cell(least), size), max(most + _half_cell(most), size)
    # Beyond a fragment only the reads within it bound an allele, unless most of those are lost.
    lost = sign * most > reads.model.longest_fragment and 2 * reads.fragments.drawn > 1
    return Sizes((max(least, 1), None if lost or ends[1] == CELL_CHANGES[-1] else most), vanishing)


def _change(haplotype: Haplotype, site: Region) -> int:
    return sum(j.net_length for j in haplotype.junctions if j.colinear and site.contains(j.span))


def _half_cell(size: int) -> int:
    return round((GRID_SCALE + abs(size)) * (GRID_RATIO - 1) / 2)
