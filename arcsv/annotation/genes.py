"""A file's transcripts, placed on the contigs of the calls and found by position."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arcsv.annotation.contigs import ContigNames
from arcsv.errors import ArcsvError
from arcsv.formats.genes.reading import GeneFile, read_genes
from arcsv.formats.genes.transcript import Standing, Transcript
from arcsv.genome.region import Region

# The mitochondrion of hg19 is not that of GRCh37, and a gene may run across a circle's origin.
SHORTEST_CHECKED_CONTIG = 20_000


class Gene(NamedTuple):
    name: str
    id: str
    contig: str


def gene_of(transcript: Transcript) -> Gene:
    return Gene(transcript.gene, transcript.gene_id, transcript.contig)


def precedence(transcript: Transcript) -> tuple[int, int, str]:
    """Orders a gene's transcripts from the most representative, and then from the most exons."""
    return transcript.standing, -len(transcript.bounds), transcript.id


class Genes:
    def __init__(self, transcripts: Iterable[Transcript]) -> None:
        self._by_contig: dict[str, list[Transcript]] = defaultdict(list)
        for transcript in sorted(transcripts, key=lambda t: (t.start, t.end, t.gene)):
            self._by_contig[transcript.contig].append(transcript)
        by_gene: dict[Gene, list[Transcript]] = defaultdict(list)
        for transcript in chain.from_iterable(self._by_contig.values()):
            by_gene[gene_of(transcript)].append(transcript)
        self.deciding = {gene: _deciding(isoforms) for gene, isoforms in by_gene.items()}
        self._extents = {
            contig: np.array([[t.start for t in here], [t.end for t in here]])
            for contig, here in self._by_contig.items()
        }

    @classmethod
    def read(cls, path: Path, contigs: Collection[str], lengths: Mapping[str, int]) -> "Genes":
        """Under the names of `contigs`. The known `lengths` show a file of another build."""
        file, names = read_genes(path), ContigNames(contigs)
        theirs = dict.fromkeys(transcript.contig for transcript in file.transcripts)
        ours = {name: to for name in theirs if (to := names.of(name, file.chromosomes))}
        names.check_shared(path, theirs, bool(ours))
        _check_build(path, file, {n: lengths[to] for n, to in ours.items() if to in lengths})
        return cls(t._replace(contig=ours[t.contig]) for t in file.transcripts if t.contig in ours)

    @property
    def contigs(self) -> Collection[str]:
        return self._extents.keys()

    def decides(self, transcript: Transcript) -> bool:
        """Whether it is one of those that speak for its gene."""
        return any(transcript is each for each in self.deciding[gene_of(transcript)])

    def overlapping(self, *regions: Region) -> list[Transcript]:
        """Each transcript once. An empty region gives those that it lies within."""
        found: dict[tuple[str, int], None] = {}
        for region in regions:
            if region.contig in self._extents:
                starts, ends = self._extents[region.contig]
                rows = np.flatnonzero((starts < region.end) & (ends > region.start))
                found |= {(region.contig, row): None for row in rows.tolist()}
        return [self._by_contig[contig][row] for contig, row in found]


def _deciding(isoforms: list[Transcript]) -> list[Transcript]:
    """The MANE ones, or else the canonical one, or else the coding ones, or else all."""
    least = max(min(t.standing for t in isoforms), Standing.MANE_Plus_Clinical)
    return [transcript for transcript in isoforms if transcript.standing <= least]


def _check_build(path: Path, file: GeneFile, lengths: Mapping[str, int]) -> None:
    """A GTF states no lengths, but any two human builds differ enough for a gene to overhang."""
    checked = {name: n for name, n in lengths.items() if n >= SHORTEST_CHECKED_CONTIG}
    causes = [
        f"its {name} has {file.lengths[name]:,} bases, not {length:,}"
        for name, length in checked.items()
        if file.lengths.get(name, length) != length
    ] or [
        f"its gene {t.gene} ends at {t.end:,}, but {t.contig} has {checked[t.contig]:,} bases"
        for t in file.transcripts
        if t.end > checked.get(t.contig, t.end)
        and t.contig not in file.lengths
        and t.contig not in file.circular
    ]
    if causes:
        raise ArcsvError(
            f"{path} is for another build: {causes[0]}. "
            "Give the genes of the reference that the reads were aligned to."
        )
