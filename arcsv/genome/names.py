"""The names that the literature gives to rearrangements. They stand beside the released classes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

from arcsv.genome.blocks import INSERTED, Blocks, Step, blocks_of, spell_path
from arcsv.genome.call import Call
from arcsv.genome.classes import is_complex
from arcsv.genome.events import AMPLIFIED
from arcsv.genome.region import merge_regions
from arcsv.genome.scales import BREAK, EVENT_SEPARATION
from arcsv.genome.variant import Variant

AMPLIFICATION, CIRCULAR_AMPLICON = "amplification", "circular_amplicon"
HOMOZYGOUS_LOSS = "homozygous_loss"  # of which a tumour's cells have no copy left
TERMINAL = ("terminal_deletion", "terminal_duplication")
MIN_SHATTERED = 6  # junctions on one contig: the usual least for chromothripsis
MIN_WOVEN = 3  # contigs that exchange arms in chromoplexy; two are a translocation
MIN_GAINED_SHARE = 1 / 3  # of the kept blocks: with so many gains, copying made it, not shattering

COPIED_RIGHTWARDS = {"ABCBD": "dDUP", "ABCB'D": "dDUP", "ABCBE": "dDUP_iDEL", "ABCB'E": "dDUP_iDEL"}
COPIED_LEFTWARDS = {"ACBCD": "dDUP", "AC'BCD": "dDUP", "ADCDE": "dDUP_iDEL", "AD'CDE": "dDUP_iDEL"}
INVERTED = {
    "AC'D": "delINV",
    "AB'D": "INVdel",
    "AC'E": "delINVdel",
    "ABC'B'D": "dupINV",
    "AC'B'CD": "INVdup",
    "ABD'C'B'DE": "dupINVdup",
    "AD'C'DE": "delINVdup",
    "ABC'B'E": "dupINVdel",
    "ABB'C": "piDUP_FR",
    "AB'BC": "piDUP_RF",
}
CPX_TYPES = COPIED_RIGHTWARDS | COPIED_LEFTWARDS | INVERTED  # those of GATK-SV
_SHAPES = CPX_TYPES | {
    **dict.fromkeys(("ABCDC'BCDE", "ABCC'BCD", "ABCB'BCD"), "DUP-TRP/INV-DUP"),
    "ABCDBDE": "DUP-NML-DUP",
    **dict.fromkeys(("ACBD", "ACB'D", "AC'BD"), "moved_segment"),
}

_Path = tuple[Step, ...]


def name_of(call: Call) -> str:
    """The variant's name, or else one for what its copies say.

    An `amplification` gains more than a homozygous duplication can. A tumour's may be a circle
    outside the chromosomes, which gives the same reads as a row of tandem copies.
    """
    name = structure_name(call.variant)
    if name or not (call.copy_numbers and call.variant.resolved):
        return name
    blocks = blocks_of(call.variant)
    in_tumour = enumerate(call.tumour_copy_numbers[: blocks.count])
    if any(not blocks.copies(n) and left is not None and 2 * left < 1 for n, left in in_tumour):
        return HOMOZYGOUS_LOSS
    measured = enumerate(call.copy_numbers[: blocks.count])
    gained = [copies for block, copies in measured if copies and blocks.copies(block) > 1]
    if round(max(gained, default=0)) <= 2 * call.genotype.ploidy:
        return ""
    somatic = call.tumour_copies or (call.novelty and call.novelty.kind == "SOMATIC")
    return CIRCULAR_AMPLICON if somatic and call.sv_class == "DUP" else AMPLIFICATION


def structure_name(variant: Variant) -> str:
    """Empty for most simple variants, and for a complex one that has no name.

    Short reads often cannot tell apart the walks that have the same junctions and copies, so those
    share a name. The exception is where GATK-SV names both, as with dupINV and an inverted dDUP.
    """
    if not is_complex(variant):
        return "translocation" if variant.junctions[0].kind == "TRA" else _terminal(variant)
    if _is_circle(variant) and len({j.canonical() for j in variant.junctions}) > 1:
        return CIRCULAR_AMPLICON
    blocks = blocks_of(variant)
    blocks = replace(blocks, walks=tuple(_without(walk, {INSERTED.block}) for walk in blocks.walks))
    if variant.linear:
        # The few bases that repair loses or repeats at a break do not change what the event is.
        slivers = {
            block
            for block in range(1, blocks.count - 1)
            if blocks.length(block) < (EVENT_SEPARATION if blocks.copies(block) else BREAK)
        }
        for path in (blocks.path, _renumbered(blocks, slivers)):
            if name := _SHAPES.get(spell_path(path)) or _by_joins().get(_joins(path)):
                return name
    return _mechanism(variant, blocks)


def _is_circle(variant: Variant) -> bool:
    """Whether it goes round one series of junctions many times, and takes no other."""
    uses = Counter(junction.canonical() for junction in variant.junctions)
    return variant.resolved and min(uses.values()) >= AMPLIFIED


def _terminal(variant: Variant) -> str:
    """For one junction that takes the end of a contig away, or repeats it."""
    if not variant.resolved:
        return ""
    if not variant.linear:
        changes = variant.edge_changes.values()
        return TERMINAL[min(changes) > 0] if changes else ""
    span, region, kind = variant.span, variant.region, variant.junctions[0].kind
    one_end = (span.start == region.start) != (span.end == region.end)
    return TERMINAL[kind == "DUP"] if one_end and kind in ("DEL", "DUP") else ""


def _mechanism(variant: Variant, blocks: Blocks) -> str:
    """For events of any number of junctions, by what they move, gain and lose."""
    copies = [blocks.copies(block) for block in range(blocks.count)]
    gains = sum(count > 1 for count in copies)
    exchanged = [w for w in variant.walks if w.origin.contig != w.terminus.contig]
    carried = [segment for walk in variant.walks for segment in walk.segments()[1:-1]]
    changed = [walk for walk in variant.walks if walk.junctions]
    lost = [b for b, count in enumerate(copies) if not count]
    if len({walk.origin.contig for walk in exchanged}) >= MIN_WOVEN:
        return "chromoplexy"
    placed = [junction.kind for junction in variant.junctions if not junction.single]
    if placed == ["INV"] and gains and blocks.arms.intersection(lost):
        return "inv_dup_del"
    if len(changed) == 1 and not exchanged and not variant.loose_ends and len(lost) <= 1:
        templates = _templates(variant, blocks)
        if templates == len(carried) == 1 and len(variant.regions) > 1:
            return "dDUP_iDEL" if lost else "dDUP"
        if templates > 1 and templates >= len(carried) - 1:
            return "templated_insertion_chain"
    busiest = Counter(c for j in variant.junctions for c in {j.exit.contig, j.entry.contig})
    if max(busiest.values(), default=0) >= MIN_SHATTERED:
        copied = gains >= MIN_GAINED_SHARE * (len(copies) - len(lost))
        return "chromoanasynthesis" if copied else "chromothripsis"
    if exchanged:
        return "translocation"
    if len(changed) == 2 and len(carried) == 1 and not variant.loose_ends:
        return "moved_segment"
    return ""


def _templates(variant: Variant, blocks: Blocks) -> int:
    """How many separate stretches are gained, but for tandem and target-site duplications."""
    gained = [span for block, span in enumerate(blocks.spans) if blocks.copies(block) > 1]
    tandem = {junction.span for junction in variant.junctions if junction.kind == "DUP"}
    return sum(s.length >= EVENT_SEPARATION and s not in tandem for s in merge_regions(gained))


def _without(path: Sequence[Step], dropped: set[int]) -> _Path:
    return tuple(step for step in path if step.block not in dropped)


def _renumbered(blocks: Blocks, dropped: set[int]) -> _Path:
    """The path as if the dropped blocks did not exist, with no cut that it does not use."""
    kept = [block for block in range(blocks.count) if block not in dropped]
    path = [Step(kept.index(s.block), s.inverted) for s in _without(blocks.path, dropped)]
    cuts = sorted({0, *(cut for join in _joins(path)[0] for cut, _ in join)})
    return tuple(Step(cuts.index(s.block), s.inverted) for s in path if s.block in cuts)


def _joins(path: Sequence[Step]) -> tuple[tuple[tuple[tuple[int, bool], ...], ...], int]:
    """The junctions in no order, which fix every block's copies too, and the last block.

    An end is the number of the block to the right of its cut, and whether it keeps that block.
    """
    joins = []
    for a, b in pairwise(path):
        leaves, enters = (
            (a.block + (not a.inverted), a.inverted),
            (b.block + b.inverted, not b.inverted),
        )
        if leaves != (enters[0], not enters[1]):
            joins.append(tuple(sorted((leaves, enters))))
    return tuple(sorted(joins)), path[-1].block


@cache
def _by_joins() -> dict[object, str]:
    def steps(shape: str) -> _Path:
        ticks = [*shape[1:], ""]
        return tuple(
            Step(ord(x) - ord("A"), t == "'") for x, t in zip(shape, ticks, strict=True) if x != "'"
        )

    return {_joins(steps(shape)): name for shape, name in _SHAPES.items()}
