"""Where a BAM's reads are, from its BAI or CSI index, and whether that index is its own.

pysam keeps its own reading of an index to itself, and the scanner needs file offsets.
"""

import struct
import sys
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from arcsv.reads import bgzf
from arcsv.reads.files import spread

CHECKED_BINS = 64  # each costs a seek and a block; another file's index fails nearly all of them
IDENTIFYING_BYTES = 64  # of a record: its fixed fields and most of its name
COMPRESSION = 6  # few BAMs shrink more, so a guess within a block is seldom too late

_BAI_SHIFT, _BAI_DEPTH = 14, 5
_TBI_HEADER = 36  # bytes before the names of the contigs
_PLACE = struct.Struct("<4xii")  # a record's contig and start

Spans = list[tuple[int, int]]


class _Bin(NamedTuple):
    contig: int
    start: int
    end: int
    first_offset: int
    end_offset: int


@dataclass
class BamIndex:
    """Contigs go by their numbers. Those without reads are left out."""

    occupied: dict[int, Spans] = field(default_factory=dict)  # no read starts outside these
    # Two rows: positions, and the offsets after which the reads from each position on lie.
    steps: dict[int, NDArray[np.int64]] = field(default_factory=dict)

    def offset(self, contig: int, position: int) -> int:
        """A virtual offset at or before the first read that starts at `position` or later."""
        steps = self.steps[contig]
        return steps.item(1, max(0, int(steps[0].searchsorted(position, "right")) - 1))

    def guess(self, contig: int, position: int) -> int | None:
        """The byte of the file at which the reads of a position lie, were their depth even."""
        steps = self.steps[contig]
        after = int(steps[0].searchsorted(position, "right"))
        if not 0 < after < steps.shape[1]:
            return None
        (left, right), (first, last) = steps[:, after - 1 : after + 1].tolist()
        first, last = ((at >> 16) + (at & 0xFFFF) // COMPRESSION for at in (first, last))
        return int(first + (last - first) * (position - left) // (right - left))


def joined(spans: Iterable[tuple[int, int]]) -> Spans:
    union: Spans = []
    for start, end in sorted(spans):
        if union and start <= union[-1][1]:
            union[-1] = union[-1][0], max(end, union[-1][1])
        else:
            union.append((start, end))
    return union


def read_bam_index(data: bytes, bam: BinaryIO, first_record: bytes, contigs: int) -> BamIndex:
    """Raises ValueError if the index is damaged, or does not describe the BAM."""
    try:
        index, bins = _parse(data, contigs)
        if not _describes(bins, bam, first_record):
            raise ValueError("the reads are not where it says")
    except (struct.error, OverflowError, OSError) as error:
        raise ValueError("it is damaged") from error
    return index


def last_offset(data: bytes) -> int | None:
    """The virtual offset at which the records of a TBI or CSI index end. None if it has none.

    Raises ValueError if the index is damaged.
    """
    try:
        if data.startswith(b"TBI\1"):  # a BAI, but for the columns and names after the count
            (names,) = struct.unpack_from("<I", data, _TBI_HEADER - 4)
            data = b"BAI\1" + data[4:8] + data[_TBI_HEADER + names :]
        return max((bin_.end_offset for bin_ in _parse(data, sys.maxsize)[1]), default=None)
    except (struct.error, OverflowError) as error:
        raise ValueError("it is damaged") from error


def _parse(data: bytes, contigs: int) -> tuple[BamIndex, list[_Bin]]:
    csi = data.startswith(b"CSI\1")
    if not csi and not data.startswith(b"BAI\1"):
        raise ValueError("it is neither BAI nor CSI")
    shift, depth, extra = (
        struct.unpack_from("<III", data, 4) if csi else (_BAI_SHIFT, _BAI_DEPTH, 0)
    )
    if shift + 3 * depth > 62:
        raise ValueError("it is damaged")
    at = 16 + extra if csi else 4
    level_starts = [(8**level - 1) // 7 for level in range(depth + 2)]
    bin_header = struct.Struct("<IQI" if csi else "<II")
    (count,) = struct.unpack_from("<I", data, at)
    if count > contigs:
        raise ValueError("it has more contigs than the file")
    at += 4
    index, all_bins = BamIndex(), []
    for contig in range(count):
        (bin_count,) = struct.unpack_from("<I", data, at)
        at += 4
        bins, lowest_offsets = [], {0: 0}
        for _ in range(bin_count):
            number, *lowest, chunks = bin_header.unpack_from(data, at)
            at += bin_header.size
            if number < level_starts[-1] and chunks:  # the last bin holds only statistics
                level = bisect_right(level_starts, number) - 1
                width = 1 << shift + 3 * (depth - level)
                start = (number - level_starts[level]) * width
                offsets = struct.unpack_from(f"<{2 * chunks}Q", data, at)
                bins.append(_Bin(contig, start, start + width, min(offsets), max(offsets)))
                if csi:
                    lowest_offsets[start] = lowest[0]
            at += 16 * chunks
        if not csi:
            (windows,) = struct.unpack_from("<I", data, at)
            offsets = struct.unpack_from(f"<{windows}Q", data, at + 4)
            lowest_offsets.update(zip(range(0, windows << shift, 1 << shift), offsets, strict=True))
            at += 4 + 8 * windows
        if bins:
            index.occupied[contig] = joined((bin_.start, bin_.end) for bin_ in bins)
            steps = index.steps[contig] = np.array(
                sorted(lowest_offsets.items()), np.int64
            ).T.copy()
            if steps[1].max() > max(bin_.end_offset for bin_ in bins):
                raise ValueError("it is damaged")
            steps[1] = steps[1].clip(min=min(bin_.first_offset for bin_ in bins))
            all_bins += bins
    return index, all_bins


def _describes(bins: list[_Bin], bam: BinaryIO, first_record: bytes) -> bool:
    """The reads must begin and end where the index says, and lie in its bins in between.

    The files' dates cannot tell, since copying changes them.
    """

    def record_at(offset: int) -> bytes:
        return bgzf.read_at(bam, offset, IDENTIFYING_BYTES)

    def holds_its_first_read(bin_: _Bin) -> bool:
        record = record_at(bin_.first_offset)
        contig, start = _PLACE.unpack_from(record) if record else (-1, -1)
        return contig == bin_.contig and bin_.start <= max(start, 0) < bin_.end

    def is_past_the_contigs(record: bytes) -> bool:
        return not record or _PLACE.unpack_from(record)[0] == -1

    if not bins:
        return is_past_the_contigs(first_record)
    begin, end = min(bin_.first_offset for bin_ in bins), max(bin_.end_offset for bin_ in bins)
    try:
        return (
            record_at(begin) == first_record
            and is_past_the_contigs(record_at(end))
            and end >> 16 <= bam.seek(0, 2)
            and all(map(holds_its_first_read, spread(bins, CHECKED_BINS)))
        )
    except ValueError as error:
        raise ValueError("it points at no intact block") from error
