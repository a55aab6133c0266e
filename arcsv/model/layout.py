"""The parts of a locus that are looked at, so that a long event costs no more than a short one."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arcsv.genome.blocks import Cuts
from arcsv.genome.junction import Breakend, Junction
from arcsv.genome.region import Region, by_contig, merge_regions, subtract_regions
from arcsv.genome.scales import DEPTH_FLANK
from arcsv.genome.variant import Walk, reaching
from arcsv.reads.arrays import Ints, Mask

FREE_GAP = 6000  # a shorter gap is read through, which costs little more than a seek
NO_BLOCK = -1


def depth_flank(length: int, longest_fragment: int) -> int:
    """The bases that are counted beyond a fragment's reach. A long event's depth needs more."""
    return min(max(DEPTH_FLANK - longest_fragment, longest_fragment // 2) + length, DEPTH_FLANK)


@dataclass(frozen=True)
class Layout:
    regions: tuple[Region, ...]  # on each contig, from its first breakpoint to its last, flanked
    junctions: tuple[Junction, ...]
    cuts: Cuts  # the regions, cut at every breakpoint
    near: tuple[Region, ...]  # reads here may cross a breakpoint, and are realigned
    counted: tuple[Region, ...]  # fragments here are counted
    # Around an end that is less sure than a fragment is long. No read can speak for or against it.
    blind: tuple[Region, ...]
    contig_ends: frozenset[Breakend]  # to which its regions reach, as edges of those
    sites: tuple[Region, ...]  # whose alleles are spelled from flank to flank
    flank: int  # bases that are counted beyond the near ones

    @classmethod
    def of(
        cls,
        junctions: Sequence[Junction],
        longest_fragment: int,
        sites: Sequence[Region] = (),
        contig_ends: frozenset[Breakend] = frozenset(),
    ) -> "Layout":
        ends = [end for junction in junctions for end in junction.ends]
        seen = [end.interval for end in ends if end.uncertainty <= longest_fragment]
        blind = [end.interval for end in ends if end.uncertainty > longest_fragment]
        near = merge_regions(
            (place.padded(longest_fragment) for place in (*seen, *sites)), gap=longest_fragment
        )
        spans = merge_regions((*seen, *sites), gap=sys.maxsize)
        flank = depth_flank(sum(span.length for span in spans), longest_fragment)
        counted = merge_regions((region.padded(flank) for region in near), FREE_GAP)
        regions = tuple(
            reaching(region, contig_ends)
            for region in merge_regions([*counted, *blind], gap=sys.maxsize)
        )
        edges = [end for site in sites for end in Walk.through(site).edges]
        cuts = Cuts(regions, [(end, 0) for end in (*ends, *edges)], least=1)
        places = tuple(near), tuple(counted), tuple(blind)
        return cls(regions, tuple(junctions), cuts, *places, contig_ends, tuple(sites), flank)

    @property
    def blocks(self) -> tuple[Region, ...]:
        return self.cuts.spans

    @cached_property
    def in_site(self) -> Mask:
        """For each block. Its reads lie among the site's copies at will, so it has no depth."""
        return np.array([any(map(block.overlaps, self.sites)) for block in self.blocks])

    @property
    def interiors(self) -> list[Region]:
        """The middles of long blocks, which the depth model measures in place of their reads."""
        return subtract_regions(self.regions, [*self.counted, *self.blind])

    @cached_property
    def limits(self) -> dict[str, tuple[int, Ints]]:
        """For each contig, the number of its first block and the ends of all."""
        return {
            contig: (self.blocks.index(blocks[0]), np.array([block.end for block in blocks]))
            for contig, blocks in by_contig(self.blocks).items()
        }
