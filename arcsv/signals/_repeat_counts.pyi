from arcsv.reads.arrays import Floats, Ints, Mask

def count_middles(
    table: Ints, first: int, start: int, end: int, last: int
) -> tuple[int, int, int]: ...
def count_lost_mates(
    table: Ints, masks: Mask, contig: int, far: int, ahead: int, start: int, end: int
) -> int: ...
def spanning_sizes(
    table: Ints, numbers: Ints, masks: Mask, library: int, start: int, end: int
) -> Ints: ...
def add_size_terms(
    total: Floats,
    sizes: Ints,
    first: Ints,
    second: Ints,
    density: Floats,
    smallest: int,
    outlier: float,
    covering: Floats,
    length: int,
    rate: float,
) -> None: ...
