"""The files that calls were annotated from, as a run's summary and its VCF record them."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from arcsv.formats.vcf.header import SOURCE_LINE
from arcsv.formats.vcf.text import value_text


class Source(NamedTuple):
    role: str  # the option that gave it, such as genes or known
    name: str  # under which a list's columns, or a population's matches, go
    path: str
    sha256: str  # empty for a pipe, which cannot be read twice

    @classmethod
    def of(cls, role: str, path: Path, name: str = "") -> "Source":
        digest = ""
        if path.is_file():
            with path.open("rb") as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()
        return cls(role, name, str(path.absolute()), digest)

    @classmethod
    def read(cls, line: str) -> "Source":
        values = dict(
            item.partition(":")[::2] for item in line.removeprefix(SOURCE_LINE).split(";")
        )
        return cls(*(unquote(values.get(field, "")) for field in cls._fields))

    @property
    def line(self) -> str:
        """For the header of a VCF."""
        items = (f"{field}:{value_text(value)}" for field, value in self._asdict().items() if value)
        return SOURCE_LINE + ";".join(items)


def still_used(earlier: Sequence[Source], new: Sequence[Source]) -> list[Source]:
    """A list replaces the list of its name, and any other file all earlier ones of its role."""

    def slot(source: Source) -> tuple[str, str]:
        return ("list", source.name) if source.role.endswith("list") else (source.role, "")

    replaced = set(map(slot, new)) - {("filter-genes", "")}  # a second filter adds to the first
    if replaced & {("genes", ""), ("ped", "")}:  # second hits are looked for anew
        replaced.add(("small-variants", ""))
    return [*(source for source in earlier if slot(source) not in replaced), *new]
