import shutil
from dataclasses import replace
from itertools import permutations

import pysam
import pytest
from cohort.drawn import (
    GENOME,
    arcsv,
    bases,
    blocks,
    deletion,
    duplication,
    insertion,
    rows_of,
    sample,
    translocation,
    write_run,
)

from arcsv.formats.loci.reading import read_loci
from arcsv.genome.call import Genotype, UnusableLocus

ALU = bases(290)
CUTS = 40_000, 41_000, 43_000
FATHER = sample(
    "father",
    deletion(5000, 6000),
    insertion(20_000, ALU),
    blocks("ABCB'D", *CUTS, structure_quality=2),
    deletion(700, 900, contig="chr2", filters=("LowQual",)),
)
MOTHER = sample("mother", duplication(10_000, 10_080), translocation(60_000, 30_000))
CHILD = sample(
    "child",
    deletion(4940, 6030, doubt=100),
    insertion(10_000, GENOME.fetch("chr1", 10_000, 10_080)),
    insertion(20_000, ALU[:60], open_ended=True),
    blocks("ABC'B'D", *CUTS, structure_quality=30),
    translocation(60_000, 30_000),
    deletion(3000, 3500, contig="chr2"),
)


@pytest.fixture
def trio(tmp_path):
    return [write_run(tmp_path, member) for member in (FATHER, MOTHER, CHILD)]


def foreign_vcf(path, *records, samples="other", contig="chr1", length=100_000):
    lines = [
        "##fileformat=VCFv4.2",
        f"##contig=<ID={contig},length={length}>",
        "\t".join(f"#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT {samples}".split()),
        *("\t".join([contig, *record.split()]) for record in records),
    ]
    path.write_text("\n".join(lines) + "\n")
    return path


def fasta(path, **contigs):
    path.write_text("".join(f">{name}\n{text}\n" for name, text in contigs.items()))
    return path


def test_a_trio_gives_each_variant_once(trio, tmp_path, capsys):
    assert arcsv("merge", *trio, "-o", tmp_path / "loci.tab") == 0
    rows = rows_of(tmp_path / "loci.tab")
    assert [(row["chrom"], row["minbp"], row["samples"]) for row in rows] == [
        ("chr1", "5000", "child,father"),
        ("chr1", "10000", "child,mother"),
        ("chr1", "20000", "child,father"),
        ("chr1", "40000", "child,father"),
        ("chr1", "60000", "child,mother"),
        ("chr2", "3000", "child"),
    ]
    assert (rows[0]["members"], rows[0]["num_samples"]) == ("child:child1,father:father1", "2")
    assert (rows[2]["inslen"], rows[3]["rearrangement"]) == ("290", "ABC'B'D")
    assert "6 loci from 11 calls of 3 samples, leaving out 1 filtered" in capsys.readouterr().err


def test_filtered_calls_are_merged_on_request(trio, tmp_path):
    assert arcsv("merge", *trio, "--all", "-o", tmp_path / "loci.tab") == 0
    assert [row["filter"] for row in rows_of(tmp_path / "loci.tab")].count("LowQual") == 1


def test_any_order_and_any_view_of_the_runs_gives_the_same_loci(trio, tmp_path):
    views = [*permutations(trio), [trio[0] / "arcsv_out.tab", trio[1] / "arcsv_out.vcf", trio[2]]]
    texts = set()
    for inputs in views:
        assert arcsv("merge", *inputs, "-o", tmp_path / "loci.tab") == 0
        texts.add((tmp_path / "loci.tab").read_text())
    assert len(texts) == 1


def test_loci_read_back_alike_from_table_and_vcf_and_keep_their_ids(trio, tmp_path):
    table, vcf, again = (tmp_path / name for name in ("loci.tab", "loci.vcf", "again.tab"))
    assert arcsv("merge", *trio, "-o", table) == arcsv("merge", *trio, "-o", vcf) == 0
    assert arcsv("merge", table, vcf, "-o", again) == 0
    loci = [
        [(c.id, c.variant) for c in read_loci(p, None, {})[0].calls] for p in (table, vcf, again)
    ]
    assert len(loci[0]) == 6
    assert loci[0] == loci[1] == loci[2]


def test_runs_without_calls_give_a_header(tmp_path):
    runs = [write_run(tmp_path, sample(name)) for name in "ab"]
    assert arcsv("merge", *runs, "-o", tmp_path / "loci.tab") == 0
    assert (tmp_path / "loci.tab").read_text().count("\n") == 1


