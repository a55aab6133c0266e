"""A stand-in for the reference in commands that have none."""

from collections.abc import Iterable
from pathlib import Path

from arcsv.formats.loci.alleles import plain_bases
from arcsv.formats.run_folder import run_file
from arcsv.formats.vcf.records import read_vcf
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
        references: set[str] = set()
        self._pages: dict[str, dict[int, bytearray]] = {}
        alleles: dict[tuple[str, int, str], None] = {}  # a cohort's files repeat each other
        for path in paths:
            header, records = read_vcf(run_file(path, VCF_NAME) if path.is_dir() else path)
            self.lengths |= header.contigs
            references.add(header.reference)
            alleles |= {(r.contig, r.position - 1, r.ref): None for r in records if not r.problem}
        self.reference = min(references - {""}, default="")  # as the headers name it
        for contig, start, ref in alleles:
            pages = self._pages.setdefault(match_contig(contig, self._pages) or contig, {})
            for position, base in enumerate(plain_bases(ref).encode(), start):
                if base != ord("N"):
                    page, offset = divmod(position, _PAGE)
                    pages.setdefault(page, bytearray(b"N" * _PAGE))[offset] = base

    def fetch(self, contig: str, start: int, end: int) -> str:
        pages = self._pages.get(match_contig(contig, self._pages) or contig, {})
        first, offset = divmod(start, _PAGE)
        bases = b"".join(pages.get(n, b"N" * _PAGE) for n in range(first, end // _PAGE + 1))
        return bases[offset : offset + end - start].decode()
