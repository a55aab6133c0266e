"""Junctions: places where a haplotype leaves the reference and enters it somewhere else."""

from enum import IntEnum

from arcsv.genome.sequence import reverse_complement

cimport cython
from libc.stdlib cimport llabs

from arcsv.genome._region cimport new_region
from arcsv.genome._value cimport same_name, sign, whole

UNKNOWN_SIDE = "unknown"  # of sequence that cannot be placed, until more can be said of it


class Side(IntEnum):
    """Where the joined sequence lies, seen from the breakend. The value is that direction."""

    LEFT = -1
    RIGHT = 1

    @property
    def opposite(self):
        return SIDES[self < 0]


cdef tuple SIDES = (Side.LEFT, Side.RIGHT)


@cython.final
@cython.no_gc
cdef class Breakend(Value):
    """Its `position` lies between two bases, and counts those to its left.

    The true position is within `uncertainty` bases, which is 0 if it has been read to the base.
    """

    _fields = __match_args__ = "contig", "position", "side", "uncertainty"

    def __init__(self, contig, position, int side, uncertainty=0):
        self.contig, self.position, self.uncertainty = contig, whole(position), whole(uncertainty)
        self.direction = RIGHT if side > 0 else LEFT

    cdef tuple fields(self):
        return self.contig, self.position, SIDES[self.direction > 0], self.uncertainty

    cdef bint equals(self, other) except -1:
        return self.position == (<Breakend>other).position and not self.order(other)

    cdef int order(self, other) except -2:
        cdef Breakend end = <Breakend>other
        if not same_name(self.contig, end.contig):
            return -1 if self.contig < end.contig else 1
        return sign(self.position - end.position) or sign(self.direction - end.direction) or sign(self.uncertainty - end.uncertainty)

    @property
    def side(self):
        return SIDES[self.direction > 0]

    @property
    def interval(self):
        """The positions that it may have."""
        return new_region(self.contig, max(0, self.position - self.uncertainty), self.position + self.uncertainty + 1)

    @property
    def opposite(self):
        """The other side of the same break."""
        return new_breakend(self.contig, self.position, -self.direction, self.uncertainty)

    def advanced(self, bases):
        """The breakend with that many more bases kept."""
        return self.moved(whole(bases))

    cdef Breakend moved(self, int64_t bases):
        return new_breakend(self.contig, self.position - self.direction * bases, self.direction, self.uncertainty)

    cpdef str kept(self, genome, int64_t bases):
        """The joined sequence, read away from the breakend."""
        return read_from(self, self.direction, genome, bases)

    cpdef str lost(self, genome, int64_t bases):
        """What the reference goes on with, read away from the breakend."""
        return read_from(self, -self.direction, genome, bases)

    def near(self, Breakend other not None, double tolerance):
        return (
            self.direction == other.direction
            and llabs(self.position - other.position) <= tolerance + self.uncertainty + other.uncertainty
            and same_name(self.contig, other.contig)
        )


cdef str read_from(Breakend end, int direction, genome, int64_t bases):
    if direction == RIGHT:
        return genome.fetch(end.contig, end.position, end.position + bases)
    return reverse_complement(genome.fetch(end.contig, end.position - bases, end.position))


cdef Breakend new_breakend(contig, int64_t position, int direction, int64_t uncertainty):
    cdef Breakend end = Breakend.__new__(Breakend)
    end.contig, end.position, end.direction, end.uncertainty = contig, position, direction, uncertainty
    return end


@cython.final
@cython.no_gc
cdef class Insertion(Value):
    """Bases between the two ends of a junction: `head`, `gap` unknown ones, then `tail`.

    If it is `open_ended`, nothing spans it, so its length is only a lower bound. `source` is where
    in the reference it was copied from, if that is known. `other_side` says what it is, such as
    `telomere`, if it is the side of a break that cannot be placed.
    """

    _fields = "head", "gap", "tail", "open_ended", "source", "source_inverted", "other_side"

    def __init__(
        self, str head not None="", gap=0, str tail not None="", bint open_ended=False, Region source=None,
        bint source_inverted=False, other_side="",
    ):
        self.head, self.gap, self.tail, self.open_ended = head, whole(gap), tail, open_ended
        self.source, self.source_inverted, self.other_side = source, source_inverted, other_side
        self.length, self.complete = len(head) + self.gap + len(tail), not self.gap and not open_ended

    cdef tuple fields(self):
        return self.head, self.gap, self.tail, self.open_ended, self.source, self.source_inverted, self.other_side

    cdef bint equals(self, other) except -1:
        return self.length == (<Insertion>other).length and Value.equals(self, other)

    @property
    def bases(self):
        return self.head + "N" * self.gap + self.tail

    cpdef Insertion flipped(self):
        if self is EMPTY or self.equals(EMPTY):
            return self
        if self.known_flipped is None:
            head, tail = reverse_complement(self.tail), reverse_complement(self.head)
            if self.complete:
                head, tail = head + tail, ""
            inverted = self.source is not None and not self.source_inverted
            self.known_flipped = Insertion(head, self.gap, tail, self.open_ended, self.source, inverted, self.other_side)
        return self.known_flipped


