"""The statistics of discordant and spanning pairs, against brute force and the papers."""

import math
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from libraries import normal_library
from scipy import stats

from arcsv.signals._cliques import MAX_NODES, largest_clique, maximal_cliques
from arcsv.signals.observed_length import SpanningModel, estimate_length
from arcsv.signals.pair_clusters import uniform_margin
from arcsv.signals.significance import benjamini_hochberg_cutoff, permutation_cutoff
from arcsv.signals.spanning import clique_p_value, compatible


def normal_null(mean, sd, read_length, clipped=0):
    """The paper's closed forms for a normal library: the twin of our empirical null."""
    room = mean - (2 * (read_length - clipped) + 1)
    return mean + sd**2 / room, sd * math.sqrt(1 - sd**2 / room**2)


def spanning_sizes(random, model, inserted=0, rate=0.15):
    """Apparent sizes over one site, from fragments that are laid at random along the donor."""
    library = model.library
    count = random.poisson(rate * library.longest_fragment)
    sizes = random.choice(library.sizes, count, p=library.density)
    before = random.integers(0, library.longest_fragment, count)
    spans = (before >= model.anchor) & (sizes - before - max(inserted, 0) >= model.anchor)
    return sizes[spans] - inserted


@given(st.lists(st.tuples(st.integers(0, 300), st.integers(20, 200)), min_size=1, max_size=70))
def test_the_sweep_lists_exactly_the_maximal_cliques(intervals):
    starts, lengths = np.array(intervals).T
    edges = compatible(starts, starts + lengths, mean=100, sd=20)
    rows = maximal_cliques(starts, starts + lengths, edges.view(np.uint8))
    graph = nx.from_numpy_array(edges & ~np.eye(len(starts), dtype=bool))
    expected = sorted(sorted(clique) for clique in nx.find_cliques(graph))
    assert sorted(np.flatnonzero(row).tolist() for row in rows) == expected


@given(st.lists(st.tuples(st.integers(0, 900), st.integers(0, 500)), min_size=2, max_size=25))
def test_the_cluster_is_a_largest_clique_of_compatible_pairs(points):
    positions, sums = np.array(points).T
    graph = nx.empty_graph(len(points))
    graph.add_edges_from(
        (a, b)
        for a, b in combinations(range(len(points)), 2)
        if abs(positions[a] - positions[b]) <= 400 and abs(sums[a] - sums[b]) <= 150
    )
    members = largest_clique(positions, sums, longest_fragment=400, spread=150)
    assert all(graph.has_edge(a, b) for a, b in combinations(members, 2))
    assert len(members) == max(map(len, nx.find_cliques(graph)))


@pytest.mark.parametrize("count", [64, 65, 200, MAX_NODES])
def test_the_largest_clique_of_many_pairs_is_the_fullest_rectangle(count):
    positions, sums = np.random.default_rng(count).integers(0, 900, (2, count))
    columns = [(left <= positions) & (positions <= left + 400) for left in positions]
    rows = [(bottom <= sums) & (sums <= bottom + 150) for bottom in sums]
    fullest = max((column & row for column, row in product(columns, rows)), key=np.count_nonzero)
    assert largest_clique(positions, sums, 400, 150) == np.flatnonzero(fullest).tolist()


def test_a_breakpoints_interval_holds_it_95_times_in_100():
    samples = np.random.default_rng(1).uniform(0, 1, (20_000, 6))
    margins = [uniform_margin(6, extent) for extent in np.ptp(samples, axis=1)]
    assert np.mean(samples.max(axis=1) + margins >= 1) == pytest.approx(0.95, abs=0.005)


def test_a_cliques_p_value_sums_over_which_pairs_are_rightly_placed():
    weights = np.array([1.0, 0.9, 0.5, 0.99])
    expected = sum(
        np.prod(np.where(right, weights, 1 - weights)) * stats.norm.sf(1.2 * math.sqrt(sum(right)))
        for right in product((False, True), repeat=4)
    )
    assert clique_p_value(1.2, weights) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("read_length", "mean", "sd", "expected"),
    [(101, 2640, 1390, (3434, 1143)), (75, 2955, 524, (3053, 515)), (80, 2947, 1454, (3705, 1241))],
)
def test_the_closed_forms_give_table_1_of_the_observed_length_paper(
    read_length, mean, sd, expected
):
    assert normal_null(mean, sd, read_length) == pytest.approx(expected, abs=2)


def test_the_empirical_null_agrees_with_the_closed_form():
    model = SpanningModel(normal_library(2955, 524, 75))
    assert model.null == pytest.approx(normal_null(2955, 524, 75, 75 - model.anchor), rel=0.01)


def p_values(samples, mean, sd):
    return np.array([stats.norm.sf((s.mean() - mean) / sd * math.sqrt(len(s))) for s in samples])


def test_p_values_are_uniform_without_a_variant_only_under_the_observed_length_null():
    model, random = SpanningModel(normal_library(500, 100)), np.random.default_rng(2)
    samples = [spanning_sizes(random, model) for _ in range(1000)]
    assert stats.kstest(p_values(samples, *model.null), "uniform").statistic < 0.05
    assert stats.kstest(p_values(samples, 500, 100), "uniform").statistic > 0.5


def test_insertions_and_deletions_are_found_more_evenly_than_under_the_naive_null():
    model, random = SpanningModel(normal_library(500, 100)), np.random.default_rng(3)
    deletions, insertions = (
        [spanning_sizes(random, model, size) for _ in range(400)] for size in (-50, 50)
    )

    def imbalance(mean, sd):
        found = np.mean(p_values(deletions, mean, sd) < 0.001)
        return abs(found - np.mean(p_values(insertions, mean, sd) > 0.999))

    assert imbalance(*model.null) < 0.3  # fewer fragments span an insertion, so some is left
    assert imbalance(500, 100) > 0.8


@pytest.mark.parametrize("inserted", [-150, 120, 300])
def test_the_most_likely_length_is_unbiased(inserted):
    model, random = SpanningModel(normal_library(500, 100)), np.random.default_rng(4)
    sizes = np.concatenate(
        [spanning_sizes(random, model, change, rate=3) for change in (0, inserted)]
    )
    estimate = estimate_length([(model, sizes)], *((-400, 0) if inserted < 0 else (0, 900)))
    assert estimate == (pytest.approx(inserted, abs=20), False)


def test_an_insertion_that_no_pair_spans_gets_only_a_lower_bound():
    model = SpanningModel(normal_library(500, 100))
    sizes = spanning_sizes(np.random.default_rng(5), model, rate=0.5)
    assert estimate_length([(model, sizes)], 150, 900).open_ended


def test_the_permutation_cutoff_keeps_the_false_share_below_the_rate():
    observed = [1, 2, 3, *range(10, 30)]
    assert permutation_cutoff(observed, permuted=[1, 2, 3, 3, 11], rate=0.1) == 10
    assert permutation_cutoff(observed, permuted=[], rate=0.1) == 1
    assert permutation_cutoff([1, 2], permuted=[5, 6], rate=0.1) == math.inf


@given(st.lists(st.floats(1e-6, 0.2), max_size=30))
def test_benjamini_hochberg_agrees_with_scipy(listed):
    adjusted = stats.false_discovery_control([*listed, *[1.0] * 20])[: len(listed)]
    cutoff = benjamini_hochberg_cutoff(listed, len(listed) + 20, 0.1001)
    assert [p <= cutoff for p in listed] == (adjusted <= 0.1001).tolist()
