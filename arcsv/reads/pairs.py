"""What each record tells of its pair, without the mate being looked up."""

from dataclasses import dataclass

import numpy as np

from arcsv.reads._pairs import read_pairs
from arcsv.reads.arrays import Ints, Mask
from arcsv.reads.columns import Flag, Reads
from arcsv.reads.library import FACES_AWAY, SampleModel

LONG_CLIP = 20  # longer than the clips that small indels and molecular barcodes cause


@dataclass(frozen=True)
class Pairs:
    """A value for each read. Reads are turned so that those of a plain pair face each other."""

    reads: Reads
    library: Ints
    faces_right: Mask
    mate_faces_right: Mask
    both_mapped: Mask  # and the record is the read's primary one
    inward: Mask  # both mapped, on one contig and opposite strands
    size: Ints  # exact from the read that faces left; the other must guess its mate's length
    concordant: Mask

    def __getitem__(self, rows: slice) -> "Pairs":
        return Pairs(*(column[rows] for column in vars(self).values()))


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
