# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Reads names, bases and tags out of the records that a Scanner has stored."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from arcsv.reads._kmers cimport UNKNOWN, word_at
from arcsv.reads._record cimport (
    HEADER, LANE, Record, __builtin_prefetch, base_at, code_of, find_tag, hash_text, int32_at, locate, uint16_at,
    use_long_cigar,
)
from arcsv.reads._table cimport MAX_READ_LENGTH as LONGEST
from arcsv.reads._vectors cimport LANES, nibbles
from arcsv.reads._words cimport SURE_QUALITY

cdef enum:
    FLAG = 18  # where a record has it
    REVERSE = 0x10
    LONG_RUN = 36  # of one base, up to which sequencers keep count
    KEY_BITS = 55  # of a name's hash. Python unpickles a longer integer into half as much memory again
    AHEAD = 8  # records, which are fetched from memory while this one is read

MAX_READ_LENGTH = LONGEST

cdef uint8_t[LANES] CODES = [code_of(nibble) for nibble in range(LANES)]


cdef inline int stored(uint8_t[::1] data, Py_ssize_t offset, Record *record) except -1:
    """The record at an offset from a Scanner's table."""
    if not (
        0 <= offset <= data.shape[0] - HEADER
        and locate(&data[offset], record)
        and int32_at(&data[offset]) <= data.shape[0] - offset - 4
    ):
        raise IndexError("no record is stored at this offset")
    return 0


cdef inline void look_ahead(uint8_t[::1] data, const int32_t[::1] offsets, Py_ssize_t row, int size) noexcept:
    cdef int line
    for line in range(size // 64 + 1 if row + AHEAD < offsets.shape[0] else 0):
        __builtin_prefetch(&data[offsets[row + AHEAD]] + 64 * line, 0)


cdef inline void unpack(Record *record, uint8_t *out, int length) noexcept:
    cdef const uint8_t *packed = record.bases
    cdef int index, at, whole = length // 2
    for index in range((whole + LANES - 1) // LANES if whole >= LANES else 0):
        at = min(index * LANES, whole - LANES)  # the last overlaps the one before
        nibbles(out + 2 * at, packed + at, CODES)
    for index in range(2 * whole if whole >= LANES else 0, length):
        out[index] = base_at(record, index)


def name_keys(uint8_t[::1] data, const int32_t[::1] offsets):
    """A hash of each record's name. Its lane changes only the last bits, and so not their order."""
    keys = np.empty(offsets.shape[0], np.uint64)
    cdef uint64_t[::1] out = keys
    cdef Record record
    cdef Py_ssize_t row
    for row in range(offsets.shape[0]):
        look_ahead(data, offsets, row, 64)
        stored(data, offsets[row], &record)
        out[row] = hash_text(record.name, record.cigar) >> (64 - KEY_BITS)
        out[row] ^= uint16_at(&data[offsets[row] + LANE])
    return keys


def decode(uint8_t[::1] data, const int32_t[::1] offsets):
    """Bases, qualities and lengths, with a row for each record. The padding is unknown bases."""
    lengths = np.empty(offsets.shape[0], np.int32)
    cdef int32_t[::1] kept = lengths
    cdef Record record
    cdef Py_ssize_t row, width = 1
    for row in range(offsets.shape[0]):
        look_ahead(data, offsets, row, 320)
        stored(data, offsets[row], &record)
        kept[row] = min(record.length, LONGEST)
        width = max(width, kept[row])
    both = np.empty((2, offsets.shape[0], width), np.uint8)
    cdef uint8_t[:, :, ::1] out = both
    for row in range(offsets.shape[0]):
        stored(data, offsets[row], &record)
        unpack(&record, &out[0, row, 0], kept[row])
        memcpy(&out[1, row, 0], record.qualities, kept[row])
        doubt_after_run(&out[0, row, 0], &out[1, row, 0], kept[row], uint16_at(&data[offsets[row] + FLAG]) & REVERSE)
        if kept[row] < width:
            memset(&out[0, row, kept[row]], UNKNOWN, width - kept[row])
            memset(&out[1, row, kept[row]], 0, width - kept[row])
    return both[0], both[1], lengths


cdef inline void doubt_after_run(const uint8_t *bases, uint8_t *qualities, int length, bint reverse) noexcept:
    """Polymerase slips in a long run of one base. What is read after it is noise, whatever its quality."""
    cdef int word, i, start, end
    for word in range((length - 8) // (LONG_RUN - 8) + (length >= 8)):  # every such run holds one of these
        i = length - 8 - word * (LONG_RUN - 8) if reverse else word * (LONG_RUN - 8)
        if word_at(bases + i) == bases[i] * 0x0101010101010101ULL:
            start, end = i, i + 8
            while start and bases[start - 1] == bases[i]:
                start -= 1
            while end < length and bases[end] == bases[i]:
                end += 1
            if end - start > LONG_RUN and bases[i] != UNKNOWN:
                if reverse:
                    memset(qualities, 0, end - LONG_RUN)
                else:
                    memset(qualities + start + LONG_RUN, 0, length - start - LONG_RUN)
                return


def compare(
    uint8_t[::1] data, const int32_t[::1] offsets, const uint8_t[::1] text, const int32_t[::1] starts,
    const int32_t[:, ::1] ignored,
):
    """Lays each read on the text without gaps, and counts the sure bases, and those of them that differ.

    `ignored` has two rows: the bases at the left and the right end of each read that do not count.
    """
    counts = np.empty((2, offsets.shape[0]), np.int32)
    cdef int32_t[:, ::1] out = counts
    cdef uint8_t[LONGEST] bases
    cdef const uint8_t *against
    cdef const uint8_t *qualities
    cdef Record record
    cdef Py_ssize_t row, at, end
    cdef unsigned short compared, wrong
    cdef uint8_t counted
    for row in range(offsets.shape[0]):
        look_ahead(data, offsets, row, 320)
        stored(data, offsets[row], &record)
        unpack(&record, bases, min(record.length, LONGEST))
        against, qualities, compared, wrong = &text[0] + starts[row], record.qualities, 0, 0
        end = min(record.length - ignored[1, row], LONGEST, text.shape[0] - starts[row])
        for at in range(max(ignored[0, row], -starts[row]), end):
            counted = (qualities[at] >= SURE_QUALITY) & (bases[at] < UNKNOWN) & (against[at] < UNKNOWN)
            compared += counted
            wrong += counted & (bases[at] != against[at])
        out[0, row], out[1, row] = compared, wrong
    return counts


def text_tags(uint8_t[::1] data, const int32_t[::1] offsets, bytes key):
    """Each record's value of a tag of type Z, which is empty where it has none."""
    cdef Record record
    cdef uint8_t *value
    values = []
    for row in range(offsets.shape[0]):
        stored(data, offsets[row], &record)
        value = find_tag(&record, key, b"Z")
        values.append("" if value == NULL else (<char *>value).decode("utf-8", "replace"))
    return values


def cigar(uint8_t[::1] data, Py_ssize_t offset):
    """The operations as (BAM code, length)."""
    cdef Record record
    stored(data, offset, &record)
    use_long_cigar(&record)
    words = [<uint32_t>int32_at(record.cigar + 4 * index) for index in range(record.operations)]
    return [(word & 15, word >> 4) for word in words]
