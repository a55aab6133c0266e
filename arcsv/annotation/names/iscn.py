"""The description of a call in ISCN's nomenclature for sequencing, without its HGVS part."""

from collections.abc import Sequence

from arcsv.annotation.contigs import HUMAN
from arcsv.annotation.molecules import FAR, Stretch
from arcsv.annotation.names.chromosomes import Chromosomes, chromosome_of, listing_order
from arcsv.annotation.names.derivatives import Derivative, is_copy
from arcsv.genome.call import Call
from arcsv.genome.classes import copy_change
from arcsv.genome.scales import BREAK


def iscn_of(call: Call, derivatives: Sequence[Derivative], chromosomes: Chromosomes) -> str:
    """Empty for a contig that is no human chromosome."""
    contigs = {stretch.contig for d in derivatives for stretch in d.molecule if is_copy(stretch)}
    if not contigs or not all(chromosome_of(contig) in HUMAN for contig in contigs):
        return ""
    writer = _Writer(chromosomes)
    if call.depth_only and derivatives[0].kind in ("del", "dup"):
        described = writer.copy_number(call, derivatives[0])
    else:
        described = writer.balanced(derivatives) or ",".join(map(writer.derivative, derivatives))
    return f"seq{f'[{chromosomes.build}]' * bool(chromosomes.build)} {described}"


class _Writer:
    """Where the bands are not known, the brackets that would hold them are left out."""

    def __init__(self, chromosomes: Chromosomes) -> None:
        self._band = chromosomes.band

    def copy_number(self, call: Call, derivative: Derivative) -> str:
        """As for an array: the stretch that is surely changed, and its copies."""
        contig, start, end, _, (before, after), _ = derivative.repeated or derivative.replaced
        first, last = start + before + 1, end - after
        first, last = (first, last) if first < last else (start + 1, end)
        measured, genotype = next(iter(call.copy_numbers[1:-1]), None), call.genotype
        copies = genotype.ploidy + copy_change(call.variant) * (genotype.copies or 1)
        if measured is not None and genotype.copies and round(measured) != genotype.ploidy:
            copies = round(measured)
        bands = "".join(dict.fromkeys((self._band(contig, first), self._band(contig, last))))
        return f"{chromosome_of(contig)}{bands}({first}_{last})x{copies}"

    def balanced(self, derivatives: Sequence[Derivative]) -> str:
        """A reciprocal translocation, or a stretch that has moved to another chromosome."""
        if len(derivatives) != 2:
            return ""
        a, b = derivatives
        if [_partner(a), _partner(b)] == [b.contig, a.contig]:
            return self._translocation(a)
        for taker, giver in (a, b), (b, a):
            if (piece := _inserted(taker)) and giver.kind == "del":
                lost = giver.replaced
                apart = max(abs(piece.start - lost.start), abs(piece.end - lost.end))
                if piece.contig == lost.contig and apart <= BREAK:
                    return self._insertion(taker, piece)
        return ""

    def derivative(self, derivative: Derivative) -> str:
        name = chromosome_of(derivative.contig)
        if _partner(derivative):
            return f"der({name}){self._translocation(derivative)}"
        if piece := _inserted(derivative):
            return f"der({name}){self._insertion(derivative, piece)}"
        # ISCN leaves the bases that repair has put in a junction to HGVS.
        bare = derivative._replace(molecule=list(filter(is_copy, derivative.molecule)))
        if bare.kind:
            bands = (b for b in self._ends(bare.repeated or bare.replaced) if not b.endswith("ter"))
            # `add` says that an end is replaced by material of unknown origin.
            kind = "add" if derivative.pieces and not derivative.interstitial else bare.kind
            return f"{kind}({name}){_bracketed(''.join(bands))}"
        return f"der({name}){self._detailed(derivative)}"

    def _translocation(self, derivative: Derivative) -> str:
        first, last = derivative.molecule[0], derivative.molecule[-1]
        breaks = [(first.contig, self._ends(first)[1]), (last.contig, self._ends(last)[0])]
        contigs, bands = zip(*sorted(breaks, key=lambda b: listing_order(b[0])), strict=True)
        return f"t({';'.join(map(chromosome_of, contigs))}){_bracketed(*bands)}"

    def _insertion(self, derivative: Derivative, piece: Stretch) -> str:
        """The chromosome that receives comes first. The bands of an inverted piece are reversed."""
        site = self._ends(derivative.molecule[0])[1]
        known = is_copy(piece)
        source, bands = (chromosome_of(piece.contig), self._ends(piece)) if known else ("?", "?")
        return f"ins({chromosome_of(derivative.contig)};{source}){_bracketed(site, ''.join(bands))}"

    def _detailed(self, derivative: Derivative) -> str:
        """Each stretch from band to band, with `::` for a junction."""
        copies = list(filter(is_copy, derivative.molecule))
        several = len({stretch.contig for stretch in copies}) > 1
        ends = [(chromosome_of(s.contig) * several, *self._ends(s)) for s in copies]
        if not all(first and last for _, first, last in ends):
            return ""
        return _bracketed("::".join(f"{name}{first}->{name}{last}" for name, first, last in ends))

    def _ends(self, stretch: Stretch) -> tuple[str, str]:
        """The bands at which it is entered and left."""
        start = "pter" if stretch.start == -FAR else self._band(stretch.contig, stretch.start + 1)
        end = "qter" if stretch.end == FAR else self._band(stretch.contig, stretch.end)
        return (end, start) if stretch.inverted else (start, end)


def _partner(derivative: Derivative) -> str:
    """The other chromosome, if it is just one arm of each."""
    contigs = [stretch.contig for stretch in derivative.molecule if is_copy(stretch)]
    others = [contig for contig in contigs if contig != derivative.contig]
    return others[0] if len(contigs) == 2 and others else ""


def _inserted(derivative: Derivative) -> Stretch | None:
    """The one piece from elsewhere, if the chromosome has lost no more than a break may cost."""
    if not derivative.interstitial or abs(derivative.replaced.length) > BREAK:
        return None
    pieces = list(filter(is_copy, derivative.pieces)) or derivative.pieces
    alone = len(pieces) == 1 and (pieces[0].contig != derivative.contig or not is_copy(pieces[0]))
    gains = alone and (is_copy(pieces[0]) or pieces[0].length >= abs(derivative.replaced.length))
    return pieces[0] if gains else None


def _bracketed(*bands: str) -> str:
    return f"({';'.join(bands)})" * all(bands)
