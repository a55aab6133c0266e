"""Loci as users bring them: a little off, imprecise, large, or absurd."""

import pytest
from simulation import Library, diverged, random_bases, rearrange, reverse_complement, sequence

import arcsv
from arcsv.cli.main import main
from arcsv.pipeline import known_loci
from arcsv.pipeline.known_assembly import assemble_at

UNIT, SHORT, LONG = random_bases(17, seed=52), random_bases(120, seed=53), random_bases(2000, 54)
BASES = random_bases(30_000, seed=51)
PLAIN = BASES[:25_000] + UNIT * 4 + BASES[25_068:]
CARRIER = "".join(
    [
        *(PLAIN[:3000], PLAIN[3080:7000], PLAIN[7300:11_000], SHORT, PLAIN[11_000:15_000]),
        *(reverse_complement(PLAIN[15_000:17_000]), PLAIN[17_000:21_000], LONG),
        *(PLAIN[21_000:25_000], UNIT * 3, PLAIN[25_000:]),
    ]
)
HEADER = "##fileformat=VCFv4.2\n#CHROM POS ID REF ALT QUAL FILTER INFO\n"


@pytest.fixture(scope="module")
def people(tmp_path_factory):
    """By their copies of all the variants."""
    folder = tmp_path_factory.mktemp("people")
    haplotypes = [{"chr1": PLAIN}] * 2 + [{"chr1": CARRIER}] * 2
    return [
        sequence(folder, {"chr1": PLAIN}, haplotypes[n : n + 2], sample=f"s{n}") for n in range(3)
    ]


def genotyped(folder, made, loci):
    if isinstance(loci, list):
        (folder / "loci.vcf").write_text((HEADER + "\n".join([*loci, ""])).replace(" ", "\t"))
        loci = folder / "loci.vcf"
    words = [*made.inputs, "--loci", str(loci), "-o", str(folder / "out"), "--overwrite"]
    assert main(["genotype", *words]) == 0
    return arcsv.read_table(folder / "out")


def copies(calls):
    return [call.genotype.copies for call in calls]


def misread(bases):
    return "".join("A" if n % 30 == 9 else base for n, base in enumerate(bases) if n % 50 != 20)


def moved(left, right, info=""):
    return [
        f"chr1 {3000 + left} a N <DEL> . . {info}END={3080 + right}",
        f"chr1 {7000 + left} b N <DEL> . . {info}END={7300 + right}",
        f"chr1 {15_000 + left} c N <INV> . . {info}END={17_000 + right}",
        f"chr1 {11_000 + left} d N N{misread(SHORT)} . . {info}SVTYPE=INS",
        f"chr1 {21_000 + right} e N N{misread(LONG)} . . {info}SVTYPE=INS",
    ]


@pytest.mark.parametrize("true", range(3))
@pytest.mark.parametrize(
    "loci",
    [moved(8, 5), moved(-20, 20), moved(-90, -60, "IMPRECISE;CIPOS=-100,100;CIEND=-100,100;")],
)
def test_the_reads_correct_ends_and_inserted_bases(tmp_path, people, loci, true):
    calls = genotyped(tmp_path, people[true], loci)
    assert copies(calls) == [true] * 5
    assert min(call.genotype.quality for call in calls) >= 20


@pytest.mark.parametrize("true", range(3))
def test_ends_are_moved_where_nothing_assembles(tmp_path, monkeypatch, people, true):
    monkeypatch.setattr(
        known_loci, "assemble_at", lambda *given: assemble_at(*given)._replace(candidates=[])
    )
    assert copies(genotyped(tmp_path, people[true], moved(15, 9)[:3])) == [true] * 3


@pytest.mark.parametrize("info", ["IMPRECISE", "IMPRECISE;CIPOS=-50,50;CIEND=-50,50"])
def test_no_reference_read_counts_for_an_imprecise_locus(tmp_path, people, info):
    loci = []
    for n, size in enumerate([30, 60, 150, 1000]):
        at = 2000 + 6000 * n
        loci += [f"chr1 {at} i{n} N N{random_bases(size, n)} . . {info}"]
        loci += [f"chr1 {at + 1500} u{n} N <INS> . . {info};SVLEN={size + 100}"]
        loci += [f"chr1 {at + 3000} d{n} N <DEL> . . {info};END={at + 3000 + size}"]
    assert copies(genotyped(tmp_path, people[0], loci)) == [0] * 12


