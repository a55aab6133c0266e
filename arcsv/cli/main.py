"""The `arcsv` command: finds the subcommand, and turns errors into messages."""

import importlib
import logging
import sys

import click

from arcsv.errors import ArcsvError
from arcsv.version import __version__

# Summaries stand here so that `arcsv --help` need not import any command.
COMMANDS = {
    "call": "Find and genotype structural variants in one sample.",
    "genotype": "Genotype known loci in one or more samples.",
    "explain": "Show stage by stage what `call` does in one region.",
    "report": "Make an HTML report of a run.",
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
EXIT_INTERRUPTED = 130


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in (*COMMANDS, *HIDDEN_COMMANDS):
            return None
        module = importlib.import_module(f"arcsv.cli.{cmd_name.replace('-', '_')}")
        command: click.Command = module.command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="arcsv")
def arcsv() -> None:
    """Reconstruct structural variants, complex ones included, from paired-end sequencing."""


def main(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit status."""
    logging.basicConfig(format="arcsv: warning: %(message)s", level=logging.WARNING, force=True)
    try:
        arcsv.main(arguments, prog_name="arcsv", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        print("arcsv: interrupted", file=sys.stderr)
        return EXIT_INTERRUPTED
    except ArcsvError as error:
        print(f"arcsv: error: {error}", file=sys.stderr)
        return EXIT_BAD_INPUT
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        advice = "Check the path, its permissions and the free space."
        print(f"arcsv: error: {place}{error.strerror or error}. {advice}", file=sys.stderr)
        return EXIT_BAD_INPUT
    return 0
