"""Copy number from the fragments that lie wholly within a block."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from arcsv.genome.region import Region, subtract_regions
from arcsv.genome.sequence import Genome
from arcsv.inference.fragments import NO_BLOCK, block_of
from arcsv.inference.layout import Layout
from arcsv.reads.arrays import Floats
from arcsv.reads.library import SampleModel
from arcsv.reads.pairs import Pairs

# The shape of the negative binomial: GC content and the error of the local rate make a block's
# depth vary by about 13% beyond Poisson.
DISPERSION = 60.0
MISPLACED = 0.03  # of the usual depth stays in a block that has no copies
PSEUDO_FRAGMENTS = 5  # a block with few fragments is taken to be mappable
MIN_FLANK_FRAGMENTS = 20  # expected; a shorter flank says nothing of the local depth
_GAP = re.compile("N{10,}")


@dataclass(frozen=True)
class BlockDepths:
    """A value for each block."""

    room: Floats  # the paper's G for the stretches that were counted, without gaps and piles
    seen: Floats
    well_placed: Floats
    covered: Floats  # the stretches' length
    reads: Floats  # whose middle lies in them
    rate: float  # fragments for each base at the locus's normal copy number

    @classmethod
    def of(
        cls,
        layout: Layout,
        windows: Sequence[Pairs],
        piles: Sequence[Region],
        genome: Genome,
        model: SampleModel,
        ploidy: int,
        min_mapq: int,
    ) -> "BlockDepths":
        room, seen, well_placed, covered, reads = np.zeros((5, len(layout.blocks)))
        for region, pairs in zip(layout.counted, windows, strict=True):
            rows = np.flatnonzero(pairs.concordant & ~pairs.faces_right)
            starts, ends = (
                pairs.reads.mate_start[rows],
                (pairs.reads.end + pairs.reads.clip_right)[rows],
            )
            starts = np.minimum(starts, pairs.reads.start[rows])
            blocks = block_of(layout, region.contig, starts, ends)
            inside = (blocks != NO_BLOCK) & (starts >= region.start) & (ends <= region.end)
            seen += np.bincount(blocks[inside], minlength=len(room))
            well_placed += np.bincount(
                blocks[inside & (pairs.reads.mapq[rows] >= min_mapq)], minlength=len(room)
            )
            stretches = subtract_regions([region], [*piles, *_gaps(region, genome)])
            lengths = np.array(
                [
                    [
                        min(s.end, b.end) - max(s.start, b.start) if s.contig == b.contig else 0
                        for b in layout.blocks
                    ]
                    for s in stretches
                ],
                int,
            ).reshape(-1, len(room))
            covered += lengths.clip(0).sum(axis=0)
            middles = (pairs.reads.start + (pairs.reads.end - pairs.reads.start) // 2)[
                pairs.both_mapped
            ]
            reads += np.bincount(
                block_of(layout, region.contig, middles, middles) + 1, minlength=len(room) + 1
            )[1:]
            for library in model.libraries:
                room += (
                    library.fragments_within(lengths).sum(axis=0)
                    * library.fragments_per_base
                    / model.fragments_per_base
                )
        usual = model.fragments_per_base * ploidy / 2
        flanks = [seen[i] / room[i] for i in (0, -1) if room[i] * usual >= MIN_FLANK_FRAGMENTS]
        # The median withstands one flank in another variant, and a contig of another ploidy.
        return cls(
            room,
            seen,
            well_placed,
            covered,
            reads,
            max(float(np.median([usual, *flanks])), MISPLACED * usual),
        )

    def share(self, counts: Floats) -> Floats:
        """Of each block's fragments."""
        return (counts + PSEUDO_FRAGMENTS) / (self.seen + PSEUDO_FRAGMENTS)

    def log_likelihood(self, counts: Floats, copies: Floats) -> Floats:
        """Up to a constant, for each row of copy numbers, where 1 is normal."""
        expected = self.rate * self.room * self.share(counts) * np.maximum(copies, MISPLACED) + 1e-9
        terms = counts * np.log(expected) - (counts + DISPERSION) * np.log(expected + DISPERSION)
        informative = self.room * self.rate >= 1
        total: Floats = terms @ informative
        return total

    def ratio(self, blocks: Sequence[int]) -> float | None:
        """Of the blocks' depth to the flanks', if they are long enough to tell."""
        expected = 2 * self.rate * self.covered[blocks].sum()
        return (
            round(float(self.reads[blocks].sum() / expected), 2)
            if expected >= PSEUDO_FRAGMENTS
            else None
        )


def _gaps(region: Region, genome: Genome) -> Iterator[Region]:
    bases = genome.fetch(region.contig, region.start, region.end)
    for run in _GAP.finditer(bases) if "N" in bases else ():
        yield Region(region.contig, region.start + run.start(), region.start + run.end())
