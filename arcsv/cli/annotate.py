"""`arcsv annotate`"""

import re
from pathlib import Path

import click

from arcsv.cli import options
from arcsv.wording import counted

_NAMED = re.compile(r"([A-Za-z]\w*)=(.+)", re.ASCII)
_ENDINGS = re.compile(r"(\.(sites|vcf|bcf|bed|tsv|tab|txt|csv|b?gz))+$", re.IGNORECASE)


def _named_files(
    context: click.Context, option: click.Parameter, texts: tuple[str, ...]
) -> list[tuple[str, Path]]:
    """Each as NAME=FILE, or else named after its file."""
    from arcsv.formats.lists import column_name

    files = []
    for text in texts:
        named = None if Path(text).exists() else _NAMED.fullmatch(text)
        name, path = named.groups() if named else (_ENDINGS.sub("", Path(text).name), text)
        files.append((column_name(name) or "list", Path(path)))
    return files


@click.command()
@click.argument("source", type=options.PATH, metavar="RUN_OR_FILE")
@click.option(
    "--genes", type=options.PATH, metavar="FILE",
    help="A GTF or GFF3 from GENCODE, Ensembl or NCBI. It may be gzipped.",
)  # fmt: skip
@click.option(
    "--known", multiple=True, callback=_named_files, metavar="[NAME=]VCF",
    help="A population's variants, such as gnomAD-SV. May be repeated.",
)  # fmt: skip
@click.option(
    "--gene-list", "gene_lists", multiple=True, callback=_named_files, metavar="[NAME=]FILE",
    help="Gene symbols, or a table of them such as ClinGen's. May be repeated.",
)  # fmt: skip
@click.option(
    "--region-list", "region_lists", multiple=True, callback=_named_files, metavar="[NAME=]FILE",
    help="A BED file, or ClinGen's table of regions. May be repeated.",
)  # fmt: skip
@click.option(
    "--cytobands", type=options.PATH, metavar="FILE", help="UCSC's cytoBand.txt, for ISCN."
)
@click.option("--ped", type=options.PATH, metavar="FILE", help="A pedigree. [default: the run's]")
@click.option(
    "--small-variants", multiple=True, type=options.PATH, metavar="VCF",
    help="Rare small variants, among which to find a gene's second hit. May be repeated.",
)  # fmt: skip
@options.revised_output
@options.optional_reference
@options.prefix
@options.overwrite
def command(
    source: Path,
    genes: Path | None,
    known: list[tuple[str, Path]],
    gene_lists: list[tuple[str, Path]],
    region_lists: list[tuple[str, Path]],
    cytobands: Path | None,
    ped: Path | None,
    small_variants: tuple[Path, ...],
    output: Path,
    reference: Path | None,
    prefix: str,
    overwrite: bool,
) -> None:
    """Name each call, and say what it does to genes, how common it is and how it was inherited.

    Each transcript is followed along the altered haplotype. A run gives a run that `arcsv report`
    opens, and a file gives a file of the same kind, unless the ending of OUT asks for another.
    """
    from arcsv.annotation.annotator import Annotator, Files
    from arcsv.annotation.outputs import Rewriting
    from arcsv.pipeline.warning_log import recorded_warnings

    files = Files(genes, known, gene_lists, region_lists, cytobands, ped, small_variants)
    paths = [path for _, path, _ in files]
    if not paths:
        raise click.UsageError("Give a file to annotate from, such as --genes or --known.")
    if small_variants and genes is None:
        raise click.UsageError("--small-variants needs to know where the exons are. Add --genes.")
    with recorded_warnings() as warnings:
        rewriting = Rewriting(
            source, output, paths, reference=reference, overwrite=overwrite, prefix=prefix
        )
        annotator = Annotator(rewriting.samples, files, rewriting.pedigree, rewriting.reference)
        calls = rewriting.write(annotator.revision(), warnings)[0].calls
    parts = [counted(len(calls), "call")]
    parts += [f"{sum(bool(call.consequences) for call in calls):,} in genes"] if genes else []
    parts += [f"{sum(bool(call.known) for call in calls):,} known"] if known else []
    click.echo(f"Wrote {output}: {', '.join(parts)}.", err=True)
