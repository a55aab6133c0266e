"""People's single-base changes and short indels in the genes that a structural variant damages."""

import logging
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from arcsv.annotation.contigs import ContigNames
from arcsv.annotation.genes import Genes, gene_of
from arcsv.annotation.transcription import with_splice_sites
from arcsv.annotation.vcf_search import VcfSearch
from arcsv.errors import ArcsvError
from arcsv.formats.genes.transcript import Transcript
from arcsv.formats.loci.alleles import BASES
from arcsv.formats.vcf.header import FIXED_COLUMNS
from arcsv.formats.vcf.records import Record, parse_record
from arcsv.genome.region import Region
from arcsv.genome.sequence import shared_prefix
from arcsv.wording import counted

LONGEST_INDEL = 1000  # so far before an exon a record may start, and still reach it


class SmallVariant(NamedTuple):
    name: str  # as gnomAD writes it: chr1-1000-A-G
    changed: Region  # empty for an insertion
    net_length: int
    copies: dict[str, int | None]  # in each sample that has a record of it; None if not called
    homozygous: set[str]


class SmallVariants:
    def __init__(
        self,
        paths: Sequence[Path],
        people: Collection[str],
        genes: Genes,
        wanted: Collection[str],
        contigs: ContigNames,
    ) -> None:
        """Those that pass, in the coding bases or splice sites of the `wanted` genes."""
        self.samples: set[str] = set()
        self._by_gene: dict[str, dict[str, SmallVariant]] = defaultdict(dict)
        transcripts = [t for gene, ts in genes.deciding.items() if gene.name in wanted for t in ts]
        targets = [region.padded(LONGEST_INDEL) for t in transcripts for region in _targets(t)]
        for path in paths:
            search = VcfSearch(path, contigs)
            if {*search.header.samples}.isdisjoint(people):
                raise ArcsvError(
                    f"{path} has no genotypes of {' or '.join([*people][:3])}, but of "
                    f"{', '.join(search.header.samples[:3]) or 'nobody'}. Give the right file, or "
                    "rename its sample with `bcftools reheader -s`."
                )
            self.samples.update(search.header.samples)
            for variant in _variants(search, targets):
                hit = {
                    gene_of(transcript).name
                    for transcript in genes.overlapping(variant.changed.padded(1))
                    if genes.decides(transcript) and _hits(variant.changed, transcript)
                }
                for gene in hit:  # each person may have a file
                    known = self._by_gene[gene].setdefault(variant.name, variant)
                    known.copies.update(variant.copies)
                    known.homozygous.update(variant.homozygous)

    def in_gene(self, gene: str, sample: str) -> list[SmallVariant]:
        return [v for v in self._by_gene.get(gene, {}).values() if v.copies.get(sample)]

    def copies(self, variant: SmallVariant, sample: str | None) -> int | None:
        """Someone whose VCF has no record of a variant does not have it."""
        return variant.copies.get(sample, 0) if sample in self.samples else None


def _targets(transcript: Transcript) -> Iterator[Region]:
    """The exons with their splice sites: of a coding transcript, from start codon to stop codon."""
    first, last = transcript.coding or (transcript.start, transcript.end)
    for start, end in (with_splice_sites(transcript, exon) for exon in transcript.exons):
        if start < last and first < end:
            yield Region(transcript.contig, max(start, first), min(end, last))


def _hits(changed: Region, transcript: Transcript) -> bool:
    return any(map(changed.overlaps, _targets(transcript)))


def _variants(search: VcfSearch, targets: Sequence[Region]) -> Iterator[SmallVariant]:
    samples, unreadable = search.header.samples, 0
    for line in search.lines(targets):
        record = parse_record(0, line.split("\t"), len(FIXED_COLUMNS) + 1 + len(samples), {})
        unreadable += bool(record.problem)
        if not record.problem and record.filters in ("PASS", "."):
            yield from _alleles(record, search.our_name(record.contig) or record.contig, samples)
    if unreadable:
        logging.getLogger(__name__).warning(
            f"{search.path}: leaving out {counted(unreadable, 'malformed record')} in the genes."
        )


def _alleles(record: Record, contig: str, samples: Sequence[str]) -> Iterator[SmallVariant]:
    genotypes = [re.split("[/|]", record.fields(n).get("GT", ".")) for n in range(len(samples))]
    for number, alt in enumerate(map(str.upper, record.alts), 1):
        if BASES.fullmatch(alt):
            behind = shared_prefix(record.ref[:0:-1], alt[:0:-1])
            ref, alt = record.ref[: len(record.ref) - behind], alt[: len(alt) - behind]
            start, copies = record.position - 1, [g.count(str(number)) for g in genotypes]
            rows = list(zip(samples, genotypes, copies, strict=True))
            yield SmallVariant(
                f"{contig}-{record.position}-{ref}-{alt}",
                Region(contig, start + shared_prefix(ref, alt), start + len(ref)),
                len(alt) - len(ref),
                {name: n if n or "." not in called else None for name, called, n in rows},
                {name for name, called, n in rows if n == len(called)},
            )
