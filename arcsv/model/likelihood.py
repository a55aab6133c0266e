"""How well each fragment of a locus fits each haplotype."""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arcsv.genome.variant import Walk
from arcsv.model._matcher import SCORE_UNIT, Matcher
from arcsv.model._seeding import Seeded
from arcsv.model.depth import BlockDepths
from arcsv.model.fragments import Fragments
from arcsv.model.local_reference import HaplotypeSequence, LocalReference, Placed
from arcsv.reads.arrays import BASES, ERROR_OF_QUALITY, Floats, Ints, encode
from arcsv.reads.library import SampleModel
from arcsv.reads.mismatches import USUAL_DIVERGENCE
from arcsv.signals._periods import longest_foreign
from arcsv.signals.observed_length import SpanningModel
from arcsv.signals.site_reads import SiteReads

UNPLACED_SHARE = 0.5  # a read that scores less than this share of a perfect match is from elsewhere
FOLDBACK_SPREAD = 1000  # bases over which the mate of a fold-back chimera may land
SHORTEST_ANCHOR = 35  # on the reference, for a fragment that is otherwise inserted to be seen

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
    crossing: list[float]  # for each library: G of the fragments that cross a block's end
    rooms: list[tuple[float, float]]  # for each site: G of its fragments, and of the inner ones
    inexact: bool  # it has an imprecise junction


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
        bounds = zip(
            reference.block_starts, reference.block_ends, reference.layout.in_site, strict=True
        )
        lengths = [0 if in_site else end - start for start, end, in_site in bounds]
        self.within_blocks = [
            list(map(library.fragments_within, lengths)) for library in tables.libraries
        ]
        reads = *fragments.sequences, fragments.faces_right
        seeded = Seeded(reference.codes, reference.parts, *reads, tables.base_scores)
        related = fragments.apart * tables.relatives[fragments.library]
        sizes = tables.density, tables.cumulative, tables.first_size, tables.hanging
        self._matcher = Matcher(seeded, UNPLACED_SHARE, fragments.table, related, *sizes)
        self.in_sites = [site.holds(fragments.keys) for site in sites]
        self._site_blocks = {
            site: [n for n, block in enumerate(reference.layout.blocks) if block.overlaps(site)]
            for site in reference.layout.sites
        }
        self._fits: dict[tuple[Walk, ...], Fit] = {}
        self.divergence = tables.divergence  # of the locus's own reads

    def fit(self, walks: tuple[Walk, ...]) -> Fit:
        if (known := self._fits.get(walks)) is None:
            known = self._fits[walks] = self._fit(self.reference.spell(walks))
        return known

    def log_density(self, walks: Sequence[Walk]) -> Floats:
        """Of each fragment. These walks may leave the reference between the locus's cuts."""
        sequence = self.reference.spell(walks)
        return self._matcher.fit(sequence.pieces, sequence.inserted)[0]

    def _fit(self, sequence: HaplotypeSequence) -> Fit:
        sites = self.reference.layout.sites
        unseen = [self._unseen(placed) for placed in sequence.junctions]
        crossing = []
        for library, in_blocks in zip(self.tables.libraries, self.within_blocks, strict=True):
            within = library.fragments_within
            seen = sum(map(within, sequence.lengths)) - sum(map(within, unseen))
            crossing.append(max(seen - sum(map(mul, in_blocks, sequence.copies)), 1.0))
        # The mates in a site's allele have been fetched, so none is expected to hang there.
        others = [placed for placed in sequence.junctions if placed.junction.span not in sites]
        inexact = not all(placed.junction.precise for placed in others)
        rooms = [self._rooms(site, sequence, unseen) for site in self.sites]
        fitted = self._matcher.fit(sequence.pieces, [(a, b) for _, a, b in others if b > a])
        return Fit(sequence, *fitted, crossing, rooms, inexact)

    def _unseen(self, placed: Placed) -> int:
        """The stretch of an insertion within which no fragment is aligned here.

        That is all of it, but for the parts of a site's allele that are like the reference's.
        """
        junction, new = placed.junction, placed.end - placed.start
        if junction.span in self.reference.layout.sites:
            first = self.reference.offset(junction.span.contig, junction.span.start)
            plain = self.reference.codes[first : first + junction.jump]
            new = longest_foreign(encode(junction.inserted.head), plain)
        return new + 2 * SHORTEST_ANCHOR if new else 0

    def _rooms(
        self, reads: SiteReads, sequence: HaplotypeSequence, unseen: Sequence[int]
    ) -> tuple[float, float]:
        """G of the haplotype's fragments that touch a site, and of the inner ones."""
        site, model = reads.site, reads.model
        numbers, blocks = self._site_blocks[site], self.reference.layout.blocks
        entered, left = sequence.copies[numbers[0]], sequence.copies[numbers[-1]]
        passes = min(entered, left)
        room = passes * site.length + (entered + left) / 2 * model.mean_fragment
        inner = passes * reads.inner_room(site.length)
        if entered != left:  # a longer event ends within it
            room += sum(max(sequence.copies[n] - passes, 0) * blocks[n].length for n in numbers)
        for (junction, start, end), stretch in zip(sequence.junctions, unseen, strict=True):
            lost = model.fragments_within(stretch)
            if junction.span == site:
                room += end - start + model.mean_fragment - lost
                inner += max(reads.inner_room(end - start) - lost, 0)
            elif junction.colinear and site.contains(junction.span):
                room += end - start - junction.jump - lost
        return room, inner
