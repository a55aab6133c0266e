# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Splits a contig into ungapped matches to a stretch of reference, on either strand."""

from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.stdlib cimport abs
from libc.string cimport memset

from arcsv.reads._kmers cimport (
    MISMATCH_PENALTY, UNKNOWN, Entry, KmerIndex, add_kmer, complement, create_index, find_kmer, free_index,
    kmer_at, reverse_into,
)
from arcsv.reads._memory cimport Memory, reserve

cdef enum:
    K = 13
    STRIDE = 4  # every match that is worth opening holds a seed
    MATCH = 1024  # scores are scaled so that distance from home can break ties
    MISMATCH = -MISMATCH_PENALTY * MATCH
    OPEN = 15 * MATCH  # a match must be longer than chance gives in some 50 kb
    ELSEWHERE = 3 * MATCH
    DISTANCE_STEP = 8  # bases from home that cost one part of a MATCH
    MARGIN = 40  # a match is followed this far beyond its outermost seeds
    MAX_DIAGONALS = 96  # only tandem repeats have more; those with most seeds are kept
SPACER = "N" * (2 * MARGIN)  # between two texts, which no match then runs across


cdef struct Seeded:
    int key
    int seeds
    int first  # of them, on the contig or its reverse complement
    int last

cdef struct Last:  # the match with which the best chain up to some base ends
    int diagonal
    int start


cdef struct Diagonal:
    int origin  # the text position of the contig's first base
    int step  # -1 on the reverse strand
    int first  # the stretch of the contig that it may match
    int last
    int cost
    int score  # of the best chain that ends in an open match on it
    int opened


cdef int[UNKNOWN + 1][2 * UNKNOWN] SCORES  # by the contig's base, and then the text's
for base in range(UNKNOWN):
    SCORES[base] = [MATCH if expected == base else MISMATCH for expected in range(2 * UNKNOWN)]


cdef inline uint8_t base_on(Diagonal *on, const uint8_t *text, int index) noexcept:
    return text[on.origin + on.step * index] ^ (on.step >> 1 & complement(0))  # no unknown base becomes known


