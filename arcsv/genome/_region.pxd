cimport cython
from libc.stdint cimport int64_t

from arcsv.genome._value cimport Value


@cython.final
cdef class Region(Value):
    cdef readonly object contig
    cdef readonly int64_t start, end, length

    cpdef Region padded(self, margin)
    cdef bint meets(self, Region other) except -1


cdef Region new_region(contig, int64_t start, int64_t end)
cpdef list merge_regions(regions, int64_t gap=*)
