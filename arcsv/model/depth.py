"""The depth term of the likelihood: how well each block's depth fits a number of copies.

Near the breakpoints it counts the fragments that lie wholly within a block, against the flanks. The
middle of a long block is measured by the depth model.
"""

import math
import re
import statistics
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from arcsv.depth.model import PARTS, DepthModel, Measurement
from arcsv.depth.segments import MIN_CHANGE
from arcsv.genome.region import Region, subtract_regions
from arcsv.genome.scales import LONGEST_ELEMENT
from arcsv.genome.sequence import Genome
from arcsv.model._counts import DISPERSION, FEW_FRAGMENTS, MISPLACED
from arcsv.model._windows import tally_blocks
from arcsv.model.layout import Layout
from arcsv.reads.arrays import Floats
from arcsv.reads.library import SampleModel
from arcsv.reads.pairs import Pairs

MIN_FLANK_FRAGMENTS = 20  # expected; a shorter flank says nothing of the local depth
_GAP = re.compile("N{10,}")


class Estimate(NamedTuple):
    ratio: float
    error: float


@dataclass(frozen=True)
class Windows:
    """What was read for a locus."""

    regions: tuple[Region, ...]
    pairs: list[Pairs]  # of each region
    high_depth: list[Region]


class LongDepths(NamedTuple):
    """What the depth model says of one locus."""

    interiors: tuple[Measurement, ...] = ()  # against the depth around the locus
    backgrounds: tuple[
        tuple[str, float], ...
    ] = ()  # that depth on each contig, where it is not normal

    @classmethod
    def of(cls, layout: Layout, model: DepthModel) -> "LongDepths":
        if not layout.interiors:
            return cls()
        backgrounds = {region.contig: _background(region, model) for region in layout.regions}
        measured = filter(None, map(model.measure, layout.interiors))
        interiors = (
            Measurement(stretch, ratio / background, error / math.sqrt(min(background, 1)))
            for stretch, ratio, error in measured
            for background in [backgrounds[stretch.contig]]
        )
        return cls(tuple(interiors), tuple(backgrounds.items()))

    @staticmethod
    def places(layout: Layout) -> Iterator[Region]:
        """What must be counted for a locus, if the genome has not been scanned."""
        for stretch in layout.interiors:
            for part in range(PARTS):
                middle = stretch.start + stretch.length * (2 * part + 1) // (2 * PARTS)
                yield Region(stretch.contig, middle, middle + 1)
        if layout.interiors:
            yield from (side for region in layout.regions for side in _sides(region))


@dataclass(frozen=True)
class BlockDepths:
    """A value for each block, from the stretches of it that have a reference and usable reads."""

    covered: Floats  # their length
    room: Floats  # ARC-SV's G for them
    seen: Floats  # concordant fragments
    well_placed: Floats
    reads: Floats  # whose middle lies there
    rates: Floats  # fragments for each base at the locus's normal copy number
    usual_rates: Floats  # the same, were the locus as deep as its contig should be
    interiors: tuple[tuple[int, Measurement], ...] = ()  # each with its block
    backgrounds: Mapping[str, float] = field(default_factory=dict)  # as in LongDepths
    in_sites: Container[int] = ()  # these blocks have no depth of their own

    @classmethod
    def of(
        cls,
        layout: Layout,
        windows: Windows,
        long: LongDepths,
        genome: Genome,
        models: Mapping[str, SampleModel],
        normal: Mapping[str, float],
        min_mapq: int,
    ) -> "BlockDepths":
        """Each contig has a model, and a `normal` depth over the model's by its ploidy."""
        blocks, model = layout.blocks, models[layout.blocks[0].contig]
        gaps = (gap for region in windows.regions for gap in _gaps(region, genome))
        stretches = subtract_regions(windows.regions, [*windows.high_depth, *gaps])
        lengths = [[_overlap(stretch, block) for stretch in stretches] for block in blocks]
        rooms = [sum(map(model.fragments_within, parts)) for parts in lengths]
        seen, well_placed, reads = _tally(layout, windows, min_mapq)
        backgrounds = dict(long.backgrounds)
        rates, usual_rates = list[float](), list[float]()
        for contig, group in groupby(range(len(blocks)), lambda number: blocks[number].contig):
            numbers = list(group)
            usual = models[contig].fragments_per_base * normal[contig]
            flanks = [
                n for n in (numbers[0], numbers[-1]) if rooms[n] * usual >= MIN_FLANK_FRAGMENTS
            ]
            around = usual * backgrounds.get(contig, 1)
            # The median withstands one flank in another variant, and a contig of another ploidy.
            rate = statistics.median([around, *(seen.item(n) / rooms[n] for n in flanks)])
            rates += [max(rate, MISPLACED * usual)] * len(numbers)
            usual_rates += [usual] * len(numbers)
        interiors = tuple(
            (number, interior)
            for interior in long.interiors
            for number, block in enumerate(blocks)
            if 2 * _overlap(block, interior.stretch) > interior.stretch.length
        )
        in_sites = [block for block, inside in enumerate(layout.in_site.tolist()) if inside]
        covered, room, *depths = np.array([list(map(sum, lengths)), rooms, rates, usual_rates])
        counts = covered, room, seen, well_placed, reads, depths[0], depths[1]
        return cls(*counts, interiors, backgrounds, in_sites)

    def ratio(self, blocks: Sequence[int]) -> Estimate | None:
        """Of the blocks' depth to the normal one, if they are long enough to tell."""
        expected = sum(2 * self.rates.item(block) * self.covered.item(block) for block in blocks)
        observed, floor = sum(map(self.reads.item, blocks)), 1 / DISPERSION
        for block, (stretch, ratio, error) in self.interiors:
            if block in blocks:
                reads = 2 * float(self.rates[block]) * stretch.length
                observed, expected = observed + ratio * reads, expected + reads
                floor = min(floor, error**2)
        if expected < FEW_FRAGMENTS:
            return None
        return Estimate(observed / expected, math.sqrt(2 / expected + floor))


def _sides(region: Region) -> tuple[Region, Region]:
    left = Region(region.contig, max(region.start - LONGEST_ELEMENT, 0), region.start)
    return left, Region(region.contig, region.end, region.end + LONGEST_ELEMENT)


def _background(region: Region, model: DepthModel) -> float:
    """The depth around a region, if both sides agree that it lies within a larger gain or loss."""
    sides = [measured.ratio if (measured := model.measure(side)) else 1 for side in _sides(region)]
    around = statistics.median([1, *sides])
    return around if abs(around - 1) >= MIN_CHANGE and around > MIN_CHANGE else 1.0


def _tally(layout: Layout, windows: Windows, min_mapq: int) -> Floats:
    """Each block's concordant fragments, the well placed ones of those, and its reads."""
    counts = np.zeros((3, len(layout.blocks)))
    for region, pairs in zip(windows.regions, windows.pairs, strict=True):
        window = pairs.reads.table, pairs.masks, region.start, region.end
        tally_blocks(*window, min_mapq, *layout.limits[region.contig], counts)
    return counts


def _overlap(a: Region, b: Region) -> int:
    return min(a.end, b.end) - max(a.start, b.start) if a.overlaps(b) else 0


def _gaps(region: Region, genome: Genome) -> Iterator[Region]:
    bases = genome.fetch(region.contig, region.start, region.end)
    for run in _GAP.finditer(bases) if "N" in bases else ():
        yield Region(region.contig, region.start + run.start(), region.start + run.end())