def test_only_carriers_in_a_joint_vcf_are_members(trio, tmp_path, capsys):
    record = "5010 d N <DEL> . PASS END=6005 GT 0/1 0/0 ./."
    joint = foreign_vcf(tmp_path / "joint.vcf", record, samples="a,1 b c")
    assert arcsv("merge", joint, trio[0], "-o", tmp_path / "loci.tab") == 0
    assert rows_of(tmp_path / "loci.tab")[0]["samples"] == "a%2C1,father"
    assert "leaving out 2 calls with the genotype 0/0" in capsys.readouterr().err


def test_the_reference_reveals_homology_that_a_caller_did_not_report(tmp_path):
    text = bases(2000, seed=1) + bases(50, seed=2) * 30 + bases(2000, seed=3)
    reference = fasta(tmp_path / "ref.fa", chr1=text)
    vcfs = [
        foreign_vcf(
            tmp_path / f"{at}.vcf",
            f"{at} d N <DEL> . PASS END={at + 100} GT 0/1",
            samples=f"s{at}",
            contig=contig,
            length=len(text),
        )
        for at, contig in ((2100, "chr1"), (3300, "1"))
    ]
    assert arcsv("merge", *vcfs, "-r", reference, "-o", tmp_path / "loci.tab") == 0
    (row,) = rows_of(tmp_path / "loci.tab")
    assert (row["chrom"], row["samples"]) == ("chr1", "s2100,s3300")


@pytest.mark.parametrize(
    ("header", "message"),
    [({"length": 90_000}, "another build"), ({"contig": "1"}, "Give the reference with -r")],
)
def test_inputs_must_agree_on_their_contigs(trio, tmp_path, capsys, header, message):
    other = foreign_vcf(tmp_path / "other.vcf", **header)
    assert arcsv("merge", *trio, other, "-o", tmp_path / "loci.tab") == 1
    assert message in capsys.readouterr().err
    assert not (tmp_path / "loci.tab").exists()


def test_bad_paths_are_reported_together(trio, tmp_path, capsys):
    twice = trio[0] / "arcsv_out.vcf"
    assert arcsv("merge", *trio, twice, tmp_path / "gone", "-o", tmp_path / "loci.tab") == 1
    errors = capsys.readouterr().err
    assert "gone does not exist" in errors
    assert "father.call is given 2 times" in errors


def test_no_input_is_overwritten(trio, capsys):
    table = trio[0] / "arcsv_out.tab"
    before = table.read_bytes()
    assert arcsv("merge", *trio, "-o", table) == 1
    assert "is one of the inputs" in capsys.readouterr().err
    assert table.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("all.bcf", "would not be BCF"),
        ("no/all.vcf", "a folder that exists"),
        ("all.tab", "in .vcf"),
    ],
)
def test_an_output_that_cannot_be_what_its_name_says_is_refused(tmp_path, capsys, name, message):
    run = write_run(tmp_path, MOTHER, "genotype")
    assert arcsv("merge", run, "-o", tmp_path / name) == 1
    assert message in capsys.readouterr().err


LOCI = sample(
    "locus",
    deletion(4950, 6020, doubt=200),
    insertion(20_000, ALU),
    blocks("ABCB'D", *CUTS),
    translocation(60_000, 30_000),
)


def genotyped(name, *genotypes, loci=LOCI.calls, unusable=()):
    calls = (
        replace(call, genotype=given if isinstance(given, Genotype) else Genotype(given))
        for call, given in zip(loci, genotypes, strict=True)
    )
    return replace(LOCI, sample=name, calls=tuple(calls), unusable=unusable)


def genotype_runs(tmp_path, *samples):
    return [write_run(tmp_path, one, "genotype", f"run{i}") for i, one in enumerate(samples)]


def records_of(vcf):
    with pysam.VariantFile(str(vcf)) as file:
        return {record.id: record for record in file}


def test_genotype_runs_give_a_square_vcf(tmp_path):
    runs = genotype_runs(
        tmp_path,
        genotyped("mother", 0, 2, 1, 0),
        genotyped("father", 1, Genotype(1, ploidy=1), Genotype(None, reason="no reads"), 0),
        genotyped("child", 1, 2, 0, 0),
    )
    assert arcsv("merge", *runs, "-o", tmp_path / "trio.vcf") == 0
    records = list(records_of(tmp_path / "trio.vcf").values())
    assert list(records[0].samples) == ["child", "father", "mother"]
    assert [(r.id, r.info["AC"], r.info["AN"]) for r in records if "_" not in r.id] == [
        ("locus1", (2,), 6),
        ("locus2", (5,), 5),
        ("locus3", (1,), 4),
        ("locus4", (0,), 6),
    ]
    assert (records[2].alts, records[2].info["AF"]) == (("<CPX>",), (0.25,))
    assert [s["GT"] for s in records[2].samples.values()] == [(0, 0), (None, None), (0, 1)]
    assert [r.ref for r in records] == [GENOME.fetch(r.contig, r.pos - 1, r.pos) for r in records]


