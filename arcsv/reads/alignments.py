"""One BAM or CRAM file with its reference: feeds its records to the scanner."""

import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import pysam

from arcsv.errors import ArcsvError
from arcsv.genome.region import Region, match_contig
from arcsv.genome.scales import NEARBY
from arcsv.reads import bgzf
from arcsv.reads._scanner import Scanner, select_records
from arcsv.reads.containers import CramIndex
from arcsv.reads.contents import read_contents
from arcsv.reads.cram import Cram
from arcsv.reads.excerpts import Excerpts, Piece
from arcsv.reads.fasta_index import fasta_for_cram
from arcsv.reads.files import spread
from arcsv.reads.reference import Reference
from arcsv.reads.seeking import records_from

CHECKED_CONTIGS = 4  # of a CRAM, on each of which one container is decoded before the work starts


class Alignments:
    """Keeps no file open, so that a cohort may be larger than the limit on those."""

    def __init__(self, path: Path, reference: Reference) -> None:
        contents = read_contents(path)
        self.path, self.reference, self._name = path, reference, str(path)
        self.lengths, self.read_groups = contents.lengths, contents.read_groups
        self.index, self._index_path = contents.index, contents.index_path
        self._checksums = contents.checksums
        self.is_cram = isinstance(self.index, CramIndex)
        self._excerpts = Excerpts(path)

    @cached_property
    def file(self) -> pysam.AlignmentFile:
        """For those who want a few records as objects. It stays open."""
        return self.open()

    def open(self) -> pysam.AlignmentFile:
        return pysam.AlignmentFile(
            str(self.path.absolute()),
            reference_filename=str(self._cram.fasta) if self.is_cram else None,
            index_filename=str(self._index_path.absolute()),
        )

    def scan(self, scanner: Scanner, contig_id: int, piece: Piece) -> None:
        """Feed the scanner every record of the piece, and perhaps others."""
        if contig_id not in self.index.occupied:
            return
        with self._reading(contig_id, piece.start, piece.end):
            if isinstance(self.index, CramIndex):
                kept = self._excerpts.find(contig_id, piece)
                chunks = (
                    self._decoded(contig_id, piece.start, piece.end) if kept is None else [kept]
                )
                ended = any(map(scanner.feed, chunks))
            else:
                with io.FileIO(self._name) as file:
                    ended = scanner.read(records_from(file, self.index, contig_id, piece.start))
            if not ended and scanner.within_record:
                raise ValueError("the file ends within a record")

    @property
    def keeps_excerpts(self) -> bool:
        """A BAM needs none, since its blocks are small and quick to inflate."""
        return self.is_cram and self._excerpts.wanted

    def keep(self, contig_id: int, tile: Region, pieces: Iterable[Piece]) -> None:
        """For later scans. The tile should be the last that was read."""

        def records(start: int, end: int, distant: bool) -> bytes:
            with self._reading(contig_id, start, end):
                return b"".join(
                    run
                    for container in self._decoded(contig_id, start, end)
                    for run in select_records(container, contig_id, start, end, NEARBY * distant)
                )

        if contig_id in self.index.occupied:
            self._excerpts.keep(contig_id, tile.start, {piece: records(*piece) for piece in pieces})

    def check_decodable(self) -> None:
        """Find out now, and not hours later, if a CRAM was made with another reference."""
        if not isinstance(self.index, CramIndex):
            return
        shared = [
            number
            for number, (contig, length) in enumerate(self.lengths.items())
            if number in self.index.slices and self.reference.has(contig, length)
        ]
        for number in spread(shared, CHECKED_CONTIGS):
            slices = self.index.slices[number]
            start, end, container = slices[:, slices.shape[1] // 2].tolist()
            with self._reading(number, start, end):
                next(self._cram.records(range(container, container + 1)), None)

    @cached_property
    def _cram(self) -> Cram:
        assert isinstance(self.index, CramIndex)
        fasta = fasta_for_cram(self.reference.indexed_path, tuple(self.lengths))
        return Cram(self.path, self.index, fasta)

    def _decoded(self, contig_id: int, start: int, end: int) -> Iterator[bgzf.Chunk]:
        return self._cram.records(self._cram.index.containers(contig_id, start, end))

    def _made_with_other_bases(self, contig: str) -> bool:
        """htslib does not say why it failed. This reads the whole contig, so it is asked last."""
        name, wanted = match_contig(contig, self.reference.lengths), self._checksums.get(contig)
        return bool(name and wanted and self.reference.checksum(name) != wanted)

    @contextmanager
    def _reading(self, contig_id: int, start: int, end: int) -> Iterator[None]:
        try:
            yield
        except (ValueError, OverflowError) as error:
            place = Region(list(self.lengths)[contig_id], start, end)
            if self._made_with_other_bases(place.contig):
                problem = (
                    f"it was made with another reference than {self.reference.path}, "
                    "in which this contig differs. Give the one that its header names."
                )
            elif isinstance(error, OverflowError):
                problem = "it is too deep. Thin it out with `samtools view --subsample`."
            else:
                problem = f"{error}. The file is corrupt: copy it again, and run `samtools index`."
            raise ArcsvError(f"cannot read {self.path} at {place}: {problem}") from error
