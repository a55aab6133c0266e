import numpy as np
from numpy.typing import NDArray

from arcsv.reads.arrays import Codes, Floats, Ints

class Annealer:
    work: int
    found: dict[tuple[int, int], tuple[float, bytes, bytes]]
    def __init__(
        self,
        bases: Codes,
        qualities: NDArray[np.uint8],
        lengths: NDArray[np.int32],
        library: NDArray[np.int32],
        density: Floats,
        reference: Codes,
        flank: int,
        rate: float,
        fragment_size: float,
        dispersion: float,
        inner_room: Floats,
        shares: Floats,
        share_scores: Floats,
        cells: Ints,
        cell_scores: Floats,
    ) -> None: ...
    def score(self, first: bytes, second: bytes) -> float: ...
    def anneal(
        self, patience: int, most_work: int, temperature: float, kept_within: float
    ) -> None: ...
