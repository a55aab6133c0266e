# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The terms of the likelihood for how many fragments a block or a site has."""

import numpy as np

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, exp, isnan, log, log1p, sqrt
from libc.stdint cimport uint8_t

from arcsv.reads._kmers cimport word_at
from arcsv.reads._logs cimport NEGLIGIBLE_TERM, sum_of_logs
from arcsv.reads._memory cimport reserve
from arcsv.reads._words cimport scrambled, top_byte

cdef enum:
    # The shape of the negative binomial: GC content and the error of the local rate make a block's
    # depth vary by about 13% beyond Poisson.
    SHAPE = 60
    PSEUDO_FRAGMENTS = 5  # a block with few fragments is taken to be mappable
    # Of the Student's t around a long block's depth. Its tails keep misplaced reads in a segmental
    # duplication from outvoting the junctions.
    TAIL_DEGREES = 50

cdef double STAYING = 0.03  # of the usual depth stays in a block that has no copies

DISPERSION, FEW_FRAGMENTS, MISPLACED = SHAPE, PSEUDO_FRAGMENTS, STAYING


@cython.final
cdef class BlockCounts:
    """Near the breakpoints a block's fragments are counted. The middle of a long one is measured."""

    def __init__(self, depths, const double[::1] counts):
        """The `counts` leave out some of the fragments that were seen, and the room shrinks in proportion."""
        cdef const double[:] rates = depths.rates, room = depths.room, seen = depths.seen
        cdef double normal
        cdef int n
        self.memory, self.block_count, self.interior_count = [], counts.shape[0], len(depths.interiors)
        self.blocks = <Block *>reserve(self.memory, self.block_count * sizeof(Block))
        self.interiors = <Interior *>reserve(self.memory, self.interior_count * sizeof(Interior))
        for n in range(self.block_count):
            normal = rates[n] * room[n] * (n not in depths.in_sites)
            self.blocks[n] = Block(counts[n], (normal >= 1) * normal * (counts[n] + PSEUDO_FRAGMENTS) / (seen[n] + PSEUDO_FRAGMENTS))
        for n, (block, (_, ratio, error)) in enumerate(depths.interiors):
            self.interiors[n] = Interior(block, ratio, error * sqrt(max(ratio, 1)))

    cdef double log_likelihood(self, const double *copies) noexcept:
        """Up to a constant, for each block's copies, where 1 is normal."""
        cdef double total = 0, expected, deviations
        cdef Block *block
        cdef Term *term
        cdef int n
        for n in range(self.block_count):
            block = self.blocks + n
            if block.expected:
                expected = block.expected * max(copies[n], STAYING) + DBL_EPSILON
                term = slot_for(self.known, expected, block.count)
                if isnan(term.value):
                    term.value = block.count * log(expected) - (block.count + SHAPE) * log(expected + SHAPE)
                total += term.value
        for n in range(self.interior_count):
            deviations = (self.interiors[n].ratio - max(copies[self.interiors[n].block], STAYING)) / self.interiors[n].error
            total -= (TAIL_DEGREES + 1) / 2.0 * log1p(deviations * deviations / TAIL_DEGREES)
        return total


@cython.final
cdef class SiteCounts:
    """Where each fragment of a site lies is scored given their number. This adds the chance of that
    number, so that the two together are a Poisson process in which every fragment counts once.
    """

    def __init__(
        self, int fragments, double rate, double shape, const double[::1] shares, const double[::1] priors, int inner=0
    ):
        """The `rate` of fragments for each base of room has a gamma distribution of this `shape`.

        So many of them are `inner` ones, of which one of the rising `shares` is found.
        """
        cdef int i
        self.memory, self.count, self.shares, self.fragments = [shares], shares.shape[0], &shares[0], fragments
        self.scores = <double *>reserve(self.memory, self.count * sizeof(double))
        self.terms = <double *>reserve(self.memory, self.count * sizeof(double))
        self.power, self.scale = fragments + shape, rate / shape
        for i in range(self.count):
            self.scores[i] = priors[i] + (inner * log(shares[i]) if inner else 0)
        self.any_share = INFINITY
        self.any_share = self.summed(0, 0, 0, 0)

    cdef double summed(self, double room, double inner, int others, double spanning) noexcept:
        """Over the shares. The `others` are fragments that lie in the room outside the `spanning` part.

        A greater share predicts more fragments, so the cost of the last one is a bound on the next.
        """
        cdef int i
        cdef double found, cost = 0, best = -INFINITY, total = 0
        if not inner and self.any_share < INFINITY:
            return self.any_share - self.power * log(1 + self.scale * room) + others * log(max(room - spanning, 1))
        for i in range(self.count):
            self.terms[i] = self.scores[i] - cost
            if others or self.terms[i] > best - NEGLIGIBLE_TERM:
                found = room + (self.shares[i] - 1) * inner
                cost = self.power * log(1 + self.scale * found)
                self.terms[i] = self.scores[i] - cost + (others * log(max(found - spanning, 1)) if others else 0)
                best = max(best, self.terms[i])
        for i in range(self.count):
            if self.terms[i] > best - NEGLIGIBLE_TERM:
                total += exp(self.terms[i] - best)
        return best + log(total)

    cpdef double log_likelihood(self, double room, double inner) noexcept:
        """Of a genotype, from its G of all the site's fragments and of the inner ones."""
        room = max(room, inner + 1)
        cdef Term *term = slot_for(self.known, room, inner)
        if isnan(term.value):
            term.value = self.fragments * log(room) + self.summed(room, inner, 0, 0)
        return term.value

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


cdef inline Term *slot_for(Term *known, double first, double second) noexcept:
    """Its value is NaN unless these arguments, of which the first is positive, were the last to use it."""
    cdef double both = first + second
    cdef Term *term = known + top_byte(scrambled(word_at(<uint8_t *>&both))) % REMEMBERED
    if term.first != first or term.second != second:
        term[0] = Term(first, second, NAN)
    return term
