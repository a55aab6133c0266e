"""Cuts a stage's items into shards, has them run and kept, and yields the results in order."""

from collections import deque
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from itertools import count

from arcsv.execution.executors import Executor, Item, Result, SerialExecutor, Shard, Stage
from arcsv.execution.job import Workspace
from arcsv.execution.packing import unpack
from arcsv.execution.pool import Pool, open_pool
from arcsv.execution.shard_store import ShardStore
from arcsv.execution.stopwatch import Stopwatch

Progress = Callable[[str, int, int], None]  # the stage, and the items done and to do

# Shards handed out beyond the first unfinished one. This bounds the results that wait for their
# turn, and still keeps some hundreds of workers busy while one shard is slow.
MAX_AHEAD = 2048

_shard_numbers = count()


@dataclass(frozen=True)
class Resources:
    """How the work is run. None of it changes a result."""

    jobs: int = 1
    shard_size: int = 4  # tiles; a shard of loci takes about as long
    progress: Progress | None = None
    scheduler: str | None = None  # the address of Dask's, whose workers then stand in for `jobs`
    pool: Pool | None = None  # its `jobs` workers, if they have been started
    store: ShardStore | None = None
    stopwatch: Stopwatch = field(default_factory=Stopwatch)


@dataclass
class Runner:
    workspace: Workspace
    executor: Executor
    resources: Resources

    def run(
        self, name: str, stage: Stage[Item, Result], items: Sequence[Item], per_tile: int = 1
    ) -> Iterator[Result]:
        resources, store = self.resources, self.resources.store
        ready: dict[int, Result] = store.begin_round(len(items)) if store else {}
        size, done = resources.shard_size * per_tile, len(ready)
        waiting = deque(_cut(len(items), ready, size, resources.jobs))
        running: dict[int, range] = {}

        def hand_out(first: int) -> None:
            limit = first + MAX_AHEAD * size
            while waiting and waiting[0].start < limit and self.executor.has_room():
                places = waiting.popleft()
                taken = items[places.start : places.stop]
                shard = Shard(next(_shard_numbers), stage, taken, store.folder if store else None)
                running[shard.number] = places
                self.executor.submit(self.workspace, shard)

        for place in range(len(items)):
            while place not in ready:
                hand_out(place)
                outcome = self.executor.collect()
                if outcome.number not in running:
                    continue  # of an earlier stage, whose results were not all wanted
                hand_out(place)  # no worker should wait while we unpack
                places = running.pop(outcome.number)
                if store:
                    store.keep(places, outcome.packed)
                ready.update(zip(places, unpack(outcome.packed), strict=True))
                done += len(places)
                resources.stopwatch.worker_cpu += outcome.worker_cpu
                if resources.progress:
                    resources.progress(name, done, len(items))
            yield ready.pop(place)
        resources.stopwatch.lap(name)


def _cut(items: int, finished: Container[int], size: int, jobs: int) -> list[range]:
    """Runs of at most `size` places that are still to do.

    For several workers the last ones grow ever shorter, so that none waits long for another.
    """
    shards: list[range] = []
    for place in range(items):
        if place in finished:
            continue
        most = size if jobs == 1 else min(size, (items - place) // (2 * jobs))
        if shards and shards[-1].stop == place and len(shards[-1]) < most:
            shards[-1] = range(shards[-1].start, place + 1)
        else:
            shards.append(range(place, place + 1))
    return shards


def open_executor(resources: Resources) -> AbstractContextManager[Executor]:
    if resources.scheduler is not None:
        from arcsv.execution.cluster import open_cluster

        return open_cluster(resources.scheduler)
    if resources.pool:
        return nullcontext(resources.pool)
    if resources.jobs > 1:
        return open_pool(resources.jobs)
    return nullcontext(SerialExecutor())


@contextmanager
def open_runner(workspace: Workspace, resources: Resources) -> Iterator[Runner]:
    with open_executor(resources) as executor:
        yield Runner(workspace, executor, resources)
