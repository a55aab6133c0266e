"""The range of an indel's size, where no read has measured it."""

import math
from bisect import bisect_left
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from arcsv.calls.qualities import Marginal
from arcsv.genome.call import SizeRange
from arcsv.genome.junction import Junction
from arcsv.genome.matching.tolerances import SAME_INDEL
from arcsv.genome.region import Region
from arcsv.model.haplotypes import Haplotype
from arcsv.model.posterior import HOPELESS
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
    called = posterior.events[marginal.event].junctions[0].net_length
    carried, sign = posterior.alone.numbers, 1 if called > 0 else -1
    carrier = next(n for n in posterior.best_members if {*carried[n]} & {*marginal.alike})
    changes = [_change(haplotype, site) for haplotype in posterior.haplotypes]
    behind = posterior.score - posterior.score[0]
    weights = np.exp(behind[behind > -HOPELESS])
    pairs = [
        # Of several clones, the nearest in length stands for it.
        sorted(sorted([changes[n] for n in members], key=lambda c: abs(c - changes[carrier]))[:2])
        for members in posterior.members[: len(weights)].tolist()
    ]
    slots = [n for n in (0, 1) if marginal.fraction == 1 or pairs[0][n] == changes[carrier]]
    unlisted, vanishing = marginal.unlisted_chance, 0.0
    values = [pair[slot] for slot in slots for pair in pairs]
    chances = (weights * ((1 - unlisted) / sum(weights.tolist()))).tolist() * len(slots)
    if unlisted > TAIL:
        grid = unlisted * length_chances(reads, np.array(pairs[0]))
        each = np.array([grid.sum(axis=1 - slot) for slot in slots])
        vanishing = float(each[:, sign * CELL_CHANGES <= 0].sum(axis=1).min())
        values += CELL_CHANGES.tolist() * len(slots)
        chances += each.ravel().tolist()
    order = sorted(range(len(values)), key=values.__getitem__, reverse=sign < 0)
    summed = list(accumulate(map(chances.__getitem__, order)))
    ends = [values[order[bisect_left(summed, len(slots) * tail)]] for tail in (TAIL, 1 - TAIL)]
    least, most = (sign * (end + called - changes[carrier]) for end in ends)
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
