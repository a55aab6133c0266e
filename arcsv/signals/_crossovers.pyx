# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Finds the reads that begin as one copy of a repeat and end as another."""

from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.stdlib cimport abs

from arcsv.reads._kmers cimport (
    OCTET, Entry, KmerIndex, add_kmer, create_index, find_kmer, free_index, kmer_at, next_difference, word_at,
)
from arcsv.reads._memory cimport Memory, reserve
from arcsv.reads._words cimport SURE_QUALITY

cdef enum:
    SEED = 16  # bases at each end of a read, which must match exactly

cdef struct Piece:  # of a read, from one of its ends up to the first sure base that differs
    int origin  # where the read then starts on the text
    int length


def crossovers(
    const uint8_t[:, ::1] bases, const uint8_t[:, ::1] qualities, const int32_t[::1] lengths,
    const uint8_t[::1] text, int least,
):
    """For each read that is two pieces of the text, the fewest bases that it skips or repeats.

    A read is left out if it fits in one piece, or with a change of under `least` bases.
    """
    cdef Memory memory = []
    cdef int size = text.shape[0], at, row, length, change, starts, ends
    cdef Piece *heads = <Piece *>reserve(memory, size * sizeof(Piece))
    cdef Piece *tails = <Piece *>reserve(memory, size * sizeof(Piece))
    cdef KmerIndex index
    cdef uint32_t kmer
    create_index(&index, size)
    for at in range(size - SEED + 1):
        if kmer_at(&text[at], SEED, &kmer):
            add_kmer(&index, kmer, at)
    changes = []
    for row in range(lengths.shape[0]):
        if (length := lengths[row]) >= SEED:
            starts = pieces(heads, &index, &bases[row, 0], &qualities[row, 0], length, &text[0], size, False)
            ends = pieces(tails, &index, &bases[row, 0], &qualities[row, 0], length, &text[0], size, True)
            if change := least_change(heads, starts, tails, ends, length, least):
                changes.append(change)
    free_index(&index)
    return changes


cdef inline int pieces(
    Piece *found, KmerIndex *index, const uint8_t *bases, const uint8_t *qualities, int length,
    const uint8_t *text, int size, bint from_end,
) noexcept:
    """Lists one for each place of the read's first seed, or of its last, and returns their number."""
    cdef int seed = length - SEED if from_end else 0, origin, count = 0
    cdef uint32_t kmer
    cdef Entry *entry = find_kmer(index, kmer, NULL) if kmer_at(bases + seed, SEED, &kmer) else NULL
    while entry != NULL:
        origin, entry = entry.value - seed, find_kmer(index, kmer, entry)
        if 0 <= origin <= size - length:
            found[count].origin = origin
            found[count].length = (tail_length if from_end else head_length)(bases, qualities, text + origin, length)
            count += 1
    return count


cdef inline int head_length(const uint8_t *bases, const uint8_t *qualities, const uint8_t *text, int length) noexcept:
    cdef int at = next_difference(bases, text, SEED, length)
    while at < length and qualities[at] < SURE_QUALITY:
        at = next_difference(bases, text, at + 1, length)
    return at


cdef inline int tail_length(const uint8_t *bases, const uint8_t *qualities, const uint8_t *text, int length) noexcept:
    cdef int at = length - SEED
    while at >= OCTET and word_at(bases + at - OCTET) == word_at(text + at - OCTET):
        at -= OCTET
    while at and (bases[at - 1] == text[at - 1] or qualities[at - 1] < SURE_QUALITY):
        at -= 1
    return length - at


cdef int least_change(const Piece *heads, int starts, const Piece *tails, int ends, int length, int least) noexcept:
    """Between a head and a tail that together cover the read. 0 if there is none, or a small one."""
    cdef int head, tail, change, best = 0, longest = 0
    for tail in range(ends):
        longest = max(longest, tails[tail].length)
    for head in range(starts):
        for tail in range(ends if heads[head].length + longest >= length else 0):
            if heads[head].length + tails[tail].length >= length:
                change = abs(heads[head].origin - tails[tail].origin)
                if change < least:
                    return 0
                best = min(best or change, change)
    return best
