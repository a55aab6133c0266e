"""The lines of a GTF or GFF3 file, gathered by the feature that each belongs to.

A GTF line names its transcript and its gene. A GFF3 line names only its parent. Both are kept here
as features with parents, and lines may come in any order.
"""

import re
from array import array
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache, partial
from typing import NamedTuple
from urllib.parse import unquote

from arcsv.errors import ArcsvError
from arcsv.formats.genes.transcript import Standing
from arcsv.formats.text import is_blank, split_cells, whole_number

COLUMNS = 9
MAX_POSITION = 1 << 40  # beyond any chromosome
# The first that is given counts. Bakta's Name is the product, such as "hypothetical protein".
GENE_NAME_KEYS = ("gene_name", "gene", "locus_tag", "Name", "gene_id", "ID")

_GTF_ATTRIBUTE = re.compile(r'(\w+) +(?:"([^"]*)"|([^\s;"]+))')
_GTF_GENE = re.compile(r'gene_id +"?([^";]*)')
_GTF_TRANSCRIPT = re.compile(r'transcript_id +"?([^";]*)')
_GFF3_PARENT = re.compile(r"(?:^|;) *Parent=([^;]+)")
_GFF3_START = re.compile(r" *[\w.-]+=")
_TAGS = re.compile(r"tag[ =][^;]*")
_SEQUENCE_REGION = re.compile(r"##sequence-region\s+(\S+)\s+1\s+(\d{1,18})")
_PARTS = frozenset(("exon", "CDS", "stop_codon"))  # a GTF's CDS leaves the stop codon out
# These are never the parent of an exon, and are a quarter of a file's lines.
_LEAVES = frozenset(
    ("five_prime_UTR", "three_prime_UTR", "UTR", "start_codon", "cDNA_match", "match")
)

Name = str | tuple[str, str]  # an ID, or a GTF's gene_id and transcript_id, as NCBI reuses those
Key = tuple[str, Name, str]  # with the contig and the strand; X and Y share some ids
Bounds = defaultdict[Key, "array[int]"]  # starts and ends in turn, in the order of the file


class Feature(NamedTuple):
    kind: str
    parents: tuple[str, ...]
    gene: str  # the name that it gives its gene
    transcript: str  # its name as a transcript
    standing: Standing  # if it turns out to be coding
    place: tuple[int, int, str] | None  # start, end and strand, if it is a gene or an RNA


@cache
def is_gene(kind: str) -> bool:
    return kind.endswith("gene")


@cache
def is_transcribed(kind: str) -> bool:
    return is_gene(kind) or kind.endswith(("RNA", "transcript", "gene_segment"))


