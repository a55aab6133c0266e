"""The robust likelihood of a locus's fragments under a mixture of two haplotypes."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from arcsv.model._mixture import best_of_reads, mixed_rows, sort_fragments, summed_logs
from arcsv.model.divergence import DIVERGED_SHARE
from arcsv.model.haplotypes import Haplotype
from arcsv.model.likelihood import Likelihood
from arcsv.model.site_counts import SiteCounts
from arcsv.reads.arrays import Floats, Ints, Mask
from arcsv.reads.mismatches import MANY_MISMATCHES, PARALOG_DIVERGENCE

MAX_PARALOG_ODDS = 10.0  # nats for one read, by which it is then an outlier under any haplotype
INEXACT = 0.04  # of an inexact haplotype's fragments fit the reference better than its sequence
SAME_FIT = 0.05  # densities that differ by less are equal
CROSSING_SCORE = 4.0  # nats, or three bases, by which a read fits one haplotype better than another


class Terms(NamedTuple):
    """Log-likelihoods of genotypes, in parts that add up."""

    junction: Floats  # from fragments with a read that fits the haplotypes differently
    insert_size: Floats  # from those whose reads fit alike, but at other distances or strands
    depth: Floats

    @property
    def total(self) -> Floats:
        return self.junction + self.insert_size + self.depth


class Comparison:
    """Some haplotypes on one scale, so that any mixture of them can be scored.

    It takes each haplotype's fit to the locus's fragments, the reference's first. A fragment that
    only says how many copies its block has goes to the depth term, where counts may be
    overdispersed. Every other fragment adds the logarithm of its density under the mixture, over
    the density of all such fragments, plus a floor for outliers: ARC-SV's robust likelihood.
    """

    def __init__(self, likelihood: Likelihood, haplotypes: Sequence[Haplotype]) -> None:
        self.fits = fits = [likelihood.fit(haplotype.walks) for haplotype in haplotypes]
        self._likelihood, fragments = likelihood, likelihood.fragments
        self.scale, loss, mismatches = best_of_reads(
            np.array([fit.read_scores for fit in fits]), np.array([fit.mismatches for fit in fits])
        )
        # Haplotypes by fragments, relative to the best that each read does on any of them.
        self.density: Floats = np.exp(np.array([fit.log_density for fit in fits]) - self.scale)
        inexact = INEXACT * np.array([[fit.inexact] for fit in fits])
        self.density += inexact * (self.density[0] - self.density)
        self.outlier = _outlier_densities(likelihood, mismatches)
        self.copies = np.array([fit.sequence.copies for fit in fits], float)
        self._rooms = np.array([fit.rooms for fit in fits]).reshape(len(fits), -1)
        explained = self.density.max(axis=0) > self.outlier
        # A fragment that only jumps over a site, by a long deletion, is none of the site's.
        rooms = self._rooms.T[::2]
        self.site_counts = [
            SiteCounts(site, int(np.count_nonzero(in_site & self.explained_by(room > 0))))
            for site, in_site, room in zip(
                likelihood.sites, likelihood.in_sites, rooms, strict=True
            )
        ]

        # A fragment that only tells how many copies its block has is left to the depth term.
        homes = fragments.home, fragments.counted
        rows, crossing, moved = sort_fragments(
            self.density, self.copies, self.outlier, *homes, loss > CROSSING_SCORE, SAME_FIT
        )
        self._depth_counts, moved_room = self._without(moved)
        normalisers = np.array([fit.crossing for fit in fits]) + self.copies @ moved_room.T
        normalisers += inexact * (normalisers[0] - normalisers)

        # Fragments that no haplotype fits well have strayed here from some other sequence.
        usual = likelihood.tables.divergence * fragments.read_lengths.T
        self.diverged: Mask = np.logical_or(*(mismatches >= MANY_MISMATCHES + 2 * usual.round()))
        misfits = np.count_nonzero((self.diverged | ~explained)[rows])
        self.strays = max(misfits - DIVERGED_SHARE * len(rows), 0)  # beyond what any locus has

        library = fragments.library[rows]
        outlier = self.outlier[rows] / normalisers[0].take(library)
        self._telling = self.density.take(rows, 1), normalisers, outlier, library, crossing

    def terms(self, members: Ints, shares: Floats) -> Terms:
        """Each row is a genotype: the numbers of some haplotypes, and their shares."""
        # Not a matrix product, whose last bits would depend on the BLAS and its threads.
        mixed = partial(mixed_rows, members, shares)
        depth = self._likelihood.depths.log_likelihood(self._depth_counts, mixed(self.copies))
        rooms = mixed(self._rooms).T
        for number, counts in enumerate(self.site_counts):
            depth += counts.log_likelihood(rooms[2 * number], rooms[2 * number + 1])
        junction, insert_size = summed_logs(members, shares, *self._telling)
        return Terms(junction, insert_size, depth)

    def depth_term(self, copies: Floats) -> Floats:
        """For rows of each block's copies, where 1 is normal."""
        return self._likelihood.depths.log_likelihood(self._depth_counts, copies)

    def explained_by(self, haplotypes: Mask | list[int]) -> Mask:
        """The fragments that fit one of them better than an outlier would."""
        explained: Mask = self.density[haplotypes].max(axis=0) > self.outlier
        return explained

    def _without(self, moved: Floats) -> tuple[Floats, Floats]:
        """Each block's depth count less so many fragments, and the G that they take with them."""
        depths = self._likelihood.depths
        room = np.minimum(self._likelihood.within_blocks, depths.room)
        return np.maximum(depths.well_placed - moved, 0), room * moved / np.maximum(depths.seen, 1)


def _outlier_densities(likelihood: Likelihood, mismatches: Ints) -> Floats:
    """ARC-SV's pi for each fragment, raised for those that look like a known artefact."""
    fragments, tables = likelihood.fragments, likelihood.tables
    usual = tables.outliers.take(fragments.library)
    usual += fragments.folded * tables.foldbacks.take(fragments.library)
    # The log odds that a read is a paralog's, and not one of a haplotype as diverged as the locus.
    per_mismatch = np.log1p(PARALOG_DIVERGENCE / likelihood.divergence)
    as_paralog = per_mismatch * mismatches - PARALOG_DIVERGENCE * fragments.read_lengths.T
    densities: Floats = usual * np.exp(as_paralog.clip(0, MAX_PARALOG_ODDS).sum(axis=0))
    return densities
