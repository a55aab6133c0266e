import subprocess
from pathlib import Path

import pysam
import pytest
from simulation import random_bases, rearrange, sequence, write_fasta

import arcsv
from arcsv.cli.main import main
from arcsv.errors import ArcsvError
from arcsv.genome.ploidy import Ploidy, sex_rules

DATA = Path(__file__).parents[2] / "data"
EXAMPLE = ["-i", str(DATA / "example.bam"), "-r", str(DATA / "example.fa")]
PLAIN = random_bases(16_000, seed=31)
GENOME = {"chr1": PLAIN, "empty": random_bases(5000, seed=32)}


@pytest.fixture(scope="module")
def family(tmp_path_factory):
    """The child has a long deletion from its mother, and one within it from its father."""
    folder = tmp_path_factory.mktemp("family")
    long, short = (
        {"chr1": rearrange(PLAIN, bounds, "AC")} for bounds in ([6000, 7000], [6200, 6800])
    )
    members = {"mother": [long, long], "father": [short, {"chr1": PLAIN}], "child": [long, short]}
    return {
        name: sequence(folder, GENOME, haplotypes, sample=name)
        for name, haplotypes in members.items()
    }


def genotyped(folder, inputs, loci, name="loci.bed"):
    (folder / name).write_text(loci)
    assert main(["genotype", *inputs, "--loci", str(folder / name), "-o", str(folder / "out")]) == 0
    return {
        record.id: record for record in pysam.VariantFile(str(folder / "out" / "arcsv_out.vcf"))
    }


def copies(records, sample):
    alleles = {name: record.samples[sample]["GT"] for name, record in records.items()}
    return {name: None if None in gt else sum(gt) for name, gt in alleles.items()}


def test_overlapping_alleles_compete_in_every_sample_of_one_run(tmp_path, family):
    inputs = [word for made in family.values() for word in made.inputs]
    loci = "chr1 6000 7000 DEL long\nchr1 6200 6800 DEL short\nchr1 11000 12000 INV absent\n"
    records = genotyped(tmp_path, inputs, loci)
    assert copies(records, "mother") == {"long": 2, "short": 0, "absent": 0}
    assert copies(records, "father") == {"long": 0, "short": 1, "absent": 0}
    assert copies(records, "child") == {"long": 1, "short": 1, "absent": 0}
    father = records["short"].samples["father"]
    assert father["GQ"] > 30
    assert father["PL"][1] == 0 < min(father["PL"][::2])
    assert min(father["AD"]) > 10


def test_an_allele_that_is_listed_twice_does_not_compete_with_itself(tmp_path, family):
    loci = "chr1\t6000\t7000\tDEL\tonce\nchr1\t6002\t7001\tDEL\tagain\n"
    assert copies(genotyped(tmp_path, family["mother"].inputs, loci), "mother") == {
        "once": 2,
        "again": 2,
    }


def test_a_locus_without_reads_or_a_definition_gets_no_genotype_and_a_reason(tmp_path, family):
    loci = "chr1\t6000\t7000\tDEL\tgood\nempty\t2000\t2500\tDEL\tunread\nchr1\t900\t200\tDEL\todd\n"
    records = genotyped(tmp_path, family["mother"].inputs, loci)
    assert copies(records, "mother") == {"good": 2, "unread": None, "odd": None}
    reasons = {call.id: call.genotype.reason for call in arcsv.read_table(tmp_path / "out")}
    assert reasons["unread"] == "no well-placed reads"


def test_imprecise_ends_are_refined_within_their_intervals(tmp_path, family):
    loci = "chrom\tid\tbp\tbp_uncertainty\treference\trearrangement\n"
    loci += "chr1\trough\t5000,5940,7050,8000\t0,200,200,0\tABC\tAC\n"
    genotyped(tmp_path, family["mother"].inputs, loci, "loci.tab")
    (call,) = arcsv.read_table(tmp_path / "out")
    assert (call.size, call.genotype.copies, call.variant.junctions[0].precise) == (1000, 2, True)


