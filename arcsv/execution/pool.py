"""Worker processes on this machine.

Each is a new interpreter. A fork would inherit open files and the locks of other threads, and
multiprocessing's other methods run the user's script again in every worker. This module imports
little, so that a command can start its workers first.
"""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection, Pipe, wait
from typing import TYPE_CHECKING

from arcsv.errors import ArcsvError
from arcsv.execution.tuning import ONE_THREAD

if TYPE_CHECKING:
    from arcsv.execution.executors import Outcome, Shard
    from arcsv.execution.job import Job, Workspace


@dataclass
class _Worker:
    process: subprocess.Popen[bytes]
    connection: Connection
    job: Job | None = None  # the one that it has been sent
    busy: bool = False

    @contextmanager
    def watched(self) -> Iterator[None]:
        try:
            yield
        except (EOFError, OSError) as error:
            status = self.process.wait()
            cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
            raise ArcsvError(
                f"a worker process died ({cause}), perhaps for lack of memory. "
                "Run again with --resume, and with more memory or a smaller -j."
            ) from error


class Pool:
    def __init__(self, workers: list[_Worker]) -> None:
        self._workers = workers

    def has_room(self) -> bool:
        return not all(worker.busy for worker in self._workers)

    def submit(self, workspace: Workspace, shard: Shard) -> None:
        worker = next(worker for worker in self._workers if not worker.busy)
        with worker.watched():
            if worker.job is not workspace.job:
                worker.connection.send(_with_indexed_reference(workspace))
            worker.connection.send(shard)
        worker.job, worker.busy = workspace.job, True

    def collect(self) -> Outcome:
        ready = wait([worker.connection for worker in self._workers if worker.busy])[0]
        worker = next(worker for worker in self._workers if worker.connection is ready)
        with worker.watched():
            reply: Outcome | Exception = worker.connection.recv()
        worker.busy = False
        if isinstance(reply, Exception):
            raise reply
        return reply

    def meanwhile(self, task: Callable[[], str]) -> Callable[[], str]:
        """Gives a task that needs no reads to an idle worker. What is returned waits for it."""
        if (worker := next((each for each in self._workers if not each.busy), None)) is None:
            return task
        with worker.watched():
            worker.connection.send(task)

        def result() -> str:
            with worker.watched():
                return str(worker.connection.recv())

        return result


@contextmanager
def open_pool(jobs: int) -> Iterator[Pool]:
    """Returns at once, so that the workers start while the library model is learned."""
    with ExitStack() as stack:
        # A killed worker cannot remove its temporary files.
        scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="arcsv-"))
        variables = {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "TMPDIR": scratch}
        yield Pool([_start(os.environ | ONE_THREAD | variables, stack) for _ in range(jobs)])


def _start(environment: dict[str, str], stack: ExitStack) -> _Worker:
    ours, theirs = Pipe()
    stack.enter_context(ours)
    # Ctrl-C reaches the whole process group. Workers inherit this mask, and leave it to us.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "arcsv.execution.worker", str(theirs.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[theirs.fileno()],
            env=environment,
        )
        stack.enter_context(process)
        stack.callback(process.kill)
    finally:
        theirs.close()
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    return _Worker(process, ours)


def _with_indexed_reference(workspace: Workspace) -> Job:
    """Workers need not each index a FASTA that came without its index."""
    job = workspace.job
    return replace(
        job, inputs=replace(job.inputs, reference=workspace.sample.reference.indexed_path)
    )
