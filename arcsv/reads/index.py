"""Where a file's reads are, from its BAI, CSI or CRAI index.

pysam keeps its own reading of an index to itself, and the scanner needs file offsets.
"""

import gzip
import struct
import zlib
from bisect import bisect_right
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

_BAI_SHIFT, _BAI_DEPTH = 14, 5


@dataclass
class ContigIndex:
    occupied: list[tuple[int, int]] = field(default_factory=list)  # no read starts outside these
    positions: list[int] = field(default_factory=list)
    offsets: list[int] = field(default_factory=list)  # reads from a position on lie after these
    first_offset: int = 0
    last_offset: int = 0

    def offset(self, position: int) -> int:
        """A virtual offset at or before the first read that starts at `position` or later."""
        step = bisect_right(self.positions, position)
        return max(self.first_offset, self.offsets[step - 1] if step else 0)


def find_index(path: Path, cram: bool) -> Path | None:
    suffixes = (".crai",) if cram else (".csi", ".bai")
    names = [name for s in suffixes for name in (Path(f"{path}{s}"), path.with_suffix(s))]
    # Of two indexes, the later one is the one that matches the file.
    return max((n for n in names if n.is_file()), key=lambda n: n.stat().st_mtime, default=None)


def read_index(path: Path) -> dict[int, ContigIndex]:
    """The contigs that have reads, by their number. Raises ValueError if the index is damaged."""
    try:
        data = path.read_bytes()
        data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
        return _read_crai(data) if path.suffix == ".crai" else _read_binned(data)
    except (struct.error, EOFError, gzip.BadGzipFile, zlib.error, OverflowError) as error:
        raise ValueError("the index is damaged") from error


def _read_crai(data: bytes) -> dict[int, ContigIndex]:
    contigs: dict[int, ContigIndex] = {}
    for line in data.splitlines():
        contig, start, span = map(int, line.split()[:3])
        if contig >= 0:
            contigs.setdefault(contig, ContigIndex()).occupied.append((start - 1, start + span))
    return contigs


def _read_binned(data: bytes) -> dict[int, ContigIndex]:
    csi = data.startswith(b"CSI\1")
    if not csi and not data.startswith(b"BAI\1"):
        raise ValueError("the index is neither BAI nor CSI")
    shift, depth, extra = (
        struct.unpack_from("<III", data, 4) if csi else (_BAI_SHIFT, _BAI_DEPTH, 0)
    )
    if shift + 3 * depth > 62:
        raise ValueError("the index is damaged")
    at = 16 + extra if csi else 4
    level_starts = [(8**level - 1) // 7 for level in range(depth + 2)]
    bin_header = struct.Struct("<IQI" if csi else "<II")
    contigs = {}
    (count,) = struct.unpack_from("<I", data, at)
    at += 4
    for contig in range(count):
        (bins,) = struct.unpack_from("<I", data, at)
        at += 4
        index, steps, chunk_ends = ContigIndex(), {}, []
        for _ in range(bins):
            number, *lowest, chunks = bin_header.unpack_from(data, at)
            at += bin_header.size
            if number < level_starts[-1] and chunks:  # the last bin holds only statistics
                level = bisect_right(level_starts, number) - 1
                width = 1 << shift + 3 * (depth - level)
                start = (number - level_starts[level]) * width
                index.occupied.append((start, start + width))
                chunk_ends += struct.unpack_from(f"<Q{16 * chunks - 16}xQ", data, at)
                if csi:
                    steps[start] = lowest[0]
            at += 16 * chunks
        if csi:
            index.positions = sorted(steps)
            index.offsets = [steps[position] for position in index.positions]
        else:
            (windows,) = struct.unpack_from("<I", data, at)
            index.offsets = np.frombuffer(data, "<u8", windows, at + 4).tolist()
            index.positions = list(range(0, windows << shift, 1 << shift))
            at += 4 + 8 * windows
        if chunk_ends:
            index.first_offset, index.last_offset = min(chunk_ends), max(chunk_ends)
            contigs[contig] = index
    return contigs
