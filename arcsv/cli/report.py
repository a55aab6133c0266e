"""`arcsv report`"""

from pathlib import Path

import click

from arcsv.cli import options


@click.command()
@click.argument("source", type=options.PATH, metavar="RUN_OR_VCF")
@click.option(
    "-o",
    "--output",
    type=options.PATH,
    metavar="HTML",
    help="[default: report.html in the run, or the VCF's name with .html]",
)
@click.option(
    "--pictures", type=click.IntRange(0), metavar="N",
    help="Draw the first N calls from the reads. [default: 20 of a shortlist, else none]",
)  # fmt: skip
def command(source: Path, output: Path | None, pictures: int | None) -> None:
    """Make one self-contained page for a run of `call` or `genotype`, or a cohort's VCF."""
    from arcsv.formats.output_names import is_vcf_name, protect
    from arcsv.formats.run_folder import REPORT_NAME, run_file
    from arcsv.report.cohort_page import write_cohort_report
    from arcsv.report.run_page import write_report

    if output is not None and output.suffix.lower() not in (".html", ".htm"):
        raise click.BadParameter("give a name that ends in .html", param_hint="-o")
    cohort = is_vcf_name(source) and not source.is_dir()
    if cohort and pictures:
        raise click.UsageError("--pictures needs the reads, which only a run's folder names.")
    plain = source.with_suffix("") if source.suffix.lower() in (".gz", ".bgz") else source
    path = output or (plain.with_suffix(".html") if cohort else run_file(source, REPORT_NAME))
    protect([path], [source])
    if cohort:
        write_cohort_report(source, path)
    else:
        write_report(source, path, pictures)
    click.echo(f"The report is {path}.", err=True)
