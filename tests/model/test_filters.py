"""For each filter, a donor whose call it stops."""

from outcomes import called
from simulation import Library, donor, random_bases, rearrange, reverse_complement, sequence

from arcsv.execution.job import Inputs
from arcsv.execution.runner import Resources
from arcsv.pipeline.call import run_call
from arcsv.pipeline.request import Request, prepare
from arcsv.settings import Settings

PLAIN, OTHER = random_bases(30_000, seed=51), random_bases(12_000, seed=52)


def filters_of(made):
    return [(call.sv_class, *call.filters) for call in called(made)]


def test_low_quality_is_below_the_least_that_the_settings_ask_for(tmp_path):
    made = donor(tmp_path, "AC", [700], libraries=[Library(depth=12)])

    def filters(least):
        request = Request(Inputs((made.bam,), made.reference), Settings(min_quality=least))
        return [call.filters for call in run_call(prepare(request), Resources()).samples[0].calls]

    (call,) = called(made)
    assert (filters(call.quality), filters(call.quality + 1)) == ([()], [("LowQual",)])


def test_low_support_is_for_junctions_that_few_of_the_molecules_have(tmp_path):
    plain = PLAIN[:8000]
    haplotypes = [{"chr1": rearrange(plain, [3000, 5000], "AB'C")}, *[{"chr1": plain}] * 7]
    made = sequence(tmp_path, {"chr1": plain}, haplotypes, [Library(depth=100)])
    (call,) = called(made)
    assert call.sv_class == "INV" and "LowSupport" in call.filters


def test_pairs_only_is_for_a_far_junction_that_neither_a_read_nor_the_depth_shows(tmp_path):
    repeat = random_bases(200, seed=53)
    genome = {
        "chr1": PLAIN[:6000] + repeat + PLAIN[6000:12_000],
        "chr2": OTHER[:6000] + repeat + OTHER[6000:],
    }
    joined = PLAIN[5300:6000] + repeat + OTHER[6000:6700]
    made = sequence(tmp_path, genome, [genome | {"joined": joined}, genome], [Library(mean=550)])
    assert filters_of(made) == [("BND", "PairsOnly")]


def test_high_depth_is_for_a_variant_among_the_copies_of_a_collapsed_repeat(tmp_path):
    genome, unit = {"chr1": random_bases(150_000, seed=54) + PLAIN}, PLAIN[12_000:17_000]
    copies = {f"copy{n}": rearrange(unit, [2300, 2700], "AC") for n in range(6)}
    haplotypes = [genome | copies, genome | dict.fromkeys(copies, unit)]
    made = sequence(tmp_path, genome, haplotypes, [Library(depth=10)])
    assert filters_of(made) == [("DEL", "HighDepth")]


def test_depth_mismatch_is_for_a_deletion_of_which_nothing_is_lost(tmp_path):
    moved = {"chr1": rearrange(PLAIN, [12_000, 18_000], "AC"), "elsewhere": PLAIN[12_000:18_000]}
    made = sequence(tmp_path, {"chr1": PLAIN}, [moved, {"chr1": PLAIN}])
    assert filters_of(made) == [("DEL", "DepthMismatch")]


def test_unresolved_is_for_a_turn_with_no_way_back(tmp_path):
    plain = PLAIN[:12_000]
    turned = {"left": plain[:4000] + reverse_complement(plain[4000:7000]), "right": plain[7000:]}
    made = sequence(tmp_path, {"chr1": plain}, [turned, {"chr1": plain}])
    assert filters_of(made) == [("BND", "Unresolved")]


def test_reads_of_a_related_sequence_are_no_open_insertion(tmp_path):
    """Their clips face each other as an insertion's do, but all the locus's own pairs span it."""
    plain, unrelated = PLAIN[:8000], [random_bases(700, seed) for seed in range(60, 64)]
    strays = (
        unrelated[0]
        + plain[3900:4000]
        + unrelated[1]
        + unrelated[2]
        + plain[4000:4100]
        + unrelated[3]
    )
    haplotypes = [{"chr1": plain, "stray": strays}, *[{"chr1": plain}] * 2]
    made = sequence(tmp_path, {"chr1": plain}, haplotypes)
    (call,) = called(made)
    assert (call.sv_class, call.passed) == ("INS", False)
