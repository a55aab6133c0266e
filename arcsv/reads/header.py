"""The header of a BAM or CRAM.

pysam is not given the file's name: it would load the index beside it, and htslib crashes on an
index that is cut short. Its parser of the text also refuses many real headers.
"""

import struct
from dataclasses import dataclass
from typing import BinaryIO

import pysam

from arcsv.reads import bgzf
from arcsv.reads.containers import is_complete
from arcsv.reads.index import IDENTIFYING_BYTES

MAX_FIELD = 1 << 30  # bytes of text: ten million contigs. A larger number is corruption


@dataclass(frozen=True)
class Header:
    contigs: list[tuple[str, int]]
    text: str
    first_record: bytes = b""  # the start of it, in a BAM

    def lines(self, kind: str) -> list[dict[str, str]]:
        """The tags of each line of a kind such as `@RG`."""
        return [
            {tag[:2]: tag[3:] for tag in line.rstrip("\r\0").split("\t")[1:] if tag[3:]}
            for line in self.text.split("\n")
            if line.startswith(kind)
        ]


def read_bam_header(file: BinaryIO) -> Header:
    """Raises ValueError if the file is damaged at either end."""
    file.seek(max(0, file.seek(0, 2) - len(bgzf.END_OF_FILE)))
    if file.read() != bgzf.END_OF_FILE:
        raise ValueError("it lacks its end mark")
    chunks, content = bgzf.Blocks(file, 0), bytearray()

    def take(count: int) -> bytes:
        while len(content) < count and (chunk := next(chunks, None)) is not None:
            content.extend(chunk)
        taken = bytes(content[:count])
        del content[:count]
        return taken

    def number() -> int:
        return int(struct.unpack("<I", take(4))[0])

    def text() -> str:
        if (length := number()) > MAX_FIELD:
            raise ValueError("its header is damaged")
        return take(length).rstrip(b"\0").decode(errors="replace")

    try:
        take(4)  # the magic number
        lines = text()
        contigs = [(text(), number()) for _ in range(number())]
    except struct.error as error:
        raise ValueError("it ends within its header") from error
    return Header(contigs, lines, take(IDENTIFYING_BYTES))


def read_cram_header(file: BinaryIO) -> Header:
    """Raises ValueError or OSError if the file is damaged at either end."""
    if not is_complete(file):
        raise ValueError("it lacks the end mark of CRAM 2.1 or 3")
    file.seek(0)
    pysam.set_verbosity(0)  # htslib would print its own version of our errors
    with pysam.AlignmentFile(file, check_sq=False) as cram:
        return Header(list(zip(cram.references, cram.lengths, strict=True)), str(cram.header))
