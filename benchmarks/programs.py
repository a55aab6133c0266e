"""Runs other programs, and measures what they use."""

import os
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

ARCSV = (sys.executable, "-m", "arcsv")  # the one that this interpreter imports
LOG_LINES_SHOWN = 8

Command = Sequence[str | Path | int]


class Usage(NamedTuple):
    cpu: float  # seconds, over all its processes
    wall: float
    megabytes: float  # the peak of the largest process


class ProgramError(SystemExit):
    """A program failed. Unless it is caught, the benchmark ends with the message."""


def note(text: str) -> None:
    """Progress goes to standard error, so that standard output holds only the tables."""
    print(text, file=sys.stderr, flush=True)


def require(*programs: str) -> None:
    if missing := [program for program in programs if not shutil.which(program)]:
        raise SystemExit(f"{' and '.join(missing)} must be on PATH; see benchmarks/README.md.")


def run(command: Command, log: Path) -> Usage:
    """Both output streams go to the log. A child's peak memory is never below this process's."""
    words = list(map(str, command))
    log.parent.mkdir(parents=True, exist_ok=True)
    started = time.perf_counter()
    with log.open("w") as file, subprocess.Popen(words, stdout=file, stderr=file) as process:
        _, status, used = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        ending = log.read_text(errors="replace").splitlines()[-LOG_LINES_SHOWN:]
        raise ProgramError("\n".join([f"`{shlex.join(words)}` failed; see {log}", *ending]))
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return Usage(
        used.ru_utime + used.ru_stime,
        time.perf_counter() - started,
        used.ru_maxrss * bytes_per_unit / 1e6,
    )


def pipeline(*commands: Command) -> list[str]:
    """One command that pipes each of these into the next, and fails if any of them does."""
    text = " | ".join(shlex.join(map(str, command)) for command in commands)
    return ["bash", "-o", "pipefail", "-c", text]


def arcsv(command: str, bam: Path, reference: Path, output: Path, *more: str | Path | int) -> Usage:
    """Its log lies beside the output folder."""
    words = [*ARCSV, command, "-i", bam, "-r", reference, "-o", output, "--overwrite", *more]
    return run(words, log_of(output))


def log_of(output: Path) -> Path:
    return Path(f"{output}.log")
