from arcsv.model._seeding import Seeded
from arcsv.model.local_reference import HaplotypeSequence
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
    def fit(self, sequence: HaplotypeSequence) -> tuple[Floats, Floats, Ints, Ints]: ...
