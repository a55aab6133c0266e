"""The state in which a haplotype's allele is none of those that were proposed."""

import math

import numpy as np

from arcsv.genome.junction import Junction
from arcsv.model._counts import SiteCounts
from arcsv.reads.arrays import Floats, Ints, encode
from arcsv.reads.library import SampleModel
from arcsv.signals._periods import longest_repeat
from arcsv.signals.assembly.site_alleles import CELL_CHANGES, GRID_RATIO, cells_of
from arcsv.signals.site_fragments import ANCHOR
from arcsv.signals.site_reads import SiteReads

MISSED = 0.002  # the odds that no signal spells an allele that is about as long as a fragment
UNEXPLAINED = 0.04  # the share of the fragments that the nearest listed allele then leaves over
MISSPELLED_BY = 5  # cells of the grid, or half the length: the scale of a Student's t
STRAYS = 0.003  # the share that any allele does, beside the library's chimeras


def unlisted_odds(junction: Junction, fragments: int, outliers: int, model: SampleModel) -> float:
    """Its log odds against a listed allele, which leaves so many of its fragments as outliers.

    An allele is the more easily misspelled the further its bases lie from a flank, and surely so if
    it repeats itself for longer than a read. Each state has a geometric number of outliers.
    """
    if not junction.inserted.complete:
        return 0.0
    bases, read = junction.inserted.head, max(library.read_length for library in model.libraries)
    hidden = (
        max(longest_repeat(encode(bases)) / (read - ANCHOR // 2) - 1, 0) if len(bases) > read else 0
    )
    prior = MISSED * max(len(bases) / model.mean_fragment, 1) ** 3 + hidden**2
    usual = fragments * (STRAYS + model.clips_per_base / model.fragments_per_base)
    more = usual + fragments * UNEXPLAINED
    return math.log(prior) + _geometric(outliers, more) - _geometric(outliers, usual)


def _geometric(count: int, mean: float) -> float:
    return count * math.log(mean / (1 + mean)) - math.log1p(mean) if count else -math.log1p(mean)


def length_chances(reads: SiteReads, listed: Ints) -> Floats:
    """For two misspelled alleles, the posterior of each two CELL_CHANGES.

    They lie about the changes in length that are `listed`, and now and then far from those.

    As in GangSTR (Mousavi et al. 2019), the pairs that span the site tell by their sizes, and the
    other fragments by their number. The last cell stands for all longer alleles too.
    """
    model, possible = reads.model, reads.site.length + CELL_CHANGES >= 2 * ANCHOR
    changes, lengths = CELL_CHANGES[possible], reads.site.length + CELL_CHANGES[possible]
    fragments, spanning, densities = reads.fragments, np.zeros(len(lengths)), []
    for number, library in enumerate(model.libraries):
        share = library.fragments_per_base / model.fragments_per_base
        spanning += share * library.fragments_covering(lengths - 2 * ANCHOR)
        sizes = fragments.spanning[(fragments.library == number) & (fragments.spanning > 0)]
        densities.append(library.density_at(changes[:, None] + sizes) + library.outlier_density)
    # Fragments of either kind count alike, so the share of inner ones that is found is summed out.
    counts = SiteCounts(len(reads), reads.rate, reads.dispersion, *reads.likely_shares)
    rooms = lengths + model.mean_fragment, reads.inner_rooms(lengths), spanning
    others = int(np.count_nonzero(fragments.spanning == 0))
    total = counts.of_lengths(*rooms, others, np.hstack(densities))
    away = (np.flatnonzero(possible) - cells_of(listed)[:, None]) / MISSPELLED_BY
    priors = (1 + away**2 / 2) ** -1.5
    priors[:, -1] /= 1 - 1 / GRID_RATIO
    chances = np.exp(total - total.max()) * np.outer(*priors)
    grid = np.zeros((len(possible), len(possible)))
    grid[-len(changes) :, -len(changes) :] = chances / chances.sum()
    return grid
