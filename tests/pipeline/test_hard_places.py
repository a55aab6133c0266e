"""Edges of the genome, other kinds of library and sample, and places that are all noise."""

from dataclasses import replace

import numpy as np
import pytest
from outcomes import brief, called, passing
from simulation import (
    MATE_PAIR,
    PAIRED_END,
    Library,
    diverged,
    donor,
    random_bases,
    rearrange,
    reverse_complement,
    sequence,
)

from arcsv.reads.deep_bins import TILE

ONE, TWO = random_bases(10_000, seed=21), random_bases(10_000, seed=22)


def test_a_variant_beside_a_gap_is_found_and_the_gap_makes_no_call(tmp_path):
    plain = ONE[:5000] + "N" * 2000 + ONE[7000:]
    altered = rearrange(ONE, [3800, 4500], "AC")
    made = sequence(tmp_path, {"chr1": plain}, [{"chr1": altered}, {"chr1": ONE}])
    assert brief(passing(made)) == [("DEL", 700, 1)]


def test_a_variant_near_the_start_of_its_contig_is_found(tmp_path):
    altered = rearrange(ONE, [600, 1400], "AC")
    assert brief(passing(sequence(tmp_path, {"chr1": ONE}, [{"chr1": altered}]))) == [
        ("DEL", 800, 2)
    ]


@pytest.mark.parametrize("offset", [-900, -300, 0])
def test_an_event_across_two_tiles_is_found_once(tmp_path, offset):
    gap = "N" * (TILE + offset - 4000)
    altered = rearrange(ONE, [4000, 4300, 4900], "ABCBD")
    made = sequence(tmp_path, {"chr1": gap + ONE}, [{"chr1": altered}, {"chr1": ONE}])
    assert brief(passing(made)) == [("ddup", 300, 1)]


def test_a_variant_inside_a_long_deletion_of_the_other_haplotype_is_its_own_call(tmp_path):
    plain = random_bases(70_000, seed=23)
    haplotypes = [
        rearrange(plain, [5000, 65_000], "AC"),
        rearrange(plain, [35_000, 36_000], "AB'C"),
    ]
    made = sequence(tmp_path, {"chr1": plain}, [{"chr1": bases} for bases in haplotypes])
    calls = passing(made)
    assert [(call.sv_class, call.size) for call in calls] == [("DEL", 60_000), ("INV", 1000)]


def test_a_long_duplication_with_new_bases_at_its_junction_is_not_spelled_out(tmp_path):
    made = donor(tmp_path, "AB_BC", [20_000], inserted=random_bases(120, 24), flank=30_000)
    (call,) = passing(made)
    (junction,) = call.variant.junctions
    assert (call.sv_class, call.genotype.copies, junction.net_length) == ("DUP", 1, 20_120)
    assert junction.spelled
    assert junction.inserted.length == pytest.approx(120, abs=5)


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize("balanced", [False, True])
def test_a_translocation_is_one_event(tmp_path, balanced, inverted):
    other = reverse_complement(TWO) if inverted else TWO
    derived = {"a": ONE[:4000] + other[6000:], "b": other[:6000] + ONE[4000:] if balanced else TWO}
    genome = {"chr1": ONE, "chr2": TWO}
    (call,) = passing(sequence(tmp_path, genome, [derived, genome]))
    assert (call.variant.reciprocal, call.genotype.copies) == (balanced, 1)
    assert {j.exit.side is j.entry.side for j in call.variant.junctions} == {inverted}
    assert [end.position for end in call.variant.junctions[0].ends] == pytest.approx(
        [4000, 4000 if inverted else 6000], abs=5
    )


@pytest.mark.parametrize("orientation", ["RF", "FF", "RR"])
def test_every_orientation_is_detected(tmp_path, orientation):
    library = replace(MATE_PAIR, orientation=orientation, depth=20)
    made = donor(tmp_path, "AC", [2500], flank=20_000, libraries=[library])
    assert brief(passing(made)) == [("DEL", 2500, 1)]


