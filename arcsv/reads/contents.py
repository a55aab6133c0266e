"""What a BAM or CRAM holds, from its header and its index, once both have been checked."""

import gzip
import zlib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from arcsv.errors import ArcsvError
from arcsv.reads import bgzf
from arcsv.reads.containers import CramIndex, read_cram_index
from arcsv.reads.files import Stamp, first_bytes, stamp
from arcsv.reads.header import Header, read_bam_header, read_cram_header
from arcsv.reads.index import BamIndex, read_bam_index

MAX_CONTIG = 2**31 - 2**24  # BAM positions have 31 bits, and windows need room past the end
MAX_BAI_CONTIG = 2**29
REMEMBERED_FILES = 64  # so that a file of many samples is checked only once


@dataclass(frozen=True)
class Contents:
    lengths: dict[str, int]
    read_groups: list[dict[str, str]]
    index: BamIndex | CramIndex
    index_path: Path
    checksums: dict[str, str]  # of the contigs that a CRAM was made with


def read_contents(path: Path) -> Contents:
    cram = _is_cram(path)
    suffixes = (".crai",) if cram else (".csi", ".bai")
    names = [
        name
        for file in (path, path.resolve())
        for suffix in suffixes
        for name in (Path(f"{file}{suffix}"), file.with_suffix(suffix))
    ]
    indexes = {stamp(name): name for name in reversed(names) if name.is_file()}
    return _read(path, cram, tuple(reversed(indexes.values())), (stamp(path), *indexes))


@lru_cache(REMEMBERED_FILES)
def _read(
    path: Path, cram: bool, indexes: tuple[Path, ...], _versions: tuple[Stamp, ...]
) -> Contents:
    header = _read_header(path, cram)
    lengths, groups = dict(header.contigs), [tags for tags in header.lines("@RG") if "ID" in tags]
    lines = header.lines("@SQ") if cram else []
    checksums = {tags["SN"]: tags["M5"].lower() for tags in lines if tags.keys() >= {"SN", "M5"}}
    option = "-c " if not cram and max(lengths.values()) > MAX_BAI_CONTIG else ""
    command = f"`samtools index {option}'{path}'`"
    problem = f"{path} has no index. Make one with {command}."
    with path.open("rb", buffering=0) as file:
        for index_path in indexes:
            try:
                data = _read_index_file(index_path)
                if cram:
                    index: BamIndex | CramIndex = read_cram_index(data, file, len(lengths))
                else:
                    index = read_bam_index(data, file, header.first_record, len(lengths))
                return Contents(lengths, groups, index, index_path, checksums)
            except ValueError as error:
                problem = (
                    f"{index_path} does not fit {path}: {error}. The index is stale, or the file "
                    f"is corrupt. Run {command}, and copy the file again if that fails."
                )
    order = next((tags.get("SO") for tags in header.lines("@HD")), None)
    if order in ("queryname", "unsorted"):
        state = "sorted by name" if order == "queryname" else "not sorted"
        problem = f"{path} is {state}. Run `samtools sort` and `samtools index`."
    raise ArcsvError(problem)


def _read_header(path: Path, cram: bool) -> Header:
    with path.open("rb", buffering=0) as file:
        try:
            header = read_cram_header(file) if cram else read_bam_header(file)
        except (OSError, ValueError) as error:
            raise _corrupt(path, error) from error
    lengths = dict(header.contigs)
    if not lengths:
        raise ArcsvError(f"{path} holds unaligned reads. Align, sort and index them.")
    if len(lengths) < len(header.contigs):
        raise ArcsvError(f"{path} names a contig twice. Mend it with `samtools reheader`.")
    if (longest := max(lengths.values())) > MAX_CONTIG:
        raise ArcsvError(
            f"{path} has a contig of {longest:,} bases, and the limit is {MAX_CONTIG:,}. "
            "Align to a reference in which it is cut in parts."
        )
    return header


def _read_index_file(path: Path) -> bytes:
    data = path.read_bytes()  # if the system refuses, the index is not to blame
    try:
        return gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise ValueError("it cannot be read") from error


def _is_cram(path: Path) -> bool:
    head = first_bytes(path, 4)
    if head == b"CRAM":
        return True
    try:
        with path.open("rb") as file:
            if head == bgzf.END_OF_FILE[:4] and bgzf.read_at(file, 0, 4) == b"BAM\1":
                return False
    except ValueError as error:
        raise _corrupt(path, error) from error
    raise ArcsvError(
        f"{path} is not a BAM or CRAM file. "
        "Give aligned reads; `samtools sort -o reads.bam` converts SAM."
    )


def _corrupt(path: Path, error: Exception) -> ArcsvError:
    return ArcsvError(
        f"{path} is truncated or corrupt ({error}). "
        "Check it with `samtools quickcheck`, and copy it again."
    )
