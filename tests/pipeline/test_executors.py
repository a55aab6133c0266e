import os
import resource
import signal
import subprocess
import sys

import psutil
import pytest
from sharded import (
    OUTPUTS,
    PATIENCE,
    clean_run,
    contents,
    describe_worker,
    die_once,
    fail,
    open_workspace,
    paused_run,
)

from arcsv.cli.main import main
from arcsv.errors import ArcsvError
from arcsv.execution import runner as runner_module
from arcsv.execution.executors import Outcome
from arcsv.execution.runner import Resources, Runner, open_runner


@pytest.fixture(scope="module")
def pool():
    with open_runner(open_workspace(), Resources(jobs=2, shard_size=3)) as runner:
        yield runner


def test_two_other_processes_give_results_in_order(pool):
    items, pids, names, threads = zip(*pool.run("", describe_worker, range(20)), strict=True)
    assert items == tuple(range(20))
    assert len(set(pids) - {os.getpid()}) == 2
    assert set(names) == {"donor"} and set(threads) == {"1"}


def test_a_stage_that_is_left_early_does_not_leak_into_the_next(pool):
    next(pool.run("", describe_worker, range(20)))
    assert [item for item, *_ in pool.run("", describe_worker, "abcdefg")] == list("abcdefg")


def test_errors_arrive_as_they_were_raised(pool):
    with pytest.raises(ArcsvError, match=r"^reads.bam is corrupt. Copy it again.$"):
        list(pool.run("", fail, ["input"]))
    with pytest.raises(OSError, match="No space left on device: '/scratch/x'"):
        list(pool.run("", fail, ["disk"]))
    with pytest.raises(RuntimeError, match=r"(?s)in fail.*KeyError: 'bug'"):
        list(pool.run("", fail, ["bug"]))


def test_a_killed_worker_is_an_error(tmp_path):
    (marker := tmp_path / "marker").touch()
    with (
        pytest.raises(ArcsvError, match=r"a worker process died \(Killed.*--resume"),
        open_runner(open_workspace(), Resources(jobs=2, shard_size=1)) as runner,
    ):
        list(runner.run("", die_once, [1, 2, marker, 4]))


def test_a_slow_shard_holds_back_only_so_many_results(monkeypatch):
    class LastFirst(list):
        def has_room(self):
            return True

        def submit(self, workspace, shard):
            self.append(shard)

        def collect(self):
            shard = self.pop()
            return Outcome(shard.number, shard.run(None))

    monkeypatch.setattr(runner_module, "MAX_AHEAD", 5)
    done = []
    resources = Resources(shard_size=2, progress=lambda stage, count, total: done.append(count))
    for item in Runner(None, LastFirst(), resources).run("", lambda _, n: n, range(99)):
        assert item < done[-1] <= item + 10
    assert done[-1] == 99


def test_the_last_shards_are_short_so_that_workers_end_together():
    shards = runner_module._cut(100, {50}, size=8, jobs=2)
    assert [place for shard in shards for place in shard] == [*range(50), *range(51, 100)]
    assert [len(shards[0]), len(shards[-2]), len(shards[-1])] == [8, 1, 1]


@pytest.mark.parametrize(
    ("number", "status", "message"),
    [
        (signal.SIGINT, 130, "arcsv: interrupted"),
        (signal.SIGTERM, 143, "arcsv: stopped by SIGTERM"),
        (signal.SIGKILL, -9, ""),
    ],
)
def test_a_signal_leaves_no_worker_and_a_run_to_resume(tmp_path, number, status, message):
    arguments, clean = clean_run("call")
    arguments = [*arguments, "-o", str(out := tmp_path / "out"), "--shard-size", "1"]
    (scratch := tmp_path / "scratch").mkdir()
    with paused_run([*arguments, "-j", "2"], TMPDIR=str(scratch)) as run:
        assert len(psutil.Process(run.pid).children()) == 2
        send = os.killpg if number == signal.SIGINT else os.kill  # as a terminal does
        send(run.pid, number)
        # The workers hold these pipes too, so this returns only when they have all ended.
        _, errors = run.communicate(timeout=PATIENCE)
    assert (run.returncode, errors.strip()) == (status, message)
    assert not any((out / name).exists() for name in OUTPUTS)
    assert number == signal.SIGKILL or not any(scratch.iterdir())
    assert main([*arguments, "--resume"]) == 0
    assert contents(out) == contents(clean)


def test_a_worker_killed_in_a_run_gives_one_message(tmp_path):
    arguments, clean = clean_run("call")
    arguments = [*arguments, "-o", str(tmp_path), "--shard-size", "1"]
    with paused_run([*arguments, "-j", "2"]) as run:
        psutil.Process(run.pid).children()[0].kill()
        _, errors = run.communicate(timeout=PATIENCE)
    assert run.returncode == 1
    assert errors.startswith("arcsv: error: a worker process died") and errors.count("\n") == 1
    assert main([*arguments, "--resume"]) == 0
    assert contents(tmp_path) == contents(clean)


@pytest.mark.parametrize("fails_on", [".shard", "arcsv_out.vcf"])
def test_a_full_disk_gives_one_message_and_no_result(tmp_path, fails_on):
    arguments, clean = clean_run("call")
    arguments = [*arguments, "-o", str(tmp_path), "--shard-size", "1"]
    limit = 400 if fails_on == ".shard" else (clean / fails_on).stat().st_size - 1
    if fails_on != ".shard":  # keep all shards first, so that only the results are left to write
        (tmp_path / fails_on).mkdir()
        assert main([*arguments, "--overwrite"]) == 1
        (tmp_path / fails_on).rmdir()
    run = subprocess.run(
        [sys.executable, "-B", "-m", "arcsv", *arguments, "--resume"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True,
        text=True,
    )
    assert run.returncode == 1 and run.stderr.count("\n") == 1
    assert f"{fails_on}: File too large" in run.stderr and "partial" not in run.stderr
    assert {path.name for path in tmp_path.iterdir()} <= {".arcsv-shards"}
    assert main([*arguments, "--resume"]) == 0
    assert contents(tmp_path) == contents(clean)
