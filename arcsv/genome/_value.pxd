from libc.stdint cimport int64_t


cdef extern from "Python.h":
    long long PyLong_AsLongLongAndOverflow(object number, int *overflow) except? -1


cdef class Value:
    cdef Py_hash_t known_hash  # or 0

    cdef tuple fields(self)
    cdef bint equals(self, other) except -1
    cdef int order(self, other) except -2


cdef inline int64_t whole(number) except? -1:
    """A position or a length. One from a damaged file stays far beyond any contig, and cannot overflow."""
    cdef int overflow
    cdef int64_t value = PyLong_AsLongLongAndOverflow(number, &overflow), most = <int64_t>1 << 60
    return overflow * most if overflow else min(max(value, -most), most)


cdef inline bint same_name(a, b) except -1:
    return a is b or a == b


cdef inline int sign(int64_t difference) noexcept:
    return (difference > 0) - (difference < 0)
