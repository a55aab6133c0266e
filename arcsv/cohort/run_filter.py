"""Joining runs, usually one sample's chromosomes, into one filtered table and VCF."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from arcsv.errors import ArcsvError, raise_if_any
from arcsv.formats.loci.placement import check_build
from arcsv.formats.loci.reading import unique_ids
from arcsv.formats.output_names import is_vcf_name, protect
from arcsv.formats.recorded_genome import RecordedGenome
from arcsv.formats.table.files import checked_row, write_rows
from arcsv.formats.table.rows import Row, read_rows
from arcsv.formats.vcf.records import read_vcf
from arcsv.formats.vcf.writing import write_vcf
from arcsv.genome.call import Call, CallSet
from arcsv.genome.classes import affected_length

UNNAMED_SAMPLE = "sample"

_SIMPLE_GROUPS = {"DEL": "deletions", "DUP": "tandemdups", "INS": "insertions", "INV": "inversions"}
_ANY = (0, math.inf)

Range = tuple[float, float]  # both ends included


class _Entry(NamedTuple):
    sample: str
    row: Row  # written out as it came, so that nobody's columns are lost
    call: Call


@dataclass(frozen=True, slots=True)
class Criteria:
    min_size: int = 0
    min_span: int = 0
    split_reads: Range = _ANY
    read_pairs: Range = _ANY
    allele_fraction: Range = _ANY
    left_out: frozenset[str] = frozenset()  # the groups of the --no_ options

    def admit(self, row: Row, call: Call, *, compound: bool) -> bool:
        simple = _SIMPLE_GROUPS.get(call.sv_class)
        groups = {"simple", simple} if simple else {"complex"}
        if self.left_out & (groups | {"compoundhet"} if compound else groups):
            return False
        size = row.integer("len_affected") or affected_length(call.variant)
        wide = call.span.length >= self.min_span or len(call.variant.regions) > 1
        large = size >= self.min_size and wide
        measured: list[tuple[Range, Sequence[float]]] = [
            (self.split_reads, row.integers("sr_support") or [0]),
            (self.read_pairs, row.integers("pe_support") or [0]),
            (self.allele_fraction, [call.genotype.allele_fraction or 0]),
        ]
        # Loose breakends and exchanges between contigs have no size, and are never small.
        exchanges = any(walk.origin.contig != walk.terminus.contig for walk in call.variant.walks)
        return (large or exchanges or not call.variant.resolved) and all(
            least <= min(values) and max(values) <= most for (least, most), values in measured
        )


def filter_runs(
    tables: Sequence[Path], criteria: Criteria, output: Path, *, overwrite: bool
) -> tuple[int, int]:
    """Write `output` and the VCF beside it. Returns the numbers of calls kept and read."""
    _check_paths(tables, output, overwrite=overwrite)
    vcfs = [vcf for vcf in map(_vcf_beside, tables) if vcf.exists()]
    if len(vcfs) < len(tables):
        logging.getLogger(__name__).warning(
            f"{len(tables) - len(vcfs)} tables have no VCF beside them, so their REF bases are N."
        )
    genome = RecordedGenome(vcfs)
    columns: list[str] = []
    samples: list[str] = []
    kept: dict[tuple[str, object], _Entry] = {}  # runs on overlapping regions repeat calls
    total = 0
    for table in tables:
        names, rows = read_rows(table)
        default = _sample_beside(table, genome)
        loci = ((row, checked_row(row)) for row in rows)
        run = [_Entry(r.cells.get("sample", default), r, c) for r, c in loci if isinstance(c, Call)]
        compound = _compound([entry.call for entry in run])
        for index, entry in enumerate(run):
            if criteria.admit(entry.row, entry.call, compound=index in compound):
                kept.setdefault((entry.sample, entry.call.variant.junctions), entry)
        columns += names
        samples += [entry.sample for entry in run] or [default]
        total += len(run)
    entries = _sorted_and_named(list(kept.values()), genome.lengths)
    output.parent.mkdir(parents=True, exist_ok=True)
    write_vcf(
        _vcf_beside(output),
        _call_sets(entries, samples, genome.lengths),
        genome,
        reference=genome.reference,
    )
    cells = (entry.row.cells | {"id": entry.call.id} for entry in entries)
    write_rows(output, [*dict.fromkeys(columns)], cells)
    return len(entries), total


def _vcf_beside(table: Path) -> Path:
    return table.with_suffix(".vcf")


def _check_paths(tables: Sequence[Path], output: Path, *, overwrite: bool) -> None:
    if is_vcf_name(output):
        raise ArcsvError(f"{output} is to be the table. End its name in .tab.")
    problems = [
        f"there is no {table}. Give the folders of finished runs, or another --inputname."
        for table in tables
        if not table.is_file()
    ]
    outputs = output, _vcf_beside(output)
    protect(outputs, (path for table in tables for path in (table, _vcf_beside(table))))
    problems += [
        f"{path} exists. Add --overwrite, or give another --outname."
        for path in outputs
        if path.exists() and not overwrite
    ]
    raise_if_any(problems)


def _sample_beside(table: Path, genome: RecordedGenome) -> str:
    """The original's table does not name its sample, but its VCF does."""
    vcf = _vcf_beside(table)
    if not vcf.exists():
        return UNNAMED_SAMPLE
    header, _ = read_vcf(vcf)
    check_build(vcf, header.contigs, genome.lengths)
    return next(iter(header.samples), UNNAMED_SAMPLE)


def _compound(calls: Sequence[Call]) -> set[int]:
    """The indexes of the heterozygous calls that overlap another one."""
    spans = sorted(
        (call.span.padded(1), index)  # an insertion has no width of its own
        for index, call in enumerate(calls)
        if call.variant.resolved and 0 < (call.genotype.copies or 0) < call.genotype.ploidy
    )
    found: set[int] = set()
    furthest = None
    for span, index in spans:
        if furthest and span.overlaps(furthest[0]):
            found |= {index, furthest[1]}
        if not furthest or (span.contig, span.end) > (furthest[0].contig, furthest[0].end):
            furthest = span, index
    return found


def _sorted_and_named(entries: list[_Entry], lengths: dict[str, int]) -> list[_Entry]:
    """In the order of the genome, with one id for each variant."""
    contigs = dict.fromkeys([*lengths, *(entry.call.span.contig for entry in entries)])
    rank = {name: index for index, name in enumerate(contigs)}
    entries = sorted(entries, key=lambda e: (rank[e.call.span.contig], e.call.span))
    given = {entry.call.variant.junctions: entry.call.id for entry in entries}
    ids = dict(zip(given, unique_ids([*given.values()]), strict=True))
    return [e._replace(call=replace(e.call, id=ids[e.call.variant.junctions])) for e in entries]


def _call_sets(entries: list[_Entry], samples: list[str], lengths: dict[str, int]) -> list[CallSet]:
    """A sample whose runs lack a variant has no genotype for it."""
    absent = {c.id: Call(c.id, c.variant, filters=c.filters) for _, _, c in entries}
    called = {(entry.sample, entry.call.id): entry.call for entry in entries}
    return [
        CallSet(sample, lengths, tuple(called.get((sample, n), c) for n, c in absent.items()))
        for sample in dict.fromkeys(samples)
    ]
