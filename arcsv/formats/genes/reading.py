"""The transcripts of a GTF or GFF3 file, as GENCODE, Ensembl, NCBI, Prokka and Bakta write them."""

import logging
from array import array
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from arcsv.errors import ArcsvError
from arcsv.formats.genes.features import Features, Key, Name, is_gene
from arcsv.formats.genes.transcript import Standing, Transcript
from arcsv.formats.text import read_lines
from arcsv.wording import counted


class GeneFile(NamedTuple):
    transcripts: list[Transcript]
    lengths: dict[str, int]  # of the contigs, where the file states them
    chromosomes: dict[str, str]  # for a RefSeq accession, the chromosome that the file says it is
    circular: set[str]


def read_genes(path: Path) -> GeneFile:
    """A transcript without exons has its CDS for them. A gene with neither is one exon."""
    features = Features()
    for number, line in read_lines(path):
        if line.startswith(("##FASTA", ">")):
            break
        try:
            features.add(line)
        except ArcsvError as error:
            raise ArcsvError(
                f"{path}, line {number}: {error}. Give a GTF or GFF3 file as it was published."
            ) from error
    transcripts, unstranded = [], 0
    try:
        for (contig, name, strand), bounds in _exons(features):
            if strand in ".?":
                unstranded += len(bounds) // 2
            else:
                transcripts += _transcripts(features, (contig, name, strand), bounds)
    except ArcsvError as error:
        raise ArcsvError(f"{path}: {error}. Give the whole file, as it was published.") from error
    if not transcripts:
        raise ArcsvError(f"{path} has no exons on a strand. Give a GTF or GFF3 file of genes.")
    if unstranded:
        logging.getLogger(__name__).warning(
            f"{path}: leaving out {counted(unstranded, 'exon')} without a strand."
        )
    return GeneFile(transcripts, features.lengths, features.chromosomes, features.circular)


def _exons(features: Features) -> Iterator[tuple[Key, Sequence[int]]]:
    spelled = set()  # the genes that have a transcript
    for (contig, name, strand), bounds in (features.coding | features.exons).items():
        gene = _gene_of(features, contig, name)
        if not _is_shared(features, contig, name):
            spelled.add((contig, gene))
            yield (contig, name, strand), bounds
    # An RNA's line comes before its gene's, which may reach further.
    whole = sorted(features.named.items(), key=lambda item: is_gene(item[1].kind))
    for (contig, name), feature in whole:
        if feature.place and not _is_shared(features, contig, name):
            gene = _gene_of(features, contig, name)
            if (contig, gene) not in spelled:
                spelled.add((contig, gene))
                yield (contig, name, feature.place[2]), feature.place[:2]


def _is_shared(features: Features, contig: str, name: Name) -> bool:
    """Whether it is the mRNA of several genes of an operon, each of which stands for itself."""
    parents = (features.named.get((contig, p)) for p in features.named[contig, name].parents)
    return sum(parent is not None and is_gene(parent.kind) for parent in parents) > 1


def _gene_of(features: Features, contig: str, name: Name) -> Name:
    """The nearest ancestor that is a gene, or else the topmost. A gene may belong to an operon."""
    seen = set()
    while name not in seen:
        seen.add(name)
        if (feature := features.named.get((contig, name))) is None:
            raise ArcsvError(f"{name[:60]} is named as a Parent, but no line has that ID")
        if is_gene(feature.kind) or not feature.parents:
            return name
        parent = features.named.get((contig, feature.parents[0]))
        if parent and parent.kind == "operon":
            return name
        name = feature.parents[0]
    raise ArcsvError(f"{name[:60]} is its own Parent")


def _transcripts(features: Features, key: Key, bounds: Sequence[int]) -> list[Transcript]:
    """One, but what crosses a circle's origin is there twice: beyond its end, and before 0."""
    contig, name, strand = key
    feature, gene = features.named[contig, name], _gene_of(features, contig, name)
    coding: Sequence[int] = features.coding.get(key, ())
    length = 0
    if contig in features.circular:
        length = features.lengths.get(contig, max(bounds))
        if min(bounds) == 0 and max(bounds) == length and len(bounds) > 2:
            bounds, coding = _past_origin(bounds, length), _past_origin(coding, length)
    transcript = Transcript(
        features.named[contig, gene].gene,
        str(gene),
        contig,
        strand == "-",
        _in_order(bounds),
        feature.transcript or str(gene),
        (min(coding), max(coding)) if coding else None,
        feature.standing if coding or feature.standing.tag else Standing.OTHER,
    )
    return (
        [transcript, transcript.shifted(-length)] if 0 < length < transcript.end else [transcript]
    )


def _past_origin(bounds: Sequence[int], length: int) -> list[int]:
    """With the parts near a circle's start counted on from its end."""
    parts = zip(bounds[::2], bounds[1::2], strict=True)
    return [at + length * (start + end < length) for start, end in parts for at in (start, end)]


def _in_order(bounds: Sequence[int]) -> "array[int]":
    """Sorted, with exons that touch or overlap joined."""
    joined = array("q")
    for start, end in sorted(zip(bounds[::2], bounds[1::2], strict=True)):
        if joined and start <= joined[-1]:
            joined[-1] = max(joined[-1], end)
        else:
            joined.extend((start, end))
    return joined
