"""The fast likelihood against one that spells each haplotype and tries every place on it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from libraries import model_of, normal_library
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats
from simulation import random_bases, rearrange, reverse_complement

from arcsv.genome.blocks import parse_blocks
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.variant import Walk
from arcsv.model._counts import DISPERSION, MISPLACED
from arcsv.model._matcher import SCORE_UNIT
from arcsv.model.comparison import Comparison
from arcsv.model.depth import BlockDepths
from arcsv.model.fragments import Fragments
from arcsv.model.haplotypes import haplotype_of
from arcsv.model.layout import NO_BLOCK, Layout
from arcsv.model.likelihood import UNPLACED_SHARE, LibraryTables, Likelihood
from arcsv.model.local_reference import LocalReference
from arcsv.reads.arrays import encode
from arcsv.reads.columns import Sequences

READ, QUALITY, FLANK = 80, 30, 600
LIBRARY = normal_library(220, 25, READ)
MODEL = model_of(LIBRARY)
MATCH, MISMATCH = LibraryTables(MODEL).base_scores[QUALITY] / SCORE_UNIT
STRUCTURES = ["ACDE", "ABBCDE", "AB'CDE", "ABCB'E", "ACBDE", "AC'E", "ABCBDE", "AD'B'E"]


class Sequence:
    def __init__(self, bases):
        self.bases = bases

    def fetch(self, contig, start, end):
        return self.bases[start:end].ljust(end - start, "N")


def read_weights(read, haplotype):
    """The odds of the read's best stretch at each start, against its being from elsewhere."""
    windows = sliding_window_view(encode(haplotype), READ)
    running, best = np.zeros((2, len(windows)))
    for column in np.where(windows == encode(read), MATCH, MISMATCH).T:
        running = np.maximum(running + column, 0)
        best = np.maximum(best, running)
    return best


def brute_density(reads, haplotype, best):
    """The sum over every fragment of the haplotype, and over either read hanging."""
    total, lost = 0.0, [np.exp(UNPLACED_SHARE * READ * MATCH - top) for top in best]
    for strand in haplotype, reverse_complement(haplotype):
        forward = np.exp(read_weights(reads[0], strand) - best[0])
        backward = np.exp(read_weights(reverse_complement(reads[1]), strand) - best[1])
        starts = np.arange(len(forward))
        total += forward @ LIBRARY.density_at(starts + READ - starts[:, None]) @ backward
        total += LIBRARY.hanging_rate * (forward.sum() * lost[1] + backward.sum() * lost[0])
    return total


def brute_crossing(bounds, structure, length):
    """The density of all fragments that hold a block's end."""
    sizes = dict(zip("ABCDE", np.diff([0, *bounds, length]), strict=True))
    cuts = np.cumsum([sizes[name] for name in structure.replace("'", "")])
    starts, ends = np.triu_indices(cuts[-1] + 1, 1)
    crosses = cuts.searchsorted(starts, side="right") != cuts.searchsorted(ends, side="left")
    return LIBRARY.density_at(ends - starts)[crosses].sum()


def through(layout, junctions=()):
    return haplotype_of(layout, (Walk.through(layout.regions[0], junctions),))


def likelihood_of(plain, layout, pairs, depths=None, homes=None):
    count = len(pairs)
    bases = np.array([encode(read) for pair in pairs for read in pair])
    fragments = Fragments(
        Sequences(bases, np.full_like(bases, QUALITY), np.full(2 * count, READ, np.int32)),
        faces_right=np.ones(2 * count, bool),
        table=np.array([[2 * n, 2 * n + 1, 0] for n in range(count)]),
        keys=np.arange(count, dtype=np.uint64),
        home=np.array(homes or [NO_BLOCK] * count),
        counted=np.full(count, bool(homes)),
        folded=np.zeros(count, bool),
        mapq=np.full(count, 60),
        apart=np.zeros(count, bool),
    )
    depths = depths or BlockDepths(
        *np.zeros((5, len(layout.blocks))), *np.full((2, len(layout.blocks)), 0.15)
    )
    return Likelihood(
        LocalReference(layout, Sequence(plain), MODEL.longest_fragment),
        fragments,
        depths,
        LibraryTables(MODEL),
    )


