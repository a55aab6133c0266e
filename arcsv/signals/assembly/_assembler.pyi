import numpy as np
from numpy.typing import NDArray

from arcsv.reads.arrays import Codes, Ints, Mask

SHORTEST_OVERLAP: int

class Assembler:
    def __init__(
        self,
        bases: Codes,
        qualities: NDArray[np.uint8],
        lengths: NDArray[np.int32],
        unusual: Mask,
    ) -> None: ...
    def is_spelled(self, row: int) -> bool: ...
    def grow(self, seed: int, patience: int) -> tuple[Codes, int, Ints]: ...
