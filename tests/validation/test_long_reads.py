import pytest
from validation.world import START, dna, event, noisy

from arcsv.errors import ArcsvError
from arcsv.genome.junction import Insertion
from arcsv.validation.checking import check_variants
from arcsv.validation.inputs import open_truth

DELETION = event("AC", 3000)


def spanning(haplotype, count=3, rate=0.15):
    return [(5000, noisy(haplotype[5000:16_000], rate, seed)) for seed in range(count)]


@pytest.mark.parametrize(("contig", "suffix"), [("chr4", "bam"), ("4", "bam"), ("4", "cram")])
def test_noisy_reads_tell_a_deletion_from_an_invented_one(world, contig, suffix):
    truth = world.reads(spanning(world.donor(DELETION)) + spanning(world.bases), contig, suffix)
    invented, far = event("AC", 500, start=12_000), event("AC", 500, start=25_000)
    calls = DELETION, event("AC", 3080), invented, far
    assert world.statuses(truth, *calls) == ["validated", "refuted", "refuted", "no_coverage"]


def test_the_allowance_for_noise_does_not_swallow_small_variants(world):
    truth = world.reads(spanning(world.bases, count=6, rate=0.25))
    calls = [event(order, size) for order in ("AC", "ABBC", "AB'C") for size in (20, 30, 60)]
    assert set(world.statuses(truth, *calls)) == {"refuted"}


def test_one_read_can_validate_but_two_cannot_refute(world):
    truth = world.reads(spanning(world.donor(DELETION), count=1))
    assert world.statuses(truth, DELETION) == ["validated"]
    assert world.statuses(world.reads(spanning(world.bases, count=2)), DELETION) == ["no_coverage"]


def test_reads_shorter_than_the_event_share_its_junctions(world):
    inversion = event("AB'C", 12_000)
    donor = world.donor(inversion)
    left, right = (
        (at - 1500, noisy(donor[at - 1500 : at + 1500], 0.1, 0)) for at in (START, 20_000)
    )
    (verdict,) = world.verdicts(world.reads([left, right]), inversion)
    assert (verdict.status, verdict.sequences) == ("validated", ("read0", "read1"))
    assert world.statuses(world.reads([left]), inversion) == ["no_coverage"]


def test_reads_that_end_inside_a_long_insertion_support_its_ends(world):
    new = dna(9000, 3)
    left, right = world.bases[6000:START] + new[:3000], new[-3000:] + world.bases[START:10_000]
    call = event("A_B", inserted=[Insertion(new[:150], 0, new[-150:], open_ended=True)])
    assert world.statuses(world.reads([(6000, left), (START, right)]), call) == ["validated"]


def test_a_hard_clipped_part_leads_to_its_whole_read(world):
    whole = world.bases[25_000:27_000] + world.donor(DELETION)[7000:9000]
    name = {"query_name": "split"}
    part = {
        "flag": 2048,
        "cigarstring": "2000H1000M1000H",
        "tags": [("SA", "chr4,25001,+,2000M2000S,60,0;")],
    }
    truth = world.reads([(25_000, whole, name), (7000, whole[2000:3000], name | part)])
    assert world.statuses(truth, DELETION) == ["validated"]


def test_paired_end_reads_are_refused(world):
    truth = world.reads([(START, world.bases[START : START + 150])], flag=1)
    with pytest.raises(ArcsvError, match="paired-end"):
        world.statuses(truth, DELETION)


def test_reads_from_another_build_are_refused(world):
    truth = world.reads(spanning(world.bases))
    world.use(world.bases[:-1])
    with pytest.raises(ArcsvError, match=r"30,000 .* 29,999"):
        world.statuses(truth, DELETION)


def test_an_equals_sign_is_the_base_of_the_reference(world):
    read = (5000, "=" * 8000, {"cigarstring": "3000M3000D5000M"})
    assert world.statuses(world.reads([read]), DELETION) == ["validated"]


def test_one_name_in_two_files_is_two_reads(world):
    paths = [world.reads(spanning(world.donor(DELETION), 1), suffix=s) for s in ("bam", "cram")]
    (verdict,) = check_variants([DELETION], world.reference, open_truth(paths, world.reference))
    assert verdict.sequences == (f"{paths[0]}:read0",)
