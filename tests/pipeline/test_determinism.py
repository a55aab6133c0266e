import os
import subprocess
import sys

import pytest
from sharded import STRUCTURES, clean_run, contents

import arcsv
from arcsv.cli.main import main


def test_the_donor_gives_calls_to_compare():
    for command in ("call", "genotype"):
        calls = arcsv.read_table(clean_run(command)[1])
        assert len({call.span.contig for call in calls if call.passed}) == len(STRUCTURES)


@pytest.mark.parametrize("command", ["call", "genotype"])
@pytest.mark.parametrize(("jobs", "shard_size"), [(1, 1), (1, 1000), (3, 1)])
def test_workers_and_shards_change_no_byte(tmp_path, command, jobs, shard_size):
    arguments, clean = clean_run(command)
    assert main([*arguments, f"-o{tmp_path}", f"-j{jobs}", f"--shard-size={shard_size}"]) == 0
    assert contents(tmp_path) == contents(clean)


@pytest.mark.parametrize("command", ["call", "genotype"])
@pytest.mark.parametrize("seed", ["0", "4321"])
def test_the_hash_seed_changes_no_byte(tmp_path, command, seed):
    arguments, clean = clean_run(command)
    environment = os.environ | {"PYTHONHASHSEED": seed}
    subprocess.run(
        [sys.executable, "-m", "arcsv", *arguments, "-o", tmp_path], env=environment, check=True
    )
    assert contents(tmp_path) == contents(clean)
