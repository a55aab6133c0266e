"""The original ARC-SV's spellings for `arcsv call`, and what they mean here."""

import re
import secrets
from dataclasses import dataclass, replace
from pathlib import Path

import click

from arcsv.cli import options
from arcsv.settings import Settings

# Reads for a breakpoint, and fragments for a junction.
CUTOFF_TYPES = {"low": (2, 2), "high": (4, 3)}
# The original must be told to try these. Here the ploidy gives them.
DIPLOID_FRACTIONS = (0.5, 1.0)
# Far beyond any useful cutoff, and short of where the normal density underflows.
MAX_DISCORDANCE_SD = 30
SEED_BITS = 31

_REGION = re.compile(r"[^/]+:[\d,]+(-[\d,]*)?|(chr)?(\d+|[XYM]|MT)")


def _discordance(context: click.Context, option: click.Parameter, sd: float) -> float:
    if not 0 < sd <= MAX_DISCORDANCE_SD:
        raise click.BadParameter(f"give standard deviations above 0 and up to {MAX_DISCORDANCE_SD}")
    return sd


OPTIONS: list[click.Parameter] = [
    click.Option(["-R", "fasta"], type=options.PATH, hidden=True),
    click.Option(["-G", "gaps"], type=options.PATH, hidden=True),
    click.Option(
        ["-C", "discordance_sd"],
        default=Settings.discordance_sd,
        callback=_discordance,
        hidden=True,
    ),
    click.Option(["-t", "cutoff_type"], type=click.Choice(list(CUTOFF_TYPES)), hidden=True),
    click.Option(["-f", "fractions"], callback=options.parse_fractions, hidden=True),
    click.Option(["--no_pecluster"], is_flag=True, hidden=True),
    click.Option(["--nondeterministic_seed"], is_flag=True, hidden=True),
    # Read-through is always filtered.
    click.Option(["--filter_read_through"], is_flag=True, hidden=True, expose_value=False),
]


@dataclass(frozen=True)
class Original:
    """The values of `OPTIONS`."""

    fasta: Path | None
    gaps: Path | None
    discordance_sd: float
    cutoff_type: str | None
    fractions: tuple[float, ...]
    no_pecluster: bool
    nondeterministic_seed: bool

    def place(self, r: str | None, regions: tuple[str, ...]) -> tuple[Path, tuple[str, ...], bool]:
        """The reference, the regions and whether they are 0-based. -R turns -r into a region."""
        if self.fasta is not None:
            if r is not None and regions:
                raise click.UsageError("With -R, -r is the region. Give either it or --region.")
            return (self.fasta, regions, False) if r is None else (self.fasta, (r,), True)
        if r is None:
            raise click.UsageError("Missing option '-r' / '--reference'.")
        if _REGION.fullmatch(r) and not Path(r).is_file():
            raise click.UsageError(
                f"-r takes the reference, but '{r}' looks like a region. Write -r REF.fa --region "
                "REGION, or add -R REF.fa to have -r read as in the original ARC-SV."
            )
        return Path(r), regions, False

    def exclusion(self, exclude: Path | None) -> Path | None:
        if self.gaps and exclude:
            raise click.UsageError("-G and --exclude are the same. Join the two files into one.")
        return self.gaps or exclude

    def applied_to(self, settings: Settings) -> Settings:
        if self.cutoff_type:
            reads, fragments = CUTOFF_TYPES[self.cutoff_type]
            settings = replace(
                settings, min_breakpoint_reads=reads, min_junction_fragments=fragments
            )
        further = {*self.fractions} - {*DIPLOID_FRACTIONS}
        return replace(
            settings,
            discordance_sd=self.discordance_sd,
            allele_fractions=tuple(sorted({*settings.allele_fractions, *further})),
            use_pair_clusters=not self.no_pecluster,
            seed=secrets.randbits(SEED_BITS) if self.nondeterministic_seed else settings.seed,
        )
