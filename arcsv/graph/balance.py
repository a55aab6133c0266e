"""Junction balance: whole copies of blocks and junctions that fit the depth and add up.

Every copy of a block is entered and left, so at each of its two ends

    copies of the block = copies of the reference's own adjacency + junction copies + loose ends.

This is the integer program of JaBbA (Hadi et al. 2020), for the one haplotype that is altered.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import highspy

from arcsv.genome.blocks import Cuts
from arcsv.genome.junction import Breakend, Junction, Side
from arcsv.reads.arrays import Floats

MAX_COPIES = 30  # of a block or a junction. Beyond it, one more changes neither depth nor support
# Costs in nats. They need only be about right, since the likelihood scores what is proposed here.
JUNCTION_COPY, UNMEASURED_COPY = 0.01, 0.03
MAX_NODES = 300  # of the solver's search. A limit on time would make results depend on the machine
ROUNDING = 1e-5  # the solver's own tolerance is a tenth of this
_SOLVER_OPTIONS: dict[str, bool | int] = {
    "output_flag": False,
    "threads": 1,
    "mip_max_nodes": MAX_NODES,
    "mip_heuristic_run_feasibility_jump": False,  # it takes longer than so small a program does
}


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
) -> Solution | None:
    """The cheapest balanced copies, or None if the solver finds none within its limit.

    A block costs its weight for each copy by which it misses its target. A junction earns its
    reward if it is used at all. A region's edge that is not kept exactly once counts as a loose
    end.
    """
    program = highspy.Highs()  # type: ignore[no-untyped-call]
    for option, value in _SOLVER_OPTIONS.items():
        program.setOptionValue(option, value)

    def copies(cost: float = 0, most: int = MAX_COPIES) -> highspy.highs_var:
        whole: highspy.highs_var = program.addIntegral(ub=most, obj=cost)
        return whole

    def aim(block: highspy.highs_var, target: float, cost: float) -> list[highspy.highs_var]:
        """Only whole copies count, so the cost may run straight between the two nearest.

        The program then mostly has a whole solution even where fractions are allowed.
        """
        whole, part = divmod(target, 1)
        over, under = program.addVariable(obj=cost), program.addVariable(obj=cost)
        between = program.addVariable(ub=1, obj=cost * (1 - 2 * part)) if part else 0
        program.addConstr(block - between - over + under == whole)
        return [over, under]

    loose: list[highspy.highs_var] = []
    blocks, taken = [copies() for _ in cuts.spans], [copies(JUNCTION_COPY) for _ in junctions]
    # At each block's end, the copies of whatever goes on from it.
    joined: dict[int, list[highspy.highs_var]] = defaultdict(list)
    for number in adjacent_blocks(cuts):
        adjacency = copies()
        for end in 2 * number + 1, 2 * number + 2:
            loose.append(copies(loose_cost))
            joined[end] += [adjacency, loose[-1]]
    for junction, own, reward in zip(junctions, taken, rewards, strict=True):
        program.addConstr(copies(-reward, most=1) <= own)
        for breakend in junction.ends:
            joined[block_end(cuts, breakend)].append(own)
    for number, block in enumerate(blocks):
        aim(block, float(targets[number]), max(float(weights[number]), UNMEASURED_COPY))
        for end in 2 * number, 2 * number + 1:
            if end in joined:
                program.addConstr(program.qsum(joined[end]) == block)
            else:
                loose += aim(block, 1, loose_cost)
    if not (values := _solved(program, [*blocks, *taken, *loose])):
        return None
    *counts, ends = (tuple(round(values[v.index]) for v in own) for own in (blocks, taken, loose))
    return Solution(Balance(*counts), any(ends))


def _solved(program: highspy.Highs, whole: Sequence[highspy.highs_var]) -> list[float]:
    """The value of each variable, or none. With fractions is much quicker, so it is first."""
    for relaxed in True, False:
        program.setOptionValue("solve_relaxation", relaxed)
        if program.run() == highspy.HighsStatus.kError:  # our caller runs HiGHS with other threads
            program.setOptionValue("threads", 0)
            program.run()
        values = list(solution.col_value) if (solution := program.getSolution()).value_valid else []
        if values and all(abs(values[v.index] - round(values[v.index])) < ROUNDING for v in whole):
            return values
    return values


def with_loose_ends(cuts: Cuts, junctions: Sequence[Junction]) -> list[Balance]:
    """Junctions alone. Each end is a break, or is the end of an extra copy of its block."""
    ends = [block_end(cuts, end) for junction in junctions for end in junction.ends]
    found = []
    for extra in (), ends[::2], ends[1::2], ends:
        copies = [1] * len(cuts.spans)
        for end in ends:
            copies[end // 2] = max(copies[end // 2], ends.count(end) + (end in extra))
        found.append(Balance(tuple(copies), (1,) * len(junctions)))
    return list(dict.fromkeys(found))
