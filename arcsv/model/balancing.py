"""Asks copy-number balance for walks, with the depths and the support that a locus has."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, zip_longest

import numpy as np

from arcsv.depth.profile import OUTLIER_SD
from arcsv.genome.junction import Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.scales import BREAK, EVENT_SEPARATION
from arcsv.graph.balance import Balance, balance, with_loose_ends
from arcsv.graph.decomposition import decompositions
from arcsv.graph.partition import is_structural
from arcsv.graph.paths import MAX_USES, Path
from arcsv.graph.search import MAX_EXHAUSTIVE
from arcsv.model.depth import BlockDepths, Estimate
from arcsv.model.layout import Layout
from arcsv.model.prior import LOOSE_END
from arcsv.signals.proposals import Candidate, is_far

REWARD = 4.0  # nats for each fragment of a junction: about half of what an outlier costs
MAX_REWARD = 100.0
MAX_WEIGHT = 25.0  # nats for one copy of a block, as the depth term's tails level off
NO_LOOSE_ENDS = 2 * MAX_REWARD  # a price that no junction can pay


def balanced_paths(
    layout: Layout, depths: BlockDepths, offered: Mapping[Junction, Candidate], ploidy: int
) -> Iterator[Path]:
    """For a locus with far or many junctions, open ends, or more copies than a search gives.

    The event is taken to be on one haplotype, and then on all. Each is solved with loose ends at
    their price, and without them.
    """
    if not (joining := {j: c for j, c in offered.items() if _rearranges(j, c)}):
        return
    far = [junction for junction in joining if is_far(junction)]
    lone = far or [j for j in joining if len(offered) == 1 and not j.colinear]
    lone += [j for j in joining if j.single and j not in lone]
    if len(lone) <= MAX_EXHAUSTIVE:
        for junction in lone:
            yield from loose_paths(layout, [junction])
    estimates = [depths.ratio([block]) for block in range(len(layout.blocks))]
    searched = 1 + MAX_USES / ploidy  # the ratio of a block that a search repeats most
    amplified = any(e and e.ratio - OUTLIER_SD * e.error * e.ratio > searched for e in estimates)
    structural = sum(map(is_structural, joining.values()))
    searchable = not layout.contig_ends and not (
        len(joining) > 1 and any(j.single for j in joining)
    )
    if searchable and not amplified and structural <= (1 if far else MAX_EXHAUSTIVE):
        return
    # A single breakend is taken only where a walk would else have a loose end.
    rewards = [min(REWARD * c.fragments, MAX_REWARD) * (not j.single) for j, c in joining.items()]
    junctions = list(joining)
    solutions: dict[Balance, None] = {}
    for share in dict.fromkeys([1 / ploidy, 1.0]):
        targets, weights = np.array([_aim(estimate, share) for estimate in estimates]).T
        for price in LOOSE_END, NO_LOOSE_ENDS:
            problem = layout.cuts, junctions, rewards, targets, weights
            if solved := balance(*problem, price, layout.contig_ends):
                solutions[solved.copies] = None
                if not solved.loose:
                    break
    for copies in solutions:
        yield from decompositions(layout.cuts, junctions, copies)


def loose_paths(layout: Layout, junctions: Sequence[Junction]) -> Iterator[Path]:
    """The walks that take the junctions, and leave loose the other side of each break."""
    for copies in with_loose_ends(layout.cuts, junctions):
        path = decompositions(layout.cuts, junctions, copies)[0]
        if sum(len(walk.junctions) for walk in path) == len(junctions):  # none closed a circle
            yield path


def with_indels_of(other: Path, path: Path) -> Path:
    """A haplotype that breaks off may well have the indels that lie clear of the break."""
    ends = [end for walk in path for junction in walk.junctions for end in junction.ends]
    indels = [
        junction
        for junction in chain.from_iterable(walk.junctions for walk in other)
        if junction.colinear
        and junction.jump >= 0
        and not any(junction.span.padded(1).overlaps(end.interval) for end in ends)
    ]
    walks = []
    for walk in path:
        junctions: list[Junction] = []
        for (entry, exit_), ending in zip_longest(walk.stretches(), walk.junctions):
            stretch = Region(entry.contig, *sorted((entry.position, exit_.position))).padded(-1)
            passed = [indel for indel in indels if stretch.contains(indel.span)]
            junctions += passed if entry.side is Side.RIGHT else [j.flipped() for j in passed[::-1]]
            junctions += filter(None, [ending])
        walks.append(walk._replace(junctions=tuple(junctions)))
    return tuple(walks) if all(walk.is_path for walk in walks) else path


def _rearranges(junction: Junction, candidate: Candidate) -> bool:
    """Not an indel. Nor a short one of pairs alone, which every walk would take unopposed."""
    least = EVENT_SEPARATION if junction.precise else BREAK
    indel = junction.kind == "INS" or (junction.colinear and abs(junction.jump) < least)
    return not indel and not candidate.repeat


def _aim(estimate: Estimate | None, share: float) -> tuple[float, float]:
    """The copies that the altered haplotype has of a block, and the cost of being one off."""
    if estimate is None:
        return 1, 0
    error = estimate.error * max(estimate.ratio, 1)
    return max(1 + (estimate.ratio - 1) / share, 0), min((share / error) ** 2 / 2, MAX_WEIGHT)
