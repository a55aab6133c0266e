# Plain memory for a kernel, which lasts as long as the list that holds it.

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.string cimport memset

from arcsv.reads._vectors cimport BLOCK

ctypedef list Memory


cdef inline void *reserve(Memory memory, Py_ssize_t size) except NULL:
    """With a block to spare, which vector instructions may read."""
    block = PyBytes_FromStringAndSize(NULL, size + BLOCK)
    memory.append(block)
    return PyBytes_AS_STRING(block)


cdef inline void *zeros(Memory memory, Py_ssize_t size) except NULL:
    return memset(reserve(memory, size), 0, size)
