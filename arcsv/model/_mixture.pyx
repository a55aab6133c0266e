# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops over fragments behind `arcsv.model.comparison`."""

import numpy as np

from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t, uint8_t

from arcsv.reads._logs cimport sum_of_logs


def best_of_reads(const double[:, :, ::1] scores, const int32_t[:, :, ::1] mismatches):
    """From haplotypes by fragments by reads, for each fragment: the sum of its reads' best scores,
    the most that either loses on another haplotype, and their mismatches where they do best.
    """
    cdef Py_ssize_t count = scores.shape[1], haplotype, f, side
    totals, losses, wrong = np.zeros(count), np.zeros(count), np.empty((2, count), np.int32)
    cdef double[::1] total = totals, loss = losses
    cdef int32_t[:, ::1] at_best = wrong
    cdef double best, worst, score
    cdef int most
    for f in range(count):
        for side in range(2):
            best, worst, most = scores[0, f, side], scores[0, f, side], 0
            for haplotype in range(scores.shape[0]):
                score = scores[haplotype, f, side]
                if score > best:
                    best, most = score, 0
                worst, most = min(worst, score), max(most, mismatches[haplotype, f, side] * (score == best))
            total[f], loss[f], at_best[side, f] = total[f] + best, max(loss[f], best - worst), most
    return totals, losses, wrong


def sort_fragments(
    const double[:, ::1] density, const double[:, ::1] copies, const double[::1] outlier, const int64_t[::1] home,
    const uint8_t[::1] counted, const uint8_t[::1] crossing, double same_fit,
):
    """The fragments that tell more than how many copies their `home` has, the `crossing` ones first.

    Also gives the number of those, and for each block how many of the `counted` ones it loses.
    """
    cdef Py_ssize_t count = density.shape[1], haplotype, f, ahead = 0, behind = 0
    rows, moved = np.empty((2, count), np.int64), np.zeros(copies.shape[1])
    cdef int64_t[:, ::1] row = rows
    cdef double[::1] lost = moved
    cdef double by_copies
    for f in range(count):
        if home[f] >= 0:
            for haplotype in range(density.shape[0]):
                by_copies = copies[haplotype, home[f]] * density[0, f]
                if fabs(density[haplotype, f] - by_copies) > same_fit * by_copies + outlier[f]:
                    break
            else:
                continue
            lost[home[f]] += counted[f]
        row[0, ahead] = row[1, behind] = f
        ahead, behind = ahead + crossing[f], behind + (not crossing[f])
    for f in range(behind):
        row[0, ahead + f] = row[1, f]
    return rows[0, : ahead + behind], ahead, moved


def mixed_rows(const int64_t[:, :] members, const double[:, :] shares, const double[:, ::1] values):
    """For each genotype, the rows of its members, weighted by their shares and summed."""
    sums = np.zeros((members.shape[0], values.shape[1]))
    cdef double[:, ::1] out = sums
    cdef Py_ssize_t genotype, member, column
    for genotype in range(members.shape[0]):
        for member in range(members.shape[1]):
            for column in range(values.shape[1]):
                out[genotype, column] += shares[genotype, member] * values[members[genotype, member], column]
    return sums


def summed_logs(
    const int64_t[:, :] members, const double[:, :] shares, const double[:, ::1] density,
    const double[:, ::1] normalisers, const double[::1] outlier, const int64_t[::1] library, Py_ssize_t split,
):
    """For each genotype, the sum over fragments of log(mixed density / mixed normaliser + outlier).

    It comes in two rows: for the fragments before `split`, and for the rest.
    """
    sums = np.zeros((2, members.shape[0]))
    cdef double[:, ::1] out = sums
    cdef Py_ssize_t count = density.shape[1], genotype, column, f
    cdef double[::1] buffer = np.empty(count + normalisers.shape[1])
    cdef double *mixed = &buffer[0]
    cdef double *scale = mixed + count
    cdef const double *member
    cdef double share
    for genotype in range(members.shape[0]):
        buffer[:] = 0
        for column in range(members.shape[1]):
            member, share = &density[members[genotype, column], 0], shares[genotype, column]
            for f in range(count):
                mixed[f] += share * member[f]
            for f in range(normalisers.shape[1]):
                scale[f] += share * normalisers[members[genotype, column], f]
        for f in range(normalisers.shape[1]):
            scale[f] = 1 / scale[f]
        for f in range(count):
            mixed[f] = mixed[f] * scale[library[f]] + outlier[f]
        out[0, genotype], out[1, genotype] = sum_of_logs(mixed, split), sum_of_logs(mixed + split, count - split)
    return sums
