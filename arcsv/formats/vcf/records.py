"""The records of anybody's VCF or BCF, as text.

htslib gives up at the first malformed line, and one bad locus must not cost the others, so it
only turns BCF into text here.
"""

import gzip
import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple
from urllib.parse import unquote

import pysam

from arcsv.errors import ArcsvError
from arcsv.formats.text import (
    GZIP_MAGIC,
    MAX_CELLS,
    MAX_FIELD,
    is_blank,
    read_lines,
    separator_of,
    split_cells,
    whole_number,
)
from arcsv.formats.vcf.header import (
    ENCODED,
    FIXED_COLUMNS,
    FORMAT_KEY,
    FORMAT_VERSION,
    LIST_KEY,
    ONE_PER_ALLELE,
    SOURCE_LINE,
)

MAX_ALLELES = 1000  # of a record; the most variable repeats of a large cohort have a few hundred
MAX_INFO_ITEMS = 100_000  # keys and values

# How many values each ALT has, where a record does not give one set for all.
_PER_ALLELE = {
    **dict.fromkeys(("CIPOS", "CIEND", "CILEN", "CIPOS95", "CIEND95"), 2),
    **dict.fromkeys(("SVTYPE", "END", "SVLEN", "SVCLAIM", "HOMLEN", "HOMSEQ", "SVINSSEQ"), 1),
    **dict.fromkeys(("MATEID", "PARID", "EVENT", *ONE_PER_ALLELE), 1),
}
_CONTIG = re.compile(r"##contig=<(?=(?:.*,)?ID=([^,>]+))(?:(?=(?:.*,)?length=(\d{1,18})))?")
_LIST = re.compile(rf"##INFO=<ID=({LIST_KEY}[A-Z0-9_]+),")
_VERSION = re.compile(rf"##{FORMAT_KEY}=(\d{{1,9}})")


class Header(NamedTuple):
    contigs: dict[str, int]  # those with a length
    samples: list[str]
    ours: bool
    reference: str = ""
    encoded: Mapping[str, str] = MappingProxyType({})  # as a record has it
    sources: Sequence[str] = ()  # the lines that say what we have annotated it from
    list_keys: Sequence[str] = ()


@dataclass(frozen=True, slots=True)
class Record:
    line: int
    contig: str
    position: int  # POS, which is 1-based
    id: str  # empty if it has none
    ref: str
    alts: list[str]
    quality: str
    filters: str
    info: dict[str, str]  # a flag has an empty value
    keys: list[str]
    samples: list[str]
    problem: str  # why the line is not a record, if it is not
    encoded: Mapping[str, str]  # the true names of the contigs that we had to encode

    def for_allele(self, allele: int) -> "Record":
        """With only this ALT's values in INFO. A `.` keeps its allele's place in a list."""
        if len(self.alts) == 1:
            return self
        info = dict(self.info)
        for key, width in _PER_ALLELE.items():
            if len(values := info.get(key, "").split(",")) == width * len(self.alts):
                info[key] = ",".join(values[width * allele : width * (allele + 1)])
        return replace(self, info=info)

    def contig_named(self, text: str) -> str:
        return self.encoded.get(text, text)

    def values(self, key: str) -> list[str]:
        return [v for v in self.info.get(key, "").split(",") if v not in ("", ".", "nan")]

    def integers(self, key: str) -> list[int]:
        return [whole_number(value, key) for value in self.values(key)]

    def fields(self, sample: int) -> dict[str, str]:
        values = self.samples[sample].split(":") if sample < len(self.samples) else []
        return {key: value for key, value in zip(self.keys, values, strict=False) if value != "."}


