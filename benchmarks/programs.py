"""Runs other programs, and measures what they use."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from resource import struct_rusage
from typing import NamedTuple

ARCSV = (sys.executable, "-m", "arcsv")  # the one that this interpreter imports
LOG_LINES_SHOWN = 8
WATCH_INTERVAL = 0.1  # seconds

Command = Sequence[str | Path | int]


class Usage(NamedTuple):
    cpu: float  # seconds, over all its processes
    wall: float
    megabytes: float  # the peak of the largest process
    each: tuple[float, ...] = ()  # the peaks of all, the main one first, if they were watched


class ProgramError(SystemExit):
    """A program failed. Unless it is caught, the benchmark ends with the message."""


def note(text: str) -> None:
    """Progress goes to standard error, so that standard output holds only the tables."""
    print(text, file=sys.stderr, flush=True)


def require(*programs: str) -> None:
    if missing := [program for program in programs if not shutil.which(program)]:
        raise SystemExit(f"{' and '.join(missing)} must be on PATH; see benchmarks/README.md.")


def run(command: Command, log: Path, watch: bool = False) -> Usage:
    """Both output streams go to the log. A child's peak memory is never below this process's."""
    words = list(map(str, command))
    log.parent.mkdir(parents=True, exist_ok=True)
    started = time.perf_counter()
    with log.open("w") as file, subprocess.Popen(words, stdout=file, stderr=file) as process:
        peaks: dict[int, float] = {}
        while not (ended := os.wait4(process.pid, os.WNOHANG if watch else 0))[0]:
            peaks |= _peaks(process.pid)
            time.sleep(WATCH_INTERVAL)
        usage = usage_of(process, *ended[1:], log, time.perf_counter() - started)
    return usage._replace(each=tuple(peaks.values()))


def usage_of(
    process: subprocess.Popen[bytes], status: int, used: struct_rusage, log: Path, wall: float
) -> Usage:
    """From what `os.wait4` says of a process that has ended. Raises ProgramError if it failed."""
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        ending = log.read_text(errors="replace").splitlines()[-LOG_LINES_SHOWN:]
        raise ProgramError("\n".join([f"`{shlex.join(process.args)}` failed; see {log}", *ending]))
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return Usage(used.ru_utime + used.ru_stime, wall, used.ru_maxrss * bytes_per_unit / 1e6)


def _peaks(root: int) -> dict[int, float]:
    """Megabytes, for a process and its descendants. Only Linux keeps them where we can look."""
    import psutil

    peaks = {}
    for number in root, *(child.pid for child in psutil.Process(root).children(recursive=True)):
        with suppress(OSError):  # it has just ended
            if peak := re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{number}/status").read_text()):
                peaks[number] = int(peak[1]) * 1024 / 1e6
    return peaks


def pipeline(*commands: Command) -> list[str]:
    """One command that pipes each of these into the next, and fails if any of them does."""
    text = " | ".join(shlex.join(map(str, command)) for command in commands)
    return ["bash", "-o", "pipefail", "-c", text]


def arcsv(
    command: str,
    bam: Path,
    reference: Path,
    output: Path,
    *more: str | Path | int,
    watch: bool = False,
) -> Usage:
    """Its log lies beside the output folder."""
    return run([*arcsv_command(command, bam, reference, output), *more], log_of(output), watch)


def arcsv_command(command: str, bam: Path, reference: Path, output: Path) -> Command:
    return [*ARCSV, command, "-i", bam, "-r", reference, "-o", output, "--overwrite"]


def log_of(output: Path) -> Path:
    return Path(f"{output}.log")
