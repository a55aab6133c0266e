"""Insertions, small indels and the exact bases at junctions."""

import pytest
from simulation import donor, random_bases, reverse_complement, sequence

import arcsv
from arcsv.genome.region import Region
from arcsv.reads.reference import Reference

LEFT, RIGHT = random_bases(4000, seed=11), random_bases(4000, seed=12)


def calls_of(folder, plain, altered, copies=1, other=None):
    """`other` is a second contig, the same in the reference and the donor."""
    extra = {"chr2": other} if other else {}
    haplotypes = [{"chr1": altered if copy < copies else plain} | extra for copy in range(2)]
    made = sequence(folder, {"chr1": plain} | extra, haplotypes)
    calls = [call for call in arcsv.call(made.bam, made.reference) if call.passed]
    return calls, Reference(made.reference)


@pytest.mark.parametrize("length", [20, 45, 130, 500])
def test_an_insertion_that_assembles_has_its_whole_sequence(tmp_path, length):
    altered = LEFT + random_bases(length, seed=length) + RIGHT
    (call,), genome = calls_of(tmp_path, LEFT + RIGHT, altered)
    assert (call.sv_class, call.size, call.genotype.copies) == ("INS", length, 1)
    assert call.variant.spell(genome) in altered


@pytest.mark.parametrize("copies", [1, 2])
def test_a_long_insertion_has_both_flanks_and_a_lower_bound(tmp_path, copies):
    altered = LEFT + random_bases(3000, seed=5) + RIGHT
    (call,), _ = calls_of(tmp_path, LEFT + RIGHT, altered, copies)
    inserted, at = call.variant.junctions[0].inserted, call.span.start
    assert (inserted.open_ended, call.genotype.copies) == (True, copies)
    assert min(len(inserted.head), len(inserted.tail)) > 150
    assert altered[at:].startswith(inserted.head[:150])
    assert altered[: at + 3000].endswith(inserted.tail[-150:])
    assert inserted.length <= 3000


def test_a_mobile_element_is_one_insertion_with_its_target_site_duplication(tmp_path):
    element = random_bases(280, seed=6)
    others = "".join(random_bases(1500, seed=20 + n) + element + "A" * 25 for n in range(5))
    altered = LEFT + element + "A" * 30 + LEFT[-14:] + RIGHT
    (call,), _ = calls_of(
        tmp_path, LEFT + RIGHT, altered, other=others + random_bases(1500, seed=7)
    )
    assert (call.sv_class, call.span.contig, call.genotype.copies) == ("INS", "chr1", 1)
    assert call.variant.junctions[0].homology == pytest.approx(14, abs=2)


def test_a_segment_copied_from_another_contig_is_an_insertion_that_names_its_source(tmp_path):
    other = random_bases(9000, seed=8)
    altered = LEFT + reverse_complement(other[4000:5500]) + RIGHT
    (call,), genome = calls_of(tmp_path, LEFT + RIGHT, altered, other=other)
    inserted = call.variant.junctions[0].inserted
    assert inserted.source_inverted
    assert inserted.source.padded(5).overlaps(Region("chr2", 4000, 4001))
    assert call.size == 1500
    assert call.variant.spell(genome) in altered


def test_a_short_block_that_moves_a_few_kilobases_is_no_insertion_and_deletion(tmp_path):
    made = donor(tmp_path, "ACBD", sizes=[2400, 90])
    assert [call.sv_class for call in arcsv.call(made.bam, made.reference)] == ["trans"]


def test_an_insertion_may_be_part_of_a_complex_event(tmp_path):
    made = donor(tmp_path, "AB'_C", [1200], inserted=random_bases(90, seed=9))
    (call,) = arcsv.call(made.bam, made.reference)
    assert call.structure == ("ABC", "AB'_C")


@pytest.mark.parametrize(("copies_in_donor", "name"), [(3, "DEL"), (9, "INS")])
def test_a_change_in_a_tandem_repeat_is_one_call(tmp_path, copies_in_donor, name):
    unit = random_bases(13, seed=10)
    (call,), _ = calls_of(tmp_path, LEFT + unit * 6 + RIGHT, LEFT + unit * copies_in_donor + RIGHT)
    assert (call.sv_class, call.size, call.genotype.copies) == (name, 39, 1)


def test_microhomology_is_reported_at_the_leftmost_position(tmp_path):
    middle = "GATTACAGTT" + "C" + random_bases(500, seed=13) + "G"
    plain = LEFT + "T" + middle + "GATTACAGTT" + "A" + RIGHT
    (call,), _ = calls_of(tmp_path, plain, plain.replace(middle, ""))
    assert (call.span.start, call.size, call.variant.junctions[0].homology) == (4001, 512, 10)


def test_untemplated_bases_are_reported(tmp_path):
    plain = LEFT + "A" + random_bases(500, seed=14) + "A" + RIGHT
    (call,), _ = calls_of(tmp_path, plain, LEFT + "CGTTGC" + RIGHT)
    assert (call.sv_class, call.variant.junctions[0].inserted.bases) == ("DEL", "CGTTGC")


@pytest.mark.parametrize(("size", "reported"), [(19, []), (20, [20])])
def test_deletions_are_reported_from_20_bases(tmp_path, size, reported):
    made = donor(tmp_path, "AC", [size])
    assert [call.size for call in arcsv.call(made.bam, made.reference)] == reported


def test_a_junction_is_not_moved_to_the_next_copy_of_a_repeat_beside_it(tmp_path):
    unit = random_bases(34, seed=15)
    right = unit + random_bases(34, seed=16) + unit + unit + RIGHT
    (call,), genome = calls_of(tmp_path, LEFT + random_bases(1100, seed=17) + right, LEFT + right)
    assert call.size == 1100
    assert call.variant.spell(genome) in LEFT + right


def test_a_short_copy_from_far_along_its_contig_does_not_swallow_the_variants_between(tmp_path):
    middle = random_bases(25_000, seed=18)
    plain = LEFT + middle + RIGHT
    altered = LEFT + middle[:3000] + middle[3600:] + LEFT[3000:3300] + RIGHT
    calls, _ = calls_of(tmp_path, plain, altered)
    assert [(call.sv_class, call.size) for call in calls] == [("DEL", 600), ("INS", 300)]


def test_a_duplication_that_ends_in_a_tandem_repeat_is_found(tmp_path):
    copied = random_bases(150, seed=19) + random_bases(23, seed=20) * 4 + random_bases(12, seed=21)
    (call,), _ = calls_of(tmp_path, LEFT + copied + RIGHT, LEFT + copied * 2 + RIGHT)
    assert (call.sv_class, call.size) == ("DUP", 254)
