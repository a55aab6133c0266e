"""`arcsv merge`"""

import logging
from pathlib import Path
from typing import Literal

import click

from arcsv.cli.options import PATH
from arcsv.cli.verbosity import note
from arcsv.errors import ArcsvError
from arcsv.wording import counted

inputs_argument = click.argument(
    "paths", metavar="RUN_OR_FILE...", nargs=-1, required=True, type=PATH
)
output_option = click.option("-o", "--output", required=True, type=PATH, help="The file to write.")
reference_option = click.option(
    "-r",
    "--reference",
    type=PATH,
    help="The reference FASTA. Optional: it helps to match the calls of other callers.",
)
all_option = click.option("--all", "keep_filtered", is_flag=True, help="Include filtered calls.")


@click.command()
@inputs_argument
@output_option
@reference_option
@all_option
@click.option(
    "--genotyped",
    is_flag=True,
    help="The inputs are files of `arcsv genotype` that were taken out of their folders.",
)
@click.option(
    "--ped",
    type=PATH,
    metavar="FILE",
    help="A pedigree of the genotyped samples. De novo variants are flagged.",
)
@click.option(
    "--form",
    type=click.Choice(["cpx", "breakends"], case_sensitive=False),
    default="cpx",
    show_default=True,
    help="Of complex events in a VCF: one record each, or breakends as `arcsv call` writes them.",
)
def command(
    paths: tuple[Path, ...],
    output: Path,
    reference: Path | None,
    keep_filtered: bool,
    genotyped: bool,
    ped: Path | None,
    form: Literal["cpx", "breakends"],
) -> None:
    """Join call sets into loci, or genotyped samples into one VCF.

    Runs of `arcsv call`, tables and VCFs give one list of loci for `arcsv genotype --loci`: a
    table, or a VCF if the output's name ends in .vcf or .vcf.gz. Runs of `arcsv genotype` give one
    VCF with every sample's genotype at every locus.
    """
    from arcsv.cohort.inputs import Inputs
    from arcsv.cohort.merging import merge_calls, write_loci
    from arcsv.cohort.square import join_genotypes
    from arcsv.formats.output_names import check_output, is_vcf_name

    inputs = Inputs(paths, reference)
    genotyped = genotyped or inputs.are_genotype_runs()
    check_output(output, [*paths, reference, ped], vcf=genotyped or is_vcf_name(output))
    if ped and not genotyped:
        raise ArcsvError(
            "--ped needs every sample's genotype at every locus. Merge the calls without it, "
            "genotype each sample at those loci, and merge those runs with it."
        )
    if genotyped:
        if output.suffix in (".tab", ".tsv"):
            raise ArcsvError(f"genotype runs are joined into a VCF. End {output} in .vcf instead.")
        samples, loci = join_genotypes(inputs, output, form, ped)
        summary = (
            f"the genotypes of {counted(samples, 'sample')} at {counted(loci, 'locus', 'loci')}"
        )
    else:
        cohort = merge_calls(inputs, keep_filtered=keep_filtered)
        if cohort.absent:
            logging.getLogger(__name__).warning(
                f"leaving out {counted(cohort.absent, 'call')} with the genotype 0/0 or ./. "
                "To join files of `arcsv genotype` into one VCF, add --genotyped."
            )
        write_loci(output, cohort, inputs, form)
        summary = cohort.summary()
    note(f"Wrote {output}: {summary}.")
