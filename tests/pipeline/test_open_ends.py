"""Breaks with one side that can be placed, and events that need both depth and junctions."""

import csv
import json

import pysam
import pytest
from outcomes import brief, called, passing
from simulation import Library, diverged, random_bases, reverse_complement, sequence, write_bam

import arcsv
from arcsv.cli.main import main
from arcsv.elements.families import consensus_sequences
from arcsv.formats.loci.reading import read_loci
from arcsv.genome.names import name_of

TELOMERE = "TTAGGG" * 150
FOREIGN = random_bases(1500, 99)
K = 1000


def plain(kilobases, seed):
    return random_bases(kilobases * K, seed)


def situations():
    """For each contig, its reference and its altered haplotype."""
    g = plain(30, 1)
    yield "healed", g, g[: 14 * K] + TELOMERE
    g = plain(10, 2)
    yield "capped", g + TELOMERE[:600] + "N" * K, g + TELOMERE[:600]
    g = plain(48, 3)
    yield "folded", g, g[: 30 * K] + reverse_complement(g[12 * K : 28 * K]) + TELOMERE
    g = plain(70, 4)
    g = g[: 56 * K] + reverse_complement(diverged(g[38 * K : 42 * K], 0.003, 5)) + g[60 * K :]
    yield "tripled", g, g[: 58 * K] + reverse_complement(g[24 * K : 40 * K]) + g[10 * K :]
    g = plain(14, 8)
    yield "replaced", g, g[: 5 * K] + FOREIGN + g[8 * K :]
    g = plain(40, 9)
    yield "looped", g, g[: 30 * K] + random_bases(1500, 98) + g[10 * K :]
    g, donor = plain(30, 10), plain(30, 11)
    yield "receiver", g, g[: 14 * K] + donor[14 * K :]
    yield "donor", donor, donor
    g = plain(12, 12)
    yield "hidden", g[: 6 * K] + "N" * 300 + g[6300:], g[:5700] + consensus_sequences()["L1"][:K]
    yield "normal", plain(60, 13), plain(60, 13)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    genome, altered = ({row[0]: row[n] for row in situations()} for n in (1, 2))
    altered["beyond"] = genome["hidden"][5700:]
    folder = tmp_path_factory.mktemp("open")
    return sequence(folder, genome, [genome, altered], [Library(depth=28)])


@pytest.fixture(scope="module")
def calls(made):
    return passing(made)


@pytest.fixture(scope="module")
def run(made, calls):
    return made.bam.parent / "out"


def only_call(calls, *contigs):
    (call,) = (call for call in calls if call.span.contig in contigs)
    assert call.genotype.copies == 1
    return call


def copies(call):
    return [round(number) for number in call.copy_numbers if number is not None]


def other_sides(call):
    return [junction.inserted.other_side for junction in call.variant.junctions]


def test_a_healed_chromosome_is_a_terminal_deletion_and_no_translocation(calls):
    call = only_call(calls, "healed", "capped")
    assert (name_of(call), call.structure) == ("terminal_deletion", ("AB", "A_"))
    assert (other_sides(call), copies(call)) == (["telomere"], [2, 1])
    assert call.size == pytest.approx(16 * K, abs=300)


def test_a_fold_back_with_its_gain_and_its_terminal_loss_is_one_event(calls):
    call = only_call(calls, "folded")
    assert (name_of(call), other_sides(call)) == ("inv_dup_del", ["", "telomere"])
    assert copies(call) == [2, 3, 2, 1]


def test_inverted_repeats_close_the_steps_that_a_triplication_leaves(calls):
    call = only_call(calls, "tripled")
    assert name_of(call) == "DUP-TRP/INV-DUP"
    assert copies(call)[1:4] == [3, 4, 3]


@pytest.mark.parametrize(
    ("kind", "carriers", "divergence"),
    [("DEL", 2, 0.015), ("DEL", 1, 0.015), ("DEL", 1, 0), ("DUP", 1, 0.015)],
)
def test_a_short_change_between_long_repeats_has_their_distance(
    tmp_path, kind, carriers, divergence
):
    g = plain(40, 6)
    g = g[:14_500] + diverged(g[10_000:11_800], divergence, 7) + g[16_300:]
    altered = g[:10_900] + g[15_400:] if kind == "DEL" else g[:15_400] + g[10_900:]
    haplotypes = [{"chr1": altered if n < carriers else g} for n in range(2)]
    made = sequence(tmp_path, {"chr1": g}, haplotypes, [Library(depth=40)])
    assert brief(passing(made)) == [(kind, 4500, carriers)]


def test_one_of_two_identical_tandem_copies_is_lost(tmp_path):
    left, unit, right = plain(12, 50), plain(3, 51), plain(22, 52)
    made = sequence(tmp_path, {"chr1": left + 2 * unit + right}, [{"chr1": left + unit + right}])
    assert brief(passing(made)) == [("DEL", 3 * K, 2)]


