# What the kernels that match sequences share: a hash table of k-mers, and eight bases at a time.

from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

cdef enum:
    UNKNOWN = 4  # the code of an unknown base, and so the number of the others
    OCTET = 8  # bases that are read at once
    MISMATCH_PENALTY = 4  # matching bases, as in BWA-MEM

cdef struct Entry:
    uint32_t kmer
    int32_t value
    int32_t following

cdef struct KmerIndex:
    int32_t *buckets
    Entry *entries
    int count
    int shift

cdef extern from *:
    uint64_t __builtin_bswap64(uint64_t) noexcept
    int __builtin_ctzll(uint64_t) noexcept


cdef inline int create_index(KmerIndex *index, Py_ssize_t capacity) except -1:
    cdef int bits = 8
    while (1 << bits) < 4 * capacity:  # sparse, so that most misses end at the bucket
        bits += 1
    index.buckets = <int32_t *>malloc(sizeof(int32_t) << bits)
    index.entries = <Entry *>malloc(sizeof(Entry) * (capacity + 1))
    if index.buckets == NULL or index.entries == NULL:
        raise MemoryError
    memset(index.buckets, 0xFF, sizeof(int32_t) << bits)
    index.count, index.shift = 0, 32 - bits
    return 0


cdef inline void free_index(KmerIndex *index) noexcept:
    free(index.buckets)
    free(index.entries)


cdef inline int32_t *bucket_of(KmerIndex *index, uint32_t kmer) noexcept:
    return index.buckets + (<uint32_t>(kmer * 2654435761U) >> index.shift)


cdef inline void add_kmer(KmerIndex *index, uint32_t kmer, int32_t value) noexcept:
    cdef int32_t *bucket = bucket_of(index, kmer)
    index.entries[index.count] = Entry(kmer, value, bucket[0])
    bucket[0] = index.count
    index.count += 1


cdef inline Entry *find_kmer(KmerIndex *index, uint32_t kmer, Entry *previous) noexcept:
    """The next entry of the k-mer after `previous`, or its first after NULL."""
    cdef int32_t at = bucket_of(index, kmer)[0] if previous == NULL else previous.following
    while at >= 0 and index.entries[at].kmer != kmer:
        at = index.entries[at].following
    return index.entries + at if at >= 0 else NULL


cdef inline uint64_t word_at(const uint8_t *at) noexcept:
    """Eight bases at once, the first in the lowest byte, as on every CPU that pysam supports."""
    cdef uint64_t word
    memcpy(&word, at, 8)
    return word


cdef inline uint64_t at_least(uint64_t word, int least) noexcept:
    """1 in each byte that holds at least this value, which must be from 1 to 128."""
    return ((word | 0x8080808080808080ULL) - least * 0x0101010101010101ULL | word) >> 7 & 0x0101010101010101ULL


cdef inline int marked(uint64_t word) noexcept:
    """The number of bytes that hold 1."""
    return word * 0x0101010101010101ULL >> 56


cdef inline bint kmer_at(const uint8_t *at, int k, uint32_t *kmer) noexcept:
    """Pack the k bases from here (8 to 16) into a key, and say whether all are known."""
    cdef uint64_t first = word_at(at), last = word_at(at + k - 8), both = first | last << 2
    kmer[0] = <uint32_t>both | <uint32_t>(both >> 32) << 4
    return not (first | last) & 0x0404040404040404ULL


cdef inline int next_difference(const uint8_t *a, const uint8_t *b, int at, int end) noexcept:
    """The first index from `at` where the two differ, or `end`."""
    cdef uint64_t differences
    while at + 8 <= end:
        differences = word_at(a + at) ^ word_at(b + at)
        if differences:
            return at + (__builtin_ctzll(differences) >> 3)
        at += 8
    while at < end and a[at] == b[at]:
        at += 1
    return at


cdef inline void reverse_into(uint8_t *out, const uint8_t *values, int count, bint complemented) noexcept:
    cdef uint64_t word
    cdef int i = 0
    while i + 8 <= count:
        word = __builtin_bswap64(word_at(values + count - 8 - i))
        if complemented:
            word ^= 3 * (~word >> 2 & 0x0101010101010101ULL)
        memcpy(out + i, &word, 8)
        i += 8
    for i in range(i, count):
        out[i] = complement(values[count - 1 - i]) if complemented else values[count - 1 - i]


cdef inline uint8_t complement(uint8_t base) noexcept:
    return 3 - base if base < UNKNOWN else UNKNOWN
