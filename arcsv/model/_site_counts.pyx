# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The sums over shares of inner fragments, behind `arcsv.model.site_counts` and `unlisted`."""

import cython
import numpy as np

from libc.math cimport INFINITY, exp, log

from arcsv.reads._logs cimport NEGLIGIBLE_TERM, sum_of_logs


@cython.final
cdef class Counts:
    """A site has `fragments`. Their `rate` for each base of room has a gamma distribution of this `shape`.

    Of the inner ones, one of the `shares` is found, and each share has a log weight among the `scores`.
    """

    cdef const double[::1] shares, scores
    cdef double[::1] terms
    cdef double power, scale

    def __init__(self, int fragments, double rate, double shape, const double[::1] shares, const double[::1] scores):
        self.shares, self.scores, self.terms = shares, scores, np.empty(shares.shape[0])
        self.power, self.scale = fragments + shape, rate / shape

    cdef double summed(self, double room, double inner, int others, double spanning) noexcept:
        """Over the shares. The `others` are fragments that lie in the room outside the `spanning` part."""
        cdef Py_ssize_t i
        cdef double found, best = -INFINITY, total = 0
        for i in range(self.shares.shape[0]):
            found = room + (self.shares[i] - 1) * inner
            self.terms[i] = self.scores[i] - self.power * log(1 + self.scale * found)
            if others:
                self.terms[i] += others * log(max(found - spanning, 1))
            best = max(best, self.terms[i])
        for i in range(self.shares.shape[0]):
            if self.terms[i] > best - NEGLIGIBLE_TERM:
                total += exp(self.terms[i] - best)
        return best + log(total)

    def of_genotypes(self, int fragments, const double[:] room, const double[:] inner):
        """The log-likelihood of each, from its G of all the site's fragments and of the inner ones."""
        totals = np.empty(room.shape[0])
        cdef double[::1] total = totals
        cdef Py_ssize_t i
        cdef double whole
        for i in range(room.shape[0]):
            whole = max(room[i], inner[i] + 1)
            total[i] = fragments * log(whole) + self.summed(whole, inner[i], 0, 0)
        return totals

    def of_lengths(
        self, const double[::1] room, const double[::1] inner, const double[::1] spanning, int others,
        const double[:, ::1] densities,
    ):
        """The same for each two lengths. For each length, `densities` has those of the spanning pairs' sizes."""
        cdef Py_ssize_t count = room.shape[0], one, other, pair
        totals = np.empty((count, count))
        cdef double[:, ::1] total = totals
        cdef double[::1] mixed = np.empty(densities.shape[1] + 1)
        for one in range(count):
            for other in range(one + 1):
                for pair in range(densities.shape[1]):
                    mixed[pair] = (densities[one, pair] + densities[other, pair]) / 2
                total[one, other] = total[other, one] = sum_of_logs(&mixed[0], densities.shape[1]) + self.summed(
                    (room[one] + room[other]) / 2, (inner[one] + inner[other]) / 2, others, (spanning[one] + spanning[other]) / 2
                )
        return totals