def test_genotype_files_outside_their_folders_give_the_same_vcf(tmp_path):
    runs = genotype_runs(tmp_path, genotyped("a", 0, 2, 1, 0), genotyped("b", 1, 0, 1, 1))
    copies = [shutil.copy(run / "arcsv_out.vcf", f"{run}.vcf") for run in runs]
    assert arcsv("merge", *runs, "-o", tmp_path / "runs.vcf") == 0
    assert arcsv("merge", *copies[::-1], "--genotyped", "-o", tmp_path / "copies.vcf") == 0
    assert (tmp_path / "runs.vcf").read_text() == (tmp_path / "copies.vcf").read_text()


def test_ends_that_a_carrier_refined_are_the_same_locus(tmp_path):
    def refined(name, start, quality):
        locus = deletion(start, 6000, id="locus1", quality=quality)
        return genotyped(name, 1, loci=[locus])

    imprecise = genotyped("a", 0, loci=LOCI.calls[:1])
    runs = genotype_runs(tmp_path, refined("b", 4800, 20), refined("c", 5000, 90), imprecise)
    assert arcsv("merge", *runs, "-o", tmp_path / "all.vcf") == 0
    (record,) = records_of(tmp_path / "all.vcf").values()
    assert (record.pos, record.stop, record.info["AC"]) == (5000, 6000, (2,))


def test_two_variants_under_one_id_do_not_share_their_genotypes(tmp_path, capsys):
    one, other = ([deletion(start, start + 1200, id="sv1")] for start in (5000, 5200))
    runs = genotype_runs(tmp_path, genotyped("a", 1, loci=one), genotyped("b", 0, loci=other))
    assert arcsv("merge", *runs, "-o", tmp_path / "all.vcf") == 0
    assert {
        name: (record.pos, [sample["GT"] for sample in record.samples.values()])
        for name, record in records_of(tmp_path / "all.vcf").items()
    } == {"sv1": (5000, [(0, 1), (None, None)]), "sv1.2": (5200, [(None, None), (0, 0)])}
    assert "different variants under 1 id, such as sv1" in capsys.readouterr().err


def test_unusable_loci_keep_their_records(tmp_path):
    broken = UnusableLocus("broken", "chr1", 50, "it has no END")
    lacking = UnusableLocus("locus4", "chr1", 60_000, "there is no contig chr2")
    runs = genotype_runs(
        tmp_path,
        genotyped("a", 1, 1, 1, loci=LOCI.calls[:3], unusable=(lacking, broken)),
        genotyped("b", 1, 1, 1, 1, unusable=(broken,)),
    )
    assert arcsv("merge", *runs, "-o", tmp_path / "all.vcf") == 0
    records = records_of(tmp_path / "all.vcf")
    assert [s["GT"] for s in records["broken"].samples.values()] == [(None, None)] * 2
    assert [s["GT"] for s in records["locus4"].samples.values()] == [(None, None), (0, 1)]
    assert "no_contig" in records["locus4"].samples["a"]["NOCALL"]


ELSEWHERE = (deletion(30_000, 31_000, id="locus1"), *LOCI.calls[1:])


@pytest.mark.parametrize(
    ("second", "command", "message"),
    [
        (genotyped("a", 1, 1, 1, 1), "genotype", "sample a is in both"),
        (genotyped("b", 1, 1, loci=LOCI.calls[:2]), "genotype", "2 are in only one of them"),
        (genotyped("b", 1, 1, 1, 1, loci=ELSEWHERE), "genotype", "locus1 is not the same variant"),
        (genotyped("b", 1, 1, 1, 1), "call", "is a genotype run, but"),
    ],
)
def test_runs_that_make_no_square_are_refused(tmp_path, capsys, second, command, message):
    (first,) = genotype_runs(tmp_path, genotyped("a", 0, 1, 2, 0))
    other = write_run(tmp_path, second, command)
    assert arcsv("merge", first, other, "-o", tmp_path / "all.vcf") == 1
    errors = capsys.readouterr().err
    assert all(text in errors for text in (message, str(first), str(other)))
    assert not (tmp_path / "all.vcf").exists()


def test_a_damaged_summary_is_an_error(trio, tmp_path, capsys):
    (trio[1] / "summary.json").write_text('{"comm')
    assert arcsv("merge", *trio, "-o", tmp_path / "loci.tab") == 1
    assert "summary.json does not say which command" in capsys.readouterr().err
