"""Where a CRAM's containers are, from its CRAI index, and whether that index is its own."""

import struct
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from arcsv.reads.files import spread
from arcsv.reads.index import Spans, joined

CHECKED_CONTAINERS = 64

_FILE_DEFINITION = 26  # bytes before the first container, which holds the header
_SEVERAL_CONTIGS = -2
_END_MARK = int.from_bytes(b"EOF")  # the start of the empty container that ends a file
_END_SIZES = {2: 30, 3: 38}  # of that container, by major version
_LONGEST_HEADER = 1 << 16  # of a container: room for thousands of slices


@dataclass(frozen=True)
class CramIndex:
    """Contigs and containers go by their numbers. Contigs without reads are left out."""

    occupied: dict[int, Spans]  # no read starts outside these
    slices: dict[int, NDArray[np.int64]]  # three rows: start, end, container
    offsets: NDArray[np.int64]  # of each container, and of the file's end mark

    def containers(self, contig: int, start: int, end: int) -> range:
        """Those that may hold reads that start in the region."""
        starts, ends, numbers = self.slices[contig]
        # A slice's reads start no later than the next slice does, however far they reach.
        ends = np.minimum(ends, np.append(starts[1:] + 1, ends[-1]))
        wanted = numbers[(starts < end) & (ends > start)]
        return range(wanted[0], wanted[-1] + 1) if len(wanted) else range(0)


class _Container(NamedTuple):
    contig: int
    start: int  # 1-based
    end_offset: int
    records: int


def is_complete(cram: BinaryIO) -> bool:
    """Whether the file has its end mark."""
    try:
        return _container_at(cram, _end_mark_offset(cram))[:2] == (-1, _END_MARK)
    except (ValueError, OSError):
        return False


def records_in(cram: BinaryIO, offset: int) -> int:
    """How many the container at an offset holds."""
    return _container_at(cram, offset).records


def read_cram_index(data: bytes, cram: BinaryIO, contigs: int) -> CramIndex:
    """Raises ValueError if the index is damaged, or does not describe the CRAM."""
    try:
        rows = np.array(data.split(), np.int64).reshape(-1, 6)[:, :4]
    except (ValueError, OverflowError) as error:
        raise ValueError("it is damaged") from error
    if len(rows) and not (rows[:, 0].max() < contigs and rows[:, 3].min() > 0):
        raise ValueError("it has more contigs than the file")
    rows = rows[np.lexsort((rows[:, 1], rows[:, 3]))]
    offsets, firsts, numbers = np.unique(rows[:, 3], return_index=True, return_inverse=True)
    offsets = np.append(offsets, _end_mark_offset(cram))
    fits = _adjoins(cram, _container_at(cram, _FILE_DEFINITION).end_offset, offsets[0])
    for number in spread(range(len(firsts)), CHECKED_CONTAINERS):
        contig, start, _, offset = rows[firsts[number]].tolist()
        found = _container_at(cram, offset)
        placed = found.contig == contig and (contig < 0 or found.start == start)
        fits &= _adjoins(cram, found.end_offset, offsets[number + 1])
        fits &= placed or found.contig == _SEVERAL_CONTIGS
    if not fits:
        raise ValueError("the reads are not where it says")
    slices: dict[int, list[tuple[int, int, int]]] = {}
    for (contig, start, span, _), number in zip(rows.tolist(), numbers.tolist(), strict=True):
        if contig >= 0:
            slices.setdefault(contig, []).append((start - 1, start + span, number))
    return CramIndex(
        {contig: joined(row[:2] for row in listed) for contig, listed in slices.items()},
        {contig: np.array(listed, np.int64).T.copy() for contig, listed in slices.items()},
        offsets,
    )


def _adjoins(cram: BinaryIO, offset: int, following: int) -> bool:
    """Whether only end marks lie between. `samtools reheader` and `cat` leave some in a file."""
    while offset < following:
        found = _container_at(cram, offset)
        if found[:2] != (-1, _END_MARK) or found.end_offset <= offset:
            return False
        offset = found.end_offset
    return bool(offset == following)


def _major_version(cram: BinaryIO) -> int:
    cram.seek(4)
    return int.from_bytes(cram.read(1))


def _end_mark_offset(cram: BinaryIO) -> int:
    size = _END_SIZES.get(_major_version(cram), 0)
    return cram.seek(0, 2) - size


def _container_at(cram: BinaryIO, offset: int) -> _Container:
    """Reads a container's header (CRAM specification, section 7)."""
    if offset < 0:
        raise ValueError("it points at no container")
    checksum = 4 if _major_version(cram) >= 3 else 0
    cram.seek(min(offset, cram.seek(0, 2)))
    data, at = cram.read(_LONGEST_HEADER), 4

    def number(long: bool = False) -> int:
        """ITF-8 or LTF-8: the leading ones of the first byte count the bytes that follow."""
        nonlocal at
        more = min(8 - (data[at] ^ 0xFF).bit_length(), 8 if long else 4)
        value = int.from_bytes(data[at : at + more + 1])
        at += more + 1
        if more == 4 and not long:
            value = (value >> 8 << 4 | value & 15) & 0xFFFFFFFF
            return value - (value >> 31 << 32)
        return value & (1 << 7 * (more + 1)) - 1

    try:
        (length,) = struct.unpack_from("<i", data)
        contig, start, _, records = number(), number(), number(), number()
        for long in True, True, False:  # counter, bases, blocks
            number(long)
        for _ in range(number()):  # landmarks
            number()
    except (IndexError, struct.error) as error:
        raise ValueError("it points at no container") from error
    return _Container(contig, start, offset + at + checksum + length, records)
