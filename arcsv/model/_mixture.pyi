from arcsv.reads.arrays import Floats, Ints, Mask

def best_of_reads(scores: Floats, mismatches: Ints) -> tuple[Floats, Floats, Ints]: ...
def sort_fragments(
    density: Floats,
    copies: Floats,
    outlier: Floats,
    home: Ints,
    counted: Mask,
    crossing: Mask,
    same_fit: float,
) -> tuple[Ints, int, Floats]: ...
def mixed_rows(members: Ints, shares: Floats, values: Floats) -> Floats: ...
def summed_logs(
    members: Ints,
    shares: Floats,
    density: Floats,
    normalisers: Floats,
    outlier: Floats,
    library: Ints,
    split: int,
) -> Floats: ...
