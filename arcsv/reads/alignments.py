"""One BAM or CRAM file: its header, its index, and its records as raw BAM bytes."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pysam

from arcsv.errors import ArcsvError
from arcsv.reads import bgzf
from arcsv.reads._scanner import Scanner
from arcsv.reads.index import find_index, read_index
from arcsv.reads.reference import Reference


class Alignments:
    def __init__(self, path: Path, reference: Reference) -> None:
        self.path = path
        self.is_cram = _is_cram(path)
        # htslib would otherwise ask a web service for any sequence that the FASTA lacks.
        os.environ["REF_PATH"] = os.environ["REF_CACHE"] = os.devnull
        index = find_index(path, self.is_cram)
        try:
            self.file = pysam.AlignmentFile(
                str(path),
                reference_filename=str(reference.indexed_path),
                index_filename=str(index) if index and self.is_cram else None,
            )
            header = self.file.header.to_dict()
        except (OSError, ValueError) as error:
            raise ArcsvError(
                f"{path} is truncated, corrupt or unaligned ({error}). "
                "Check it with `samtools quickcheck`, and copy or align it again."
            ) from error
        if header.get("HD", {}).get("SO") == "queryname":
            raise ArcsvError(f"{path} is sorted by name. Run `samtools sort` and `samtools index`.")
        if index is None:
            raise ArcsvError(f"{path} has no index. Make one with `samtools index '{path}'`.")
        self.lengths = dict(zip(self.file.references, self.file.lengths, strict=True))
        self.read_groups: list[dict[str, str]] = header.get("RG", [])
        try:
            self.index = read_index(index)
        except ValueError as error:
            raise self._damaged(error) from error
        self._raw = path.open("rb", buffering=0)

    def scan(self, scanner: Scanner, contig_id: int, start: int, end: int) -> None:
        """Feed the scanner every record that starts in the region."""
        if contig_id not in self.index:
            return
        try:
            if self.is_cram:
                chunks = self._decode_cram(contig_id, start, end)
            else:
                chunks = bgzf.inflate_from(self._raw, self.index[contig_id].offset(start))
            if not any(map(scanner.feed, chunks)) and scanner.within_record:
                raise ValueError("the file ends within a record")
        except (OSError, ValueError) as error:
            raise self._damaged(error) from error

    def _decode_cram(
        self, contig_id: int, start: int, end: int
    ) -> Iterator[bytearray | memoryview]:
        """htslib decodes CRAM, and hands it over as uncompressed BAM."""
        with tempfile.TemporaryDirectory(prefix="arcsv-") as folder:
            path = Path(folder) / "region.bam"
            with pysam.AlignmentFile(str(path), "wbu", template=self.file) as copy:
                first_record = copy.tell()
                for record in self.file.fetch(tid=contig_id, start=start, stop=end):
                    copy.write(record)
            with path.open("rb", buffering=0) as raw:
                yield from bgzf.inflate_from(raw, first_record)

    def _damaged(self, error: Exception) -> ArcsvError:
        other_cause = ", it was made with another reference," if self.is_cram else ""
        return ArcsvError(
            f"cannot read {self.path}: {error}. The file is corrupt{other_cause} or its index is "
            f"stale. Run `samtools index '{self.path}'`, and copy the file again if that fails."
        )


def _is_cram(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            if file.read(4) == b"CRAM":
                return True
            if bytes(next(filter(len, bgzf.inflate_from(file, 0)), b"")[:4]) == b"BAM\1":
                return False
    except OSError as error:
        raise ArcsvError(f"cannot read {path}: {error.strerror}. Check the path.") from error
    except ValueError:
        pass
    raise ArcsvError(
        f"{path} is not a BAM or CRAM file. "
        "Give aligned reads; `samtools sort -o reads.bam` converts SAM."
    )
