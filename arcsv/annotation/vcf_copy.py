"""A VCF with the annotations added to INFO. Whatever else its caller wrote stays as it was."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from arcsv.annotation.annotator import Annotator
from arcsv.annotation.vcf_events import events_in, vcf_lines
from arcsv.formats.loci.samples import call_in
from arcsv.formats.text import is_blank, separator_of, split_cells
from arcsv.formats.vcf.header import FIXED_COLUMNS, header_lines
from arcsv.formats.vcf.records import read_vcf
from arcsv.formats.vcf.samples import call_info, value_of
from arcsv.formats.vcf.writing import best_carrier

GENE_KEYS = ("CONSEQUENCES", "RIVAL_CONSEQUENCES")
KNOWN_KEYS = ("KNOWN_ID", "KNOWN_AF")
INFO = FIXED_COLUMNS.index("INFO")


def annotated_lines(path: Path, annotate: Annotator) -> Iterator[str]:
    """The values of an earlier annotation are replaced."""
    keys = GENE_KEYS * (annotate.genes is not None) + KNOWN_KEYS * (annotate.known is not None)
    added, declared = _values(path, annotate, keys), tuple(f"##INFO=<ID={key}," for key in keys)
    separator = ""
    for number, line in vcf_lines(path):
        bare = line.lstrip(' "')
        if is_blank(line) or bare.startswith(declared):
            continue
        if not separator and bare.upper().startswith(FIXED_COLUMNS[0]):
            separator = separator_of(line)
            yield from (own for own in header_lines({}, (), (), "") if own.startswith(declared))
        elif not separator or (bare.startswith("#") and number not in added):
            yield line
            continue
        plain = separator == "\t" and not line.startswith('"')
        cells = line.split("\t") if plain else split_cells(line, separator)
        if len(cells) > INFO and (number in added or not bare.startswith("#")):
            kept = [i for i in cells[INFO].split(";") if i.partition("=")[0] not in (*keys, ".")]
            new = [f"{key}={value}" for key, value in added.get(number, {}).items()]
            cells[INFO] = ";".join(filter(None, [*kept, *new])) or "."
        yield "\t".join(cells)


def _values(path: Path, annotate: Annotator, keys: tuple[str, ...]) -> dict[int, dict[str, str]]:
    """By line. A record of several alleles has the genes of all, and the first known variant."""
    header, records = read_vcf(path)
    values: dict[int, dict[str, str]] = defaultdict(dict)
    for locus, speaker, allele, own in filter(None, events_in(records)):
        calls = [
            annotate(call_in(speaker, allele, sample, locus, ours=header.ours))
            for sample in range(len(header.samples) or 1)
        ]
        for record in own:
            whole = "JUNCTIONS" in record.info or "JUNCTIONS" not in speaker.info
            info, line = call_info(best_carrier(calls), calls, whole=whole), values[record.line]
            for key in keys:
                if info[key] is False or info[key] in (None, "", ()):
                    continue
                text = value_of(info[key])
                if key in GENE_KEYS and key in line:
                    line[key] = ",".join(dict.fromkeys(f"{line[key]},{text}".split(",")))
                line.setdefault(key, text)
    return values
