"""A CRAM's records as raw BAM bytes, a container at a time."""

import os
import threading
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from arcsv.reads._decoder import Decoder
from arcsv.reads.containers import CramIndex, records_in

OPEN_FILES = 4  # a cohort may have more files than a process can open
# For all files together. It holds a tile at 60x, of which the excerpts are taken after its scan.
CACHE_BYTES = 48 << 20

_recent: dict[tuple["Cram", int], bytearray] = {}  # the last used comes last
_sharing = threading.Lock()  # the threads of a Dask worker


class Cram:
    def __init__(self, path: Path, index: CramIndex, fasta: Path) -> None:
        # The FASTA's index has every contig. Should htslib ever look further, it finds no server.
        os.environ["REF_PATH"] = os.environ["REF_CACHE"] = os.devnull
        self.path, self.index, self.fasta = path, index, fasta

    def records(self, containers: range) -> Iterator[bytearray]:
        """Raises ValueError."""
        for number in containers:
            yield self._kept(number, _recent.get((self, number)) or self._decode(number))

    def _kept(self, container: int, records: bytearray) -> bytearray:
        with _sharing:
            _recent.pop((self, container), None)
            _recent[self, container] = records
            while len(_recent) > 1 and sum(map(len, _recent.values())) > CACHE_BYTES:
                del _recent[next(iter(_recent))]
        return records

    def _decode(self, container: int) -> bytearray:
        offset = int(self.index.offsets[container])
        with self.path.open("rb") as file:
            count = records_in(file, offset)
        try:
            return _decoder(self).records(offset, count)
        except BaseException:
            _decoder.cache_clear()  # it has stopped within a container
            raise


@lru_cache(OPEN_FILES)
def _decoder(cram: Cram) -> Decoder:
    return Decoder(cram.path, [b"decode_md=0", b"reference=" + bytes(cram.fasta)])
