"""Finds a position in a BAM more exactly than its index does.

An index knows only every 16 kb, so that most of what is inflated for a small region lies before it.
"""

from contextlib import suppress
from typing import BinaryIO

from arcsv.reads import bgzf
from arcsv.reads._scanner import early_record
from arcsv.reads.index import BamIndex

SLACKS = 250, 1500  # bases by which a guess aims early. One that lands too late is tried again
MIN_SAVING = bgzf.MAX_BLOCK // 8  # bytes, or about a block; less does not pay for the search


def records_from(file: BinaryIO, index: BamIndex, contig: int, start: int) -> bgzf.Blocks:
    """The file's content from some record before the first one at `start` or later."""
    sure = index.offset(contig, start)
    # Whatever goes wrong with a guess, the index's own offset will report any true damage.
    with suppress(ValueError):
        for slack in SLACKS:
            guess = index.guess(contig, start - slack) or 0
            if guess - (sure >> 16) < MIN_SAVING or not (near := bgzf.block_before(file, guess)):
                break
            blocks = bgzf.Blocks(file, near)
            block = next(blocks, b"")
            if (at := early_record(memoryview(block), contig, start)) is not None:
                blocks.put_back(block[at:])
                return blocks
    return bgzf.Blocks(file, sure)
