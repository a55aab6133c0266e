"""A transcript: its exons, its coding part, and how far it speaks for its gene."""

from array import array
from enum import IntEnum
from typing import NamedTuple


class Standing(IntEnum):
    """The most representative first. The first four are tags that the publishers give."""

    MANE_Select = 0
    MANE_Plus_Clinical = 1
    Ensembl_canonical = 2
    RefSeq_Select = 3
    CODING = 4
    OTHER = 5  # it makes no protein, or is marked for nonsense-mediated decay

    @property
    def tag(self) -> str:
        return self.name if self < Standing.CODING else ""


class Transcript(NamedTuple):
    gene: str  # the name that users know it by
    gene_id: str  # names are not unique: hundreds of genes are called Y_RNA
    contig: str
    reverse: bool
    bounds: "array[int]"  # the start and end of each exon, from left to right
    id: str = ""
    coding: tuple[int, int] | None = None  # from the start codon to the stop codon, left to right
    standing: Standing = Standing.OTHER

    @property
    def start(self) -> int:
        return self.bounds[0]

    @property
    def end(self) -> int:
        return self.bounds[-1]

    @property
    def exons(self) -> list[tuple[int, int]]:
        return list(zip(self.bounds[::2], self.bounds[1::2], strict=True))

    def shifted(self, bases: int) -> "Transcript":
        coding = self.coding and (self.coding[0] + bases, self.coding[1] + bases)
        return self._replace(bounds=array("q", (at + bases for at in self.bounds)), coding=coding)
