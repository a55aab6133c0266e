"""Times several programs over the same stretch of time, by letting them run in short turns.

A shared machine's speed changes within seconds. Programs that run one after another therefore meet
different machines, and the ratio of their times says little.
"""

import os
import select
import signal
import subprocess
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from programs import Command, Usage, usage_of

ROUNDS = 50  # few enough that a turn is far longer than refilling the CPU's caches takes


class Entry(NamedTuple):
    command: Command
    log: Path
    seconds: float  # that it took by itself


class _Paused:
    """A program that runs, with all its processes, only while it has a turn."""

    def __init__(self, entry: Entry, stack: ExitStack) -> None:
        self.entry, self.wall = entry, 0.0
        self.usage: Usage | None = None
        words, log = list(map(str, entry.command)), stack.enter_context(entry.log.open("w"))
        self._process = subprocess.Popen(words, stdout=log, stderr=log, process_group=0)
        stack.enter_context(self._process)
        stack.callback(self._abandon)
        os.killpg(self._process.pid, signal.SIGSTOP)
        self._ending = os.pidfd_open(self._process.pid)  # becomes readable when it ends
        stack.callback(os.close, self._ending)

    def take_turn(self) -> None:
        process, started = self._process, time.perf_counter()
        os.killpg(process.pid, signal.SIGCONT)
        ended, _, _ = select.select([self._ending], [], [], self.entry.seconds / ROUNDS)
        self.wall += time.perf_counter() - started
        if ended:
            self.usage = usage_of(process, *os.wait4(process.pid, 0)[1:], self.entry.log, self.wall)
        else:
            os.killpg(process.pid, signal.SIGSTOP)

    def _abandon(self) -> None:
        if self._process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)


def in_turns(entries: Sequence[Entry]) -> list[Usage]:
    """Each turn is the same share of its program's expected time, so all end about together."""
    with ExitStack() as stack:
        programs = [_Paused(entry, stack) for entry in entries]
        while unfinished := [program for program in programs if not program.usage]:
            for program in unfinished:
                program.take_turn()
    return [program.usage for program in programs if program.usage]
