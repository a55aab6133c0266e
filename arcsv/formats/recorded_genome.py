"""A stand-in for the reference in commands that have none."""

from collections.abc import Iterable
from pathlib import Path

from arcsv.formats.loci.alleles import plain_bases
from arcsv.formats.run_folder import run_file
from arcsv.formats.vcf.records import Header, read_vcf
from arcsv.formats.vcf.writing import VCF_NAME
from arcsv.genome.region import match_contig

_PAGE = 64  # bases stored together; most records give only one


class RecordedGenome:
    """The bases in the REF columns of some VCFs, and N everywhere else.

    That is all that `write_vcf` needs to write their variants again in the same form.
    """

    def __init__(self, paths: Iterable[Path]) -> None:
        """Each path is a VCF, a BCF or the folder of a run."""
        self.lengths: dict[str, int] = {}
        self.reference = ""  # as the headers name it
        self._pages: dict[str, dict[int, bytearray]] = {}
        self._added: set[tuple[str, int, str]] = set()  # a cohort's files repeat each other
        for path in paths:
            header, records = read_vcf(run_file(path, VCF_NAME) if path.is_dir() else path)
            self.note(header)
            for record in (record for record in records if not record.problem):
                self.add(record.contig, record.position, record.ref)

    def note(self, header: Header) -> None:
        self.lengths |= header.contigs
        self.reference = min({self.reference, header.reference} - {""}, default="")

    def add(self, contig: str, position: int, ref: str) -> None:
        """A record's CHROM, POS and REF."""
        if (key := (contig, position, ref)) in self._added:
            return
        self._added.add(key)
        pages = self._pages.setdefault(match_contig(contig, self._pages) or contig, {})
        for place, base in enumerate(plain_bases(ref).encode(), position - 1):
            if base != ord("N"):
                page, offset = divmod(place, _PAGE)
                pages.setdefault(page, bytearray(b"N" * _PAGE))[offset] = base

    def fetch(self, contig: str, start: int, end: int) -> str:
        pages = self._pages.get(match_contig(contig, self._pages) or contig, {})
        first, offset = divmod(start, _PAGE)
        bases = b"".join(pages.get(n, b"N" * _PAGE) for n in range(first, end // _PAGE + 1))
        return bases[offset : offset + end - start].decode()