def test_two_breaks_around_a_loss_are_one_replacement(calls):
    call = only_call(calls, "replaced")
    assert (call.structure, other_sides(call)) == (("ABC", "A_C"), ["novel"])
    assert (call.sv_class, call.size) == ("DEL", pytest.approx(3 * K, abs=10))


def test_two_breaks_around_a_gain_are_a_loop_through_foreign_sequence(calls):
    call = only_call(calls, "looped")
    assert (call.sv_class, call.structure) == ("DUP", ("ABC", "AB_BC"))
    assert all(junction.precise for junction in call.variant.junctions)


def test_an_unbalanced_translocation_comes_with_its_loss_and_its_gain(calls):
    call = only_call(calls, "receiver", "donor")
    assert (call.sv_class, name_of(call), copies(call)) == ("BND", "translocation", [2, 1, 2, 3])


def test_a_break_into_a_mobile_element_names_its_family(calls):
    call = only_call(calls, "hidden")
    assert (call.sv_class, other_sides(call)) == ("BND", ["L1"])


def test_the_vcf_has_a_single_breakend_with_the_assembled_bases(run):
    with pysam.VariantFile(str(run / "arcsv_out.vcf")) as vcf:
        (record,) = (record for record in vcf if record.chrom == "healed")
    assert record.alts[0].endswith(".")
    assert TELOMERE[:30] in record.alts[0]
    assert (record.info["SVTYPE"], record.info["OTHER_SIDE"]) == ("BND", "telomere")


def test_the_table_and_the_vcf_are_read_back_alike(run, calls):
    (sample,) = read_loci(run / "arcsv_out.vcf", None, {})
    assert {c.id: c.variant for c in sample.calls if c.passed} == {c.id: c.variant for c in calls}


def test_merged_loci_are_genotyped_as_they_were_called(made, run, calls, tmp_path):
    assert main(["merge", str(run), "-o", str(loci := tmp_path / "loci.vcf")]) == 0
    assert main(["genotype", *made.inputs, "--loci", str(loci), "-o", str(tmp_path / "g")]) == 0
    again = arcsv.read_table(tmp_path / "g")
    assert sorted(brief(again)) == sorted(brief(calls))
    assert all(call.passed for call in again)


def test_the_lost_arm_is_exported_and_its_genes_are_ablated(made, run, tmp_path):
    def exported(form):
        path, reference = tmp_path / form, ["-r", str(made.reference)]
        assert main(["export", str(run), "--format", form, *reference, "-o", str(path)]) == 0
        return [line.split("\t") for line in path.read_text().splitlines()]

    assert ["healed", "30000", "DEL"] in [[r[0], r[2], r[3][-3:]] for r in exported("bed")[1:]]
    assert [row[3:6] for row in exported("bedpe") if row[0] == "healed"] == [[".", "-1", "-1"]]
    assert any(TELOMERE[:30] in row[0] for row in exported("fasta"))
    gene = 'healed\t.\texon\t{}\t{}\t.\t+\t.\tgene_id "{name}"; transcript_id "{name}.1";\n'
    genes = gene.format(2 * K, 3 * K, name="KEPT") + gene.format(25 * K, 26 * K, name="LOST")
    (gtf := tmp_path / "genes.gtf").write_text(genes)
    table = tmp_path / "annotated.tab"
    assert (
        main(["annotate", str(run / "arcsv_out.tab"), "--genes", str(gtf), "-o", str(table)]) == 0
    )
    rows = csv.DictReader(table.read_text().splitlines(), delimiter="\t")
    assert [r["consequences"] for r in rows if r["chrom"] == "healed"] == [
        "LOST:transcript_ablation"
    ]


@pytest.mark.parametrize("region", ["healed:13000-15000", "hidden:5000-6500", "folded:27000-31000"])
def test_explain_comes_to_the_same_call(made, calls, region, tmp_path):
    assert main(["explain", *made.inputs, "--region", region, "-o", str(tmp_path)]) == 0
    story = json.dumps(json.loads((tmp_path / "explain.json").read_text()))
    assert only_call(calls, region.partition(":")[0]).id in story


def test_the_report_lists_them(run, calls, tmp_path):
    assert main(["report", str(run), "-o", str(page := tmp_path / "report.html")]) == 0
    assert "inv_dup_del" in page.read_text()


