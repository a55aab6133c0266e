"""The loci of a table, with each sample's genotypes."""

import re
from collections.abc import Sequence
from pathlib import Path

from arcsv.errors import ArcsvError
from arcsv.formats.loci.vcf import Locus
from arcsv.formats.table.files import sample_of
from arcsv.formats.table.rows import Row, parse_row, read_rows
from arcsv.genome.call import Call, UnusableLocus


def read_table_loci(path: Path) -> tuple[list[str], list[Locus]]:
    """The samples and the loci, as the VCF that was written beside the table has them."""
    _, rows = read_rows(path)
    samples: dict[str, list[Row]] = {}
    for row in rows:
        samples.setdefault(row.cells.get("sample", ""), []).append(row)
    if len(samples) < 2 or "" in samples:
        return [sample_of(path, rows)], [_locus([row]) for row in rows]
    ids = {tuple(row.text("id") for row in sample_rows) for sample_rows in samples.values()}
    if len(ids) == 1:  # as `genotype` writes it: every sample at every locus
        return list(samples), [_locus(same) for same in zip(*samples.values(), strict=True)]
    return list(samples), [_of_one_sample(row, list(samples)) for row in rows]


def _of_one_sample(row: Row, samples: Sequence[str]) -> Locus:
    """The other samples have no genotype for it."""
    call = _parsed(row)
    if isinstance(call, UnusableLocus):
        return call
    absent = Call(call.id, call.variant, filters=call.filters)
    return [call if sample == row.cells["sample"] else absent for sample in samples]


def _locus(rows: Sequence[Row]) -> Locus:
    calls = []
    for call in map(_parsed, rows):
        if isinstance(call, UnusableLocus):
            return call
        calls.append(call)
    return calls


def _parsed(row: Row) -> Call | UnusableLocus:
    try:
        return parse_row(row)
    except ArcsvError as error:
        bounds = re.findall(r"\d{1,18}", row.text("bp")[:100])[:2]
        name, contig = row.cells.get("id", ""), row.cells.get("chrom", "")
        reason = f"line {row.line}: {error}"
        return UnusableLocus(name, contig, int(bounds[-1]) if bounds else 0, reason)
