import numpy as np
from numpy.typing import NDArray

from arcsv.genome.region import Region
from arcsv.reads.arrays import Floats, Ints, Mask

def tally_blocks(
    table: Ints,
    masks: Mask,
    window_start: int,
    window_end: int,
    min_mapq: int,
    first: int,
    limits: Ints,
    counts: Floats,
) -> None: ...
def near_reads(
    table: Ints,
    numbers: Ints,
    masks: Mask,
    contig: int,
    near: list[slice],
    doubtful: list[Region],
    usual_sizes: list[int],
    nearby: int,
    first: int,
    limits: Ints,
) -> Ints: ...
def join_mates(
    rows: Ints,
    keys: NDArray[np.uint64],
    by_key: Ints,
    long_blocks: Mask,
    in_site: Mask,
    min_mapq: int,
    most: int,
) -> tuple[Ints, Mask, Ints, Ints, Mask]: ...
