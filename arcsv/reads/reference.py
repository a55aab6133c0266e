"""The reference FASTA."""

import tempfile
from functools import lru_cache
from pathlib import Path

import pysam

from arcsv.errors import ArcsvError
from arcsv.genome.region import match_contig

_PLAIN_BASES = bytes(
    ord(c) if (c := chr(b).upper()) in tuple("ACGT") else ord("N") for b in range(256)
)
# A locus asks for many small pieces, and each seek in a bgzipped file inflates a whole block.
_PAGE, _CACHED_PAGES = 4096, 256
_GZIP_MAGIC, _BGZF_MAGIC = b"\x1f\x8b", b"BC\x02\x00"


class Reference:
    """Upper-case ACGTN by position. Contigs answer to their names with or without `chr`."""

    def __init__(self, path: Path) -> None:
        pysam.set_verbosity(0)  # htslib would print its own version of our errors
        self.path = path
        self.indexed_path = self._with_index(_is_bgzipped(path))
        try:
            self._fasta = pysam.FastaFile(str(self.indexed_path))
        except (OSError, ValueError) as error:
            raise ArcsvError(
                f"{path} could not be indexed as FASTA. "
                "Run `samtools faidx` on it to see which line is at fault."
            ) from error
        self.lengths = dict(zip(self._fasta.references, self._fasta.lengths, strict=True))
        self._page = lru_cache(_CACHED_PAGES)(self._read_page)

    def fetch(self, contig: str, start: int, end: int) -> str:
        first = start // _PAGE
        pages = [self._page(contig, number) for number in range(first, (end - 1) // _PAGE + 1)]
        return "".join(pages)[start - first * _PAGE : end - first * _PAGE]

    def _read_page(self, contig: str, number: int) -> str:
        name = match_contig(contig, self.lengths)
        if name is None:
            raise ArcsvError(f"{self.path} has no contig {contig}. Give the calls' own reference.")
        start, end = number * _PAGE, min((number + 1) * _PAGE, self.lengths[name])
        if not 0 <= start < end:
            return "N" * _PAGE
        try:
            bases = self._fasta.fetch(name, start, end).encode().translate(_PLAIN_BASES).decode()
        except (OSError, ValueError):
            bases = ""
        if len(bases) != end - start:
            raise ArcsvError(
                f"{self.path} is truncated, or its index is stale: {name} cannot be read. "
                "Run `samtools faidx` on it again."
            )
        return bases.ljust(_PAGE, "N")

    def _with_index(self, bgzipped: bool) -> Path:
        """The FASTA itself, or a link to it where a missing index can be made.

        The user's folder may be read-only or shared, so nothing is ever written there.
        """
        suffixes = (".fai", ".gzi") if bgzipped else (".fai",)
        if all(Path(f"{self.path}{suffix}").exists() for suffix in suffixes):
            return self.path
        self._scratch = tempfile.TemporaryDirectory(prefix="arcsv-")
        link = Path(self._scratch.name) / self.path.name
        link.symlink_to(self.path.resolve())
        return link


def _is_bgzipped(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(16)
    except OSError as error:
        raise ArcsvError(f"cannot read the reference {path}: {error.strerror}.") from error
    if head[:2] == _GZIP_MAGIC and head[12:] != _BGZF_MAGIC:
        raise ArcsvError(
            f"{path} is compressed with plain gzip, which cannot be read by position. "
            "Decompress it, or recompress it with bgzip."
        )
    if head[:2] != _GZIP_MAGIC and not head.lstrip().startswith(b">"):
        raise ArcsvError(
            f"{path} is not a FASTA file. Give the reference that the reads were aligned to."
        )
    return head[:2] == _GZIP_MAGIC
