"""The term of the likelihood for how many fragments a site has.

Where each fragment lies is scored given their number. This adds the chance of that number, so that
the two together are a Poisson process in which every fragment counts once.
"""

from arcsv.model._site_counts import Counts
from arcsv.reads.arrays import Floats
from arcsv.signals.site_reads import INNER_SHARES, LOG_INNER_SHARES, SiteReads


class SiteCounts:
    def __init__(self, reads: SiteReads, fragments: int) -> None:
        """`fragments` are those that some haplotype explains."""
        scores = reads.share_priors + reads.inner_among(fragments) * LOG_INNER_SHARES
        self._fragments = fragments
        self._counts = Counts(fragments, reads.rate, reads.dispersion, INNER_SHARES, scores)

    def log_likelihood(self, room: Floats, inner_room: Floats) -> Floats:
        """For each genotype's G of the site's fragments, and of the inner ones among them."""
        return self._counts.of_genotypes(self._fragments, room, inner_room)
