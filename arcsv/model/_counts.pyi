from arcsv.reads.arrays import Floats

DISPERSION: int
FEW_FRAGMENTS: int
MISPLACED: float

class SiteCounts:
    def __init__(
        self,
        fragments: int,
        rate: float,
        shape: float,
        shares: Floats,
        priors: Floats,
        inner: int = 0,
    ) -> None: ...
    def log_likelihood(self, room: float, inner: float) -> float: ...
    def of_lengths(
        self, room: Floats, inner: Floats, spanning: Floats, others: int, densities: Floats
    ) -> Floats: ...
