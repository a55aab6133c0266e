"""The fragments of a site, and how many of them a haplotype of each length should give.

A site is a stretch whose alleles are spelled from flank to flank, such as a tandem repeat. As in
ExpansionHunter (Dolzhenko et al. 2017), its fragments are of two kinds. An *anchored* one has a
read in a flank, and so is always found. An *inner* one lies wholly in the site, and is found only
if the aligner sees no better place for it, while other places may send it theirs.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from arcsv.genome.region import Region
from arcsv.reads.arrays import Floats, Ints, Mask
from arcsv.reads.library import SampleModel
from arcsv.signals.repeat_reads import local_level
from arcsv.signals.signal import Tile
from arcsv.signals.site_fragments import ANCHOR, SiteFragments, fragments_of

# The numbers of inner fragments that are summed over, as multiples of what the depth predicts.
INNER_SHARES = 2.0 ** (np.arange(-60, 31) / 6)
LOG_INNER_SHARES = np.log(INNER_SHARES)
TAIL_DEGREES = 4  # of a Student's t around the likeliest of those: GC content may cost many reads


@dataclass(frozen=True, eq=False)
class SiteReads:
    site: Region
    model: SampleModel
    fragments: SiteFragments
    level: float  # the depth to be expected there, over the sample's
    noise: float  # the share by which that may be off

    @classmethod
    def of(cls, site: Region, tile: Tile, normal: float) -> "SiteReads":
        genome, model = tile.sample.reference, tile.model
        level = local_level(site, tile.pairs, tile.window, genome, model, normal)
        return cls(site, model, fragments_of(site, tile), *level)

    def __len__(self) -> int:
        return len(self.fragments.keys)

    @property
    def rate(self) -> float:
        """Fragments for each base of the site, were every haplotype to have it."""
        return self.level * self.model.fragments_per_base

    def holds(self, keys: NDArray[np.uint64]) -> Mask:
        """Whether each is one of its fragments."""
        ours = self.fragments.keys
        held: Mask = ours.searchsorted(keys) < ours.searchsorted(keys, side="right")
        return held

    @cached_property
    def _inner(self) -> int:
        return int(np.count_nonzero(self.fragments.inner))

    @property
    def may_be_strays(self) -> bool:
        """Whether reads stray here, and the reference has room for under half the inner ones."""
        if not self.fragments.strayed:
            return False
        return self._inner > 2 * self.rate * self.inner_rooms(np.array([self.site.length])).item()

    def inner_among(self, fragments: int) -> int:
        """The aligner may lay inner ones over a flank, but only so many are anchored."""
        anchored = 2 * self.rate * self.model.mean_fragment * (1 + 2 * self.noise)
        return min(max(self._inner, round(fragments - anchored)), fragments)

    @property
    def dispersion(self) -> float:
        """The shape of the gamma distribution of that rate."""
        return self.noise**-2

    def inner_rooms(self, lengths: Ints) -> Floats:
        """ARC-SV's G for the inner fragments of alleles of these lengths."""
        return self.model.fragments_within_each(np.maximum(lengths - 2 * ANCHOR, 0))

    @cached_property
    def share_priors(self) -> Floats:
        """The log prior of each of the INNER_SHARES.

        The aligner moves inner fragments about as it has moved the mates of anchored ones, and
        more readily, as no mate holds them. The more it has, the less sure their number is.
        """
        drawn, strayed = self.fragments.drawn, self.fragments.strayed
        found = max((1 - drawn) ** 2, INNER_SHARES[0]) / (1 - strayed)
        deviations = (LOG_INNER_SHARES - math.log(found)) / (
            self.noise + 2 * (drawn**2 + strayed**2)
        )
        priors: Floats = -(TAIL_DEGREES + 1) / 2 * np.log1p(deviations**2 / TAIL_DEGREES)
        return priors

    @cached_property
    def likely_shares(self) -> tuple[Floats, Floats]:
        """A few of the INNER_SHARES, with their log priors."""
        likely = np.flatnonzero(self.share_priors >= self.share_priors.max() - TAIL_DEGREES)
        likely = likely[:: -(-len(likely) // (2 * TAIL_DEGREES))]
        return INNER_SHARES[likely], self.share_priors[likely]
