"""The range of an indel's size, where no read has measured it. Each holds about 95 cases in 100."""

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

TAIL = 0.025  # the chance that lies beyond each end
DEVIATIONS = 2  # the same, for a normal distribution


def interval_by_pairs(junction: Junction, pairs: int, model: SampleModel) -> tuple[int, int] | None:
    """From the number of pairs that span it. None for an exact size, or one that has no bound."""
    inserted, size = junction.inserted, abs(junction.net_length)
    if inserted.open_ended or junction.spelled:
        return None
    margin = sum(end.uncertainty for end in junction.ends)
    if pairs or not inserted.complete:
        error = DEVIATIONS * max(library.sd for library in model.libraries) / max(pairs, 1) ** 0.5
        margin = min(margin, round(error)) if inserted.complete else round(error)
    return max(size - margin, 1), size + margin


def interval_in_site(marginal: Marginal, reads: SiteReads) -> SizeRange | None:
    """The credible interval of an allele's size. None if that is sure, and no top if none is seen.

    Alleles are told apart by their order: the shorter of each genotype stands for the shorter of
    the best. An unlisted allele has the lengths that the pairs and the number of fragments allow.
    """
    posterior, site = marginal.posterior, reads.site
    changes = np.array([_change(haplotype, site) for haplotype in posterior.haplotypes])
    called = posterior.events[marginal.event].junctions[0].net_length
    carrier = next(n for n in posterior.best_pair if posterior.carries[n, marginal.alike].any())
    pairs = np.sort([changes[posterior.first], changes[posterior.second]], axis=0)
    slots = [n for n in (0, 1) if marginal.fraction == 1 or pairs[n, 0] == changes[carrier]]
    weights = np.exp(posterior.score - posterior.score[0])
    values, unlisted = pairs[slots].ravel(), marginal.unlisted_chance
    chances = np.tile(weights * (1 - unlisted) / weights.sum(), len(slots))
    if unlisted > TAIL:
        grid = length_chances(reads)
        ordered = np.triu(2 * grid) - np.diag(grid.diagonal())
        values = np.append(values, np.tile(CELL_CHANGES, len(slots)))
        chances = np.append(chances, [unlisted * ordered.sum(axis=1 - slot) for slot in slots])
    order = values.argsort(kind="stable")
    quantiles = chances[order].cumsum().searchsorted(len(slots) * np.array([TAIL, 1 - TAIL]))
    low, high = values[order][quantiles].tolist()
    unbounded = high == CELL_CHANGES[-1]
    low, high = (end + called - int(changes[carrier]) for end in (low, high))
    if max(abs(low - called), abs(high - called)) <= SAME_INDEL.length:
        return None
    least, most = sorted(end * (1 if called > 0 else -1) for end in (low, high))
    # Each length stands for its whole cell of the grid.
    least, most = least - _half_cell(least), most + _half_cell(most)
    return max(min(least, abs(called)), 1), None if unbounded and called > 0 else max(
        most, abs(called)
    )


def _change(haplotype: Haplotype, site: Region) -> int:
    return sum(
        j.net_length for j in haplotype.junctions if j.colinear and j.span.padded(1).overlaps(site)
    )


def _half_cell(size: int) -> int:
    return round((GRID_SCALE + abs(size)) * (GRID_RATIO - 1) / 2)
