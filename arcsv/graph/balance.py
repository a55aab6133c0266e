"""Junction balance: whole copies of blocks and junctions that fit the depth and add up.

Every copy of a block is entered and left, so at each of its two ends

    copies of the block = copies of the reference's own adjacency + junction copies + loose ends.

This is the integer program of JaBbA (Hadi et al. 2020), for the one haplotype that is altered.
"""

import math
from collections import defaultdict
from collections.abc import Container, Sequence
from itertools import pairwise
from typing import NamedTuple

from arcsv.genome.blocks import Cuts
from arcsv.genome.junction import Breakend, Junction, Side
from arcsv.genome.variant import Walk
from arcsv.graph.program import Program
from arcsv.reads.arrays import Floats

MAX_COPIES = 30  # of a block or a junction. Beyond it, one more changes neither depth nor support
# Costs in nats. They need only be about right, since the likelihood scores what is proposed here.
JUNCTION_COPY, UNMEASURED_COPY = 0.01, 0.03


class Balance(NamedTuple):
    blocks: tuple[int, ...]  # copies of each
    junctions: tuple[int, ...]


class Solution(NamedTuple):
    copies: Balance
    loose: bool  # whether it has a loose end


def block_end(cuts: Cuts, end: Breakend) -> int:
    """The ends of block n are numbered 2n, on its left, and 2n + 1."""
    return 2 * cuts.block_at(end) + (end.side is Side.LEFT)


def adjacent_blocks(cuts: Cuts) -> list[int]:
    """Those that the reference joins to the next."""
    return [n for n, (a, b) in enumerate(pairwise(cuts.spans)) if a.contig == b.contig]


def balance(
    cuts: Cuts,
    junctions: Sequence[Junction],
    rewards: Sequence[float],
    targets: Floats,
    weights: Floats,
    loose_cost: float,
    contig_ends: Container[Breakend] = (),
) -> Solution | None:
    """The cheapest balanced copies, or None if the solver finds none within its limit.

    A block costs its weight for each copy by which it misses its target. A junction earns its
    reward if it is used at all. A region's edge that is not kept exactly once counts as a loose
    end, unless it is one of the `contig_ends`.
    """
    program, loose = Program(), []

    def copies(cost: float = 0, most: int = MAX_COPIES) -> int:
        return program.variable(cost, most, whole=True)

    def aim(block: int, target: float, cost: float) -> list[int]:
        """Only whole copies count, so the cost may run straight between the two nearest.

        The program then mostly has a whole solution even where fractions are allowed.
        """
        whole, part = divmod(target, 1)
        over, under = program.variable(cost), program.variable(cost)
        between = [program.variable(cost * (1 - 2 * part), most=1)] if part else []
        program.require([block, under], [over, *between], whole, whole)
        return [over, under]

    blocks, taken = [copies() for _ in cuts.spans], [copies(JUNCTION_COPY) for _ in junctions]
    # At each block's end, the copies of whatever goes on from it.
    joined: dict[int, list[int]] = defaultdict(list)
    for number in adjacent_blocks(cuts):
        adjacency = copies()
        for end in 2 * number + 1, 2 * number + 2:
            loose.append(copies(loose_cost))
            joined[end] += [adjacency, loose[-1]]
    for junction, uses, reward in zip(junctions, taken, rewards, strict=True):
        program.require([copies(-reward, most=1)], [uses], -math.inf, 0)
        for breakend in junction.placed_ends:
            joined[block_end(cuts, breakend)].append(uses)
    for number, block in enumerate(blocks):
        aim(block, float(targets[number]), max(float(weights[number]), UNMEASURED_COPY))
        for end, edge in enumerate(Walk.through(cuts.spans[number]).edges, 2 * number):
            if end in joined:
                program.require(joined[end], [block], 0, 0)
            elif edge not in contig_ends:
                loose += aim(block, 1, loose_cost)
    if not (values := program.solve()):
        return None
    *counts, ends = (tuple(round(values[n]) for n in numbers) for numbers in (blocks, taken, loose))
    return Solution(Balance(*counts), any(ends))


def with_loose_ends(cuts: Cuts, junctions: Sequence[Junction]) -> list[Balance]:
    """Junctions alone. Each end is a break, or is the end of an extra copy of its block.

    What lay beyond a single breakend may also be lost, since no junction is known to take it up.
    """
    ends = [block_end(cuts, end) for junction in junctions for end in junction.placed_ends]
    found = []
    for extra in (), ends[::2], ends[1::2], ends:
        copies = [1] * len(cuts.spans)
        for end in ends:
            copies[end // 2] = max(copies[end // 2], ends.count(end) + (end in extra))
        found.append(Balance(tuple(copies), (1,) * len(junctions)))
    if beyond := {cuts.block_at(j.exit.opposite) for j in junctions if j.single}:
        kept = tuple(0 if block in beyond else n for block, n in enumerate(found[0].blocks))
        found.append(found[0]._replace(blocks=kept))
    return list(dict.fromkeys(found))
