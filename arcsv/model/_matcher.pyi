from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from arcsv.reads.arrays import Codes, Floats, Ints, Mask

SCORE_UNIT: int

class Matcher:
    def __init__(
        self,
        reference: Codes,
        bases: Codes,
        qualities: NDArray[np.uint8],
        lengths: NDArray[np.int32],
        faces_right: Mask,
        scores: NDArray[np.int32],
        unplaced_share: float,
        parts: Ints,
    ) -> None: ...
    def pair(
        self,
        fragments: Ints,
        related: Floats,
        density: Floats,
        cumulative: Floats,
        first_size: int,
        hanging: Floats,
    ) -> None: ...
    def fit(
        self, pieces: Sequence[tuple[int, int, bool]], inserted: Sequence[tuple[int, int]]
    ) -> tuple[Floats, Floats, Ints, Ints]: ...
