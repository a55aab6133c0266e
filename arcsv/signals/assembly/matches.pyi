from collections.abc import Sequence

from arcsv.genome.junction import Breakend
from arcsv.genome.region import Region
from arcsv.genome.sequence import Genome
from arcsv.reads.arrays import Codes

MAX_DIVERGENCE: float
MIN_HOME: int
MAX_UNTEMPLATED: int
SELF_EVIDENT: int
ABUTTING: int
SAME_DIAGONAL: int

class Match:
    start: int
    end: int
    length: int
    mismatches: int
    entry: Breakend
    exit: Breakend
    region: Region
    forward: bool
    def diverged(self, limit: float) -> bool: ...
    def shift_from(self, other: Match) -> float: ...

class Targets:
    def __init__(self, genome: Genome, regions: Sequence[Region]) -> None: ...
    def align(self, bases: Codes, origin: int) -> list[Match]: ...

def home_match(matches: list[Match], locus: Region) -> Match | None: ...
def trusted_matches(matches: list[Match], home: Match, bases: Codes) -> list[Match]: ...
def unaligned(matches: list[Match], size: int) -> list[int]: ...
