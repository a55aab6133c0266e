import contextlib

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from toy_genome import GENOME, donor, drawn, left

from arcsv.errors import ArcsvError
from arcsv.genome.blocks import block_name, blocks_of, parse_blocks
from arcsv.genome.events import event_junctions
from arcsv.genome.junction import Insertion
from arcsv.genome.variant import Variant

STEPS = st.sampled_from(["B", "C", "D", "E", "B'", "C'", "D'", "E'"])
PATHS = st.lists(STEPS, max_size=7).map(lambda steps: f"A{''.join(steps)}F")


def test_names_go_on_after_the_alphabet():
    assert [block_name(i) for i in (0, 25, 26, 51, 52, 104)] == ["A", "Z", "a", "z", "A1", "A2"]


@given(PATHS)
def test_a_block_string_spells_its_haplotype(path):
    assert drawn(path).spell(GENOME) == donor(path)


@given(PATHS)
def test_lettering_and_parsing_are_inverse(path):
    variant = drawn(path)
    blocks = blocks_of(variant)
    assert parse_blocks("chr1", blocks.bounds, blocks.reference, blocks.rearrangement) == variant


def test_blocks_that_stay_together_become_one():
    assert blocks_of(drawn("AD'C'B'E")).rearrangement == "AB'C"


def test_further_cuts_give_two_haplotypes_the_same_letters():
    assert blocks_of(drawn("AC"), (left(2050),)).rearrangement == "AD"


@pytest.mark.parametrize(("length", "path"), [(19, "AC"), (20, "A_C")])
def test_only_longer_insertions_get_a_block(length, path):
    assert blocks_of(drawn("A_C", inserted=[Insertion("T" * length)])).rearrangement == path


@pytest.mark.parametrize(
    ("bounds", "reference", "path", "message"),
    [
        ([0, 10, 20], "ABC", "AC", "4 ascending positions"),
        ([0, 30, 20, 40], "ABC", "AC", "ascending"),
        ([0, 10, 20, 30], "ABB", "AB", "distinct"),
        ([0, 10, 20, 30], "ABC", "AXC", "made of the blocks"),
        ([0, 10, 20, 30], "ABC", "A'BC", "must start with A"),
        ([0, 10, 20, 30], "ABC", "", "must start with A"),
    ],
)
def test_bad_block_strings_say_what_is_wrong(bounds, reference, path, message):
    with pytest.raises(ArcsvError, match=message):
        parse_blocks("chr1", bounds, reference, path)


@given(st.text("ABC'_1 ", max_size=8))
def test_any_text_is_read_or_refused(path):
    with contextlib.suppress(ArcsvError):
        assert parse_blocks("chr1", [0, 10, 20, 30], "ABC", path).region.end == 30


@pytest.mark.parametrize(
    ("path", "junctions"),
    [("ABCD", []), ("ACE", [1, 1]), ("AB'CDDE", [2, 1]), ("ABCBD", [2]), ("ACBD", [3])],
)
def test_events_are_cut_where_a_stretch_stays_unchanged(path, junctions):
    assert [len(event) for event in event_junctions(drawn(path).walks[0])] == junctions


@pytest.mark.parametrize(("between", "events"), [(49, 1), (50, 2)])
def test_close_changes_are_one_event(between, events):
    variant = parse_blocks("chr1", [0, 100, 200, 200 + between, 400, 500], "ABCDE", "ACE")
    assert len(event_junctions(variant.walks[0])) == events


@given(PATHS)
def test_the_events_of_a_haplotype_add_up_to_it(path):
    variant = drawn(path)
    assume(variant.junctions)
    events = [Variant.through(variant.region, event) for event in event_junctions(variant.walks[0])]
    assert tuple(j for event in events for j in event.junctions) == variant.junctions
    changes = [len(event.spell(GENOME)) - variant.region.length for event in events]
    assert sum(changes) == len(donor(path)) - variant.region.length
