"""Reads as columns: an array for each field, with the raw records behind them."""

from collections.abc import Sequence
from enum import IntFlag
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arcsv.reads import _fields
from arcsv.reads._columns import Column, Table
from arcsv.reads.arrays import UNKNOWN, Codes, Ints, Mask

MAX_READ_LENGTH = _fields.MAX_READ_LENGTH
READ_THROUGH_TOLERANCE = 10  # mates that start this close cover the same short fragment
UNKNOWN_MAPQ = 255  # the aligner gave none. Such a read passes every limit, but enters no mean
_ALL = slice(None)


class Flag(IntFlag):
    PAIRED = 0x1
    UNMAPPED = 0x4
    MATE_UNMAPPED = 0x8
    REVERSE = 0x10
    MATE_REVERSE = 0x20
    SECOND = 0x80
    SECONDARY = 0x100
    QC_FAIL = 0x200
    DUPLICATE = 0x400
    SUPPLEMENTARY = 0x800
    OTHER_SAMPLE = 0x10000  # not in the file: the scanner sets it


class Sequences(NamedTuple):
    """A row for each read, as its record stores it, padded on the right."""

    bases: Codes
    qualities: NDArray[np.uint8]
    lengths: NDArray[np.int32]

    @classmethod
    def joined(cls, parts: Sequence["Sequences"]) -> "Sequences":
        if len(parts) == 1:
            return parts[0]
        width = max(part.bases.shape[1] for part in parts)
        return cls(*map(np.concatenate, zip(*(part.widened(width) for part in parts), strict=True)))

    def take(self, rows: Ints) -> "Sequences":
        return Sequences(self.bases[rows], self.qualities[rows], self.lengths[rows])

    def widened(self, width: int) -> "Sequences":
        if width <= self.bases.shape[1]:
            return self
        padding = (0, 0), (0, width - self.bases.shape[1])
        bases = np.pad(self.bases, padding, constant_values=UNKNOWN)
        return Sequences(bases, np.pad(self.qualities, padding), self.lengths)


def mean_mapq(values: Ints) -> float | None:
    """Of those that are known."""
    known = [value for value in values.tolist() if value != UNKNOWN_MAPQ]
    return sum(known) / len(known) if known else None


class Reads(Table):
    """Records of one contig, sorted by start."""

    __slots__ = ()

    offset = Column(0)  # of the record in `data`
    start = Column(1)
    end = Column(2)
    flag = Column(3)
    mapq = Column(4)
    mate_contig_id = Column(5)
    mate_start = Column(6)
    group = Column(7)  # the library that the header names; several may share one model
    length = Column(8)  # 0 where the record holds no sequence
    clip_left = Column(9)
    clip_right = Column(10)
    solid_left = Column(11)  # clipped bases that are good enough to be evidence
    solid_right = Column(12)
    gap = Column(13)  # deleted less inserted bases in the CIGAR
    gap_start = Column(14)  # where the longest of those operations is

    @property
    def ungapped(self) -> Mask:
        """Those that hold all their bases, and are aligned without a net indel."""
        plain: Mask = self.clip_left + self.end - self.start + self.clip_right == self.length
        return plain

    def genomic_clips(self) -> tuple[Ints, Ints]:
        """The solid clips on the left and the right. Past its mate's start, a read is adapter."""
        reverse = self.has(Flag.REVERSE)
        read_through = (
            (self.mate_contig_id == self.contig_id)
            & (np.abs(self.mate_start - self.start) <= READ_THROUGH_TOLERANCE)
            & (reverse != self.has(Flag.MATE_REVERSE))
            & ~self.has(Flag.MATE_UNMAPPED)
        )
        left = np.where(read_through & reverse, 0, self.solid_left)
        return left, np.where(read_through & ~reverse, 0, self.solid_right)

    def sequences(self, rows: Ints | slice = _ALL) -> Sequences:
        return Sequences(*_fields.decode(self.data, self.offset[rows]))

    def text_tags(self, key: bytes) -> list[str]:
        """Empty for a read that has none."""
        return _fields.text_tags(self.data, self.offset, key)

    def cigar(self, row: int) -> list[tuple[int, int]]:
        return _fields.cigar(self.data, self.offset[row])

    def lane(self, row: int) -> int:
        """That of the record's file. One name in two lanes is two fragments."""
        at = int(self.offset[row])
        return int.from_bytes(self.data[at + 14 : at + 16].tobytes(), "little")

    def name(self, row: int) -> str:
        at = int(self.offset[row])
        return self.data[at + 36 : at + 35 + int(self.data[at + 12])].tobytes().decode("latin-1")
