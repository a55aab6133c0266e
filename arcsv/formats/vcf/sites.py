"""A variant as the sites of a VCF: everything in its records that no sample has a part in."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Literal, cast

from arcsv.formats.cpx import Interval, changed_intervals, record_bounds
from arcsv.formats.notation import spell_variant
from arcsv.formats.vcf.text import contig_text, id_text, value_text
from arcsv.genome.blocks import MIN_INSERTED_BLOCK, blocks_of
from arcsv.genome.classes import SIMPLE_CLASSES, class_of, is_complex, size_of
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.names import CPX_TYPES
from arcsv.genome.sequence import Genome, shared_prefix
from arcsv.genome.variant import Variant

Form = Literal["breakends", "cpx", "sequence"]
Info = dict[str, object]  # True is a flag, a tuple is a list; None, False and "" are left out

MAX_REPLACED = 100_000  # reference bases in a literal REF; beside more, a few new ones hardly count
MIN_REPLACED_SHARE = 0.1  # of a deletion. With fewer inserted bases, END still tells its size
MAX_SPELLED = 10_000_000  # bases of an allele in the sequence form; more would choke other tools
# Junctions up to which every breakend record describes its whole event. Beyond, only the first
# does, or the file would grow with the square of their number.
MAX_REPEATED = 6
# The keys of INFO that follow from the variant and the form, and so are never copied from a file.
SITE_KEYS = (
    *("SVTYPE", "END", "SVLEN", "MIN_LENGTH", "IMPRECISE", "CIPOS", "CIEND", "HOMLEN", "SOURCE"),
    *("SVINSSEQ", "LEFT_SVINSSEQ", "RIGHT_SVINSSEQ", "OTHER_SIDE", "MATEID", "EVENT", "BALANCE"),
    *("ORIENTATION", "CLASS", "SPAN", "REF_BLOCKS", "ALT_BLOCKS", "BLOCK_BOUNDS", "BLOCKS"),
    *("CPX_TYPE", "CPX_INTERVALS", "JUNCTIONS", "TRAVERSALS"),
)


@dataclass(frozen=True, slots=True)
class Site:
    contig: str
    position: int  # POS, which is 1-based
    id: str
    ref: str
    alt: str
    info: Info
    junction: int | None = None  # its own, if the record does not describe the whole event


def sites_of(name: str, variant: Variant, genome: Genome, form: Form) -> list[Site]:
    if form == "cpx" and _changes_several_contigs(variant):
        sites = _breakend_pairs(value_text(name), variant, genome, first_id=value_text(name))
    elif form == "cpx" and class_of(variant) == "BND":
        sites = [_breakend(id_text(name), variant.junctions[0], genome)]
    elif (is_complex(variant) and form == "breakends") or not (variant.linear or form == "cpx"):
        sites = _breakend_pairs(value_text(name), variant, genome)
    elif form == "sequence" and can_spell(variant):
        sites = [_trimmed(_literal(id_text(name), variant, genome))]
    elif _is_replacement(variant) or _lacks_base_before(variant):
        sites = [_literal(id_text(name), variant, genome)]
    else:
        sites = [_symbolic(id_text(name), variant, genome)]
    event, structure = _event_info(variant), _structure_info(variant)
    return [
        replace(site, info=site.info | event)
        if number and len(variant.junctions) > MAX_REPEATED
        else replace(
            site,
            info=site.info | event | structure | {"JUNCTIONS": spell_variant(variant, site.contig)},
            junction=None,
        )
        for number, site in enumerate(sites)
    ]


def can_spell(variant: Variant) -> bool:
    """Whether the variant has an allele of known and manageable length."""
    inserted = [junction.inserted for junction in variant.junctions]
    if not variant.linear or any(insertion.open_ended for insertion in inserted):
        return False
    if variant.span == variant.region and not variant.span.start:  # no base is left to anchor it
        return False
    return variant.span.length + sum(insertion.length for insertion in inserted) <= MAX_SPELLED


def base_at(genome: Genome, contig: str, position: int) -> str:
    return genome.fetch(contig, position - 1, position)


def _changes_several_contigs(variant: Variant) -> bool:
    """One record would hide it from a search of the others. The source of a copy is unchanged."""
    changed = (walk for walk in variant.walks if walk.junctions)
    return len({end.contig for walk in changed for end in (walk.origin, walk.terminus)}) > 1


def _lacks_base_before(variant: Variant) -> bool:
    """A symbolic allele begins after POS, and common tools refuse a POS of 0."""
    exact = all(junction.precise for junction in variant.junctions)
    short = variant.span.length <= MAX_REPLACED
    return not variant.span.start and exact and short and can_spell(variant)


def _is_replacement(variant: Variant) -> bool:
    """Whether only literal alleles would show the variant's true change in length."""
    name, inserted = class_of(variant), variant.junctions[0].inserted
    least = min(MIN_INSERTED_BLOCK, MIN_REPLACED_SHARE * variant.span.length)
    inserts = name == "INS" or (name == "DEL" and inserted.length >= least)
    return inserts and inserted.complete and variant.span.length <= MAX_REPLACED


