cimport cython
from libc.stdint cimport int64_t

from arcsv.genome.junction cimport Breakend, Insertion
from arcsv.reads._memory cimport Memory


cdef struct Piece:  # of the local reference
    int start
    int end
    bint inverted


cdef struct Placed:  # what a junction inserts, on the haplotype
    int start
    int end
    bint whole_allele  # of a site


@cython.final
cdef class HaplotypeSequence:
    cdef Memory memory
    cdef Piece *pieces
    cdef Placed *placed  # for each of the junctions
    cdef int *copies  # of each block
    cdef int piece_count, length
    cdef list taken, lengths  # the junctions, and the length of each walk
    cdef readonly bint inexact

    cdef void add(self, Piece piece) noexcept


@cython.final
cdef class LocalReference:
    cdef readonly object layout, codes
    cdef readonly list parts
    cdef Memory memory
    cdef list windows
    cdef dict insertions
    cdef Piece spacer
    cdef Piece *blocks
    cdef int block_count

    cpdef int offset(self, contig, int64_t position) except -1
    cdef int follow(self, HaplotypeSequence sequence, Breakend entry, Breakend exit) except -1
    cdef Piece piece_of(self, Insertion inserted) except *
