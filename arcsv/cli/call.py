"""`arcsv call`"""

from functools import partial
from pathlib import Path
from typing import Any

import click

from arcsv.cli import options, original
from arcsv.execution.pool import open_pool
from arcsv.execution.stopwatch import Stopwatch
from arcsv.execution.tuning import tune_process
from arcsv.settings import MAX_CONTAMINATION, Settings


@click.command(params=original.OPTIONS.copy())
@options.alignments
@click.option(  # not `options.reference`: with the original's -R it is a region, and optional
    "-r",
    "--reference",
    metavar="PATH",
    help="The FASTA that the reads were aligned to.  [required]",
)
@options.output_folder("arcsv_out")
@click.option(
    "--region",
    "regions",
    multiple=True,
    metavar="REGION",
    help="Call only here: chr1 or chr1:1,000-2,000. May be repeated.",
)
@options.exclude
@click.option(
    "--ped",
    type=options.PATH,
    metavar="FILE",
    help="A pedigree. All samples of the inputs are called, and de novo variants flagged.",
)
@click.option(
    "--normal",
    multiple=True,
    metavar="FILE",
    help="The normal sample of the tumour in -i. Somatic variants are flagged.",
)
@click.option(
    "--tumour",
    "--tumor",
    is_flag=True,
    help="The sample is a tumour or a mosaic, without --normal. Allele fractions are measured.",
)
@click.option(
    "--purity",
    type=float,
    callback=options.check_share,
    metavar="F",
    help="The share of the tumour's cells in its sample. [default: estimated, with --normal]",
)
@click.option(
    "--tumour-in-normal",
    "--tumor-in-normal",
    type=float,
    callback=options.check_share,
    metavar="F",
    help="The share of the tumour's cells in the normal sample. [default: estimated]",
)
@click.option(
    "--panel-of-normals",
    type=options.PATH,
    metavar="FILE",
    help="A cohort from `arcsv merge`. The tumour's variants that it has are filtered.",
)
@options.sample
@options.sex
@options.ploidy
@options.min_size
@options.allele_fractions
@options.orientation
@options.panel
@options.model
@options.jobs
@options.scheduler
@options.resume
@options.prefix
@options.overwrite
@options.shard_size
@options.verbosity
def command(
    alignments: tuple[str, ...],
    reference: str | None,
    output: Path,
    regions: tuple[str, ...],
    exclude: Path | None,
    ped: Path | None,
    normal: tuple[str, ...],
    tumour: bool,
    purity: float | None,
    tumour_in_normal: float | None,
    panel_of_normals: Path | None,
    sample: str | None,
    sex: str | None,
    ploidy: tuple[str, ...],
    min_size: int,
    allele_fractions: tuple[float, ...],
    orientation: str | None,
    panel: Path | None,
    model: Path | None,
    jobs: int,
    scheduler: str | None,
    resume: bool,
    prefix: str,
    overwrite: bool,
    shard_size: int | None,
    verbosity: int,
    **spellings: Any,
) -> None:
    """Find and genotype the structural variants of a sample, a family or a tumour."""
    stopwatch = Stopwatch(cpu=0)  # from the start of the process
    old = original.Original(**spellings)
    fasta, regions, zero_based = old.place(reference, regions)
    if resume and old.nondeterministic_seed:
        raise click.UsageError("A run with --nondeterministic_seed cannot be resumed.")
    if ped and normal:
        raise click.UsageError("Give --ped for a family or --normal for a tumour, but not both.")
    tumour = bool(tumour or normal or purity is not None or panel_of_normals)
    if ped and tumour:
        raise click.UsageError("Give --ped for a family or a tumour's options, but not both.")
    _check_shares(purity, tumour_in_normal, paired=bool(normal))
    if ped and sex:
        raise click.UsageError("With --ped, each sample's sex comes from that file. Drop --sex.")
    if normal and not options.all_paths(normal):
        raise click.UsageError("--normal names no file.")

    # The workers load their modules while we load ours.
    context = click.get_current_context()
    pool = context.with_resource(open_pool(jobs)) if jobs > 1 and scheduler is None else None
    tune_process()

    from arcsv.cli.terminal import run_in_terminal
    from arcsv.execution.job import Inputs
    from arcsv.execution.runner import Resources
    from arcsv.pipeline.call import run_together
    from arcsv.pipeline.fingerprint import fingerprint_of
    from arcsv.pipeline.relatives import Relatives, prepare_family, prepare_tumour
    from arcsv.pipeline.request import Request, prepare
    from arcsv.pipeline.resume import Destination
    from arcsv.pipeline.tumour import Tumour
    from arcsv.pipeline.warning_log import recorded_warnings

    warnings = context.with_resource(recorded_warnings())
    paths = options.all_paths(alignments)
    settings = Settings(
        min_size=min_size, allele_fractions=allele_fractions, orientation=orientation
    )
    request = Request(
        Inputs(paths, fasta, sample, panel),
        old.applied_to(settings),
        regions,
        zero_based=zero_based,
        exclude=old.exclusion(exclude),
        sex=sex,
        ploidy=ploidy,
        forest=model,
    )
    if ped:
        relatives = prepare_family(request, list(map(options.split_paths, alignments)), ped)
    elif tumour:
        stated = Tumour(purity, tumour_in_normal)
        relatives = prepare_tumour(request, options.all_paths(normal), stated, panel_of_normals)
    else:
        relatives = Relatives([prepare(request)])
    shard_size = shard_size or Resources.shard_size
    resources = Resources(jobs, shard_size, scheduler=scheduler, pool=pool, stopwatch=stopwatch)
    files = [path for prepared in relatives.samples for path in prepared.request.files]
    destination = Destination(output, overwrite, resume, [*files, ped, panel_of_normals], prefix)
    fingerprint = fingerprint_of(relatives.samples, kinship=relatives.stated)
    run = partial(run_together, relatives)
    run_in_terminal(destination, fingerprint, run, resources, verbosity, warnings)


def _check_shares(purity: float | None, in_normal: float | None, *, paired: bool) -> None:
    if purity == 0:
        raise click.UsageError("--purity must be above 0. Give the tumour's share, such as 0.6.")
    if in_normal is not None and not paired:
        raise click.UsageError("--tumour-in-normal needs the normal sample. Give it to --normal.")
    if in_normal and in_normal > MAX_CONTAMINATION * (purity or 1):
        raise click.UsageError(
            "--tumour-in-normal is over half the tumour's purity, so the normal sample cannot tell "
            "what is somatic. Check the two shares, or use --tumour without --normal."
        )
