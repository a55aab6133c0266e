"""A run's folder is believed only if its files are there and belong together."""

import shutil
from pathlib import Path

import pytest
from sharded import clean_run, contents

from arcsv.cli.main import main

READERS = [
    "merge run -o loci.tab",
    "export run --format bed -o calls.bed",
    "report run",
    "explain --from-run run --region chr1:2000-4000",
]


@pytest.fixture(autouse=True)
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return shutil.copytree(clean_run("call")[1], Path("run"))


def call_again(*options):
    return main([*clean_run("call")[0], "-o", "run", *options])


def edit(path, change):
    path.write_text(change(path.read_text()))


@pytest.mark.parametrize("name", ["arcsv_out.tab", "arcsv_out.vcf"])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.replace("\tdonor", "\tother"), "holds the sample other"),
        (lambda text: text[:-30], "is cut short"),
    ],
)
def test_a_file_that_is_cut_or_of_another_sample_is_refused(run, capsys, name, change, message):
    edit(run / name, change)
    for line in READERS:
        assert main(line.split()) == 1
    assert call_again("--resume") == 1
    assert capsys.readouterr().err.count(f"run/{name} {message}") == len(READERS) + 1


def test_a_table_that_has_lost_rows_is_read_with_a_warning(run, capsys):
    edit(run / "arcsv_out.tab", lambda text: "".join(text.splitlines(keepends=True)[:-2]))
    assert main(READERS[0].split()) == 0
    assert "differ in 2 of their loci" in capsys.readouterr().err
    assert call_again("--resume") == 1


def test_a_run_that_was_killed_while_its_files_were_renamed_is_not_read(run, capsys):
    (run / "summary.json").unlink()
    (run / ".arcsv-shards").mkdir()
    assert main(READERS[0].split()) == 1
    assert "is unfinished" in capsys.readouterr().err


def test_a_run_that_has_lost_a_file_is_not_finished(run, capsys):
    (run / "arcsv_out.vcf").unlink()
    assert call_again("--resume") == 1
    assert "has lost arcsv_out.vcf" in capsys.readouterr().err


def test_a_kill_during_the_last_clean_up_leaves_a_finished_run(run):
    (run / ".arcsv-shards").mkdir()
    (run / ".arcsv-shards" / "1-0-4.shard").write_bytes(b"left over")
    assert call_again("--resume") == 0
    assert contents(run) == contents(clean_run("call")[1])


def test_the_report_goes_with_the_calls_that_it_shows(run):
    assert main(["report", "run"]) == 0
    assert call_again("--overwrite", "--region", "chr1") == 0
    assert not (run / "report.html").exists()
    (run / "report.html").write_text("mine")
    assert call_again("--overwrite", "--region", "chr1") == 0
    assert (run / "report.html").read_text() == "mine"


def test_an_explanation_keeps_no_picture_of_the_one_before():
    explain = [*READERS[-1].split(), "-o", "out", "--overwrite"]
    assert main([*explain, "--figure", "pdf"]) == main(explain) == 0
    assert [path.name for path in Path("out").glob("figure.*")] == ["figure.svg"]
