from collections import Counter
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arcsv.genome.blocks import blocks_of, parse_blocks
from arcsv.genome.junction import Breakend, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.variant import Variant
from arcsv.graph.partition import MAX_ALLELES, MAX_JUNCTIONS, partition
from arcsv.graph.paths import AdjacencyGraph
from arcsv.graph.search import search
from arcsv.signals.proposals import Candidate, Source

REGION = Region("c", 0, 10**7)
ENDS = st.builds(
    Breakend,
    st.just("c"),
    st.integers(1, 6).map(lambda n: 100 * n),
    st.sampled_from(Side),
    st.just(0),
)


def deletion(start, end, contig="c"):
    return Junction(Breakend("c", start, Side.LEFT), Breakend(contig, end, Side.RIGHT))


def junctions_of(structure, bounds):
    reference = "ABCDE"[: len(bounds) + 1]
    return [
        j.canonical()
        for j in parse_blocks("c", [0, *bounds, 10**7], reference, structure).junctions
    ]


def is_path(junctions):
    position, heading = 0, Side.RIGHT
    for junction in junctions:
        if junction.exit.side is heading or (junction.exit.position - position) * heading <= 0:
            return False
        position, heading = junction.entry.position, junction.entry.side
    return heading is Side.RIGHT


@given(
    st.lists(
        st.builds(lambda a, b: Junction(a, b).canonical(), ENDS, ENDS), max_size=3, unique=True
    ),
    st.sampled_from([1, 2]),
)
def test_path_search_agrees_with_exhaustive_enumeration(junctions, uses):
    readings = {reading for junction in junctions for reading in (junction, junction.flipped())}
    expected = {
        series
        for length in range(uses * len(junctions) + 1)
        for series in product(readings, repeat=length)
        if is_path(series)
        and max(Counter(map(Junction.canonical, series)).values(), default=0) <= uses
    }
    found = [walk.junctions for (walk,) in AdjacencyGraph([REGION], junctions).paths(uses)]
    assert len(found) == len(expected)
    assert set(found) == expected


def test_two_structures_with_the_same_junctions_are_both_paths():
    graph = AdjacencyGraph([REGION], junctions_of("ABCB'D", [100, 200, 300]))
    spelled = {blocks_of(Variant((REGION,), path)).rearrangement for path in graph.paths(1)}
    assert spelled == {"A", "ABCB'D", "ABC'B'D"}


def test_a_path_takes_one_allele_of_a_repeat():
    graph = AdjacencyGraph([REGION], [deletion(100, 150), deletion(200, 260)], ["repeat"] * 2)
    assert max(len(walk.junctions) for (walk,) in graph.paths(1)) == 1


def test_the_beam_finds_the_best_of_millions_of_paths_by_scoring_few():
    junctions = [deletion(1000 * n + 100, 1000 * n + 300) for n in range(24)]  # 2^24 paths
    true = set(junctions[::4])
    paths = search(
        AdjacencyGraph([REGION], junctions),
        lambda paths: sorted(paths, key=lambda p: len(true ^ set(p[0].junctions))),
        200,
    )
    assert true in [set(walk.junctions) for (walk,) in paths]
    assert len(paths) < 2000


def cut(junctions, support=None, change=lambda stretch: None):
    """The numbers of the junctions in each locus, and of those that are set aside."""
    candidates = {
        Candidate(junction, Source.ASSEMBLY, frozenset(range(support[n] if support else 10))): n
        for n, junction in enumerate(junctions)
    }
    found = partition(list(candidates), 800, 2_000_000, change)
    loci = [sorted(map(candidates.get, locus)) for locus in found.loci]
    return sorted(loci), [candidates[candidate] for candidate in found.set_aside]


def loci(junctions, **options):
    return cut(junctions, **options)[0]


def test_junctions_are_cut_apart_where_no_fragment_joins_them():
    assert loci([deletion(1000, 2000), deletion(2500, 3000), deletion(9000, 9100)]) == [[0, 1], [2]]


