"""The altered chromosomes of a call, as the stretches of reference that they are made of."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from arcsv.genome.blocks import UNKNOWN_INSERTION, Blocks, block_name
from arcsv.genome.junction import Breakend, Insertion
from arcsv.genome.matching.tolerances import SAME_CALL
from arcsv.genome.region import Region
from arcsv.genome.variant import Variant, Walk

FAR = 1 << 50  # stands for the end of a chromosome, and its negative for the start
NEW = ""  # the contig of inserted bases that are no copy of the reference

_STEP = re.compile(r"([A-Za-z]\d*|_)('?)")


class Stretch(NamedTuple):
    contig: str
    start: int
    end: int
    inverted: bool
    doubts: tuple[int, int] = (0, 0)  # by how much its start and its end may be off
    inserted: Insertion | None = None  # if a junction inserts it; read along the molecule

    @property
    def length(self) -> int:
        return self.end - self.start

    @property
    def region(self) -> Region:
        return Region(self.contig, self.start, self.end)

    @property
    def measured(self) -> bool:
        """Whether its length is known to the base."""
        return self.inserted.complete if self.inserted else self.doubts == (0, 0)

    def flipped(self) -> "Stretch":
        inserted = self.inserted and self.inserted.flipped()
        return self._replace(inverted=not self.inverted, inserted=inserted)


Molecule = Sequence[Stretch]  # a junction lies between each stretch and the next


def molecules_of(variant: Variant) -> list[Molecule]:
    """A variant's flanks are short, so they are carried on to the ends of their chromosomes."""
    loose = set(variant.loose_ends) if variant.resolved else set()
    loose |= {junction.exit.opposite for junction in variant.junctions if junction.single}

    def carried_on(end: Breakend) -> Breakend:
        return end if end in loose else end._replace(position=-end.side * FAR, uncertainty=0)

    molecules: list[Molecule] = []
    for origin, junctions, terminus in variant.walks:
        walk = Walk(carried_on(origin), junctions, carried_on(terminus))
        molecule, *rest = (
            [Stretch(*segment, (b.uncertainty, a.uncertainty))]
            if segment.inverted
            else [Stretch(*segment, (a.uncertainty, b.uncertainty))]
            for segment, (a, b) in zip(walk.segments(), walk.stretches(), strict=True)
        )
        for junction, following in zip(junctions, rest, strict=True):
            molecule += [*_inserted(junction.inserted), *following]
        molecules.append(molecule)
    # The contig that an insertion was copied from has no walk, but it is still there.
    sources = {stretch.contig for molecule in molecules for stretch in molecule}
    sources -= {NEW, *(end.contig for end in variant.ends), *(r.contig for r in variant.regions)}
    return molecules + [[Stretch(contig, -FAR, FAR, False)] for contig in sorted(sources)]


def spelled_molecules(haplotype: str, blocks: Blocks) -> list[Molecule] | None:
    """Of a block string such as `ADB+CDE`, or None if it is not in the letters of `blocks`."""
    stretches = {
        block_name(number): Stretch(span.contig, span.start, span.end, False)
        for number, span in enumerate(_unbounded(blocks.spans))
    }
    stretches["_"] = Stretch(NEW, 0, 1, False, inserted=UNKNOWN_INSERTION)
    molecules: list[Molecule] = []
    for walk in haplotype.split("+"):
        steps = _STEP.findall(walk)
        if not steps or "".join(map("".join, steps)) != walk:
            return None
        molecule: list[Stretch] = []
        for name, tick in steps:
            if name not in stretches:
                return None
            _extend(molecule, stretches[name]._replace(inverted=bool(tick)))
        molecules.append(molecule)
    return molecules


def other_strand(molecule: Molecule) -> Molecule:
    return [stretch.flipped() for stretch in molecule[::-1]]


def both_strands(molecules: Sequence[Molecule]) -> list[Molecule]:
    return [*molecules, *map(other_strand, molecules)]


def altered_regions(variant: Variant, molecules: Sequence[Molecule]) -> Iterator[Region]:
    """The stretches that are lost or gained, and the other breakpoints as empty regions."""
    if not variant.resolved:  # junctions alone do not say what is lost or gained
        yield from (Region(end.contig, end.position, end.position) for end in variant.ends)
        return
    stretches = [stretch for molecule in molecules for stretch in molecule if stretch.contig != NEW]
    for contig in dict.fromkeys(stretch.contig for stretch in stretches):
        here = [stretch for stretch in stretches if stretch.contig == contig]
        cuts = sorted({-FAR, FAR, *(s.start for s in here), *(s.end for s in here)})
        for start, end in pairwise(cuts):
            copies = sum(s.start <= start and end <= s.end for s in here)
            yield Region(contig, start, end if copies != 1 else start)


def _inserted(insertion: Insertion) -> Iterator[Stretch]:
    """A retrocopy is much shorter than its source, and so is no copy of that stretch."""
    source, inverted = insertion.source, insertion.source_inverted
    if source and abs(source.length - insertion.length) <= SAME_CALL.inserted_share * source.length:
        yield Stretch(source.contig, source.start, source.end, inverted, inserted=insertion)
    elif insertion.length or insertion.open_ended:
        yield Stretch(NEW, 0, insertion.length, False, inserted=insertion)


def _unbounded(spans: Sequence[Region]) -> list[Region]:
    changes = [a.contig != b.contig for a, b in pairwise(spans)]
    return [
        Region(span.contig, -FAR if first else span.start, FAR if last else span.end)
        for span, first, last in zip(spans, [True, *changes], [*changes, True], strict=True)
    ]


def _extend(molecule: list[Stretch], stretch: Stretch) -> None:
    """Blocks that are neighbours in the reference too have no junction between them."""
    last = molecule[-1] if molecule else None
    if last and (last.contig, last.inverted) == (stretch.contig, stretch.inverted):
        left, right = (stretch, last) if stretch.inverted else (last, stretch)
        if left.end == right.start:
            molecule[-1] = left._replace(end=right.end)
            return
    molecule.append(stretch)
