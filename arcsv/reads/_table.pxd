# The table of reads that a Scanner fills.

from cython cimport view
from libc.stdint cimport int32_t, uint8_t

# Each row is contiguous, though the whole may be a slice of a wider table.
ctypedef const int32_t[:, ::view.contiguous] Numbers
ctypedef const uint8_t[:, ::view.contiguous] Masks

cdef enum:  # rows of the table; arcsv.reads.columns names them in the same order
    OFFSET, START, END, FLAG, MAPQ, MATE_CONTIG, MATE_START, GROUP, LENGTH
    CLIP_LEFT, CLIP_RIGHT, SOLID_LEFT, SOLID_RIGHT, GAP, GAP_START, COLUMNS

cdef enum:
    MAX_READ_LENGTH = 1000  # longer reads are not short reads; a stray one is cut to this

cdef enum:  # in the row of flags
    PAIRED = 0x1
    UNMAPPED = 0x4
    MATE_UNMAPPED = 0x8
    REVERSE = 0x10
    MATE_REVERSE = 0x20
    SECOND = 0x80
    SECONDARY = 0x100
    SUPPLEMENTARY = 0x800
    OTHER_SAMPLE = 0x10000  # our own, for a read group whose number is negative

cdef enum:  # rows of the numbers in `Pairs`
    LIBRARY, SIZE

cdef enum:  # rows of its masks
    FACES_RIGHT, MATE_FACES_RIGHT, BOTH_MAPPED, INWARD, CONCORDANT
