from arcsv.reads.arrays import Floats, Ints

def best_of_reads(scores: Floats, mismatches: Ints) -> tuple[Floats, Floats, Ints]: ...
def summed_logs(
    members: Ints,
    shares: Floats,
    density: Floats,
    normalisers: Floats,
    outlier: Floats,
    library: Ints,
    split: int,
) -> Floats: ...
