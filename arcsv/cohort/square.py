"""Genotype runs of the same loci, joined so that every sample has a genotype at every locus.

Files are read one at a time, and then loci are joined one at a time. The rest waits on disk,
beside the output.
"""

import logging
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO, NamedTuple

from arcsv.cohort.descent import Descents
from arcsv.cohort.families import check_listed, pedigree_among
from arcsv.cohort.genotype_files import GenotypeFile
from arcsv.cohort.inputs import Inputs
from arcsv.cohort.joined_locus import REMEDY, LocusReader, Source
from arcsv.cohort.transposition import Transposition
from arcsv.errors import ArcsvError
from arcsv.formats.loci.reading import unique_ids
from arcsv.formats.ped import read_ped
from arcsv.formats.recorded_genome import RecordedGenome
from arcsv.formats.vcf.compression import vcf_file
from arcsv.formats.vcf.header import header_lines
from arcsv.formats.vcf.sites import Form, Site, sites_of
from arcsv.formats.vcf.writing import reference_text, unusable_line, unusable_site
from arcsv.wording import counted


class Joined(NamedTuple):
    samples: int
    loci: int


class _Written(NamedTuple):
    """A record in the scratch file."""

    contig: str
    position: int
    offset: int
    size: int


def join_genotypes(inputs: Inputs, output: Path, form: Form, ped: Path | None = None) -> Joined:
    """Write one VCF, with the samples in the order of their names."""
    people = read_ped(ped) if ped else {}
    # The system's temporary folder is often small, or in memory.
    folder = None if output.exists() and not output.is_file() else output.resolve().parent
    with TemporaryFile(dir=folder) as lines, TemporaryFile(dir=folder) as records:
        square = _Square(inputs, Transposition(lines))
        for path in inputs.paths:
            square.add(GenotypeFile(path, inputs))
        written, descents = [], None
        if ped:
            check_listed(names := sorted(square.samples), people, ped)
            descents = Descents(names, pedigree_among(names, people), inputs.lengths)
        for site, line in square.records(form, descents):
            offset = records.tell()
            written.append(
                _Written(site.contig, site.position, offset, records.write(line.encode()))
            )
        _write(output, square, written, records)
    if descents:
        descents.warn()
    return Joined(len(square.samples), len(square.loci) + square.further_loci)


class _Square:
    def __init__(self, inputs: Inputs, lines: Transposition) -> None:
        self.inputs, self._lines = inputs, lines
        self.samples: dict[str, Path] = {}
        self.loci: dict[str, int] = {}  # numbered as the first file has them
        self.further_loci = 0  # from ids that stand for several variants
        self.declarations: dict[str, None] = {}
        self.annotated_from: dict[str, None] = {}
        self.recorded = RecordedGenome(())
        self._sources: list[Source] = []

    def add(self, file: GenotypeFile) -> None:
        for sample in file.header.samples:
            if sample in self.samples:
                raise ArcsvError(
                    f"sample {sample} is in both {self.samples[sample]} and {file.path}. "
                    "Leave one out, or genotype it under another name."
                )
            self.samples[sample] = file.path
        seen: set[str] = set()
        for name, line in file.loci(self.recorded):
            if name in seen:
                raise ArcsvError(f"{file.path} has two loci named {name}. Give each its own id.")
            seen.add(name)
            if not self._sources:
                self.loci[name] = len(self.loci)
            if name in self.loci:
                self._lines.add(self.loci[name], line)
        if odd := seen ^ self.loci.keys():
            raise ArcsvError(
                f"{self._sources[0].path} and {file.path} have different loci: {len(odd):,} are in "
                f"only one of them, such as {min(odd)}. {REMEDY}"
            )
        self.declarations |= dict.fromkeys(file.declarations)
        self.annotated_from |= dict.fromkeys(file.header.sources)
        self.recorded.note(file.header)
        # Thousands of samples need not each keep thousands of contigs.
        self._sources.append(Source(file.path, file.header._replace(contigs={})))

    def records(self, form: Form, descents: Descents | None) -> Iterator[tuple[Site, str]]:
        """Locus by locus, and so not yet sorted."""
        names, inputs = list(self.samples), self.inputs
        order = sorted(range(len(names)), key=names.__getitem__)
        genome = inputs.genome(form, self.recorded)
        parted = []
        for name, number in self.loci.items():
            reader = LocusReader(name, inputs.lengths, strict=inputs.reference is not None)
            lines = self._lines.lines(number)
            for source, line in zip(self._sources, lines, strict=True):
                reader.add(source, line)
            if unusable := reader.unusable():
                self.recorded.add(unusable.contig, unusable.position, lines[0].split("\t")[3])
                site = unusable_site(unusable, inputs.lengths, genome)
                yield site, unusable_line(site, len(names))
                continue
            loci = [descents.described(each) if descents else each for each in reader.joined(order)]
            parted += [name] * (len(loci) > 1)
            self.further_loci += len(loci) - 1
            for label, locus in zip(unique_ids([name] * len(loci), self.loci), loci, strict=True):
                record = locus.spelling.record
                self.recorded.add(record.contig, record.position, record.ref)
                for site in sites_of(label, locus.spelling.variant, genome, form):
                    yield site, locus.line(site)
        if parted:
            logging.getLogger(__name__).warning(
                f"The samples have different variants under {counted(len(parted), 'id')}, such as "
                f"{parted[0]}. Each variant has its own record, without the other samples' "
                f"genotypes. {REMEDY}"
            )


def _foreign(declarations: Iterable[str]) -> list[str]:
    """One line for each key or filter that our header lacks."""
    ours = {line.partition(",")[0] for line in header_lines({}, (), (), "")}
    by_key = {line.partition(",")[0]: line for line in declarations}
    return [line for key, line in by_key.items() if key not in ours]


def _write(output: Path, square: _Square, written: list[_Written], records: BinaryIO) -> None:
    inputs = square.inputs
    listed = [*inputs.lengths, *(record.contig for record in written)]
    contigs = {name: inputs.lengths.get(name) for name in listed}
    rank = {name: index for index, name in enumerate(contigs)}
    written.sort(key=lambda record: (rank[record.contig], record.position))
    reference = reference_text(inputs.reference_name(square.recorded))
    notes = [*_foreign(square.declarations), *square.annotated_from]
    header = header_lines(contigs, (), sorted(square.samples), reference, notes=notes)
    with vcf_file(output) as file:
        file.writelines(f"{line}\n" for line in header)
        for record in written:
            records.seek(record.offset)
            file.write(f"{records.read(record.size).decode()}\n")
