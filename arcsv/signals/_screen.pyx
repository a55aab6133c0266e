# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops over all pairs of a tile, behind `arcsv.signals.spanning`."""

import numpy as np

from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t

from arcsv.reads._table cimport *


def usable_pairs(
    Numbers table, Numbers numbers, Masks masks, int library, int anchor,
    double longest,
):
    """Four rows for a library's placed inward pairs: the read that faces left, the size, and the
    start and end of the stretch between the anchors.
    """
    found = np.empty((4, table.shape[1] + 1), np.int32)
    cdef int32_t[:, ::1] out = found
    cdef Py_ssize_t row, count = 0
    cdef int32_t size, start
    for row in range(table.shape[1]):
        size, start = numbers[SIZE, row], table[MATE_START, row] + anchor
        out[0, count], out[1, count], out[2, count], out[3, count] = row, size, start, start + size - 2 * anchor
        count += (
            masks[INWARD, row] & ~masks[FACES_RIGHT, row] & (numbers[LIBRARY, row] == library)
            & (table[MAPQ, row] > 0) & (size > 2 * anchor) & (size < longest)
        )
    return found[:, :count]


def z_over_positions(
    const int32_t[::1] starts, const int32_t[::1] ends, const int32_t[::1] sizes, double mean, double sd,
    double clamp, int64_t first, int step, int64_t count,
):
    """At `count` positions a `step` apart, the z-score of the sizes whose stretches hold each."""
    scores = np.zeros(count + 1)
    cdef double[::1] total = scores
    cdef int32_t[::1] pairs = np.zeros(count + 1, np.int32)
    cdef Py_ssize_t i, enters, leaves
    cdef double deviation, running = 0
    cdef int present = 0
    for i in range(sizes.shape[0]):
        enters = min(<unsigned int>max(starts[i] - first + step - 1, 0) // <unsigned int>step, count)
        leaves = min(<unsigned int>max(ends[i] - first + step - 1, 0) // <unsigned int>step, count)
        deviation = min(max((sizes[i] - mean) / sd, -clamp), clamp)
        total[enters] += deviation
        total[leaves] -= deviation
        pairs[enters] += 1
        pairs[leaves] -= 1
    for i in range(count):
        running, present = running + total[i], present + pairs[i]
        total[i] = running / sqrt(max(present, 1))
    return scores[:count]
