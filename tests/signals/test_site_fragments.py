"""A site's fragments, and the look-ups in a table of reads, against plain twins."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reads.drawn_pairs import drawn_pairs

from arcsv.reads._columns import between
from arcsv.reads.columns import Flag
from arcsv.signals._site_fragments import touching_fragments

START, END, ANCHOR, MIN_MAPQ = 2000, 2450, 25, 20


def plain_fragments(pairs, keys):
    """For each: what kind it is, and its rows facing right and left."""
    reads = pairs.reads
    mapped, usable = ~reads.has(Flag.UNMAPPED), ~reads.has(Flag.SUPPLEMENTARY)
    held = (reads.start >= START + ANCHOR) & (reads.end <= END - ANCHOR)
    mapq, second = np.where(mapped, reads.mapq, -1), reads.has(Flag.SECOND)
    for key in np.unique(keys):
        named = np.flatnonzero((keys == key) & usable).tolist()
        for at in range(0, len(named), 2):
            rows = sorted(named[at : at + 2], key=lambda row: (-mapq[row], second[row]))
            read, mate = rows[0], rows[1] if rows[1:] else -1
            right, odd = pairs.faces_right[read], not pairs.concordant[read]
            reaches = reads.end[rows].max() > START or (odd and right)
            touches = reaches and (reads.start[rows].min() < END or (odd and not right))
            facing = [read, mate] if right else [mate, read]
            if held[rows].all():
                yield "inner" if rows[1:] else "strayed", facing
            elif touches and reads.mapq[read] >= MIN_MAPQ:
                yield "touching", facing


@pytest.mark.parametrize("seed", range(3))
def test_a_site_gets_its_inner_fragments_and_those_that_are_anchored_beside_it(seed):
    pairs = drawn_pairs(seed)
    keys = pairs.reads.name_keys()
    columns = pairs.reads.table, pairs.masks, keys, keys.argsort(kind="stable")
    rows, (*_, inner), (*_, strayed) = touching_fragments(*columns, START, END, ANCHOR, MIN_MAPQ)
    expected = list(plain_fragments(pairs, keys))
    kinds = Counter(kind for kind, _ in expected)
    assert rows.tolist() == [facing for kind, facing in expected if kind != "strayed"]
    assert inner.tolist() == [kind == "inner" for kind, _ in expected if kind != "strayed"]
    assert strayed == kinds["strayed"]
    assert 0 < inner.sum() < len(rows)


@given(st.lists(st.integers(0, 9)).map(sorted), st.integers(-1, 10), st.integers(-1, 10))
def test_the_values_between_two_limits_are_found_as_by_numpy(values, start, end):
    values = np.array(values, np.int32)
    assert between(values, start, end) == slice(*values.searchsorted([start, end]))


def test_rows_of_a_table_are_taken_as_by_numpy():
    reads = drawn_pairs(0).reads
    for rows in np.array([5, 0, 5]), reads.has(Flag.REVERSE), slice(3, 9):
        assert np.array_equal(reads[rows].table, reads.table[:, rows])
    with pytest.raises(IndexError):
        reads[np.array([len(reads)])]
