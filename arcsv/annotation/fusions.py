"""Where the start of one gene runs on into the end of another, in the direction of both."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from arcsv.annotation.exons import numbered
from arcsv.annotation.genes import Gene, Genes, gene_of, precedence
from arcsv.annotation.molecules import Molecule, other_strand
from arcsv.annotation.splicing import CODON, Part, ends_in_exon, parts_of, reading_frame
from arcsv.annotation.terms import FUSED, Change, Product, Term
from arcsv.annotation.transcription import LONGEST_DETOUR, passages
from arcsv.formats.genes.transcript import Transcript
from arcsv.genome.region import Region


class Partner(NamedTuple):
    transcript: Transcript
    parts: list[Part]  # what it brings to the fusion
    stretch: int  # the place in the molecule of its stretch at the junction
    in_exon: bool  # whether it is broken there in an exon

    @property
    def exons(self) -> str:
        return numbered(sorted({p.exon for p in self.parts}), len(self.transcript.bounds) // 2)


class Fusion(NamedTuple):
    head: Partner  # the 5' one
    tail: Partner
    joint: Molecule  # from the head's last stretch to the tail's first

    @property
    def change(self) -> Change:
        head, tail = self.head.transcript, self.tail.transcript
        tags = head.standing.tag, tail.standing.tag
        return Change(
            f"{head.gene}{FUSED}{tail.gene}",
            f"{head.id}{FUSED}{tail.id}",
            FUSED.join(tags) * any(tags),
            (Term.FUSION, *self._frame()),
            f"{self.head.exons}{FUSED}{self.tail.exons}",
        )

    def _frame(self) -> list[Product]:
        """Nothing if either partner makes no protein, or if it is not translated into the other."""
        head, tail = self.head, self.tail
        first, second = reading_frame(head.transcript), reading_frame(tail.transcript)
        if first is None or second is None:
            return []
        given, taken = _coding_bases(first, head.parts), _coding_bases(second, tail.parts)
        if not given:  # the 3' gene has a new promoter, and its whole protein if it has its start
            return [Product.FIVE_PRIME] * (taken == second[1] - second[0])
        if given >= first[1] - first[0] or not taken:
            return []
        between = self.joint[1:-1] if head.in_exon else ()
        vague = head.in_exon and not all(stretch.measured for stretch in self.joint)
        incomplete = any((last - start) % CODON for start, last in (first, second))
        if vague or incomplete or head.in_exon != tail.in_exon:
            return [Product.CODING]
        # Where the 3' gene keeps its start codon, what it has before that is translated too.
        taken += _coding_bases((0, second[0]), tail.parts)
        length = given + sum(stretch.length for stretch in between) + taken
        return [Product.FRAMESHIFT if length % CODON else Product.INFRAME]


def fusions(strands: Sequence[Molecule], genes: Genes) -> Iterator[Fusion]:
    for strand in strands:
        tails = _partners(strand, genes, backwards=True)
        for head in _partners(strand, genes, backwards=False) if tails else ():
            for tail in tails:
                joint = strand[head.stretch : tail.stretch + 1]
                near = sum(stretch.length for stretch in joint[1:-1]) <= LONGEST_DETOUR
                if head.transcript.gene != tail.transcript.gene and len(joint) > 1 and near:
                    yield Fusion(head, tail, joint)


def _partners(strand: Molecule, genes: Genes, *, backwards: bool) -> list[Partner]:
    """Genes whose start (or end, `backwards`) leads to a junction, each by its best transcript."""
    along = other_strand(strand) if backwards else strand
    exits = [Region(s.contig, at := s.start if s.inverted else s.end, at) for s in along[:-1]]
    found: dict[tuple[Gene, int], Partner] = {}
    for transcript in sorted(genes.overlapping(*exits), key=precedence):
        followed = transcript._replace(reverse=transcript.reverse != backwards)
        for stretches, last, complete in passages(followed, along):
            if not complete and last < len(exits) and (gene_of(transcript), last) not in found:
                found[gene_of(transcript), last] = Partner(
                    transcript,
                    parts_of(transcript, other_strand(stretches) if backwards else stretches),
                    len(strand) - 1 - last if backwards else last,
                    ends_in_exon(transcript, exits[last].start),
                )
    return list(found.values())


def _coding_bases(frame: tuple[int, int], parts: Sequence[Part]) -> int:
    return sum(max(min(part.end, frame[1]) - max(part.start, frame[0]), 0) for part in parts)
