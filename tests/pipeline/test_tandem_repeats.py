"""A tandem repeat is one locus, and each of its alleles is one plain record."""

import pytest
from outcomes import brief, called, passing
from simulation import diverged, random_bases, sequence

import arcsv
from arcsv.genome.junction import Breakend, Junction, Side
from arcsv.genome.region import Region
from arcsv.graph import partition
from arcsv.pipeline.solving import _settled
from arcsv.signals.proposals import Candidate, Source

LEFT, RIGHT = random_bases(5000, seed=51), random_bases(5000, seed=52)
UNIT = random_bases(31, seed=53)
# No two copies are quite alike, as in most real minisatellites.
COPIES = [diverged(UNIT, 0.07, seed) for seed in range(40)]


def with_alleles(folder, reference, *alleles):
    genome = {"chr1": LEFT + reference + RIGHT}
    haplotypes = [{"chr1": LEFT + allele + RIGHT} for allele in alleles]
    return sequence(folder, genome, haplotypes)


def test_two_alleles_are_two_records_with_the_repeats_span_and_unit(tmp_path):
    made = with_alleles(tmp_path, UNIT * 3, UNIT, UNIT * 3 + "".join(COPIES[:5]))
    calls = called(made)
    assert sorted(brief(calls)) == [("DEL", 62, 1), ("INS", 155, 1)]
    for call in calls:
        assert call.passed
        assert call.repeat.span.start == pytest.approx(5000, abs=5)
        assert call.repeat.span.end == pytest.approx(5093, abs=5)
        assert len(call.repeat.unit) == len(UNIT) and call.repeat.unit in UNIT * 2


def test_an_allele_that_finds_no_room_as_a_junction_is_still_spelled(tmp_path, monkeypatch):
    for limit in "MAX_JUNCTIONS", "MAX_ALLELES":
        monkeypatch.setattr(partition, limit, 1)
    longer, shorter = COPIES[:3] + COPIES[20:23] + COPIES[3:8], COPIES[:2] + COPIES[4:8]
    made = with_alleles(tmp_path, *map("".join, (COPIES[:8], longer, shorter)))
    assert sorted(brief(arcsv.call(made.bam, made.reference))) == [("DEL", 62, 1), ("INS", 93, 1)]


def test_jumps_among_the_copies_are_one_insertion(tmp_path):
    shuffled = [COPIES[n] for n in (0, 1, 2, 6, 3, 1, 5, 4, 2, 7, 3, 4, 5, 6, 7)]
    made = with_alleles(tmp_path, "".join(COPIES[:8]), "".join(shuffled), "".join(COPIES[:8]))
    assert brief(called(made)) == [("INS", 7 * len(UNIT), 1)]


def test_a_few_bases_that_grow_into_a_repeat_are_one_insertion(tmp_path):
    grown = "".join(UNIT + random_bases(n % 7, seed=n) for n in range(11)) + UNIT
    made = with_alleles(tmp_path, UNIT, grown)
    assert brief(passing(made)) == [("INS", len(grown) - len(UNIT), 2)]


def test_two_alleles_of_nearly_one_length_keep_their_own_sizes(tmp_path):
    inserted = "".join(COPIES[:7])
    made = with_alleles(tmp_path, UNIT * 2, UNIT * 2 + inserted, UNIT * 2 + inserted[12:])
    assert sorted(brief(called(made))) == [("INS", 205, 1), ("INS", 217, 1)]


@pytest.mark.parametrize(("before", "after"), [(8, 40), (14, 7)])
def test_a_change_that_no_read_shows_is_sized_by_pairs_and_reads(tmp_path, before, after):
    """The copies are all alike, and the repeat is longer than a read before and after."""
    (call,) = passing(with_alleles(tmp_path, UNIT * before, UNIT * after))
    change = (after - before) * len(UNIT)
    assert (call.sv_class, call.genotype.copies) == ("INS" if change > 0 else "DEL", 2)
    least, most = call.size_interval
    assert abs(change) / 4 < least <= abs(change) <= most < 3 * abs(change)
    assert least <= call.size <= most
    assert call.genotype.quality < 20  # the other haplotype's length is as uncertain


