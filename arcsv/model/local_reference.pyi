from collections.abc import Sequence

from arcsv.genome.junction import Junction
from arcsv.genome.sequence import Genome
from arcsv.genome.variant import Walk
from arcsv.model.layout import Layout
from arcsv.reads.arrays import Codes

class HaplotypeSequence:
    inexact: bool
    junctions: list[tuple[Junction, int, int]]

class LocalReference:
    layout: Layout
    codes: Codes
    parts: list[tuple[int, int]]
    def __init__(self, layout: Layout, genome: Genome, longest_fragment: int) -> None: ...
    def offset(self, contig: str, position: int) -> int: ...
    def spell(self, walks: Sequence[Walk]) -> HaplotypeSequence: ...
