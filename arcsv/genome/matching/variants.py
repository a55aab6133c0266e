"""Whether two calls spell nearly the same haplotype. `docs/cohorts.md` gives the rules in words.

Only junctions are compared, so block letters and flanks never matter.
"""

from collections.abc import Iterable, Sequence

from arcsv.genome.call import Call
from arcsv.genome.classes import class_of
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.matching.junctions import (
    MAX_SIZE_RATIO,
    REPEAT_REACH,
    indel_distance,
    junction_distance,
)
from arcsv.genome.matching.tolerances import SAME_CALL
from arcsv.genome.region import Region
from arcsv.genome.variant import Variant

MAX_REACH = 20_000  # no fragment is longer, so wider doubt about an end is not worth searching
MAX_DEPTH_REACH = 1_000_000  # but depth may put a long variant's end anywhere in a centromere
OTHER_PATH = 2 * SAME_CALL.ends  # added to a distance, so that a call prefers its own structure


def distance(a: Call, b: Call) -> int | None:
    """Roughly the bases by which two calls of one variant differ, or None if they are two."""
    one, other = a.variant, b.variant
    if (first := _as_indel(one)) and (second := _as_indel(other)):
        return distance_of_indels(first, second)
    if not one.resolved or not other.resolved:
        pairs = ((one, other), (other, one))
        return _least(
            _found_among(part.junctions, whole.junctions)
            for part, whole in pairs
            if not part.resolved
        )
    alleles = one.linear and other.linear
    if alleles and (along := _along_paths(one, other)) is not None:
        return along
    otherwise = _as_one_junction(one, other)
    # Several walks may be listed in any order, and each may be read from either end.
    if otherwise is None and (a.ambiguous or b.ambiguous or not alleles):
        otherwise = _same_junctions(one.junctions, other.junctions)
    return None if otherwise is None else otherwise + OTHER_PATH


def reciprocal_overlap(a: Variant, b: Variant) -> float:
    """The share of the longer that both cover, for two deletions, duplications or inversions."""
    kind = class_of(a)
    if kind not in ("DEL", "DUP", "INV") or kind != class_of(b) or not a.span.overlaps(b.span):
        return 0.0
    shared = min(a.span.end, b.span.end) - max(a.span.start, b.span.start)
    return shared / max(a.span.length, b.span.length)


def neighbourhood(variant: Variant) -> list[Region]:
    """Two variants can match only if their neighbourhoods overlap."""
    regions = []
    for junction in variant.junctions:
        widest = min(max(MAX_REACH, junction.span.length), MAX_DEPTH_REACH)
        for end in junction.ends:
            reach = REPEAT_REACH // 2 + min(junction.homology + end.uncertainty, widest)
            regions.append(Region(end.contig, end.position, end.position + 1).padded(reach))
        if junction.kind == "DUP" and junction.span.length <= MAX_REACH:
            regions.append(junction.span)
    return regions


def _as_indel(variant: Variant) -> Junction | None:
    if variant.resolved and not variant.linear:
        return None
    if len(variant.junctions) == 1 and variant.junctions[0].kind in ("DEL", "DUP", "INS"):
        return variant.junctions[0].canonical()
    return None


def distance_of_indels(a: Junction, b: Junction) -> int | None:
    if {a.kind, b.kind} != {"DUP", "INS"}:
        return indel_distance(a, b)
    duplication, insertion = (a, b) if a.kind == "DUP" else (b, a)
    copy = duplication.span
    back, forth = duplication.homology_interval
    if insertion.inserted.open_ended:
        # With no length to compare, one inside a long duplication would match by chance.
        places = [(copy.start, (back, forth)), (copy.end, (back, forth))]
    else:
        places = [(copy.start, (back, copy.length + forth))]
    length = copy.length + duplication.inserted.length
    source = copy._replace(end=copy.start + length) if duplication.precise else None
    doubt = max(end.uncertainty for end in duplication.ends)
    as_insertions = (
        Junction(
            Breakend(copy.contig, position, Side.LEFT, doubt),
            Breakend(copy.contig, position, Side.RIGHT, doubt),
            Insertion(gap=length, source=source),
            homology_interval,
        )
        for position, homology_interval in places
    )
    return _least(indel_distance(j, insertion) for j in (duplication, *as_insertions))


def _along_paths(a: Variant, b: Variant) -> int | None:
    """The same junctions in the same order and direction."""
    if len(a.junctions) != len(b.junctions):
        return None
    short, long = sorted((a.span.length, b.span.length))
    if long > MAX_SIZE_RATIO * short:
        return None
    return _total(map(junction_distance, a.junctions, b.junctions))


def _as_one_junction(a: Variant, b: Variant) -> int | None:
    """One call has as inserted bases what the other has traced to blocks of the reference."""
    plain, traced = sorted((a, b), key=lambda variant: len(variant.junctions))
    indel = _as_indel(plain)
    if indel is None or not (indel.inserted.length or indel.inserted.open_ended):
        return None
    walk, *others = (walk for walk in traced.walks if walk.junctions)
    first, last = walk.junctions[0], walk.junctions[-1]
    copies = [Region(s.contig, s.start, s.end) for s in walk.segments()[1:-1]]
    if others or not copies or not Junction(first.exit, last.entry).colinear:
        return None
    length = sum(c.length for c in copies) + sum(j.inserted.length for j in traced.junctions)
    homology_interval = (
        max(first.homology_interval[0], last.homology_interval[0]),
        max(first.homology_interval[1], last.homology_interval[1]),
    )
    inserted = Insertion(gap=length, source=copies[0])
    return indel_distance(
        Junction(first.exit, last.entry, inserted, homology_interval).canonical(), indel
    )


def _same_junctions(a: Sequence[Junction], b: Sequence[Junction]) -> int | None:
    """In any order and direction, and however often each is used."""
    return _total((_found_among(a, b), _found_among(b, a)))


def _found_among(part: Sequence[Junction], whole: Sequence[Junction]) -> int | None:
    readings = [*whole, *(junction.flipped() for junction in whole)]
    return _total(_least(junction_distance(j, reading) for reading in readings) for j in part)


def _least(distances: Iterable[int | None]) -> int | None:
    return min((d for d in distances if d is not None), default=None)


def _total(distances: Iterable[int | None]) -> int | None:
    total = 0
    for one in distances:
        if one is None:
            return None
        total += one
    return total
