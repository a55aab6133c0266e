"""`arcsv rescore`"""

import math
from pathlib import Path

import click

from arcsv.cli.options import PATH
from arcsv.cli.verbosity import note
from arcsv.genome.forest import DEFAULT_MIN_PROBABILITY


@click.command()
@click.argument("table", type=PATH)
@click.option("--model", required=True, type=PATH, help="A filter from `arcsv train`.")
@click.option(
    "--min-probability",
    type=click.FloatRange(0, 1),
    default=DEFAULT_MIN_PROBABILITY,
    show_default=True,
    metavar="P",
    help="Calls that are less likely get the filter `Model`.",
)
@click.option("-o", "--output", required=True, type=PATH, help="The table to write.")
def command(table: Path, model: Path, min_probability: float, output: Path) -> None:
    """Apply a learned filter to TABLE, or to the table in a run's folder, without the reads."""
    from arcsv.calls.forest import apply_forest
    from arcsv.formats.model import read_model
    from arcsv.formats.output_names import check_non_vcf_output
    from arcsv.formats.run_check import table_in
    from arcsv.formats.table.files import read_table, rewrite_table

    if math.isnan(min_probability):
        raise click.UsageError("--min-probability must be a number from 0 to 1.")
    check_non_vcf_output(output, [table, model])
    table = table_in(table)
    forest, before = read_model(model), read_table(table).calls
    after = apply_forest(forest, before, min_probability)
    rewrite_table(table, after, output)
    passing = [sum(call.passed for call in calls) for calls in (after, before)]
    note(f"{passing[0]} of {len(after)} calls pass; {passing[1]} did before.")
