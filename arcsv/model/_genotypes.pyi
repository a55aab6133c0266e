from collections.abc import Sequence

from arcsv.reads.arrays import Floats, Ints, Mask

def priors_of_pairs(
    members: Ints, carries: Mask, costs: Floats, homozygous: Floats, pair_priors: Floats
) -> Floats: ...
def best_first(
    members: Ints, shares: Floats, terms: Floats, priors: Floats, plain: int
) -> tuple[Ints, Floats, Floats]: ...
def haplotypes_above(members: Ints, scores: Floats, least: float) -> list[int]: ...
def fractions_with(
    members: Ints, shares: Floats, carries: Mask, events: Sequence[int]
) -> Floats: ...
def verdicts_on(
    members: Ints,
    shares: Floats,
    carries: Mask,
    scores: Floats,
    events: Sequence[int],
    rivals: Sequence[int],
) -> list[tuple[float, float, int, float]]: ...
