"""Names for the kinds of array that the stages pass around, and the operations that they share."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arcsv.reads._bases import base_codes

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
Codes = NDArray[np.uint8]  # bases: 0 to 3 for ACGT, and UNKNOWN

BASES = UNKNOWN = 4  # how many there are, and so the code of an unknown one
ERROR_OF_QUALITY = 10 ** (np.arange(256) / -10)  # Phred's scale, for bases and for mappings
STABLE_DIGITS = 9  # of a sum, which do not depend on the order in which a CPU adds
_BYTE = np.dtype(np.uint8)
_TO_TEXT = b"ACGT".ljust(256, b"N")


def encode(bases: str) -> Codes:
    return np.frombuffer(base_codes(bases), _BYTE)


def spell(codes: Codes) -> str:
    return codes.tobytes().translate(_TO_TEXT).decode()


def chains(values: Ints, gap: int, at_least: int = 1) -> list[slice]:
    """The runs of sorted values in which neighbours are at most `gap` apart."""
    if len(values) < max(at_least, 1):
        return []
    edges = [0, *((values[1:] - values[:-1] > gap).nonzero()[0] + 1).tolist(), len(values)]
    return [slice(start, end) for start, end in pairwise(edges) if end - start >= at_least]
