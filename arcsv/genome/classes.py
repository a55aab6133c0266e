"""The names and sizes of variants."""

from dataclasses import replace
from functools import lru_cache

from arcsv.genome.blocks import INSERTED, Blocks, Step, blocks_of, spell_path
from arcsv.genome.variant import Variant

MIN_NAMED_INSERTION = 50  # shorter ones at its junctions do not take an event out of its class
SIMPLE_CLASSES = ("DEL", "DUP", "INV", "INS")

# Table 4 of the ARC-SV paper, with the unchanged blocks on each side joined into one flank.
COMPLEX_CLASSES = {
    "ABCBD": "ddup",
    "ABCBE": "ddup.del",
    "ABBD": "dup.del",
    "ABBCCD": "dup.dup",
    "AC'E": "inv.2del",
    "AC'D": "inv.del",
    "ABCB'D": "invddup",
    "ABC'B'D": "invddup.inv",
    "ABCB'E": "invddup.del",
    "ABC'B'E": "invddup.del.inv",
    "ABB'C": "invdup",
    "ACBD": "trans",
    "ACB'D": "trans.inv",
}


def class_of(variant: Variant) -> str:
    """DEL, DUP, INV, INS; a name from Table 4 or `other`; or BND for junctions that lead away."""
    if not variant.linear:
        one_junction = len(variant.junctions) == 1 and not variant.loose_ends
        return "BND" if one_junction or not variant.resolved else "other"
    if len(variant.junctions) == 1:
        return variant.junctions[0].kind
    blocks = blocks_of(variant)
    if all(i.length < MIN_NAMED_INSERTION and not i.open_ended for i in blocks.inserted):
        blocks = replace(blocks, walks=(tuple(step for step in blocks.path if step != INSERTED),))
    readings = both_readings(blocks)
    if "AB'C" in readings:
        return "INV"
    return next((COMPLEX_CLASSES[r] for r in readings if r in COMPLEX_CLASSES), "other")


def is_complex(variant: Variant) -> bool:
    return class_of(variant) not in (*SIMPLE_CLASSES, "BND")


def both_readings(blocks: Blocks) -> tuple[str, str]:
    """The block string and its mirror image, which is the same event seen from the other strand."""
    last = blocks.count - 1
    mirrored = (s if s == INSERTED else Step(last - s.block, s.inverted) for s in blocks.path[::-1])
    return blocks.rearrangement, spell_path(mirrored)


def copy_change(variant: Variant) -> int:
    """-1 for a plain deletion, 1 for a plain duplication, and 0 for anything else."""
    return {"DEL": -1, "DUP": 1}.get(class_of(variant), 0) if len(variant.junctions) == 1 else 0


def size_of(variant: Variant) -> int:
    """The length of a simple variant, the affected length of a complex one, 0 for breakends.

    A deletion that inserts bases, or an insertion that deletes some, counts by the difference.
    """
    if not variant.resolved:
        return 0
    if len(variant.junctions) > 1 or not variant.linear:
        return affected_length(variant)
    junction = variant.junctions[0]
    if junction.kind == "DUP":
        return -junction.jump
    if junction.inserted.open_ended:
        return junction.inserted.length if junction.kind == "INS" else junction.jump
    return abs(junction.net_length)


def affected_length(variant: Variant) -> int:
    """Bases in the blocks that an alignment of the two block strings leaves out, plus new ones."""
    if not variant.resolved:
        return 0
    blocks = blocks_of(variant)
    reference = tuple(map(Step, range(blocks.count)))
    path = tuple(step for step in blocks.path if step != INSERTED)
    # Swapping the strings finds a second best alignment where there is one, as ARC-SV does.
    affected = _unaligned(reference, path) | _unaligned(path, reference)
    if not variant.linear:  # a flank that changes its neighbour stands for a whole arm
        affected = affected & blocks.measured | blocks.arms
    return sum(map(blocks.length, affected)) + sum(i.length for i in blocks.inserted)


@lru_cache  # most variants have one of a few structures
def _unaligned(a: tuple[Step, ...], b: tuple[Step, ...]) -> frozenset[int]:
    """The blocks outside one longest common subsequence."""
    best = [[0] * (len(b) + 1) for _ in range(len(a) + 1)]
    for i in reversed(range(len(a))):
        for j in reversed(range(len(b))):
            best[i][j] = max(best[i + 1][j], best[i][j + 1], best[i + 1][j + 1] + (a[i] == b[j]))
    left_out, i, j = set(), 0, 0
    while i < len(a) and j < len(b):
        if a[i] == b[j]:
            i, j = i + 1, j + 1
        elif best[i + 1][j] >= best[i][j + 1]:
            left_out.add(a[i].block)
            i += 1
        else:
            left_out.add(b[j].block)
            j += 1
    return frozenset(left_out | {step.block for step in (*a[i:], *b[j:])})
