"""Regions cut into blocks, and the blocks that a walk goes through."""

from collections import namedtuple

from arcsv.genome.scales import BREAKPOINT

cimport cython
from libc.stdint cimport int64_t

from arcsv.genome._region cimport Region, new_region
from arcsv.genome._value cimport same_name
from arcsv.genome._walks cimport WalkFields
from arcsv.genome.junction cimport LEFT, RIGHT, Breakend, Junction

MIN_INSERTED_BLOCK = 20  # fewer inserted bases belong to their junction and get no `_`

Step = namedtuple("Step", ["block", "inverted"], defaults=[False], module=__name__)


@cython.final
cdef class Cuts:
    """The blocks are numbered on from one region to the next."""

    cdef readonly tuple spans
    cdef readonly tuple bounds  # of each region in turn, its outer ends included
    cdef readonly tuple widths  # for each of those, that of the interval in which it lies
    cdef dict following  # the block to the right of each cut

    def __init__(self, regions, ends, int64_t least=BREAKPOINT):
        """Each end comes with the width of its interval. Those under `least` apart are one cut."""
        cdef Region region
        cdef Breakend end
        cdef int64_t last
        cdef bint inside
        ordered, spans, bounds, widths, self.following = sorted(ends), [], [], [], {}
        for region in regions:
            bounds.append(last := region.start)
            widths.append(0)
            inside = False
            for end, width in ordered:
                if not same_name(end.contig, region.contig):
                    continue
                if not inside or end.position - last >= least:
                    spans.append(new_region(region.contig, last, end.position))
                    bounds.append(last := end.position)
                    widths.append(0)
                inside, self.following[end.contig, end.position] = True, len(spans)
                widths[-1] = max(widths[-1], width, end.position - last)
            spans.append(new_region(region.contig, last, region.end))
            bounds.append(region.end)
            widths.append(0)
        self.spans, self.bounds, self.widths = tuple(spans), tuple(bounds), tuple(widths)

    cpdef int block_at(self, Breakend end) except -2:
        """The block that a breakend keeps. It must be one of the cuts."""
        return self.following[end.contig, end.position] - (end.direction == LEFT)

    def pieces(self, WalkFields walk not None):
        """The blocks and insertions of a walk, in its order."""
        cdef Junction junction
        cdef int first = self.outermost(walk.origin), direction = walk.origin.direction
        pieces = []
        for junction in walk.junctions:
            add_steps(pieces, first, self.block_at(junction.exit), direction)
            if junction.inserted.length >= MIN_INSERTED_BLOCK or junction.inserted.open_ended:
                pieces.append(junction.inserted)
            first, direction = self.block_at(junction.entry), junction.entry.direction
        add_steps(pieces, first, self.outermost(walk.terminus), direction)
        return pieces

    cdef int outermost(self, Breakend end) except -2:
        """The block in which a walk starts or stops: a flank, unless the end is loose."""
        numbers = [n for n, span in enumerate(self.spans) if same_name((<Region>span).contig, end.contig)]
        if end.direction == RIGHT and end.position <= self.spans[numbers[0]].start:
            return numbers[0]
        if end.direction == LEFT and end.position >= self.spans[numbers[-1]].end:
            return numbers[-1]
        return self.block_at(end)


cdef int add_steps(list pieces, int block, int last, int direction) except -1:
    while (last - block) * direction >= 0:
        pieces.append(tuple.__new__(Step, (block, direction == LEFT)))
        block += direction
    return 0
