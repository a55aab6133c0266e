# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops over the reads of a site, behind `arcsv.signals.assembly.contigs`."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from arcsv.reads._table cimport *


def pooled_rows(Numbers table, Py_ssize_t first, Py_ssize_t last, int64_t start, int64_t end):
    """Of the rows [first, last), the primary records with bases that overlap [start, end) or are unmapped."""
    rows = np.empty(last - first + 1, np.int64)
    cdef int64_t[::1] pooled = rows
    cdef Py_ssize_t row, count = 0
    cdef bint close
    for row in range(first, last):
        close = (table[END, row] > start) & (table[START, row] < end) | (table[FLAG, row] & UNMAPPED != 0)
        pooled[count] = row
        count += close & (table[FLAG, row] & SUPPLEMENTARY == 0) & (table[LENGTH, row] > 0)
    return rows[:count]


def in_order_of_names(Numbers table, rows, keys):
    """Some rows and their keys. The order of equal starts depends on how files were sorted, and must not matter."""
    ranks = keys.copy()
    cdef uint64_t[::1] rank = ranks
    cdef const int64_t[::1] row = rows
    cdef Py_ssize_t at
    for at in range(row.shape[0]):
        rank[at] += table[FLAG, row[at]] & SECOND
    order = ranks.argsort()
    return rows.take(order), keys.take(order)


def ranked_seeds(
    const int64_t[::1] pool, const int64_t[::1] rows, const int32_t[::1] positions, const int64_t[::1] sides,
    const int32_t[::1] lengths,
):
    """For some breaks in the order of their positions, the numbers of their reads' `rows` in the pool.

    Reads that agree with many others come first, and of those the ones with the longest break.
    """
    if not pool.shape[0] or not rows.shape[0]:
        return []
    cdef Py_ssize_t at, other, first = 0, lowest = pool[0], highest = pool[0]
    cdef int agreeing
    for at in range(pool.shape[0]):
        lowest, highest = min(lowest, pool[at]), max(highest, pool[at])
    cdef int32_t[::1] number_of = np.zeros(highest - lowest + 1, np.int32)  # each row's, plus one
    for at in range(pool.shape[0]):
        number_of[pool[at] - lowest] = at + 1
    seeds = []
    for at in range(rows.shape[0]):
        first = first if positions[first] == positions[at] else at
        if lowest <= rows[at] <= highest and number_of[rows[at] - lowest]:
            agreeing, other = 0, first
            while other < rows.shape[0] and positions[other] == positions[at]:
                if sides[other] == sides[at] and lowest <= rows[other] <= highest:
                    agreeing += number_of[rows[other] - lowest] > 0
                other += 1
            seeds.append((-agreeing, -lengths[at], number_of[rows[at] - lowest] - 1))
    seeds.sort()
    return [seed[2] for seed in seeds]


def fragments_over(
    const int32_t[:, ::1] placed, const uint64_t[::1] keys, const uint8_t[::1] unusual,
    int start, int end, int near, int clear,
):
    """The names of a contig's reads that clear a stretch by so many bases, or are unusual and come so near it."""
    cdef Py_ssize_t read
    cdef int row, first, last
    names = []
    for read in range(placed.shape[0]):
        row, first, last = placed[read, 0], placed[read, 1], placed[read, 2]
        if first < start - clear and last > end + clear or unusual[row] and first < end + near and last > start - near:
            names.append(keys[row])
    return frozenset(names)


def fragments_within(const int32_t[:, ::1] placed, const uint64_t[::1] keys, const uint8_t[::1] unusual, int start, int end):
    """The names of a contig's unusual reads that lie within a stretch."""
    cdef Py_ssize_t read
    names = []
    for read in range(placed.shape[0]):
        if unusual[placed[read, 0]] and start <= placed[read, 1] and placed[read, 2] <= end:
            names.append(keys[placed[read, 0]])
    return frozenset(names)
