# A hash table from k-mers of up to 16 bases to integers, shared by the kernels that seed matches.

from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.stdlib cimport free, malloc
from libc.string cimport memset

cdef enum:
    UNKNOWN = 4

cdef struct Entry:
    uint32_t kmer
    int32_t value
    int32_t following

cdef struct KmerIndex:
    int32_t *buckets
    Entry *entries
    int count
    int shift

cdef struct Window:  # the last bases of a sequence that is being read
    uint32_t bits
    int known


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


cdef inline bint push_base(Window *window, uint8_t base, int k) noexcept:
    """Move the window on, and say whether it holds k known bases."""
    window.bits = (window.bits << 2 | base & 3) & (0xFFFFFFFFU >> 32 - 2 * k)
    window.known = window.known + 1 if base < UNKNOWN else 0
    return window.known >= k


cdef inline uint8_t complement(uint8_t base) noexcept:
    return 3 - base if base < UNKNOWN else UNKNOWN
