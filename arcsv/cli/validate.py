"""`arcsv validate`"""

import logging
from pathlib import Path

import click

from arcsv.cli.options import PATH


@click.command()
@click.argument("calls", type=PATH)
@click.option("-r", "--reference", required=True, type=PATH, help="The calls' reference FASTA.")
@click.option(
    "--truth",
    required=True,
    multiple=True,
    type=PATH,
    help="An assembly as FASTA, or aligned long reads as BAM or CRAM. May be repeated.",
)
@click.option("-o", "--output", required=True, type=PATH, help="The table to write.")
@click.option(
    "--sample", metavar="NAME", help="Whose calls to check, if CALLS holds several samples."
)
@click.option(
    "--id", "ids", multiple=True, metavar="ID", help="Check only this call. May be repeated."
)
@click.option(
    "--dotplots", type=PATH, metavar="DIR", help="A folder for a dot plot of each checked call."
)
def command(
    calls: Path,
    reference: Path,
    truth: tuple[Path, ...],
    output: Path,
    sample: str | None,
    ids: tuple[str, ...],
    dotplots: Path | None,
) -> None:
    """Check CALLS against long reads or an assembly of the same person.

    CALLS is the folder of a run, its table, or a VCF from any caller.
    """
    from arcsv.cli.terminal import progress_bars
    from arcsv.formats.output_names import check_non_vcf_output, protect
    from arcsv.formats.table.files import write_table
    from arcsv.reads.reference import Reference
    from arcsv.validation import checking, inputs
    from arcsv.validation.summary import precision_table
    from arcsv.validation.verdict import Status

    check_non_vcf_output(output, [calls, reference, *truth])
    genome = Reference(reference)
    sequences = inputs.open_truth(truth, genome)
    chosen, columns = inputs.read_calls(calls, genome, sample, ids)
    if dotplots:
        protect(dotplots.glob("*.png"), [calls, reference, *truth])
        dotplots.mkdir(parents=True, exist_ok=True)
    variants = [checking.claimed_variant(call) for call in chosen.calls]
    with progress_bars() as progress:
        verdicts = checking.check_variants(variants, genome, sequences, progress)
    write_table(output, chosen, columns | checking.verdict_columns(verdicts))
    click.echo(precision_table(chosen.calls, verdicts))
    if verdicts and all(verdict.status is Status.NO_COVERAGE for verdict in verdicts):
        logging.getLogger(__name__).warning(
            f"nothing in {', '.join(map(str, truth))} covers any of the calls."
        )
    if dotplots:
        from arcsv.report.dotplot import draw_dotplot

        exhibits = checking.exhibits(variants, verdicts, genome, sequences)
        for call, verdict, shown in zip(chosen.calls, verdicts, exhibits, strict=True):
            draw_dotplot(dotplots, call, verdict, shown)
