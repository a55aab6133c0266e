"""Fitting a variant from somebody's file onto the contigs of the sample at hand."""

from collections.abc import Mapping
from pathlib import Path

from arcsv.errors import ArcsvError
from arcsv.genome.junction import Breakend, Junction
from arcsv.genome.region import Region, match_contig, other_build
from arcsv.genome.variant import Variant, Walk

MAX_INSERTED = 100_000_000  # a longer insertion is a mistyped number, and would fill the memory


def check_build(path: Path, stated: Mapping[str, int], lengths: Mapping[str, int]) -> None:
    """A file that gives other lengths for the contigs has the wrong position for every locus."""
    if differing := other_build(stated, lengths):
        name, contig = differing
        raise ArcsvError(
            f"{path} is for another build: its {name} has {stated[name]:,} bases, not "
            f"{lengths[contig]:,}. Lift the loci over, or use their own reference."
        )


def placed(variant: Variant, lengths: Mapping[str, int], *, strict: bool) -> Variant:
    """With the names of `lengths`. If `strict`, there are no other contigs."""

    def name_of(contig: str) -> str:
        name = match_contig(contig, lengths)
        if name is None and strict:
            raise ArcsvError(f"there is no contig {contig}")
        return name or contig

    def place_end(end: Breakend) -> Breakend:
        name = name_of(end.contig)
        if not 0 <= end.position <= lengths.get(name, end.position):
            raise ArcsvError(f"position {end.position} is outside {name}")
        if end.uncertainty > lengths.get(name, end.uncertainty):
            raise ArcsvError(
                f"an end is uncertain by {end.uncertainty:,} bases, more than {name} has"
            )
        return end._replace(contig=name)

    def place(junction: Junction) -> Junction:
        inserted = junction.inserted
        if inserted.length > MAX_INSERTED:
            raise ArcsvError(f"it inserts more than {MAX_INSERTED:,} bases")
        if (source := inserted.source) and (name := match_contig(source.contig, lengths)):
            inserted = inserted._replace(source=source._replace(contig=name))
        return Junction(
            place_end(junction.exit),
            place_end(junction.entry),
            inserted,
            junction.homology_interval,
        )

    junctions = tuple(map(place, variant.junctions))
    if not variant.resolved:
        return Variant.unresolved(junctions)

    def clipped(region: Region) -> Region:
        name = name_of(region.contig)
        return Region(name, region.start, min(region.end, lengths.get(name, region.end)))

    def place_limit(end: Breakend) -> Breakend:
        name = name_of(end.contig)
        return end._replace(
            contig=name, position=min(end.position, lengths.get(name, end.position))
        )

    walks = (
        Walk(place_limit(origin), taken, place_limit(terminus))
        for origin, taken, terminus in variant.with_junctions(junctions).walks
    )
    return Variant(tuple(map(clipped, variant.regions)), tuple(walks))