def is_bcf(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            compressed = file.peek(2).startswith(GZIP_MAGIC)
            return (gzip.GzipFile(fileobj=file) if compressed else file).read(4) == b"BCF\2"
    except (OSError, EOFError, zlib.error):
        return False  # reading it as text says what is wrong


def read_vcf(path: Path) -> tuple[Header, Iterator[Record]]:
    """The header at once, and the records as they are asked for."""
    return parse_vcf(path, bcf_lines(path) if is_bcf(path) else read_lines(path))


def parse_vcf(path: Path, lines: Iterator[tuple[int, str]]) -> tuple[Header, Iterator[Record]]:
    """As `read_vcf`, from numbered lines."""
    lengths: dict[str, int] = {}
    encoded: dict[str, str] = {}
    version, reference, spreadsheet = 0, "", False
    sources, list_keys = [], []
    for _, line in lines:
        bare = line.lstrip(' "')
        spreadsheet |= line.startswith('"#')
        if contig := _CONTIG.match(bare[:MAX_FIELD]):
            if version == 1 or ENCODED in bare:  # format 1 encoded some legal names too
                encoded[contig[1]] = unquote(contig[1])
            if contig[2]:
                lengths[encoded.get(contig[1], contig[1])] = int(contig[2])
        elif line.startswith("##reference="):
            reference = line.partition("=")[2].strip()
        elif bare.startswith(SOURCE_LINE):
            sources.append(bare)
        elif listed := _LIST.match(bare):
            list_keys.append(listed[1])
        elif stated := _VERSION.match(bare):
            if (version := int(stated[1])) > FORMAT_VERSION:
                raise ArcsvError(f"{path} has format {version}, of a newer arcsv. Upgrade arcsv.")
        elif bare[: len(FIXED_COLUMNS[0])].upper() == FIXED_COLUMNS[0]:
            separator = separator_of(line)
            quoting = spreadsheet or separator in ",;"
            split = split_cells if quoting else _split_plainly
            columns = split(line.rstrip(), separator)
            if tuple(map(str.upper, columns[: len(FIXED_COLUMNS)])) != FIXED_COLUMNS:
                break
            samples = columns[len(FIXED_COLUMNS) + 1 :]
            header = Header(lengths, samples, version > 0, reference, encoded, sources, list_keys)
            return header, (
                parse_record(number, split(text, separator), len(columns), encoded)
                for number, text in lines
                if is_record(text, header)
            )
    raise ArcsvError(f"{path} lacks the line `{' '.join(FIXED_COLUMNS)}`. Give a complete VCF.")


def is_record(line: str, header: Header) -> bool:
    """For a line below the header. Other callers do not encode a contig that starts with #."""
    comment = line.lstrip(' "').startswith("#") and line.partition("\t")[0] not in header.contigs
    return not comment and not is_blank(line)


def _split_plainly(line: str, separator: str) -> list[str]:
    """A VCF is not CSV: a quote is a character like any other, unless a spreadsheet saved it."""
    return [cell.strip() for cell in line.split(separator.strip(" ") or None, MAX_CELLS)]


def bcf_lines(path: Path) -> Iterator[tuple[int, str]]:
    pysam.set_verbosity(0)
    try:
        with pysam.VariantFile(str(path)) as file:
            header = str(file.header).splitlines()
            yield from enumerate(header, 1)
            for number, record in enumerate(file, len(header) + 1):
                yield number, str(record).rstrip("\n")
    except (OSError, ValueError) as error:
        raise ArcsvError(f"{path} is a truncated or corrupt BCF. Copy it again.") from error


def parse_record(line: int, cells: list[str], columns: int, encoded: Mapping[str, str]) -> Record:
    problem = f"it has {len(cells)} of {columns} columns" if len(cells) < columns else ""
    padded = cells + ["."] * (len(FIXED_COLUMNS) + 1 - len(cells))
    contig, place, name, ref, alts, quality, filters, info, keys, *samples = padded
    # No allele or key starts with a quote, so a spreadsheet has put it around a list.
    alts, info, *samples = (_unwrapped(cell) for cell in (alts, info, *samples))
    if (
        alts.count(",") >= MAX_ALLELES
        or info.count(";") + info.count(",") > MAX_INFO_ITEMS
        or max(map(len, (contig, name, filters, keys, *samples))) > MAX_FIELD
    ):
        problem = "it has far more alleles, values or text than any variant needs"
        contig, name, alts, filters, info, keys, samples = (
            contig[:99],
            name[:99],
            ".",
            ".",
            "",
            "",
            [],
        )
    try:
        position = whole_number(place, "POS")
    except ArcsvError as error:
        position, problem = 0, problem or str(error)
    return Record(
        line,
        encoded.get(contig, contig),
        position,
        "" if name == "." else unquote(name),
        ref.upper(),
        alts.split(","),
        quality,
        filters,
        dict(item.partition("=")[::2] for item in info.split(";")),
        keys.split(":"),
        samples,
        problem,
        encoded,
    )


def _unwrapped(cell: str) -> str:
    return cell[1:-1] if cell.startswith('"') and cell.endswith('"') else cell
