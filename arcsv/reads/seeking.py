"""Finds a position in a BAM more exactly than its index does.

An index knows only every 16 kb, so that most of what is inflated for a small region lies before it.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import BinaryIO

from arcsv.reads import bgzf
from arcsv.reads._scanner import early_record
from arcsv.reads.index import BamIndex

SLACK = 400  # bases by which a guess aims early, since one that lands too late is wasted
MIN_SAVING = bgzf.MAX_BLOCK // 2  # bytes, or about two blocks; less does not pay for the search


def records_from(file: BinaryIO, index: BamIndex, contig: int, start: int) -> Iterator[bgzf.Chunk]:
    """The file's content from some record before the first one at `start` or later."""
    sure, guess = index.offset(contig, start), index.guess(contig, start - SLACK)
    # Whatever goes wrong with a guess, the index's own offset will report any true damage.
    with suppress(ValueError):
        if guess and guess - (sure >> 16) > MIN_SAVING and (near := bgzf.block_before(file, guess)):
            chunks = bgzf.inflate_from(file, near)
            block = memoryview(next(chunks, b""))
            if (at := early_record(block, contig, start)) is not None:
                return chain([block[at:]], chunks)
    return bgzf.inflate_from(file, sure)