def test_a_stray_long_edge_does_not_tie_together_the_variants_under_it():
    inside = [deletion(start, start + 500) for start in range(100_000, 900_000, 100_000)]
    assert len(loci([deletion(10_000, 1_000_000), *inside])) == 9


def test_near_a_far_junction_a_deletion_shares_its_locus_but_a_short_indel_must_be_within_reach():
    beside = [deletion(5000, 7000), deletion(9600, 9630), deletion(13_000, 13_030)]
    assert loci([deletion(10_000, 1_000_000), *beside]) == [[0, 1, 2], [3]]


def test_the_two_turns_of_a_triplication_share_a_locus_though_they_do_not_touch():
    assert loci(junctions_of("ABCDC'BCDE", [10_000, 11_000, 30_000, 31_000])) == [[0, 1]]


def test_reciprocal_junctions_between_contigs_are_one_locus():
    back = Junction(Breakend("d", 503, Side.LEFT), Breakend("c", 95, Side.RIGHT)).canonical()
    others = [deletion(70_000, 90_000, "d"), deletion(200_000, 5_000_000)]
    assert loci([deletion(100, 500, "d"), back, *others]) == [[0, 1], [2], [3]]


def test_a_deletion_that_the_depth_denies_joins_the_duplication_around_it():
    junctions = junctions_of("ABCDBDE", [100_000, 200_000, 300_000, 400_000])
    gained = {100_000: 1, 200_000: 0, 300_000: 1}
    assert loci(junctions, change=lambda stretch: gained[stretch.start]) == [[0, 1]]


def test_two_deletions_that_each_show_in_the_depth_stay_apart_though_one_holds_the_other():
    junctions = [deletion(100_000, 400_000), deletion(200_000, 300_000)]
    assert loci(junctions, change=lambda stretch: -1) == [[0], [1]]


@pytest.mark.parametrize(("count", "kept"), [(16, 16), (40, MAX_ALLELES)])
def test_a_repeat_with_many_alleles_stays_one_locus(count, kept):
    repeat = Region("c", 1000, 4000)
    alleles = [
        Candidate(deletion(start, start + 30), Source.ASSEMBLY, frozenset(range(n)), repeat=repeat)
        for n, start in enumerate(range(1000, 1000 + 70 * count, 70), 3)
    ]
    (locus,) = partition(alleles, 800, 2_000_000, lambda stretch: None).loci
    assert 0.75 * kept <= len(locus) <= kept
    assert list(locus) == alleles[-len(locus) :]


def test_thousands_of_weak_junctions_are_set_aside_and_the_strong_one_is_kept():
    weak = [deletion(10_000 + 10 * n, 10_700 + 11 * n) for n in range(4000)]
    found, aside = cut([deletion(30_000, 31_000), *weak], [30, *(2 + n % 3 for n in range(4000))])
    assert max(map(len, found)) <= MAX_JUNCTIONS
    assert 0 not in aside
    assert sorted([*aside, *(n for locus in found for n in locus)]) == list(range(4001))


@pytest.mark.parametrize(("required", "extra", "among"), [({1}, 1, None), (set(), 2, {0, 2, 3})])
def test_a_constrained_search_gives_those_of_all_paths_that_meet_it(required, extra, among):
    junctions = [*junctions_of("ABCB'D", [100, 200, 300]), deletion(400, 500), deletion(700, 600)]
    graph = AdjacencyGraph([REGION], junctions)
    expected = [
        path
        for path in graph.paths(2)
        for others in [graph.numbers(path) - required]
        if required <= graph.numbers(path) and len(others) <= extra and others <= (among or others)
    ]
    limits = frozenset(required), extra, among
    assert graph.paths(2, *limits) == expected
    assert graph.paths(2, *limits, most=2, known=expected[:1]) == expected[1:3]
