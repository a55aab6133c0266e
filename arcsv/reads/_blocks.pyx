# cython: boundscheck=False, wraparound=False
"""The loop over a file's compressed blocks, behind `arcsv.reads.bgzf`.

The package `deflate` makes a new object of each block. So its libdeflate is called directly, where
the build allows that, and writes the records where they are to stay.
"""

import inspect
import os
import zlib

import deflate

cimport cython
from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memmove
from posix.dlfcn cimport RTLD_LAZY, dlopen, dlsym

from arcsv.reads._record cimport int32_at, uint16_at

cdef enum:
    MAX_READ_AHEAD = 4 * MOST_CONTENT  # reached only in a long stretch, since most need a few blocks
    MAGIC = 0x04088B1F
    FIXED_HEADER = 12
    SMALLEST_BLOCK = 28  # an empty one

MAX_BLOCK = MOST_CONTENT

ctypedef void *(*Allocate)() noexcept
ctypedef int (*Decompress)(void *, const uint8_t *block, size_t, uint8_t *content, size_t, size_t *size) noexcept

cdef void *libdeflate = dlopen(os.fsencode(inspect.getmodule(deflate.gzip_decompress).__file__), RTLD_LAZY)
cdef Allocate allocate = <Allocate>dlsym(libdeflate, "libdeflate_alloc_decompressor")
cdef Decompress decompress = <Decompress>dlsym(libdeflate, "libdeflate_gzip_decompress")
cdef void *decompressor = allocate() if allocate and decompress else NULL


@cython.final
cdef class Blocks:
    """The file's content from an offset on, block by block. Raises ValueError at a damaged block."""

    def __init__(self, file, virtual_offset, bint direct=True):
        self.file, self.buffer, self.ahead, self.skip = file, b"", MOST_CONTENT, virtual_offset & 0xFFFF
        self.direct = direct and decompressor != NULL
        file.seek(virtual_offset >> 16)

    def __iter__(self):
        return self

    def __next__(self):
        cdef uint8_t[MOST_CONTENT] content
        cdef Py_ssize_t size = self.next_into(content)
        if size < 0:
            raise StopIteration
        return content[:size]

    def put_back(self, bytes content):
        """The part of the last block that is to come again."""
        self.held = content[:MOST_CONTENT]

    cdef Py_ssize_t next_into(self, uint8_t *content) except -2:
        """Gives the content's size, or -1 at the end of the file."""
        cdef Py_ssize_t size, end = self.at + block_size(<const uint8_t *>self.buffer + self.at, len(self.buffer) - self.at)
        if self.held:
            held, self.held = self.held, None
            memcpy(content, <const uint8_t *>held, len(held))
            return len(held)
        if not self.at < end <= len(self.buffer):
            self.file.seek(self.at - len(self.buffer), 1)
            self.buffer, self.at, self.ahead = self.file.read(self.ahead), 0, min(2 * self.ahead, MAX_READ_AHEAD)
            if not self.buffer:
                return -1
            end = block_size(self.buffer, len(self.buffer))
            if not end:
                whole = len(self.buffer) >= FIXED_HEADER + 6
                raise ValueError("no compressed block starts where one should" if whole else "a compressed block is damaged")
            if end > len(self.buffer):
                raise ValueError("the file ends within a compressed block")
        size = self.inflate(end, content) - self.skip
        if size < 0:
            raise ValueError("an offset lies beyond its block")
        if self.skip:
            memmove(content, content + self.skip, size)
        self.at, self.skip = end, 0
        return size

    cdef Py_ssize_t inflate(self, Py_ssize_t end, uint8_t *content) except -1:
        """Each way verifies the checksum and the size, but `deflate` takes a size of 0 on trust."""
        cdef const uint8_t *buffer = self.buffer
        cdef int stated = int32_at(buffer + end - 4)
        cdef size_t size
        cdef bytes inflated
        if not 0 <= stated <= MOST_CONTENT:
            raise ValueError("a compressed block states an impossible size")
        if self.direct:
            if decompress(decompressor, buffer + self.at, end - self.at, content, MOST_CONTENT, &size):
                raise ValueError("a compressed block is damaged")
            return size
        try:
            block = self.buffer[self.at : end]
            inflated = bytes(deflate.gzip_decompress(block, stated) if stated else zlib.decompress(block, 31))
        except (deflate.DeflateError, zlib.error) as error:
            raise ValueError("a compressed block is damaged") from error
        memcpy(content, <const uint8_t *>inflated, min(len(inflated), stated))
        return min(len(inflated), stated)


cdef Py_ssize_t block_size(const uint8_t *block, Py_ssize_t room) noexcept:
    """From the extra field of its header, or 0 if so many bytes hold no such header."""
    cdef Py_ssize_t field = FIXED_HEADER
    if room < FIXED_HEADER or int32_at(block) != MAGIC:
        return 0
    while field < FIXED_HEADER + uint16_at(block + 10) and field + 6 <= room:
        if block[field] == ord("B") and block[field + 1] == ord("C") and uint16_at(block + field + 4) >= SMALLEST_BLOCK - 1:
            return uint16_at(block + field + 4) + 1
        field += 4 + uint16_at(block + field + 2)
    return 0
