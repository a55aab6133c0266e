import numpy as np
from numpy.typing import NDArray

from arcsv.reads.arrays import Ints, Mask

def pooled_rows(table: Ints, first: int, last: int, start: int, end: int) -> Ints: ...
def in_order_of_names(
    table: Ints, rows: Ints, keys: NDArray[np.uint64]
) -> tuple[Ints, NDArray[np.uint64]]: ...
def ranked_seeds(
    pool: Ints, rows: Ints, positions: Ints, sides: Ints, lengths: Ints
) -> list[int]: ...
def fragments_over(
    placed: Ints,
    keys: NDArray[np.uint64],
    unusual: Mask,
    start: int,
    end: int,
    near: int,
    clear: int,
) -> frozenset[int]: ...
def fragments_within(
    placed: Ints, keys: NDArray[np.uint64], unusual: Mask, start: int, end: int
) -> frozenset[int]: ...
