from arcsv.reads.arrays import Floats, Ints, Mask

def usable_pairs(
    table: Ints, numbers: Ints, masks: Mask, library: int, anchor: int, longest: float
) -> Ints: ...
def z_over_positions(
    starts: Ints,
    ends: Ints,
    sizes: Ints,
    mean: float,
    sd: float,
    clamp: float,
    first: int,
    step: int,
    count: int,
) -> Floats: ...
