"""Runs a stage over many items, here or on a pool of processes, and yields results in order."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial
from typing import Protocol, TypeVar

from arcsv.errors import ArcsvError
from arcsv.pipeline.job import Job, Workspace

Item = TypeVar("Item")
Result = TypeVar("Result")
Stage = Callable[[Workspace, Item], Result]

_workspace: Workspace | None = None  # of this worker process


class Executor(Protocol):
    def map(
        self, stage: Stage[Item, Result], shards: Sequence[Sequence[Item]]
    ) -> Iterator[list[Result]]: ...


class SerialExecutor:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace

    def map(
        self, stage: Stage[Item, Result], shards: Sequence[Sequence[Item]]
    ) -> Iterator[list[Result]]:
        for shard in shards:
            yield [stage(self.workspace, item) for item in shard]


class PoolExecutor:
    def __init__(self, pool: ProcessPoolExecutor) -> None:
        self.pool = pool

    def map(
        self, stage: Stage[Item, Result], shards: Sequence[Sequence[Item]]
    ) -> Iterator[list[Result]]:
        try:
            yield from self.pool.map(partial(_run_shard, stage), shards)
        except BrokenProcessPool as error:
            raise ArcsvError(
                "a worker was killed, perhaps for lack of memory. Use fewer with -j."
            ) from error


@contextmanager
def open_executor(workspace: Workspace, jobs: int) -> Iterator[Executor]:
    if jobs == 1:
        yield SerialExecutor(workspace)
        return
    pool = ProcessPoolExecutor(
        jobs, multiprocessing.get_context("fork"), _start_worker, (workspace.job,)
    )
    try:
        yield PoolExecutor(pool)
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(job: Job) -> None:
    global _workspace
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _workspace = Workspace(job)


def _run_shard(stage: Stage[Item, Result], shard: Sequence[Item]) -> list[Result]:
    assert _workspace is not None
    return [stage(_workspace, item) for item in shard]
