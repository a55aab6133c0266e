"""The rows of a table, ours or the original ARC-SV's, and the call that each one holds."""

import logging
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import quote

from arcsv.errors import ArcsvError
from arcsv.formats.notation import parse_variant
from arcsv.formats.table.cells import (
    COLUMNS,
    DEPTH_ONLY,
    FORMAT_VERSION,
    LIST_COLUMN,
    MISSING,
    NO_CONSEQUENCE,
    STRANDS,
    UNUSABLE,
    block_places,
    decimal,
    is_list_column,
)
from arcsv.formats.text import (
    MAX_FIELD,
    from_cell,
    is_blank,
    read_lines,
    separator_of,
    split_cells,
    whole_number,
)
from arcsv.formats.vcf.text import read_list
from arcsv.genome.blocks import UNKNOWN_INSERTION, blocks_of, parse_blocks
from arcsv.genome.call import (
    Call,
    Element,
    Genotype,
    KnownVariant,
    Novelty,
    SizeRange,
    Support,
    TandemRepeat,
    UnusableLocus,
)
from arcsv.genome.junction import Insertion
from arcsv.genome.region import Region
from arcsv.genome.variant import Variant

REQUIRED_COLUMNS = ("chrom", "id", "bp", "reference", "rearrangement")
_UNBOUNDED = (
    "junctions",
    "hgvs",
    "iscn",
    "transcripts",
)  # may hold bases, or a whole chromosome's genes
MAX_PLOIDY = 1000  # above any pool of samples; a larger number is a shifted column


@dataclass(frozen=True, slots=True)
class Row:
    """Cells by column. The readers give None, or nothing, for a missing column or value."""

    path: Path
    line: int
    cells: dict[str, str]
    surplus: int = 0  # cells more than the header has; negative for a short row

    def text(self, column: str) -> str:
        value = self.cells.get(column, "")
        return "" if value.upper() in (MISSING, ".", "NAN", "N/A") else value

    def integer(self, column: str) -> int | None:
        return whole_number(text, column) if (text := self.text(column)) else None

    def integers(self, column: str) -> list[int]:
        items = re.split("[,;+]", self.text(column))
        return [whole_number(item, column) for item in items if item not in ("", MISSING)]

    def interval(self, first: str, last: str) -> tuple[int, int] | None:
        low, high = self.integer(first), self.integer(last)
        if low is None and high is None:
            return None
        if low is None or high is None or low > high:
            raise ArcsvError(f"{first} and {last} must both be given, with the smaller one first")
        return low, high

    def number(self, column: str) -> float | None:
        return _number(self.text(column).replace(",", "."), column)  # as spreadsheets in Europe do

    def numbers(self, column: str) -> tuple[float | None, ...]:
        return tuple(_number(item, column) for item in read_list(self.text(column)))

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.line}"

    @property
    def unusable(self) -> bool:
        return self.text("filter") == UNUSABLE


def _number(text: str, column: str) -> float | None:
    try:
        value = float(text) if text not in ("", MISSING) else None
    except ValueError:
        value = math.nan
    if value is not None and not math.isfinite(value):
        raise ArcsvError(f"{column} must be a number such as 0.5, not '{text[:40]}'")
    return value


def read_rival(listed: tuple[str, ...]) -> tuple[str, ...] | None:
    """The rival's consequences, from the list in a file."""
    return () if listed == (NO_CONSEQUENCE,) else listed or None


def header_of(line: str) -> list[str]:
    """Column names. Ours are known in any case, and with spaces for underscores."""
    names = split_cells(line.lstrip("#"), separator_of(line.lstrip("#")))
    longest = 2 * max(map(len, COLUMNS))
    plain = (re.sub(r"[ .-]+", "_", name[:longest].lower()) for name in names)
    return [
        ours if ours in COLUMNS else from_cell(name)
        for ours, name in zip(plain, names, strict=True)
    ]


def read_rows(path: Path) -> tuple[list[str], list[Row]]:
    """The column names and the rows. Title and comment lines above the header are passed over."""
    lines = ((number, line) for number, line in read_lines(path) if not is_blank(line))
    header, separator = _find_header(path, lines)
    rows = []
    for number, line in lines:
        cells = split_cells(line, separator)
        if line.lstrip('" ').startswith("#") and not _is_on_contig_with_hash(header, cells):
            continue
        if [*map(str.lower, cells)] == header:
            continue  # joined tables repeat their header
        while len(cells) > len(header) and not cells[-1]:
            cells.pop()
        named = {name: from_cell(cell) for name, cell in zip(header, cells, strict=False) if name}
        surplus = (
            len(cells) - len(header) if any(header[len(cells) :]) or cells[len(header) :] else 0
        )
        rows.append(Row(path, number, named, surplus))
        version = rows[-1].text("format_version")
        if version.isdecimal() and float(version) > FORMAT_VERSION:
            raise ArcsvError(f"{path} has format {version}, from a newer arcsv. Upgrade arcsv.")
    return [name for name in header if name], rows


