"""Finds a position in a BAM more exactly than its index does.

An index knows only every 16 kb, so that most of what is inflated for a small region lies before it.
"""

from contextlib import suppress
from typing import BinaryIO

from arcsv.reads import bgzf
from arcsv.reads._scanner import early_record
from arcsv.reads.index import BamIndex

SLACK = 400  # bases by which a guess aims early, since one that lands too late is wasted
MIN_SAVING = bgzf.MAX_BLOCK // 2  # bytes, or about two blocks; less does not pay for the search


def records_from(file: BinaryIO, index: BamIndex, contig: int, start: int) -> bgzf.Blocks:
    """The file's content from some record before the first one at `start` or later."""
    sure, guess = index.offset(contig, start), index.guess(contig, start - SLACK)
    # Whatever goes wrong with a guess, the index's own offset will report any true damage.
    with suppress(ValueError):
        if guess and guess - (sure >> 16) > MIN_SAVING and (near := bgzf.block_before(file, guess)):
            blocks = bgzf.Blocks(file, near)
            block = next(blocks, b"")
            if (at := early_record(memoryview(block), contig, start)) is not None:
                blocks.put_back(block[at:])
                return blocks
    return bgzf.Blocks(file, sure)
