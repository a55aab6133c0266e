import numpy as np
from numpy.typing import NDArray

from arcsv.reads.arrays import Codes, Ints, Mask

def touching_fragments(
    table: Ints,
    masks: Mask,
    keys: NDArray[np.uint64],
    by_key: Ints,
    start: int,
    end: int,
    anchor: int,
    min_mapq: int,
) -> tuple[Ints, Ints, tuple[int, int, int]]: ...
def face_inwards(
    bases: Codes, qualities: NDArray[np.uint8], lengths: NDArray[np.int32], faces_right: Mask
) -> None: ...
