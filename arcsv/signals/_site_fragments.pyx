# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops over the reads around a site, behind `arcsv.signals.site_fragments`."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from arcsv.reads._kmers cimport reverse_into
from arcsv.reads._table cimport *


cdef struct Tally:
    int whole  # pairs with one read in the site and one in a flank
    int drawn  # the same, but the first is unmapped or hardly aligned
    int strayed  # reads in the site whose mates are not here


def touching_fragments(
    Numbers table, Masks masks, const uint64_t[::1] keys,
    const int64_t[::1] by_key, int64_t start, int64_t end, int anchor, int min_mapq,
):
    """The inner fragments, and those with a well placed read that touch [start, end), in the order of names.

    For each it gives the rows of its two reads, facing right and then left, with -1 for one that is
    not here. Then come rows for (the better placed read, the size if it spans the site, whether it
    is inner), and a Tally.
    """
    cdef Py_ssize_t total = keys.shape[0], at = 0, count = 0, read, mate, row
    pairs, columns = np.empty((total, 2), np.int64), np.empty((3, total), np.int64)
    cdef int64_t[:, ::1] pair = pairs, column = columns
    cdef Tally tally = Tally(0, 0, 0)
    cdef int64_t first, last
    cdef bint paired, right, odd, holds_read, holds_mate, touches, lost
    while at < total:
        read = mate = -1
        while at < total and (read < 0 or mate < 0 and keys[by_key[at]] == keys[read]):
            row, at = by_key[at], at + 1
            if table[LENGTH, row] and not table[FLAG, row] & SUPPLEMENTARY:
                mate = row
                if read < 0 or rank(table, row) > rank(table, read):
                    read, mate = row, read
        if read < 0:
            break
        paired, mate = mate >= 0, read if mate < 0 else mate
        right, odd = masks[FACES_RIGHT, read], not masks[CONCORDANT, read]
        first, last = min(table[START, read], table[START, mate]), max(table[END, read], table[END, mate])
        holds_read = start + anchor <= table[START, read] and table[END, read] <= end - anchor
        holds_mate = start + anchor <= table[START, mate] and table[END, mate] <= end - anchor
        touches = (last > start or odd and right) and (first < end or odd and not right)
        if holds_read and not paired:
            tally.strayed += 1
        elif holds_read and holds_mate or touches and table[MAPQ, read] >= min_mapq:
            # A mate that is aligned by only a few bases was put here for its anchor's sake.
            lost = paired and (table[FLAG, mate] & UNMAPPED or holds_mate and table[END, mate] - table[START, mate] < 2 * anchor)
            column[2, count], tally.drawn = holds_read and holds_mate, tally.drawn + lost
            tally.whole += not lost and holds_read != holds_mate
            pair[count, 1 - right], pair[count, <int>right], column[0, count] = read, mate if paired else -1, read
            column[1, count] = (last - first) * (paired and masks[INWARD, read] and first < start + anchor and last > end - anchor)
            count += 1
    return pairs[:count], columns[:, :count], (tally.whole, tally.drawn, tally.strayed)


cdef inline int rank(Numbers table, Py_ssize_t row) noexcept:
    """Of the better placed read, or else of the first."""
    return 2 * (-1 if table[FLAG, row] & UNMAPPED else table[MAPQ, row]) + (not table[FLAG, row] & SECOND)


def face_inwards(uint8_t[:, ::1] bases, uint8_t[:, ::1] qualities, const int32_t[::1] lengths, const uint8_t[::1] faces_right):
    """Makes the even reads face right and the odd ones left, by the reverse complement of those that do not."""
    cdef uint8_t[MAX_READ_LENGTH] given
    cdef Py_ssize_t row
    for row in range(lengths.shape[0]):
        if faces_right[row] == row % 2:
            reverse_into(&bases[row, 0], <uint8_t *>memcpy(given, &bases[row, 0], lengths[row]), lengths[row], True)
            reverse_into(&qualities[row, 0], <uint8_t *>memcpy(given, &qualities[row, 0], lengths[row]), lengths[row], False)