def _literal(name: str, variant: Variant, genome: Genome) -> Site:
    span = variant.span
    # The shared base comes first, except at the very start of a contig.
    padded = span._replace(start=span.start - 1) if span.start else span._replace(end=span.end + 1)
    ref = genome.fetch(span.contig, padded.start, padded.end)
    alt = variant.within([padded]).spell(genome)
    # With no change in length, tools take an allele's size from its bases.
    info = _sized_info(variant, span.start, padded.end) | {"SVLEN": len(alt) - len(ref) or None}
    return Site(span.contig, padded.start + 1, name, ref, alt, info)


def _trimmed(site: Site) -> Site:
    """Without the bases that end both alleles, so that a duplication reads as an insertion."""
    shared = shared_prefix(site.ref[:0:-1], site.alt[:0:-1])
    ref, alt = site.ref[: len(site.ref) - shared], site.alt[: len(site.alt) - shared]
    end = site.position + len(ref) - 1
    moved = {"END": end, "CIEND": _shifted(site.info["CIEND"], shared)}
    return replace(site, ref=ref, alt=alt, info=site.info | moved)


def _shifted(interval: object, bases: int) -> tuple[int, int]:
    """For a position that is written so many bases left of its breakpoint. It still holds 0."""
    low, high = cast(tuple[int, int], interval)
    return min(low + bases, 0), max(high + bases, 0)


def _symbolic(name: str, variant: Variant, genome: Genome) -> Site:
    contig, start, end = variant.span.contig, variant.span.start, variant.span.end
    details: Info = {}
    if not variant.linear:
        intervals = changed_intervals(blocks_of(variant))
        details["CPX_INTERVALS"] = tuple(value_text(str(i)) for i in intervals)
    elif len(variant.junctions) == 1:
        details = _inserted_info(variant.junctions[0].inserted)
    else:
        start, end = record_bounds(blocks := blocks_of(variant))
        if is_complex(variant):
            intervals = changed_intervals(blocks)
            details["CPX_TYPE"] = kind = CPX_TYPES.get(blocks.rearrangement, "")
            details["CPX_INTERVALS"] = tuple(value_text(str(i)) for i in intervals)
            if kind.startswith("dDUP"):
                details["SOURCE"] = value_text(str(next(i for i in intervals if i.change == "DUP")))
    position = max(start, 1)
    info = _sized_info(variant, start, max(end, position)) | details
    if not start:  # the record must leave out the contig's first base
        info["CIPOS"] = _shifted(info["CIPOS"], -1)
        if info["SVTYPE"] in ("DEL", "DUP", "INV") and end - start == size_of(variant):
            info["SVLEN"] = (end - position) * (-1 if info["SVTYPE"] == "DEL" else 1)
    alt = f"<{info['SVTYPE']}>"
    return Site(contig, position, name, base_at(genome, contig, position), alt, info)


def _sized_info(variant: Variant, start: int, end: int) -> Info:
    kind, size = "CPX" if is_complex(variant) else class_of(variant), size_of(variant)
    unbounded = kind == "INS" and variant.junctions[0].inserted.open_ended
    readings = [reading for j in variant.junctions for reading in (j, j.flipped())]
    readings = [j for j in readings if j.exit.contig == variant.span.contig] or readings
    first, last = (min(readings, key=lambda j: abs(j.exit.position - p)) for p in (start, end))
    source = variant.junctions[0].inserted.source if len(variant.junctions) == 1 else None
    change = "INV" if variant.junctions[0].inserted.source_inverted else "INS"
    return {
        "SVTYPE": kind,
        "END": end,
        "SVLEN": None if unbounded else -size if kind == "DEL" else size,
        "MIN_LENGTH": size if unbounded else None,
        "IMPRECISE": not all(junction.precise for junction in variant.junctions),
        "CIPOS": _interval(first),
        "CIEND": _interval(last),
        "HOMLEN": first.homology if first.precise and kind != "CPX" else None,
        "SOURCE": source and value_text(str(Interval(change, source))),
    }