def test_a_transduction_is_an_insertion_that_names_its_source(tmp_path):
    element, unique, target = plain(3, 20), plain(6, 21), plain(16, 22)
    relatives = "".join(plain(1, n) + diverged(element, 0.005, n) for n in range(23, 26))
    genome = {"source": plain(4, 26) + element + unique, "relatives": relatives, "target": target}
    carried = unique[:400] + "A" * 40
    altered = target[:5014] + element[-K:] + carried + target[5000:11_014]
    altered += FOREIGN + unique[2 * K : 2400] + "A" * 40 + target[11_000:]  # no parent is there
    made = sequence(tmp_path, genome, [genome, genome | {"target": altered}], [Library(depth=40)])
    calls = passing(made)
    assert [(call.span.contig, call.sv_class) for call in calls] == [("target", "INS")] * 2
    whole, partial = (call.variant.junctions[0].inserted.source for call in calls)
    assert (whole.contig, whole.length) == ("source", pytest.approx(1400, abs=10))
    assert (partial.contig, partial.end) == ("source", pytest.approx(9400, abs=10))


def test_an_element_with_many_identical_copies_is_joined_to_none_of_them(tmp_path):
    """In a bacterium, one replaces 3 kb and another deletes the 18 kb beside it."""
    element, parts = random_bases(1300, 60), [plain(22, seed) for seed in range(61, 66)]
    g = element.join(parts)
    parts[1], parts[4] = parts[1][18 * K :], parts[4][: 17 * K] + element + parts[4][20 * K :]
    made = sequence(tmp_path, {"chr1": g}, [{"chr1": element.join(parts)}], [Library(depth=24)])
    found = passing(made, "--ploidy", "1")
    assert [(call.sv_class, round(call.size / K)) for call in found] == [("DEL", 18), ("DEL", 3)]
    assert other_sides(found[1]) == ["repeat"]


def test_a_paralog_that_the_reference_lacks_is_no_passing_break(tmp_path):
    g = plain(14, 70)
    paralog = FOREIGN[:600] + diverged(g[6 * K : 8 * K], 0.015, 71) + FOREIGN[-600:]
    calls = called(sequence(tmp_path, {"chr1": g}, [{"chr1": g, "lacking": paralog}]))
    assert calls
    assert all("Unresolved" in call.filters for call in calls)


def test_strays_within_a_homozygous_deletion_do_not_cost_it_a_copy(tmp_path):
    """Another place has a piece of what is lost, and then a tail of A, as a mobile element does."""
    g = plain(14, 73)
    stray = g[6500:7000] + "A" * 40 + FOREIGN
    donor = {"chr1": g[: 5 * K] + g[9 * K :], "lacking": stray}
    (call,) = passing(sequence(tmp_path, {"chr1": g}, [donor, {"chr1": donor["chr1"]}]))
    assert (call.sv_class, call.genotype.copies) == ("DEL", 2)


def test_a_few_pairs_are_scored_though_they_meet_again_when_shuffled(tmp_path):
    """As in a thin slice, where a junction's pairs are all the discordant ones there are."""
    g = plain(9, 72)
    made = sequence(tmp_path, {"chr1": g}, [{"chr1": g[:2500] + g[6500:]}], [Library(depth=25)])
    with pysam.AlignmentFile(made.bam) as file:
        header, records = file.header.to_dict(), list(file)
    broken = {record.query_name for record in records if len(record.cigartuples or ()) != 1}
    write_bam(made.bam, header, [r for r in records if r.query_name not in broken])
    (call,) = called(made)
    assert (call.sv_class, call.genotype.copies) == ("DEL", 2)
    (sample,) = json.loads((tmp_path / "out" / "summary.json").read_text())["samples"]
    assert sample["cutoffs"]["cluster_scores"][0] > 40  # as high as the shuffled pairs score


def test_a_piece_of_a_shattered_chromosome_is_no_insertion(tmp_path):
    """The piece from 8 to 9 kb lands in a clean break, and only one of its neighbours is kept."""
    g = plain(56, 30)
    order = [(0, 4), (30, 36), (8, 9), (36, 42), (9, 30), (42, 56)]
    shattered = "".join(g[start * K : end * K] for start, end in order)
    made = sequence(tmp_path, {"chr1": g}, [{"chr1": g}, {"chr1": shattered}], [Library(depth=24)])
    (call,) = called(made)
    assert (call.passed, len(call.variant.junctions)) == (True, 5)


def test_fragments_shorter_than_two_reads_need_no_pairs(tmp_path):
    one, two = plain(16, 40), plain(10, 41)
    inverted = one[: 3 * K] + reverse_complement(one[3 * K : 7 * K]) + one[7 * K : 12 * K]
    altered = {"one": inverted + two[5 * K :], "two": two[: 5 * K] + one[12 * K :]}
    genome, library = {"one": one, "two": two}, Library(mean=140, sd=30, depth=70, chimeras=0.03)
    calls = passing(sequence(tmp_path, genome, [genome, altered], [library]))
    assert [call.sv_class for call in calls] == ["INV", "BND"]
