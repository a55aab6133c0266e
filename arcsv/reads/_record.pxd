# cython: boundscheck=False, wraparound=False, cdivision=True
"""The layout of a BAM record (SAM specification, section 4.2)."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memchr, memcpy

cdef enum:
    HEADER = 36  # the length field and the fixed part of a record
    LANE = 14  # where a stored record has its file's lane, in place of the index's bin

cdef extern from *:
    void __builtin_prefetch(const void *, int) noexcept nogil

cdef struct Record:
    uint8_t *name
    uint8_t *cigar
    uint8_t *bases
    uint8_t *qualities
    uint8_t *tags
    uint8_t *end
    int64_t operations
    int64_t length


cdef inline int32_t int32_at(const uint8_t *at) noexcept nogil:
    cdef int32_t value
    memcpy(&value, at, 4)
    return value


cdef inline uint16_t uint16_at(const uint8_t *at) noexcept nogil:
    cdef uint16_t value
    memcpy(&value, at, 2)
    return value


cdef inline bint locate(uint8_t *at, Record *record) noexcept nogil:
    """Find the parts of a record, and say whether they fit in it."""
    cdef int64_t size = <int64_t>int32_at(at) + 4
    cdef int64_t operations = uint16_at(at + 16), length = int32_at(at + 20)
    if length < 0 or HEADER + at[12] + 4 * operations + (length + 1) // 2 + length > size:
        return False
    record.operations, record.length = operations, length
    record.name = at + HEADER
    record.cigar = record.name + at[12]
    record.bases = record.cigar + 4 * operations
    record.qualities = record.bases + (length + 1) // 2
    record.tags = record.qualities + length
    record.end = at + size
    return True


cdef inline uint8_t code_of(int nibble) noexcept nogil:
    """0 to 3 for ACGT, and 4 for any other base."""
    return 0x4444444344424104ULL >> 4 * nibble & 15


cdef inline uint8_t base_at(Record *record, int64_t index) noexcept nogil:
    return code_of(record.bases[index >> 1] >> (0 if index & 1 else 4) & 15)


cdef inline int64_t value_width(uint8_t kind) noexcept nogil:
    if kind in b"AcC":
        return 1
    if kind in b"sS":
        return 2
    return 4 if kind in b"iIf" else 8 if kind == b"d" else -1


cdef inline uint8_t *find_tag(Record *record, const char *key, uint8_t kind) noexcept nogil:
    """The value of a tag that lies whole within the record, or NULL."""
    cdef uint8_t *at = record.tags
    cdef uint8_t *stop
    cdef int64_t width, room
    while record.end - at > 3:
        room = record.end - at - 3
        if at[2] in b"ZH":
            stop = <uint8_t *>memchr(at + 3, 0, room)
            width = stop - at - 2 if stop != NULL else -1
        elif at[2] == b"B":
            if room < 5 or value_width(at[3]) < 0:
                return NULL
            width = 5 + value_width(at[3]) * <uint32_t>int32_at(at + 4)
        else:
            width = value_width(at[2])
        if width < 0 or width > room:
            return NULL
        if at[0] == key[0] and at[1] == key[1] and at[2] == kind:
            return at + 3
        at += 3 + width
    return NULL


cdef inline uint64_t hash_text(const uint8_t *text, const uint8_t *end) noexcept nogil:
    cdef uint64_t value = 14695981039346656037ULL  # FNV-1a
    while text < end and text[0]:
        value = (value ^ text[0]) * 1099511628211ULL
        text += 1
    return value


cdef inline void use_long_cigar(Record *record) noexcept nogil:
    """A CIGAR of over 65,535 operations is in the CG tag, and its own place clips the whole read."""
    cdef uint8_t *tag
    if record.operations == 2 and <uint32_t>int32_at(record.cigar) == record.length << 4 | 4:
        tag = find_tag(record, "CG", b"B")
        if tag != NULL and tag[0] in b"Ii":
            record.operations, record.cigar = <uint32_t>int32_at(tag + 1), tag + 5
