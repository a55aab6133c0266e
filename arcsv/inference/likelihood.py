"""The robust likelihood of a locus's fragments under a mixture of two haplotypes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arcsv.inference._matcher import SCORE_UNIT, Matcher
from arcsv.inference.depth import BlockDepths
from arcsv.inference.fragments import NO_BLOCK, Fragments
from arcsv.inference.haplotypes import Haplotype
from arcsv.inference.layout import LocusText, Spelling
from arcsv.reads.arrays import Floats, Ints
from arcsv.reads.library import SampleModel

DIVERGENCE = 0.004  # a base may differ for a small variant, whatever its quality
UNPLACED_SHARE = 0.5  # a read that scores less than this share of a perfect match is from elsewhere
FOLDBACK_SPREAD = 1000  # bases over which the mate of a fold-back chimera may land
SHORTEST_ANCHOR = 35  # on the reference, for a fragment that is otherwise inserted to be seen
# Log odds that a read comes from a paralog, 5% diverged, rather than from the haplotype.
PARALOG_PER_MISMATCH, PARALOG_PER_BASE, MAX_PARALOG_ODDS = 2.6, 0.045, 10.0
MISASSEMBLED = 0.04  # of a repeat allele's fragments fit the reference better than its contig
SAME_FIT = 0.05  # densities that differ by less are equal
CROSSING_SCORE = 4.0  # nats, or three bases, by which a read fits one haplotype better than another


def _base_scores() -> Ints:
    """Log odds against a random base, by quality: for a match, a mismatch and an unknown base."""
    error = np.minimum(10 ** (np.arange(256) / -10) + DIVERGENCE, 0.75)
    odds = np.stack([4 * (1 - error), 4 * error / 3, np.ones(256)], axis=1)
    return (SCORE_UNIT * np.log(odds)).round().astype(np.int32)


BASE_SCORES = _base_scores()


class LibraryTables:
    """The libraries' densities side by side, as the kernel takes them."""

    def __init__(self, model: SampleModel) -> None:
        self.libraries = libraries = model.libraries
        self.first_size = min(library.first for library in libraries)
        sizes = np.arange(self.first_size, max(library.reach for library in libraries) + 1)
        self.density = np.array([library.density_at(sizes) for library in libraries])
        self.cumulative = self.density.cumsum(axis=1)
        self.hanging = np.array([library.hanging_rate for library in libraries])
        self.outliers = np.array([library.outlier_density for library in libraries])
        self.foldbacks = np.array(
            [library.foldback_rate / FOLDBACK_SPREAD for library in libraries]
        )


@dataclass(frozen=True)
class Fit:
    """One haplotype against every fragment."""

    spelling: Spelling
    log_density: Floats
    read_scores: Floats
    mismatches: Ints
    places: Ints  # rows of (the read's start or -1, its mate's, whether the read faces left)
    crossing: Floats  # for each library: G of the fragments that cross a block's end


class Terms(NamedTuple):
    """Log-likelihoods of genotypes, in parts that add up."""

    junction: Floats  # from fragments with a read that fits the haplotypes differently
    insert_size: Floats  # from those whose reads fit alike, but at other distances or strands
    depth: Floats


class Likelihood:
    def __init__(
        self, text: LocusText, fragments: Fragments, depths: BlockDepths, tables: LibraryTables
    ) -> None:
        self.text, self.fragments, self.depths, self.tables = text, fragments, depths, tables
        facing = fragments.faces_right.view(np.uint8)
        self._matcher = Matcher(
            text.codes, *fragments.sequences, facing, BASE_SCORES.astype(np.int32), UNPLACED_SHARE
        )
        lengths = text.block_bounds[:, 1] - text.block_bounds[:, 0]
        self.within_blocks = np.array(
            [library.fragments_within(lengths) for library in tables.libraries]
        )
        self._fits: dict[Haplotype, Fit] = {}

    def fit(self, haplotype: Haplotype) -> Fit:
        if (known := self._fits.get(haplotype)) is None:
            known = self._fits[haplotype] = self._fit(self.text.spell(haplotype))
        return known

    def compare(self, haplotypes: Sequence[Haplotype]) -> "Comparison":
        """The reference must come first."""
        return Comparison(self, [self.fit(haplotype) for haplotype in haplotypes])

    def _fit(self, spelling: Spelling) -> Fit:
        tables = self.tables
        fitted = self._matcher.fit(
            spelling.pieces,
            spelling.inserted,
            self.fragments.table,
            tables.density,
            tables.cumulative,
            tables.first_size,
            tables.hanging,
        )
        unseen = spelling.novel + 2 * SHORTEST_ANCHOR * (spelling.novel > 0)
        whole = np.array(
            [
                lib.fragments_within(np.array(spelling.lengths)).sum()
                - lib.fragments_within(unseen).sum()
                for lib in tables.libraries
            ]
        )
        return Fit(spelling, *fitted, np.maximum(whole - self.within_blocks @ spelling.copies, 1.0))


