"""What the signals propose."""

from dataclasses import dataclass
from enum import StrEnum

from arcsv.genome.junction import Breakend, Junction
from arcsv.genome.region import Region
from arcsv.genome.sequence import Genome

# Smaller indels are left to the read model. Those from here up to the smallest reported size are
# kept as rivals, so that their reads are not taken for those of something larger.
MIN_RIVAL_SIZE = 10
GAP_MARGIN = 100  # the last bases before a gap are often wrong too


class Signal(StrEnum):
    ASSEMBLY = "assembly"
    SPLIT = "split read"
    GAP = "CIGAR gap"
    CLIP = "clip"
    PAIRS = "discordant pairs"
    SPANNING = "spanning pairs"
    GIVEN = "given"


@dataclass(frozen=True, slots=True)
class Candidate:
    """A proposed junction, in its canonical reading."""

    junction: Junction
    signal: Signal
    reads: frozenset[int] = frozenset()  # name keys, so that a fragment seen twice votes once
    pairs: frozenset[int] = frozenset()
    repeat: Region | None = None  # the tandem repeat whose length it changes
    switches: int = 0  # further jumps between the copies of that repeat, within what it inserts

    @property
    def fragments(self) -> int:
        return len(self.reads | self.pairs)


@dataclass(frozen=True, slots=True)
class Departure:
    """A place where reads leave the reference, whether or not it is known where they go."""

    breakend: Breakend
    reads: frozenset[int]
    bases: str = ""  # what they go on with, read away from the breakend
    junction: Junction | None = None  # None for an open end
    repeat: Region | None = None


def is_small_indel(junction: Junction) -> bool:
    return junction.colinear and abs(junction.net_length) < MIN_RIVAL_SIZE


def beside_gap(breakend: Breakend, genome: Genome) -> bool:
    """Reads are clipped at every assembly gap and contig end, for want of a reference."""
    return "NNNN" in breakend.lost(genome, GAP_MARGIN)
