from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from arcsv.reads._blocks import Blocks

STAND_IN_QUALITY: int

class Scanner:
    data: NDArray[np.uint8]
    size: int
    table: NDArray[np.int32]
    count: int
    skipped: NDArray[np.int32]
    skipped_count: int
    unkept: NDArray[np.int32]
    unkept_count: int
    has_equals: bool
    depth: NDArray[np.int32]
    within_record: bool
    def __init__(
        self,
        start: int,
        end: int,
        expected: int,
        bin_shift: int,
        bin_limit: int,
        skip_flags: int,
        use_qualities: bool,
        share: float = 1.0,
        beyond: int = 0,
    ) -> None: ...
    def begin_file(
        self,
        contig: int,
        contig_ids: NDArray[np.int32],
        groups: Mapping[bytes, int],
        default_group: int,
        lane: int = 0,
    ) -> None: ...
    def fill_equals(self, reference: NDArray[np.uint8]) -> None: ...
    def read(self, blocks: Blocks) -> bool: ...
    def feed(self, chunk: bytes | bytearray | memoryview) -> bool: ...

def select_records(
    records: bytes | bytearray | memoryview, contig: int, start: int, end: int, beyond: int
) -> list[memoryview]: ...
def early_record(block: memoryview, contig: int, before: int) -> int | None: ...
