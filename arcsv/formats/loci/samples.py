"""One sample's genotype and evidence, from a VCF record."""

import math
import re
from dataclasses import replace
from urllib.parse import unquote

from arcsv.formats.loci.alleles import claims_only_depth
from arcsv.formats.table.rows import MAX_PLOIDY, read_rival
from arcsv.formats.vcf.header import LIST_KEY
from arcsv.formats.vcf.records import Header, Record
from arcsv.formats.vcf.samples import FAMILY_KEYS, NOVELTY_KEYS, POLARITIES
from arcsv.formats.vcf.text import read_list, read_prose
from arcsv.genome.blocks import blocks_of
from arcsv.genome.call import (
    Call,
    Element,
    Genotype,
    KnownVariant,
    Novelty,
    SizeRange,
    StatedGenotype,
    Support,
    TandemRepeat,
)
from arcsv.genome.classes import copy_change
from arcsv.genome.region import Region
from arcsv.genome.variant import Variant


def call_in(record: Record, allele: int, sample: int, locus: Call, header: Header) -> Call:
    """`locus` with what the record says of one sample. The first ALT is allele 0."""
    fields, ours = record.fields(sample), header.ours
    filters = (fields.get("FT", record.filters) if ours else record.filters).split(";")
    genotype = genotype_in(record, allele, fields, ours=ours)
    call = Call(
        locus.id,
        locus.variant,
        replace(genotype, stated=_stated(allele, fields, copy_change(locus.variant), ours=ours)),
        tuple(unquote(each) for each in filters if each not in ("PASS", ".", "")),
        _rounded(fields.get("VQ") if ours and "VQ" in record.keys else record.quality),
        depth_only=claims_only_depth(record)
        and not any(j.precise for j in locus.variant.junctions),
        unfiltered=filters == ["."],
    )
    call = _with_evidence(call, record, fields) if ours else call
    return _with_annotations(call, record.info, fields, header) if ours or header.sources else call


def _with_evidence(call: Call, record: Record, fields: dict[str, str]) -> Call:
    """Only for our own files: other callers mean other things by the same keys."""
    variant, info = call.variant, record.info
    support = tuple(map(Support, _counts(fields.get("SR")), _counts(fields.get("PE"))))
    novelties = (
        Novelty(kind, _rounded(fields[key]) or 0)
        for kind, key in NOVELTY_KEYS.items()
        if key in fields
    )
    return replace(
        call,
        structure_quality=_rounded(fields.get("SQ")),
        support=support if len(support) == len(variant.junctions) else (),
        score_vs_reference=number_or_none(fields.get("LLR")),
        score_vs_next=number_or_none(fields.get("LLR_NEXT")),
        runner_up=read_list(fields.get("NEXT", "")),
        paths=_rounded(fields.get("PATHS")),
        unused_breakpoints=_rounded(fields.get("UNUSED")),
        depth_ratio=number_or_none(fields.get("DEPTH_RATIO")),
        mapping_quality=number_or_none(fields.get("MAPQ")),
        probability=number_or_none(fields.get("PROB")),
        copy_numbers=_of_blocks(fields.get("BCN"), variant),
        tumour_copies=number_or_none(fields.get("TVC")),
        tumour_copy_numbers=_of_blocks(fields.get("TBCN"), variant),
        depth_only=fields["DO"] == "1" if "DO" in fields else "DEPTH_ONLY" in info,
        repeat=_repeat(info, call.span.contig),
        size_interval=_size_interval(info, call),
        panel_frequency=number_or_none(info.get("PANEL_AF")),
        element=_element(info),
        novelty=next(novelties, None),
    )


def _of_blocks(text: str | None, variant: Variant) -> tuple[float | None, ...]:
    """Empty unless there is a value for each block."""
    copies = tuple(map(number_or_none, text.split(","))) if text else ()
    return copies if copies and variant.resolved and len(copies) == blocks_of(variant).count else ()


def _with_annotations(
    call: Call, info: dict[str, str], fields: dict[str, str], header: Header
) -> Call:
    def listed(key: str) -> tuple[str, ...]:
        return read_list(info.get(key, ""))

    known = KnownVariant(",".join(listed("KNOWN_ID")), number_or_none(info.get("KNOWN_AF")))
    inheritance, second_hits = (read_list(fields.get(key, "")) for key in FAMILY_KEYS)
    return replace(
        call,
        consequences=listed("CONSEQUENCES"),
        rival_consequences=read_rival(listed("RIVAL_CONSEQUENCES")),
        known=known if known != ("", None) else None,
        max_frequency=number_or_none(info.get("KNOWN_MAX_AF")),
        known_matches=listed("KNOWN_MATCHES"),
        transcripts=listed("TRANSCRIPTS"),
        hgvs=",".join(listed("HGVS")),
        iscn=",".join(listed("ISCN")),
        inheritance=inheritance,
        second_hits=second_hits,
        listed=tuple((key.removeprefix(LIST_KEY).lower(), listed(key)) for key in header.list_keys),
    )


