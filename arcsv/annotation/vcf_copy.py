"""A revised copy of a VCF. Whatever else its caller wrote stays as it was."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from arcsv.annotation.revision import Revision
from arcsv.annotation.vcf_events import Event, events_in, vcf_lines
from arcsv.formats.loci.samples import call_in
from arcsv.formats.sources import Source, still_used
from arcsv.formats.table.files import sample_from_name
from arcsv.formats.text import is_blank, one_line, separator_of, split_cells
from arcsv.formats.vcf.header import (
    FIXED_COLUMNS,
    FORMAT_KEY,
    FORMAT_VERSION,
    LIST_KEY,
    ONE_PER_ALLELE,
    SELECTION_LINE,
    SOURCE_LINE,
    key_lines,
    list_key,
)
from arcsv.formats.vcf.records import is_record, read_vcf
from arcsv.formats.vcf.samples import (
    FAMILY_KEYS,
    call_info,
    family_fields,
    value_of,
)
from arcsv.genome.call import Call, best_carrier

ALT, INFO = map(FIXED_COLUMNS.index, ("ALT", "INFO"))
FORMAT = INFO + 1
_DECLARED = re.compile(r"##(INFO|FORMAT)=<ID=([^,>]+)")


class _Allele(NamedTuple):
    """What a record has of one event."""

    number: int
    calls: Sequence[Call]  # in each sample
    whole: bool  # of a large event, only one record lists the genes


def provenance(revision: Revision, earlier: Sequence[Source] = ()) -> list[str]:
    """The lines of a header that say where its annotations come from."""
    lines = [source.line for source in still_used(earlier, revision.sources)]
    return lines + [SELECTION_LINE + one_line(revision.selection)] * bool(revision.selection)


def revised_lines(path: Path, revision: Revision) -> Iterator[str]:
    """The values of an earlier annotation are replaced."""
    keys = [*revision.keys, *map(list_key, revision.list_columns)]
    declared = {("INFO", key) for key in keys} | {("FORMAT", key) for key in FAMILY_KEYS if keys}
    header = read_vcf(path)[0]
    alleles, separator = _revised_alleles(path, revision), ""
    for number, line in vcf_lines(path):
        bare = line.lstrip(' "')
        if is_blank(line) or _declaration(bare) in declared or bare.startswith(SOURCE_LINE):
            continue
        if keys and bare.startswith(f"##{FORMAT_KEY}="):
            yield f"##{FORMAT_KEY}={FORMAT_VERSION}"
        elif not separator and bare.upper().startswith(FIXED_COLUMNS[0]):
            separator = separator_of(line)
            yield from provenance(revision, list(map(Source.read, header.sources)))
            yield from (x for x in key_lines(revision.list_columns) if _declaration(x) in declared)
            yield "\t".join(_cells(line, separator))
        elif not separator or (bare.startswith("#") and not is_record(line, header)):
            yield line
        elif number in alleles or not revision.selection:
            cells = _cells(line, separator)
            if keys and len(cells) > INFO:
                cells[INFO] = _info(cells, keys, alleles.get(number, []))
                cells[FORMAT:] = _sample_columns(cells[FORMAT:], alleles.get(number, []))
            yield "\t".join(cells)


def _declaration(line: str) -> tuple[str, ...] | None:
    return found.groups() if (found := _DECLARED.match(line)) else None


def _cells(line: str, separator: str) -> list[str]:
    plain = separator == "\t" and not line.startswith('"')
    return line.split("\t") if plain else split_cells(line, separator)


def _revised_alleles(path: Path, revision: Revision) -> dict[int, list[_Allele]]:
    """By line, those that stay."""
    header, records = read_vcf(path)
    events: list[Event] = list(filter(None, events_in(records)))
    names = header.samples or [sample_from_name(path)]
    revised = revision.of_rows(
        [
            (name, call_in(event.speaker, event.allele, sample, event.locus, header))
            for event in events
            for sample, name in enumerate(names)
        ]
    )
    alleles: dict[int, list[_Allele]] = defaultdict(list)
    for n, event in enumerate(events):
        if calls := list(filter(None, revised[n * len(names) : (n + 1) * len(names)])):
            for record, number in event.alleles:
                whole = "JUNCTIONS" in record.info or "JUNCTIONS" not in event.speaker.info
                alleles[record.line].append(_Allele(number, calls, whole))
    return alleles


def _info(cells: Sequence[str], keys: Sequence[str], alleles: Sequence[_Allele]) -> str:
    """A record of several alleles lists the genes of all, and has other values for each."""
    items = [i for i in cells[INFO].split(";") if i and i.partition("=")[0] not in (*keys, ".")]
    infos = {a.number: call_info(best_carrier(a.calls), a.calls, whole=a.whole) for a in alleles}
    for key in keys:
        found = {n: info.get(key) for n, info in infos.items()}
        texts = {n: value_of(v) for n, v in found.items() if v is not False and value_of(v) != "."}
        if key in ONE_PER_ALLELE:
            values = [texts.get(n, ".") for n in range(cells[ALT].count(",") + 1)]
        elif key.startswith(LIST_KEY):  # its columns run in parallel, so repeated values must stay
            values = list(texts.values())
        else:
            values = list(dict.fromkeys(v for text in texts.values() for v in text.split(",")))
        items += [f"{key}={','.join(values)}"] * bool(texts)
    return ";".join(items) or "."


def _sample_columns(cells: Sequence[str], alleles: Sequence[_Allele]) -> Sequence[str]:
    """FORMAT and the samples, with what is known of inheritance as their last fields."""
    if len(cells) < 2:
        return cells
    keys = cells[0].split(":")
    added = [
        family_fields([a.calls[n] for a in alleles if a.calls[n:]]) for n in range(len(cells) - 1)
    ]
    new = [key for key in FAMILY_KEYS if any(fields[key] for fields in added)]
    kept = [n for n, key in enumerate(keys) if key not in FAMILY_KEYS]
    if not new and len(kept) == len(keys):
        return cells
    columns = [":".join([*(keys[n] for n in kept), *new])]
    for cell, fields in zip(cells[1:], added, strict=True):
        values = cell.split(":") + ["."] * len(keys)  # VCF lets a sample leave out its last fields
        columns.append(":".join([*(values[n] for n in kept), *(value_of(fields[k]) for k in new)]))
    return columns
