"""The compiled regions, breakends, junctions and walks behave as tuples of their fields do."""

import copy
import operator
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.variant import Variant, Walk

CONTIGS, PLACES = st.sampled_from(["1", "10", "2"]), st.integers(0, 2)
REGIONS = st.builds(Region, CONTIGS, PLACES, PLACES)
ENDS = st.builds(Breakend, CONTIGS, PLACES, st.sampled_from(Side), PLACES)
INSERTIONS = st.builds(Insertion, st.text("AC", max_size=2), PLACES)
JUNCTIONS = st.builds(Junction, ENDS, ENDS, INSERTIONS, st.tuples(PLACES, PLACES))
WALKS = st.builds(Walk, ENDS, st.lists(JUNCTIONS, max_size=2).map(tuple), ENDS)
VARIANTS = st.builds(Variant, st.tuples(REGIONS), st.tuples(WALKS))
ORDERS = operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge


@given(st.one_of(*(st.tuples(kind, kind) for kind in (REGIONS, ENDS, JUNCTIONS, WALKS))))
def test_values_are_ordered_by_their_fields(pair):
    for compare in ORDERS:
        assert compare(*pair) == compare(*map(tuple, pair))


@given(st.one_of(REGIONS, ENDS, INSERTIONS, JUNCTIONS, WALKS, VARIANTS))
def test_a_copy_is_equal_and_has_the_same_hash(value):
    for other in pickle.loads(pickle.dumps(value)), copy.deepcopy(value), value._replace():
        assert other is not value
        assert (other, hash(other)) == (value, hash(value))


def test_a_value_cannot_be_changed():
    region = Region("c", 1, 5)
    with pytest.raises(AttributeError):
        region.start = 2
    assert (region._replace(start=2).length, region.length) == (3, 4)
    assert repr(region) == "Region(contig='c', start=1, end=5)"


def test_a_huge_position_stays_beyond_any_contig():
    region = Region("c", -(10**30), 10**30)
    assert region.padded(10**30).length > 10**18
    assert region.contains(Region("c", 0, 10**12))
