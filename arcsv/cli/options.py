"""Options that several commands share."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import click

from arcsv.settings import Settings

Command = TypeVar("Command", bound=Callable[..., Any])
PATH = click.Path(path_type=Path)


def split_paths(text: str) -> list[Path]:
    """Commas separate files, unless one file has that very name."""
    with suppress(OSError):  # a long list is longer than any name may be
        if Path(text).exists():
            return [Path(text)]
    return [Path(part) for part in text.split(",") if part]


def all_paths(texts: Iterable[str]) -> tuple[Path, ...]:
    return tuple(path for text in texts for path in split_paths(text))


def parse_fractions(
    context: click.Context, option: click.Parameter, text: str | None
) -> tuple[float, ...]:
    try:
        fractions = tuple(sorted({float(part) for part in text.split(",")})) if text else ()
    except ValueError:
        fractions = (0,)
    if not all(0 < fraction <= 1 for fraction in fractions):
        raise click.BadParameter("give numbers above 0 and up to 1, such as 0.1,0.25")
    return fractions


def check_share(
    context: click.Context, option: click.Parameter, share: float | None
) -> float | None:
    if share is not None and not 0 <= share <= 1:
        raise click.BadParameter("give a share from 0 to 1, such as 0.6 for 60%")
    return share


def _prefix(context: click.Context, option: click.Parameter, text: str | None) -> str:
    if text is not None and not re.fullmatch(r"\w[\w.+-]{0,99}", text):
        raise click.BadParameter("give a name of letters, digits and . _ + -, without a folder")
    return text or ""


def _address(context: click.Context, option: click.Parameter, text: str | None) -> str | None:
    if text is not None and not text.strip():  # as from a shell variable that was never set
        raise click.BadParameter("give the scheduler's address as tcp://HOST:PORT")
    return text


alignments = click.option(
    "-i", "--input", "alignments", required=True, multiple=True, metavar="FILE",
    help="An indexed BAM or CRAM. Repeat it, or use commas, for several files.",
)  # fmt: skip
reference = click.option(
    "-r", "--reference", required=True, type=PATH, help="The FASTA that the reads were aligned to."
)
optional_reference = click.option(
    "-r", "--reference", type=PATH, help="The reference FASTA, needed to turn a table into a VCF."
)
revised_output = click.option(
    "-o", "--output", required=True, type=PATH, metavar="OUT",
    help="A .tab, .vcf or .vcf.gz file or, for a run, a folder.",
)  # fmt: skip
prefix = click.option(
    "--prefix",
    callback=_prefix,
    metavar="NAME",
    help="Name the files NAME.vcf, NAME.tab and so on.",
)
overwrite = click.option(
    "--overwrite", is_flag=True, help="Replace results that are in the folder."
)
sample = click.option(
    "--sample", metavar="NAME", help="The sample to use, if the files hold several."
)
exclude = click.option("--exclude", type=PATH, metavar="BED", help="Regions to leave out.")
sex = click.option(
    "--sex",
    type=click.Choice(["male", "female"], case_sensitive=False),
    help="Sets the ploidy of human X and Y.",
)
ploidy = click.option(
    "--ploidy",
    multiple=True,
    metavar="[REGION=]N",
    help="Copies of a contig or region, or of all. [default: 2]",
)
orientation = click.option(
    "--orientation",
    type=click.Choice(["FR", "RF", "FF", "RR"], case_sensitive=False),
    help="Of every library's pairs. [default: detected for each]",
)
min_size = click.option(
    "--min-size",
    type=click.IntRange(Settings.min_size),
    default=Settings.min_size,
    metavar="BP",
    show_default=True,
    help="The smallest variant to report.",
)
allele_fractions = click.option(
    "--allele-fractions",
    callback=parse_fractions,
    metavar="F,F...",
    help="Further fractions to try, for mosaics and tumours.",
)
panel = click.option(
    "--panel", type=PATH, metavar="VCF",
    help="A population's phased haplotypes, as an indexed VCF or BCF. They join the alleles.",
)  # fmt: skip
model = click.option("--model", type=PATH, metavar="JSON", help="A filter from `arcsv train`.")
jobs = click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1),
    default=1,
    show_default=True,
    metavar="N",
    help="Worker processes.",
)
scheduler = click.option(
    "--scheduler",
    callback=_address,
    metavar="ADDRESS",
    help="Use the workers of this Dask scheduler instead.",
)
resume = click.option("--resume", is_flag=True, help="Go on with the folder's unfinished run.")
shard_size = click.option("--shard-size", type=click.IntRange(1), hidden=True)
verbosity = click.option("-v", "verbosity", type=click.IntRange(0), default=1, hidden=True)


def output_folder(default: str) -> Callable[[Command], Command]:
    return click.option(
        "-o",
        "--output",
        type=PATH,
        default=default,
        show_default=True,
        metavar="DIR",
        help="The folder to write to.",
    )
