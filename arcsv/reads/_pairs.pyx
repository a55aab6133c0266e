# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops behind `arcsv.reads.pairs`."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from arcsv.reads._table cimport *


def read_pairs(
    Numbers table, int contig, const int32_t[::1] library_of_group, const int32_t[:, ::1] turns,
    const int32_t[::1] read_lengths, const uint8_t[:, ::1] usual_sizes,
):
    """The numbers and masks of `Pairs`. The other arguments are by library, and `usual_sizes` is centred on 0."""
    numbers, masks = np.empty((2, table.shape[1]), np.int32), np.empty((5, table.shape[1]), bool)
    cdef int32_t[:, ::1] number = numbers
    cdef uint8_t[:, ::1] mask = masks
    cdef Py_ssize_t row
    cdef int library, flag, mate_start, size, from_left, widest = usual_sizes.shape[1] // 2
    cdef bint right, mate_right, both_mapped, inward
    for row in range(table.shape[1]):  # without branches, since the strands are a coin's flips
        library, flag, mate_start = library_of_group[table[GROUP, row]], table[FLAG, row], table[MATE_START, row]
        flag ^= turns[library, flag // SECOND & 1]
        right, mate_right = flag & REVERSE == 0, flag & MATE_REVERSE == 0
        both_mapped = flag & (PAIRED | UNMAPPED | MATE_UNMAPPED | SUPPLEMENTARY) == PAIRED
        both_mapped &= min(table[MATE_CONTIG, row], mate_start) >= 0
        inward = both_mapped & (table[MATE_CONTIG, row] == contig) & (right != mate_right)
        from_left = mate_start + read_lengths[library] - table[START, row] + table[CLIP_LEFT, row]
        size = table[END, row] + table[CLIP_RIGHT, row] - mate_start
        size += right * (from_left - size)
        number[LIBRARY, row], number[SIZE, row] = library, size
        mask[FACES_RIGHT, row], mask[MATE_FACES_RIGHT, row] = right, mate_right
        mask[BOTH_MAPPED, row], mask[INWARD, row] = both_mapped, inward
        mask[CONCORDANT, row] = inward & usual_sizes[library, widest + min(max(size, -widest), widest)]
    return numbers, masks


def mate_rows(const uint64_t[::1] keys):
    """For primary records: the row of the other read with each one's name, or -1.

    A name that occurs thrice makes one pair.
    """
    cdef int bits = (4 * keys.shape[0] + 1).bit_length()
    mates = np.empty(keys.shape[0], np.int64)
    cdef int64_t[::1] mate = mates
    cdef int32_t[::1] first = np.zeros(1 << bits, np.int32)  # a hash table of each name's row, plus one
    cdef Py_ssize_t row, slot
    for row in range(keys.shape[0]):
        mate[row], slot = -1, keys[row] * 0x9E3779B97F4A7C15ULL >> (64 - bits)
        while first[slot] and keys[first[slot] - 1] != keys[row]:
            slot = (slot + 1) & (first.shape[0] - 1)
        if not first[slot]:
            first[slot] = row + 1
        elif mate[first[slot] - 1] < 0:
            mate[row], mate[first[slot] - 1] = first[slot] - 1, row
    return mates
