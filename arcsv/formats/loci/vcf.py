"""The loci of a VCF, with each sample's genotypes."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from arcsv.errors import ArcsvError
from arcsv.formats.loci.alleles import BASES, allele_variant, plain_bases, stored_variant
from arcsv.formats.loci.breakends import event_variants, is_breakend
from arcsv.formats.loci.samples import call_in
from arcsv.formats.vcf.records import Header, Record, read_vcf
from arcsv.formats.vcf.text import read_prose
from arcsv.genome.call import Call, UnusableLocus
from arcsv.genome.scales import BREAKPOINT
from arcsv.genome.sequence import Genome
from arcsv.genome.variant import Variant

REF_CHECKED = 200  # bases of a literal REF that are compared with the reference
REF_MISMATCHES = 0.25  # of them: more than patches and masking explain, so another build

Locus = list[Call] | UnusableLocus  # the same variant in each sample


class _Allele(NamedTuple):
    record: Record
    number: int  # the first ALT is 0


def read_vcf_loci(path: Path, genome: Genome | None) -> tuple[Header, list[Locus]]:
    """Each locus has a call for each sample, or one call if there are no samples."""
    header, records = read_vcf(path)
    loci: list[Locus] = []
    for alleles in event_alleles(records):
        record, number = alleles[0]
        name = locus_name(record, number)
        if record.alts == ["<UNUSABLE>"]:
            reason = read_prose(record.info.get("REASON", ""))
            loci.append(UnusableLocus(name, record.contig, record.position, reason))
            continue
        try:
            variants = variants_of(alleles, genome)
        except ArcsvError as error:
            reason = f"line {record.line}: {error}"
            loci.append(UnusableLocus(name, record.contig, max(record.position, 0), reason))
            continue
        samples = range(len(header.samples) or 1)
        for variant, speaker in variants:
            locus = Call(name, variant)
            loci.append([call_in(speaker, number, s, locus, header) for s in samples])
    return header, loci


def event_alleles(records: Iterable[Record]) -> Iterator[list[_Allele]]:
    """Each allele alone, but breakends together with their mates and the rest of their EVENT."""
    events: dict[object, list[_Allele]] = {}
    for whole in records:
        for number, alt in enumerate(whole.alts):
            record = whole.for_allele(number)
            key: object = record.line, number
            mates = record.values("MATEID") or record.values("PARID")
            if _in_event(record, alt):
                place = record.info.get("SPAN") or record.info.get("BLOCK_BOUNDS")
                key = record.info["EVENT"], place  # joined files reuse ids
            elif is_breakend(alt) and record.id and mates:
                key = frozenset((record.id, unquote(mates[0])))
            events.setdefault(key, []).append(_Allele(record, number))
    return iter(events.values())


def _in_event(record: Record, alt: str) -> bool:
    """Another caller's single breakend stands alone, as an insertion of unknown length."""
    return (is_breakend(alt) or "OTHER_SIDE" in record.info) and bool(record.values("EVENT"))


def locus_name(record: Record, number: int) -> str:
    if _in_event(record, record.alts[number]):
        return unquote(record.info["EVENT"])
    names = record.id.split(";")
    return names[number] if len(names) == len(record.alts) else record.id


def variants_of(
    alleles: Sequence[tuple[Record, int]], genome: Genome | None
) -> list[tuple[Variant, Record]]:
    record, number = alleles[0]
    if problem := next((each.problem for each, _ in alleles if each.problem), None):
        raise ArcsvError(problem)
    if genome is not None:
        _check_ref(record, genome)
    speaker = next((each for each, _ in alleles if "JUNCTIONS" in each.info), record)
    if stored := stored_variant(speaker):
        return [(stored, speaker)]
    if is_breakend(record.alts[number]):
        return event_variants(alleles)
    return [(allele_variant(record, number), record)]


def _check_ref(record: Record, genome: Genome) -> None:
    """One base says little, and callers are careless with it; many show a wrong build."""
    if len(record.ref) < BREAKPOINT or not BASES.fullmatch(record.ref):
        return
    stated = plain_bases(record.ref[:REF_CHECKED])
    found = genome.fetch(record.contig, record.position - 1, record.position - 1 + len(stated))
    wrong = sum(a != b and "N" not in (a, b) for a, b in zip(stated, found, strict=True))
    if wrong > REF_MISMATCHES * len(stated):
        raise ArcsvError("REF is not what the reference has there, so check the build")
