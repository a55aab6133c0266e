"""A call as the cells of one row of the table."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from arcsv.formats.notation import spell_variant
from arcsv.formats.vcf.text import list_text
from arcsv.genome.blocks import Blocks, block_name, blocks_of
from arcsv.genome.call import Call, Genotype, Support, UnusableLocus
from arcsv.genome.classes import (
    SIMPLE_CLASSES,
    affected_length,
    class_of,
    is_complex,
)
from arcsv.genome.junction import Breakend, Junction
from arcsv.genome.names import name_of
from arcsv.genome.variant import Variant

FORMAT_VERSION = 3
MISSING = "NA"
UNUSABLE = "Unusable"  # the filter of a locus that defines no variant
DEPTH_ONLY = "depth"  # the evidence of a call whose junctions no read shows
NO_CONSEQUENCE = "none"  # of a rival that spares the genes which the call affects
STRANDS = ("forward", "reverse")  # words, since a spreadsheet takes + and - for formulas

ORIGINAL_COLUMNS = (
    *("chrom", "minbp", "maxbp", "id", "svtype", "complextype", "num_sv", "bp", "bp_uncertainty"),
    *("reference", "rearrangement", "len_affected", "filter", "sv_bp", "sv_bp_uncertainty"),
    *("gt", "af", "inslen", "sr_support", "pe_support", "score_vs_ref", "score_vs_next"),
    *("rearrangement_next", "num_paths"),
)
COLUMNS = (
    *ORIGINAL_COLUMNS,
    *("sample", "class", "size", "quality", "structure_quality", "ambiguous"),
    *("copies", "ploidy", "gq", "pl", "ref_fragments", "alt_fragments", "reason"),
    *("depth_ratio", "mapping_quality", "unused_breakpoints", "probability"),
    *("junction_support", "junctions"),
    *("name", "blocks", "copy_numbers", "evidence", "novelty", "novelty_quality"),
    *("consequences", "rival_consequences", "known_id", "known_frequency"),
    *("size_min", "size_max", "repeat_start", "repeat_end", "repeat_unit"),
    *("element", "element_start", "element_end", "element_strand", "tsd"),
    *("transcripts", "hgvs", "iscn", "inheritance", "second_hits"),
    *("known_max_frequency", "known_matches", "panel_frequency"),
    *("other_side", "af_min", "af_max", "tumour_copies", "tumour_copy_numbers"),
    "format_version",
)
LIST_COLUMN = "listed_"  # starts the name of each column that a user's list adds

Cells = dict[str, object]


class _Entry(NamedTuple):
    """What the original ARC-SV lists in `svtype`: a simple variant, or one junction."""

    svtype: str
    positions: tuple[int, ...]
    widths: tuple[int, ...]


def call_cells(call: Call, known: dict[Variant, Cells] | None = None) -> Cells:
    """Cells by column. None and the empty string stand for a missing value.

    `known` keeps those of each variant, for a table in which several samples have the same.
    """
    known = {} if known is None else known
    if call.variant not in known:
        known[call.variant] = _variant_cells(call.variant)
    support = call.support
    if support and call.sv_class in SIMPLE_CLASSES:
        support = (Support(*map(sum, zip(*support, strict=True))),)
    return {
        **known[call.variant],
        **_genotype_cells(call.genotype),
        **_allele_cells(call),
        "id": call.id,
        "filter": ";".join(call.filters) or "PASS",
        "sr_support": _joined(entry.split for entry in support),
        "pe_support": _joined(entry.pairs for entry in support),
        "score_vs_ref": decimal(call.score_vs_reference, 2),
        "score_vs_next": decimal(call.score_vs_next, 2),
        "rearrangement_next": "/".join(call.runner_up),
        "num_paths": call.paths,
        "quality": call.quality,
        "structure_quality": call.structure_quality,
        "ambiguous": "yes" if call.ambiguous else "no",
        "depth_ratio": decimal(call.depth_ratio, 3),
        "mapping_quality": decimal(call.mapping_quality, 2),
        "unused_breakpoints": call.unused_breakpoints,
        "probability": decimal(call.probability, 4),
        "junction_support": _joined(f"{split}+{pairs}" for split, pairs in call.support),
        "name": name_of(call),
        "copy_numbers": _joined(decimal(copies, 2) or MISSING for copies in call.copy_numbers),
        "tumour_copies": decimal(call.tumour_copies, 2),
        "tumour_copy_numbers": _joined(decimal(n, 2) or MISSING for n in call.tumour_copy_numbers),
        "evidence": DEPTH_ONLY if call.depth_only else "reads" if call.support else None,
        "novelty": call.novelty and call.novelty.kind,
        "novelty_quality": call.novelty and call.novelty.quality,
        "consequences": list_text(call.consequences),
        "rival_consequences": list_text(rival_consequences(call)),
        "known_id": call.known and call.known.id,
        "known_frequency": call.known and call.known.frequency,
        "transcripts": list_text(call.transcripts),
        "hgvs": call.hgvs,
        "iscn": call.iscn,
        "inheritance": list_text(call.inheritance),
        "second_hits": list_text(call.second_hits),
        "known_max_frequency": call.max_frequency,
        "known_matches": list_text(call.known_matches),
        **{LIST_COLUMN + column: list_text(values) for column, values in call.listed},
    }


def is_list_column(column: str) -> bool:
    return bool(re.fullmatch(rf"{LIST_COLUMN}[a-z0-9_]+", column))


def table_columns(further: Iterable[str]) -> list[str]:
    """Ours, with those of lists before the last, and then any that the user has added."""
    others = [column for column in dict.fromkeys(further) if column not in COLUMNS]
    listed = list(filter(is_list_column, others))
    return [*COLUMNS[:-1], *listed, COLUMNS[-1], *(c for c in others if c not in listed)]


def rival_consequences(call: Call) -> tuple[str, ...]:
    """As files list them: empty if the rival gives the call's own answer."""
    return () if call.rival_consequences is None else call.rival_consequences or (NO_CONSEQUENCE,)


