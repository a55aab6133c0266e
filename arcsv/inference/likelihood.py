"""How well each fragment of a locus fits each haplotype."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from arcsv.genome.region import Region
from arcsv.genome.variant import Walk
from arcsv.inference._matcher import SCORE_UNIT, Matcher
from arcsv.inference.depth import BlockDepths
from arcsv.inference.fragments import Fragments
from arcsv.inference.local_reference import HaplotypeSequence, LocalReference
from arcsv.reads.arrays import Floats, Ints
from arcsv.reads.library import SampleModel
from arcsv.reads.mismatches import USUAL_DIVERGENCE
from arcsv.signals.observed_length import SpanningModel
from arcsv.signals.repeat_reads import RepeatReads
from arcsv.signals.repeats import EDGE, repeat_changed

UNPLACED_SHARE = 0.5  # a read that scores less than this share of a perfect match is from elsewhere
FOLDBACK_SPREAD = 1000  # bases over which the mate of a fold-back chimera may land
SHORTEST_ANCHOR = 35  # on the reference, for a fragment that is otherwise inserted to be seen

# A pair from an insertion to a relative of it fits this well, against one that crosses a true
# junction to that place. So a junction wins if all mates lead there and the walk can be completed.
RELATIVE_FIT = 0.25


def base_scores(divergence: float) -> NDArray[np.int32]:
    """Log odds against a random base, by quality: for a match, a mismatch and an unknown base."""
    error = np.minimum(10 ** (np.arange(256) / -10) + divergence, 0.75)
    odds = np.stack([4 * (1 - error), 4 * error / 3, np.ones(256)], axis=1)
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
        self.foldbacks = np.array([own.foldback_rate / FOLDBACK_SPREAD for own in libraries])

    def fragments_within(self, lengths: Ints) -> Floats:
        """ARC-SV's G, with a row for each library."""
        return np.array([library.fragments_within(lengths) for library in self.libraries])


@dataclass(frozen=True)
class Fit:
    """One haplotype against every fragment."""

    sequence: HaplotypeSequence
    log_density: Floats
    read_scores: Floats  # two for each fragment, as are the mismatches
    mismatches: Ints
    places: Ints  # rows of (the read's start or -1, its mate's, whether the read faces left)
    crossing: Floats  # for each library: G of the fragments that cross a block's end
    repeat_changes: list[float]  # the bases that each counted repeat gains
    inexact: bool  # it has an imprecise junction, or an assembled allele of a tandem repeat


class Likelihood:
    def __init__(
        self,
        reference: LocalReference,
        fragments: Fragments,
        depths: BlockDepths,
        tables: LibraryTables,
    ) -> None:
        self.reference, self.fragments = reference, fragments
        self.depths, self.tables = depths, tables
        lengths = np.subtract(reference.block_ends, reference.block_starts)
        self.within_blocks = tables.fragments_within(lengths)
        facing = fragments.faces_right.view(np.uint8)
        self._matcher = Matcher(
            reference.codes, *fragments.sequences, facing, tables.base_scores, UNPLACED_SHARE
        )
        self._related = fragments.apart * tables.relatives[fragments.library]
        blocks = reference.layout.blocks
        self._repeats = [(own, _blocks_beside(own.repeat, blocks)) for own in depths.repeats]
        self._fits: dict[tuple[Walk, ...], Fit] = {}
        self.divergence = tables.divergence  # of the locus's own reads

    def fit(self, walks: tuple[Walk, ...]) -> Fit:
        if (known := self._fits.get(walks)) is None:
            known = self._fits[walks] = self._fit(self.reference.spell(walks))
        return known

    def log_density(self, walks: Sequence[Walk]) -> Floats:
        """Of each fragment. These walks may leave the reference between the locus's cuts."""
        return self._matched(self.reference.spell(walks))[0]

    def _matched(self, sequence: HaplotypeSequence) -> tuple[Floats, Floats, Ints, Ints]:
        tables = self.tables
        library = tables.density, tables.cumulative, tables.first_size, tables.hanging
        return self._matcher.fit(
            sequence.pieces, sequence.inserted, self.fragments.table, *library, self._related
        )

    def _fit(self, sequence: HaplotypeSequence) -> Fit:
        tables, fitted = self.tables, self._matched(sequence)
        # Fragments within new sequence are never seen here, unless it repeats the locus's own.
        novel = [
            p
            for p in sequence.junctions
            if p.junction.canonical() not in self.reference.repeat_alleles
        ]
        unseen = [end - start + 2 * SHORTEST_ANCHOR for _, start, end in novel if end > start]
        within = tables.fragments_within(np.array([*sequence.lengths, *unseen]))
        crossing = within @ np.array([1.0] * len(sequence.lengths) + [-1.0] * len(unseen))
        crossing -= self.within_blocks @ sequence.copies
        imprecise = not all(placed.junction.precise for placed in sequence.junctions)
        inexact = imprecise or len(novel) < len(sequence.junctions)
        changes = [_change(*own, sequence) for own in self._repeats]
        return Fit(sequence, *fitted, np.maximum(crossing, 1.0), changes, inexact)


def _blocks_beside(repeat: Region, blocks: Sequence[Region]) -> tuple[int, int]:
    around = repeat.padded(2 * EDGE)
    touched = [number for number, block in enumerate(blocks) if block.overlaps(around)]
    return touched[0], touched[-1]


def _change(counted: RepeatReads, beside: tuple[int, int], sequence: HaplotypeSequence) -> float:
    """The bases that a repeat gains by its own alleles, or with a longer stretch that is copied."""
    own = (placed.junction for placed in sequence.junctions)
    alleles = sum(j.net_length for j in own if repeat_changed([counted.repeat], j))
    copies = sum(map(sequence.copies.item, beside)) / 2
    return float(alleles + (copies - 1) * counted.width)
