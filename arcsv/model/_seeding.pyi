from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from arcsv.reads.arrays import Codes, Mask

class Seeded:
    def __init__(
        self,
        reference: Codes,
        parts: Sequence[tuple[int, int]],
        bases: Codes,
        qualities: NDArray[np.uint8],
        lengths: NDArray[np.int32],
        faces_right: Mask,
        scores: NDArray[np.int32],
    ) -> None: ...
