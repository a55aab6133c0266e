"""A reference with the reads' own bases where it has N under them, as a masked one has."""

from collections.abc import Iterable

import numpy as np

from arcsv.genome.region import Region
from arcsv.genome.sequence import Genome
from arcsv.reads.arrays import UNKNOWN, encode, spell
from arcsv.reads.columns import Flag, Reads


class ImputedGenome:
    """With it, a read over unknown reference still has the place that the aligner gave it."""

    def __init__(self, genome: Genome, windows: Iterable[tuple[Region, Reads]]) -> None:
        self._genome = genome
        self._imputed = [
            (region, _consensus(bases, region, reads))
            for region, reads in windows
            if len(reads)
            and "N" in (bases := genome.fetch(region.contig, region.start, region.end))
        ]

    def fetch(self, contig: str, start: int, end: int) -> str:
        for region, bases in self._imputed:
            if region.contig == contig and region.start <= start and end <= region.end:
                return bases[start - region.start : end - region.start]
        return self._genome.fetch(contig, start, end)


def _consensus(bases: str, region: Region, reads: Reads) -> str:
    """Each N becomes the commonest base of the ungapped reads that are aligned over it."""
    reads, codes = reads[reads.ungapped & ~reads.has(Flag.UNMAPPED)], encode(bases)
    read_bases = reads.sequences().bases
    positions = (reads.start - reads.clip_left)[:, None] + np.arange(read_bases.shape[1])
    voting = (positions >= reads.start[:, None]) & (read_bases < UNKNOWN)
    voting &= positions < np.minimum(reads.end, region.end)[:, None]
    cells = (positions[voting] - region.start) * UNKNOWN + read_bases[voting]
    votes = np.bincount(cells, minlength=len(codes) * UNKNOWN).reshape(-1, UNKNOWN)
    voted = (codes == UNKNOWN) & (votes.max(axis=1) > 0)
    return spell(np.where(voted, votes.argmax(axis=1), codes).astype(np.uint8))