def test_the_paired_ends_that_contaminate_mate_pairs_make_no_calls(tmp_path):
    library = replace(MATE_PAIR, contamination=0.4, depth=25)
    made = donor(tmp_path, "AC", [6000], flank=25_000, libraries=[library])
    assert brief(passing(made)) == [("DEL", 6000, 1)]


def test_a_mosaic_deletion_gets_its_fraction(tmp_path):
    haplotypes = [{"chr1": rearrange(ONE, [4000, 6000], "AC")}, *[{"chr1": ONE}] * 7]
    made = sequence(tmp_path, {"chr1": ONE}, haplotypes, [Library(depth=80)])
    (call,) = passing(made, "--allele-fractions", "0.05,0.125,0.3")
    low, high = call.genotype.fraction_interval
    assert call.size == 2000
    assert 0.05 < low < 0.125 < high < 0.2
    assert call.depth_ratio == pytest.approx(0.875, abs=0.1)


def test_ploidy_sets_the_number_of_copies(tmp_path):
    haplotypes = [{"chr1": rearrange(ONE, [4000, 6000], "AC")}] * 3 + [{"chr1": ONE}]
    made = sequence(tmp_path, {"chr1": ONE}, haplotypes, [Library(depth=60)])
    (call,) = passing(made, "--ploidy", "chr1=4")
    assert (call.genotype.copies, call.genotype.ploidy, len(call.genotype.likelihoods)) == (3, 4, 5)
    assert called(made, "--ploidy", "chr1=0") == []


def test_reads_of_a_paralog_that_the_reference_lacks_make_no_call(tmp_path):
    random, copy = np.random.default_rng(1), np.array(list(ONE[4000:4700]))
    changed = random.choice(700, 45, replace=False)
    copy[changed] = random.choice(list("ACGT"), 45)
    haplotype = {"chr1": ONE} | {
        f"copy{n}": TWO[:600] + "".join(copy) + TWO[600:1200] for n in range(3)
    }
    assert passing(sequence(tmp_path, {"chr1": ONE}, [haplotype])) == []


def test_a_tangle_of_breakpoints_is_listed_and_its_neighbour_is_still_called(tmp_path):
    plain, random = random_bases(90_000, seed=24), np.random.default_rng(2)
    starts = random.integers(10_000, 18_000, 400)
    shattered = "".join(plain[start : start + 120] for start in starts)
    haplotypes = [
        {"chr1": rearrange(plain, [60_000, 61_000], "AC")},
        {"chr1": plain, "shards": shattered},
    ]
    made = sequence(tmp_path, {"chr1": plain}, haplotypes, [replace(PAIRED_END, depth=20)])
    assert ("DEL", 1000, 1) in brief(passing(made))
    skipped = [
        line.split("\t") for line in (tmp_path / "out" / "skipped.bed").read_text().splitlines()
    ]
    assert {reason for *_, reason in skipped} == {"too_many_junctions"}
    assert all(9000 < int(start) < int(end) < 19_000 for _, start, end, _ in skipped)


def test_a_collapsed_satellite_is_listed_and_gets_only_a_small_locus(tmp_path):
    unit = random_bases(171, seed=25)
    array = "".join(diverged(unit, 0.08, seed) for seed in range(30))
    plain = random_bases(40_000, seed=26) + array + random_bases(40_000, seed=27)
    pieces = (array[171 * (n % 23) :][: 171 * (2 + n % 7)] for n in range(0, 280, 5))
    copies = "".join(diverged(piece, 0.025, seed) for seed, piece in enumerate(pieces))
    made = sequence(tmp_path, {"chr1": plain}, [{"chr1": plain, "more": copies[:32_000]}])
    calls = called(made)
    assert not any(call.passed or (call.paths or 0) > 10 for call in calls)
    skipped = [line.split() for line in (tmp_path / "out" / "skipped.bed").read_text().splitlines()]
    ((start, end),) = [(int(a), int(b)) for _, a, b, reason in skipped if reason == "too_deep"]
    assert 38_000 < start < 41_000 < 44_000 < end < 47_000
