# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loop over bases behind `arcsv.calls.cutting`."""

from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.string cimport memcmp


def alike_up_to(str plain, str bases, int snp_spacing, int longest_indel, int indel_spacing):
    """How much of each is the same but for scattered SNPs and small indels, and how many SNPs that has.

    SNPs must lie further apart on average than their spacing. An indel must be followed by so many
    equal bases, and must not be the whole difference in length.
    """
    cdef Py_ssize_t plain_size, size, here = 0, there = 0, at, reached, lost = 0, gained = 0
    cdef const char *one = PyUnicode_AsUTF8AndSize(plain, &plain_size)
    cdef const char *other = PyUnicode_AsUTF8AndSize(bases, &size)
    cdef int score, best, trial, wrong, passed, snps = 0
    while True:
        score = best = reached = wrong = passed = 0
        for at in range(min(plain_size - here, size - there)):
            wrong += one[here + at] != other[there + at]
            score = at + 1 - (snp_spacing + 1) * wrong
            if score > best:
                best, reached, passed = score, at + 1, wrong
        here, there, snps = here + reached, there + reached, snps + passed
        for trial in range(2, 2 * longest_indel + 2):  # of each size, a loss and then a gain
            lost, gained = trial // 2 * (1 - trial % 2), trial // 2 * (trial % 2)
            if (
                size - there - gained != plain_size - here - lost
                and min(plain_size - here - lost, size - there - gained) >= indel_spacing
                and not memcmp(one + here + lost, other + there + gained, indel_spacing)
            ):
                break
        else:
            return here, there, snps
        here, there = here + lost, there + gained
