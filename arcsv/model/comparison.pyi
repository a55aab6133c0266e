from collections.abc import Sequence

from arcsv.model.haplotypes import Haplotype
from arcsv.model.likelihood import Fit, Likelihood
from arcsv.reads.arrays import Floats, Ints, Mask

INEXACT: float
CROSSING_SCORE: float

class Comparison:
    fits: list[Fit]
    scale: Floats
    density: Floats
    outlier: Floats
    copies: Floats
    strays: float
    def __init__(self, likelihood: Likelihood, haplotypes: Sequence[Haplotype]) -> None: ...
    def terms(self, members: Ints, shares: Floats) -> Floats: ...
    def likelihoods(self, members: Ints, shares: Floats) -> Floats: ...
    def mixed_copies(self, members: Sequence[int], shares: Sequence[float]) -> list[float]: ...
    def depth_term(self, copies: Sequence[float]) -> float: ...
    def explained(
        self, haplotypes: Sequence[int], among: Mask | None = None, *, diverged: bool
    ) -> int: ...
