"""The records of a VCF that start in some regions. The file may have any size."""

from collections.abc import Collection, Iterable, Iterator
from functools import cache
from pathlib import Path

import pysam

from arcsv.annotation.contigs import ContigNames
from arcsv.annotation.vcf_events import vcf_lines
from arcsv.errors import ArcsvError
from arcsv.formats.loci.placement import check_build
from arcsv.formats.vcf.index import fitting_index
from arcsv.formats.vcf.records import is_bcf, is_record, read_vcf
from arcsv.genome.region import Region, grid_cells, merge_regions

CELL = 1024  # regions are laid on a grid, so that a record's POS alone says if it is worth parsing


class VcfSearch:
    def __init__(self, path: Path, contigs: ContigNames) -> None:
        """Refuses a file whose header shows another build than that of the calls' `contigs`."""
        if not path.is_file():
            raise ArcsvError(f"{path} is not a file, and is read twice. Save the VCF as a file.")
        self.path, self.header, self._contigs = path, read_vcf(path)[0], contigs
        self.our_name = cache(lambda name: contigs.of(self.header.encoded.get(name, name)))
        stated = {self.our_name(name) or name: n for name, n in self.header.contigs.items()}
        check_build(path, stated, contigs.lengths)

    def lines(self, regions: Iterable[Region]) -> Iterator[str]:
        """All whose POS is in the regions, and some nearby."""
        cells = grid_cells(regions, CELL)
        index = None if is_bcf(self.path) else fitting_index(self.path)
        return self._fetched(cells, index) if index else self._streamed(cells)

    def _streamed(self, cells: Iterable[Region]) -> Iterator[str]:
        wanted = {(cell.contig, cell.start // CELL) for cell in cells}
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
                if (self.our_name(contig), int(position) // CELL) in wanted:
                    yield line
        self._check_contigs(seen)

    def _fetched(self, cells: Iterable[Region], index: Path) -> Iterator[str]:
        pysam.set_verbosity(0)
        try:
            with pysam.TabixFile(str(self.path), index=str(index), encoding="utf-8") as file:
                self._check_contigs(file.contigs)
                theirs = {self.our_name(name): name for name in file.contigs}
                for region in (r for r in merge_regions(cells) if r.contig in theirs):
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
        self._contigs.check_shared(self.path, theirs, any(map(self.our_name, theirs)))
