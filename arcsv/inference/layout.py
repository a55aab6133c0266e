"""The parts of a locus that are looked at, so that a long event costs no more than a short one."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region, merge_regions
from arcsv.genome.sequence import Genome
from arcsv.inference.haplotypes import Haplotype
from arcsv.reads.arrays import UNKNOWN, Ints, encode

DEPTH_FLANK = 1500  # beyond the fragments' reach; more would say little about the local depth
PROBES, PROBE_WIDTH = 3, 2000  # in a long block; overdispersion makes more reads worthless
FREE_GAP = 6000  # the index makes us read through a shorter gap anyway
MAX_MASK = 300  # on each side of an uncertain breakpoint; a wider mask would hide whole pairs
KEEP_EXACT = 100  # bases beside an exact breakpoint that are never masked


@dataclass(frozen=True)
class Layout:
    regions: tuple[Region, ...]  # the locus with its flanks; two if it joins distant places
    junctions: tuple[Junction, ...]
    blocks: tuple[Region, ...]  # the regions, cut at every breakpoint
    near: tuple[Region, ...]  # reads here may cross a breakpoint, and are realigned
    counted: tuple[Region, ...]  # reads here tell the depth
    distant: bool

    @classmethod
    def of(cls, junctions: Sequence[Junction], reach: int, distant: bool = False) -> "Layout":
        ends = sorted(end for junction in junctions for end in junction.ends)
        near = merge_regions((end.interval.padded(reach) for end in ends), gap=reach)
        flanked = merge_regions(region.padded(DEPTH_FLANK) for region in near)
        regions = (
            flanked if distant else [Region(ends[0].contig, flanked[0].start, flanked[-1].end)]
        )
        blocks = [
            Region(region.contig, start, end)
            for region in regions
            for start, end in pairwise(
                sorted(
                    {
                        region.start,
                        region.end,
                        *(e.position for e in ends if region.holds(e.contig, e.position)),
                    }
                )
            )
        ]
        probes = [
            Region(block.contig, middle - PROBE_WIDTH // 2, middle + PROBE_WIDTH // 2)
            for block in blocks
            if block.length > 2 * (reach + DEPTH_FLANK) + PROBE_WIDTH
            for middle in (
                block.start + block.length * (n + 1) // (PROBES + 1) for n in range(PROBES)
            )
        ]
        counted = merge_regions(flanked + probes, FREE_GAP)
        return cls(
            tuple(regions), tuple(junctions), tuple(blocks), tuple(near), tuple(counted), distant
        )


@dataclass(frozen=True)
class Spelling:
    """A haplotype on the locus's text."""

    pieces: Ints  # rows of (start, end, inverted)
    inserted: Ints  # rows of (start, end) on the haplotype
    novel: Ints  # lengths of the insertions whose own fragments are aligned elsewhere, or nowhere
    junctions: tuple[tuple[Junction, int, int], ...]  # with the stretch that each takes up
    lengths: tuple[int, ...]  # of the molecules
    copies: Ints  # of each block
    in_repeat: bool  # whether it has an assembled allele of a tandem repeat