def _inserted_info(inserted: Insertion) -> Info:
    if inserted.complete:
        return {"SVINSSEQ": inserted.bases}
    flanks: Info = {"LEFT_SVINSSEQ": inserted.head, "RIGHT_SVINSSEQ": inserted.tail}
    return flanks | {"OTHER_SIDE": inserted.other_side}


def _interval(junction: Junction) -> tuple[int, int]:
    """Where the junction's exit may lie, relative to where it is written."""
    left, right = (
        junction.homology_interval
        if junction.exit.side is Side.LEFT
        else junction.homology_interval[::-1]
    )
    return max(
        -left - junction.exit.uncertainty, -junction.exit.position
    ), right + junction.exit.uncertainty


def _breakend_pairs(event: str, variant: Variant, genome: Genome, first_id: str = "") -> list[Site]:
    """`first_id` names the first record, by which a locus can then be looked up.

    A junction that the walks take several times is written once, with that count.
    """
    sites, uses = [], Counter(junction.canonical() for junction in variant.junctions)
    for number, junction in enumerate(variant.junctions, 1):
        if not (count := uses.pop(junction.canonical(), 0)):
            continue
        first, second = f"{event}_{number}a", f"{event}_{number}b"
        first = first_id if first_id and number == 1 else first
        records = [(first, second, junction), (second, first, junction.flipped())]
        for name, mate, reading in [(first, "", junction)] if junction.single else records:
            site = _breakend(name, reading, genome)
            info = site.info | {"MATEID": mate, "EVENT": event, "TRAVERSALS": count > 1 and count}
            sites.append(replace(site, info=info, junction=number - 1))
    return sites


def _breakend(name: str, junction: Junction, genome: Genome) -> Site:
    """The record at the junction's exit."""
    junction = junction.canonical() if junction.single else junction
    here, mate = junction.ends
    base = base_at(genome, here.contig, kept_base(here))
    bracket = "]" if mate.side is Side.LEFT else "["
    target = f"{bracket}{contig_text(mate.contig)}:{kept_base(mate)}{bracket}"
    inserted = junction.inserted if here.side is Side.LEFT else junction.inserted.flipped()
    if junction.single:
        target = f"{inserted.head}." if here.side is Side.LEFT else f".{inserted.tail}"
        inserted = inserted._replace(head="", tail="")
    # A pair's inserted bases go into INFO, as `bcftools norm` 1.16 stops at an ALT that holds them.
    alt = base + target if here.side is Side.LEFT else target + base
    info: Info = {
        "SVTYPE": "BND",
        "IMPRECISE": not junction.precise,
        "CIPOS": _interval(junction),
        "HOMLEN": junction.homology if junction.precise else None,
        **_inserted_info(inserted),
    }
    return Site(here.contig, kept_base(here), name, base, alt, info)


def kept_base(end: Breakend) -> int:
    return max(1, end.position + (end.side is Side.RIGHT))


def _event_info(variant: Variant) -> Info:
    if class_of(variant) == "BND" and not variant.junctions[0].single:
        inverted = variant.ends[0].side is variant.ends[1].side
        return {
            "BALANCE": "balanced" if variant.reciprocal else "unbalanced",
            "ORIENTATION": "inverted" if inverted else "direct",
        }
    if not is_complex(variant):
        return {}
    span = variant.span
    return {
        "CLASS": class_of(variant),
        "SPAN": value_text(f"{span.contig}:{span.start}-{span.end}"),
    }


def _structure_info(variant: Variant) -> Info:
    if not variant.resolved or class_of(variant) in SIMPLE_CLASSES:
        return {}
    blocks = blocks_of(variant)
    letters: Info = {"REF_BLOCKS": blocks.reference, "ALT_BLOCKS": blocks.rearrangement}
    if len(variant.regions) == 1:
        return letters | {"BLOCK_BOUNDS": blocks.bounds}
    return letters | {"BLOCKS": tuple(value_text(str(span)) for span in blocks.spans)}
