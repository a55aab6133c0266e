import os
import pickle
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from sharded import (
    STRUCTURES,
    after_each_shard,
    clean_run,
    contents,
    interrupt,
    paused_run,
    spread_donor,
)

from arcsv.cli.main import main
from arcsv.execution import shard_store
from arcsv.execution.job import Inputs
from arcsv.execution.packing import pack, unpack_values
from arcsv.execution.shard_store import ShardStore
from arcsv.genome.call import Filter, Support
from arcsv.genome.region import Region
from arcsv.pipeline import fingerprint

SHARDS = ".arcsv-shards"


def stopped(folder, command="call", shards=3, extra=()):
    arguments = [*clean_run(command)[0], "-o", str(folder), *extra]
    interrupt([*arguments, "--shard-size", "1"], shards)
    return arguments


def resumed(arguments, *extra):
    """The places of the items that had to be computed, shard by shard."""
    with after_each_shard(lambda kept: None) as kept:
        assert main([*arguments, "--resume", *extra]) == 0
    return kept


def test_only_the_rest_is_computed_whatever_the_shard_size(tmp_path, capsys):
    arguments = stopped(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == [SHARDS]
    assert resumed(arguments, "--shard-size", "5")[:2] == [range(3, 8), range(8, 10)]
    assert contents(tmp_path) == contents(clean_run("call")[1])
    assert "warning" not in capsys.readouterr().err


@pytest.mark.parametrize(("command", "shards"), [("call", len(STRUCTURES) + 1), ("genotype", 1)])
def test_solved_loci_are_taken_up_with_other_workers(tmp_path, capsys, command, shards):
    arguments = stopped(tmp_path, command, shards)
    assert sorted(place for places in resumed(arguments, "-j", "2") for place in places) == [8, 9]
    assert contents(tmp_path) == contents(clean_run(command)[1])
    assert "warning" not in capsys.readouterr().err


def test_a_run_with_regions_resumes(tmp_path):
    regions = ["--region", "chr2", "--region", "chr4:2000-4000", "--region", "chr7"]
    assert main([*clean_run("call")[0], *regions, "-o", str(tmp_path / "clean")]) == 0
    assert resumed(stopped(tmp_path / "out", shards=2, extra=regions))[0] == range(2, 3)
    assert contents(tmp_path / "out") == contents(tmp_path / "clean")


def test_damaged_and_misplaced_shards_are_computed_again(tmp_path, capsys):
    arguments = stopped(tmp_path, shards=5)
    empty, flipped, sound, misplaced, _ = sorted((tmp_path / SHARDS).glob("*.shard"))
    empty.write_bytes(b"")
    flipped.write_bytes(flipped.read_bytes().replace(b"chr2", b"chr3"))
    shutil.copy(sound, misplaced)
    assert resumed(arguments)[:3] == [range(0, 2), range(3, 4), range(5, 9)]
    assert "3 damaged or outdated shards" in capsys.readouterr().err
    assert contents(tmp_path) == contents(clean_run("call")[1])


def test_shards_of_an_earlier_format_are_computed_again(tmp_path, capsys, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(shard_store, "SHARD_FORMAT", shard_store.SHARD_FORMAT - 1)
        arguments = stopped(tmp_path)
    assert resumed(arguments)[0].start == 0
    assert "3 damaged or outdated shards" in capsys.readouterr().err
    assert contents(tmp_path) == contents(clean_run("call")[1])


@pytest.mark.parametrize(
    ("extra", "what"),
    [
        (["--min-size", "50"], "settings"),
        (["--ploidy", "chr1=1"], "settings"),
        (["-C", "4"], "settings"),
        (["--region", "chr1"], "regions"),
    ],
)
def test_other_options_are_refused_and_nothing_is_lost(tmp_path, capsys, extra, what):
    arguments = stopped(tmp_path)
    assert main([*arguments, "--resume", *extra]) == 1
    assert f"the {what} changed" in capsys.readouterr().err
    assert resumed(arguments)[0].start == 3


def test_another_version_is_refused(tmp_path, capsys, monkeypatch):
    arguments = stopped(tmp_path)
    monkeypatch.setattr(fingerprint, "__version__", "99.0")
    assert main([*arguments, "--resume"]) == 1
    assert "the version of arcsv changed" in capsys.readouterr().err


def test_other_loci_or_another_command_are_refused(tmp_path, capsys):
    arguments = stopped(tmp_path / "out", "genotype", shards=1)
    rows = (clean_run("call")[1] / "arcsv_out.tab").read_text().splitlines(keepends=True)
    (fewer := tmp_path / "fewer.tab").write_text("".join(rows[:-1]))
    assert main([*arguments, "--resume", "--loci", str(fewer)]) == 1
    assert main([*clean_run("call")[0], "--resume", "-o", str(tmp_path / "out")]) == 1
    assert capsys.readouterr().err.count("the loci changed") == 2


def test_inputs_may_move_but_not_change(tmp_path, capsys):
    arguments = stopped(tmp_path / "out")
    for path in spread_donor().bam.parent.glob("*.*"):
        shutil.copy2(path, tmp_path)
    fasta, bam = tmp_path / "reference.fa", tmp_path / "donor.bam"
    moved = ["call", "-i", str(bam), "-r", str(fasta), *arguments[-2:]]
    text = fasta.read_text()
    fasta.write_text(text.replace("ACGT", "ACGA", 1))
    assert main([*moved, "--resume"]) == 1
    assert "the reference changed" in capsys.readouterr().err
    fasta.write_text(text)
    assert resumed(moved)[0].start == 3


def test_a_large_input_must_keep_its_time(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(fingerprint, "PIECE", 16)
    fasta = Path(shutil.copy(spread_donor().reference, tmp_path))
    arguments = stopped(tmp_path / "out", extra=["-r", str(fasta)])
    os.utime(fasta, (0, 0))
    assert main([*arguments, "--resume"]) == 1
    assert "the modification times changed" in capsys.readouterr().err


def test_an_unfinished_run_is_not_dropped_unasked(tmp_path, capsys):
    arguments = stopped(tmp_path)
    assert main(arguments) == 1
    assert "unfinished run. Add --resume" in capsys.readouterr().err
    (tmp_path / SHARDS / "run.json").write_text("{")
    assert main([*arguments, "--resume"]) == 1
    assert "run.json is missing or damaged" in capsys.readouterr().err
    assert main([*arguments, "--overwrite"]) == 0
    assert contents(tmp_path) == contents(clean_run("call")[1])


def test_resume_starts_a_new_run_and_leaves_a_finished_one(tmp_path, capsys):
    arguments = [*clean_run("call")[0], "-o", str(tmp_path)]
    assert resumed(arguments)[0].start == 0
    assert resumed(arguments) == []
    assert "has finished already" in capsys.readouterr().err
    assert main([*arguments, "--resume", "--min-size", "50"]) == 1
    assert contents(tmp_path) == contents(clean_run("call")[1])


def test_earlier_results_stay_whole_until_they_are_replaced(tmp_path):
    assert main([*clean_run("call")[0], "-o", str(tmp_path), "--region", "chr1"]) == 0
    earlier = contents(tmp_path)
    arguments = stopped(tmp_path, extra=["--overwrite"])
    assert {name: (tmp_path / name).read_bytes() for name in earlier} == earlier
    (tmp_path / ".partial-123-arcsv_out.vcf").write_text("left by a killed run")
    assert resumed(arguments)[0].start == 3
    assert contents(tmp_path) == contents(clean_run("call")[1])


def test_a_second_run_in_the_same_folder_is_refused(tmp_path, capsys):
    arguments = [*clean_run("call")[0], "-o", str(tmp_path)]
    with paused_run(arguments):
        assert main([*arguments, "--overwrite"]) == 1
    assert "another run is writing to" in capsys.readouterr().err


def test_links_among_the_shards_are_not_written_through(tmp_path):
    arguments = stopped(tmp_path / "out")
    (notes := tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "out" / SHARDS / "1-3-7.shard").symlink_to(notes)
    assert resumed(arguments)[0] == range(3, 7)
    assert notes.read_text() == "mine"


def test_values_survive_packing():
    values = [Region("1", np.int64(2), 3), Support(1, 2), Filter.MODEL, Counter(a=1), {np.True_}]
    unpacked = unpack_values(pack(values))
    assert unpacked == values
    assert list(map(type, unpacked)) == list(map(type, values))


def test_a_sealed_shard_can_hold_nothing_but_values(tmp_path):
    class MakesFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    foreign = [MakesFolder(), Inputs((), None), Path("x"), pack]
    packed = [pickle.dumps([value]) for value in foreign]
    # A function of ours, a name that a module of ours imports, and an attribute of a value type.
    names = [b"merge_regions", b"Mapping", b"Region.__init__"]
    packed += [b"\x80\x04]carcsv.genome.region\n" + name + b"\na." for name in names]
    store = ShardStore(tmp_path, "run")
    store.begin_round(99)
    for place, content in enumerate([*packed, pack([Region("1", 2, 3)])]):
        store.keep(range(place, place + 1), content)
    assert ShardStore(tmp_path, "run").begin_round(99) == {len(packed): Region("1", 2, 3)}
    assert not (tmp_path / "made").exists()