@settings(max_examples=5)
@given(
    st.sampled_from(STRUCTURES),
    st.lists(st.integers(90, 260), min_size=3, max_size=3),
    st.integers(0, 99),
)
def test_the_likelihood_agrees_with_a_sum_over_all_fragments(structure, sizes, seed):
    bounds = np.cumsum([FLANK, *sizes]).tolist()
    plain, random = random_bases(bounds[-1] + FLANK, seed), np.random.default_rng(seed)
    spelled = [plain, rearrange(plain, bounds, structure)]
    pairs = []
    for haplotype in spelled * 6:
        size = int(random.choice(LIBRARY.sizes, p=LIBRARY.density))
        start = random.integers(FLANK - 200, len(haplotype) - FLANK)
        pairs.append(
            (
                haplotype[start : start + READ],
                reverse_complement(haplotype[start : start + size])[:READ],
            )
        )

    every_cut = parse_blocks("c", [0, *bounds, len(plain)], "ABCDE", "ADCBE").junctions
    path = parse_blocks("c", [0, *bounds, len(plain)], "ABCDE", structure).junctions
    layout = replace(Layout.of(every_cut, MODEL.longest_fragment), junctions=(*path, *every_cut))
    haplotypes = [through(layout, junctions) for junctions in ((), path)]
    comparison = Comparison(likelihood_of(plain, layout, pairs), haplotypes)
    terms = comparison.terms(np.array([[0, 0], [0, 1], [1, 1]]), np.full((3, 2), 0.5))

    perfect = [READ * MATCH] * 2
    density = np.array(
        [[brute_density(pair, haplotype, perfect) for pair in pairs] for haplotype in spelled]
    )
    crossing = np.array([brute_crossing(bounds, s, len(plain)) for s in ("ABCDE", structure)])
    expected = [
        np.log(
            weights @ density / (weights @ crossing) + LIBRARY.outlier_density / crossing[0]
        ).sum()
        for weights in np.array([[1, 0], [0.5, 0.5], [0, 1]])
    ]
    assert comparison.density == pytest.approx(density, rel=1e-3, abs=LIBRARY.outlier_density / 50)
    assert terms[0] + terms[1] == pytest.approx(expected, abs=0.05)


def test_a_small_indel_costs_a_read_little_and_a_paralogs_read_is_an_outlier():
    plain = random_bases(1500, seed=1)
    layout = Layout.of(
        parse_blocks("c", [0, 600, 900, 1500], "ABC", "AC").junctions, MODEL.longest_fragment
    )
    read, mate = plain[500:580], reverse_complement(plain[640:720])
    gapped = plain[500:540] + plain[543:583]
    diverged = "".join(
        "ACGT".replace(base, "")[0] if n > 20 and n % 9 == 0 else base
        for n, base in enumerate(read)
    )
    likelihood = likelihood_of(plain, layout, [(read, mate), (gapped, mate), (diverged, mate)])
    comparison = Comparison(likelihood, [through(layout)])
    scores = comparison.fits[0].read_scores[:, 0]
    assert scores[0] - scores[1] == pytest.approx(9, abs=0.1)
    assert (comparison.density[0] > comparison.outlier).tolist() == [True, True, False]


def test_a_read_passes_a_small_indel_also_in_an_inverted_block():
    """The read fits a deleted copy better, so only this haplotype asks what lies beyond its gap."""
    plain, bounds = random_bases(2000, seed=3), [0, 600, 900, 1300, 2000]
    gapped = plain[1000:1055] + plain[1058:1083]
    plain = plain[:700] + gapped + plain[780:]
    forward, inverted = (parse_blocks("c", bounds, "ABCD", s).junctions for s in ("ACD", "AC'D"))
    layout = Layout.of([*forward, *inverted], MODEL.longest_fragment)
    likelihood = likelihood_of(plain, layout, [(gapped, reverse_complement(plain[1140:1220]))])
    for junctions in forward, inverted:
        fit = likelihood.fit(through(layout, junctions).walks)
        assert fit.read_scores[0, 0] == pytest.approx(READ * MATCH - 9, abs=0.1)


