# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from arcsv.model._alignment cimport INDEL, UNIT, Hit, Odds, Strand, Text, past_indel
from arcsv.reads._kmers cimport KmerIndex
from arcsv.reads._memory cimport Memory

cdef enum:
    MIN_HIT = 25 * UNIT  # about 18 matching bases
    NEGLIGIBLE = 14 * UNIT  # further below a read's best, a placement is less likely than an outlier
    MAX_PLACES = 48  # for one read; only short tandem repeats have more


cdef struct Reads:  # each facing right, and then facing left
    uint8_t *bases
    uint8_t *qualities
    int32_t *perfect
    int32_t *totals  # of a perfect match
    const int32_t *lengths
    const Odds *scores  # by quality
    int count
    int width
    int best_match  # the most that a base can score


cdef struct Stretch:
    int32_t start
    int32_t end


@cython.final
cdef class Seeded:
    cdef Memory memory
    cdef Reads reads
    cdef Text reference
    cdef Stretch *parts
    cdef int part_count, hit_count, capacity
    cdef Hit *hits
    cdef Stretch *hits_of  # by read, and then by part
    cdef uint8_t *votes  # of one read's seeds, for each diagonal
    cdef int32_t *next_copy  # for each window of the alleles, the next with the same bases, or 0
    cdef int32_t *part_at  # the allele that a read lies on if it starts there
    cdef int32_t *diagonals
    cdef Hit *found
    cdef Hit *copies

    cdef void store(self, int row, const uint8_t *bases, const uint8_t *qualities, bint faces_right) noexcept
    cdef int seed_parts(self, int first, int last) except -1
    cdef int index_alleles(self, KmerIndex *index) except -1
    cdef int bases_in(self, int first, int last) noexcept
    cdef int vote(self, int row, KmerIndex *index) noexcept
    cdef int align_voted(self, int row, int voted, int room, bint whole) noexcept
    cdef int unread(self, int start, int length) noexcept
    cdef int share_out(self, int row, int found) except -1
    cdef int keep(self, int row, int part, Hit *hits, int count) except -1


cdef inline Strand strand_of(const Reads *reads, int row, int strand) noexcept:
    cdef Py_ssize_t at = (2 * row + strand) * <Py_ssize_t>reads.width
    return Strand(reads.bases + at, reads.qualities + at, reads.perfect + at, reads.lengths[row])


cdef inline int pass_indels(const Reads *reads, int row, Hit *places, int count, Text target) noexcept:
    """Let the best places go on beyond a small indel at either end. Return the best score.

    Places are compared by what they score without an indel, since some have passed theirs already.
    """
    cdef int i, best = 0, worthy = 0
    cdef Strand read
    for i in range(count):
        best, worthy = max(best, places[i].score), max(worthy, places[i].score - places[i].gained - NEGLIGIBLE)
    for i in range(count if best < reads.totals[row] - INDEL else 0):
        if places[i].ungapped and places[i].score >= max(worthy, MIN_HIT):
            read = strand_of(reads, row, places[i].strand)
            places[i].gained = past_indel(read, places[i].start, target, places[i].last, 1, reads.scores)
            places[i].gained += past_indel(read, places[i].start, target, places[i].first - 1, -1, reads.scores)
            places[i].score += places[i].gained
            places[i].ungapped, best = False, max(best, places[i].score)
    return best