def best_chain(const uint8_t[::1] contig, const uint8_t[::1] text, int home, int local_start, int local_end):
    """The best series of matches: (contig start, contig end, text position, inverted, mismatches).

    The text position is that of the match's first contig base. Of equal matches, one in the local
    stretch of the text wins, and then the one nearest to the diagonal that starts at `home`.
    """
    cdef int size = contig.shape[0], i, j, d, best = 0, before, mismatches, leader, run_end, live = 0, change = 0
    cdef int[MAX_DIAGONALS + 1] alive  # the diagonals that may match here, until the next change
    cdef bint reopened
    cdef const int *scores
    cdef Diagonal[MAX_DIAGONALS] diagonals
    cdef Diagonal *on
    cdef int count = seed_diagonals(contig, text, diagonals)
    cdef Memory memory = []
    cdef Last *last_match = <Last *>memset(reserve(memory, (size + 1) * sizeof(Last)), -1, (size + 1) * sizeof(Last))
    for d in range(count):
        on = &diagonals[d]
        on.cost = OPEN + min(abs(on.origin - home) // DISTANCE_STEP + (on.origin != home) + (on.step < 0), MATCH - 1)
        if not local_start <= on.origin + on.step * (on.first + on.last) // 2 < local_end:
            on.cost += ELSEWHERE
        on.score, on.opened = -on.cost, on.first
    i = run_end = 0
    while i < size:
        if i >= change:
            change, live = size, 0
            for d in range(count):
                on, alive[live] = &diagonals[d], d
                live += (on.first <= i) & (i < on.last)
                change = min(change, on.first if i < on.first else on.last if i < on.last else size)
        before, scores, leader = best, SCORES[contig[i]], -1
        for d in range(live):
            on = &diagonals[alive[d]]
            reopened = before - on.cost > on.score
            on.opened = i if reopened else on.opened
            on.score = max(on.score, before - on.cost) + scores[base_on(on, &text[0], i)]
            if on.score > best:
                best, leader = on.score, alive[d]
        i += 1
        if leader < 0:
            continue
        on, j = &diagonals[leader], i
        if i > run_end:
            run_end = i
            while run_end < on.last and SCORES[contig[run_end]][base_on(on, &text[0], run_end)] > 0:
                run_end += 1
            if run_end - i >= K:  # such a run is passed in one step
                for d in range(count):
                    fall_behind(&diagonals[d], &contig[0], &text[0], i, run_end, best)
                best, i = on.score, run_end
        for j in range(j, i + 1):
            last_match[j] = Last(leader, on.opened)
    chain, i = [], size
    while i > 0:
        if last_match[i].diagonal < 0:
            i -= 1
            continue
        on, mismatches = &diagonals[last_match[i].diagonal], 0
        for j in range(last_match[i].start, i):
            mismatches += SCORES[contig[j]][base_on(on, &text[0], j)] < 0
        j = last_match[i].start
        chain.append((j, i, on.origin + on.step * j, on.step < 0, mismatches))
        i = j
    return chain[::-1]


cdef inline void fall_behind(
    Diagonal *on, const uint8_t *contig, const uint8_t *text, int start, int end, int best
) noexcept:
    """Takes a diagonal through a stretch in which the best chain gains every base.

    It cannot overtake that chain there. Each mismatch puts it further behind, until it does better
    to open anew, as it then does after every later one. So few of its bases need be looked at.
    """
    if on.first >= end or on.last < end:
        return
    cdef int i, behind = best - on.score, latest = -1
    if on.first > start or behind > on.cost:
        behind, on.opened = on.cost, max(on.first, start)
    for i in range(end - 1, max(on.first, start) - 1, -1):
        if contig[i] != base_on(on, text, i):
            behind, latest = behind + MATCH - MISMATCH, max(latest, i)
            if behind > on.cost:
                behind, on.opened = on.cost, latest + 1
                break
    on.score = best + (end - start) * MATCH - behind


cdef int seed_diagonals(const uint8_t[::1] contig, const uint8_t[::1] text, Diagonal *diagonals) except -1:
    cdef int size = contig.shape[0], length = text.shape[0], step, i, key, at, count = 0
    cdef uint32_t kmer
    cdef KmerIndex index
    cdef Entry *entry
    cdef Seeded *diagonal
    if size < K:
        return 0
    # A diagonal's key is twice its shift, made positive, plus one on the reverse strand.
    cdef int keys = 2 * (length + size + 1)
    cdef Memory memory = []
    # The row of each key in `seeded`. It counts only if that row has the key, so none need be cleared.
    cdef uint32_t *rows = <uint32_t *>reserve(memory, keys * sizeof(uint32_t))
    cdef Seeded *seeded = <Seeded *>reserve(memory, keys * sizeof(Seeded))
    cdef uint8_t *inverted = <uint8_t *>reserve(memory, size)
    reverse_into(inverted, &contig[0], size, True)
    create_index(&index, 2 * size)
    for i in range(size - K + 1):
        if kmer_at(&contig[i], K, &kmer):
            add_kmer(&index, kmer, 2 * i)
        if kmer_at(inverted + i, K, &kmer):
            add_kmer(&index, kmer, 2 * i + 1)
    for step in range((length - K + STRIDE) // STRIDE):
        i = step * STRIDE
        entry = find_kmer(&index, kmer, NULL) if kmer_at(&text[i], K, &kmer) else NULL
        while entry != NULL:
            at, key = entry.value >> 1, 2 * (i - (entry.value >> 1) + size) + (entry.value & 1)
            if rows[key] >= <uint32_t>count or seeded[rows[key]].key != key:
                rows[key], seeded[count], count = count, Seeded(key, 0, at, at), count + 1
            diagonal = seeded + rows[key]
            diagonal.seeds, diagonal.last = diagonal.seeds + 1, at
            entry = find_kmer(&index, kmer, entry)
    free_index(&index)
    count = keep_best(seeded, count)
    cdef int shift, first, last
    for i in range(count):
        shift = (seeded[i].key >> 1) - size
        first = max(seeded[i].first - MARGIN, 0, -shift)
        last = min(seeded[i].last + K + MARGIN, size, length - shift)
        if seeded[i].key & 1:
            diagonals[i] = Diagonal(shift + size - 1, -1, size - last, size - first, 0, 0, 0)
        else:
            diagonals[i] = Diagonal(shift, 1, first, last, 0, 0, 0)
    return count


cdef int keep_best(Seeded *seeded, int count) noexcept:
    """Sort those with most seeds to the front, and return how many are kept."""
    cdef int i, at, kept = 0
    cdef Seeded diagonal
    for i in range(count):
        diagonal, at = seeded[i], kept
        while at and seeded[at - 1].seeds < diagonal.seeds:
            seeded[at], at = seeded[at - 1], at - 1
        seeded[at], kept = diagonal, min(kept + 1, MAX_DIAGONALS)
    return kept
