"""Junction balance, its walks, and paths over several contigs, each against a plain search."""

from collections import Counter
from itertools import combinations, permutations, product

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arcsv.genome.blocks import cuts_of
from arcsv.genome.junction import Breakend, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.variant import Walk
from arcsv.graph.balance import JUNCTION_COPY, Balance, balance, with_loose_ends
from arcsv.graph.decomposition import decompositions
from arcsv.graph.paths import AdjacencyGraph
from arcsv.graph.program import Program
from arcsv.model.balancing import loose_paths
from arcsv.model.layout import Layout

REGIONS = Region("c", 0, 6000), Region("d", 0, 6000)
MOST = 4  # copies that the plain search tries
LOOSE = 3.0
LOOP = Junction(Breakend("c", 4000, Side.LEFT), Breakend("c", 1000, Side.RIGHT))


def junction_sets(positions, most, contigs="cd"):
    """Each joins two places; the reference's own adjacencies are no junctions."""
    parts = map(st.sampled_from, (contigs, positions, Side, [0]))
    ends = st.builds(Breakend, *parts)
    apart = st.builds(lambda a, b: Junction(a, b), ends, ends).filter(
        lambda j: j.exit[:2] != j.entry[:2]
    )
    return st.lists(apart.map(Junction.canonical), min_size=1, max_size=most, unique=True)


# The blocks between them are of every length that the decomposition tells apart.
JUNCTIONS = junction_sets([1000, 1020, 1500, 4000], most=4)


def junction_ends(cuts, junctions, counts):
    """For each block, how many junction copies take its left end and how many its right."""
    taken = np.zeros((len(cuts.spans), 2), int)
    for junction, count in zip(junctions, counts, strict=True):
        for end in junction.ends:
            taken[cuts.block_at(end), int(end.side is Side.LEFT)] += count
    return taken


def loose_ends(cuts, junctions, copies):
    """The fewest that these copies leave, or None if junctions want more copies than there are."""
    free = np.array(copies.blocks)[:, None] - junction_ends(cuts, junctions, copies.junctions)
    if (free < 0).any():
        return None
    # Beyond each edge of a region lies one copy of the chromosome.
    edges = 0
    for contig in {span.contig for span in cuts.spans}:
        own = free[[span.contig == contig for span in cuts.spans]]
        edges += np.abs(np.append(1, own[:, 1]) - np.append(own[:, 0], 1)).sum()
    return edges


def assert_walks_every_copy_once(cuts, junctions, copies):
    found = decompositions(cuts, junctions, copies)
    assert found
    for walks in found:
        assert all(walk.is_path for walk in walks)
        passed = Counter(
            number
            for walk in walks
            for contig, start, end, _ in walk.segments()
            for number, span in enumerate(cuts.spans)
            if span.contig == contig and start <= span.start and span.end <= end
        )
        assert tuple(passed[number] for number in range(len(cuts.spans))) == copies.blocks
        taken = Counter(junction.canonical() for walk in walks for junction in walk.junctions)
        opened = Counter(Junction(walk.terminus, walk.origin).canonical() for walk in walks)
        for junction, count in zip(junctions, copies.junctions, strict=True):
            # A circle that meets no walk has to be cut, if need be at a junction.
            assert taken[junction] <= count <= taken[junction] + opened[junction]


@settings(max_examples=15)
@given(junction_sets([1000, 2000, 4000], most=2, contigs="c"), st.data())
def test_balance_is_the_cheapest_of_all_copy_numbers(junctions, data):
    cuts = cuts_of(REGIONS[:1], junctions)

    def numbers(values, count):
        return np.array([data.draw(st.sampled_from(values)) for _ in range(count)])

    targets, weights = (numbers(v, len(cuts.spans)) for v in ([0, 0.8, 1, 2.3, 3], [0.5, 4, 20]))
    rewards = numbers([0.5, 30], len(junctions))

    def cost(copies):
        if (loose := loose_ends(cuts, junctions, copies)) is None:
            return np.inf
        used = np.array(copies.junctions)
        misfit = weights @ np.abs(copies.blocks - targets)
        return misfit + LOOSE * loose + JUNCTION_COPY * used.sum() - rewards @ (used > 0)

    every = product(*(product(range(MOST + 1), repeat=len(own)) for own in (cuts.spans, junctions)))
    solved, _ = balance(cuts, junctions, rewards, targets, weights, LOOSE)
    assert cost(solved) <= min(cost(Balance(*copies)) for copies in every) + 0.01


