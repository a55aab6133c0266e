"""Known loci from any file that users have: one entry point for genotype, merge and export."""

import logging
import re
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from arcsv.errors import ArcsvError
from arcsv.formats.loci.bed import read_bed_loci
from arcsv.formats.loci.placement import check_build, placed
from arcsv.formats.loci.table import read_table_loci
from arcsv.formats.loci.vcf import Locus, read_vcf_loci
from arcsv.formats.run_check import table_in
from arcsv.formats.run_folder import run_file
from arcsv.formats.table.files import TABLE_NAME, sample_from_name
from arcsv.formats.table.rows import header_of
from arcsv.formats.text import read_lines
from arcsv.formats.vcf.records import Header, is_bcf, read_vcf
from arcsv.formats.vcf.writing import VCF_NAME
from arcsv.genome.call import Call, CallSet, UnusableLocus
from arcsv.genome.classes import class_of
from arcsv.genome.region import match_contig
from arcsv.genome.sequence import Genome
from arcsv.genome.variant import Variant

_LOOK_AHEAD = 100  # lines in which a file shows its format: more than any title or comment
_VCF_START = re.compile(r'(?i)[ "]*(##(fileformat=VCF|INFO=|contig=)|#CHROM\W+POS\W+ID\W)')


def read_loci(path: Path, genome: Genome | None, lengths: Mapping[str, int]) -> list[CallSet]:
    """A run's folder, a table, a BED with types, a VCF or a BCF, as one CallSet for each sample.

    All hold the same loci in the same order. A record that defines no variant on the contigs of
    `lengths` becomes an UnusableLocus. `genome` serves to check literal REF alleles.
    """
    header, loci = _read_run(path, genome) if path.is_dir() else _read_file(path, genome, lengths)
    check_build(path, header.contigs, lengths)
    contigs = dict(lengths or header.contigs)
    loci = [_placed(locus, contigs, strict=bool(lengths)) for locus in loci]
    names = unique_ids([id_of(locus) for locus in loci])
    usable = [(n, locus) for n, locus in zip(names, loci, strict=True) if isinstance(locus, list)]
    unusable = tuple(
        replace(locus, id=name)
        for name, locus in zip(names, loci, strict=True)
        if isinstance(locus, UnusableLocus)
    )
    logging.getLogger(__name__).info(f"{path}: read {len(loci):,} loci")
    if unusable:
        logging.getLogger(__name__).warning(
            f"{path}: {len(unusable)} of {len(loci)} loci are unusable. "
            f"The first is {unusable[0].id} ({unusable[0].reason})."
        )
    return [
        CallSet(sample, contigs, tuple(_named(calls[i], n) for n, calls in usable), unusable)
        for i, sample in enumerate(header.samples or [sample_from_name(path)])
    ]


def unique_ids(names: Sequence[str], reserved: Container[str] = ()) -> list[str]:
    """The first of a name keeps it. Later ones get `.2`, `.3`, ..., whichever are free."""
    taken, uses, unique = set(names), Counter[str](), []
    for name in names:
        uses[name] += 1
        while uses[name] > 1 and any(f"{name}.{uses[name]}" in s for s in (taken, reserved)):
            uses[name] += 1
        unique.append(f"{name}.{uses[name]}" if uses[name] > 1 else name)
    return unique


def _read_run(folder: Path, genome: Genome | None) -> tuple[Header, list[Locus]]:
    """The table has more of each call; the VCF has the contigs."""
    table, vcf = table_in(folder), run_file(folder, VCF_NAME)
    if not vcf.exists() and not table.exists():
        raise ArcsvError(
            f"{folder} holds neither {TABLE_NAME} nor {VCF_NAME}. "
            "Give the folder of a finished run, or a file."
        )
    if not vcf.exists():
        return _read_table(table)
    header, _ = read_vcf(vcf)
    if table.exists():
        of_table, loci = _read_table(table)
        if of_table.samples == header.samples or len(of_table.samples) == len(header.samples) == 1:
            return header, loci
    return read_vcf_loci(vcf, genome)


def _read_file(
    path: Path, genome: Genome | None, lengths: Mapping[str, int]
) -> tuple[Header, list[Locus]]:
    if path.exists() and not path.is_file():
        raise ArcsvError(f"{path} is a pipe or a device, and is read twice. Save it as a file.")
    if is_bcf(path):
        return read_vcf_loci(path, genome)
    for _, line in islice(read_lines(path), _LOOK_AHEAD):
        if _VCF_START.match(line):
            return read_vcf_loci(path, genome)
        if len({"bp", "reference", "rearrangement"} & {*header_of(line)}) > 1:
            return _read_table(path)
    return Header({}, [], ours=False), [_alone(locus) for locus in read_bed_loci(path, lengths)]


def _read_table(path: Path) -> tuple[Header, list[Locus]]:
    samples, loci = read_table_loci(path)
    return Header({}, samples, ours=False), loci


def _alone(locus: Call | UnusableLocus) -> Locus:
    return [locus] if isinstance(locus, Call) else locus


def _placed(locus: Locus, contigs: Mapping[str, int], *, strict: bool) -> Locus:
    if isinstance(locus, list):
        try:
            variant = placed(locus[0].variant, contigs, strict=strict)
        except ArcsvError as error:
            span = locus[0].variant.span
            locus = UnusableLocus(locus[0].id, span.contig, max(span.start, 0), str(error))
        else:
            same = variant == locus[0].variant
            return locus if same else [_with_variant(call, variant) for call in locus]
    return replace(locus, contig=match_contig(locus.contig, contigs) or locus.contig)


def _with_variant(call: Call, variant: Variant) -> Call:
    """Its repeat takes the contig's new name too."""
    if repeat := call.repeat:
        repeat = repeat._replace(span=repeat.span._replace(contig=variant.span.contig))
    return replace(call, variant=variant, repeat=repeat)


def id_of(locus: Locus) -> str:
    """One is made up from its place, if it has none."""
    if isinstance(locus, UnusableLocus):
        return locus.id or f"{locus.contig}_{locus.position}"
    span = locus[0].variant.span
    return locus[0].id or f"{span.contig}_{span.start}_{class_of(locus[0].variant)}"


def _named(call: Call, name: str) -> Call:
    return call if call.id == name else replace(call, id=name)
