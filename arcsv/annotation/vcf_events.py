"""The variants of a VCF, each with the records that it was read from."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from arcsv.errors import ArcsvError
from arcsv.formats.loci.vcf import event_alleles, locus_name, variants_of
from arcsv.formats.text import read_lines
from arcsv.formats.vcf.header import FIXED_COLUMNS
from arcsv.formats.vcf.records import Record, bcf_lines, is_bcf, parse_record
from arcsv.genome.call import Call


class Event(NamedTuple):
    locus: Call  # only its id and its variant
    speaker: Record  # the record that holds its evidence
    allele: int  # the first ALT is 0
    alleles: Sequence[tuple[Record, int]]  # each of its records, with its ALT there


def events_in(records: Iterable[Record]) -> Iterator[Event | None]:
    """None stands for an allele, or an event, that defines no haplotype."""
    for alleles in event_alleles(records):
        first, allele = alleles[0]
        try:
            variants = variants_of(alleles, None)
        except ArcsvError:
            yield None
            continue
        for variant, speaker in variants:
            yield Event(Call(locus_name(first, allele), variant), speaker, allele, alleles)


def vcf_lines(path: Path) -> Iterator[tuple[int, str]]:
    return bcf_lines(path) if is_bcf(path) else read_lines(path)


def site_record(number: int, line: str, encoded: Mapping[str, str]) -> Record:
    """Without the samples, of which a population's file may have thousands."""
    count = len(FIXED_COLUMNS)
    return parse_record(number, line.split("\t", count)[:count], count, encoded)