def test_a_gapped_read_across_a_junction_is_not_drawn_to_another_copy_of_its_block():
    plain, bounds = random_bases(2600, seed=2), [0, 600, 900, 2000, 2600]
    once, twice = (parse_blocks("c", bounds, "ABCD", s).junctions for s in ("ACD", "ACBCD"))
    layout = Layout.of(twice, MODEL.longest_fragment)
    gapped = plain[592:600] + plain[900:945] + plain[948:975]
    likelihood = likelihood_of(plain, layout, [(plain[450:530], reverse_complement(gapped))])
    fits = [likelihood.fit(through(layout, junctions).walks) for junctions in (once, twice)]
    assert fits[0].read_scores[0, 1] > 70 * MATCH
    assert fits[1].log_density == pytest.approx(fits[0].log_density)


def pair_at(haplotype, start, size=220):
    return haplotype[start : start + READ], reverse_complement(haplotype[start : start + size])[
        :READ
    ]


@pytest.mark.parametrize("seed", range(3))
def test_a_read_is_found_on_each_of_a_sites_like_alleles(seed):
    """The alleles share most of their windows, to each of which a read is aligned only once."""
    left, right = random_bases(FLANK, seed), random_bases(FLANK, seed + 10)
    a, b, c = (random_bases(130, 3 * seed + n + 20) for n in range(3))
    plain, site = left + a + b + c + right, Region("c", FLANK, FLANK + 390)
    ends = Breakend("c", site.start, Side.LEFT), Breakend("c", site.end, Side.RIGHT)
    alleles = [a + c, a + b + b + c, a + b + b + b + c, a + b + a + b + c]
    junctions = [Junction(*ends, Insertion(allele)) for allele in alleles]
    layout = Layout.of(junctions, MODEL.longest_fragment, [site])
    spelled = [left + allele + right for allele in alleles]
    pairs = [pair_at(each, at) for each in spelled for at in range(450, len(each) - FLANK, 97)]
    likelihood, perfect = likelihood_of(plain, layout, pairs), [READ * MATCH] * 2
    for junction, haplotype in zip(junctions, spelled, strict=True):
        found = np.exp(
            likelihood.fit(through(layout, (junction,)).walks).log_density - sum(perfect)
        )
        expected = [brute_density(pair, haplotype, perfect) for pair in pairs]
        assert found == pytest.approx(expected, rel=1e-3, abs=LIBRARY.outlier_density / 50)


def test_fragments_within_a_block_are_a_negative_binomial_count_of_its_copies():
    plain, bounds = random_bases(2200, seed=4), [0, 600, 1600, 2200]
    paths = [parse_blocks("c", bounds, "ABC", s).junctions for s in ("ABC", "AC", "ABBC")]
    layout = Layout.of([*paths[1], *paths[2]], MODEL.longest_fragment)
    pairs = [pair_at(plain, at) for at in range(800, 1200, 10)]
    seen, room, rates = np.array([[0.0, 40, 0], [0, 780, 0], [0.1] * 3])
    depths = BlockDepths(room, room, seen, seen, 2 * seen, rates, rates)
    likelihood = likelihood_of(plain, layout, pairs, depths, homes=[1] * len(pairs))
    comparison = Comparison(likelihood, [through(layout, path) for path in paths])

    members = np.array([[0, 0], [0, 1], [1, 1], [0, 2], [1, 2], [0, 2]])
    shares = np.array([[0.5, 0.5]] * 5 + [[0.9, 0.1]])
    copies = (np.array([1, 0, 2])[members] * shares).sum(axis=1)
    mean = 78 * np.maximum(copies, MISPLACED)
    expected = stats.nbinom.logpmf(40, DISPERSION, DISPERSION / (DISPERSION + mean))
    *placed, depth = comparison.terms(members, shares)
    assert not np.any(placed)
    assert np.diff(depth) == pytest.approx(np.diff(expected))
    assert comparison.mixed_copies(members[-1], shares[-1]) == pytest.approx([1, 1.1, 1])
    assert comparison.depth_term([1, 1.1, 1]) == pytest.approx(depth[-1])