def _repeat(info: dict[str, str], contig: str) -> TandemRepeat | None:
    match _counts(info.get("REPEAT_BOUNDS")):
        case (start, end) if start <= end:
            return TandemRepeat(Region(contig, start, end), unquote(info.get("REPEAT_UNIT", "")))
    return None


def _size_interval(info: dict[str, str], call: Call) -> SizeRange | None:
    match [_rounded(bound) for bound in info.get("CILEN", "").split(",")]:
        case [int(low), None]:
            return call.size + low, None
        case [int(low), int(high)] if low <= high:
            return call.size + low, call.size + high
    return None


def _element(info: dict[str, str]) -> Element | None:
    match read_list(info.get("MEINFO", "")):
        case (family, first, last, polarity) if polarity in POLARITIES:
            start, end, duplicated = _rounded(first), _rounded(last), unquote(info.get("TSD", ""))
            if start and end and start <= end:
                return Element(family, start - 1, end, polarity == POLARITIES[True], duplicated)
    return None


def genotype_in(record: Record, allele: int, fields: dict[str, str], *, ours: bool) -> Genotype:
    called = re.split("[/|]", fields.get("GT", "." if ours else "./.").lstrip("/|"))
    copies = called.count(str(allele + 1))
    known = copies > 0 or all(each.isdecimal() for each in called)
    likelihoods, depths = _counts(fields.get("PL")), _counts(fields.get("AD"))
    counted = len(depths) == len(record.alts) + 1
    if len(called) > MAX_PLOIDY:
        return Genotype(None, reason="GT has too many alleles")
    return Genotype(
        copies if known else None,
        len(called),
        fraction=number_or_none(fields.get("VAF")) if ours else None,
        quality=_rounded(fields.get("GQ")),
        likelihoods=likelihoods if len(likelihoods) == len(called) + 1 else (),
        reference_fragments=depths[0] if counted else None,
        variant_fragments=depths[allele + 1] if counted else None if ours else _supporting(fields),
        reason=read_prose(fields.get("NOCALL", "")),
        fraction_interval=_fraction_interval(fields) if ours else None,
    )


def _fraction_interval(fields: dict[str, str]) -> tuple[float, float] | None:
    match [number_or_none(bound) for bound in fields.get("CIVAF", "").split(",")]:
        case [float(low), float(high)]:
            return low, high
    return None


def _stated(
    allele: int, fields: dict[str, str], change: int, *, ours: bool
) -> StatedGenotype | None:
    """None where the count of copies says it all. Each copy adds `change` to the copy number."""
    written, variant = fields.get("GT", "").lstrip("/|"), str(allele + 1)
    called = re.split("[/|]", written)
    if not any(map(str.isdecimal, called)) or len(called) > MAX_PLOIDY:
        return None
    plain, number = {*called} <= {"0", variant}, _rounded(fields.get("CN"))
    if plain and "|" not in written and (ours or number is None):
        return None
    if number is None and plain and change:
        number = len(called) + change * called.count(variant)
    alleles = ["1" if a == variant else "0" if a.isdecimal() else "." for a in called]
    text = "|".join(alleles) if "/" not in written else "/".join(sorted(alleles))
    return StatedGenotype(text, unquote(fields.get("PS", "")), number)


def _supporting(fields: dict[str, str]) -> int | None:
    """Fragments with the variant, as GRIDSS (VF), LUMPY (SU) and Manta (PR and SR) count them."""
    if total := _counts(fields.get("VF")) or _counts(fields.get("SU")):
        return total[-1]
    pairs = [both for key in ("PR", "SR") if len(both := _counts(fields.get(key))) == 2]
    return sum(variant for _, variant in pairs) if pairs else None


def number_or_none(text: str | None) -> float | None:
    """Evidence that cannot be read is missing; it does not cost the locus."""
    try:
        return value if text and math.isfinite(value := float(text)) else None
    except ValueError:
        return None


def _rounded(text: str | None) -> int | None:
    return None if (value := number_or_none(text)) is None else round(value)


def _counts(text: str | None) -> tuple[int, ...]:
    values = [_rounded(item) for item in text.split(",")] if text else []
    return () if None in values else tuple(value or 0 for value in values)
