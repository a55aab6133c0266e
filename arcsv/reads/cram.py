"""A CRAM's records as raw BAM bytes.

htslib decodes them. It is handed a small CRAM made of the file's header and the wanted containers,
so it loads no index, makes no Python object for a record, and decodes a container of many small
contigs only once.
"""

import mmap
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pysam.samtools
from pysam.utils import SamtoolsError

from arcsv.reads import bgzf
from arcsv.reads.containers import CramIndex

# Containers decoded at once. htslib reads the header anew each time, and more take more memory.
BATCH = 8
CACHE_BYTES = 48 << 20  # for all files together: enough for the margin that two tiles share
CACHE_BATCHES = 16  # each holds a file descriptor


class _Batch(NamedTuple):
    owner: "Cram"
    containers: range
    chunks: list[bgzf.Chunk]
    size: int


_recent: list[_Batch] = []  # the last used comes last


class Cram:
    def __init__(self, path: Path, index: CramIndex, fasta: Path) -> None:
        # The FASTA's index has every contig. Should htslib ever look further, it finds no server.
        os.environ["REF_PATH"] = os.environ["REF_CACHE"] = os.devnull
        self.path, self.index, self.fasta = path, index, fasta
        self._header_size: int | None = None  # in the decoded BAM

    def records(self, containers: range) -> Iterator[bgzf.Chunk]:
        """Those of the containers, and perhaps of their neighbours. Raises ValueError."""
        number = containers.start
        while number < containers.stop:
            batch = self._batch(range(number, containers.stop))
            yield from batch.chunks
            number = batch.containers.stop

    def _batch(self, wanted: range) -> _Batch:
        """One that holds the first of the wanted containers. No two kept ones overlap."""
        own = [batch for batch in _recent if batch.owner is self]
        batch = next((batch for batch in own if wanted.start in batch.containers), None)
        if batch is None:
            stops = [b.containers.start for b in own if b.containers.start > wanted.start]
            batch = self._decode(wanted[: min([wanted.stop, *stops]) - wanted.start][:BATCH])
        _recent[:] = [*(other for other in _recent if other is not batch), batch][-CACHE_BATCHES:]
        while len(_recent) > 1 and sum(kept.size for kept in _recent) > CACHE_BYTES:
            del _recent[0]
        return batch

    def _decode(self, containers: range) -> _Batch:
        try:
            if self._header_size is None:
                self._header_size = len(self._as_bam(range(0))) - len(bgzf.END_OF_FILE)
            blocks = self._as_bam(containers)[self._header_size :]
        except SamtoolsError as error:
            raise ValueError(
                f"it cannot be decoded with this reference, or {tempfile.gettempdir()} is full"
            ) from error
        return _Batch(self, containers, list(bgzf.unwrap(blocks)), len(blocks))

    def _as_bam(self, containers: range) -> memoryview:
        offsets = self.index.offsets
        with tempfile.TemporaryDirectory(prefix="arcsv-") as folder:
            part, bam = Path(folder, "part.cram"), Path(folder, "part.bam")
            with self.path.open("rb") as source, part.open("wb") as copy:
                copy.write(source.read(offsets[0]))
                source.seek(offsets[containers.start])
                copy.write(source.read(offsets[containers.stop] - offsets[containers.start]))
                source.seek(offsets[-1])
                copy.write(source.read())
            pysam.samtools.view(
                *("--uncompressed", "--no-PG", "--input-fmt-option=decode_md=0"),
                *("--reference", str(self.fasta), "-o", str(bam), str(part)),
                catch_stdout=False,
            )
            with bam.open("rb") as file:  # the mapping outlives the name, and saves a copy
                return memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
