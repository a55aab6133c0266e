"""Which two of a panel's haplotypes a sample has at a place, going by the SNPs on both sides.

This is Li and Stephens' model (2003): each of the sample's haplotypes is a copy of one in the
panel, with a few mistakes, and now and then goes on as a copy of another. The site's own reads are
left out, since the likelihood scores them.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import islice

import numpy as np

from arcsv.genome.region import Region
from arcsv.panel.file import MISSING, Record
from arcsv.reads.arrays import Floats, Ints, encode
from arcsv.reads.columns import Flag, Reads

REACH = 8000  # bases on each side. Most haplotypes of a panel are a sample's for longer than that
MAX_SNPS = 48  # the nearest on each side
BLOCK = 12  # SNPs, between which a copy may change its source
SWITCH = 0.05  # the chance that it does
MISTAKE = 0.02  # that a SNP's reads say nothing of the source: it is new, or they are a paralog's
READ_ERROR = 0.01


def pair_chances(place: Region, records: Sequence[Record], reads: Reads, present: Ints) -> Floats:
    """For each ordered pair of the `present` haplotypes. `reads` must be well placed."""
    near = place.padded(REACH)
    first, start, end, last = (
        bisect_left(records, at, key=lambda record: record.start)
        for at in (near.start, place.start, place.end, near.end)
    )
    chances = np.ones((len(present), len(present)))
    for flank in records[first:start][::-1], records[end:last]:
        if side := list(islice(filter(_is_snp, flank), MAX_SNPS)):
            carried = np.array([record.carried[present] for record in side])
            chances *= _forward(carried, _genotype_scores(side, reads))
    return chances / float(chances.sum())


def _is_snp(record: Record) -> bool:
    return [len(bases) for bases in record.alleles] == [1, 1]


def _forward(carried: Ints, scores: Floats) -> Floats:
    """The forward algorithm from the furthest SNP to the nearest, which is the first row."""
    count = carried.shape[1]
    alt = np.where(carried == MISSING, (carried > 0).mean(axis=1, keepdims=True), carried)
    chances = np.full((count, count), 1 / count**2)
    for first in reversed(range(0, len(carried), BLOCK)):
        block, (none, one, both) = alt[first : first + BLOCK], scores[first : first + BLOCK].T
        singly = (one - none) @ block
        jointly = np.einsum("s,si,sj->ij", both - 2 * one + none, block, block)
        fit = singly[:, None] + singly + jointly
        chances *= np.exp(fit - fit.max())
        chances /= chances.sum()
        for axis in 0, 1:
            chances = (1 - SWITCH) * chances + SWITCH * chances.mean(axis=axis, keepdims=True)
    return chances


def _genotype_scores(snps: Sequence[Record], reads: Reads) -> Floats:
    """For each SNP, the log-likelihoods of no, one and two copies of its ALT."""
    positions = np.array([snp.start for snp in snps])
    longest = int(reads.length.max(initial=0))
    reads = reads[reads.starting_in(int(positions.min()) - longest, int(positions.max()) + 1)]
    reads = reads[reads.ungapped & ~reads.has(Flag.UNMAPPED | Flag.SUPPLEMENTARY)]
    first, last = reads.start.searchsorted([positions - longest, positions + 1])
    numbers = np.repeat(np.arange(len(snps)), last - first)
    rows = np.arange(len(numbers)) - (np.cumsum(last - first) - last)[numbers]
    over = reads.end[rows] > positions[numbers]
    numbers, (used, rows) = numbers[over], np.unique(rows[over], return_inverse=True)
    offsets = positions[numbers] - (reads.start - reads.clip_left)[used][rows]
    bases = reads.sequences(used).bases[rows, offsets]
    counts = [
        np.bincount(
            numbers, bases == encode("".join(s.alleles[n] for s in snps))[numbers], len(snps)
        )
        for n in (0, 1)
    ]
    shares = np.array([READ_ERROR, 1 / 2, 1 - READ_ERROR])
    scores = np.outer(counts[0], np.log1p(-shares)) + np.outer(counts[1], np.log(shares))
    floored: Floats = np.logaddexp(scores - scores.max(axis=1, keepdims=True), math.log(MISTAKE))
    return floored
