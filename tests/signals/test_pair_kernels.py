"""The signals' loops over reads and pairs, each against a twin in numpy or plain Python."""

from collections import Counter

import numpy as np
import pytest
from reads.drawn_pairs import MODEL, drawn_pairs

from arcsv.genome.region import Region
from arcsv.reads.columns import Flag
from arcsv.signals._repeat_counts import count_lost_mates, count_middles, spanning_sizes
from arcsv.signals.assembly._pool import pooled_rows, ranked_seeds
from arcsv.signals.assembly.contigs import CLEAR_OVERHANG, MIN_OVERHANG, Contig
from arcsv.signals.breaks import find_breaks
from arcsv.signals.observed_length import SpanningModel
from arcsv.signals.repeat_reads import RepeatReads
from arcsv.signals.site_fragments import ANCHOR
from arcsv.signals.spanning import MAX_DEVIATIONS, SCREEN_STEP, SCREEN_Z, SpanningPairs

(LIBRARY,) = MODEL.libraries


@pytest.fixture(params=range(3))
def pairs(request):
    return drawn_pairs(request.param)


def test_the_screen_gives_the_z_score_of_the_pairs_over_each_position(pairs):
    model, region = SpanningModel(LIBRARY), Region("one", 1003, 4000)
    (mean, sd), reads = model.null, pairs.reads
    usable = pairs.inward & ~pairs.faces_right & (reads.mapq > 0)
    usable &= (pairs.size > 2 * model.anchor) & (pairs.size < mean + MAX_DEVIATIONS * sd)
    starts, ends = reads.mate_start + model.anchor, reads.mate_start + pairs.size - model.anchor
    deviations = ((pairs.size - mean) / sd).clip(-SCREEN_Z, SCREEN_Z)
    positions = np.arange(region.start, region.end + 1, SCREEN_STEP)[:, None]
    over = usable & (starts <= positions) & (positions < ends)
    expected = over @ deviations / np.sqrt(np.maximum(over.sum(axis=1), 1))
    assert SpanningPairs.of(pairs, 0, model).z_scores(region) == pytest.approx(expected)
    assert not len(SpanningPairs.of(pairs, 1, model).rows)


def test_the_reads_and_pairs_of_a_repeat_are_counted(pairs):
    reads = pairs.reads
    mapped = ~reads.has(Flag.UNMAPPED | Flag.SUPPLEMENTARY)
    middles, edges = (reads.start + reads.end)[mapped] // 2, [500, 2000, 2700, 4000]
    expected = np.bincount(np.digitize(middles, edges))[1:4]
    assert count_middles(reads.table, *edges) == tuple(expected)

    hanging = ~pairs.both_mapped | (reads.mate_contig_id != 0)
    hanging |= abs(reads.mate_start - reads.start) > 800
    places = np.where(pairs.faces_right, reads.start + 270, reads.end - 270)[hanging & mapped]
    expected = np.count_nonzero((places >= 2000) & (places < 2700))
    assert count_lost_mates(reads.table, pairs.masks, 0, 800, 270, 2000, 2700) == expected > 0

    spans = pairs.inward & ~pairs.faces_right & (reads.mate_start <= 2000) & (reads.end >= 2100)
    sizes = spanning_sizes(reads.table, pairs.numbers, pairs.masks, 0, 2000, 2100)
    assert sizes.tolist() == pairs.size[spans].tolist() != []


def test_the_sizes_over_a_repeat_are_scored_under_each_genotype():
    sizes = np.arange(150, 600, 9, np.int32)
    counted = RepeatReads(Region("one", 0, 100), MODEL, 200, 30, 1.0, 0.1, (sizes,))
    first, second = np.array([[0, 40, 40, -90, 5000], [0, 0, 40, 300, 5000]])
    one, other = (LIBRARY.density_at(sizes + own[:, None]) for own in (first, second))
    expected = np.log((one + other) / 2 + LIBRARY.outlier_density).sum(axis=1)
    spanning = (LIBRARY.fragments_covering(100 + 2 * ANCHOR + gain) for gain in (first, second))
    expected -= LIBRARY.fragments_per_base * sum(spanning) / 2
    assert counted.pair_term(first, second) == pytest.approx(expected)


def test_a_sites_pool_is_seeded_from_the_breaks_on_which_most_reads_agree(pairs):
    reads, window = pairs.reads, pairs.reads.starting_in(1000, 4000)
    wanted = (reads.end > 2000) & (reads.start < 3000) | reads.has(Flag.UNMAPPED)
    wanted &= ~reads.has(Flag.SUPPLEMENTARY) & (reads.start >= 1000) & (reads.start < 4000)
    pool = pooled_rows(reads.table, window.start, window.stop, 2000, 3000)
    assert pool.tolist() == np.flatnonzero(wanted).tolist()

    pool, breaks = pool[::-1].copy(), find_breaks(reads)
    columns = breaks.row, breaks.position // 40, breaks.side, breaks.length
    each = [own for own in zip(*columns, strict=True) if own[0] in pool]
    agreeing = Counter(own[1:3] for own in each)
    ranked = sorted((-agreeing[own[1:3]], -own[3], pool.tolist().index(own[0])) for own in each)
    assert ranked_seeds(pool, *columns) == [number for _, _, number in ranked]
    assert ranked[0][0] < -1


def test_a_plain_read_must_clear_a_junction_and_an_unusual_one_only_cross_it():
    overhangs = [MIN_OVERHANG, MIN_OVERHANG + 1, CLEAR_OVERHANG, CLEAR_OVERHANG + 1]
    placed = np.array([(n, 200 - own, 300) for n, own in enumerate(2 * overhangs)], np.int32)
    keys, unusual = np.arange(8, dtype=np.uint64), np.arange(8) < 4
    contig = Contig(np.zeros(400, np.uint8), 0, placed, keys, unusual)
    assert contig.crossing(200, 200) == {1, 2, 3, 7}
    assert contig.unusual_fragments() == {0, 1, 2, 3}


def test_a_contig_does_not_account_for_a_read_whose_break_may_lie_beyond_its_end():
    placed = np.array([(0, -60, 90), (1, -2, 148), (2, 300, 450)], np.int32)
    keys, unusual = np.arange(3, dtype=np.uint64), np.ones(3, bool)
    assert Contig(np.zeros(400, np.uint8), 0, placed, keys, unusual).unusual_fragments() == {1}
