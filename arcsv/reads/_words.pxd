# Bases packed 32 to a word, so that a read is compared with a haplotype in a few instructions.

from libc.stdint cimport uint8_t, uint64_t

from arcsv.reads._kmers cimport OCTET, at_least, word_at

cdef enum:
    WORD_BASES = 32
    SURE_QUALITY = 20  # such a base is wrong about as seldom as two haplotypes differ

cdef extern from *:
    int __builtin_popcountll(uint64_t) noexcept


cdef inline void pack_words(uint64_t *words, const uint8_t *bases, int length) noexcept:
    """For each base, the word that starts there. An unknown base reads as A, as does all beyond the end."""
    cdef uint64_t word = 0
    cdef int at
    for at in range(length - 1, -1, -1):
        word = word << 2 | bases[at] & 3
        words[at] = word


cdef inline uint64_t sure_marks(const uint8_t *qualities, int count) noexcept:
    """Marks the sure bases of the word that has these qualities, for `count_differences`."""
    cdef uint64_t marks = 0, octet
    cdef int at = 0
    count = min(count, WORD_BASES)
    while at + OCTET <= count:
        octet = at_least(word_at(qualities + at), SURE_QUALITY)  # and then each byte is drawn in to two bits
        octet = (octet | octet >> 6) & 0x0005000500050005ULL
        octet = (octet | octet >> 12) & 0x0000005500000055ULL
        marks, at = marks | ((octet | octet >> 24) & 0x5555) << 2 * at, at + OCTET
    for at in range(at, count):
        marks |= <uint64_t>(qualities[at] >= SURE_QUALITY) << 2 * at
    return marks


cdef inline int count_differences(uint64_t one, uint64_t other, uint64_t marks) noexcept:
    return __builtin_popcountll(((one ^ other) | (one ^ other) >> 1) & marks)


cdef inline uint64_t scrambled(uint64_t value) noexcept:
    """Its upper bits are evenly spread. The factor is the golden ratio (Knuth's hashing)."""
    return (value ^ value >> 32) * 0x9E3779B97F4A7C15ULL


cdef inline uint8_t top_byte(uint64_t value) noexcept:
    return value >> 56


cdef inline double uniform(uint64_t *draws) noexcept:
    """The next pseudo-random number in (0, 1), which is the same on every machine."""
    draws[0] += 1
    return ((scrambled(scrambled(scrambled(draws[0]))) >> 32) + 0.5) / (1ULL << 32)
