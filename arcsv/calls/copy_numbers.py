"""What the depth alone says of a call's blocks, to be shown beside its genotype."""

import math
from dataclasses import dataclass

from arcsv.genome.blocks import blocks_of
from arcsv.genome.classes import class_of
from arcsv.genome.region import Region
from arcsv.genome.scales import BREAKPOINT
from arcsv.genome.variant import Variant
from arcsv.model.depth import Estimate
from arcsv.model.likelihood import Likelihood


@dataclass(frozen=True)
class BlockCopies:
    likelihood: Likelihood
    ploidy: int

    def depth_ratio(self, variant: Variant) -> float | None:
        """Of a plain deletion or duplication."""
        estimate = class_of(variant) in ("DEL", "DUP") and self._depth_of(variant.span)
        return round(estimate.ratio, 2) if estimate else None

    def numbers(self, variant: Variant) -> tuple[float | None, ...]:
        """For each block, its copies in the sample."""
        if not variant.resolved or class_of(variant) == "INS":
            return ()
        return tuple(map(self._copies_of, blocks_of(variant).spans))

    def errors(self, variant: Variant) -> tuple[float, ...]:
        """A depth's standard error is given at the normal depth, and grows with the depth."""
        numbers = self.numbers(variant)
        estimates = map(self._depth_of, blocks_of(variant).spans if numbers else ())
        return tuple(
            estimate.error * max(copies, math.sqrt(copies * self.ploidy))
            if estimate and copies
            else 0
            for copies, estimate in zip(numbers, estimates, strict=True)
        )

    def _copies_of(self, span: Region) -> float | None:
        if (estimate := self._depth_of(span)) is None:
            return None
        background = self.likelihood.depths.backgrounds.get(span.contig, 1)
        return round(float(estimate.ratio * self.ploidy * background), 1)

    def _depth_of(self, span: Region) -> Estimate | None:
        """None for a stretch that a read spans."""
        if span.length < max(library.read_length for library in self.likelihood.tables.libraries):
            return None
        # The locus's cuts may lie a few bases from the call's.
        inner = Region(span.contig, span.start + BREAKPOINT, span.end - BREAKPOINT)
        blocks = enumerate(self.likelihood.reference.layout.blocks)
        return self.likelihood.depths.ratio([n for n, block in blocks if block.overlaps(inner)])
