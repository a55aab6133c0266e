# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The step of circular binary segmentation: the stretch that differs most from the rest."""

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, sqrt

cdef double LENGTH_STEP = 1.3  # between the lengths tried; the ends of the best are then refined
cdef Py_ssize_t STARTS = 8  # that are tried within one length

cdef struct Whole:
    const double *weights
    const double *values
    double weight
    double mean

cdef struct Stretch:
    double z
    Py_ssize_t start
    Py_ssize_t end


def most_unlike(const double[::1] weights, const double[::1] values, Py_ssize_t low, Py_ssize_t high):
    """Its z-score against the rest of [low, high), its start and its end.

    The arrays are running sums from 0, of the windows' weights and of their weighted values.
    """
    if not 0 <= low < high < min(weights.shape[0], values.shape[0]):
        raise IndexError("no such windows")
    cdef double weight = weights[high] - weights[low]
    cdef Whole whole = Whole(&weights[0], &values[0], weight, (values[high] - values[low]) / weight)
    cdef Stretch best = Stretch(-1, low, low + 1)
    cdef Py_ssize_t start, end, length = 1
    while length < high - low:
        start = low
        while start + length <= high:
            compare(&best, &whole, start, start + length)
            start += max(1, length // STARTS)
        length = max(length + 1, <Py_ssize_t>(length * LENGTH_STEP))
    best.z, end = -1, best.end
    for start in range(low, end):
        compare(&best, &whole, start, end)
    best.z, start = -1, best.start
    for end in range(start + 1, high + 1):
        compare(&best, &whole, start, end)
    return best.z, best.start, best.end


cdef inline void compare(Stretch *best, Whole *whole, Py_ssize_t start, Py_ssize_t end) noexcept:
    cdef double inside = whole.weights[end] - whole.weights[start]
    cdef double outside_share = max(1 - inside / whole.weight, DBL_EPSILON)
    cdef double z = fabs((whole.values[end] - whole.values[start]) / inside - whole.mean) * sqrt(inside / outside_share)
    if z > best.z:
        best[0] = Stretch(z, start, end)
