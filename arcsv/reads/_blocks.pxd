cimport cython
from libc.stdint cimport uint8_t

cdef enum:
    MOST_CONTENT = 1 << 16  # of a block


@cython.final
cdef class Blocks:
    cdef object file
    cdef bytes buffer  # compressed, of which `at` bytes are used up
    cdef bytes held  # content that comes before the next block's
    cdef Py_ssize_t at, ahead, skip
    cdef bint direct

    cdef Py_ssize_t next_into(self, uint8_t *content) except -2
    cdef Py_ssize_t inflate(self, Py_ssize_t end, uint8_t *content) except -1
