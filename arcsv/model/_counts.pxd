cimport cython

from arcsv.reads._memory cimport Memory


cdef enum:
    REMEMBERED = 256  # terms. The genotypes of a large locus have the same few again and again


cdef struct Term:
    double first  # its arguments
    double second
    double value


cdef struct Block:
    double count  # of its fragments that are left to this term
    double expected  # at the normal number of copies, or 0 if it is not counted


cdef struct Interior:
    int block
    double ratio
    double error


@cython.final
cdef class BlockCounts:
    cdef Memory memory
    cdef Block *blocks
    cdef Interior *interiors
    cdef Term[REMEMBERED] known
    cdef int block_count, interior_count

    cdef double log_likelihood(self, const double *copies) noexcept


@cython.final
cdef class SiteCounts:
    cdef Memory memory
    cdef const double *shares
    cdef double *scores
    cdef double *terms
    cdef double power, scale
    cdef double any_share  # the sum of the scores, for a genotype with no room for inner fragments
    cdef Term[REMEMBERED] known
    cdef int count, fragments

    cdef double summed(self, double room, double inner, int others, double spanning) noexcept
    cpdef double log_likelihood(self, double room, double inner) noexcept
