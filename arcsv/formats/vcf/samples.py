"""What a VCF record says of the calls at its site: the samples' columns, and part of INFO."""

import re
import zlib
from collections.abc import Iterable, Sequence
from itertools import repeat

from arcsv.formats.table.cells import decimal, rival_consequences
from arcsv.formats.vcf.header import LIST_KEY, list_key
from arcsv.formats.vcf.sites import Info
from arcsv.formats.vcf.text import field_text, filter_text, prose_text, value_text
from arcsv.genome.call import Call, Genotype
from arcsv.genome.classes import copy_change
from arcsv.genome.names import name_of

NOVELTY_KEYS = {"DENOVO": "DNQ", "SOMATIC": "SOMQ"}  # the flag in INFO, and the sample's quality
FAMILY_KEYS = ("INH", "HIT2")
POLARITIES = ("+", "-")
_SHARED_KEYS = ("FT", "VQ", "DO")  # FILTER, QUAL and DEPTH_ONLY say these if all samples agree
# `merge` joins records as text, and must know which keys are not simply copied to every record.
CARRIER_INFO = ("CILEN", "NAME", "AMBIGUOUS", "DEPTH_ONLY", "HGVS", "ISCN")  # the best one's alone
# Only in a record of the whole event. Those of INFO are the starts of keys.
EVENT_INFO = ("CONSEQUENCES", "RIVAL_CONSEQUENCES", "TRANSCRIPTS", "HGVS", "ISCN", LIST_KEY)
EVENT_FIELDS = ("BCN", "TBCN", "NEXT")
JUNCTION_FIELDS = ("SR", "PE")  # with a value for each junction that the record stands for

Fields = dict[str, str]  # a sample's column, by key


def call_info(best: Call, calls: Sequence[Call], *, whole: bool) -> Info:
    """`best` speaks for the samples. Only a record of the `whole` event lists its genes."""
    novelties = [call.novelty for call in calls if call.novelty]
    annotated = next((c for c in (best, *calls) if c.consequences or rival_consequences(c)), best)
    compared = next((call for call in (best, *calls) if call.known), best)
    known = compared.known
    return {
        **_allele_info(best, calls),
        "NAME": name_of(best),
        "AMBIGUOUS": best.ambiguous and best.genotype.copies != 0,
        "DEPTH_ONLY": best.depth_only,
        **{kind: any(each.kind == kind for each in novelties) for kind in NOVELTY_KEYS},
        "NOVELTY_QUALITY": max((each.quality for each in novelties), default=None),
        "CONSEQUENCES": whole and tuple(map(value_text, annotated.consequences)),
        "RIVAL_CONSEQUENCES": whole and tuple(map(value_text, rival_consequences(annotated))),
        "KNOWN_ID": known and value_text(known.id),
        "KNOWN_AF": known and known.frequency,
        "KNOWN_MAX_AF": compared.max_frequency,
        "KNOWN_MATCHES": tuple(map(value_text, compared.known_matches)),
        "TRANSCRIPTS": whole and tuple(map(value_text, annotated.transcripts)),
        "HGVS": whole and value_text(best.hgvs),
        "ISCN": whole and value_text(best.iscn),
        **{list_key(c): whole and tuple(map(value_text, values)) for c, values in annotated.listed},
    }


def family_fields(calls: Sequence[Call]) -> dict[str, tuple[str, ...]]:
    """Of one sample's calls at a record, which are several if the record has several alleles."""
    inheritance = dict.fromkeys(term for call in calls for term in call.inheritance)
    hits = dict.fromkeys(hit for call in calls for hit in call.second_hits)
    values = (tuple(map(field_text, texts)) for texts in (inheritance, hits))
    return dict(zip(FAMILY_KEYS, values, strict=True))


def sample_columns(calls: Sequence[Call], junction: int | None) -> list[str]:
    """FORMAT with the keys that some sample has a value for, then each sample.

    A record that stands for one `junction` of a large event leaves the rest to the event's first.
    """
    fields = [_fields(call, junction) for call in calls]
    return format_columns(fields, fields[0])


def format_columns(samples: Sequence[Fields], keys: Iterable[str]) -> list[str]:
    """FORMAT with those of the keys that tell something, then each sample."""
    told = {key for sample in samples for key, value in sample.items() if value != "."} | {"GT"}
    told.difference_update(_SHARED_KEYS)
    told.update(key for key in _SHARED_KEYS if len({each.get(key, ".") for each in samples}) > 1)
    used = list(filter(told.__contains__, keys))
    return [":".join(used), *(":".join(map(sample.get, used, repeat("."))) for sample in samples)]


