# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Splits a contig into ungapped matches to a stretch of reference, on either strand."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport abs

from arcsv.reads._kmers cimport (
    UNKNOWN, Entry, KmerIndex, Window, add_kmer, complement, create_index, find_kmer, free_index, push_base,
)

cdef enum:
    K = 13
    MATCH = 1024  # scores are scaled so that distance from home can break ties
    MISMATCH = -4 * MATCH  # as in BWA-MEM
    OPEN = 15 * MATCH  # a match must be longer than chance gives in some 50 kb
    ELSEWHERE = 3 * MATCH
    MAX_DIAGONALS = 192  # only tandem repeats have more; those with most seeds are kept


cdef inline int64_t base_score(uint8_t a, uint8_t b) noexcept:
    return 0 if a == UNKNOWN else MATCH if a == b else MISMATCH


def best_chain(const uint8_t[::1] contig, const uint8_t[::1] text, int home, int local_start, int local_end):
    """The best series of matches, as (contig start, contig end, text position, inverted, mismatches).

    The text position is that of the match's first contig base. Of equal matches, one in the local
    stretch of the text wins, and then the one nearest to the diagonal that starts at `home`.
    """
    cdef int size = contig.shape[0], length = text.shape[0], i, d, at, inverted
    diagonals = _seeded_diagonals(contig, text)
    cdef int64_t[::1] keys = diagonals
    cdef int count = keys.shape[0]
    cdef int64_t[::1] score = np.zeros(count, np.int64), best = np.zeros(size + 1, np.int64)
    cdef int32_t[::1] opened = np.zeros(count, np.int32), cost = np.zeros(count, np.int32)
    cdef int32_t[::1] origin = np.zeros(count, np.int32), step = np.zeros(count, np.int32)
    cdef int32_t[::1] last_diagonal = np.full(size + 1, -1, np.int32), last_start = np.zeros(size + 1, np.int32)
    cdef uint8_t base
    for d in range(count):
        inverted = keys[d] & 1
        origin[d] = (keys[d] >> 1) - size + (size - 1 if inverted else 0)
        step[d] = -1 if inverted else 1
        cost[d] = OPEN + min(abs(origin[d] - home) // 8 + (origin[d] != home) + inverted, MATCH - 1)
        if not local_start - size <= origin[d] + step[d] * size // 2 < local_end + size:
            cost[d] += ELSEWHERE
        score[d] = -cost[d]
    for i in range(size):
        best[i + 1] = best[i]
        for d in range(count):
            if best[i] - cost[d] > score[d]:
                score[d], opened[d] = best[i] - cost[d], i
            at = origin[d] + step[d] * i
            base = text[at] if 0 <= at < length else UNKNOWN
            score[d] += base_score(contig[i], base if step[d] > 0 else complement(base))
            if score[d] > best[i + 1]:
                best[i + 1], last_diagonal[i + 1], last_start[i + 1] = score[d], d, opened[d]
    chain, i = [], size
    cdef int j, mismatches
    while i > 0:
        d = last_diagonal[i]
        if d < 0:
            i -= 1
            continue
        mismatches = 0
        for j in range(last_start[i], i):
            at = origin[d] + step[d] * j
            base = text[at] if 0 <= at < length else UNKNOWN
            mismatches += base_score(contig[j], base if step[d] > 0 else complement(base)) < 0
        chain.append((last_start[i], i, origin[d] + step[d] * last_start[i], step[d] < 0, mismatches))
        i = last_start[i]
    return chain[::-1]


cdef _seeded_diagonals(const uint8_t[::1] contig, const uint8_t[::1] text):
    """Twice the diagonal (shifted to be positive), plus one for the reverse strand."""
    cdef int size = contig.shape[0], i, inverted
    cdef KmerIndex index
    cdef Window window
    cdef Entry *entry
    seeds = np.zeros(2 * (text.shape[0] + size + 1), np.int32)
    cdef int32_t[::1] counts = seeds
    create_index(&index, 2 * size)
    for inverted in range(2):
        window = Window(0, 0)
        for i in range(size):
            if push_base(&window, complement(contig[size - 1 - i]) if inverted else contig[i], K):
                add_kmer(&index, window.bits, 2 * i + inverted)
    window = Window(0, 0)
    for i in range(text.shape[0]):
        entry = find_kmer(&index, window.bits, NULL) if push_base(&window, text[i], K) else NULL
        while entry != NULL:
            counts[2 * (i - (entry.value >> 1) + size) + (entry.value & 1)] += 1
            entry = find_kmer(&index, window.bits, entry)
    free_index(&index)
    found = np.flatnonzero(seeds > OPEN // MATCH - K + 1)
    if len(found) > MAX_DIAGONALS:
        found = np.sort(found[np.argsort(-seeds[found], kind="stable")[:MAX_DIAGONALS]])
    return found
