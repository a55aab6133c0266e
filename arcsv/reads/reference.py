"""The reference FASTA."""

import hashlib
import os
import threading
from functools import lru_cache
from pathlib import Path

import pysam

from arcsv.errors import ArcsvError
from arcsv.genome.region import match_contig
from arcsv.reads._bases import plain_bases
from arcsv.reads.fasta_index import indexed_fasta
from arcsv.reads.files import Stamp, stamp

# A locus asks for many small pieces, and each seek in a bgzipped file inflates a whole block.
_PAGE, _CACHED_PAGES = 8192, 128
_HASHED_AT_ONCE = 1 << 22
_OPEN_FILES = 4  # a run has one reference, and a script seldom goes between more


@lru_cache(_OPEN_FILES)
def _opened(
    path: Path, _versions: tuple[Stamp, ...], _process: int
) -> tuple[pysam.FastaFile, threading.Lock]:
    """One descriptor for all samples, of which a cohort has more than a process can open.

    Threads take turns at it. A forked process opens another, or the two would share one position.
    """
    return pysam.FastaFile(str(path)), threading.Lock()


class Reference:
    """Upper-case ACGTN by position. Contigs answer to their names with or without `chr`."""

    def __init__(self, path: Path) -> None:
        pysam.set_verbosity(0)  # htslib would print its own version of our errors
        self.path = path
        self.indexed_path = indexed_fasta(path)
        versions = stamp(self.indexed_path), stamp(Path(f"{self.indexed_path}.fai"))
        self._fasta, self._lock = _opened(self.indexed_path, versions, os.getpid())
        self.lengths = dict(zip(self._fasta.references, self._fasta.lengths, strict=True))
        self._pages: dict[tuple[str, int], str] = {}  # the last read comes last
        self._held = "", 0, ""  # the last long piece: a tile, of which its sites then want parts

    def fetch(self, contig: str, start: int, end: int) -> str:
        held, first, bases = self._held
        if held == contig and first <= start <= end <= first + len(bases):
            return bases[start - first : end - first]
        if end - start > _CACHED_PAGES * _PAGE // 8:  # it would only push the small pieces out
            self._held = contig, start, (bases := self._read(contig, start, end))
            return bases
        first, last = start // _PAGE, (end - 1) // _PAGE
        if first == last:
            bases = self._page(contig, first)
        else:
            bases = "".join([self._page(contig, number) for number in range(first, last + 1)])
        return bases[start - first * _PAGE : end - first * _PAGE]

    def has(self, contig: str, length: int) -> bool:
        """Whether it has that contig, and not just another sequence of the name."""
        name = match_contig(contig, self.lengths)
        return name is not None and self.lengths[name] == length

    def checksum(self, name: str) -> str:
        """Of a contig of this very name, as the M5 of a SAM header gives it."""
        digest = hashlib.md5(usedforsecurity=False)
        for start in range(0, self.lengths[name], _HASHED_AT_ONCE):
            digest.update(self._stored(name, start, start + _HASHED_AT_ONCE).upper().encode())
        return digest.hexdigest()

    def _stored(self, name: str, start: int, end: int) -> str:
        with self._lock:
            return self._fasta.fetch(name, start, end)

    def _page(self, contig: str, number: int) -> str:
        if (bases := self._pages.get((contig, number))) is None:
            if len(self._pages) == _CACHED_PAGES:
                del self._pages[next(iter(self._pages))]
            bases = self._read(contig, number * _PAGE, (number + 1) * _PAGE)
            self._pages[contig, number] = bases
        return bases

    def _read(self, contig: str, start: int, end: int) -> str:
        name = match_contig(contig, self.lengths)
        if name is None:
            raise ArcsvError(f"{self.path} has no contig {contig}. Give the calls' own reference.")
        first, last = max(start, 0), min(end, self.lengths[name])
        if first >= last:
            return "N" * (end - start)
        try:
            bases = plain_bases(self._stored(name, first, last))
        except (OSError, ValueError):
            bases = ""
        if len(bases) != last - first:
            raise ArcsvError(
                f"{self.path} is truncated, or its index is stale: {name} cannot be read. "
                "Run `samtools faidx` on it again."
            )
        return "N" * (first - start) + bases + "N" * (end - last)
