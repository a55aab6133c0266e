cimport cython
from libc.stdint cimport int64_t

from arcsv.genome._region cimport Region
from arcsv.genome._value cimport Value

cdef enum:  # the values of Side
    LEFT = -1
    RIGHT = 1


@cython.final
cdef class Breakend(Value):
    cdef readonly object contig
    cdef readonly int64_t position, uncertainty
    cdef int direction  # its side

    cdef Breakend moved(self, int64_t bases)
    cpdef str kept(self, genome, int64_t bases)
    cpdef str lost(self, genome, int64_t bases)


@cython.final
cdef class Insertion(Value):
    cdef readonly str head, tail
    cdef readonly int64_t gap, length
    cdef readonly bint open_ended, source_inverted, complete
    cdef readonly Region source
    cdef readonly object other_side
    cdef Insertion known_flipped

    cpdef Insertion flipped(self)


@cython.final
cdef class Junction(Value):
    cdef readonly Breakend exit, entry
    cdef readonly Insertion inserted
    cdef readonly tuple homology_interval, ends
    cdef readonly Region span
    cdef readonly str kind
    cdef readonly int64_t homology, jump, net_length
    cdef readonly bint single, precise, spelled, colinear

    cdef int describe(self) except -1
    cpdef Junction flipped(self)
    cpdef Junction canonical(self)
    cpdef Junction slid(self, int64_t bases)


cdef Breakend new_breakend(contig, int64_t position, int direction, int64_t uncertainty)
cdef Junction new_junction(Breakend exit, Breakend entry, Insertion inserted, tuple homology_interval=*)
