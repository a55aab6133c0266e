"""What the scan keeps of a CRAM for the later stages, so that no container is decoded twice.

A container holds some 50 kb of reads, and costs as much to decode for one of them as for all. So
while a tile's containers are at hand, the scan copies out the stretches that may become loci, and
every read whose mate lies far away. They go into one file for each tile, among the run's shards.
It is only a cache: what it lacks, or holds damaged, is decoded from the CRAM again.
"""

import hashlib
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

import lz4.frame
import numpy as np

from arcsv.reads.deep_bins import TILE

RESERVE = 1 << 30  # bytes that are left free on the disk, for the shards and the results

_folder: ContextVar[Path | None] = ContextVar("excerpts", default=None)


@contextmanager
def kept_in(folder: Path | None) -> Iterator[None]:
    """Outside this context, nothing is kept or looked for."""
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


class Piece(NamedTuple):
    """The records that start in [start, end), or only those with a distant mate."""

    start: int
    end: int
    distant: bool = False

    def covers(self, other: "Piece") -> bool:
        return self.start <= other.start and other.end <= self.end and self.distant == other.distant


class Excerpts:
    """Of one file."""

    def __init__(self, path: Path) -> None:
        self._name = hashlib.sha256(bytes(path.absolute())).hexdigest()

    @property
    def wanted(self) -> bool:
        folder = _folder.get()
        with suppress(OSError):  # a worker on another machine may not see the folder
            return folder is not None and shutil.disk_usage(folder).free > RESERVE
        return False

    def keep(self, contig: int, start: int, pieces: Mapping[Piece, bytes]) -> None:
        """Those of the tile at `start`. The file has a table of them, and then their records."""
        packed = list(map(_packed, pieces.values()))
        rows = [(*piece, len(each)) for piece, each in zip(pieces, packed, strict=True)]
        table = _packed(np.array(rows, "<i8").tobytes())
        with suppress(OSError), self._path(contig, start).open("xb") as file:
            file.writelines([b"%d\n" % len(table), table, *packed])

    def find(self, contig: int, wanted: Piece) -> bytes | None:
        """Records that include the wanted ones, if a tile has kept them."""
        for position in dict.fromkeys([wanted.start // TILE, wanted.end // TILE]):
            with suppress(OSError, ValueError, OverflowError, RuntimeError):
                if (records := self._read(self._path(contig, position * TILE), wanted)) is not None:
                    return records
        return None

    def _path(self, contig: int, start: int) -> Path:
        if (folder := _folder.get()) is None:
            raise FileNotFoundError
        return folder / f"{self._name}-{contig}-{start // TILE}.reads"

    def _read(self, path: Path, wanted: Piece) -> bytes | None:
        with path.open("rb") as file:
            table = np.frombuffer(_unpacked(file.read(int(file.readline()))), "<i8")
            for *piece, size in table.reshape(-1, len(wanted) + 1).tolist():
                if Piece(*piece).covers(wanted):
                    return _unpacked(file.read(size))
                file.seek(size, 1)
        return None


def _packed(content: bytes) -> bytes:
    """LZ4 makes reads a quarter as large, in a tenth of the time that their decoding took."""
    packed: bytes = lz4.frame.compress(content, block_checksum=True, block_linked=False)
    return packed


def _unpacked(packed: bytes) -> bytes:
    """Raises RuntimeError for any damage."""
    content: bytes = lz4.frame.decompress(packed)
    return content
