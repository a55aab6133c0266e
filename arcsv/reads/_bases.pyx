# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Translates bases by arithmetic, which compilers vectorise, as they cannot a table."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.stdint cimport uint8_t

from arcsv.reads._vectors cimport BLOCK, LANES, differences, nibbles, plain_differences, plain_nibbles


def plain_bases(text):
    """In upper case, and with N for all that is not A, C, G or T."""
    cdef Py_ssize_t size, i
    cdef const uint8_t *given = <const uint8_t *>PyUnicode_AsUTF8AndSize(text, &size)
    cdef bytes plain = PyBytes_FromStringAndSize(NULL, size)
    cdef uint8_t *out = plain
    cdef uint8_t base, a, c, g, t
    for i in range(size):
        base = given[i] & 0xDF
        a, c, g, t = base == ord("A"), base == ord("C"), base == ord("G"), base == ord("T")
        out[i] = ord("N") + <uint8_t>(a + c + g + t) * (base - ord("N"))
    return plain.decode("ascii")


def base_codes(text):
    """A byte for each base: 0 to 3 for ACGT, and 4 for any other."""
    cdef Py_ssize_t size, i
    cdef const uint8_t *given = <const uint8_t *>PyUnicode_AsUTF8AndSize(text, &size)
    cdef bytes codes = PyBytes_FromStringAndSize(NULL, size)
    cdef uint8_t *out = codes
    cdef uint8_t base
    for i in range(size):
        base = given[i]
        out[i] = 4 - 4 * (base == ord("A")) - 3 * (base == ord("C")) - 2 * (base == ord("G")) - (base == ord("T"))
    return codes


def count_bases(text):
    """How many are G or C, and how many are N."""
    cdef Py_ssize_t size, i
    cdef const uint8_t *given = <const uint8_t *>PyUnicode_AsUTF8AndSize(text, &size)
    cdef unsigned int strong = 0, unknown = 0
    for i in range(size):
        strong += (given[i] == ord("G")) | (given[i] == ord("C"))
        unknown += given[i] == ord("N")
    return strong, unknown


def differing_bits(bytes one, bytes other, bint plain):
    """The comparison of a block that the aligners use, or its fallback for other CPUs."""
    if min(len(one), len(other)) < BLOCK:
        raise ValueError("less than a block")
    return plain_differences(one, other) if plain else differences(one, other)


def looked_up_nibbles(bytes packed, bytes table, bint plain):
    """The unpacking of bases that `_fields` uses, or its fallback for other CPUs."""
    cdef uint8_t[2 * LANES] unpacked
    if min(len(packed), len(table)) < LANES:
        raise ValueError("too few bytes")
    if plain:
        plain_nibbles(unpacked, packed, table)
    else:
        nibbles(unpacked, packed, table)
    return unpacked[: 2 * LANES]