def block_places(blocks: Blocks) -> list[str]:
    """Such as `B=chr1:1001-1500`, counted from 1 as a genome browser takes them."""
    return [f"{block_name(block)}={span}" for block, span in enumerate(blocks.spans)]


def unusable_cells(locus: UnusableLocus) -> dict[str, object]:
    return {
        "chrom": locus.contig,
        "minbp": locus.position,
        "maxbp": locus.position,
        "id": locus.id,
        "len_affected": 0,
        "filter": UNUSABLE,
        "reason": locus.reason,
    }


def decimal(value: float | None, places: int) -> str | None:
    return None if value is None else f"{value:.{places}f}"


def _variant_cells(variant: Variant) -> dict[str, object]:
    name = class_of(variant)
    entries = _entries(variant)
    cells: dict[str, object] = {
        "chrom": variant.span.contig,
        "svtype": _joined(entry.svtype for entry in entries),
        "complextype": name if is_complex(variant) else None,
        "num_sv": len(entries),
        "len_affected": affected_length(variant),
        "sv_bp": ";".join(_joined(entry.positions) for entry in entries),
        "sv_bp_uncertainty": ";".join(_joined(entry.widths) for entry in entries),
        "class": name,
        "junctions": spell_variant(variant, variant.span.contig),
        "other_side": _joined(filter(None, (j.inserted.other_side for j in variant.junctions))),
    }
    if variant.resolved:
        blocks = blocks_of(variant)
        cells |= {
            "minbp": blocks.bounds[1],
            "maxbp": blocks.bounds[-2],
            "bp": _joined(blocks.bounds),
            "bp_uncertainty": _joined(blocks.widths),
            "reference": blocks.reference,
            "rearrangement": blocks.rearrangement,
            "inslen": _joined(insertion.length for insertion in blocks.inserted),
            "blocks": list_text(block_places(blocks)),
        }
    if not variant.linear:
        # Scripts take a list in `bp` for the bounds of one walk on `chrom`, so it gets none.
        span = variant.span
        on_contig = (
            (j, end) for j in variant.junctions for end in j.ends if end.contig == span.contig
        )
        position, width = next(((e.position, _width(j, e)) for j, e in on_contig), (span.start, 0))
        cells |= {"minbp": span.start, "maxbp": span.end, "bp": position, "bp_uncertainty": width}
    return cells


def _allele_cells(call: Call) -> dict[str, object]:
    repeat, element = call.repeat, call.element
    return {
        "size": call.size,
        "size_min": call.size_interval and call.size_interval[0],
        "size_max": call.size_interval and call.size_interval[1],
        "panel_frequency": call.panel_frequency,
        "repeat_start": repeat and repeat.span.start,
        "repeat_end": repeat and repeat.span.end,
        "repeat_unit": repeat and repeat.unit,
        "element": element and element.family,
        "element_start": element and element.start,
        "element_end": element and element.end,
        "element_strand": element and STRANDS[element.inverted],
        "tsd": element and element.target_site_duplication,
    }


def _entries(variant: Variant) -> list[_Entry]:
    name = class_of(variant)
    if not variant.resolved or name not in SIMPLE_CLASSES:
        return [
            _Entry("BND", tuple(e.position for e in j.ends), tuple(_width(j, e) for e in j.ends))
            for j in variant.junctions
        ]
    blocks = blocks_of(variant)
    ends = (1,) if name == "INS" else (1, -2)
    positions, widths = (tuple(row[i] for i in ends) for row in (blocks.bounds, blocks.widths))
    return [_Entry(name, positions, widths)]


def _width(junction: Junction, end: Breakend) -> int:
    return junction.homology + 2 * end.uncertainty


def _genotype_cells(genotype: Genotype) -> dict[str, object]:
    names = {None: None, genotype.ploidy: "HOM", 0: "REF"}
    low, high = genotype.fraction_interval or (None, None)
    return {
        "gt": None if genotype.unknown_alleles else names.get(genotype.copies, "HET"),
        "af": decimal(genotype.allele_fraction, 3),
        "af_min": decimal(low, 3),
        "af_max": decimal(high, 3),
        "copies": genotype.copies,
        "ploidy": genotype.ploidy,
        "gq": genotype.quality,
        "pl": _joined(genotype.likelihoods),
        "ref_fragments": genotype.reference_fragments,
        "alt_fragments": genotype.variant_fragments,
        "reason": genotype.reason,
    }


def _joined(values: Iterable[object]) -> str:
    return ",".join(map(str, values))
