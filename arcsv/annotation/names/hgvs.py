"""The genomic description of a call in the nomenclature of HGVS. It counts bases from 1."""

from collections.abc import Iterator, Sequence

from arcsv.annotation.molecules import FAR, Stretch
from arcsv.annotation.names.chromosomes import MITOCHONDRION, Chromosomes, chromosome_of
from arcsv.annotation.names.derivatives import Derivative, is_copy
from arcsv.genome.call import Call
from arcsv.genome.junction import Insertion
from arcsv.genome.names import name_of


def hgvs_of(call: Call, derivatives: Sequence[Derivative], chromosomes: Chromosomes) -> str:
    """One description for each altered chromosome, with spaces between them."""
    return " ".join(
        _prefix(each.contig, chromosomes) + _change(call, each, chromosomes) for each in derivatives
    )


def _change(call: Call, derivative: Derivative, chromosomes: Chromosomes) -> str:
    replaced, repeated, kind = derivative.replaced, derivative.repeated, derivative.kind
    if kind == "dup":
        # `dup` says that there is one more copy, and that it lies in tandem.
        counted = call.depth_only or name_of(call) == "amplification"
        kind = f"[{1 + _gained_copies(call)}]" if counted else kind
    if kind:
        return _range(repeated or replaced, chromosomes) + kind
    pieces = [*derivative.pieces, *filter(None, [repeated])]
    items = [item for p in pieces for item in _items(call, p, derivative.contig, chromosomes)]
    elsewhere = any(is_copy(piece) and piece.contig != derivative.contig for piece in pieces)
    inserted = f"[{';'.join(items)}]" if len(items) > 1 or elsewhere else items[0]
    if replaced.length > 0:
        return f"{_range(replaced, chromosomes)}delins{inserted}"
    place, doubt = replaced.start, replaced.doubts[0]
    flanks = f"{max(place - doubt, 1)}_{place + doubt + 1}"
    return f"({flanks})ins{inserted}" if doubt else f"{flanks}ins{inserted}"


def _gained_copies(call: Call) -> int:
    """On each chromosome that has the variant, going by depth."""
    measured, genotype = next(iter(call.copy_numbers[1:-1]), None), call.genotype
    gained = (measured - genotype.ploidy) / (genotype.copies or 1) if measured else 1
    return max(round(gained), 1)


def _items(call: Call, piece: Stretch, host: str, chromosomes: Chromosomes) -> Iterator[str]:
    if is_copy(piece):
        prefix = _prefix(piece.contig, chromosomes) * (piece.contig != host)
        yield prefix + _range(piece, chromosomes) + "inv" * piece.inverted
    elif (inserted := piece.inserted) and inserted.complete:
        yield inserted.bases
    elif inserted:
        yield from filter(None, (inserted.head, f"N[{_unknown(call, inserted)}]", inserted.tail))


def _unknown(call: Call, inserted: Insertion) -> str:
    """How many bases lie between the known ends of an insertion."""
    if call.size_interval and call.size_interval[1] and call.sv_class == "INS":
        low, high = (
            max(inserted.gap + size - call.size, 0) for size in filter(None, call.size_interval)
        )
        return f"({low}_{high})" if low < high else str(low)
    return "?" if inserted.open_ended else str(inserted.gap)


def _prefix(contig: str, chromosomes: Chromosomes) -> str:
    kind = "m" if chromosome_of(contig) in MITOCHONDRION else "g"
    return f"{chromosomes.accession(contig)}:{kind}."


def _range(stretch: Stretch, chromosomes: Chromosomes) -> str:
    """An uncertain end is the range in which it lies. The two ranges may not cross."""
    first, last, (before, after) = stretch.start + 1, stretch.end, stretch.doubts
    middle, length = (first + last) // 2, chromosomes.lengths.get(stretch.contig, FAR)

    def position(low: int, high: int) -> str:
        return f"({low}_{high})" if low < high else str(low)

    if stretch.start == -FAR:
        return f"pter_{position(max(last - after, 1), min(last + after, length))}"
    start = position(max(first - before, 1), min(first + before, middle))
    if stretch.end == FAR:
        return f"{start}_qter"
    end = position(max(last - after, min(middle + 1, last)), min(last + after, length))
    return start if start == end else f"{start}_{end}"
