cimport cython

from arcsv.model.local_reference cimport HaplotypeSequence, LocalReference, Placed
from arcsv.genome._region cimport Region
from arcsv.genome.junction cimport Junction


@cython.final
cdef class Rooms:
    cdef LocalReference reference
    cdef const double[:, ::1] table
    cdef double[:, ::1] in_blocks  # by library
    cdef list sites
    cdef int libraries, anchor

    cdef double within(self, int library, Py_ssize_t length) noexcept
    cdef int unseen(self, Junction junction, Placed placed) except -1
    cdef int of_site(self, Region site, HaplotypeSequence sequence, const int *unseen, double *rooms) except -1
