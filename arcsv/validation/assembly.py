"""An assembly as the truth.

The calls are indexed and the assembly is read past them once, so that a diploid human genome
needs no index of its own.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pysam

from arcsv.errors import ArcsvError
from arcsv.genome.region import Region
from arcsv.genome.sequence import reverse_complement
from arcsv.reads.reference import Reference
from arcsv.validation.probe import LONG_BLOCK, MAX_INSERTION, Probe
from arcsv.validation.seeds import Integers, Words, look_up, words
from arcsv.validation.truth import Witness

WORD = 32  # as long as fits a number, so that most words are unique in a genome
PROBE_STEP, ASSEMBLY_STEP = 5, 16  # coprime: the two samples meet every 80 bases
MAX_WORD_COPIES = 40  # a word that is met more often lies in a repeat
MIN_WORDS = 2  # one can be chance
MIN_SHARE = 0.25  # of the best place's words: a contig may end in the middle of the probe
MAX_PLACES = 8  # both haplotypes, and a few paralogs or broken contigs
CHUNK = 1 << 22  # bases scanned at a time; a multiple of ASSEMBLY_STEP
_BETWEEN_GAPS = re.compile("[ACGT]+(?:N{1,9}[ACGT]+)*")  # ten Ns or more join two contigs


class _Hits(NamedTuple):
    """Where the probes' words lie in the assembly, ordered by word."""

    words: Words
    contigs: Integers
    positions: Integers


class Assembly:
    assembled = True

    def __init__(self, paths: Sequence[Path]) -> None:
        self._files = [Reference(path) for path in paths]
        self._contigs = [(file, name) for file in self._files for name in file.lengths]

    def witnesses(self, probes: Iterable[Probe]) -> Iterator[list[Witness]]:
        probes = list(probes)
        if not probes:
            return
        hits = self._scan(_distinct([_sampled(probe) for probe in probes]))
        for probe in probes:
            margin = max([LONG_BLOCK, *(min(gap.most, MAX_INSERTION) for gap in probe.gaps)])
            yield [
                witness
                for contig, start, end in _places(hits, _sampled(probe), margin)
                for witness in self._read(contig, start - margin, end + margin)
            ]

    def _scan(self, wanted: Words) -> _Hits:
        seen = np.zeros(len(wanted), np.int64)
        found = [np.zeros((3, 0), np.int64)]
        for contig, bases in enumerate(self._sequences()):
            for start in range(0, len(bases), CHUNK):
                packed = words(bases[start : start + CHUNK + WORD - 1], WORD, ASSEMBLY_STEP)
                order = np.argsort(packed)  # ordered look-ups are kinder to the cache
                rows, places = look_up(wanted, packed[order], 1)
                np.add.at(seen, rows, 1)
                positions = start + order[places] * ASSEMBLY_STEP
                columns = np.stack([rows, np.full(len(rows), contig), positions])
                found.append(columns[:, seen[rows] <= MAX_WORD_COPIES])
        table = np.concatenate(found, axis=1)
        table = table[:, seen[table[0]] <= MAX_WORD_COPIES]
        rows, contigs, positions = table[:, np.argsort(table[0], kind="stable")]
        return _Hits(wanted[rows], contigs, positions)

    def _sequences(self) -> Iterator[str]:
        for file in self._files:
            indexed = iter(file.lengths)
            with pysam.FastxFile(str(file.path)) as records:
                for record in records:
                    if not record.sequence and record.name not in file.lengths:
                        continue
                    if record.name != next(indexed, None):
                        raise ArcsvError(
                            f"{file.path} has two sequences named {record.name}, or a stale index. "
                            "Give each haplotype as a --truth of its own, or index the file again."
                        )
                    yield record.sequence or ""

    def _read(self, contig: int, start: int, end: int) -> Iterator[Witness]:
        file, name = self._contigs[contig]
        start = max(0, start)
        label = f"{file.path.name}:{name}" if len(self._files) > 1 else name
        for piece in _BETWEEN_GAPS.finditer(file.fetch(name, start, end)):
            yield Witness(str(Region(label, start + piece.start(), start + piece.end())), piece[0])


def _sampled(probe: Probe) -> Words:
    strands = probe.bases, reverse_complement(probe.bases)
    return _distinct([words(strand, WORD, PROBE_STEP) for strand in strands])


def _distinct(lists: Sequence[Words]) -> Words:
    """In order, and without the word 0, which is poly-A or unknown bases."""
    packed = np.sort(np.concatenate(lists))
    return packed[np.diff(packed, prepend=np.uint64(0)) > 0]


def _places(hits: _Hits, sampled: Words, separation: int) -> list[tuple[int, int, int]]:
    """The clusters of one probe's words, best first, as contig, start and end."""
    rows, _ = look_up(hits.words, sampled, MAX_WORD_COPIES)
    rows = rows[np.lexsort((hits.positions[rows], hits.contigs[rows]))]
    apart = (np.diff(hits.contigs[rows]) != 0) | (np.diff(hits.positions[rows]) > separation)
    clusters = [(len(set(hits.words[c])), c) for c in np.split(rows, np.flatnonzero(apart) + 1)]
    clusters.sort(key=lambda cluster: -cluster[0])
    return [
        (int(hits.contigs[rows[0]]), int(hits.positions[rows[0]]), int(hits.positions[rows[-1]]))
        for count, rows in clusters[:MAX_PLACES]
        if count >= max(MIN_WORDS, MIN_SHARE * clusters[0][0])
    ]
