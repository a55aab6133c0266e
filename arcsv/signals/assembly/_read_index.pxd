from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t

from arcsv.reads._kmers cimport KmerIndex
from arcsv.reads._memory cimport Memory

cdef enum:
    MISMATCH = 4  # nats for each sure base that differs
    MISSING = 9  # nats for a read that a haplotype does not hold
    NEIGHBOURS = 8  # of a read on each side: those that overlap it most
    MAX_PLACES = (1 << 16) - 1  # of all reads on a haplotype, or on the windows that are remembered

cdef struct Place:
    int32_t start
    uint16_t read
    uint16_t mismatches

cdef struct Word:
    uint64_t bases
    uint64_t sure

cdef struct Window:  # of a haplotype, as wide as a read
    uint32_t key
    uint16_t first  # of the reads that fit it, among the `fits`
    uint16_t count

cdef struct Neighbour:
    int32_t read
    int32_t shift
    double weight  # falls as the overlap shortens

cdef struct Neighbours:
    int count  # -1 until they are looked for
    Neighbour[NEIGHBOURS] closest


cdef class ReadIndex:
    cdef const uint8_t[:, ::1] bases, qualities
    cdef const int32_t[::1] lengths
    cdef int count, width, span, fit_count
    cdef readonly long work
    cdef uint64_t leaving  # the weight of a window's first base in its hash
    cdef KmerIndex by_word, by_tail
    cdef Word *words
    cdef Window *windows
    cdef Place *fits
    cdef long *last_tried  # for each read, the `work` at which that was
    cdef Neighbours *neighbours
    cdef uint64_t *text
    cdef uint8_t *numbers  # for the hash of a word, a bit for each place in a read at which it stands
    cdef Memory memory

    cdef int place(self, const uint8_t *bases, int length, int start, int end, Place *places, int room) noexcept
    cdef Window fit_reads(self, const uint64_t *text, uint32_t key) noexcept
    cdef void forget(self) noexcept
    cdef Neighbours *neighbours_of(self, int read, int direction) noexcept
    cdef bint overlaps(self, int read, int other, int shift) noexcept
