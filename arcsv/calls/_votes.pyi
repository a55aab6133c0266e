from arcsv.reads.arrays import Floats, Ints, Mask

def count_over_junction(
    places: Ints,
    lengths: Ints,
    distances: Ints,
    favours: Mask,
    uses: list[tuple[int, int]],
    marks: Mask,
) -> tuple[tuple[int, int], tuple[int, int], tuple[int, int]]: ...
def count_over_breaks(
    places: Ints, lengths: Ints, distances: Ints, favours: Mask, breaks: list[int], marks: Mask
) -> int: ...
def favouring(density: Floats, rival: Floats, outlier: Floats, decisive: float) -> Mask: ...
def count_gaining(marks: Mask, scores: Floats, rival: Floats, least: float) -> tuple[int, int]: ...
