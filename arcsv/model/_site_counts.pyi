from arcsv.reads.arrays import Floats

class Counts:
    def __init__(
        self, fragments: int, rate: float, shape: float, shares: Floats, scores: Floats
    ) -> None: ...
    def of_genotypes(self, fragments: int, room: Floats, inner: Floats) -> Floats: ...
    def of_lengths(
        self, room: Floats, inner: Floats, spanning: Floats, others: int, densities: Floats
    ) -> Floats: ...
