"""Looks calls up in a population's VCF, such as gnomAD-SV, which may have millions of records."""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

import pysam

from arcsv.annotation.contigs import ContigNames
from arcsv.annotation.vcf_events import Event, events_in, site_record, vcf_lines
from arcsv.errors import ArcsvError
from arcsv.formats.loci.breakends import is_breakend
from arcsv.formats.loci.placement import check_build
from arcsv.formats.loci.samples import number_or_none
from arcsv.formats.vcf.index import fitting_index
from arcsv.formats.vcf.records import Record, is_bcf, is_record, read_vcf
from arcsv.genome.call import Call, KnownVariant
from arcsv.genome.junction import Junction
from arcsv.genome.matching.variants import distance, neighbourhood
from arcsv.genome.region import Region, grid_cells, merge_regions
from arcsv.genome.scales import FLANK
from arcsv.genome.variant import Variant
from arcsv.wording import counted

CELL = 1024  # calls are filed on a grid, so that a record's POS alone says if it is worth parsing

Key = tuple[Junction, ...]  # a variant's junctions, which are the same in a table and in a VCF


def known_variants(
    path: Path, calls: Iterable[Call], contigs: Collection[str], lengths: Mapping[str, int]
) -> dict[Key, KnownVariant]:
    """The best match of each call that has one. Only records near a call are parsed, or kept."""
    search = _Search(path, calls, contigs)
    stated = search.header.contigs
    check_build(path, {search.own_name(name) or name: n for name, n in stated.items()}, lengths)
    best: dict[Key, tuple[tuple[float, ...], KnownVariant]] = {}
    for event in search.events():
        theirs = replace(event.locus, variant=search.renamed(event.locus.variant))
        known = KnownVariant(theirs.id or _place(event.speaker), _frequency(event))
        for call in search.calls_near(event.speaker.contig, event.speaker.position):
            if (apart := distance(call, theirs)) is not None:
                # A record that passed, and that is the whole event, comes before a closer one.
                failed = event.speaker.filters not in ("PASS", ".")
                part = theirs.variant.resolved != call.variant.resolved
                key, rank = call.variant.junctions, (failed, part, apart, -(known.frequency or 0))
                if key not in best or rank < best[key][0]:
                    best[key] = rank, known
    return {key: known for key, (_, known) in best.items()}


class _Search:
    def __init__(self, path: Path, calls: Iterable[Call], contigs: Collection[str]) -> None:
        self.path, self.contigs = path, contigs
        self.header, names = read_vcf(path)[0], ContigNames(contigs)
        self.own_name = cache(lambda name: names.of(self.header.encoded.get(name, name)))
        self._grid: dict[tuple[str | None, int], list[Call]] = defaultdict(list)
        self._cells: list[Region] = []
        for call in {call.variant.junctions: call for call in calls}.values():
            # The padding allows for the doubt that the catalogue has about its own breakpoints.
            cells = grid_cells((own.padded(FLANK) for own in neighbourhood(call.variant)), CELL)
            self._cells += cells
            for cell in cells:
                self._grid[cell.contig, cell.start // CELL].append(call)

    def calls_near(self, contig: str, position: int) -> list[Call]:
        return self._grid.get((self.own_name(contig), position // CELL), [])

    def events(self) -> Iterator[Event]:
        unreadable = 0
        for records in self._batches():
            for event in events_in(records):
                unreadable += event is None
                yield from [event] if event else []
        if unreadable:
            logging.getLogger(__name__).warning(
                f"{self.path}: {counted(unreadable, 'record')} near the calls cannot be compared, "
                "like a <CNV> or a <BND> without strands, which define no haplotype."
            )

    def renamed(self, variant: Variant) -> Variant:
        """Under the calls' names for the contigs. Only its junctions are compared."""

        def own(name: str) -> str:
            return self.own_name(name) or name

        junctions = [
            j._replace(
                exit=j.exit._replace(contig=own(j.exit.contig)),
                entry=j.entry._replace(contig=own(j.entry.contig)),
            )
            for j in variant.junctions
        ]
        walks = tuple(
            walk._replace(
                origin=walk.origin._replace(contig=own(walk.origin.contig)),
                terminus=walk.terminus._replace(contig=own(walk.terminus.contig)),
            )
            for walk in variant.with_junctions(junctions).walks
        )
        return Variant(tuple(replace(r, contig=own(r.contig)) for r in variant.regions), walks)

    def _batches(self) -> Iterator[list[Record]]:
        """Each record alone, and last all breakends, which need their mates."""
        index = None if is_bcf(self.path) else fitting_index(self.path)
        breakends: list[Record] = []
        for line in self._fetched(index) if index else self._streamed():
            record = site_record(len(breakends), line, self.header.encoded)
            if any(map(is_breakend, record.alts)):
                breakends.append(record)
            else:
                yield [record]
        yield breakends

    def _streamed(self) -> Iterator[str]:
        seen: dict[str, None] = {}
        for number, line in vcf_lines(self.path):
            if is_record(line, self.header):
                contig, position, *_ = *line.split("\t", 2), ""
                if not (position.isdecimal() and len(position) < 19):
                    raise ArcsvError(
                        f"{self.path}, line {number} does not start with CHROM, a tab and POS. "
                        "Give the VCF as it was published."
                    )
                seen[contig] = None
                if self.calls_near(contig, int(position)):
                    yield line
        self._check_contigs(seen)

    def _fetched(self, index: Path) -> Iterator[str]:
        pysam.set_verbosity(0)
        try:
            with pysam.TabixFile(str(self.path), index=str(index), encoding="utf-8") as file:
                self._check_contigs(file.contigs)
                theirs = {self.own_name(name): name for name in file.contigs}
                for region in (r for r in merge_regions(self._cells) if r.contig in theirs):
                    start = max(region.start - 1, 0)  # POS counts from 1
                    for line in file.fetch(theirs[region.contig], start, region.end):
                        if region.holds(region.contig, int(line.split("\t", 2)[1])):
                            yield line
        except (OSError, ValueError, IndexError) as error:
            raise ArcsvError(
                f"{self.path} does not fit its index {index.name}, or is damaged. "
                "Copy both again, or remove the index."
            ) from error

    def _check_contigs(self, theirs: Collection[str]) -> None:
        if theirs and self.contigs and not any(map(self.own_name, theirs)):
            raise ArcsvError(
                f"{self.path} has contigs such as {next(iter(theirs))}, but the calls are on "
                f"contigs such as {next(iter(self.contigs))}. Give a VCF of the same reference."
            )


def _place(record: Record) -> str:
    return f"{record.contig}:{record.position}"


def _frequency(event: Event) -> float | None:
    """AF, or else AC over AN."""

    def value(key: str, allele: int) -> float | None:
        values = event.speaker.info.get(key, "").split(",")
        return number_or_none(values[allele]) if allele < len(values) else None

    if (frequency := value("AF", event.allele)) is not None:
        return frequency
    copies, alleles = value("AC", event.allele), value("AN", 0)
    return float(f"{copies / alleles:.6g}") if copies is not None and alleles else None
