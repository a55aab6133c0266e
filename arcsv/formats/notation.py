"""A variant as one exact line of text, for the `junctions` column and the JUNCTIONS key.

`0-2500,1000L>1500R|slack:0:3` is a haplotype through the region 0-2500 that keeps what is left of
1000 and goes on with what is right of 1500. Junctions without a path have no region.
`1000L>.|head:TTAGGG|open` is a single breakend.

Any other variant lists its regions and then each walk, from where it starts to where it stops:
`0-2000,chr2:0-3000,from:0R,1000L>chr2:1500R,to:chr2:3000L,from:chr2:0R,...`.
"""

import re
from collections.abc import Iterator
from urllib.parse import quote, unquote

from arcsv.errors import ArcsvError
from arcsv.genome.blocks import MAX_JUNCTIONS, check_size
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.variant import Variant, Walk

NOWHERE = "."  # the side of a single breakend that has no place
_N = r"\d{1,18}"
_REGION = re.compile(rf"(?:([^:>]+):)?({_N})-({_N})")
_BREAKEND = re.compile(rf"(?:([^:]+):)?({_N})([LR])(?:~({_N}))?")
_JUNCTION = re.compile(
    r"(?P<exit>[^>|]+)>(?P<entry>[^>|]+)"
    rf"(\|slack:(?P<back>-?{_N}):(?P<forth>-?{_N}))?"
    rf"(\|head:(?P<head>[ACGTN]+))?(\|gap:(?P<gap>{_N}))?(\|tail:(?P<tail>[ACGTN]+))?"
    r"(?P<open>\|open)?"
    rf"(\|source:(?P<source>[^:|]+):(?P<start>{_N})-(?P<end>{_N}))?(?P<inverted>\|inverted)?"
    r"(\|other:(?P<other>\w{1,40}))?"
)


def spell_variant(variant: Variant, contig: str) -> str:
    """Breakends on `contig`, that of the row or record, do not name it."""
    items = [f"{_place(r.contig, contig)}{r.start}-{r.end}" for r in variant.regions]
    implied = variant.linear or variant == Variant.unresolved(variant.junctions)
    for origin, junctions, terminus in variant.walks:
        spelled = [_spell_junction(junction, contig) for junction in junctions]
        first, last = (_spell_breakend(end, contig) for end in (origin, terminus))
        items += spelled if implied else [f"from:{first}", *spelled, f"to:{last}"]
    return ",".join(items)


def parse_variant(text: str, contig: str) -> Variant:
    if text.count(",") > 4 * MAX_JUNCTIONS:  # each may come with a region and the ends of a walk
        raise ArcsvError(f"it has more than {MAX_JUNCTIONS:,} junctions")
    items, regions = text.split(","), list[Region]()
    while items and (region := _REGION.fullmatch(items[0])):
        regions.append(Region(unquote(region[1] or "") or contig, int(region[2]), int(region[3])))
        del items[0]
    if items and ">" not in items[0] and items[0].startswith("from:"):
        variant = Variant(tuple(regions), tuple(_parse_walks(items, contig)))
    else:
        junctions = tuple(_parse_junction(item, contig) for item in items)
        if len(regions) > 1:
            raise ArcsvError(f"'{text[:60]}' has several regions, so each walk needs from: and to:")
        variant = (
            Variant.through(regions[0], junctions) if regions else Variant.unresolved(junctions)
        )
    ends = [*variant.ends, *(end for walk in variant.walks for end in (walk.origin, walk.terminus))]
    contigs = sorted(region.contig for region in regions)
    if not variant.junctions or (regions and contigs != sorted({end.contig for end in ends})):
        raise ArcsvError(f"'{text[:60]}' needs junctions, and one region on each of their contigs")
    return check_size(variant)


def _parse_walks(items: list[str], contig: str) -> Iterator[Walk]:
    limits = [i for i, item in enumerate(items) if ">" not in item]
    following = 0
    for first, last in zip(limits[::2], limits[1::2], strict=False):
        (opens, _, origin), (closes, _, terminus) = (items[i].partition(":") for i in (first, last))
        if (first, opens, closes) != (following, "from", "to"):
            break
        junctions = tuple(_parse_junction(item, contig) for item in items[first + 1 : last])
        yield Walk(_parse_breakend(origin, contig), junctions, _parse_breakend(terminus, contig))
        following = last + 1
    if following < len(items):
        raise ArcsvError(
            f"the walk at '{items[following][:60]}' must run from: a place to: a place"
        )


def _place(name: str, contig: str) -> str:
    """A name that starts with # is always given, which tells its row from a comment."""
    return "" if name == contig and not name.startswith("#") else f"{quote(name, safe='')}:"


def _spell_junction(junction: Junction, contig: str) -> str:
    inserted, source = junction.inserted, junction.inserted.source
    parts = [
        ">".join(_spell_breakend(end, contig) for end in junction.placed_ends)
        + f">{NOWHERE}" * junction.single,
        any(junction.homology_interval)
        and f"slack:{junction.homology_interval[0]}:{junction.homology_interval[1]}",
        inserted.head and f"head:{inserted.head}",
        inserted.gap and f"gap:{inserted.gap}",
        inserted.tail and f"tail:{inserted.tail}",
        inserted.open_ended and "open",
        source and f"source:{quote(source.contig, safe='')}:{source.start}-{source.end}",
        inserted.source_inverted and "inverted",
        inserted.other_side and f"other:{inserted.other_side}",
    ]
    return "|".join(str(part) for part in parts if part)


def _spell_breakend(end: Breakend, contig: str) -> str:
    uncertainty = f"~{end.uncertainty}" if end.uncertainty else ""
    return f"{_place(end.contig, contig)}{end.position}{end.side.name[0]}{uncertainty}"


def _parse_junction(text: str, contig: str) -> Junction:
    parts = _JUNCTION.fullmatch(text)
    if parts is None:
        raise ArcsvError(f"'{text[:60]}' is not a junction such as 1000L>1500R")
    source = None
    if parts["source"]:
        source = Region(unquote(parts["source"]), int(parts["start"]), int(parts["end"]))
    inserted = Insertion(
        parts["head"] or "",
        int(parts["gap"] or 0),
        parts["tail"] or "",
        bool(parts["open"]) or parts["entry"] == NOWHERE,
        source,
        bool(parts["inverted"]),
        parts["other"] or "",
    )
    exit_ = _parse_breakend(parts["exit"], contig)
    entry = exit_ if parts["entry"] == NOWHERE else _parse_breakend(parts["entry"], contig)
    return Junction(exit_, entry, inserted, (int(parts["back"] or 0), int(parts["forth"] or 0)))


def _parse_breakend(text: str, contig: str) -> Breakend:
    parts = _BREAKEND.fullmatch(text)
    if parts is None:
        raise ArcsvError(f"'{text[:60]}' is not a breakend such as 1000L or chr2:1500R")
    side = Side.LEFT if parts[3] == "L" else Side.RIGHT
    return Breakend(
        unquote(parts[1]) if parts[1] else contig, int(parts[2]), side, int(parts[4] or 0)
    )
