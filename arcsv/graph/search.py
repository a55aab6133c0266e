"""Chooses the paths that are worth scoring, where a graph has too many to score them all."""

from collections.abc import Callable, Sequence

from arcsv.graph.paths import MAX_USES, AdjacencyGraph, Path

FEW_PATHS = 24  # all are scored. With more, repeated junctions only add ties that no read breaks
MAX_EXHAUSTIVE = 6  # with more junctions, an enumeration may run out of steps before it finds paths
BEAM_WIDTH = 3
MAX_ROUNDS = 5
WIDEST_MOVE = 3  # junctions added in one round: no common class needs more at once

Rank = Callable[[Sequence[Path]], Sequence[Path]]


def search(
    graph: AdjacencyGraph, rank: Rank, limit: int, indels: frozenset[int] = frozenset()
) -> list[Path]:
    """The reference, and then the paths that may be the sample's, about `limit` in each round.

    `rank` takes paths and returns those that the reads favour, the best first. A beam adds
    junctions to the best so far. The `indels`, given by their numbers, need no other junction, so
    they are added one at a time, and are given up if the reads do not favour them by themselves.
    Without that, each would double the paths.
    """
    joined = frozenset(range(len(graph.junctions))) - indels
    if len(indels) <= 1 and (paths := _all_paths(graph, joined | indels, FEW_PATHS)):
        return paths
    exhausted = _all_paths(graph, joined, limit)
    found = dict.fromkeys(exhausted or [graph.reference])
    expanded: set[frozenset[int]] = set()
    beam = [frozenset[int]()]
    for _ in range(MAX_ROUNDS):
        room = max(limit // (len(beam) * WIDEST_MOVE), len(joined))
        for required in beam:
            found |= dict.fromkeys(graph.paths(1, required, 1, indels))
            for extra in range(1, 1 if exhausted else WIDEST_MOVE + 1):
                found |= dict.fromkeys(graph.paths(1, required, extra, joined, room, found))
        expanded.update(beam)
        favoured = list(dict.fromkeys(map(graph.numbers, rank(list(found)))))
        indels = indels.intersection(number for numbers in favoured for number in numbers)
        beam = [numbers for numbers in favoured[:BEAM_WIDTH] if numbers not in expanded]
        # The first two are the haplotypes of the best genotype.
        if expanded.issuperset(favoured[:2]) or len(found) >= MAX_ROUNDS * limit:
            break
    return list(found)


def _all_paths(graph: AdjacencyGraph, among: frozenset[int], limit: int) -> list[Path]:
    """None at all if they are more than the limit."""
    for uses, most in (MAX_USES, min(FEW_PATHS, limit)), (1, limit):
        if len(among) <= MAX_EXHAUSTIVE:
            paths = graph.paths(uses, among=among, most=most + 1)
            if len(paths) <= most:
                return paths
    return []
