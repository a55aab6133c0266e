"""The sequences that insertions are copied from, and the matches of inserted bases to them."""

from bisect import bisect_right
from collections.abc import Mapping
from importlib.resources import files
from itertools import accumulate
from typing import NamedTuple

from arcsv.genome.contigs import is_organelle
from arcsv.genome.sequence import Genome
from arcsv.reads.arrays import encode
from arcsv.signals.assembly._chainer import best_chain

NUMT = "NUMT"  # a piece of the mitochondrion in the nuclear genome
MIN_MATCH = 20  # bases; chance gives shorter matches to these few kilobases
# A new copy is within a few percent of its consensus, and the genome's old copies are further off.
MAX_DIVERGENCE = 0.12
_SPACER = "N" * 50


class FamilyMatch(NamedTuple):
    """An ungapped match."""

    family: str
    start: int  # on the inserted bases
    end: int
    family_start: int  # the lower end on the family's sequence, whichever the strand
    inverted: bool

    @property
    def length(self) -> int:
        return self.end - self.start

    @property
    def family_end(self) -> int:
        return self.family_start + self.length


class Families:
    """The consensus of each mobile element, and the reference's mitochondrion if it has one."""

    def __init__(self, genome: Genome, lengths: Mapping[str, int]) -> None:
        self.sequences = consensus_sequences()
        if name := next(filter(is_mitochondrion, lengths), None):
            self.sequences[NUMT] = genome.fetch(name, 0, lengths[name])
        parts = [bases + _SPACER for bases in self.sequences.values()]
        self._offsets = list(accumulate(map(len, parts), initial=0))
        self._text = encode("".join(parts))

    def matches(self, bases: str) -> list[FamilyMatch]:
        """In their order along `bases`, of which each base is in one match at most."""
        if len(bases) < MIN_MATCH:
            return []
        found, names = [], list(self.sequences)
        for start, end, at, inverted, wrong in best_chain(encode(bases), self._text, 0, 0, 0):
            known = end - start - bases.count("N", start, end)
            if known >= MIN_MATCH and wrong <= MAX_DIVERGENCE * known:
                lowest = at - (end - start - 1) * inverted
                number = bisect_right(self._offsets, lowest + (end - start) // 2) - 1
                family_start = max(lowest - self._offsets[number], 0)
                found.append(FamilyMatch(names[number], start, end, family_start, inverted))
        return found


def is_mitochondrion(contig: str) -> bool:
    return is_organelle(contig) and not contig.endswith("Pt")  # which is a plastid


def consensus_sequences() -> dict[str, str]:
    """Each without its poly-A tail, as `scripts/build_consensus.py` made them."""
    text = files(__package__).joinpath("consensus.fa").read_text()
    records = (record.splitlines() for record in text.split(">")[1:])
    return {title.split()[0]: "".join(lines) for title, *lines in records}
