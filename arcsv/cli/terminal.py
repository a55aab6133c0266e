"""Progress and the closing summary, on standard error."""

import logging
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path

import click

from arcsv.cli.verbosity import QUIET, TIMED
from arcsv.execution.runner import Progress, Resources
from arcsv.pipeline.fingerprint import Fingerprint
from arcsv.pipeline.results import Results
from arcsv.pipeline.resume import Destination, run_into
from arcsv.pipeline.summary import Summary, describe_purity, read_summary
from arcsv.wording import counted


def run_in_terminal(
    destination: Destination,
    fingerprint: Fingerprint,
    run: Callable[[Resources], Results],
    resources: Resources,
    verbosity: int,
    warnings: Sequence[str],
) -> None:
    if verbosity >= TIMED:
        logging.getLogger("arcsv").setLevel(logging.INFO)
    # Bars would be drawn over the times.
    with progress_bars() if QUIET < verbosity < TIMED else nullcontext() as progress:
        run_into(destination, fingerprint, run, replace(resources, progress=progress), warnings)
    if verbosity > QUIET:
        print_summary(read_summary(destination.folder), destination.folder)


@contextmanager
def progress_bars() -> Iterator[Progress | None]:
    """Only on a terminal: a log file should not fill with them."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import console, markup, progress

    bars = progress.Progress(
        console=console.Console(stderr=True), transient=True, auto_refresh=False
    )
    tasks: dict[str, progress.TaskID] = {}

    def show(stage: str, done: int, total: int) -> None:
        if stage not in tasks:
            tasks[stage] = bars.add_task(markup.escape(stage))
        bars.update(tasks[stage], completed=done, total=total, refresh=True)

    with bars:
        yield show


def print_summary(summary: Summary, folder: Path) -> None:
    for sample in summary.samples:
        passing = sum(sample.classes.values())
        if summary.command == "call" and len(summary.samples) == 1:
            rest = f"{counted(sample.counts['calls'] - passing, 'more is', 'more are')} filtered"
        else:
            missing = sample.counts["loci_without_genotype"] + sample.counts["loci_unusable"]
            loci = counted(sample.counts["loci"] + sample.counts["loci_unusable"], "locus", "loci")
            rest = f"of {loci}, {counted(missing, 'has', 'have')} no genotype"
        for key, word in ("calls_denovo", "de novo"), ("calls_somatic", "somatic"):
            if key in sample.counts:
                rest += f"; {counted(sample.counts[key], 'is', 'are')} {word}"
        variants = counted(passing, "variant passes", "variants pass")
        click.echo(f"{sample.name}: {variants}; {rest}.", err=True)
        for name, count in sample.classes.items():
            click.echo(f"  {name:<16}{count:>7,}", err=True)
    if summary.tumour:
        click.echo(describe_purity(summary.tumour), err=True)
    click.echo(f"The results are in {folder}.", err=True)
