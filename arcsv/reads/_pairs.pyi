import numpy as np
from numpy.typing import NDArray

from arcsv.reads.arrays import Ints, Mask

def read_pairs(
    table: Ints,
    contig: int,
    library_of_group: Ints,
    turns: Ints,
    read_lengths: Ints,
    usual_sizes: NDArray[np.uint8],
) -> tuple[Ints, Mask]: ...
def mate_rows(keys: NDArray[np.uint64]) -> Ints: ...
