"""Progress and the closing summary, on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from arcsv.pipeline.runner import Progress
from arcsv.pipeline.summary import Summary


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
        if summary.command == "call":
            rest = f"{sample.counts['calls'] - passing:,} more are filtered"
        else:
            missing = sample.counts["loci_without_genotype"] + sample.counts["loci_unusable"]
            rest = f"of {sample.counts['loci'] + sample.counts['loci_unusable']:,} loci, {missing:,} have no genotype"
        click.echo(f"{sample.name}: {passing:,} variants pass; {rest}.", err=True)
        for name, count in sample.classes.items():
            click.echo(f"  {name:<16}{count:>7,}", err=True)
    click.echo(f"The results are in {folder}.", err=True)
