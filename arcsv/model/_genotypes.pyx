# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops over a locus's genotypes, behind `arcsv.model.posterior` and `genotype_prior`.

A genotype is a row of `members`, which are numbers of haplotypes, and a row of their `shares`.
`carries` says which events each haplotype has.
"""

import numpy as np

from libc.math cimport exp, log, rint
from libc.stdint cimport int64_t, uint8_t

cdef enum:
    TIE = 100  # scores are ranked by so many parts of a nat, so that the last bits cannot decide a tie


def priors_of_pairs(
    const int64_t[:, :] members, const uint8_t[:, ::1] carries, const double[:] costs, const double[:] homozygous,
    const double[:, ::1] pair_priors,
):
    """Each event costs once, and more if both haplotypes have it."""
    priors = np.empty(members.shape[0])
    cdef double[::1] prior = priors
    cdef Py_ssize_t genotype, event, one, other
    for genotype in range(members.shape[0]):
        one, other = members[genotype, 0], members[genotype, 1]
        prior[genotype] = pair_priors[one, other]
        for event in range(carries.shape[1]):
            if carries[one, event] or carries[other, event]:
                prior[genotype] -= costs[event] + homozygous[event] * (carries[one, event] and carries[other, event])
    return priors


def best_first(members, shares, const double[:, ::1] terms, const double[:] priors, Py_ssize_t plain):
    """The members and shares in the order of their scores, and rows for those: three terms against
    the `plain` genotype's, their total, the prior, and the score.
    """
    cdef Py_ssize_t count = priors.shape[0], parts = terms.shape[0], genotype, part
    keys, ranked = np.empty(count), np.empty((parts + 3, count))
    cdef double[::1] key = keys
    cdef double[:, ::1] out = ranked
    cdef double total
    for genotype in range(count):
        total = 0
        for part in range(parts):
            total += terms[part, genotype] - terms[part, plain]
        key[genotype] = rint(-TIE * (total + priors[genotype]))
    ranks = keys.argsort(kind="stable")
    cdef const int64_t[::1] order = ranks
    for genotype in range(count):
        total = 0
        for part in range(parts):
            out[part, genotype] = terms[part, order[genotype]] - terms[part, plain]
            total += out[part, genotype]
        out[parts, genotype], out[parts + 1, genotype] = total, priors[order[genotype]]
        out[parts + 2, genotype] = total + priors[order[genotype]]
    return members.take(ranks, 0), shares.take(ranks, 0), ranked


def haplotypes_above(const int64_t[:, :] members, const double[:] scores, double least):
    """Those of the genotypes with at least that score, each once, a row's last member first."""
    cdef Py_ssize_t genotype, member
    found = {}
    for genotype in range(members.shape[0]):
        for member in range(members.shape[1] - 1 if scores[genotype] >= least else -1, -1, -1):
            found[members[genotype, member]] = None
    return list(found)


cdef bytes carriers(const uint8_t[:, ::1] carries, events):
    cdef bytearray marks = bytearray(carries.shape[0])
    cdef Py_ssize_t event, haplotype
    for event in events:
        for haplotype in range(carries.shape[0]):
            (<char *>marks)[haplotype] |= carries[haplotype, event]
    return bytes(marks)


cdef inline double share_of(const int64_t[:, :] members, const double[:, :] shares, Py_ssize_t genotype, const char *has) noexcept:
    cdef double total = 0
    cdef Py_ssize_t member
    for member in range(members.shape[1]):
        total += shares[genotype, member] * has[members[genotype, member]]
    return total


def fractions_with(const int64_t[:, :] members, const double[:, :] shares, const uint8_t[:, ::1] carries, events):
    """The share of the sample that has any of the events, under each genotype."""
    fractions, has = np.empty(members.shape[0]), carriers(carries, events)
    cdef double[::1] fraction = fractions
    cdef Py_ssize_t genotype
    for genotype in range(members.shape[0]):
        fraction[genotype] = share_of(members, shares, genotype, has)
    return fractions


def verdicts_on(
    const int64_t[:, :] members, const double[:, :] shares, const uint8_t[:, ::1] carries, const double[:] scores,
    events, rivals,
):
    """Groups the genotypes by their fractions of the events and of the rivals. They must be in order.

    For each group: those two fractions, its first genotype, and the logarithm of its summed odds.
    """
    has, contests, groups = carriers(carries, events), carriers(carries, rivals), {}
    cdef Py_ssize_t genotype, first
    cdef double[::1] odds = np.zeros(members.shape[0])  # of each group, at its first and against that
    for genotype in range(members.shape[0]):
        first = groups.setdefault((share_of(members, shares, genotype, has), share_of(members, shares, genotype, contests)), genotype)
        odds[first] += exp(scores[genotype] - scores[first])
    return [(*fractions, first, scores[first] + log(odds[first])) for fractions, first in groups.items()]