def test_the_examples_truth_is_both_called_and_genotyped(tmp_path):
    truth = arcsv.read_table(DATA / "example_truth.tab")
    expected = [(call.structure, call.genotype.copies) for call in truth]
    genotyped(tmp_path, EXAMPLE, (DATA / "example_truth.tab").read_text(), "loci.tab")
    for calls in arcsv.read_table(tmp_path / "out"), arcsv.call(*EXAMPLE[1::2]):
        assert [(call.structure, call.genotype.copies) for call in calls] == expected


@pytest.mark.needs("bcftools")
def test_bcftools_takes_the_examples_vcf_without_a_warning(tmp_path):
    arcsv.call(*EXAMPLE[1::2], output=tmp_path)
    for command in ["view"], ["norm", "-c", "e", "-f", EXAMPLE[3]]:
        run = subprocess.run(
            ["bcftools", *command, tmp_path / "arcsv_out.vcf"],
            capture_output=True,
            text=True,
            check=True,
        )
        assert [line for line in run.stderr.splitlines() if not line.startswith("Lines")] == []


@pytest.mark.parametrize(
    ("x", "y", "length"), [("X", "Y", 155_270_560), ("chrX", "chrY", 156_040_895)]
)
def test_sex_sets_the_ploidy_outside_the_pseudoautosomal_regions(x, y, length):
    places = [(x, 1_000_000), (x, 50_000_000), (x, length - 100_000), (y, 5_000_000), ("1", 5)]
    for sex, expected in ("male", [2, 1, 2, 1, 2]), ("female", [2, 2, 2, 0, 2]):
        ploidy = Ploidy(tuple(sex_rules(sex, {"1": 100, x: length, y: 57_000_000})))
        assert [ploidy.at(*place) for place in places] == expected


def test_sex_is_refused_for_an_unknown_build():
    with pytest.raises(ArcsvError, match="--ploidy"):
        sex_rules("male", {"X": 1000})


@pytest.mark.parametrize(
    ("options", "problems"),
    [
        (["-i", "lost.bam"], ["lost.bam"]),
        (["--sample", "nobody"], ["sample nobody"]),
        (["--sex", "nobody=male", "--ploidy", "chr1=x"], ["sample nobody", "chr1=x"]),
        (["-i", "lost.bam", "--ploidy", "chr1=x"], ["lost.bam", "chr1=x"]),
    ],
)
def test_all_problems_are_reported_at_once(tmp_path, capsys, family, options, problems):
    inputs = [word for made in family.values() for word in made.inputs]
    assert main(["genotype", *inputs, *options, "--loci", "lost.tab", "-o", str(tmp_path)]) == 1
    message = capsys.readouterr().err
    assert f"{len(problems) + 1} problems" in message
    assert all(problem in message for problem in [*problems, "lost.tab"])


def test_the_run_that_gives_the_loci_is_not_replaced(tmp_path, capsys):
    assert main(["call", *EXAMPLE, "-o", str(tmp_path)]) == 0
    for loci in (tmp_path, tmp_path / "arcsv_out.vcf"):
        options = ["--loci", str(loci), "-o", str(tmp_path), "--overwrite"]
        assert main(["genotype", *EXAMPLE, *options]) == 1
        assert "would replace the loci" in capsys.readouterr().err


def test_a_warning_that_every_sample_gives_is_shown_once(tmp_path, capsys, family):
    write_fasta(tmp_path / "part.fa", {"chr1": PLAIN})
    inputs = [word for made in family.values() for word in ("-i", str(made.bam))]
    genotyped(tmp_path, [*inputs, "-r", str(tmp_path / "part.fa")], "chr1 6000 7000 DEL\n")
    assert capsys.readouterr().err.count("such as empty") == 1
