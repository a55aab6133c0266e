"""`arcsv explain`"""

import re
from pathlib import Path

import click
from click.core import ParameterSource

from arcsv.cli import options
from arcsv.settings import Settings

SET_BY_RUN = (
    "exclude",
    "sex",
    "ploidy",
    "min_size",
    "allele_fractions",
    "orientation",
    "model",
    "panel",
)
FIGURE_FORMATS = ("svg", "png", "pdf")
MAX_NAME = 80  # characters of a sample's name in the default folder's


@click.command()
@click.option(
    "-i", "--input", "alignments", multiple=True, metavar="FILE",
    help="An indexed BAM or CRAM, as for `call`. [default: the run's]",
)  # fmt: skip
@click.option("-r", "--reference", type=options.PATH, help="The FASTA. [default: the run's]")
@click.option("--region", required=True, metavar="REGION", help="Such as chr1:1,000-5,000.")
@click.option(
    "-o", "--output", type=options.PATH, metavar="DIR",
    help="The folder to write to. [default: explain_SAMPLE_REGION]",
)  # fmt: skip
@click.option(
    "--from-run", "run", type=options.PATH, metavar="DIR",
    help="Use this run's files, models, settings and thresholds, and so give its calls.",
)  # fmt: skip
@click.option(
    "--hypothesis", "hypotheses", multiple=True, metavar="BLOCKS:BP,BP...",
    help="Score your own structure, such as \"ABCB'D:1000,1500,2000\". May be repeated.",
)  # fmt: skip
@click.option(
    "--figure", "formats", multiple=True, default=["svg"], show_default=True,
    type=click.Choice(FIGURE_FORMATS, case_sensitive=False),
    help="The picture's format. May be repeated.",
)  # fmt: skip
@click.option(
    "--genes", "gene_file", type=options.PATH, metavar="FILE",
    help="A GTF or GFF3, whose genes are drawn on each haplotype.",
)  # fmt: skip
@options.sample
@options.exclude
@options.sex
@options.ploidy
@options.min_size
@options.allele_fractions
@options.orientation
@options.panel
@options.model
@options.overwrite
def command(
    alignments: tuple[str, ...],
    reference: Path | None,
    region: str,
    output: Path | None,
    run: Path | None,
    hypotheses: tuple[str, ...],
    formats: tuple[str, ...],
    gene_file: Path | None,
    sample: str | None,
    exclude: Path | None,
    sex: str | None,
    ploidy: tuple[str, ...],
    min_size: int,
    allele_fractions: tuple[float, ...],
    orientation: str | None,
    panel: Path | None,
    model: Path | None,
    overwrite: bool,
) -> None:
    """Show stage by stage what `call` does in one region, and why a variant was missed."""
    from arcsv.annotation.consequences import with_consequences
    from arcsv.annotation.genes import Genes
    from arcsv.execution.job import Inputs
    from arcsv.explain.explanation import explain
    from arcsv.explain.reasons import findings
    from arcsv.explain.request import ask, ask_of_run
    from arcsv.explain.stages import stages
    from arcsv.formats.output_names import protect
    from arcsv.formats.run_folder import claim_folder
    from arcsv.pipeline.request import Request
    from arcsv.report.explain_page import PAGE_NAME, file_names, write_explanation
    from arcsv.report.gene_stage import gene_stage
    from arcsv.report.story import story_lines

    paths = options.all_paths(alignments)
    if run is not None:
        _refuse_settings(click.get_current_context())
        question = ask_of_run(run, region, hypotheses, sample, paths, reference)
    elif paths and reference is not None:
        settings = Settings(
            min_size=min_size, allele_fractions=allele_fractions, orientation=orientation
        )
        inputs = Inputs(paths, reference, sample, panel)
        request = Request(
            inputs, settings, [region], exclude=exclude, sex=sex, ploidy=ploidy, forest=model
        )
        question = ask(request, hypotheses)
    else:
        raise click.UsageError("Give the reads and the reference with -i and -r, or --from-run.")
    opened = question.prepared.sample
    genes = Genes.read(gene_file, opened.contigs, opened.lengths) if gene_file else None
    name = f"explain_{opened.name[:MAX_NAME]}_{question.region}"
    folder = output or Path(re.sub(r"[^\w.-]", "_", name, flags=re.ASCII))
    names, read = file_names(opened, formats), [*question.prepared.request.files, run, gene_file]
    # An earlier explanation's other pictures would pass for those of this one.
    earlier = file_names(opened, FIGURE_FORMATS) if (folder / PAGE_NAME).exists() else []
    protect((folder / name for name in (*names, *earlier)), read)
    claim_folder(folder, names, overwrite)
    explanation = explain(question)
    found = findings(explanation)
    story = stages(explanation, found)
    if genes:
        story.append(gene_stage([with_consequences(call, genes) for call in explanation.calls]))
    write_explanation(folder, explanation, story, found, formats, genes)
    for stale in {*earlier} - {*names}:
        (folder / stale).unlink(missing_ok=True)
    click.echo("\n".join(story_lines(explanation, story, found)))
    click.echo(f"The picture and the full story are in {folder / PAGE_NAME}.", err=True)


def _refuse_settings(context: click.Context) -> None:
    for name in SET_BY_RUN:
        if context.get_parameter_source(name) is not ParameterSource.DEFAULT:
            option = "--" + name.replace("_", "-")
            raise click.UsageError(f"--from-run uses the run's own settings. Leave out {option}.")
