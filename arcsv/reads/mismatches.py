"""How far reads differ from the reference where they are aligned."""

from collections.abc import Iterable

import numpy as np

from arcsv.genome.sequence import Genome
from arcsv.reads._fields import compare
from arcsv.reads.arrays import Floats, Ints, encode
from arcsv.reads.columns import MAX_READ_LENGTH, Flag, Reads

MANY_MISMATCHES = 3  # in one read, which a usual haplotype seldom has. One or two are SNPs
SAMPLED = 60  # reads, which pin a divergence of 4% to a tenth of itself
MIN_COMPARED = 30  # bases of a read
# Two human haplotypes differ by a tenth of this. Errors that the qualities miss add a little.
USUAL_DIVERGENCE = 0.004
MAX_OWN_DEPTH = 1.3  # times the usual one. One more copy in a diploid sample gives 1.5
PARALOG_DIVERGENCE = 0.046  # on top of the sample's own: reads of closer copies cannot be told


def count_mismatches(reads: Reads, genome: Genome, *, with_clips: bool) -> Ints:
    """Two rows: each read's sure bases over known reference, and those of them that differ.

    The reads are laid on the reference without gaps, so this is for those that have none.
    """
    starts = reads.start - np.minimum(reads.clip_left, MAX_READ_LENGTH)
    first, last = int(starts.min()), int(starts.max()) + MAX_READ_LENGTH
    reference = encode(genome.fetch(reads.contig, first, last))
    ignored = np.array([reads.clip_left, reads.clip_right]) * (not with_clips)
    return compare(reads.data, reads.offset, reference, starts - first, ignored)


def mismatch_rates(reads: Reads, genome: Genome, min_mapq: int = 0) -> Floats:
    """For a fair sample of the ungapped reads, the share of their sure bases that differ.

    Clipped bases do not count. Reads over unknown reference are left out.
    """
    plain = reads.ungapped & (reads.length > 0) & (reads.mapq >= min_mapq)
    rows = np.flatnonzero(plain & ~reads.has(Flag.UNMAPPED | Flag.SUPPLEMENTARY))
    if not len(rows):
        return np.empty(0)
    # By name, since the order of reads with one start depends on how the file was sorted.
    reads = reads[rows[np.argsort(reads.name_keys(rows) + reads.has(Flag.SECOND)[rows])[:SAMPLED]]]
    counts, wrong = count_mismatches(reads, genome, with_clips=False)
    rates: Floats = wrong / np.maximum(counts, 1)
    return rates.compress(counts >= MIN_COMPARED)


def divergence(reads: Reads, genome: Genome) -> float:
    """That of the more diverged haplotype: a trimmed mean of the worse half of the reads."""
    rates = np.sort(mismatch_rates(reads, genome))
    worse = rates[len(rates) // 2 : len(rates) - len(rates) // 8]
    return float(worse.mean()) if len(worse) else 0.0


def flank_divergence(flanks: Iterable[Reads], expected_reads: float, genome: Genome) -> float:
    """How far a locus's own haplotypes differ from the reference.

    A paralog's reads differ too, but they come on top of the usual depth, and end where the paralog
    does. So this is the lesser divergence of the two flanks, and 0 if one of them is too deep.
    """
    return min(
        divergence(reads, genome) if len(reads) <= MAX_OWN_DEPTH * expected_reads else 0.0
        for reads in flanks
    )
