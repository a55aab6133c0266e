"""`arcsv depth`"""

from dataclasses import replace
from pathlib import Path

import click

from arcsv.cli import options
from arcsv.wording import counted

WINDOW_STEP = 100  # a shorter window is shorter than a read
MAX_WINDOW = 10_000_000


def _whole_steps(context: click.Context, option: click.Parameter, window: int) -> int:
    if window % WINDOW_STEP:
        raise click.BadParameter(f"give a multiple of {WINDOW_STEP}, such as 500 or 10000")
    return window


@click.command()
@options.alignments
@options.reference
@options.output_folder("arcsv_depth")
@click.option(
    "--control",
    "controls",
    multiple=True,
    metavar="FILE",
    help="A BAM or CRAM to compare with. The profile is then a log2 ratio.",
)
@click.option(
    "--window",
    type=click.IntRange(WINDOW_STEP, MAX_WINDOW),
    default=1000,
    callback=_whole_steps,
    show_default=True,
    metavar="BP",
    help="A multiple of 100. Segments span at least five windows.",
)
@click.option(
    "--region",
    "regions",
    multiple=True,
    metavar="REGION",
    help="Report only here: chr1 or chr1:1,000-2,000. May be repeated.",
)
@options.exclude
@options.sample
@click.option("--control-sample", metavar="NAME", help="The same, for the control's files.")
@options.sex
@options.ploidy
@options.jobs
@options.overwrite
def command(
    alignments: tuple[str, ...],
    reference: Path,
    output: Path,
    controls: tuple[str, ...],
    window: int,
    regions: tuple[str, ...],
    exclude: Path | None,
    sample: str | None,
    control_sample: str | None,
    sex: str | None,
    ploidy: tuple[str, ...],
    jobs: int,
    overwrite: bool,
) -> None:
    """Write a GC-corrected copy-number profile, and its segments of gain and loss."""
    from arcsv.cli.terminal import progress_bars
    from arcsv.errors import ArcsvError
    from arcsv.execution.job import Inputs
    from arcsv.execution.runner import Resources
    from arcsv.formats.depth import DEPTH_FILES
    from arcsv.formats.output_names import protect
    from arcsv.formats.run_folder import claim_folder
    from arcsv.pipeline.depth import run_depth
    from arcsv.pipeline.request import Request, prepare

    def inputs(texts: tuple[str, ...], name: str | None) -> Inputs:
        return Inputs(options.all_paths(texts), reference, name)

    if control_sample and not controls:
        raise click.UsageError("--control-sample needs --control.")
    request = Request(
        inputs(alignments, sample), regions=regions, exclude=exclude, sex=sex, ploidy=ploidy
    )
    prepared, control = prepare(request), None
    if controls:
        try:
            control = prepare(replace(request, inputs=inputs(controls, control_sample)))
        except ArcsvError as error:
            message = str(error).replace("with --sample", "with --control-sample")
            raise ArcsvError(f"in the control: {message}") from error
    read = [*request.files, *options.all_paths(controls)]
    protect((output / name for name in DEPTH_FILES), read)
    claim_folder(output, DEPTH_FILES, overwrite)
    with progress_bars() as progress:
        results = run_depth(prepared, control, window, Resources(jobs, progress=progress))
    results.write(output)
    gains = sum(log2_ratio > 0 for _, log2_ratio in results.segments)
    losses = len(results.segments) - gains
    windows = sum(len(track.values) for track in results.tracks)
    click.echo(
        f"{results.sample}: {counted(gains, 'gain')} and {counted(losses, 'loss', 'losses')} in "
        f"{counted(windows, 'window')}.\nThe results are in {output}.",
        err=True,
    )
