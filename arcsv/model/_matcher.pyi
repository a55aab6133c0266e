from collections.abc import Sequence

from arcsv.model._seeding import Seeded
from arcsv.reads.arrays import Floats, Ints

SCORE_UNIT: int

class Matcher:
    def __init__(
        self,
        seeded: Seeded,
        unplaced_share: float,
        fragments: Ints,
        related: Floats,
        density: Floats,
        cumulative: Floats,
        first_size: int,
        hanging: Floats,
    ) -> None: ...
    def fit(
        self, pieces: Sequence[tuple[int, int, bool]], inserted: Sequence[tuple[int, int]]
    ) -> tuple[Floats, Floats, Ints, Ints]: ...
