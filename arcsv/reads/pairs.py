"""What each record tells of its pair, without the mate being looked up."""

from dataclasses import dataclass

import numpy as np

from arcsv.reads._pairs import read_pairs
from arcsv.reads.arrays import Ints, Mask
from arcsv.reads.columns import Flag, Reads
from arcsv.reads.library import FACES_AWAY, SampleModel

LONG_CLIP = 20  # longer than the clips that small indels and molecular barcodes cause


class _Fact:
    def __init__(self, row: int) -> None:
        self.row = row

    def __get__(self, pairs: "Pairs", owner: type | None = None) -> Mask:
        column: Mask = pairs.masks[self.row]
        return column


@dataclass(slots=True)
class Pairs:
    """A value for each read. Reads are turned so that those of a plain pair face each other."""

    reads: Reads
    numbers: Ints
    masks: Mask

    faces_right = _Fact(0)
    mate_faces_right = _Fact(1)
    both_mapped = _Fact(2)  # and the record is the read's primary one
    inward = _Fact(3)  # both mapped, on one contig and opposite strands
    concordant = _Fact(4)

    @property
    def library(self) -> Ints:
        return self.numbers[0, :]

    @property
    def size(self) -> Ints:
        """Exact from the read that faces left. The other must guess its mate's length."""
        return self.numbers[1, :]

    def __getitem__(self, rows: slice) -> "Pairs":
        return Pairs(self.reads[rows], self.numbers[:, rows], self.masks[:, rows])


class PairReader:
    def __init__(self, model: SampleModel, deviations: float) -> None:
        libraries = model.libraries
        self.ranges = [library.concordant_range(deviations) for library in libraries]
        sizes = np.arange(-model.longest_fragment, model.longest_fragment + 1)
        usual_sizes = [
            (low <= sizes) & (sizes <= high) | (sizes <= 0) & (library.density_at(sizes) > 0)
            for library, (low, high) in zip(libraries, self.ranges, strict=True)
        ]
        # Read 2's flags are read 1's with SECOND set, so one mask for each turns the right strands.
        strands = np.array([Flag.REVERSE, Flag.MATE_REVERSE], np.int32)
        away = np.array([FACES_AWAY[library.orientation] for library in libraries])
        self._tables = (
            np.array(model.library_of_group, np.int32),
            np.stack([away @ strands, away[:, ::-1] @ strands], axis=1),
            np.array([library.read_length for library in libraries], np.int32),
            np.array(usual_sizes, np.uint8),
        )

    def read(self, reads: Reads) -> Pairs:
        return Pairs(reads, *read_pairs(reads.table, reads.contig_id, *self._tables))
