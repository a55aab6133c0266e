"""The `arcsv` command: finds the subcommand, and turns errors into messages."""

import importlib
import logging
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import click

from arcsv.cli import verbosity
from arcsv.errors import ArcsvError, remedy_for
from arcsv.execution.tuning import ONE_THREAD
from arcsv.version import __version__

# Summaries stand here so that `arcsv --help` need not import any command.
COMMANDS = {
    "call": "Find and genotype structural variants in one sample.",
    "genotype": "Genotype known loci in one or more samples.",
    "explain": "Show stage by stage what `call` does in one region.",
    "annotate": "Name each call, and add its genes, frequency and inheritance.",
    "filter": "Keep the calls that matter, as a ranked shortlist.",
    "report": "Make an HTML report of a run or a cohort.",
    "merge": "Join call sets into loci, or genotyped samples into one VCF.",
    "compare": "Sort the calls of several samples into shared and specific.",
    "depth": "Write a copy-number profile and its segments.",
    "export": "Write calls as BED, BEDPE, Circos links, FASTA or another form of VCF.",
    "validate": "Check calls against long reads or an assembly.",
    "train": "Learn a filter from validated calls.",
    "rescore": "Apply a learned filter to an existing table.",
}
HIDDEN_COMMANDS = ("filter-merge",)  # kept for pipelines built on the original ARC-SV

EXIT_BAD_INPUT = 1
EXIT_SIGNALLED = 128  # plus the signal's number, as shells have it


class _Stopped(BaseException):
    """A signal asked us to stop. Raising it ends the workers and removes partial files."""

    def __init__(self, number: int) -> None:
        self.signal = signal.Signals(number)


class _Messages(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        kind = "warning: " if record.levelno >= logging.WARNING else ""
        return f"arcsv: {kind}{record.getMessage()}"


class _WarnOnce(logging.Filter):
    """Every sample of a cohort would say the same of its contigs."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        message = record.getMessage()
        repeated = message in self._said
        self._said.add(message)
        return record.levelno < logging.WARNING or not repeated


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in (*COMMANDS, *HIDDEN_COMMANDS):
            return None
        module = importlib.import_module(f"arcsv.cli.{cmd_name.replace('-', '_')}")
        command: click.Command = module.command
        return verbosity.with_option(command)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        return name, command, verbosity.with_levels(rest)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="arcsv")
def arcsv() -> None:
    """Reconstruct structural variants, complex ones included, from paired-end sequencing."""


@contextmanager
def _stopping_on_signals() -> Iterator[None]:
    """Batch systems send TERM, and a closed terminal HUP unless nohup has it ignored."""

    def stop(number: int, frame: object) -> None:
        raise _Stopped(number)

    ours = threading.current_thread() is threading.main_thread()
    numbers = [
        n for n in (signal.SIGTERM, signal.SIGHUP) if ours and signal.getsignal(n) == signal.SIG_DFL
    ]
    for number in numbers:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def _set_up_messages() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Messages())
    handler.addFilter(logging.Filter("arcsv"))  # Dask would give its own version of our errors
    handler.addFilter(_WarnOnce())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("arcsv").setLevel(logging.NOTSET)


def main(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit status."""
    os.environ.update(ONE_THREAD)
    _set_up_messages()
    try:
        with _stopping_on_signals():
            arcsv.main(arguments, prog_name="arcsv", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        print("arcsv: interrupted", file=sys.stderr)
        return EXIT_SIGNALLED + signal.SIGINT
    except _Stopped as stopped:
        print(f"arcsv: stopped by {stopped.signal.name}", file=sys.stderr)
        return EXIT_SIGNALLED + stopped.signal
    except MemoryError:
        print("arcsv: error: out of memory. Allow more, or use fewer workers.", file=sys.stderr)
        return EXIT_BAD_INPUT
    except ArcsvError as error:
        print(f"arcsv: error: {error}", file=sys.stderr)
        return EXIT_BAD_INPUT
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(
            f"arcsv: error: {place}{error.strerror or error}. {remedy_for(error)}", file=sys.stderr
        )
        return EXIT_BAD_INPUT
    return 0
