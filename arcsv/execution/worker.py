"""The program that each process of the local pool runs."""

import os
import sys
import threading
from contextlib import suppress
from functools import cache, partial
from multiprocessing.connection import Connection

# Imported here and not with the first shard, while the main process is still busy.
import arcsv.pipeline.discovery  # noqa: F401
from arcsv.execution.executors import Shard, answer, reopen
from arcsv.execution.job import Job
from arcsv.execution.tuning import tune_process


def serve(connection: Connection) -> None:
    """A job comes first, then its shards, then perhaps the next job or a task."""
    with suppress(EOFError, ConnectionError):
        while True:
            message = connection.recv()
            if isinstance(message, Job):
                workspace = cache(partial(reopen, message))
            elif isinstance(message, Shard):
                connection.send(answer(message, workspace))
            else:
                connection.send(message())


def _end_with_parent() -> None:
    """Nothing is written to our standard input. It closes when the parent ends, however it does."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    tune_process()
    serve(Connection(int(sys.argv[1])))
