# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Finds where a sequence repeats itself."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memset

from arcsv.reads._kmers cimport (
    OCTET, UNKNOWN, Entry, KmerIndex, add_kmer, create_index, find_kmer, free_index, kmer_at, next_difference, word_at
)
from arcsv.reads._words cimport WORD_BASES, scrambled

cdef enum:
    K = 16  # bases, which seldom stand twice by chance
    SHARED = 24  # identical bases, which two sequences do not share by chance
    REMEMBERED = 8192  # k-mers. The table need only hold one period's

WORD = SHARED


cdef void mark_recurring(const uint8_t *text, Py_ssize_t length, int k, int max_period, uint8_t *marks) noexcept:
    """The starts of the k-mers that stand again at most `max_period` bases before or after."""
    # A k-mer's hash plus its position, so that one subtraction tests for both a match and its distance.
    cdef uint32_t[REMEMBERED] last_seen
    cdef Py_ssize_t i
    cdef uint32_t kmer, earlier, stamp, period, slot
    cdef uint64_t hashed, radix = scrambled(1)
    memset(last_seen, 0, sizeof(last_seen))
    memset(marks, 0, length)
    for i in range(length - k + 1):
        hashed = (word_at(text + i) + UNKNOWN * word_at(text + i + k - OCTET)) * radix
        stamp, slot = hashed + i, (hashed >> WORD_BASES) * REMEMBERED >> WORD_BASES
        period, last_seen[slot] = stamp - last_seen[slot], stamp
        if period <= <uint32_t>max_period and 0 < period <= i and kmer_at(text + i, k, &kmer):
            if kmer_at(text + i - period, k, &earlier) and earlier == kmer:
                marks[i] = marks[i - period] = True


def recurring_runs(const uint8_t[::1] codes, int k, int max_period, int gap, int least):
    """The runs of at least so many recurring k-mers, none over `gap` from the next: start, end and number."""
    cdef Py_ssize_t at = 0, length = codes.shape[0], first = 0, last = -gap - 1, count = 0
    cdef bytearray memory = bytearray(length + OCTET)
    cdef uint8_t *marks = memory
    runs = []
    mark_recurring(&codes[0], length, k, max_period, marks)
    while at < length:
        if marks[at]:
            if at - last > gap:
                if count >= least:
                    runs.append((first, last + k, count))
                first, count = at, 0
            last, count = at, count + 1
        at += 1 if word_at(marks + at) else OCTET
    if count >= least:
        runs.append((first, last + k, count))
    return runs


def shared_words(const uint8_t[::1] one, const uint8_t[::1] other, int step):
    """Where a word of `one`, of those a `step` apart, stands in the `other`: its place, and how much further on."""
    cdef KmerIndex index
    cdef Entry *entry
    cdef uint32_t kmer
    cdef int at, count = 0
    found = np.empty((2, other.shape[0]), np.int32)
    cdef int32_t[:, ::1] out = found
    create_index(&index, one.shape[0])
    for at in range(one.shape[0] - SHARED):
        if at % step == 0 and kmer_at(&one[at], K, &kmer):
            add_kmer(&index, kmer, at)
    for at in range(other.shape[0] - SHARED):
        entry = find_kmer(&index, kmer, NULL) if kmer_at(&other[at], K, &kmer) else NULL
        while entry != NULL and memcmp(&one[entry.value], &other[at], SHARED):
            entry = find_kmer(&index, kmer, entry)
        if entry != NULL:
            out[0, count], out[1, count], count = entry.value, at - entry.value, count + 1
    free_index(&index)
    return found[:, :count]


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
    cdef uint64_t rolled = 0, leaving = 1, radix = scrambled(1)
    cdef int first
    cdef KmerIndex index
    cdef Entry *entry
    create_index(&index, codes.shape[0])
    for i in range(codes.shape[0]):
        rolled = rolled * radix + codes[i] + 1 - (leaving * (codes[i - period] + 1) if i >= period else 0)
        leaving *= radix if i < period else 1
        if i + 1 >= period:
            entry = find_kmer(&index, rolled * radix >> WORD_BASES, NULL)
            first = i + 1 - period if entry == NULL else entry.value
            if entry == NULL:
                add_kmer(&index, rolled * radix >> WORD_BASES, first)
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
