"""Junctions: places where a haplotype leaves the reference and enters it somewhere else."""

from enum import IntEnum
from typing import Literal, NamedTuple

from arcsv.genome.region import Region
from arcsv.genome.sequence import Genome, reverse_complement

JunctionKind = Literal["DEL", "DUP", "INS", "INV", "TRA", "BND"]
UNKNOWN_SIDE = "unknown"  # of sequence that cannot be placed, until more can be said of it


class Side(IntEnum):
    """Where the joined sequence lies, seen from the breakend. The value is that direction."""

    LEFT = -1
    RIGHT = 1

    @property
    def opposite(self) -> "Side":
        return _OPPOSITES[self]


_OPPOSITES = {Side.LEFT: Side.RIGHT, Side.RIGHT: Side.LEFT}


class Breakend(NamedTuple):
    contig: str
    position: int  # between two bases: the number of bases to its left
    side: Side
    uncertainty: int = 0  # the true position is within this many bases; 0 if read to the base

    @property
    def interval(self) -> Region:
        """The positions that it may have."""
        start = max(0, self.position - self.uncertainty)
        return Region(self.contig, start, self.position + self.uncertainty + 1)

    @property
    def opposite(self) -> "Breakend":
        """The other side of the same break."""
        return Breakend(self.contig, self.position, _OPPOSITES[self.side], self.uncertainty)

    def advanced(self, bases: int) -> "Breakend":
        """The breakend with that many more bases kept."""
        return Breakend(self.contig, self.position - self.side * bases, self.side, self.uncertainty)

    def kept(self, genome: Genome, bases: int) -> str:
        """The joined sequence, read away from the breakend."""
        if self.side > 0:
            return genome.fetch(self.contig, self.position, self.position + bases)
        return reverse_complement(genome.fetch(self.contig, self.position - bases, self.position))

    def lost(self, genome: Genome, bases: int) -> str:
        """What the reference goes on with, read away from the breakend."""
        return self.opposite.kept(genome, bases)

    def near(self, other: "Breakend", tolerance: int) -> bool:
        return (
            self.contig == other.contig
            and self.side is other.side
            and abs(self.position - other.position)
            <= tolerance + self.uncertainty + other.uncertainty
        )


class Insertion(NamedTuple):
    """Bases between the two ends of a junction: `head`, `gap` unknown ones, then `tail`."""

    head: str = ""
    gap: int = 0
    tail: str = ""
    open_ended: bool = False  # nothing spans it, so its length is only a lower bound
    source: Region | None = None  # where in the reference it was copied from, if known
    source_inverted: bool = False
    # What it is, such as `telomere`, if it is the side of a break that cannot be placed.
    other_side: str = ""

    @property
    def length(self) -> int:
        return len(self.head) + self.gap + len(self.tail)

    @property
    def complete(self) -> bool:
        return not self.gap and not self.open_ended

    @property
    def bases(self) -> str:
        return self.head + "N" * self.gap + self.tail

    def flipped(self) -> "Insertion":
        if self == NOTHING:
            return self
        head, gap, tail, open_ended, source, inverted, other_side = self
        head, tail = reverse_complement(tail), reverse_complement(head)
        if not gap and not open_ended:
            head, tail = head + tail, ""
        inverted = source is not None and not inverted
        return Insertion(head, gap, tail, open_ended, source, inverted, other_side)


NOTHING = Insertion()


class Junction(NamedTuple):
    """The haplotype runs up to `exit`, through `inserted`, and on from `entry`.

    A deletion of [x, y) exits at (x, LEFT) and enters at (y, RIGHT). Its tandem duplication
    exits at (y, LEFT) and enters at (x, RIGHT).

    A *single breakend* has only one side that can be placed, which stands for both of its ends.
    The walk that takes it stops in the inserted sequence, or starts there.
    """

    exit: Breakend
    entry: Breakend
    inserted: Insertion = NOTHING
    homology_interval: tuple[int, int] = (0, 0)  # how far it slides back and forth unchanged

    @classmethod
    def single_breakend(cls, end: Breakend, bases: str = "") -> "Junction":
        """The haplotype runs up to `end`, and goes on with these bases and then unknown ones."""
        return cls(end, end, Insertion(bases, open_ended=True, other_side=UNKNOWN_SIDE))

    @property
    def single(self) -> bool:
        """Whether it is a single breakend."""
        return self.inserted.open_ended and self.exit == self.entry

    @property
    def ends(self) -> tuple[Breakend, Breakend]:
        return self.exit, self.entry

    @property
    def placed_ends(self) -> tuple[Breakend, ...]:
        """Its ends, of which a single breakend has one."""
        return (self.exit,) if self.single else self.ends

    @property
    def homology(self) -> int:
        """Microhomology, or the target-site duplication of an insertion."""
        return sum(self.homology_interval)

    @property
    def precise(self) -> bool:
        return not self.exit.uncertainty and not self.entry.uncertainty

    @property
    def spelled(self) -> bool:
        """Whether both its ends and all that it inserts are known to the base."""
        return self.precise and self.inserted.complete

    @property
    def colinear(self) -> bool:
        """Whether it keeps to its contig and strand, as indels and duplications do."""
        return self.exit.contig == self.entry.contig and self.exit.side is not self.entry.side

    @property
    def net_length(self) -> int:
        """The bases that a colinear junction adds to the haplotype; negative if it takes some."""
        return self.inserted.length - self.jump

    @property
    def jump(self) -> int:
        """Reference bases skipped, or repeated if negative, when the strand stays the same."""
        return (self.entry.position - self.exit.position) * self.entry.side

    @property
    def span(self) -> Region:
        """The reference between the ends. For ends on two contigs, only the exit's position."""
        contig, here, _, _ = self.exit
        there = self.entry.position if self.entry.contig == contig else here
        return Region(contig, here, there) if here < there else Region(contig, there, here)

    @property
    def kind(self) -> JunctionKind:
        """What the junction would be if it stood alone."""
        exit_, entry, inserted, _ = self
        if exit_.contig != entry.contig:
            return "TRA"
        if exit_.side is entry.side:
            return "BND" if self.single else "INV"
        jump = (entry.position - exit_.position) * entry.side
        if not inserted.other_side and (inserted.open_ended or inserted.length >= abs(jump)):
            return "INS"
        return "DEL" if jump > 0 else "DUP"

    def flipped(self) -> "Junction":
        """The same junction, read along the other strand."""
        return Junction(
            self.entry, self.exit, self.inserted.flipped(), self.homology_interval[::-1]
        )

    def canonical(self) -> "Junction":
        """The one of its two readings by which junctions are compared."""
        if self.colinear:
            return self if self.exit.side is Side.LEFT else self.flipped()
        if self.single:
            return self.flipped() if self.inserted.tail else self
        return self if self.exit <= self.entry else self.flipped()

    def slid(self, bases: int) -> "Junction":
        """Moved along the haplotype within its homology interval. It must insert nothing."""
        homology_interval = self.homology_interval[0] + bases, self.homology_interval[1] - bases
        return Junction(
            self.exit.advanced(bases), self.entry.advanced(-bases), NOTHING, homology_interval
        )