def _is_on_contig_with_hash(header: list[str], cells: list[str]) -> bool:
    """SAM lets a name start with #. A row that was commented out has it only in its first cell."""
    row = dict(zip(header, cells, strict=False))
    contig = row.get("chrom", "")
    return contig.startswith("#") and (
        row.get("id", "").startswith(f"{contig}_")
        or f"{quote(contig, safe='')}:" in row.get("junctions", "")
        or row.get("filter") == UNUSABLE
    )


def _find_header(path: Path, lines: Iterator[tuple[int, str]]) -> tuple[list[str], str]:
    missing = list(REQUIRED_COLUMNS)
    for number, line in lines:
        header = header_of(line)
        missing = min(missing, [name for name in REQUIRED_COLUMNS if name not in header], key=len)
        if missing:
            continue
        if twice := [name for name in header if name and header.count(name) > 1]:
            raise ArcsvError(f"{path}, line {number}: two columns are named {twice[0]}. Drop one.")
        return header, separator_of(line.lstrip("#"))
    raise ArcsvError(
        f"{path} has no header line with the columns {', '.join(missing)}. "
        "Give a table such as arcsv_out.tab."
    )


def parse_row(row: Row) -> Call | UnusableLocus:
    """Raises ArcsvError with the cause alone; the caller adds the place."""
    if row.surplus:
        count = f"{abs(row.surplus)} {'more' if row.surplus > 0 else 'fewer'}"
        raise ArcsvError(f"the row has {count} cells than the header")
    for column, cell in row.cells.items():
        if len(cell) > MAX_FIELD and column in COLUMNS and column not in _UNBOUNDED:
            raise ArcsvError(f"{column} is longer than {MAX_FIELD:,} characters")
    if row.unusable:
        position = row.integer("minbp") or 0
        return UnusableLocus(row.cells["id"], row.cells["chrom"], position, row.text("reason"))
    variant = _variant(row)
    filters = re.split("[;,]", row.text("filter"))
    novelty, known = row.text("novelty"), row.text("known_id")
    frequency = row.number("known_frequency")
    return Call(
        id=row.cells["id"],
        variant=variant,
        genotype=_genotype(row),
        filters=tuple(name for name in filters if name.upper() not in ("", "PASS")),
        quality=row.integer("quality"),
        structure_quality=row.integer("structure_quality"),
        support=_support(row, len(variant.junctions)),
        score_vs_reference=row.number("score_vs_ref"),
        score_vs_next=row.number("score_vs_next"),
        runner_up=tuple(filter(None, row.text("rearrangement_next").split("/"))),
        paths=row.integer("num_paths"),
        unused_breakpoints=row.integer("unused_breakpoints"),
        depth_ratio=row.number("depth_ratio"),
        mapping_quality=row.number("mapping_quality"),
        probability=row.number("probability"),
        copy_numbers=_copy_numbers(row, "copy_numbers", variant),
        tumour_copies=row.number("tumour_copies"),
        tumour_copy_numbers=_copy_numbers(row, "tumour_copy_numbers", variant),
        depth_only=row.text("evidence").lower() == DEPTH_ONLY,
        repeat=_repeat(row, variant.span.contig),
        size_interval=_size_range(row),
        panel_frequency=row.number("panel_frequency"),
        element=_element(row),
        novelty=Novelty(novelty, row.integer("novelty_quality") or 0) if novelty else None,
        consequences=read_list(row.text("consequences")),
        rival_consequences=read_rival(read_list(row.text("rival_consequences"))),
        known=KnownVariant(known, frequency) if known or frequency is not None else None,
        max_frequency=row.number("known_max_frequency"),
        known_matches=read_list(row.text("known_matches")),
        transcripts=read_list(row.text("transcripts")),
        hgvs=row.text("hgvs"),
        iscn=row.text("iscn"),
        inheritance=read_list(row.text("inheritance")),
        second_hits=read_list(row.text("second_hits")),
        listed=tuple(
            (column.removeprefix(LIST_COLUMN), read_list(row.text(column)))
            for column in row.cells
            if column.startswith(LIST_COLUMN) and is_list_column(column)
        ),
    )


