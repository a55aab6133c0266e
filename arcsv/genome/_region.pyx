"""A stretch of the reference, 0-based and half-open."""

cimport cython

from arcsv.genome._value cimport same_name, sign, whole


@cython.final
@cython.no_gc
cdef class Region(Value):
    _fields = __match_args__ = "contig", "start", "end"

    def __init__(self, contig, start, end):
        self.contig, self.start, self.end = contig, whole(start), whole(end)
        self.length = self.end - self.start

    cdef tuple fields(self):
        return self.contig, self.start, self.end

    cdef bint equals(self, other) except -1:
        return self.start == (<Region>other).start and self.end == (<Region>other).end and same_name(self.contig, (<Region>other).contig)

    cdef int order(self, other) except -2:
        if not same_name(self.contig, (<Region>other).contig):
            return -1 if self.contig < (<Region>other).contig else 1
        return sign(self.start - (<Region>other).start) or sign(self.end - (<Region>other).end)

    cpdef Region padded(self, margin):
        """Wider on both sides. It may pass the contig's end, where the reference reads as N."""
        return new_region(self.contig, max(0, self.start - whole(margin)), self.end + whole(margin))

    cdef bint meets(self, Region other) except -1:
        return self.start < other.end and other.start < self.end and same_name(self.contig, other.contig)

    def overlaps(self, Region other not None):
        return self.meets(other)

    def contains(self, Region other not None):
        return self.start <= other.start and other.end <= self.end and same_name(self.contig, other.contig)

    def holds(self, contig, position):
        return self.start <= whole(position) < self.end and same_name(self.contig, contig)

    def __str__(self):
        """As users type it: 1-based and inclusive."""
        return f"{self.contig}:{self.start + 1}-{self.end}"


cdef Region new_region(contig, int64_t start, int64_t end):
    cdef Region region = Region.__new__(Region)
    region.contig, region.start, region.end, region.length = contig, start, end, end - start
    return region


cpdef list merge_regions(regions, int64_t gap=0):
    """The sorted union, in which regions at most `gap` apart are one."""
    cdef Region region, last = None
    merged = []
    for each in sorted(regions):
        region = <Region?>each
        if last is not None and region.start - last.end <= gap and same_name(last.contig, region.contig):
            merged[-1] = last = new_region(region.contig, last.start, max(last.end, region.end))
        else:
            merged.append(last := region)
    return merged
