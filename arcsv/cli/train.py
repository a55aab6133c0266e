"""`arcsv train`"""

from pathlib import Path

import click

from arcsv.cli.options import PATH


@click.command()
@click.argument("tables", nargs=-1, required=True, type=PATH)
@click.option("-o", "--output", required=True, type=PATH, help="The model to write, as JSON.")
def command(tables: tuple[Path, ...], output: Path) -> None:
    """Learn a filter from TABLES that `arcsv validate` wrote.

    Reports how it does on samples, or else contigs, that were held out.
    """
    from arcsv.formats.model import write_model
    from arcsv.formats.output_names import check_non_vcf_output
    from arcsv.validation import training

    check_non_vcf_output(output, tables)
    read = [training.read_examples(table) for table in tables]
    examples = [example for found, _ in read for example in found]
    training.check_enough(examples, tables)
    unit, held_out = training.held_out_probabilities(examples)
    write_model(output, training.fit_forest(examples))
    right, others = sum(e.validated for e in examples), sum(left_out for _, left_out in read)
    click.echo(
        f"Learned from {right} validated and {len(examples) - right} refuted calls; "
        f"{others} without either verdict, or 0/0, were left out.\nOn held-out {unit}:"
    )
    click.echo(training.filter_comparison(examples, held_out))
