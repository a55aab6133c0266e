"""BGZF, the blocked gzip of BAM files (SAM specification, section 4.1)."""

import os
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import deflate

from arcsv.errors import ArcsvError

END_OF_FILE = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
MAX_BLOCK = 1 << 16
MAX_READ_AHEAD = 4 * MAX_BLOCK  # reached only in a long stretch, since most need a few blocks

_MAGIC = END_OF_FILE[:4]
_FIXED_HEADER = 12
# The part of a header that says that it has one extra field, which is the block's size.
_USUAL_PLACE = slice(10, 16)
_USUAL_HEADER = END_OF_FILE[_USUAL_PLACE]
_USUAL_FIELDS = struct.Struct("<4s6x6sH")
_CONTENT_SIZE = struct.Struct("<I")

Chunk = bytes | bytearray | memoryview


def inflate_from(file: BinaryIO, virtual_offset: int) -> Iterator[Chunk]:
    """The file's content, block by block. Raises ValueError at a damaged block."""
    skip = virtual_offset & 0xFFFF
    file.seek(virtual_offset >> 16)
    buffer, at, ahead = memoryview(b""), 0, MAX_BLOCK
    while True:
        end = at + _usual_size(buffer, at)
        if not at < end <= len(buffer):
            file.seek(at - len(buffer), 1)
            buffer, at = memoryview(file.read(ahead)), 0
            ahead = min(2 * ahead, MAX_READ_AHEAD)
            if not buffer:
                return
            if (end := _block_size(buffer, at)) > len(buffer):
                raise ValueError("the file ends within a compressed block")
        try:
            (size,) = _CONTENT_SIZE.unpack_from(buffer, end - 4)
            if size > MAX_BLOCK:
                raise ValueError("a compressed block states an impossible size")
            block = buffer[at:end]
            # Both verify the checksum and the size, but `deflate` takes a size of 0 on trust.
            content = deflate.gzip_decompress(block, size) if size else zlib.decompress(block, 31)
        except (deflate.DeflateError, zlib.error) as error:
            raise ValueError("a compressed block is damaged") from error
        if skip > len(content):
            raise ValueError("an offset lies beyond its block")
        yield memoryview(content)[skip:] if skip else content
        at, skip = end, 0


def check_whole(file: BinaryIO, path: Path) -> None:
    """Refuse BGZF without its empty last block, which gzip would take for a shorter file.

    Any other file passes. It is left at its start.
    """
    file.seek(0)
    head = file.read(len(END_OF_FILE))
    file.seek(max(file.seek(0, os.SEEK_END) - len(END_OF_FILE), 0))
    tail = file.read()
    file.seek(0)
    if head.startswith(_MAGIC) and head[_USUAL_PLACE] == _USUAL_HEADER and tail != END_OF_FILE:
        raise ArcsvError(f"{path} is truncated: it lacks bgzip's last block. Copy it again.")


def block_before(file: BinaryIO, offset: int) -> int | None:
    """The virtual offset of what looks like the last block to start before a place in the file."""
    for reach in MAX_BLOCK // 4, MAX_BLOCK:  # most blocks shrink to a quarter
        first = file.seek(max(offset - reach, 0))
        bytes_before = file.read(offset - first + _USUAL_PLACE.stop)
        if (at := bytes_before.rfind(_USUAL_HEADER) - _USUAL_PLACE.start) >= 0:
            return first + at << 16
    return None


def read_at(file: BinaryIO, virtual_offset: int, count: int) -> bytes:
    """`count` bytes of the content, or fewer where it ends."""
    content = bytearray()
    for chunk in inflate_from(file, virtual_offset):
        content += chunk
        if len(content) >= count:
            break
    return bytes(content[:count])


def _usual_size(buffer: memoryview, at: int) -> int:
    """Of a block with the header that all writers give it. Else 0."""
    if len(buffer) - at < _USUAL_FIELDS.size:
        return 0
    magic, field, size = _USUAL_FIELDS.unpack_from(buffer, at)
    usual = magic == _MAGIC and field == _USUAL_HEADER and size >= len(END_OF_FILE) - 1
    return int(size) + 1 if usual else 0


def _block_size(buffer: memoryview, at: int) -> int:
    if usual := _usual_size(buffer, at):
        return usual
    try:
        magic, extra = struct.unpack_from("<4s6xH", buffer, at)
        field, end = at + _FIXED_HEADER, at + _FIXED_HEADER + extra
        while magic == _MAGIC and field < end:
            name, length, size = struct.unpack_from("<2sHH", buffer, field)
            if name == b"BC" and size >= len(END_OF_FILE) - 1:
                return int(size) + 1
            field += 4 + length
    except struct.error as error:
        raise ValueError("a compressed block is damaged") from error
    raise ValueError("no compressed block starts where one should")
