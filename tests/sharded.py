"""A donor that makes many shards, ways to stop a run, and stages that workers can import."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from simulation import random_bases, rearrange, sequence

from arcsv.cli.main import main
from arcsv.errors import ArcsvError
from arcsv.execution.job import Inputs
from arcsv.execution.shard_store import ShardStore
from arcsv.pipeline.request import Request, prepare

STRUCTURES = ["ACD", "ABBCD", "AB'CD", "ABCB'D", "ACBD", "AC'D", "AB_CD", "ABCBD", "ABD", "ABC'D"]
OUTPUTS = [
    "arcsv_mqc.json",
    "arcsv_out.tab",
    "arcsv_out.vcf",
    "arcsv_out.vcf.gz",
    "arcsv_out.vcf.gz.tbi",
    "copy_number.bedgraph",
    "skipped.bed",
    "summary.json",
]
PATIENCE = 120  # seconds after which a test calls a wait a hang

_folder = TemporaryDirectory(prefix="arcsv-test-")


@cache
def spread_donor():
    """An event on each of ten contigs. Tests must leave its files as they are."""
    genome = {f"chr{n + 1}": random_bases(6000 + n, n) for n in range(len(STRUCTURES))}
    altered = {
        contig: rearrange(bases, (2500, 3000, 3600), structure, random_bases(90, 99))
        for (contig, bases), structure in zip(genome.items(), STRUCTURES, strict=True)
    }
    return sequence(_folder.name, genome, [genome, altered])


@cache
def clean_run(command):
    """The command's arguments, without -o, and the folder of its plain run."""
    loci = ["--loci", str(clean_run("call")[1])] if command == "genotype" else []
    arguments, folder = (command, *spread_donor().inputs, *loci), Path(_folder.name, command)
    assert main([*arguments, "-o", str(folder), "-v", "0"]) == 0
    return arguments, folder


def contents(folder):
    """The copy numbers are written only by `call`, and only where there is depth to measure."""
    files = {path.name: path.read_bytes() for path in folder.iterdir()}
    assert sorted({*files, "copy_number.bedgraph"}) == OUTPUTS
    return files


def open_workspace():
    donor = spread_donor()
    return prepare(Request(Inputs((donor.bam,), donor.reference))).workspace()


@contextmanager
def after_each_shard(action):
    """Calls `action` with the number of shards that have been kept, and yields their places."""
    keep, kept = ShardStore.keep, []

    def keep_and_act(store, places, packed):
        keep(store, places, packed)
        kept.append(places)
        action(len(kept))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ShardStore, "keep", keep_and_act)
        yield kept


def interrupt(arguments, shards):
    def press_control_c(kept):
        if kept == shards:
            raise KeyboardInterrupt

    with after_each_shard(press_control_c):
        assert main([*map(str, arguments)]) == 130


_PAUSING = """
import signal, sys
from arcsv.cli.main import main
from arcsv.execution.shard_store import ShardStore

def keep_and_pause(*arguments, keep=ShardStore.keep):
    keep(*arguments)
    print("paused", flush=True)
    sys.stdin.read()

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits SIG_IGN
signal.signal(signal.SIGHUP, signal.SIG_DFL)
ShardStore.keep = keep_and_pause
sys.exit(main())
"""


@contextmanager
def paused_run(arguments, **environment):
    """A process group that has kept its first shard, and goes on when its input is closed."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    command = [sys.executable, "-c", _PAUSING, *map(str, arguments)]
    with subprocess.Popen(
        command, text=True, process_group=0, env=os.environ | environment, **pipes
    ) as process:
        try:
            assert process.stdout.readline() == "paused\n"
            yield process
        finally:
            process.kill()


def describe_worker(workspace, item):
    return item, os.getpid(), workspace.sample.name, os.environ.get("OPENBLAS_NUM_THREADS")


def fail(workspace, how):
    if how == "input":
        raise ArcsvError("reads.bam is corrupt. Copy it again.")
    if how == "disk":
        raise OSError(28, "No space left on device", "/scratch/x")
    return {}[how]


def die_once(workspace, item):
    """The first worker to meet the marker takes it, and is killed."""
    if isinstance(item, Path) and item.exists():
        item.unlink()
        os.kill(os.getpid(), signal.SIGKILL)
    return item
