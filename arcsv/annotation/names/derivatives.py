"""Each altered chromosome as the standards see it: what it keeps of one chromosome, and the rest.

Where homology lets a change be written in several ways, HGVS takes the one furthest along the
chromosome (its 3' rule). We store the leftmost, so the junctions are moved here.
"""

from collections.abc import Collection
from typing import NamedTuple

from arcsv.annotation.molecules import FAR, NEW, Molecule, Stretch, molecules_of
from arcsv.annotation.names.chromosomes import Chromosomes, listing_order
from arcsv.elements.other_sides import TELOMERE
from arcsv.genome.junction import Insertion, Junction, Side
from arcsv.genome.variant import Variant, Walk


class Derivative(NamedTuple):
    contig: str  # of the chromosome that it is named after, along which it is read
    molecule: Molecule

    @property
    def keeps_start(self) -> bool:
        return self._is_host(self.molecule[0]) and self.molecule[0].start == -FAR

    @property
    def keeps_end(self) -> bool:
        return self._is_host(self.molecule[-1]) and self.molecule[-1].end == FAR

    @property
    def interstitial(self) -> bool:
        return self.keeps_start and self.keeps_end

    @property
    def replaced(self) -> Stretch:
        """What the chromosome lacks in its place. The length is negative where it repeats that."""
        first, last = self.molecule[0], self.molecule[-1]
        start, before = (first.end, first.doubts[1]) if self.keeps_start else (-FAR, 0)
        end, after = (last.start, last.doubts[0]) if self.keeps_end else (FAR, 0)
        return Stretch(self.contig, start, end, False, (before, after))

    @property
    def pieces(self) -> Molecule:
        """What it has there instead."""
        return self.molecule[self.keeps_start : len(self.molecule) - self.keeps_end]

    @property
    def repeated(self) -> Stretch | None:
        """What it reads twice because it comes back before the place where it left."""
        _, start, end, _, doubts, _ = self.replaced
        return Stretch(self.contig, end, start, False, doubts[::-1]) if end < start else None

    @property
    def kind(self) -> str:
        """`del`, `dup` or `inv`, if it is just that; else empty."""
        if not self.pieces:
            return "dup" if self.repeated else "del"
        return "inv" * ([piece[:4] for piece in self.pieces] == [(*self.replaced[:3], True)])

    def _is_host(self, stretch: Stretch) -> bool:
        return stretch.contig == self.contig and not stretch.inverted


def derivatives_of(variant: Variant, chromosomes: Chromosomes) -> list[Derivative]:
    """None where the reads do not show a chromosome from end to end."""
    if variant.loose_ends if variant.resolved else variant.junctions[0].kind != "TRA":
        return []
    found: list[Derivative] = []
    for walk in (walk for walk in variant.walks if walk.junctions):
        contig, oriented = _oriented(walk, chromosomes, [each.contig for each in found])
        found.append(Derivative(contig, _molecule(_shifted(oriented))))
    if not all(derivative.keeps_start or derivative.keeps_end for derivative in found):
        return []
    return sorted(found, key=lambda derivative: listing_order(derivative.contig))


def _molecule(walk: Walk) -> Molecule:
    """It ends with a side of a break that cannot be placed. A new telomere is just its end."""
    molecule = list(molecules_of(Variant((), (walk,)))[0])
    for outer, inner in (0, 1), (-1, -2):
        inserted = molecule[inner].inserted if len(molecule) > 2 else None
        beyond = molecule[outer].length <= 0 or walk.segments()[outer].length <= 0
        if inserted and inserted.other_side and beyond:
            molecule.pop(outer)
            if inserted.other_side == TELOMERE:
                molecule.pop(outer)
    return molecule


def _oriented(walk: Walk, chromosomes: Chromosomes, taken: Collection[str]) -> tuple[str, Walk]:
    """Along the end that has a centromere. Without one to go by, along the longer end."""

    def claim(end: Stretch) -> tuple[bool, bool, bool, int]:
        centromere = chromosomes.centromeres.get(end.contig)
        kept = min(end.end, chromosomes.lengths.get(end.contig, 0)) - max(end.start, 0)
        centric = centromere is not None and end.start < centromere < end.end
        return FAR in (-end.start, end.end), centric, end.contig not in taken, kept

    molecule = _molecule(walk)
    host = max(molecule[0], molecule[-1], key=claim)
    return host.contig, walk.flipped() if host.inverted else walk


def _shifted(walk: Walk) -> Walk:
    junctions = list(walk.junctions)
    if len(junctions) == 1 and junctions[0].kind == "INS" and junctions[0].jump == 0:
        return walk._replace(junctions=(_shifted_insertion(junctions[0]),))
    for n, junction in enumerate(junctions):
        if not junction.precise or junction.inserted.length or junction.inserted.open_ended:
            continue
        molecule = walk._replace(junctions=tuple(junctions)).segments()
        back, forth = junction.homology_interval
        whole = Junction(junctions[0].exit, junction.entry)
        if 0 < n == len(junctions) - 1 and whole.colinear and whole.exit.side is Side.LEFT:
            # The last one goes back instead, so that no unchanged base counts as replaced.
            shift = -max(min(back, whole.jump, molecule[n].length - 1), 0)
        elif n < len(junctions) - 1:
            shift = max(min(forth, molecule[n + 1].length - 1), 0)
        else:
            shift = forth
        junctions[n] = junction.slid(shift)
    return walk._replace(junctions=tuple(junctions))


def _shifted_insertion(junction: Junction) -> Junction:
    """One that repeats the bases before it is a duplication."""
    exit_, entry, inserted, (back, forth) = junction
    forth = forth if inserted.complete else min(forth, len(inserted.head))
    exit_, entry = exit_.advanced(forth), entry.advanced(-forth)
    if not inserted.complete:
        head, tail = inserted.head[forth:], inserted.tail + inserted.head[:forth]
        return Junction(exit_, entry, inserted._replace(head=head, tail=tail))
    if back + forth >= inserted.length:
        return Junction(exit_, entry.advanced(inserted.length))
    return Junction(exit_, entry, Insertion(inserted.bases[forth:] + inserted.bases[:forth]))


def is_copy(piece: Stretch) -> bool:
    """Whether it is named by its place in the reference, and not by its bases."""
    return piece.contig != NEW and not (piece.inserted and piece.inserted.complete)
