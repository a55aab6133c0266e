from arcsv.genome.region import Region
from arcsv.model.local_reference import HaplotypeSequence, LocalReference
from arcsv.reads.arrays import Floats

class Rooms:
    def __init__(
        self, reference: LocalReference, table: Floats, sites: list[Region], anchor: int
    ) -> None: ...
    def of(self, sequence: HaplotypeSequence) -> Floats: ...
