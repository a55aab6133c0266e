"""`arcsv report`"""

from pathlib import Path

import click

from arcsv.cli import options


@click.command()
@click.argument("folder", type=options.PATH, metavar="DIR")
@click.option(
    "-o", "--output", type=options.PATH, metavar="HTML", help="[default: DIR/report.html]"
)
@click.option(
    "--pictures", type=click.IntRange(0), metavar="N",
    help="Draw the first N calls from the reads. [default: 20 of a shortlist, else none]",
)  # fmt: skip
def command(folder: Path, output: Path | None, pictures: int | None) -> None:
    """Make one self-contained page for a run of `call` or `genotype`."""
    from arcsv.formats.output_names import protect
    from arcsv.formats.run_folder import REPORT_NAME, run_file
    from arcsv.report.run_page import write_report

    if output is not None and output.suffix.lower() not in (".html", ".htm"):
        raise click.BadParameter("give a name that ends in .html", param_hint="-o")
    path = output or run_file(folder, REPORT_NAME)
    protect([path], [folder])
    write_report(folder, path, pictures)
    click.echo(f"The report is {path}.", err=True)
