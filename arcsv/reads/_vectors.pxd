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


cdef enum:
    LANES = 16


# Sixteen bytes as one value, which the compiler gives to the vector unit of any CPU. It takes the
# bitwise operators, and a comparison gives a lane of ones wherever it holds.
cdef extern from *:
    """
    #include <string.h>
    typedef uint8_t lanes_t __attribute__((vector_size(16)));
    static inline lanes_t lanes_at(const uint8_t *at) { lanes_t lanes; memcpy(&lanes, at, 16); return lanes; }
    static inline lanes_t lanes_of(uint8_t value) { return (lanes_t){0} + value; }
    static inline lanes_t lanes_equal(lanes_t a, lanes_t b) { return (lanes_t)(a == b); }
    static inline lanes_t lanes_below(lanes_t a, lanes_t b) { return (lanes_t)(a < b); }
    static inline lanes_t lanes_max(lanes_t a, lanes_t b) { return a ^ ((a ^ b) & lanes_below(a, b)); }
    """
    ctypedef unsigned long long Lanes "lanes_t"
    Lanes lanes_at(const uint8_t *at) noexcept
    Lanes lanes_of(uint8_t value) noexcept
    Lanes lanes_equal(Lanes a, Lanes b) noexcept
    Lanes lanes_below(Lanes a, Lanes b) noexcept
    Lanes lanes_max(Lanes a, Lanes b) noexcept


# Looks up both halves of each of LANES bytes in a table of that size, the upper half first.
cdef extern from *:
    """
    static inline void plain_nibbles(uint8_t *to, const uint8_t *from, const uint8_t *table) {
        for (int at = 0; at < 16; at++) to[2 * at] = table[from[at] >> 4], to[2 * at + 1] = table[from[at] & 15];
    }
    #ifdef __SSSE3__
    #include <tmmintrin.h>
    static inline void nibbles(uint8_t *to, const uint8_t *from, const uint8_t *table) {
        lanes_t both = lanes_at(from);
        __m128i upper = _mm_shuffle_epi8((__m128i)lanes_at(table), (__m128i)(both >> 4));
        __m128i lower = _mm_shuffle_epi8((__m128i)lanes_at(table), (__m128i)(both & 15));
        _mm_storeu_si128((__m128i *)to, _mm_unpacklo_epi8(upper, lower));
        _mm_storeu_si128((__m128i *)(to + 16), _mm_unpackhi_epi8(upper, lower));
    }
    #else
    #define nibbles plain_nibbles
    #endif
    """
    void nibbles(uint8_t *to, const uint8_t *source, const uint8_t *table) noexcept
    void plain_nibbles(uint8_t *to, const uint8_t *source, const uint8_t *table) noexcept


cdef inline uint64_t first_bits(uint64_t bits, int count) noexcept:
    return bits if count >= BLOCK else bits & (<uint64_t>1 << count) - 1
