"""BGZF, the blocked gzip of BAM files (SAM specification, section 4.1)."""

import os
from pathlib import Path
from typing import BinaryIO

from arcsv.errors import ArcsvError
from arcsv.reads._blocks import MAX_BLOCK as MAX_BLOCK
from arcsv.reads._blocks import Blocks as Blocks

END_OF_FILE = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")

_MAGIC = END_OF_FILE[:4]
# The part of a header that says that it has one extra field, which is the block's size.
_USUAL_PLACE = slice(10, 16)
_USUAL_HEADER = END_OF_FILE[_USUAL_PLACE]

Chunk = bytes | bytearray | memoryview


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
    for chunk in Blocks(file, virtual_offset):
        content += chunk
        if len(content) >= count:
            break
    return bytes(content[:count])
