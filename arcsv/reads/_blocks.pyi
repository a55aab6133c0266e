from collections.abc import Iterator
from typing import BinaryIO

MAX_BLOCK: int

def inflate_from(
    file: BinaryIO, virtual_offset: int
) -> Iterator[bytes | bytearray | memoryview]: ...
