"""The prior of one sample's genotypes at a locus, before any relative is heard."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from arcsv.genome.junction import Junction
from arcsv.genome.matching.junctions import share_an_end
from arcsv.genome.scales import NEARBY
from arcsv.genome.variant import Variant
from arcsv.model import prior
from arcsv.model._genotypes import priors_of_pairs
from arcsv.model.haplotypes import Haplotype
from arcsv.reads.arrays import Floats, Ints, Mask

Cost = Callable[[Variant], tuple[float, float]]  # of an event, and of having it twice


class GenotypePrior:
    """In nats, against the reference. A genotype is a row of haplotypes' numbers, with shares.

    It has two parts. One says how rare the haplotypes are in the population, and gives way to the
    parents' or the normal sample's haplotypes if those are known. The other is the sample's alone.
    `pair_priors` are of each two haplotypes, and stand for the events that cost nothing. `doubt`
    is what an event must pay for the reads that have strayed here in this sample.
    """

    def __init__(
        self,
        haplotypes: Sequence[Haplotype],
        offered: Sequence[Junction],
        ploidy: int,
        cost: Cost,
        pair_priors: Floats,
        doubt: Callable[[Variant], float] | None,
    ) -> None:
        self.events, self.numbers, self.carries = _incidence(haplotypes)
        costs, homozygous = np.array(list(map(cost, self.events)), float).reshape(-1, 2).T
        self._costs, self._homozygous = costs, homozygous * (ploidy > 1)
        self._pair_priors = pair_priors
        self.doubts = np.array([doubt(e) if doubt else 0 for e in self.events], float)
        self._inserts, self._joins = _rival_readings(haplotypes, offered)

    def of_pairs(self, members: Ints) -> Floats:
        """Both parts, for rows of two haplotypes."""
        priors = self._paired(members, self._costs + self.doubts)
        return priors - self._read_twice(members)

    def of_clones(self, members: Ints, shares: Floats) -> Floats:
        """Both parts, for mixtures of several haplotypes in any shares."""
        present, carried = shares > 0, self.carries[members]
        costs = self._costs + self.doubts
        priors: Floats = -(carried.any(axis=1) @ costs + carried.all(axis=1) @ self._homozygous)
        priors += (self._pair_priors[0, members] * present).sum(axis=1) - prior.UNUSUAL_FRACTION
        priors -= prior.CLONE * (present.sum(axis=1) - 2)
        return priors - self._read_twice(members)

    def in_population(self, pairs: Ints) -> Floats:
        """The first part."""
        return self._paired(pairs, self._costs)

    def in_sample(self, members: Ints, shares: Floats) -> Floats:
        """The second part, but for the price of an unusual fraction."""
        clones = np.maximum((shares > 0).sum(axis=1) - 2, 0)
        priors: Floats = -(self.carries[members].any(axis=1) @ self.doubts) - prior.CLONE * clones
        return priors - self._read_twice(members)

    @cached_property
    def rarities(self) -> Floats:
        """Each event's cost in the population. A site's allele is taken beside the plain one."""
        as_allele = np.where(self.carries, -self._pair_priors[0, :, None], np.inf).min(axis=0)
        return np.asarray(np.where(self._costs == 0, as_allele, self._costs).clip(0))

    def _paired(self, members: Ints, costs: Floats) -> Floats:
        return priors_of_pairs(members, self.carries, costs, self._homozygous, self._pair_priors)

    def _read_twice(self, members: Ints) -> Floats | float:
        if not self._inserts.size:
            return 0.0
        both = self._inserts[members].any(axis=1) & self._joins[members].any(axis=1)
        return np.asarray(prior.READ_TWICE * both.sum(axis=1))


def _rival_readings(
    haplotypes: Sequence[Haplotype], offered: Sequence[Junction]
) -> tuple[Mask, Mask]:
    """For each break that may be an insertion or may lead elsewhere, the haplotypes that say so."""
    leading = [j for j in offered if j.kind == "TRA" or j.span.length > NEARBY]
    breaks = [
        (insertion, rivals)
        for insertion in offered
        if insertion.kind == "INS"
        and (rivals := {j for j in leading if j.kind != "INS" and share_an_end(insertion, j)})
    ]
    taken = [haplotype.junctions for haplotype in haplotypes if breaks]
    inserts = [[insertion in junctions for insertion, _ in breaks] for junctions in taken]
    joins = [[not rivals.isdisjoint(junctions) for _, rivals in breaks] for junctions in taken]
    return np.array(inserts, bool), np.array(joins, bool)


def _incidence(haplotypes: Sequence[Haplotype]) -> tuple[list[Variant], list[list[int]], Mask]:
    """The distinct events, the numbers of each haplotype's, and the same as a table."""
    numbers: dict[Variant, int] = {}
    members = [[numbers.setdefault(event, len(numbers)) for event in h.events] for h in haplotypes]
    carries = np.zeros((len(haplotypes), len(numbers)), bool)
    carries.put(
        [len(numbers) * row + n for row, columns in enumerate(members) for n in columns], True
    )
    return list(numbers), members, carries
