"""BGZF, the blocked gzip of BAM files (SAM specification, section 4.1)."""

import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import deflate

END_OF_FILE = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
MAX_BLOCK = 1 << 16

_MAGIC = END_OF_FILE[:4]
_FIXED_HEADER = 12
_READ_AHEAD = 4 * MAX_BLOCK
_STORED_HEADER, _TRAILER = 23, 8  # around the content of a block that htslib does not compress

Chunk = bytes | bytearray | memoryview


def inflate_from(file: BinaryIO, virtual_offset: int) -> Iterator[Chunk]:
    """The file's content, block by block. Raises ValueError at a damaged block."""
    skip = virtual_offset & 0xFFFF
    file.seek(virtual_offset >> 16)
    buffer, at, exhausted = memoryview(b""), 0, False
    while True:
        if len(buffer) - at < MAX_BLOCK and not exhausted:
            file.seek(at - len(buffer), 1)
            buffer, at = memoryview(file.read(_READ_AHEAD)), 0
            exhausted = len(buffer) < _READ_AHEAD
        if at == len(buffer):
            return
        try:
            end = at + _block_size(buffer, at)
            if end > len(buffer):
                raise ValueError("the file ends within a compressed block")
            (size,) = struct.unpack_from("<I", buffer, end - 4)
            if size > MAX_BLOCK:
                raise ValueError("a compressed block states an impossible size")
            block = buffer[at:end]
            # Both verify the checksum and the size, but `deflate` takes a size of 0 on trust.
            content = deflate.gzip_decompress(block, size) if size else zlib.decompress(block, 31)
        except (deflate.DeflateError, zlib.error, struct.error) as error:
            raise ValueError("a compressed block is damaged") from error
        if skip > len(content):
            raise ValueError("an offset lies beyond its block")
        yield memoryview(content)[skip:] if skip else content
        at, skip = end, 0


def read_at(file: BinaryIO, virtual_offset: int, count: int) -> bytes:
    """`count` bytes of the content, or fewer where it ends."""
    content = bytearray()
    for chunk in inflate_from(file, virtual_offset):
        content += chunk
        if len(content) >= count:
            break
    return bytes(content[:count])


def unwrap(blocks: memoryview) -> Iterator[Chunk]:
    """The content of blocks that we have just had written uncompressed: no copy, no checksum."""
    at = 0
    while at < len(blocks):
        block = blocks[at : at + _block_size(blocks, at)]
        content = block[_STORED_HEADER:-_TRAILER]
        stored = block[_STORED_HEADER - 5 : _STORED_HEADER - 2] == struct.pack(
            "<BH", 1, len(content)
        )
        yield content if stored else zlib.decompress(block, 31)
        at += len(block)


def _block_size(buffer: memoryview, at: int) -> int:
    magic, extra = struct.unpack_from("<4s6xH", buffer, at)
    field, end = at + _FIXED_HEADER, at + _FIXED_HEADER + extra
    while magic == _MAGIC and field < end:
        name, length, size = struct.unpack_from("<2sHH", buffer, field)
        if name == b"BC" and size >= len(END_OF_FILE) - 1:
            return int(size) + 1
        field += 4 + length
    raise ValueError("no compressed block starts where one should")
