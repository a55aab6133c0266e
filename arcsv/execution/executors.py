"""What it means to run a shard, wherever that happens."""

import logging
import time
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeVar

from arcsv.errors import ArcsvError
from arcsv.execution.job import Job, Workspace
from arcsv.execution.packing import pack
from arcsv.reads import excerpts

Item = TypeVar("Item")
Result = TypeVar("Result")
Stage = Callable[[Workspace, Item], Result]


@dataclass(frozen=True)
class Shard:
    number: int  # no other in the same executor has it
    stage: Stage[Any, Any]
    items: Sequence[Any]
    scratch: Path | None = None  # a folder that lasts as long as the run

    def run(self, workspace: Workspace) -> bytes:
        with excerpts.kept_in(self.scratch):
            return pack([self.stage(workspace, item) for item in self.items])


class Outcome(NamedTuple):
    number: int
    packed: bytes
    worker_cpu: float = 0.0


class Executor(Protocol):
    def has_room(self) -> bool: ...

    def submit(self, workspace: Workspace, shard: Shard) -> None: ...

    def collect(self) -> Outcome:
        """Wait for any of the shards. Raises what its stage raised."""


class SerialExecutor:
    """Packs its results as workers do, so that later stages cannot tell where a shard was run."""

    def __init__(self) -> None:
        self._waiting: list[tuple[Workspace, Shard]] = []

    def has_room(self) -> bool:
        return not self._waiting

    def submit(self, workspace: Workspace, shard: Shard) -> None:
        self._waiting.append((workspace, shard))

    def collect(self) -> Outcome:
        workspace, shard = self._waiting.pop()
        return Outcome(shard.number, shard.run(workspace))


def reopen(job: Job) -> Workspace:
    """In a worker. The main process has opened the same files, and given any warnings."""
    log = logging.getLogger("arcsv")
    log.setLevel(logging.ERROR)
    try:
        return Workspace(job)
    finally:
        log.setLevel(logging.NOTSET)


def answer(shard: Shard, workspace: Callable[[], Workspace]) -> Outcome | Exception:
    """A worker's reply. An error travels as a value, to be raised in the main process."""
    start = time.thread_time()
    try:
        return Outcome(shard.number, shard.run(workspace()), time.thread_time() - start)
    except (ArcsvError, OSError) as error:
        return error
    except MemoryError:
        return MemoryError()
    except Exception:  # a bug, whose traceback would be lost on the way
        return RuntimeError(f"a worker failed:\n{traceback.format_exc()}")
