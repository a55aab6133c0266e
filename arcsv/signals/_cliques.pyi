import numpy as np
from numpy.typing import NDArray

from arcsv.reads.arrays import Ints, Mask

MAX_NODES: int

def largest_clique(
    positions: Ints, sums: Ints, longest_fragment: int, spread: int
) -> list[int]: ...
def maximal_cliques(starts: Ints, ends: Ints, edges: NDArray[np.uint8]) -> Mask: ...
