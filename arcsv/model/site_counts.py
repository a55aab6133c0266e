"""The term of the likelihood for how many fragments a site has.

Where each fragment lies is scored given their number. This adds the chance of that number, so that
the two together are a Poisson process in which every fragment counts once.
"""

from dataclasses import dataclass

import numpy as np

from arcsv.reads.arrays import Floats
from arcsv.signals.site_reads import INNER_SHARES, SiteReads


@dataclass(frozen=True)
class SiteCounts:
    reads: SiteReads
    fragments: int  # that some haplotype explains
    inner: int  # of those

    def log_likelihood(self, room: Floats, inner_room: Floats) -> Floats:
        """For each genotype's G of the site's fragments, and of the inner ones among them."""
        reads, room = self.reads, np.maximum(room, inner_room + 1)
        rooms = room[:, None] + (INNER_SHARES - 1) * inner_room[:, None]
        scores = reads.share_priors + self.inner * np.log(INNER_SHARES)
        scores = scores + count_term(reads, self.fragments, rooms)
        total: Floats = self.fragments * np.log(room) + logsumexp(scores)
        return total


def count_term(reads: SiteReads, fragments: int, rooms: Floats) -> Floats:
    """Minus the expected number of fragments, where their rate has a gamma distribution."""
    shape = reads.noise**-2
    term: Floats = -(fragments + shape) * np.log1p(reads.rate * rooms / shape)
    return term


def logsumexp(scores: Floats) -> Floats:
    """Along the last axis. scipy's takes ten times as long on so few."""
    best = scores.max(axis=-1)
    total: Floats = best + np.log(np.exp(scores - best[..., None]).sum(axis=-1))
    return total
