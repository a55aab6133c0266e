# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops over reads and pairs behind `arcsv.signals.repeat_reads`."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport abs

from arcsv.reads._logs cimport sum_of_logs
from arcsv.reads._table cimport *


def count_middles(Numbers table, int64_t first, int64_t start, int64_t end, int64_t last):
    """The mapped reads whose middles lie in [first, start), in [start, end) and in [end, last)."""
    cdef int left = 0, within = 0, right = 0
    cdef int64_t middle
    cdef Py_ssize_t row
    for row in range(table.shape[1]):
        if not table[FLAG, row] & (UNMAPPED | SUPPLEMENTARY):
            middle = (<int64_t>table[START, row] + table[END, row]) >> 1
            left += (first <= middle) & (middle < start)
            within += (start <= middle) & (middle < end)
            right += (end <= middle) & (middle < last)
    return left, within, right


def count_lost_mates(
    Numbers table, Masks masks, int contig, int far, int ahead, int64_t start, int64_t end
):
    """The mates that are unmapped or `far` away, and belong in [start, end): `ahead` of their reads."""
    cdef int count = 0
    cdef int64_t middle
    cdef Py_ssize_t row
    for row in range(table.shape[1]):
        if table[FLAG, row] & (UNMAPPED | SUPPLEMENTARY) or (
            masks[BOTH_MAPPED, row]
            and table[MATE_CONTIG, row] == contig
            and abs(table[MATE_START, row] - table[START, row]) <= far
        ):
            continue
        middle = <int64_t>table[START, row] + ahead if masks[FACES_RIGHT, row] else table[END, row] - ahead
        count += start <= middle < end
    return count


def spanning_sizes(
    Numbers table, Numbers numbers, Masks masks, int library,
    int64_t start, int64_t end,
):
    """Of one library's inward pairs that reach from `start` or before to `end` or beyond."""
    sizes = np.empty(table.shape[1] + 1, np.int32)
    cdef int32_t[::1] size = sizes
    cdef Py_ssize_t row, count = 0
    for row in range(table.shape[1]):
        if table[END, row] >= end and table[MATE_START, row] <= start:
            size[count] = numbers[SIZE, row]
            count += masks[INWARD, row] & ~masks[FACES_RIGHT, row] & (numbers[LIBRARY, row] == library)
    return sizes[:count]


def add_size_terms(
    double[::1] total, const int32_t[::1] sizes, const int64_t[::1] first, const int64_t[::1] second,
    const double[::1] density, int smallest, double outlier, const double[::1] covering, int length, double rate,
):
    """Adds the log density of the sizes under each genotype, given by the bases that its haplotypes gain.

    The number that are to be expected is taken off: the `rate`, times the density of all fragments
    `covering` the `length` and that gain.
    """
    cdef double[::1] densities = np.empty(sizes.shape[0] + 1)
    cdef Py_ssize_t genotype, i
    cdef int64_t one, other
    cdef double both
    for genotype in range(total.shape[0]):
        for i in range(sizes.shape[0]):
            one, other = sizes[i] + first[genotype] - smallest, sizes[i] + second[genotype] - smallest
            both = density[one] if 0 <= one < density.shape[0] else 0
            both += density[other] if 0 <= other < density.shape[0] else 0
            densities[i] = both / 2 + outlier
        one, other = length + first[genotype] - smallest, length + second[genotype] - smallest
        both = covering[min(max(one, 0), covering.shape[0] - 1)] + covering[min(max(other, 0), covering.shape[0] - 1)]
        total[genotype] += sum_of_logs(&densities[0], sizes.shape[0]) - rate * both / 2