class LocusText:
    """The reference near the breakpoints, then the insertions, with unknown bases between."""

    def __init__(
        self,
        layout: Layout,
        genome: Genome,
        reach: int,
        rivals: Sequence[Junction] = (),
        in_repeats: Collection[Junction] = (),
    ) -> None:
        """`rivals` join the same places as the layout's junctions, but insert something else."""
        self._in_repeats, self.has_repeats = in_repeats, bool(in_repeats)
        self.layout, self._reach = layout, reach
        insertions = list(
            dict.fromkeys(
                j.inserted
                for j in (*layout.junctions, *rivals)
                if j.inserted.length or j.inserted.open_ended
            )
        )
        parts = [genome.fetch(region.contig, region.start, region.end) for region in layout.near]
        parts += map(self._spell_insertion, insertions)
        # No fragment spans a spacer, so a long block can lose its middle.
        self._starts = [0, *accumulate(len(part) + reach for part in parts)]
        self.codes = encode("".join(part + "N" * reach for part in parts)).copy()
        self._offsets: dict[tuple[str, int], int] = {}
        self._insertions = {}
        for insertion, start, part in zip(
            insertions, self._starts[len(layout.near) :], parts[len(layout.near) :], strict=False
        ):
            self._insertions[insertion.flipped()] = (start, start + len(part), True)
            self._insertions[insertion] = (start, start + len(part), False)
        self._mask_uncertain([end for junction in layout.junctions for end in junction.ends])
        self.block_bounds = np.array(
            [[self.offset(b.contig, b.start), self.offset(b.contig, b.end)] for b in layout.blocks]
        )

    def offset(self, contig: str, position: int) -> int:
        """Of a reference position, or of the nearest one that the text holds."""
        if (contig, position) not in self._offsets:
            self._offsets[contig, position] = min(
                (
                    abs(position - (held := min(max(position, r.start), r.end))),
                    start + held - r.start,
                )
                for r, start in zip(self.layout.near, self._starts, strict=False)
                if r.contig == contig
            )[1]
        return self._offsets[contig, position]

    def spell(self, haplotype: Haplotype) -> Spelling:
        pieces: list[tuple[int, int, bool]] = []
        inserted, placed, lengths, covered = [], [], [], []
        at = 0
        for origin, junctions, terminus in haplotype.molecules:
            begin = at
            entries = [origin, *(junction.entry for junction in junctions)]
            for entry, junction in zip(entries, [*junctions, None], strict=True):
                exit_ = junction.exit if junction else terminus
                start, end = sorted(self.offset(e.contig, e.position) for e in (entry, exit_))
                pieces.append((start, end, entry.side is Side.LEFT))
                covered.append((start, end))
                at += end - start
                if junction:
                    piece = self._insertions.get(junction.inserted, (0, 0, False))
                    pieces.append(piece)
                    placed.append((junction, at, at + piece[1] - piece[0]))
                    inserted.append((at, at := at + piece[1] - piece[0]))
            lengths.append(at - begin)
            pieces.append((len(self.codes) - self._reach, len(self.codes), False))
            at += self._reach
        spans = np.array(covered)
        inside = (spans[:, :1] <= self.block_bounds[:, 0]) & (
            spans[:, 1:] >= self.block_bounds[:, 1]
        )
        return Spelling(
            np.array([piece for piece in pieces if piece[1] > piece[0]], np.int64),
            np.array([zone for zone in inserted if zone[1] > zone[0]], np.int64).reshape(-1, 2),
            np.array(
                [end - start for j, start, end in placed if j.canonical() not in self._in_repeats],
                int,
            ),
            tuple(placed),
            tuple(lengths),
            inside.sum(axis=0),
            any(junction.canonical() in self._in_repeats for junction, _, _ in placed),
        )

    def _spell_insertion(self, insertion: Insertion) -> str:
        """Without the middle of a long one, where no anchored fragment reaches."""
        bases = (
            insertion.head
            + "N" * (self._reach if insertion.open_ended else min(insertion.gap, self._reach))
            + insertion.tail
        )
        if len(bases) > 3 * self._reach:
            return bases[: self._reach] + "N" * self._reach + bases[-self._reach :]
        return bases

    def _mask_uncertain(self, ends: Sequence[Breakend]) -> None:
        """Reads must not speak against a breakpoint for being a few bases off."""
        unmasked = self.codes.copy() if any(end.uncertainty for end in ends) else self.codes
        for end in sorted(ends, key=lambda end: not end.uncertainty):
            middle, width = (
                self.offset(end.contig, end.position),
                min(end.uncertainty, MAX_MASK) or KEEP_EXACT,
            )
            zone = slice(max(middle - width, 0), middle + width)
            self.codes[zone] = UNKNOWN if end.uncertainty else unmasked[zone]
