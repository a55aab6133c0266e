"""`arcsv genotype`"""

from functools import partial
from pathlib import Path

import click

from arcsv.cli import options
from arcsv.errors import ArcsvError
from arcsv.execution.stopwatch import Stopwatch
from arcsv.execution.tuning import tune_process
from arcsv.settings import Settings


def _sexes(
    context: click.Context, option: click.Parameter, texts: tuple[str, ...]
) -> dict[str, str]:
    """By sample; the empty name stands for all others."""
    sexes = {name: sex.lower() for name, _, sex in (text.rpartition("=") for text in texts)}
    if not {*sexes.values()} <= {"male", "female"}:
        raise click.BadParameter("give male or female, or SAMPLE=male for one of several samples")
    return sexes


@click.command()
@options.alignments
@options.reference
@click.option(
    "--loci",
    required=True,
    type=options.PATH,
    metavar="FILE",
    help="A table, BED, VCF or run folder.",
)
@options.output_folder("arcsv_out")
@click.option(
    "--sample",
    "names",
    multiple=True,
    metavar="NAME",
    help="Only this sample. [default: all in the files]",
)
@click.option(
    "--sex",
    "sexes",
    multiple=True,
    callback=_sexes,
    metavar="[SAMPLE=]SEX",
    help="male or female: sets the ploidy of human X and Y.",
)
@click.option(
    "--ped",
    type=options.PATH,
    metavar="FILE",
    help="A pedigree. Relatives are genotyped together, and de novo variants flagged.",
)
@options.ploidy
@options.orientation
@options.panel
@options.jobs
@options.scheduler
@options.resume
@options.prefix
@options.overwrite
@options.shard_size
@options.verbosity
def command(
    alignments: tuple[str, ...],
    reference: Path,
    loci: Path,
    output: Path,
    names: tuple[str, ...],
    sexes: dict[str, str],
    ped: Path | None,
    ploidy: tuple[str, ...],
    orientation: str | None,
    panel: Path | None,
    jobs: int,
    scheduler: str | None,
    resume: bool,
    prefix: str,
    overwrite: bool,
    shard_size: int | None,
    verbosity: int,
) -> None:
    """Genotype known loci, complex ones included, in one or more samples."""
    stopwatch = Stopwatch(cpu=0)  # from the start of the process
    if ped and sexes:
        raise click.UsageError("With --ped, each sample's sex comes from that file. Drop --sex.")
    tune_process()

    from arcsv.cli.terminal import run_in_terminal
    from arcsv.execution.job import Inputs
    from arcsv.execution.runner import Resources
    from arcsv.formats.run_folder import run_of
    from arcsv.pipeline.fingerprint import fingerprint_of
    from arcsv.pipeline.genotype import prepare_genotyping, run_genotype
    from arcsv.pipeline.request import Request
    from arcsv.pipeline.resume import Destination
    from arcsv.pipeline.warning_log import recorded_warnings

    if run_of(loci).resolve() == output.resolve():
        raise ArcsvError(f"the results would replace the loci in {output}. Give another -o.")
    warnings = click.get_current_context().with_resource(recorded_warnings())
    groups = [options.split_paths(text) for text in alignments]
    inputs = Inputs(tuple(path for group in groups for path in group), reference, panel=panel)
    request = Request(inputs, Settings(orientation=orientation), ploidy=ploidy)
    relatives, known = prepare_genotyping(request, groups, names, sexes, loci, ped)
    resources = Resources(
        jobs, shard_size or Resources.shard_size, scheduler=scheduler, stopwatch=stopwatch
    )
    destination = Destination(output, overwrite, resume, [*request.files, loci, ped], prefix)
    fingerprint = fingerprint_of(relatives.samples, known, relatives.stated)
    run = partial(run_genotype, relatives, known)
    run_in_terminal(destination, fingerprint, run, resources, verbosity, warnings)
