"""What workflows need: files named after their sample, MultiQC, and the example workflow."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from clinic import GENES, TRIO, arcsv, calls_of

REFERENCE = ("-r", TRIO / "reference.fa")
ENDINGS = "arcsv_mqc.json copy_number.bedgraph skipped.bed summary.json tab vcf vcf.gz vcf.gz.tbi"


def call(name, folder, *options):
    return arcsv("call", "-i", TRIO / f"{name}.bam", *REFERENCE, "-o", folder, *options)


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    for name in "mother", "father":
        assert call(name, folder / name, "--prefix", f"{name}.1") == 0
    return folder


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_prefix_names_every_file_and_every_command_finds_them(runs, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = runs / "mother"
    assert names_in(run) == [f"mother.1.{ending}" for ending in ENDINGS.split()]
    for command in (
        ("annotate", run, *GENES, "-o", "annotated"),
        ("filter", "annotated", "--consequence", "exonic", "-o", "short", "--prefix", "m"),
        ("report", "short"),
        ("merge", run, runs / "father" / "father.1.tab", "-o", "loci.tab"),
        ("explain", "--from-run", run, "--region", "chr1:21,000-25,000"),
    ):
        assert arcsv(*command) == 0
    assert names_in(tmp_path / "annotated") == names_in(run)
    assert {"m.report.html", "m.vcf.gz"} < {*names_in(tmp_path / "short")}
    assert [len(calls_of(Path(name))) for name in ("annotated", "short", "loci.tab")] == [4, 2, 6]
    assert call("mother", run, "--prefix", "mother.1", "--resume") == 0


def test_a_run_under_a_prefix_is_guarded_like_any_other(runs, capsys):
    run = runs / "mother"
    for status, message in (
        (lambda: call("father", run, "--prefix", "mother.1"), "already holds mother.1."),
        (lambda: call("father", run, "--prefix", "other", "--overwrite"), "holds another run"),
        (lambda: call("father", run, "--overwrite"), "holds another run"),
        (lambda: call("father", run, "--prefix", "../x"), "without a folder"),
        (lambda: arcsv("merge", runs / "father", "-o", run / "mother.1.tab"), "finished run"),
    ):
        assert status() > 0
        assert message in capsys.readouterr().err


def test_the_files_of_several_runs_may_be_gathered_in_one_folder(runs, tmp_path, capsys):
    for path in runs.glob("*/*"):
        shutil.copy(path, tmp_path)
    assert arcsv("merge", *tmp_path.glob("*.vcf.gz"), "-o", tmp_path / "loci.tab") == 0
    assert len(calls_of(tmp_path / "loci.tab")) == 6
    assert arcsv("report", tmp_path) == 1
    assert "holds the runs father.1 and mother.1" in capsys.readouterr().err


@pytest.mark.needs("multiqc")
def test_multiqc_shows_a_row_for_each_sample(runs, tmp_path):
    options = "--strict", "--no-version-check", "--no-ai", "--data-format", "json"
    subprocess.run(["multiqc", *options, "-o", tmp_path, runs], check=True, capture_output=True)
    shown = json.loads((tmp_path / "multiqc_data" / "multiqc_data.json").read_text())
    (rows,) = shown["report_saved_raw_data"].values()
    assert {name: (row["DEL"], row["INV"], row["DUP"]) for name, row in rows.items()} == {
        "mother": (3, 1, 0),
        "father": (2, 0, 1),
    }
    assert "arcsv call" in (tmp_path / "multiqc_report.html").read_text()


@pytest.mark.needs("snakemake")
def test_the_example_workflow_genotypes_the_trio(tmp_path):
    snakefile = TRIO.parents[1] / "workflow" / "Snakefile"
    config = f"bams={TRIO}", f"reference={TRIO / 'reference.fa'}"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = ["snakemake", "-s", snakefile, "--cores", "1", "--config", *config]
    subprocess.run(command, check=True, cwd=tmp_path, env=os.environ | {"PATH": path})
    child, father, mother = (
        [call.genotype.copies for call in calls_of(tmp_path / "cohort.vcf.gz", n).values()]
        for n in range(3)
    )
    assert child == [1, 1, 1, 2, 1, 1, 0]
    assert (father, mother) == ([0, 1, 0, 1, 1, 0, 0], [0, 0, 1, 1, 0, 1, 1])