class Comparison:
    """Some haplotypes on one scale, from which any genotype of them can be scored."""

    def __init__(self, likelihood: Likelihood, fits: Sequence[Fit]) -> None:
        fragments, depths, tables = likelihood.fragments, likelihood.depths, likelihood.tables
        self.fits, self.depths, self._distant = fits, depths, likelihood.text.layout.distant
        scores = np.array([fit.read_scores for fit in fits])
        best = scores.max(axis=0)
        library = fragments.table[:, 2]
        self.density = np.exp(np.array([fit.log_density for fit in fits]) - best.sum(axis=1))
        self.outlier = tables.outliers[library] + fragments.folded * tables.foldbacks[library]
        mismatches = np.where(scores == best, [fit.mismatches for fit in fits], 0).max(axis=0)
        lengths = fragments.sequences.lengths[fragments.table[:, :2]]
        as_paralog = (PARALOG_PER_MISMATCH * mismatches - PARALOG_PER_BASE * lengths).clip(
            0, MAX_PARALOG_ODDS
        )
        self.outlier *= np.exp(as_paralog.sum(axis=1))
        self.density += MISASSEMBLED * np.outer(
            [fit.spelling.in_repeat for fit in fits], self.density[0]
        )
        self.copies = np.array([fit.spelling.copies for fit in fits])
        # A fragment that only tells how many copies its block has is left to the depth term.
        by_copies = self.copies[:, fragments.home] * self.density[0]
        differs = (np.abs(self.density - by_copies) > SAME_FIT * by_copies + self.outlier).any(
            axis=0
        )
        self.telling = (fragments.home == NO_BLOCK) | differs
        moved = np.bincount(
            fragments.home[differs & fragments.counted & (fragments.home != NO_BLOCK)],
            minlength=len(depths.seen),
        )
        self._counts = np.maximum(depths.well_placed - moved, 0)
        room = (
            np.minimum(likelihood.within_blocks, depths.room) * moved / np.maximum(depths.seen, 1)
        )
        self._normalisers = np.array([fit.crossing for fit in fits]) + self.copies @ room.T
        self._library = library[self.telling]
        self._density = self.density[:, self.telling].astype(np.float32)
        self._outlier = (self.outlier[self.telling] / self._normalisers[0, self._library]).astype(
            np.float32
        )
        self._crossing = (best - scores.min(axis=0)).max(axis=1)[self.telling] > CROSSING_SCORE

    def terms(self, first: Ints, second: Ints, share: Floats) -> Terms:
        """For genotypes in which the second haplotype makes up `share` of the sample."""
        weight = share[:, None].astype(np.float32)

        def mixed(values: Floats) -> Floats:
            mixture: Floats = (1 - weight) * values[first] + weight * values[second]
            return mixture

        normalisers = mixed(self._normalisers).astype(np.float32)
        if normalisers.shape[1] > 1:
            normalisers = normalisers[:, self._library]
        logs = np.log(mixed(self._density) / normalisers + self._outlier).astype(float)
        junction = logs[:, self._crossing].sum(axis=1)
        if self._distant:  # the copy number on either side is not this locus's to explain
            return Terms(junction, logs.sum(axis=1) - junction, np.zeros(len(share)))
        depth = self.depths.log_likelihood(self._counts, mixed(self.copies.astype(float)))
        return Terms(junction, logs.sum(axis=1) - junction, depth)
