"""Each structure of the ARC-SV paper's Table 4, from reads aligned with BWA-MEM."""

import pytest
from simulation import MATE_PAIR, PAIRED_END, donor, random_bases, rearrange, sequence

import arcsv
from arcsv.reads.reference import Reference

# Blocks that an inverted copy needs a fragment to span are shorter than one.
TABLE_4 = {
    "DEL": ("AC", [700]),
    "DUP": ("ABBC", [1500]),
    "INV": ("AB'C", [900]),
    "ddup": ("ABCBD", [600, 900]),
    "ddup.del": ("ABCBE", [600, 900, 70]),
    "dup.del": ("ABBD", [1200, 800]),
    "dup.dup": ("ABBCCD", [1200, 1500]),
    "inv.2del": ("AC'E", [300, 1000, 200]),
    "inv.del": ("AC'D", [400, 900]),
    "invddup": ("ABCB'D", [180, 900]),
    "invddup.inv": ("ABC'B'D", [180, 900]),
    "invddup.del": ("ABCB'E", [180, 900, 60]),
    "invddup.del.inv": ("ABC'B'E", [180, 900, 60]),
    "invdup": ("ABB'C", [800]),
    "trans": ("ACBD", [600, 900]),
    "trans.inv": ("ACB'D", [600, 900]),
}
OTHERS = [("AEBDF", [300, 400, 500, 600]), ("AD'B'E", [500, 400, 700]), ("ABC'BCD", [150, 700])]


def passing(made):
    return [call for call in arcsv.call(made.bam, made.reference) if call.passed]


def spells_the_donor(call, made):
    return call.variant.spell(Reference(made.reference)) in made.haplotypes[0]["chr1"]


@pytest.mark.parametrize("copies", [1, 2])
@pytest.mark.parametrize("name", TABLE_4)
def test_every_named_structure_is_recovered_to_the_base(tmp_path, name, copies):
    structure, sizes = TABLE_4[name]
    made = donor(tmp_path, structure, sizes, copies)
    (call,) = passing(made)
    assert (call.sv_class, call.structure[1], call.genotype.copies) == (name, structure, copies)
    assert spells_the_donor(call, made)
    assert not call.ambiguous


@pytest.mark.parametrize("copies", [1, 2])
@pytest.mark.parametrize(("structure", "sizes"), OTHERS)
def test_structures_without_a_name_are_recovered_too(tmp_path, structure, sizes, copies):
    made = donor(tmp_path, structure, sizes, copies)
    (call,) = passing(made)
    assert (call.sv_class, call.genotype.copies) == ("other", copies)
    assert spells_the_donor(call, made)


def test_a_compound_variant_is_cut_into_its_events(tmp_path):
    calls = passing(donor(tmp_path, "ACDDE", [400, 300, 1500]))
    assert [(call.sv_class, call.size) for call in calls] == [("DEL", 400), ("DUP", 1500)]


def test_a_copy_longer_than_a_fragment_is_called_ambiguous_with_its_rival(tmp_path):
    (call,) = passing(donor(tmp_path, "ABC'B'D", [1200, 900]))
    assert call.ambiguous
    assert (call.structure[1], call.runner_up) == ("ABCB'D", ("ABCD", "ABC'B'D"))
    assert call.score_vs_next == pytest.approx(0, abs=0.5)


def test_mate_pairs_break_the_tie_that_paired_ends_leave(tmp_path):
    made = donor(tmp_path, "ABC'B'D", [1200, 900], flank=15_000, libraries=(PAIRED_END, MATE_PAIR))
    (call,) = passing(made)
    assert (call.structure[1], call.ambiguous) == ("ABC'B'D", False)


def test_a_block_too_short_for_a_split_alignment_is_found(tmp_path):
    made = donor(tmp_path, "ABCB'E", [26, 2500, 400])
    (call,) = passing(made)
    assert call.sv_class == "invddup.del"
    assert spells_the_donor(call, made)


def test_two_alleles_of_one_locus_are_two_heterozygous_calls(tmp_path):
    plain = random_bases(10_000, seed=3)
    haplotypes = [
        {"chr1": rearrange(plain, bounds, "AC")} for bounds in ([4000, 5000], [4400, 5800])
    ]
    calls = passing(sequence(tmp_path, {"chr1": plain}, haplotypes))
    assert [(call.size, call.genotype.copies) for call in calls] == [(1000, 1), (1400, 1)]


def test_a_small_indel_inside_an_inversion_stays_an_event_of_its_own(tmp_path):
    calls = passing(donor(tmp_path, "AD'B'E", [1000, 30, 1000]))
    assert sorted(call.sv_class for call in calls) == ["DEL", "INV"]


def test_a_small_indel_beside_a_junction_does_not_make_it_two_alleles(tmp_path):
    plain = random_bases(10_000, seed=4)
    deleted = rearrange(plain, [4000, 5000], "AC")
    haplotypes = [{"chr1": deleted}, {"chr1": deleted[:4012] + deleted[4017:]}]
    (call,) = passing(sequence(tmp_path, {"chr1": plain}, haplotypes))
    assert (call.sv_class, call.genotype.copies) == ("DEL", 2)


def test_a_deletion_that_lies_in_a_long_inversion_stays_an_event_of_its_own(tmp_path):
    calls = passing(donor(tmp_path, "AD'B'E", [3000, 300, 20_000]))
    assert sorted(call.sv_class for call in calls) == ["DEL", "INV"]
