# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops over fragments behind `arcsv.calls.support`.

Each takes the `places` of a Fit, the `lengths` of the reads, and the usual `distances` between their starts.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t

cdef enum:
    OVERHANG = 3  # bases beyond a junction, for a read to cross it

cdef struct Fragment:
    int64_t starts[2]
    int64_t ends[2]
    int64_t start
    int64_t end


cdef inline Fragment laid_out(const int32_t *place, const int32_t *lengths, int64_t distance) noexcept:
    """On the haplotype. A read without a place is put where its mate expects it."""
    cdef Fragment fragment
    distance = distance if place[2] == 0 else -distance
    fragment.starts[0] = place[0] if place[0] >= 0 else place[1] - distance
    fragment.starts[1] = place[1] if place[1] >= 0 else place[0] + distance
    fragment.ends[0], fragment.ends[1] = fragment.starts[0] + lengths[0], fragment.starts[1] + lengths[1]
    fragment.start, fragment.end = min(fragment.starts[0], fragment.starts[1]), max(fragment.ends[0], fragment.ends[1])
    return fragment


def count_over_junction(
    const int32_t[:, ::1] places, const int32_t[:, ::1] lengths, const int64_t[::1] distances,
    const uint8_t[::1] favours, list uses, uint8_t[::1] marks,
):
    """Marks the fragments that favour a haplotype and span one of a junction's `uses`, each a stretch of it.

    Counts those with a read across an edge, the others, those with a read before it and after it, and
    then the reads across an edge that face right and left.
    """
    cdef int splits = 0, pairs = 0, befores = 0, afters = 0, side
    cdef int[2] facing = [0, 0]
    cdef bint crosses, split, spanning, before, after
    cdef int64_t start, end
    cdef Fragment fragment
    cdef Py_ssize_t f
    for f in range(favours.shape[0]):
        if not favours[f]:
            continue
        fragment = laid_out(&places[f, 0], &lengths[f, 0], distances[f])
        split = spanning = before = after = False
        for start, end in uses:
            spanning |= fragment.start < end and fragment.end > start
            for side in range(2):
                if places[f, side] >= 0:
                    before |= fragment.starts[side] + fragment.ends[side] < 2 * start
                    after |= fragment.starts[side] + fragment.ends[side] > 2 * end
                    crosses = fragment.starts[side] + OVERHANG < start < fragment.ends[side] - OVERHANG
                    crosses |= fragment.starts[side] + OVERHANG < end < fragment.ends[side] - OVERHANG
                    split |= crosses
                    facing[(places[f, 2] ^ side) & 1] += crosses
        if spanning:
            splits, pairs, befores, afters = splits + split, pairs + (not split), befores + before, afters + after
            marks[f] = True
    return (splits, pairs), (befores, afters), (facing[0], facing[1])


def count_over_breaks(
    const int32_t[:, ::1] places, const int32_t[:, ::1] lengths, const int64_t[::1] distances,
    const uint8_t[::1] favours, list breaks, uint8_t[::1] marks,
):
    """Marks the fragments that favour the reference and cross one of its `breaks`. Counts the crossings."""
    cdef int count = 0
    cdef int64_t at
    cdef Fragment fragment
    cdef Py_ssize_t f
    for f in range(favours.shape[0]):
        if favours[f]:
            fragment = laid_out(&places[f, 0], &lengths[f, 0], distances[f])
            for at in breaks:
                if fragment.start + OVERHANG < at < fragment.end - OVERHANG:
                    count, marks[f] = count + 1, True
    return count


def favouring(const double[::1] density, const double[::1] rival, const double[::1] outlier, double decisive):
    """The fragments that fit a haplotype so many times better than its rival and an outlier do."""
    marks = np.empty(density.shape[0], bool)
    cdef uint8_t[::1] favours = marks
    cdef Py_ssize_t f
    for f in range(density.shape[0]):
        favours[f] = density[f] > decisive * (rival[f] + outlier[f])
    return marks


def count_gaining(const uint8_t[::1] marks, const double[:, ::1] scores, const double[:, ::1] rival, double least):
    """The marked fragments with a read that scores over so much more than on the rival, and the others."""
    cdef int gaining = 0, others = 0
    cdef bint gains
    cdef Py_ssize_t f
    for f in range(marks.shape[0]):
        gains = max(scores[f, 0] - rival[f, 0], scores[f, 1] - rival[f, 1]) > least
        gaining, others = gaining + (marks[f] & gains), others + (marks[f] & (not gains))
    return gaining, others
