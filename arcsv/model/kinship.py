"""What the priors over several samples' genotypes have in common.

All samples are scored on the same haplotypes, so an event has one number in all their posteriors.
Samples go by their numbers too, and one that has no reads or no copy of a locus is left out.
"""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from arcsv.model.posterior import Posterior
from arcsv.reads.arrays import Floats, Mask

# Of the carrier's allele fraction, that a sample without the variant may show all the same:
# misplaced reads, a few tumour cells, a parent's faint mosaicism.
STRAY_SHARE = 0.05
# That it shows a large share though it has no copy, against none: a parent is mosaic, or both
# samples have the reads of an artefact.
SHARED_ODDS = 0.05


class Joint(Protocol):
    """The posterior of all samples' genotypes."""

    @property
    def posteriors(self) -> Mapping[int, Posterior]:
        """Each sample's, summed over the genotypes of all others."""

    def chance_new(self, sample: int, events: Mask, sources: Mask) -> float:
        """That the sample has one of the events, and its ancestors have none of the `sources`."""


class Kinship(Protocol):
    """A prior over the genotypes of all samples."""

    @property
    def flag(self) -> str:
        """Of a variant that is new in a sample."""

    def ancestors(self, sample: int) -> tuple[int, ...]:
        """Those that must lack a variant for it to be flagged. Empty if none can be."""

    def joined(self, posteriors: Mapping[int, Posterior], misspelled: Floats) -> Joint:
        """From each sample's posterior by itself, and the chance that each event is misspelled."""


def change_costs(odds: float, misspelled: Floats) -> Floats:
    """In nats, for each event to appear in a descendant or to vanish.

    Two relatives' reads may spell one long allele in two ways, which takes no mutation.
    """
    costs: Floats = -np.log(odds + (1 - odds) * misspelled)
    return costs


def differences(these: Mask, those: Mask, costs: Floats) -> Floats:
    """For each of these rows and each of those, the cost of the events that only the second has."""
    total: Floats = ~these @ (those * costs).T
    return total


def odds_of(scores: Floats) -> Floats:
    """Against the best."""
    odds: Floats = np.exp(scores - scores.max())
    return odds