def test_the_reads_of_another_allele_do_not_count(tmp_path, people):
    loci = [
        f"chr1 11000 other N N{random_bases(120, 9)} . . .",
        f"chr1 25000 long N N{UNIT * 5} . . .",
    ]
    assert copies(genotyped(tmp_path, people[2], loci)) == [0, 0]


def test_a_repeats_allele_may_be_written_at_any_copy(tmp_path, people):
    loci = [f"chr1 25055 shifted N N{UNIT * 3} . . ."]
    assert [copies(genotyped(tmp_path, made, loci)) for made in people] == [[0], [1], [2]]


def test_an_exact_locus_keeps_the_reads_from_a_similar_one(tmp_path, people):
    loci = ["chr1 7000 true N <DEL> . . END=7300", "chr1 6980 other N <DEL> . . END=7320"]
    assert copies(genotyped(tmp_path, people[2], loci)) == [2, 0]


@pytest.mark.parametrize("claim", ["SVCLAIM=D", "ALGORITHMS=depth;EVIDENCE=RD", "SVTYPE=CNV"])
def test_a_locus_that_claims_only_depth_needs_no_junction_at_its_ends(tmp_path, claim):
    lost = BASES[:4000] + BASES[5200:15_000] + BASES[22_000:]
    made = sequence(tmp_path, {"chr1": BASES}, [{"chr1": lost}, {"chr1": BASES}])
    spans = (3900, 5300), (3500, 5000), (8000, 9500), (14_000, 21_500)
    loci = [f"chr1 {start} . N <DEL> . . END={end};{claim}" for start, end in spans]
    near, far_off, absent, long = (copies(genotyped(tmp_path, made, [one]))[0] for one in loci)
    assert (near, absent, long) == (1, 0, 1)
    assert far_off in (1, None)


def test_an_insertion_whose_length_is_given_as_unknown_is_genotyped(tmp_path, people):
    loci = ["chr1 21000 a N <INS:ME:LINE1> . . SVTYPE=LINE1;SVLEN=-1"]
    assert [copies(genotyped(tmp_path, made, loci)) for made in people] == [[0], [1], [2]]


def test_single_breakends_are_genotyped(tmp_path, people):
    loci = [f"chr1 21000 left N N{LONG[:60]}. . . .", f"chr1 7000 far N N{PLAIN[7300:7360]}. . . ."]
    assert [copies(genotyped(tmp_path, made, loci)) for made in people] == [
        [n, n] for n in range(3)
    ]


def test_an_absurd_locus_gets_a_reason_and_spares_its_neighbours(tmp_path, people):
    loci = [
        "chr1 7000 good N <DEL> . . END=7300",
        "chr1 7100 wide N <DEL> . . END=7400;IMPRECISE;CIPOS=-20000,20000;CIEND=-20000,20000",
        "chr1 7100 wider N <DEL> . . END=7400;IMPRECISE;CIPOS=-2000000000,2000000000",
        "chr1 7200 huge N <INS> . . SVLEN=100000000",
    ]
    calls = genotyped(tmp_path, people[1], loci)
    assert [(call.id, call.genotype.copies, bool(call.genotype.reason)) for call in calls] == [
        *[("good", 1, False), ("wide", None, True), ("huge", None, True)]
    ]
    columns = "chrom\tid\tbp\treference\trearrangement\n"
    (tmp_path / "a.tab").write_text(f"{columns}chr1\te\t6000,7000,8000,9000\tABC\tA{'B' * 300}C\n")
    (call,) = genotyped(tmp_path, people[1], tmp_path / "a.tab")
    assert "junctions" in call.genotype.reason


