from arcsv.reads.arrays import Ints, Mask

def count_over_junction(
    places: Ints,
    lengths: Ints,
    distances: Ints,
    favours: Mask,
    uses: list[tuple[int, int]],
    marks: Mask,
) -> tuple[int, int, int, int]: ...
def count_over_breaks(
    places: Ints, lengths: Ints, distances: Ints, favours: Mask, breaks: list[int], marks: Mask
) -> int: ...
