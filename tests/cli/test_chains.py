"""One command's output as another's input."""

import csv
import shutil
from pathlib import Path

import pytest

from arcsv.cli.main import main
from arcsv.formats.loci.reading import read_loci

STORED = Path(__file__).parents[1] / "stored" / "format_1"
EXAMPLE = Path(__file__).parents[2] / "data" / "example"


@pytest.fixture(autouse=True)
def among_finished_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "runs"))


def run(line):
    return main(line.split())


def column(path, name):
    with Path(path).open() as file:
        return [row[name] for row in csv.DictReader(file, delimiter="\t")]


def genotypes(path):
    return {
        sample.sample: {call.id: call.genotype.copies for call in sample.calls}
        for sample in read_loci(Path(path), None, {})
    }


def test_the_table_of_a_joint_run_keeps_its_samples_apart(capsys):
    assert run("merge genotype/arcsv_out.tab -o joined.vcf") == 0
    assert genotypes("joined.vcf") == genotypes("genotype/arcsv_out.vcf")
    capsys.readouterr()
    assert run("compare genotype/arcsv_out.tab -o compared.tab") == 0
    printed = capsys.readouterr()
    assert printed.out.splitlines()[1:] == ["mother\t6\t0", "son\t6\t1"]
    assert "--genotyped" not in printed.err


def test_rescoring_a_joint_run_keeps_each_row_and_its_sample():
    assert run("rescore genotype --model model.json -o rescored.tab") == 0
    for name in ("sample", "id", "gt"):
        assert column("rescored.tab", name) == column("genotype/arcsv_out.tab", name)
    assert column("rescored.tab", "probability").count("NA") == 2  # each sample's unusable locus


def test_the_table_of_filter_merge_reads_as_its_vcf_does():
    other = shutil.copytree("call", Path("other")) / "arcsv_out.tab"
    other.write_text(other.read_text().replace("\tson\t", "\tuncle\t"))
    assert run("filter-merge call other") == 0
    assert genotypes("arcsv_out_filtered.tab") == genotypes("arcsv_out_filtered.vcf")
    assert list(genotypes("arcsv_out_filtered.tab")) == ["son", "uncle"]


@pytest.mark.parametrize("given", ["call", "call/arcsv_out.tab"])
@pytest.mark.parametrize("command", ["export --format bed", "merge", "rescore --model model.json"])
def test_no_file_of_an_input_run_is_written_over(capsys, command, given):
    assert run(f"{command} {given} -o call/summary.json") == 1
    assert "one of the inputs" in capsys.readouterr().err


def test_exported_bedpe_is_not_misread_as_bed(capsys):
    assert run("export call --all --format bedpe -o calls.txt") == 0
    inputs = ["-i", f"{EXAMPLE}.bam", "-r", f"{EXAMPLE}.fa"]
    assert main(["genotype", *inputs, "--loci", "calls.txt"]) == 1
    assert "is BEDPE" in capsys.readouterr().err


def test_train_sends_a_run_to_validate_first(capsys):
    assert run("train call -o new.json") == 1
    assert "arcsv validate" in capsys.readouterr().err
