import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from sharded import clean_run, contents, spread_donor

import arcsv
from arcsv.cli.main import COMMANDS, HIDDEN_COMMANDS, main
from arcsv.cli.options import split_paths


def test_help_lists_the_commands_and_version_is_ours(capsys):
    assert main(["--help"]) == 0
    assert set(COMMANDS) <= set(capsys.readouterr().out.split())
    assert main(["--version"]) == 0
    assert arcsv.__version__ in capsys.readouterr().out


@pytest.mark.parametrize("command", [[], ["call"], ["genotype"]])
def test_help_imports_nothing_heavy_and_holds_blas_to_one_thread(command):
    script = (
        "import os, sys; from arcsv.cli.main import main\n"
        "os.environ['OPENBLAS_NUM_THREADS'] = '64'\n"
        "assert main() == 0 and os.environ['OPENBLAS_NUM_THREADS'] == '1'\n"
        "assert not {'numpy', 'pysam', 'rich', 'distributed'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, *command, "--help"], check=True)


@pytest.mark.parametrize("extra", [["-j", "0"], ["--shard-size", "0"], ["--scheduler", ""], ["-x"]])
def test_a_wrong_command_line_gives_status_2(tmp_path, extra):
    assert main([*clean_run("call")[0], "-o", str(tmp_path), *extra]) == 2


def test_signal_handlers_are_put_back():
    before = signal.getsignal(signal.SIGTERM)
    main(["--version"])
    assert signal.getsignal(signal.SIGTERM) is before


@pytest.mark.parametrize("command", ["call", "genotype"])
def test_only_our_files_are_replaced_and_only_when_asked(tmp_path, capsys, command):
    arguments, clean = clean_run(command)
    arguments = [*arguments, "-o", str(tmp_path)]
    table, notes = tmp_path / "arcsv_out.tab", tmp_path / "notes.txt"
    table.write_text("earlier")
    notes.write_text("mine")
    for extra in ([], ["--resume"]):
        assert main([*arguments, *extra]) == 1
        assert "already holds arcsv_out.tab. Add --overwrite" in capsys.readouterr().err
    assert table.read_text() == "earlier"
    assert main([*arguments, "--overwrite"]) == 0
    assert notes.read_text() == "mine"
    notes.unlink()
    assert contents(tmp_path) == contents(clean)


def test_a_file_in_place_of_the_folder(tmp_path, capsys):
    (file := tmp_path / "out").write_text("mine")
    assert main([*clean_run("call")[0], "-o", str(file), "--overwrite"]) == 1
    assert "is a file" in capsys.readouterr().err and file.read_text() == "mine"


def test_workers_use_a_reference_that_has_no_index(tmp_path):
    arguments, clean = clean_run("call")
    fasta = shutil.copy(spread_donor().reference, tmp_path)
    assert main([*arguments, "-r", fasta, "-j", "2", "-o", str(tmp_path / "out")]) == 0
    assert contents(tmp_path / "out")["arcsv_out.tab"] == contents(clean)["arcsv_out.tab"]
    assert f"##reference={Path(fasta).as_uri()}\n" in (tmp_path / "out/arcsv_out.vcf").read_text()


def test_verbosity_changes_the_messages_and_no_file(tmp_path, capsys):
    arguments, clean = clean_run("call")
    said = []
    for level in "201":
        assert main([*arguments, "-v", level, "-o", str(tmp_path / level)]) == 0
        assert contents(tmp_path / level) == contents(clean)
        said.append(capsys.readouterr().err)
    timed, quiet, usual = said
    line = r"arcsv: (.+): [\d.]+ s wall, [\d.]+ s CPU, [\d.]+ s CPU in workers"
    assert re.findall(line, timed) == [
        *("Starting", "Learning libraries", "Scanning reads"),
        *("Merging evidence", "Solving loci", "Writing"),
    ]
    assert quiet == ""
    assert "variants pass" in usual and "CPU" not in usual


@pytest.mark.parametrize("command", [*COMMANDS, *HIDDEN_COMMANDS])
def test_every_command_takes_v(capsys, command):
    assert main([command, "-v", "--help"]) == 0
    assert "-v [LEVEL]" in capsys.readouterr().out


@pytest.mark.parametrize(("flag", "lines"), [(["-v", "0"], 0), ([], 1), (["-v"], 3)])
def test_a_bare_v_says_more_and_swallows_no_file(tmp_path, capsys, flag, lines):
    (bed := tmp_path / "a.bed").write_text("chr1 100 900 DEL\n")
    assert main(["merge", *flag, str(bed), "-o", str(tmp_path / "loci.tab")]) == 0
    assert len(capsys.readouterr().err.splitlines()) == lines


def test_a_list_of_files_may_be_longer_than_a_name():
    names = [f"sample{number}.bam" for number in range(300)]
    assert split_paths(",".join(names)) == list(map(Path, names))