@dataclass
class Features:
    exons: Bounds = field(default_factory=partial(defaultdict, partial(array, "q")))
    coding: Bounds = field(default_factory=partial(defaultdict, partial(array, "q")))
    named: dict[tuple[str, Name], Feature] = field(default_factory=dict)  # by contig and name
    lengths: dict[str, int] = field(default_factory=dict)
    chromosomes: dict[str, str] = field(default_factory=dict)
    circular: set[str] = field(default_factory=set)

    def add(self, line: str) -> None:
        cells = line.split("\t")
        if len(cells) < COLUMNS or line[0] in '#"\t':
            if stated := _SEQUENCE_REGION.match(line):
                self.lengths[stated[1]] = int(stated[2])
            if is_blank(line) or line.lstrip('" ').startswith(("#", "track ", "browser ")):
                return
            if len(cells) < COLUMNS:
                raise ArcsvError(f"it has {len(cells)} of the {COLUMNS} tab-separated columns")
        if line[0] == '"' or cells[8].startswith('"'):  # as a spreadsheet saves it
            cells = split_cells(line, "\t")
        contig, kind, attributes = cells[0], cells[2], cells[8]
        if kind in _LEAVES:
            return
        gff3 = _GFF3_START.match(attributes)
        if kind in _PARTS:
            start, end, strand = _place(cells)
            parts = self.exons if kind == "exon" else self.coding
            for name in self._gff3_owners(cells) if gff3 else self._gtf_owners(cells):
                parts[contig, name, strand].extend((start, end))
        elif gff3:
            self._add_gff3(cells)
        elif is_transcribed(kind):
            self._add_gtf(cells)

    def _gff3_owners(self, cells: list[str]) -> list[Name]:
        # The CDS of an operon's shared mRNA says which gene it is of.
        derived = "Derives_from=" in cells[8] and _gff3_attributes(cells[8]).get("Derives_from")
        if derived and cells[2] == "CDS":
            return [derived]
        if parents := _GFF3_PARENT.search(cells[8]):
            return [*parents[1].strip().split(",")]
        return [self._add_gff3(cells) or _orphan(cells)]  # a gene of one line

    def _gtf_owners(self, cells: list[str]) -> list[Name]:
        gene, transcript = _GTF_GENE.search(cells[8]), _GTF_TRANSCRIPT.search(cells[8])
        name = gene[1] if gene else "", transcript[1] if transcript else _orphan(cells)
        if (cells[0], name) not in self.named:
            self._add_gtf(cells)
        return [name]

    def _add_gtf(self, cells: list[str]) -> None:
        values = {key: a or b for key, a, b in _GTF_ATTRIBUTE.findall(cells[8])}
        gene, transcript = values.get("gene_id", ""), values.get("transcript_id", "")
        if not gene and not transcript and cells[2] in _PARTS:
            _orphan(cells)
        if "part" in values:  # NCBI's mark on the two lines of what crosses the origin
            self.circular.add(cells[0])
        values.setdefault("ID", transcript)
        feature, parent = _feature(cells, values), gene or _gene_name(values)
        if is_gene(cells[2]):
            self.named[cells[0], parent] = feature
        else:
            self.named[cells[0], (gene, transcript)] = feature._replace(parents=(parent,))
            self.named.setdefault((cells[0], parent), feature._replace(kind="gene", place=None))

    def _add_gff3(self, cells: list[str]) -> str:
        contig, values = cells[0], _gff3_attributes(cells[8])
        if values.get("Is_circular", "").lower() == "true":
            self.circular.add(contig)
            self.lengths.setdefault(contig, _position(cells[4], "the end"))
        if cells[2] == "region" and values.get("genome") == "chromosome" and "chromosome" in values:
            self.chromosomes[contig] = values["chromosome"]
        elif name := values.get("ID") or _gene_name(values):
            feature = _feature(cells, values)
            self.named[contig, name] = feature._replace(
                gene=unquote(feature.gene), transcript=unquote(feature.transcript)
            )
            return name
        return ""


def _feature(cells: list[str], values: dict[str, str]) -> Feature:
    transcript = values.get("transcript_id") or values.get("ID", "")
    version = values.get("transcript_version") or values.get("version")  # Ensembl's GTF and GFF3
    return Feature(
        cells[2],
        tuple(filter(None, values.get("Parent", "").split(","))),
        _gene_name(values),
        f"{transcript}.{version}" if version and "." not in transcript else transcript,
        _standing(cells[8]),
        _place(cells) if is_transcribed(cells[2]) else None,
    )


def _standing(attributes: str) -> Standing:
    tags = "".join(_TAGS.findall(attributes)).replace("%20", "_").replace(" ", "_")
    plain = Standing.OTHER if "nonsense_mediated_decay" in attributes else Standing.CODING
    return next((standing for standing in Standing if standing.tag and standing.tag in tags), plain)


def _orphan(cells: list[str]) -> str:
    raise ArcsvError(f"the {cells[2]} has neither a transcript_id nor a Parent")


def _place(cells: list[str]) -> tuple[int, int, str]:
    _, _, kind, first, last, _, strand = cells[:7]
    start, end = _position(first, "the start") - 1, _position(last, "the end")
    if not 0 <= start < end:
        raise ArcsvError(
            f"the {kind} from {first} to {last} must start at 1 or more, and end after that"
        )
    if strand not in ("+", "-", ".", "?"):
        raise ArcsvError(f"the strand must be + or -, not '{strand[:20]}'")
    return start, end, strand


def _position(text: str, meaning: str) -> int:
    plain = text.isascii() and text.isdecimal() and len(text) < 18
    if (position := int(text) if plain else whole_number(text, meaning)) > MAX_POSITION:
        raise ArcsvError(f"{meaning}, {position}, lies beyond any chromosome")
    return position


def _gff3_attributes(text: str) -> dict[str, str]:
    return dict(item.strip().partition("=")[::2] for item in text.split(";"))


def _gene_name(attributes: dict[str, str]) -> str:
    return next((attributes[key] for key in GENE_NAME_KEYS if attributes.get(key)), "")
