# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Finds where a sequence repeats itself."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from arcsv.reads._kmers cimport (
    Entry, KmerIndex, add_kmer, create_index, find_kmer, free_index, kmer_at, next_difference, word_at
)

cdef enum:
    K = 16  # bases, which seldom stand twice by chance
    BITS = 13  # the table need only remember one period's k-mers

cdef uint64_t RADIX = 0x9E3779B97F4A7C15ULL


def recurring_kmers(const uint8_t[::1] codes, int k, int max_period):
    """The starts of the k-mers that stand again at most `max_period` bases before or after."""
    marks = np.zeros(codes.shape[0], np.uint8)
    cdef uint8_t[::1] marked = marks
    # A k-mer's hash plus its position, so that one subtraction tests for both a match and its distance.
    cdef uint32_t[1 << BITS] last_seen
    cdef const uint8_t *text = &codes[0]
    cdef uint8_t *out = &marked[0]
    cdef Py_ssize_t i
    cdef uint32_t kmer, earlier, stamp, period
    cdef uint64_t hashed
    memset(last_seen, 0, sizeof(last_seen))
    for i in range(codes.shape[0] - k + 1):
        hashed = (word_at(text + i) + 4 * word_at(text + i + k - 8)) * 0x9E3779B97F4A7C15ULL
        stamp = hashed + i
        period, last_seen[hashed >> (64 - BITS)] = stamp - last_seen[hashed >> (64 - BITS)], stamp
        if period <= <uint32_t>max_period and 0 < period <= i and kmer_at(text + i, k, &kmer):
            if kmer_at(text + i - period, k, &earlier) and earlier == kmer:
                out[i] = out[i - period] = True
    return marks.view(bool).nonzero()[0]


cdef int32_t[::1] earlier_kmers(const uint8_t[::1] codes, int k):
    """For each k-mer, where it last stood before, or -1."""
    cdef int32_t[::1] earlier = np.empty(max(codes.shape[0] - k + 1, 0), np.int32)
    cdef KmerIndex index
    cdef Entry *entry
    cdef uint32_t kmer
    cdef int i
    create_index(&index, codes.shape[0])
    for i in range(earlier.shape[0]):
        earlier[i] = -1
        if kmer_at(&codes[i], k, &kmer):
            entry = find_kmer(&index, kmer, NULL)
            if entry == NULL:
                add_kmer(&index, kmer, i)
            else:
                earlier[i], entry.value = entry.value, i
    free_index(&index)
    return earlier


def occurring_thrice(const uint8_t[::1] codes, int k):
    """For each base, whether the k-mer around it stands at least three times in the sequence."""
    marks = np.zeros(codes.shape[0], np.uint8)
    cdef uint8_t[::1] marked = marks
    cdef int32_t[::1] earlier = earlier_kmers(codes, k)
    cdef int i, half = k // 2
    for i in range(earlier.shape[0]):
        if earlier[i] >= 0 and earlier[earlier[i]] >= 0:
            marked[half + i] = marked[half + earlier[i]] = marked[half + earlier[earlier[i]]] = True
    return marks.view(bool)


def commonest_copy(const uint8_t[::1] codes, int k):
    """Its start and length, which is the distance at which most k-mers recur. The first wins a tie."""
    cdef int32_t[::1] earlier = earlier_kmers(codes, k), votes = np.zeros(codes.shape[0] + 1, np.int32)
    cdef int i, period = codes.shape[0]
    for i in range(earlier.shape[0]):
        votes[i - earlier[i]] += earlier[i] >= 0
    for i in range(earlier.shape[0]):
        if earlier[i] >= 0 and votes[i - earlier[i]] > votes[period]:
            period = i - earlier[i]
    # Copies are told apart by a rolling hash, and each is filed under its first place.
    cdef int32_t[::1] copies = np.zeros(codes.shape[0] + 1, np.int32)
    cdef uint64_t rolled = 0, leaving = 1
    cdef int first
    cdef KmerIndex index
    cdef Entry *entry
    create_index(&index, codes.shape[0])
    for i in range(codes.shape[0]):
        rolled = rolled * RADIX + codes[i] + 1 - (leaving * (codes[i - period] + 1) if i >= period else 0)
        leaving *= RADIX if i < period else 1
        if i + 1 >= period:
            entry = find_kmer(&index, rolled * RADIX >> 32, NULL)
            first = i + 1 - period if entry == NULL else entry.value
            if entry == NULL:
                add_kmer(&index, rolled * RADIX >> 32, first)
            copies[first] += 1
    free_index(&index)
    return int(np.argmax(copies)), period


def longest_repeat(const uint8_t[::1] codes):
    """The most bases that stand twice in the sequence."""
    cdef int32_t[::1] earlier = earlier_kmers(codes, K)
    cdef int at = 0, end, longest = 0
    cdef const uint8_t *text = &codes[0]
    for at in range(earlier.shape[0]):
        end = earlier[at]
        while end >= 0:
            if not end or text[at - 1] != text[end - 1]:  # else it was measured from further left
                longest = max(longest, next_difference(text, text - (at - end), at, codes.shape[0]) - at)
            end = earlier[end]
    return longest


def longest_foreign(const uint8_t[::1] codes, const uint8_t[::1] known):
    """The most bases in a row of which no k-mer stands in the `known` sequence."""
    cdef KmerIndex index
    cdef uint32_t kmer
    cdef int at, last = 0, longest = 0
    index_kmers(&index, known)
    for at in range(codes.shape[0] - K + 1):
        if kmer_at(&codes[at], K, &kmer) and find_kmer(&index, kmer, NULL) != NULL:
            longest, last = max(longest, at - last), at + K
    free_index(&index)
    return max(longest, codes.shape[0] - last)


def new_joints(const uint8_t[::1] codes, const uint8_t[::1] known):
    """The first k-mer of each run of them that the `known` sequence lacks: one for each mutation."""
    cdef KmerIndex index
    cdef uint32_t kmer
    cdef int at
    cdef bint new, before = False
    joints = set()
    index_kmers(&index, known)
    for at in range(codes.shape[0] - K + 1):
        new = kmer_at(&codes[at], K, &kmer) and find_kmer(&index, kmer, NULL) == NULL
        if new and not before:
            joints.add(kmer)
        before = new
    free_index(&index)
    return joints


cdef int index_kmers(KmerIndex *index, const uint8_t[::1] codes) except -1:
    cdef uint32_t kmer
    cdef int at
    create_index(index, codes.shape[0])
    for at in range(codes.shape[0] - K + 1):
        if kmer_at(&codes[at], K, &kmer) and find_kmer(index, kmer, NULL) == NULL:
            add_kmer(index, kmer, at)
    return 0