cdef Insertion EMPTY = Insertion()
NOTHING = EMPTY


@cython.final
@cython.no_gc
cdef class Junction(Value):
    """The haplotype runs up to `exit`, through `inserted`, and on from `entry`.

    A deletion of [x, y) exits at (x, LEFT) and enters at (y, RIGHT). Its tandem duplication
    exits at (y, LEFT) and enters at (x, RIGHT). `homology_interval` is how far it slides back and
    forth unchanged.

    A *single breakend* has only one side that can be placed, which stands for both of its ends.
    The walk that takes it stops in the inserted sequence, or starts there.
    """

    _fields = "exit", "entry", "inserted", "homology_interval"

    def __init__(
        self, Breakend exit not None, Breakend entry not None, Insertion inserted not None=EMPTY,
        tuple homology_interval not None=(0, 0),
    ):
        self.exit, self.entry, self.inserted, self.homology_interval = exit, entry, inserted, homology_interval
        self.describe()

    cdef int describe(self) except -1:
        cdef Breakend exit = self.exit, entry = self.entry
        cdef bint one_contig = same_name(exit.contig, entry.contig)
        cdef int64_t there = entry.position if one_contig else exit.position
        self.ends = exit, entry
        # The reference between the ends. For ends on two contigs, only the exit's position.
        self.span = new_region(exit.contig, min(exit.position, there), max(exit.position, there))
        # Microhomology, or the target-site duplication of an insertion.
        self.homology = whole(self.homology_interval[0]) + whole(self.homology_interval[1])
        self.single = self.inserted.open_ended and exit.equals(entry)
        self.precise = not exit.uncertainty and not entry.uncertainty
        self.spelled = self.precise and self.inserted.complete
        # It keeps to its contig and strand, as indels and duplications do.
        self.colinear = one_contig and exit.direction != entry.direction
        # Reference bases skipped, or repeated if negative, when the strand stays the same.
        self.jump = (entry.position - exit.position) * entry.direction
        self.net_length = self.inserted.length - self.jump
        # What it would be if it stood alone.
        if not self.colinear:
            self.kind = "TRA" if not one_contig else "BND" if self.single else "INV"
        elif not self.inserted.other_side and (self.inserted.open_ended or self.inserted.length >= llabs(self.jump)):
            self.kind = "INS"
        else:
            self.kind = "DEL" if self.jump > 0 else "DUP"
        return 0

    cdef tuple fields(self):
        return self.exit, self.entry, self.inserted, self.homology_interval

    cdef bint equals(self, other) except -1:
        cdef Junction junction = <Junction>other
        return (
            self.exit.equals(junction.exit)
            and self.entry.equals(junction.entry)
            and (self.inserted is junction.inserted or self.inserted.equals(junction.inserted))
            and self.homology_interval == junction.homology_interval
        )

    @staticmethod
    def single_breakend(end, bases=""):
        """The haplotype runs up to `end`, and goes on with these bases and then unknown ones."""
        return Junction(end, end, Insertion(bases, open_ended=True, other_side=UNKNOWN_SIDE))

    @property
    def placed_ends(self):
        """Its ends, of which a single breakend has one."""
        return (self.exit,) if self.single else self.ends

    cpdef Junction flipped(self):
        """The same junction, read along the other strand."""
        return new_junction(self.entry, self.exit, self.inserted.flipped(), (self.homology_interval[1], self.homology_interval[0]))

    cpdef Junction canonical(self):
        """The one of its two readings by which junctions are compared."""
        if self.colinear:
            return self if self.exit.direction == LEFT else self.flipped()
        if self.single:
            return self.flipped() if self.inserted.tail else self
        return self if self.exit.order(self.entry) <= 0 else self.flipped()

    cpdef Junction slid(self, int64_t bases):
        """Moved along the haplotype within its homology interval. It must insert nothing."""
        back, forth = self.homology_interval
        return new_junction(self.exit.moved(bases), self.entry.moved(-bases), EMPTY, (back + bases, forth - bases))


cdef Junction new_junction(Breakend exit, Breakend entry, Insertion inserted, tuple homology_interval=(0, 0)):
    cdef Junction junction = Junction.__new__(Junction)
    junction.exit, junction.entry, junction.inserted, junction.homology_interval = exit, entry, inserted, homology_interval
    junction.describe()
    return junction
