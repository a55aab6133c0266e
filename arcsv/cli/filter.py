"""`arcsv filter`"""

import logging
import shlex
from collections.abc import Callable, Sequence
from pathlib import Path

import click
from click.core import ParameterSource

from arcsv.annotation.selection import EXONIC, SOMATIC, Selection
from arcsv.annotation.terms import Product, Term
from arcsv.cli import options
from arcsv.cohort.inheritance import Inheritance
from arcsv.wording import counted

PRINTED_ROWS = 20
_NO_CRITERIA = ("source", "output", "reference", "prefix", "overwrite", "report")


def _terms(*allowed: str) -> Callable[[click.Context, click.Parameter, Sequence[str]], list[str]]:
    """Parses an option that may be repeated, and may have commas."""
    choice = click.Choice(list(map(str, allowed)), case_sensitive=False)
    return lambda context, option, texts: [
        choice.convert(term.strip(), option, context) for text in texts for term in text.split(",")
    ]


@click.command()
@click.argument("source", type=options.PATH, metavar="RUN_OR_FILE")
@click.option(
    "--sample", "samples", multiple=True, metavar="NAME", help="Whose variants. [default: all]"
)
@click.option("--min-quality", type=click.IntRange(0), metavar="Q", help="The lowest quality.")
@click.option("--min-size", type=click.IntRange(0), metavar="BP", help="The smallest size.")
@click.option("--max-size", type=click.IntRange(0), metavar="BP", help="The largest size.")
@click.option(
    "--max-frequency", type=click.FloatRange(0, 1), metavar="F",
    help="The highest frequency in any population. An unknown one counts as rare.",
)  # fmt: skip
@click.option(
    "--consequence", "consequences", multiple=True, metavar="TERM,...",
    callback=_terms(EXONIC, *Term, *Product),
    help="Terms such as frameshift_variant, or `exonic` for all but intron_variant.",
)  # fmt: skip
@click.option(
    "--gene-list", "gene_lists", multiple=True, type=options.PATH, metavar="FILE",
    help="The genes to keep. May be repeated.",
)  # fmt: skip
@click.option(
    "--in-list", "lists", multiple=True, metavar="NAME",
    help="A list that `annotate` has added, which a call must hit. May be repeated.",
)  # fmt: skip
@click.option(
    "--inheritance", multiple=True, metavar="TERM,...", callback=_terms(*Inheritance, SOMATIC),
    help="Terms such as de_novo, biparental, hemizygous or compound_heterozygous.",
)  # fmt: skip
@click.option("--all", "failed_too", is_flag=True, help="Also keep calls that do not PASS.")
@click.option("--report", is_flag=True, help="Also make the shortlist's report, with pictures.")
@options.revised_output
@options.optional_reference
@options.prefix
@options.overwrite
def command(
    source: Path,
    samples: tuple[str, ...],
    min_quality: int | None,
    min_size: int | None,
    max_size: int | None,
    max_frequency: float | None,
    consequences: list[str],
    gene_lists: tuple[Path, ...],
    lists: tuple[str, ...],
    inheritance: list[str],
    failed_too: bool,
    report: bool,
    output: Path,
    reference: Path | None,
    prefix: str,
    overwrite: bool,
) -> None:
    """Keep the calls that meet all the given conditions, and print them ranked.

    A run gives a run that every other command takes, and a file gives a file.
    """
    from arcsv.annotation.outputs import Kind, Rewriting
    from arcsv.annotation.revision import Revision
    from arcsv.annotation.shortlist import shortlist_lines
    from arcsv.formats.lists import column_name, read_gene_list
    from arcsv.formats.output_names import protect
    from arcsv.formats.run_folder import REPORT_NAME
    from arcsv.formats.sources import Source

    if max_size is not None and max_size < (min_size or 0):
        raise click.UsageError("--max-size is below --min-size, so no call could stay.")
    rewriting = Rewriting(
        source, output, gene_lists, reference=reference, overwrite=overwrite, prefix=prefix
    )
    if report and rewriting.kind is not Kind.RUN:
        raise click.UsageError("--report needs a run's folder, and a folder's name after -o.")
    selection = Selection(
        samples=samples,
        failed_too=failed_too,
        min_quality=min_quality,
        min_size=min_size,
        max_size=max_size,
        max_frequency=max_frequency,
        consequences=consequences,
        genes={entry.name.upper() for path in gene_lists for entry in read_gene_list(path).entries},
        lists=list(map(column_name, lists)),
        inheritance=inheritance,
    )
    selection.check(rewriting.samples, rewriting.sources)
    sources = [Source.of("filter-genes", path) for path in gene_lists]
    criteria = _criteria(click.get_current_context())
    kept = rewriting.write(Revision(selection.kept, sources=sources, selection=criteria))
    if unusable := rewriting.samples[0].unusable:
        count = counted(len(unusable), "record")
        logging.getLogger(__name__).warning(f"{output} leaves out {count} that define no variant.")
    for line in shortlist_lines(selection.shortlist(kept), PRINTED_ROWS):
        click.echo(line)
    total = counted(len(rewriting.samples[0].calls), "call")
    click.echo(f"Wrote {output}: {len(kept[0].calls):,} of {total}.", err=True)
    if report:
        from arcsv.report.run_page import write_report

        protect([page := rewriting.run / REPORT_NAME], gene_lists)
        write_report(output, page)
        click.echo(f"The report is {page}.", err=True)


def _criteria(context: click.Context) -> str:
    """The command with the options that choose calls, for the outputs to record."""
    words = ["arcsv", "filter"]
    for option in context.command.params:
        name = option.name or ""
        given = context.get_parameter_source(name) is not ParameterSource.DEFAULT
        if given and name in context.params and name not in _NO_CRITERIA:
            value = context.params[name]
            for each in value if isinstance(value, list | tuple) else [value]:
                words += [option.opts[0]] if each is True else [option.opts[0], str(each)]
    return shlex.join(words)
