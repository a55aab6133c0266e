"""Turns files with a line for each locus into loci with a line from each file, by way of disk."""

from array import array
from typing import BinaryIO

import deflate

BUFFER = 256 << 20  # characters. With much less, a huge cohort's offsets would outweigh it
FASTEST = 1  # a locus's lines repeat each other, so even this level packs them tightly


class Transposition:
    """Lines wait in memory, and go to the scratch file in batches of one block for each locus."""

    def __init__(self, scratch: BinaryIO) -> None:
        self._scratch = scratch
        self._waiting: list[list[str]] = []
        self._size = 0
        self._batches: list[array[int]] = []  # where each block starts, and where the last ends

    def add(self, locus: int, line: str) -> None:
        """Loci are numbered from 0 in the order in which they first come."""
        if locus == len(self._waiting):
            self._waiting.append([])
        self._waiting[locus].append(line)
        self._size += len(line)
        if self._size > BUFFER:
            self._write_batch()

    def lines(self, locus: int) -> list[str]:
        """In the order in which they were added. Nothing may be added afterwards."""
        lines = []
        for offsets in self._batches:
            if locus + 1 < len(offsets) and (size := offsets[locus + 1] - offsets[locus]):
                self._scratch.seek(offsets[locus])
                lines += deflate.gzip_decompress(self._scratch.read(size)).decode().split("\n")
        return lines + self._waiting[locus]

    def _write_batch(self) -> None:
        offsets = array("q", [self._scratch.tell()])
        for lines in self._waiting:
            block = deflate.gzip_compress("\n".join(lines).encode(), FASTEST) if lines else b""
            offsets.append(offsets[-1] + self._scratch.write(block))
            lines.clear()
        self._batches.append(offsets)
        self._size = 0
