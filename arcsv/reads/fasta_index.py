"""Finds, checks or makes the index of a FASTA.

The user's folder may be read-only or shared, so an index is only ever written beside a link in a
temporary folder. That happens once in a run: workers are given the link.
"""

import atexit
import shutil
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import pysam

from arcsv.errors import ArcsvError
from arcsv.genome.region import match_contig
from arcsv.reads import bgzf
from arcsv.reads.files import Stamp, first_bytes, spread, stamp

CHECKED_CONTIGS = 16  # any edit to a FASTA moves the contigs after it, so a few tell all

_GZIP_MAGIC, _BGZF_MAGIC = b"\x1f\x8b", b"BC\x02\x00"
_LOOK_AROUND = 4096  # bytes: holds a title line


def indexed_fasta(path: Path) -> Path:
    """An absolute path to the FASTA, beside which lies an index that fits it."""
    bgzipped = _is_bgzipped(path)
    suffixes = (".fai", ".gzi") if bgzipped else (".fai",)
    for name in path.absolute(), path.resolve():
        if all(Path(f"{name}{suffix}").is_file() for suffix in suffixes):
            if not _fits(name, bgzipped):
                raise ArcsvError(
                    f"{path} is truncated, or its index is stale. Run `samtools faidx '{path}'`."
                )
            return name
    try:
        return _newly_indexed(path.resolve(), stamp(path))
    except (OSError, ValueError) as error:
        raise ArcsvError(
            f"{path} could not be indexed as FASTA. "
            "Run `samtools faidx` on it to see which line is at fault."
        ) from error


def fasta_for_cram(indexed: Path, contigs: tuple[str, ...]) -> Path:
    """The FASTA under an index that has all of a CRAM's contigs, by the CRAM's names.

    htslib would seek any other contig at the places that the header and the environment name. One
    that the FASTA lacks gets a single base: its reads are never used, but may share a container
    with reads that are.
    """
    return _renamed(indexed, contigs, stamp(indexed))


@cache
def _newly_indexed(path: Path, _version: Stamp) -> Path:
    link = _link_to(path)
    with pysam.FastaFile(str(link)) as fasta:
        if not any(fasta.lengths):
            raise ValueError("no sequence")
    return link


@cache
def _renamed(indexed: Path, contigs: tuple[str, ...], _version: Stamp) -> Path:
    entries = {name: numbers for name, *numbers in _entries(indexed)}
    if entries.keys() >= set(contigs):
        return indexed
    link = _link_to(indexed)
    if (blocks := Path(f"{indexed}.gzi")).exists():
        Path(f"{link}.gzi").symlink_to(blocks)
    one_base = [1, *next(numbers for numbers in entries.values() if numbers[0])[1:]]
    with Path(f"{link}.fai").open("w", encoding="utf-8") as index:
        for contig in contigs:
            name = match_contig(contig, entries)
            print(contig, *(entries[name] if name else one_base), sep="\t", file=index)
    return link


def _link_to(path: Path) -> Path:
    folder = Path(tempfile.mkdtemp(prefix="arcsv-")).absolute()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    link = folder / path.name
    link.symlink_to(path)
    return link


def _entries(path: Path) -> Iterator[tuple[str, int, int, int, int]]:
    """Each contig's name, length and offset, and the bases and bytes in its lines."""
    for line in Path(f"{path}.fai").read_text(encoding="utf-8").splitlines():
        name, *numbers = line.split("\t")
        length, offset, line_bases, line_bytes = map(int, numbers[:4])
        yield name, length, offset, line_bases, line_bytes


def _fits(path: Path, bgzipped: bool) -> bool:
    """Whether contigs start after their titles, and end, where the index says."""
    try:
        entries = [entry for entry in _entries(path) if entry[1]]
        for name, length, offset, line_bases, line_bytes in spread(entries, CHECKED_CONTIGS):
            lines, rest = divmod(length - 1, line_bases)
            first = max(0, offset - _LOOK_AROUND)
            before = _read(path, bgzipped, first, offset - first)
            after = _read(path, bgzipped, offset + lines * line_bytes + rest, _LOOK_AROUND)
            title = before[:-1].rpartition(b"\n")[2]
            titled = match_contig(name, title[1:].decode(errors="replace").split()[:1])
            if not (
                before.endswith(b"\n")
                and (titled or len(title) == _LOOK_AROUND - 1)
                and after[:1].strip()
                and after[1:].lstrip()[:1] in (b"", b">")
            ):
                return False
    except (ValueError, ArithmeticError):
        return False
    return bool(entries)


def _read(path: Path, bgzipped: bool, offset: int, count: int) -> bytes:
    with path.open("rb") as file:
        if not bgzipped:
            file.seek(offset)
            return file.read(count)
        # After their count, the places of the blocks in the file and in its content.
        blocks = np.fromfile(f"{path}.gzi", "<u8", offset=8).reshape(-1, 2)
        block, start = [0, 0, *blocks[blocks[:, 1] <= offset][-1:].ravel().tolist()][-2:]
        return bgzf.read_at(file, block << 16 | min(offset - start, 0xFFFF), count)


def _is_bgzipped(path: Path) -> bool:
    head = first_bytes(path, 16)
    if head[:2] == _GZIP_MAGIC and head[12:] != _BGZF_MAGIC:
        raise ArcsvError(
            f"{path} is compressed with plain gzip, which cannot be read by position. "
            "Decompress it, or recompress it with bgzip."
        )
    if head[:2] != _GZIP_MAGIC and not head.lstrip().startswith(b">"):
        raise ArcsvError(
            f"{path} is not a FASTA file. Give the reference that the reads were aligned to."
        )
    with path.open("rb") as file:
        bgzf.check_whole(file, path)
    return head[:2] == _GZIP_MAGIC