@settings(max_examples=200)
@given(JUNCTIONS, st.data())
def test_any_copies_are_walked_once_each(junctions, data):
    cuts = cuts_of(REGIONS, junctions)
    counts = tuple(data.draw(st.integers(0, 3)) for _ in junctions)
    needed = junction_ends(cuts, junctions, counts).max(axis=1)
    blocks = tuple(int(least) + data.draw(st.integers(0, 2)) for least in needed)
    assert_walks_every_copy_once(cuts, junctions, Balance(blocks, counts))


@given(JUNCTIONS)
def test_junctions_with_loose_ends_are_walked_once_each(junctions):
    cuts = cuts_of(REGIONS, junctions)
    for copies in with_loose_ends(cuts, junctions):
        assert_walks_every_copy_once(cuts, junctions, copies)


def test_every_walk_for_a_lone_junction_takes_it():
    paths = list(loose_paths(Layout.of([LOOP], 500), [LOOP]))
    assert paths and all(any(walk.junctions for walk in walks) for walks in paths)


@pytest.mark.parametrize("copies", [2, 7, 20])
def test_an_amplification_is_one_walk_that_loops(copies):
    cuts = cuts_of(REGIONS[:1], [LOOP])
    solved, _ = balance(cuts, [LOOP], [30], np.array([1, copies, 1]), np.full(3, 10), LOOSE)
    assert solved == Balance((1, copies, 1), (copies - 1,))
    walk = Walk.through(REGIONS[0], (LOOP,) * (copies - 1))
    assert decompositions(cuts, [LOOP], solved) == [(walk,)]


def whichever_strand(walks):
    return frozenset(frozenset((walk, walk.flipped())) for walk in walks)


def leads_on(walk):
    """No read could show two junctions with nothing between them."""
    return walk.is_path and all(segment.length for segment in walk.segments())


@given(junction_sets([1000, 2000, 3000], most=3))
def test_paths_over_two_contigs_agree_with_exhaustive_enumeration(junctions):
    edges = [end for region in REGIONS for end in Walk.through(region).edges]
    series = [
        readings
        for length in range(len(junctions) + 1)
        for chosen in permutations(junctions, length)
        for readings in product(*((j, j.flipped()) for j in chosen))
    ]
    walks = [Walk(a, own, b) for a, b in permutations(edges, 2) for own in series]
    expected = {
        whichever_strand((a, b))
        for a, b in permutations(filter(leads_on, walks), 2)
        if len({*a[::2], *b[::2]}) == len(edges)
        and {j.canonical() for j in a.junctions}.isdisjoint(j.canonical() for j in b.junctions)
    }
    found = [whichever_strand(path) for path in AdjacencyGraph(REGIONS, junctions).paths(1)]
    assert len(found) == len(expected)
    assert set(found) == expected


def test_a_program_that_already_runs_the_solver_with_more_threads_gets_the_same_balance():
    highspy.Highs.resetGlobalScheduler(True)
    theirs = highspy.Highs()
    theirs.silent()
    theirs.setOptionValue("threads", 2)
    theirs.minimize(theirs.addIntegral())
    cuts, targets = cuts_of(REGIONS[:1], [LOOP]), np.array([1, 3, 1])
    solved, loose = balance(cuts, [LOOP], [30], targets, np.full(3, 10), LOOSE)
    highspy.Highs.resetGlobalScheduler(True)
    assert (solved, loose) == (Balance((1, 3, 1), (2,)), False)


def test_a_program_that_does_best_with_halves_still_gets_whole_numbers():
    program = Program()
    corners = [program.variable(-1, most=1, whole=True) for _ in range(3)]
    for edge in combinations(corners, 2):
        program.require(edge, [], 0, 1)
    assert sorted(program.solve()) == pytest.approx([0, 0, 1])
