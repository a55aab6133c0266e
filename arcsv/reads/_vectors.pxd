# Compares 64 bases at once, with vector instructions where the CPU has them.

from libc.stdint cimport uint8_t, uint64_t

cdef enum:
    BLOCK = 64  # bases. A buffer needs so many bytes beyond its end

cdef extern from *:
    """
    #include <stdint.h>
    static inline uint64_t plain_differences(const uint8_t *a, const uint8_t *b) {
        uint64_t bits = 0;
        for (int at = 0; at < 64; at++) bits |= (uint64_t)(a[at] != b[at]) << at;
        return bits;
    }
    #ifdef __SSE2__
    #include <emmintrin.h>
    static inline uint64_t differences(const uint8_t *a, const uint8_t *b) {
        uint64_t bits = 0;
        for (int at = 0; at < 64; at += 16) {
            __m128i same = _mm_cmpeq_epi8(_mm_loadu_si128((const __m128i *)(a + at)), _mm_loadu_si128((const __m128i *)(b + at)));
            bits |= (uint64_t)_mm_movemask_epi8(same) << at;
        }
        return ~bits;
    }
    #else
    #define differences plain_differences
    #endif
    """
    # A bit for each base of a block at which the two differ, the first base in the lowest.
    uint64_t differences(const uint8_t *a, const uint8_t *b) noexcept
    uint64_t plain_differences(const uint8_t *a, const uint8_t *b) noexcept
    int __builtin_ctzll(uint64_t) noexcept


cdef inline uint64_t first_bits(uint64_t bits, int count) noexcept:
    return bits if count >= BLOCK else bits & (<uint64_t>1 << count) - 1
