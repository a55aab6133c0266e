"""A panel's distinct haplotypes of one stretch, and how likely a sample is to have each pair."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arcsv.genome.junction import Junction
from arcsv.genome.region import Region
from arcsv.genome.sequence import Genome
from arcsv.panel.copying import pair_chances
from arcsv.panel.file import MISSING, Record, fits
from arcsv.reads.arrays import Floats, Ints
from arcsv.reads.columns import Reads
from arcsv.signals.proposals import MIN_RIVAL_SIZE

UNSEEN = 0.02  # the least chance that a haplotype is none of the panel's, however large that is
UNLISTED_SHARE = 0.25  # of the haplotypes at a known locus, that are neither it nor the reference
LONG_ALLELE = 2000  # bases, of which no fragment that is anchored in a flank shows the middle


@dataclass(frozen=True, eq=False)
class Population:
    alleles: list[str]
    frequencies: Floats
    pairs: Floats  # the chance of each ordered pair of them, given the sample's SNPs around
    novelty: float  # the chance that one of the sample's haplotypes is none of them

    @property
    def chances(self) -> Floats:
        """That one of the sample's haplotypes is each allele."""
        chances: Floats = self.pairs.sum(axis=0)
        return chances


def is_long(junction: Junction) -> bool:
    """Whether an allele is a junction by itself, whose middle is left to the depth."""
    return max(junction.jump + junction.homology, junction.inserted.length) >= LONG_ALLELE


def population_of(
    site: Region, records: Sequence[Record], reads: Reads, genome: Genome
) -> Population | None:
    """With all their SNPs and small indels. None if no haplotype is known there.

    `records` and `reads` must take in the flanks. A haplotype is left out if a structural variant
    there is not known of it, or reaches beyond the site.
    """
    touching = [r for r in records if r.start < site.end and r.end > site.start]
    touching = [record for record in touching if fits(record, site.contig, genome)]
    inside = [
        record for record in touching if site.start <= record.start and record.end <= site.end
    ]
    plain = genome.fetch(site.contig, site.start, site.end)
    if not inside:
        return None
    if not len(inside[0].carried):
        return _from_frequencies(site, plain, inside)
    known = np.any([record.carried != MISSING for record in inside], axis=0)
    for record in touching:
        if record.largest_change >= MIN_RIVAL_SIZE and record not in inside:
            known &= record.carried <= 0
    if not len(present := np.flatnonzero(known)):
        return None
    columns = list(zip(*(record.carried[present].tolist() for record in inside), strict=True))
    spelled = {column: _spelled(site, plain, inside, column) for column in set(columns)}
    numbers: dict[str, int] = {}
    carried = np.array([numbers.setdefault(spelled[column], len(numbers)) for column in columns])
    lengths = Counter(len(spelled[column]) for column in columns)
    # Good and Turing: a new length is as likely as those that were seen once.
    novelty = max((list(lengths.values()).count(1) + 1) / (len(present) + 2), UNSEEN)
    pairs = summed_by_allele(pair_chances(site, records, reads, present), carried)
    return Population(list(numbers), np.bincount(carried) / len(carried), pairs, novelty)


def population_with(plain: str, known: Sequence[str]) -> Population | None:
    """For the alleles of known loci. Together they are as likely as the reference."""
    if not known:
        return None
    chances = np.array([len(known), *[1] * len(known)]) / (2 * len(known))
    return Population([plain, *known], chances, np.outer(chances, chances), UNLISTED_SHARE)


def summed_by_allele(pairs: Floats, carried: Ints) -> Floats:
    count = int(carried.max()) + 1
    cells = (count * carried[:, None] + carried).ravel()
    return np.bincount(cells, pairs.ravel(), count**2).reshape(count, count).astype(float)


def _spelled(site: Region, plain: str, records: Sequence[Record], carried: Sequence[int]) -> str:
    """A record within one that the haplotype has taken is nested, and is spelled there already."""
    parts, at = list[str](), 0
    for record, number in zip(records, carried, strict=True):
        bases = record.alleles[number] if number > 0 else ""
        anchored = bases[:1] == record.alleles[0][0]  # that base may be the record's before it too
        start = record.start + anchored - site.start
        if bases and start >= at and len(bases) < LONG_ALLELE:
            parts += plain[at:start], bases[anchored:]
            at = record.end - site.start
    return "".join(parts) + plain[at:]


def _from_frequencies(site: Region, plain: str, records: Sequence[Record]) -> Population | None:
    """Without samples nothing ties records together, so each structural allele stands alone."""
    shares: Counter[str] = Counter()
    for record in records:
        for number, frequency in enumerate(record.frequencies.tolist(), 1):
            bases = _spelled(site, plain, [record], [number])
            if frequency and abs(len(bases) - len(plain)) >= MIN_RIVAL_SIZE:
                shares[bases] += frequency
    if not shares:
        return None
    frequencies = np.array([max(1 - shares.total(), UNSEEN), *shares.values()])
    chances = frequencies / frequencies.sum()
    return Population([plain, *shares], frequencies, np.outer(chances, chances), UNSEEN)
