"""How well each fragment of a locus fits each haplotype."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arcsv.genome.variant import Walk
from arcsv.model._matcher import SCORE_UNIT, Matcher
from arcsv.model._rooms import Rooms
from arcsv.model._seeding import Seeded
from arcsv.model.depth import BlockDepths
from arcsv.model.fragments import Fragments
from arcsv.model.local_reference import HaplotypeSequence, LocalReference
from arcsv.reads.arrays import BASES, ERROR_OF_QUALITY, Floats, Ints
from arcsv.reads.library import SampleModel
from arcsv.reads.mismatches import USUAL_DIVERGENCE
from arcsv.signals.observed_length import SpanningModel
from arcsv.signals.site_fragments import ANCHOR
from arcsv.signals.site_reads import SiteReads

UNPLACED_SHARE = 0.5  # a read that scores less than this share of a perfect match is from elsewhere
FOLDBACK_SPREAD = 1000  # bases over which the mate of a fold-back chimera may land

# A pair from an insertion to a relative of it fits this well, against one that crosses a true
# junction to that place. So a junction wins if all mates lead there and the walk can be completed.
RELATIVE_FIT = 0.25


def base_scores(divergence: float) -> NDArray[np.int32]:
    """Log odds against a random base, by quality: for a match and for a mismatch."""
    error = np.minimum(ERROR_OF_QUALITY + divergence, 1 - 1 / BASES)
    odds = BASES * np.stack([1 - error, error / (BASES - 1)], axis=1)
    return np.asarray((SCORE_UNIT * np.log(odds)).round(), np.int32)


class LibraryTables:
    """The libraries' models side by side, as the kernel takes them."""

    def __init__(self, model: SampleModel) -> None:
        self.libraries = libraries = model.libraries
        self.spanning = [SpanningModel(library) for library in libraries]
        self.first_size = min(library.first for library in libraries)
        sizes = np.arange(
            self.first_size, max(library.longest_fragment for library in libraries) + 1
        )
        self.density = np.array([library.density_at(sizes) for library in libraries])
        self.cumulative = self.density.cumsum(axis=1)
        lengths = range(model.longest_fragment)
        within = [*(library.fragments_within for library in libraries), model.fragments_within]
        self.within = np.array([list(map(each, lengths)) for each in within])
        self.divergence = max(model.divergence, USUAL_DIVERGENCE)
        self.base_scores = base_scores(self.divergence)
        self.relatives = RELATIVE_FIT * self.density.max(axis=1)
        self.hanging = np.array([library.hanging_rate for library in libraries])
        self.outliers = np.array([library.outlier_density for library in libraries])
        self.foldbacks = np.array([lib.foldback_rate / FOLDBACK_SPREAD for lib in libraries])


class Fit(NamedTuple):
    """One haplotype against every fragment."""

    sequence: HaplotypeSequence
    log_density: Floats
    read_scores: Floats  # two for each fragment, as are the mismatches
    mismatches: Ints
    places: Ints  # rows of (the read's start or -1, its mate's, whether the read faces left)
    rooms: Floats  # as `Rooms.of` gives them


class Likelihood:
    def __init__(
        self,
        reference: LocalReference,
        fragments: Fragments,
        depths: BlockDepths,
        tables: LibraryTables,
        sites: Sequence[SiteReads] = (),
    ) -> None:
        self.reference, self.fragments = reference, fragments
        self.depths, self.tables, self.sites = depths, tables, sites
        self.rooms = Rooms(reference, tables.within, [reads.site for reads in sites], ANCHOR)
        reads = *fragments.sequences, fragments.faces_right
        seeded = Seeded(reference.codes, reference.parts, *reads, tables.base_scores)
        related = fragments.apart * tables.relatives[fragments.library]
        sizes = tables.density, tables.cumulative, tables.first_size, tables.hanging
        self._matcher = Matcher(seeded, UNPLACED_SHARE, fragments.table, related, *sizes)
        self.in_sites = [site.holds(fragments.keys) for site in sites]
        self._fits: dict[tuple[Walk, ...], Fit] = {}
        self.divergence = tables.divergence  # of the locus's own reads

    def fit(self, walks: tuple[Walk, ...]) -> Fit:
        if (known := self._fits.get(walks)) is None:
            sequence = self.reference.spell(walks)
            known = Fit(sequence, *self._matcher.fit(sequence), self.rooms.of(sequence))
            self._fits[walks] = known
        return known

    def log_density(self, walks: Sequence[Walk]) -> Floats:
        """Of each fragment. These walks may leave the reference between the locus's cuts."""
        return self._matcher.fit(self.reference.spell(walks))[0]