def status_of(call: Call) -> str:
    return ";".join(map(filter_text, call.filters)) or ("." if call.unfiltered else "PASS")


def value_of(value: object) -> str:
    if value is None:
        return "."
    return (",".join(map(value_of, value)) if isinstance(value, tuple) else str(value)) or "."


def _allele_info(best: Call, calls: Sequence[Call]) -> Info:
    info: Info = {}
    if best.size_interval:
        info["CILEN"] = tuple(bound and bound - best.size for bound in best.size_interval)
    if repeat := next((call.repeat for call in (best, *calls) if call.repeat), None):
        info["REPEAT_BOUNDS"] = repeat.span.start, repeat.span.end
        info["REPEAT_UNIT"] = value_text(repeat.unit)
    info["PANEL_AF"] = next((c.panel_frequency for c in (best, *calls) if c.panel_frequency), None)
    if element := next((call.element for call in (best, *calls) if call.element), None):
        family, start, end, inverted, duplicated = element
        info["MEINFO"] = value_text(family), start + 1, end, POLARITIES[inverted]
        info["TSD"] = value_text(duplicated)
    return info


def _fields(call: Call, junction: int | None) -> Fields:
    genotype, novelty, whole = call.genotype, call.novelty, junction is None
    depths = genotype.reference_fragments, genotype.variant_fragments
    support = call.support if junction is None else call.support[junction : junction + 1]
    fields = {
        "GT": _alleles(genotype),
        "PS": _phase_set(genotype),
        "GQ": genotype.quality,
        "PL": genotype.likelihoods,
        "AD": None if None in depths else depths,
        "FT": status_of(call),
        "VQ": call.quality,
        "DO": int(call.depth_only),
        "CN": _copy_number(call),
        "BCN": tuple(decimal(copies, 2) for copies in call.copy_numbers) if whole else None,
        "TVC": decimal(call.tumour_copies, 2),
        "TBCN": tuple(decimal(copies, 2) for copies in call.tumour_copy_numbers) if whole else None,
        "SR": tuple(each.split for each in support),
        "PE": tuple(each.pairs for each in support),
        "SQ": call.structure_quality,
        "VAF": decimal(genotype.fraction, 3),
        "CIVAF": tuple(decimal(bound, 3) for bound in genotype.fraction_interval or ()),
        "DEPTH_RATIO": decimal(call.depth_ratio, 3),
        "PROB": decimal(call.probability, 4),
        **{
            key: novelty.quality if novelty and novelty.kind == kind else None
            for kind, key in NOVELTY_KEYS.items()
        },
        "LLR": decimal(call.score_vs_reference, 2),
        "LLR_NEXT": decimal(call.score_vs_next, 2),
        "NEXT": tuple(map(field_text, call.runner_up)) if whole else None,
        "PATHS": call.paths,
        "UNUSED": call.unused_breakpoints,
        "MAPQ": decimal(call.mapping_quality, 2),
        **family_fields([call]),
        "NOCALL": prose_text(genotype.reason),
    }
    return {key: "." if value is None else value_of(value) for key, value in fields.items()}


def _copy_number(call: Call) -> int | None:
    """Of a deletion or duplication: by depth, or by the genotype where it is too short for that."""
    if not (sign := copy_change(call.variant)):
        return None
    if (measured := next(iter(call.copy_numbers[1:-1]), None)) is not None:
        return round(measured)
    genotype = call.genotype
    if genotype.stated:
        return genotype.stated.copy_number
    if genotype.copies is None or genotype.fraction is not None:
        return None
    return genotype.ploidy + sign * genotype.copies


def _phase_set(genotype: Genotype) -> int | None:
    """VCF wants a number below 2^31, so a set that has a name, as GIAB's do, is given one."""
    if not (name := genotype.stated.phase_set if genotype.stated else ""):
        return None
    return int(name) if re.fullmatch("[0-9]{1,9}", name) else zlib.crc32(name.encode()) // 2


def _alleles(genotype: Genotype) -> str:
    if genotype.stated:
        return genotype.stated.alleles
    if genotype.copies is None:
        return "/".join("." * genotype.ploidy)
    return "/".join("0" * (genotype.ploidy - genotype.copies) + "1" * genotype.copies)
