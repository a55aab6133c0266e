"""A user's own structure: how it is read from the command line, and written for it."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from arcsv.errors import ArcsvError
from arcsv.formats.notation import parse_variant, spell_variant
from arcsv.genome.blocks import block_name, blocks_of, parse_blocks
from arcsv.genome.junction import Insertion, Junction
from arcsv.genome.region import Region, match_contig
from arcsv.genome.variant import Variant

MAX_INSERTED = 1_000_000  # a longer one is a position in the wrong place

_POSITION = re.compile(r"(\d{1,12})(?:~(\d{1,6}))?")
_BLOCK = re.compile(r"[A-Za-z]\d*")


class Hypothesis(NamedTuple):
    text: str
    variant: Variant


def parse_hypothesis(text: str, region: Region, lengths: Mapping[str, int]) -> Hypothesis:
    """`BLOCKS:BREAKPOINTS[:INSERTIONS]` on the region's contig, or junctions: `9L>chr2:5R`."""
    try:
        spelled = text.replace(" ", "").replace("\u2019", "'")  # as word processors write it
        if ">" in spelled:
            variant: Variant = _junctions(spelled, region.contig, lengths)
        else:
            variant = _structure(spelled, region.contig, lengths[region.contig])
        ends = [end for junction in variant.junctions for end in junction.ends]
        if any(end.position > lengths[end.contig] for end in ends):
            raise ArcsvError("a breakpoint lies past the end of its contig")
        if not variant.span.padded(1).overlaps(region) and not any(
            end.interval.overlaps(region) for end in ends
        ):
            raise ArcsvError(f"it lies outside the region {region}")
    except ArcsvError as error:
        raise ArcsvError(
            f"hypothesis '{text}' is not understood: {error}. Write it like \"ABCB'D:1000,1500,"
            '2000": the blocks, then the breakpoints between them, with no commas in a number.'
        ) from error
    return Hypothesis(text, variant)


def spell_hypothesis(variant: Variant) -> str:
    """As `parse_hypothesis` reads it. Inserted bases are left to the reads."""
    if not variant.resolved:
        bare = tuple(j if j.single else Junction(*j.ends) for j in variant.junctions)
        return spell_variant(Variant.unresolved(bare), "")
    blocks = blocks_of(variant)
    precise = all(junction.precise for junction in variant.junctions)
    positions = (
        f"{bound}~{(width + 1) // 2}" if width and not precise else str(bound)
        for bound, width in zip(blocks.bounds[1:-1], blocks.widths[1:-1], strict=True)
    )
    sized = [] if any(i.open_ended for i in blocks.inserted) else blocks.inserted
    parts = blocks.rearrangement, ",".join(positions), ",".join(str(i.length) for i in sized)
    return ":".join(filter(None, parts))


def _structure(text: str, contig: str, length: int) -> Variant:
    structure, _, rest = text.partition(":")
    positions, _, insertions = rest.partition(":")
    matches = [match for part in positions.split(",") if (match := _POSITION.fullmatch(part))]
    if len(matches) != positions.count(",") + 1:
        raise ArcsvError("whole numbers must follow the colon")
    names = list(map(block_name, range(len(matches) + 1)))
    bounds = [int(match[1]) for match in matches]
    if _BLOCK.findall(structure)[-1:] != names[-1:]:
        raise ArcsvError(f"{len(bounds)} breakpoints make the blocks A to {names[-1]}")
    if any(a >= b for a, b in pairwise(bounds)):
        raise ArcsvError("the breakpoints must ascend")
    inserted = [_insertion(part) for part in insertions.split(",") if insertions]
    if inserted and len(inserted) != structure.count("_"):
        raise ArcsvError("give one length or sequence for each _")
    widths = [0, *(2 * int(match[2] or 0) for match in matches), 0]
    bounds = [0, *bounds, max(length, bounds[-1])]
    path = parse_blocks(contig, bounds, "".join(names), structure, inserted, widths).junctions
    if not path:
        raise ArcsvError("it is the reference, which is always scored")
    return Variant.flanked(path, Region(contig, 0, length))


def _insertion(text: str) -> Insertion:
    if re.fullmatch(r"[1-9]\d{0,11}", text) and int(text) <= MAX_INSERTED:
        return Insertion(gap=int(text))
    if re.fullmatch("[ACGTN]+", text.upper()):
        return Insertion(text.upper())
    raise ArcsvError(f"'{text}' is neither bases nor a length from 1 to {MAX_INSERTED:,}")


def _junctions(text: str, contig: str, lengths: Mapping[str, int]) -> Variant:
    variant, junctions = parse_variant(text, contig), []
    if variant.resolved or len(variant.junctions) > 2:
        raise ArcsvError("give one junction, or the two of an exchange")
    for junction in variant.junctions:
        ends = []
        for end in junction.ends:
            if (known := match_contig(end.contig, lengths)) is None:
                raise ArcsvError(f"there is no contig {end.contig}")
            ends.append(end._replace(contig=known))
        junctions.append(junction._replace(exit=ends[0], entry=ends[1]).canonical())
    return Variant.unresolved(tuple(junctions))