@pytest.mark.parametrize("seed", [0, 40, 80])
def test_the_loss_of_a_copy_among_nearly_equal_ones_is_no_snp(tmp_path, seed):
    """The aligner shows no break, and a contig fits the reference with a mismatch or two."""
    copies = [diverged(UNIT, 0.03, seed + n) for n in range(10)]
    whole, shorter = "".join(copies), "".join(copies[:4] + copies[5:])
    assert brief(called(with_alleles(tmp_path, whole, shorter, whole))) == [("DEL", len(UNIT), 1)]


def test_a_length_that_a_read_spans_has_no_interval(tmp_path):
    (call,) = passing(with_alleles(tmp_path, UNIT * 2, UNIT * 3))
    assert (call.size, call.size_interval) == (len(UNIT), None)


@pytest.mark.parametrize("seed", range(3))
def test_snps_and_small_indels_in_a_long_repeat_are_no_structural_variant(tmp_path, seed):
    reference = "".join(COPIES[:14])
    altered = diverged(reference[:120] + reference[123:300] + "CA" + reference[300:], 0.015, seed)
    assert passing(with_alleles(tmp_path, reference, altered, reference)) == []


def test_a_short_duplication_with_new_bases_is_an_insertion_of_them_all(tmp_path):
    made = with_alleles(tmp_path, UNIT[:17], UNIT[:17] + "GATTC" + UNIT[:17])
    assert brief(passing(made)) == [("INS", 22, 2)]


def test_an_element_is_spelled_whole_from_the_mates_that_lie_on_its_relatives(tmp_path):
    element = random_bases(300, seed=54)
    relatives = (random_bases(1500, seed=60 + n) + diverged(element, 0.04, n) for n in range(6))
    genome = {"chr1": LEFT + RIGHT, "chr2": "".join(relatives) + random_bases(1500, seed=59)}
    altered = genome | {"chr1": LEFT + element + LEFT[-12:] + RIGHT}
    (call,) = passing(sequence(tmp_path, genome, [altered, genome]))
    assert brief([call]) == [("INS", 312, 1)]
    assert element[20:-20] in call.variant.junctions[0].inserted.bases


def test_an_insertion_longer_than_an_alu_is_spelled_whole_from_all_the_mates(tmp_path):
    element = random_bases(600, seed=55)
    relatives = (random_bases(1500, seed=70 + n) + diverged(element, 0.04, n) for n in range(6))
    genome = {"chr1": LEFT + RIGHT, "chr2": "".join(relatives) + random_bases(1500, seed=59)}
    altered = genome | {"chr1": LEFT + element + RIGHT}
    (call,) = passing(sequence(tmp_path, genome, [altered, altered]))
    assert brief([call]) == [("INS", 600, 2)]
    assert element[20:-20] in call.variant.junctions[0].inserted.bases


def test_two_spelled_alleles_that_differ_by_over_a_tenth_of_the_shorter_are_two_records(tmp_path):
    new = random_bases(100, seed=56)
    made = with_alleles(tmp_path, "", new, new[:45] + new[55:])
    assert sorted(brief(passing(made))) == [("INS", 90, 1), ("INS", 100, 1)]


def test_the_loss_of_one_of_two_long_copies_is_found_by_the_number_of_reads(tmp_path):
    unit = random_bases(800, seed=55)
    assert brief(passing(with_alleles(tmp_path, unit * 2, unit))) == [("DEL", 800, 2)]


def test_an_allele_with_a_small_indel_on_one_haplotype_is_still_homozygous(tmp_path):
    grown = "".join([*COPIES[:4], COPIES[20], COPIES[4]])
    made = with_alleles(tmp_path, "".join(COPIES[:5]), grown, grown[:35] + "TTGACCAT" + grown[35:])
    assert brief(called(made)) == [("INS", len(UNIT), 2)]


def test_a_repeat_with_a_called_allele_is_not_solved_again_for_another():
    def loss(start, end):
        return Junction(Breakend("chr1", start, Side.LEFT), Breakend("chr1", end, Side.RIGHT))

    allele = Candidate(loss(5000, 5100), Source.ASSEMBLY, repeat=Region("chr1", 4900, 6000))
    assert _settled(allele, [loss(5400, 5800)])
    assert not _settled(allele, [loss(6400, 6800)])
