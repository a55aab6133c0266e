"""What the main picture shows, and where: windows side by side, and haplotypes under them."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from arcsv.explain.explanation import Explanation, foremost
from arcsv.genome.blocks import INSERTED, Cuts, Step, blocks_of, cuts_of
from arcsv.genome.call import Call
from arcsv.genome.junction import Insertion, Junction, Side
from arcsv.genome.names import name_of
from arcsv.genome.region import Region, merge_regions
from arcsv.genome.scales import FLANK
from arcsv.genome.variant import Walk, flanked_regions
from arcsv.reads.arrays import Ints
from arcsv.report.axis import Axis

MAX_DERIVATIVES = 4
MAX_LABELLED = 26  # blocks; the small labels of more would cover one another


class Strand(NamedTuple):
    """One row of arrows."""

    label: str
    pieces: list[Step | Insertion]
    altered: bool


@dataclass(frozen=True)
class Scene:
    axis: Axis
    calls: list[Call]  # those that the haplotypes show
    blocks: Sequence[Region]
    strands: list[Strand]
    copy_numbers: list[float]  # of each block
    changed: set[int]  # the blocks that lie within an event
    measured: dict[int, float] = field(default_factory=dict)  # blocks' copies, going by depth
    large: bool = False  # it is one long or multi-contig event, with all that lies between its ends

    @property
    def crowded(self) -> bool:
        return len(self.blocks) > MAX_LABELLED

    def is_inner(self, block: int) -> bool:
        """Whether both of its ends are breakpoints, so that its length means something."""
        around = self.blocks[max(block - 1, 0) : block + 2]
        return len(around) == 3 and len({region.contig for region in around}) == 1

    @classmethod
    def of(cls, explanation: Explanation) -> "Scene":
        if explanation.large_event is not None:
            return cls._of_large_event(explanation, explanation.large_event)
        return cls._of_windows(explanation)

    @classmethod
    def _of_large_event(cls, explanation: Explanation, call: Call) -> "Scene":
        """In the call's own letters, with flanks long enough to show the depth beside it."""
        variant, workspace = call.variant, explanation.workspace
        ends, lengths = [*variant.ends, *variant.loose_ends], workspace.sample.lengths
        flank = max(FLANK, *(around.length // 4 for around in flanked_regions(ends, lengths, 0)))
        wide = {around.contig: around for around in flanked_regions(ends, lengths, flank)}
        windows = [wide.get(around.contig, around) for around in variant.regions]
        blocks = blocks_of(variant.within(windows))
        share, ploidy = call.genotype.allele_fraction or 0, call.genotype.ploidy
        numbers = [
            workspace.job.ploidy.at(span.contig, (span.start + span.end) // 2)
            + share * ploidy * (blocks.copies(number) - 1)
            for number, span in enumerate(blocks.spans)
        ]
        measured = {n: c for n, c in enumerate(call.copy_numbers[: blocks.count]) if c is not None}
        if name_of(call) == "amplification":  # its walk goes round the loop only once
            for number in filter(lambda n: blocks.copies(n) > 1, measured):
                numbers[number] = round(measured[number])
        inserted = iter(blocks.inserted)
        rows = [[next(inserted) if s == INSERTED else s for s in walk] for walk in blocks.walks]
        if variant.linear:
            plain: list[Step | Insertion] = list(map(Step, range(blocks.count)))
            other = Strand("Haplotype 2", rows[0] if share == 1 else plain, share == 1)
            strands = [Strand("Haplotype 1", rows[0], True), other][: max(ploidy, 1)]
        else:  # a contig that only lends a copy is as the reference has it
            altered = [r for r, walk in zip(rows, variant.walks, strict=True) if walk.junctions]
            strands = [Strand(f"Derivative {n}", row, True) for n, row in enumerate(altered, 1)]
        scene = cls(Axis(windows, blocks.spans), [call], blocks.spans, strands, numbers, set())
        # Where arms are exchanged, their colours show which went where.
        exchanged = any(walk.origin.contig != walk.terminus.contig for walk in variant.walks)
        changed = {n for n in range(blocks.count) if exchanged or scene.is_inner(n)}
        return replace(scene, changed=changed, measured=measured, large=True)

    @classmethod
    def _of_windows(cls, explanation: Explanation) -> "Scene":
        axis, region = Axis([window.region for window in explanation.windows]), explanation.region
        hulls = {hull.contig: hull for hull in merge_regions(axis.windows, gap=sys.maxsize)}
        visible = [
            call
            for call in sorted(foremost(explanation.calls), key=lambda call: -(call.quality or 0))
            if all(axis.holds(end) for junction in call.variant.junctions for end in junction.ends)
        ]
        haplotypes = _phased(explanation, visible)
        local = [call for call in visible if any(call in haplotype for haplotype in haplotypes)]
        distant = [c for c in visible if not c.variant.resolved][:MAX_DERIVATIVES]
        joins = [junction for call in distant for junction in call.variant.junctions]
        cuts = cuts_of(
            [hulls[contig] for contig in dict.fromkeys(window.contig for window in axis.windows)],
            [*joins, *(junction for call in local for junction in call.variant.junctions)],
        )
        blocks, ploidy = cuts.spans, explanation.workspace.job.ploidy

        def walk(calls: Sequence[Call]) -> list[Step | Insertion]:
            path = (j for c in sorted(calls, key=lambda c: c.span) for j in c.variant.junctions)
            return cuts.pieces(Walk.through(hulls[region.contig], tuple(path)))

        def uses(calls: Sequence[Call]) -> Ints:
            steps = [piece.block for piece in walk(calls) if isinstance(piece, Step)]
            return np.bincount(steps, minlength=len(blocks))

        numbers = np.array([ploidy.at(b.contig, (b.start + b.end) // 2) for b in blocks], float)
        changed = {cuts.block_at(end) for junction in joins for end in junction.ends}
        for call in local:
            copies = (call.genotype.allele_fraction or 0) * call.genotype.ploidy
            numbers += copies * (uses([call]) - uses([]))
            changed |= {n for n, b in enumerate(blocks) if 2 * _shared(b, call.span) > b.length}
        rows = ploidy.at(region.contig, (region.start + region.end) // 2) * bool(local or not joins)
        strands = [
            Strand(f"Haplotype {number}", walk(events), bool(events))
            for number, events in enumerate(haplotypes[:rows], 1)
        ]
        strands += [_derivative(cuts, junction) for junction in joins]
        calls = sorted([*local, *distant], key=lambda call: call.span)
        stated = calls[0].copy_numbers if len(calls) == 1 else ()
        measured = {
            n: c for n, c in enumerate(stated) if c is not None and len(stated) == len(blocks)
        }
        return cls(axis, calls, blocks, strands, numbers.tolist(), changed, measured)


def _phased(explanation: Explanation, calls: Sequence[Call]) -> list[list[Call]]:
    """Two haplotypes: each locus's own, in an arbitrary phase between loci."""
    haplotypes: list[list[Call]] = [[], []]
    for call in calls:
        if not call.variant.linear:
            continue
        free = [h for h in haplotypes if not any(c.span.padded(1).overlaps(call.span) for c in h)]
        if call.genotype.allele_fraction == 1:
            chosen = free if len(free) == len(haplotypes) else []
        else:
            usual = haplotypes[_on_first(explanation, call)]
            chosen = sorted(free, key=lambda haplotype: haplotype is not usual)[:1]
        for haplotype in chosen:
            haplotype.append(call)
    return haplotypes


def _on_first(explanation: Explanation, call: Call) -> bool:
    for solved in explanation.loci:
        if (event := solved.event_of(call)) is not None:
            posterior = solved.caller.posterior
            return bool(posterior.carries[posterior.members[0, 0], event])
    return False


def _derivative(cuts: Cuts, junction: Junction) -> Strand:
    """Read along the strand that inverts less, and else from the left."""
    if junction.single:
        kept: list[Step | Insertion] = [Step(cuts.block_at(junction.exit)), junction.inserted]
        return Strand("Derivative", kept[:: -junction.exit.side], True)
    exit_, entry = sorted(junction.ends, key=lambda end: (end.side, cuts.block_at(end)))
    pieces: list[Step | Insertion] = [
        Step(cuts.block_at(exit_), exit_.side is Side.RIGHT),
        Step(cuts.block_at(entry), entry.side is Side.LEFT),
    ]
    return Strand("Derivative", pieces, True)


def _shared(a: Region, b: Region) -> int:
    return min(a.end, b.end) - max(a.start, b.start) if a.overlaps(b) else 0