def _size_range(row: Row) -> SizeRange | None:
    if (least := row.integer("size_min")) is not None and not row.text("size_max"):
        return least, None
    return row.interval("size_min", "size_max")


def _variant(row: Row) -> Variant:
    contig, bounds = row.cells["chrom"], row.integers("bp")
    strings = row.cells["reference"], row.cells["rearrangement"].replace("\u2019", "'")
    if not contig:
        raise ArcsvError("chrom is empty")
    if row.text("junctions"):
        exact = parse_variant(row.text("junctions"), contig)
        if not exact.resolved:
            return exact
        blocks = blocks_of(exact)
        if not exact.linear:
            shown = (*strings, list(read_list(row.text("blocks"))) or block_places(blocks))
            if shown != (blocks.reference, blocks.rearrangement, block_places(blocks)):
                raise ArcsvError(
                    "its blocks were edited, but only `junctions` defines such an event"
                )
            return exact
        if (list(blocks.bounds), blocks.reference, blocks.rearrangement) == (bounds, *strings):
            return exact
        logging.getLogger(__name__).warning(
            f"{row.place}: the blocks were edited, so they are used and `junctions` is not."
        )
    inserted = [Insertion(gap=n) if n > 0 else UNKNOWN_INSERTION for n in row.integers("inslen")]
    variant = parse_blocks(contig, bounds, *strings, inserted, row.integers("bp_uncertainty"))
    if not variant.junctions:
        raise ArcsvError(f"the rearrangement {strings[1]} is the reference itself")
    return variant


def _copy_numbers(row: Row, column: str, variant: Variant) -> tuple[float | None, ...]:
    """None of them if the blocks have been edited, and are no longer those that were measured."""
    numbers = row.numbers(column)
    return (
        numbers if numbers and variant.resolved and len(numbers) == blocks_of(variant).count else ()
    )


def _repeat(row: Row, contig: str) -> TandemRepeat | None:
    bounds = row.interval("repeat_start", "repeat_end")
    return TandemRepeat(Region(contig, *bounds), row.text("repeat_unit")) if bounds else None


def _element(row: Row) -> Element | None:
    family, strand = row.text("element"), row.text("element_strand").lower()
    if not family:
        return None
    part = row.interval("element_start", "element_end")
    if part is None or strand not in STRANDS:
        raise ArcsvError("an element needs its start, its end, and the strand forward or reverse")
    return Element(family, *part, strand == STRANDS[True], row.text("tsd"))


def _genotype(row: Row) -> Genotype:
    stated, copies, name = row.integer("ploidy"), row.integer("copies"), row.text("gt").upper()
    ploidy = 2 if stated is None else stated
    named = {"": None, "REF": 0, "HET": 1, "HOM": ploidy}
    if name not in named:
        raise ArcsvError(f"gt must be HET, HOM, REF or NA, not '{name[:40]}'")
    copies = named[name] if copies is None else copies
    if not 0 <= (copies or 0) <= ploidy <= MAX_PLOIDY or (copies is not None and not ploidy):
        raise ArcsvError(f"{copies} copies with a ploidy of {ploidy} are not a genotype")
    low, high = row.number("af_min"), row.number("af_max")
    genotype = Genotype(
        copies,
        ploidy,
        quality=row.integer("gq"),
        likelihoods=tuple(row.integers("pl")),
        reference_fragments=row.integer("ref_fragments"),
        variant_fragments=row.integer("alt_fragments"),
        reason=row.text("reason"),
        fraction_interval=None if low is None or high is None else (low, high),
    )
    fraction, measured = row.number("af"), copies and genotype.fraction_interval
    if not measured and decimal(fraction, 3) == decimal(genotype.allele_fraction, 3):
        return genotype
    return replace(genotype, fraction=fraction)


def _support(row: Row, junctions: int) -> tuple[Support, ...]:
    exact = row.integers("junction_support")
    split = exact[::2] or row.integers("sr_support")
    pairs = exact[1::2] or row.integers("pe_support")
    support = tuple(map(Support, split, pairs))
    if len(support) == 1 and junctions == 2:  # the original counts an inversion's two as one
        (split_reads, read_pairs), half = support[0], Support(split[0] // 2, pairs[0] // 2)
        return Support(split_reads - half.split, read_pairs - half.pairs), half
    return support if len(support) == junctions else ()