def test_an_amplification_comes_back_with_its_copy_number(tmp_path):
    amplified = rearrange(BASES, [12_000, 15_000], "A" + "B" * 9 + "C")
    made = sequence(tmp_path, {"chr1": BASES}, [{"chr1": amplified}, {"chr1": BASES}])
    (call,) = genotyped(tmp_path, made, ["chr1 12000 a N <DUP> . . END=15000"])
    assert (call.sv_class, call.passed, bool(call.genotype.copies)) == ("DUP", True, True)
    assert call.copy_numbers[1] == pytest.approx(10, abs=1)


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """A carrier of large events with its run, and someone without them."""
    folder, libraries = tmp_path_factory.mktemp("large"), [Library(depth=16)]
    a, b, c = (random_bases(size, seed=size) for size in (130_000, 70_000, 20_000))
    a = a[:70_000] + a[20_000:24_000] + a[74_000:]  # no read shows a crossover between these
    genome = {"a": a, "b": b, "c": c}
    altered = {
        "a": a[:22_000] + a[72_000:100_000] + c[3000:5000] + a[100_000:],
        "b": rearrange(b, [5000, 35_000], "AB'C")[:60_000] + c[14_000:],
        "c": c[:14_000] + b[60_000:],
    }
    carrier = sequence(folder, genome, [altered, genome], libraries, sample="carrier")
    assert main(["call", *carrier.inputs, "-o", str(folder / "run")]) == 0
    return carrier, folder / "run", sequence(folder, genome, [genome], libraries, sample="other")


@pytest.mark.parametrize("name", ["arcsv_out.tab", "arcsv_out.vcf"])
def test_large_events_are_genotyped_from_our_own_files(tmp_path, large, name):
    carrier, run, other = large
    called = arcsv.read_table(run)
    assert [(call.sv_class, call.depth_only) for call in called] == [
        *[("DEL", True), ("INS", False), ("INV", False), ("BND", False)]
    ]
    assert called[1].variant.junctions[0].inserted.source.contig == "c"
    assert copies(genotyped(tmp_path, carrier, run / name)) == [1] * 4
    assert copies(genotyped(tmp_path, other, run / name)) == [0] * 4


def test_a_small_indel_within_an_inversion_does_not_cost_it_a_copy(tmp_path):
    inverted = reverse_complement(BASES[5000:5300] + BASES[5316:5750])
    carrier = {"chr1": BASES[:5000] + inverted + BASES[5750:]}
    made = sequence(tmp_path, {"chr1": BASES}, [carrier] * 2)
    assert copies(genotyped(tmp_path, made, ["chr1 5000 a N <INV> . . END=5750"])) == [2]


def test_a_repeats_other_allele_is_not_taken_for_a_faulty_locus(tmp_path, people):
    """The reads spell three more units, and would fit two better than none."""
    locus = f"chr1 25000 a {PLAIN[24_999]} {PLAIN[24_999]}{UNIT * 2} . . SVTYPE=INS"
    assert copies(genotyped(tmp_path, people[2], [locus])) == [0]


def test_an_indel_that_each_haplotype_spells_in_its_own_way_has_two_copies(tmp_path):
    g = random_bases(8000, seed=61)
    spellings = g[4000:4024], g[4000:4012] + g[4013:4024]  # a duplication, and an insertion
    haplotypes = [{"chr1": g[:4000] + bases + g[4000:]} for bases in spellings]
    made = sequence(tmp_path, {"chr1": g}, haplotypes)
    for bases in spellings:
        assert copies(genotyped(tmp_path, made, [f"chr1 4000 a N N{bases} . . ."])) == [2]


@pytest.mark.parametrize("flank", [0, 200])
def test_a_repeats_shorter_allele_is_no_second_copy_of_the_longer(tmp_path, flank):
    """In a repeat that a read spans, and in one that is longer than a fragment."""
    left, right = random_bases(4000, seed=63), random_bases(4000, seed=64)
    arms = [diverged("AC" * (flank // 2), 0.12, seed) for seed in (65, 66)]

    def with_units(count):
        return {"chr1": left + arms[0] + "AC" * count + arms[1] + right}

    made = sequence(tmp_path, with_units(12), [with_units(24), with_units(21)])
    locus = f"chr1 {4000 + flank} a N N{'AC' * 12} . . ."
    assert copies(genotyped(tmp_path, made, [locus])) == [1]
