"""How many X and Y chromosomes a sample has, going by the depth of a few windows on each."""

from collections.abc import Iterable, Sequence

import numpy as np

from arcsv.genome.contigs import is_organelle, is_unplaced
from arcsv.genome.ploidy import SexChromosomes, pseudoautosomal
from arcsv.genome.region import Region, grid_cells, match_contig, subtract_regions
from arcsv.reads.arrays import Ints
from arcsv.reads.columns import Flag
from arcsv.reads.deep_bins import BIN
from arcsv.reads.estimation import MAX_VOTES
from arcsv.reads.files import spread
from arcsv.reads.sample import ReadLimits, Sample
from arcsv.settings import Settings

WINDOW = 16 * BIN  # the least that an index lets us read
# Few windows serve for a whole genome. In a slice of one, most hold only stray mates.
WINDOW_COUNTS = (32, 512)
MIN_READS, MIN_BINS = 5, 16  # so many bins with so many reads are more than stray mates
# Of Y's bins have half the reads of one copy in a man. In a woman, hardly any have.
MIN_COVERED_Y = 0.25
PLAUSIBLE_X = (0.6, 3.5)  # copies. Any other depth is not that of a whole chromosome


def count_sex_chromosomes(sample: Sample) -> SexChromosomes | None:
    """None if the genome has no X, or the file has too few reads on the autosomes or on both."""
    x, y = (match_contig(name, sample.lengths) for name in "XY")
    if x is None:
        return None
    occupied = subtract_regions(sample.occupied(), pseudoautosomal(sample.lengths))
    on_x, on_y = ([region for region in occupied if region.contig == contig] for contig in (x, y))
    autosomes = (
        region
        for region in occupied
        if region.contig not in (x, y) and _is_chromosome(region.contig)
    )
    if not (on_x or on_y) or not (one_copy := _typical_depth(sample, autosomes) / 2):
        return None
    y_bins = _bin_counts(sample, spread(grid_cells(on_y, WINDOW), WINDOW_COUNTS[0]))
    covered = np.count_nonzero(y_bins >= one_copy / 2)
    has_y = bool(covered >= max(MIN_COVERED_Y * len(y_bins), MIN_BINS))
    copies = _typical_depth(sample, on_x) / one_copy
    if not PLAUSIBLE_X[0] <= copies <= PLAUSIBLE_X[1]:
        return SexChromosomes(1, 1) if has_y else None
    return SexChromosomes(round(copies), int(has_y if y else round(copies) == 1))


def _is_chromosome(contig: str) -> bool:
    return not is_unplaced(contig) and not is_organelle(contig)


def _typical_depth(sample: Sample, regions: Iterable[Region]) -> float:
    """The reads in the bin that the median read lies in, or 0 if too few bins have reads."""
    windows = grid_cells(list(regions), WINDOW)
    for count in WINDOW_COUNTS:
        counts = _bin_counts(sample, spread(windows, count))
        if np.count_nonzero(counts >= MIN_READS) >= MIN_BINS:
            return float(np.median(np.repeat(counts, counts.clip(max=MAX_VOTES))))
    return 0.0


def _bin_counts(sample: Sample, windows: Sequence[Region]) -> Ints:
    counts = [np.zeros(0, int)]
    for window in windows:
        reads = sample.fetch(window, ReadLimits()).reads
        # Reads that fit X and Y alike say nothing of either.
        placed = (reads.mapq >= Settings.min_mapq) & ~reads.has(Flag.UNMAPPED | Flag.SUPPLEMENTARY)
        counts.append(np.bincount(reads.start[placed] // BIN - window.start // BIN))
    return np.concatenate(counts)
