import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arcsv.errors import ArcsvError
from arcsv.genome.region import Region, match_contig, merge_regions, parse_region

LENGTHS = {"chr1": 5000, "HLA-A*01:01": 3000, "MT": 100}
REGIONS = st.builds(
    lambda contig, start, length: Region(contig, start, start + length),
    st.sampled_from(["chr1", "HLA-A*01:01"]),
    st.integers(0, 60),
    st.integers(1, 20),
)


@pytest.mark.parametrize(
    ("text", "region"),
    [
        ("chr1", Region("chr1", 0, 5000)),
        ("chr1:1,000-2,000", Region("chr1", 999, 2000)),
        (" 1:1000-2000 ", Region("chr1", 999, 2000)),
        ("chr1:1000", Region("chr1", 999, 5000)),
        ("chr1:4000-9999", Region("chr1", 3999, 5000)),
        ("HLA-A*01:01", Region("HLA-A*01:01", 0, 3000)),
        ("HLA-A*01:01:10-20", Region("HLA-A*01:01", 9, 20)),
    ],
)
def test_regions_as_users_type_them(text, region):
    assert parse_region(text, LENGTHS) == region


def test_the_original_counts_from_zero():
    assert parse_region("chr1:10-20", LENGTHS, zero_based=True) == Region("chr1", 10, 20)


@pytest.mark.parametrize(
    ("text", "message"),
    [("Chr1:1-5", "like chr1:"), ("chr1:6000-7000", "past the end"), ("chr1:9-5", "ends before")],
)
def test_bad_regions_come_with_advice(text, message):
    with pytest.raises(ArcsvError, match=message):
        parse_region(text, LENGTHS)


@given(st.text("0123456789,_-. ", max_size=12))
def test_any_coordinates_are_inside_the_contig_or_refused(text):
    with contextlib.suppress(ArcsvError):
        region = parse_region(f"chr1:{text}", LENGTHS)
        assert 0 <= region.start < region.end <= 5000


@given(REGIONS)
def test_a_printed_region_reads_back(region):
    assert parse_region(str(region), LENGTHS) == region


@given(st.lists(REGIONS))
def test_merging_keeps_every_base_once(regions):
    def bases(some):
        return [(r.contig, position) for r in some for position in range(r.start, r.end)]

    assert bases(merge_regions(regions)) == sorted(set(bases(regions)))


def test_contigs_answer_to_their_other_spelling():
    assert [match_contig(n, LENGTHS) for n in ("1", "chrM", "2")] == ["chr1", "MT", None]
