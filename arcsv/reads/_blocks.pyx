# cython: boundscheck=False, wraparound=False
"""The loop over a file's compressed blocks, behind `arcsv.reads.bgzf`."""

import zlib

import deflate

from libc.stdint cimport uint8_t, uint32_t

from arcsv.reads._record cimport int32_at, uint16_at

cdef enum:
    MOST_CONTENT = 1 << 16
    MAX_READ_AHEAD = 4 * MOST_CONTENT  # reached only in a long stretch, since most need a few blocks
    MAGIC = 0x04088B1F
    FIXED_HEADER = 12
    SMALLEST_BLOCK = 28  # an empty one

MAX_BLOCK = MOST_CONTENT


def inflate_from(file, virtual_offset):
    """The file's content, block by block. Raises ValueError at a damaged block."""
    cdef Py_ssize_t skip = virtual_offset & 0xFFFF, at = 0, end, ahead = MOST_CONTENT
    cdef bytes buffer = b""
    cdef uint32_t size
    file.seek(virtual_offset >> 16)
    while True:
        end = at + block_size(<const uint8_t *>buffer + at, len(buffer) - at)
        if not at < end <= len(buffer):
            file.seek(at - len(buffer), 1)
            buffer, at, ahead = file.read(ahead), 0, min(2 * ahead, MAX_READ_AHEAD)
            if not buffer:
                return
            view, end = memoryview(buffer), block_size(buffer, len(buffer))
            if not end:
                whole = len(buffer) >= FIXED_HEADER + 6
                raise ValueError("no compressed block starts where one should" if whole else "a compressed block is damaged")
            if end > len(buffer):
                raise ValueError("the file ends within a compressed block")
        size = int32_at(<const uint8_t *>buffer + end - 4)
        if size > MOST_CONTENT:
            raise ValueError("a compressed block states an impossible size")
        try:
            # Both verify the checksum and the size, but `deflate` takes a size of 0 on trust.
            content = deflate.gzip_decompress(view[at:end], size) if size else zlib.decompress(view[at:end], 31)
        except (deflate.DeflateError, zlib.error) as error:
            raise ValueError("a compressed block is damaged") from error
        if skip > len(content):
            raise ValueError("an offset lies beyond its block")
        yield memoryview(content)[skip:] if skip else content
        at, skip, content = end, 0, None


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
