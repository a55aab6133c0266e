"""One contig under the names that catalogues give it: chr1, 1 and NC_000001.11."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from types import MappingProxyType

from arcsv.errors import ArcsvError
from arcsv.genome.region import match_contig

HUMAN = [*map(str, range(1, 23)), "X", "Y"]
_MOUSE = [*map(str, range(1, 20)), "X", "Y"]
# RefSeq's GTF files do not say which chromosome an accession is. Its GFF3 files do.
_CHROMOSOMES = {
    f"NC_{number:06}": name
    for first, names in (
        (1, HUMAN),  # GRCh37 and GRCh38
        (60925, HUMAN),  # T2T-CHM13
        (12920, ["MT"]),
        (67, _MOUSE),
        (5089, ["MT"]),
    )
    for number, name in enumerate(names, first)
}
# UCSC spells the scaffold KI270706.1 as chr1_KI270706v1_random.
_UCSC_SCAFFOLD = re.compile(r"chr\w+?_([A-Z]{2}\d{6})v(\d+)(?:_[a-z]+)?")


class ContigNames:
    """Translates another file's names into those of the calls, whose `lengths` may be unknown."""

    def __init__(
        self, names: Collection[str], lengths: Mapping[str, int] = MappingProxyType({})
    ) -> None:
        self.names, self.lengths = names, lengths
        self._spellings = {plain_name(name): name for name in names} | {n: n for n in names}

    def of(self, name: str, stated: Mapping[str, str] = MappingProxyType({})) -> str | None:
        """`stated` holds what the other file itself says of its accessions."""
        for spelling in (name, stated.get(name, name), plain_name(name)):
            if known := match_contig(spelling, self._spellings):
                return self._spellings[known]
        return None

    def check_shared(self, path: Path, theirs: Collection[str], shared: bool) -> None:
        """Refuse a file that has no contig in common with the calls."""
        if theirs and self.names and not shared:
            raise ArcsvError(
                f"{path} has contigs such as {next(iter(theirs))}, but the calls are on contigs "
                f"such as {next(iter(self.names))}. Give a file of the same reference."
            )


def plain_name(name: str) -> str:
    """An accession as its chromosome, and UCSC's name for a scaffold as its accession."""
    if scaffold := _UCSC_SCAFFOLD.fullmatch(name):
        return f"{scaffold[1]}.{scaffold[2]}"
    return _CHROMOSOMES.get(name.partition(".")[0], name)
