"""`arcsv call`"""

from pathlib import Path

import click

from arcsv.cli import options
from arcsv.settings import Settings


@click.command()
@options.alignments
@options.reference
@options.output_folder("arcsv_out")
@click.option(
    "--region",
    "regions",
    multiple=True,
    metavar="REGION",
    help="Call only here: chr1 or chr1:1,000-2,000. May be repeated.",
)
@options.exclude
@options.sample
@options.sex
@options.ploidy
@options.min_size
@options.allele_fractions
@options.orientation
@click.option("--model", type=options.PATH, metavar="JSON", help="A filter from `arcsv train`.")
@options.jobs
@options.overwrite
def command(
    alignments: tuple[str, ...],
    reference: Path,
    output: Path,
    regions: tuple[str, ...],
    exclude: Path | None,
    sample: str | None,
    sex: str | None,
    ploidy: tuple[str, ...],
    min_size: int,
    allele_fractions: tuple[float, ...],
    orientation: str | None,
    model: Path | None,
    jobs: int,
    overwrite: bool,
) -> None:
    """Find and genotype the structural variants of one sample."""
    from arcsv.cli.terminal import print_summary, progress_bars
    from arcsv.formats.run_folder import RUN_FILES, claim_folder
    from arcsv.pipeline.call import run_call
    from arcsv.pipeline.job import Inputs
    from arcsv.pipeline.request import Request, prepare
    from arcsv.pipeline.runner import Resources

    paths = tuple(path for text in alignments for path in options.split_paths(text))
    settings = Settings(
        min_size=min_size, allele_fractions=allele_fractions, orientation=orientation
    )
    request = Request(
        Inputs(paths, reference, sample),
        settings,
        regions,
        exclude=exclude,
        sex=sex,
        ploidy=ploidy,
        forest=model,
    )
    prepared = prepare(request)
    claim_folder(output, RUN_FILES, overwrite)
    with progress_bars() as progress:
        results = run_call(prepared, Resources(jobs, progress=progress))
    results.write(output)
    print_summary(results.summary, output)
