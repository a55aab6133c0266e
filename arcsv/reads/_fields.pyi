import numpy as np
from numpy.typing import NDArray

from arcsv.reads.arrays import Codes, Ints

MAX_READ_LENGTH: int

_Bytes = NDArray[np.uint8]
_Column = NDArray[np.int32]

def name_keys(data: _Bytes, offsets: _Column) -> NDArray[np.uint64]: ...
def decode(data: _Bytes, offsets: _Column) -> tuple[Codes, _Bytes, _Column]: ...
def compare(
    data: _Bytes, offsets: _Column, text: Codes, starts: Ints, ignored: Ints
) -> _Column: ...
def text_tags(data: _Bytes, offsets: _Column, key: bytes) -> list[str]: ...
def cigar(data: _Bytes, offset: int) -> list[tuple[int, int]]: ...
