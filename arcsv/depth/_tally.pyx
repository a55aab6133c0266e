# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops over reads and bases behind `arcsv.depth.counting`."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport abs

from arcsv.reads._table cimport *


def tally_reads(
    Numbers table, int contig, int64_t start, int64_t end, int size, int min_mapq, int margin
):
    """For each bin of [start, end): its reads, the ambiguous ones, and two surpluses of mates.

    Those are the mates that should start there less the reads that do, for left mates and for right.
    """
    cdef int64_t first = start // size, position, mate
    counts = np.zeros((4, (end + size - 1) // size - first), np.int32)
    cdef int32_t[:, ::1] count = counts
    cdef Py_ssize_t row, number
    cdef int flag, mated
    cdef double per_half_base = 1.0 / (2 * size)  # quicker than dividing
    for row in range(table.shape[1]):
        flag, position, mate = table[FLAG, row], table[START, row], table[MATE_START, row]
        if flag & (UNMAPPED | SUPPLEMENTARY):
            continue
        mated = flag & (PAIRED | MATE_UNMAPPED) == PAIRED and table[MATE_CONTIG, row] == contig
        mated = mated and 0 < abs(mate - position) < margin
        if start <= position < end:
            number = <int64_t>((2 * position + 1) * per_half_base) - first
            count[0, number] += 1
            count[1, number] += table[MAPQ, row] < min_mapq
            count[2 + (position > mate), number] -= mated
        if mated and start <= mate < end:
            count[2 + (mate > position), <int64_t>((2 * mate + 1) * per_half_base) - first] += 1
    return counts


def tally_bases(const uint8_t[::1] bases, int offset, int size):
    """For each bin: its known bases, its G and C, and its N. The first bin lacks `offset` bases."""
    counts = np.zeros((3, (offset + bases.shape[0] + size - 1) // size), np.int32)
    cdef int32_t[:, ::1] count = counts
    cdef Py_ssize_t number, at, first, last
    cdef unsigned short strong, unknown
    for number in range(count.shape[1]):
        first, last = max(number * size - offset, 0), min((number + 1) * size - offset, bases.shape[0])
        strong = unknown = 0
        for at in range(first, last):
            strong += (bases[at] == ord("G")) | (bases[at] == ord("C"))
            unknown += bases[at] == ord("N")
        count[0, number], count[1, number], count[2, number] = last - first - unknown, strong, unknown
    return counts
