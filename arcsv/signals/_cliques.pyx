# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Cliques of pairs, held as bit vectors: the largest among discordant ones, and CLEVER's sweep."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t, uint64_t

cdef enum:
    BITS = 64  # of a word, one for each node
    WORDS = 4
    MAX_ACTIVE = 1024  # bounds the work; a clique that finds no room is not followed

MAX_NODES = BITS * WORDS

cdef struct Clique:
    uint64_t[WORDS] bits
    bint grown  # it has gained a member since it was last listed


cdef extern from *:
    int __builtin_popcountll(uint64_t) noexcept


cdef inline bint is_subset(Clique *a, Clique *b) noexcept:
    cdef int word
    cdef uint64_t outside = 0
    for word in range(WORDS):
        outside |= a.bits[word] & ~b.bits[word]
    return not outside


cdef inline bint holds(Clique *clique, unsigned node) noexcept:
    return clique.bits[node // BITS] >> node % BITS & 1


cdef inline void toggle(Clique *clique, unsigned node, bint wanted) noexcept:
    clique.bits[node // BITS] ^= <uint64_t>wanted << node % BITS


cdef int add_if_maximal(Clique *cliques, int count, Clique clique) noexcept:
    cdef int i, kept = 0
    for i in range(count):
        if is_subset(&clique, &cliques[i]):
            return count
    for i in range(count):
        if not is_subset(&cliques[i], &clique):
            cliques[kept] = cliques[i]
            kept += 1
    if kept < MAX_ACTIVE:
        cliques[kept] = clique
        kept += 1
    return kept


cdef void following(const int64_t[:] values, int64_t width, Clique *out) noexcept:
    """For each value, those from it up to `width` more."""
    cdef int first, node
    for first in range(values.shape[0]):
        out[first] = Clique([0, 0, 0, 0], False)
        for node in range(values.shape[0]):
            toggle(out + first, node, 0 <= values[node] - values[first] <= width)


def largest_clique(const int64_t[:] positions, const int64_t[:] sums, int64_t longest_fragment, int64_t spread):
    """The most discordant pairs that one junction explains.

    They start within a fragment's reach of one another, and as one read moves towards the junction
    its mate moves away, so that the sum of their positions stays within the sizes' spread. (That is
    SVDetect's order filter.) Such a clique fills a rectangle, with a pair on two of its edges.
    """
    cdef int count = positions.shape[0], left, bottom, word, node, held, most = 0, best_left = 0, best_bottom = 0
    if not count == sums.shape[0] <= MAX_NODES:
        raise ValueError(f"at most {MAX_NODES} pairs, each with a position and a sum")
    cdef Clique[BITS * WORDS] columns, rows
    following(positions, longest_fragment, columns)
    following(sums, spread, rows)
    for left in range(count):
        for bottom in range(count):
            held = 0
            for word in range((count + BITS - 1) // BITS):
                held += __builtin_popcountll(columns[left].bits[word] & rows[bottom].bits[word])
            if held > most:
                most, best_left, best_bottom = held, left, bottom
    return [node for node in range(count) if holds(&columns[best_left], node) and holds(&rows[best_bottom], node)]


def maximal_cliques(starts, ends, const uint8_t[:, ::1] edges):
    """CLEVER's sweep: a row of members for each clique. Only intervals that overlap may have an edge."""
    cdef int count = edges.shape[0], active = 0, fresh, kept, node, i, word
    if count > MAX_NODES:
        raise ValueError(f"at most {MAX_NODES} intervals")
    # An interval that ends where another starts is closed first.
    cdef int64_t[::1] events = np.argsort(np.concatenate([ends, starts]), kind="stable")
    cdef Clique[MAX_ACTIVE] cliques, joined
    cdef Clique neighbours, clique
    listed = []
    for event in range(2 * count):
        node = events[event] % count
        if events[event] >= count:
            neighbours = Clique([0, 0, 0, 0], True)
            clique = neighbours
            for i in range(count):
                toggle(&neighbours, i, edges[node, i] != 0)
            joined[0], fresh, kept = clique, 1, 0
            for i in range(active):
                for word in range(WORDS):
                    clique.bits[word] = cliques[i].bits[word] & neighbours.bits[word]
                fresh = add_if_maximal(joined, fresh, clique)
                if not is_subset(&cliques[i], &neighbours):
                    cliques[kept] = cliques[i]
                    kept += 1
            active = kept
            for i in range(min(fresh, MAX_ACTIVE - active)):
                cliques[active] = joined[i]
                toggle(cliques + active, node, not holds(cliques + active, node))
                active += 1
        else:
            fresh = kept = 0
            for i in range(active):
                clique = cliques[i]
                if holds(&clique, node):
                    if clique.grown:
                        listed.append((<char *>clique.bits)[: sizeof(clique.bits)])
                    toggle(&clique, node, True)
                    clique.grown = False
                    joined[fresh] = clique
                    fresh += 1
                else:
                    cliques[kept] = clique
                    kept += 1
            active = kept
            for i in range(fresh):
                active = add_if_maximal(cliques, active, joined[i])
    words = np.frombuffer(b"".join(listed), np.uint64).astype("<u8").reshape(-1, WORDS)
    return np.unpackbits(words.view(np.uint8), axis=1, count=count, bitorder="little").view(bool)
