"""Cuts a stage's items into shards, has them run, and reports the progress."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from arcsv.pipeline.executors import Executor, Item, Result, Stage, open_executor
from arcsv.pipeline.job import Workspace

Progress = Callable[[str, int, int], None]  # the stage, and the items done and to do


@dataclass(frozen=True)
class Resources:
    """How the work is run. None of it changes a result."""

    jobs: int = 1
    shard_size: int = 4  # tiles; a shard of loci takes about as long
    progress: Progress | None = None


@dataclass
class Runner:
    executor: Executor
    resources: Resources

    def run(
        self, name: str, stage: Stage[Item, Result], items: Sequence[Item], per_tile: int = 1
    ) -> Iterator[Result]:
        size = self.resources.shard_size * per_tile
        shards = [items[start : start + size] for start in range(0, len(items), size)]
        done = 0
        for results in self.executor.map(stage, shards):
            done += len(results)
            if self.resources.progress:
                self.resources.progress(name, done, len(items))
            yield from results


@contextmanager
def open_runner(workspace: Workspace, resources: Resources) -> Iterator[Runner]:
    with open_executor(workspace, resources.jobs) as executor:
        yield Runner(executor, resources)
