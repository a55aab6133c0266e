"""The files of `arcsv depth`: a bedGraph profile, its segments, and what it leaves out."""

from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TextIO

from arcsv.formats.atomic import atomic_path, atomic_write
from arcsv.formats.bed import write_regions
from arcsv.formats.vcf.text import contig_text
from arcsv.genome.region import Region
from arcsv.reads.arrays import Floats, Ints

DEPTH_FILES = ("segments.bed", "depth.bedgraph", "unmeasured.bed")


class Track(NamedTuple):
    contig: str
    starts: Ints
    ends: Ints
    values: Floats  # copy numbers, or log2 ratios if there is a control


@dataclass
class DepthResults:
    sample: str
    control: str | None
    tracks: list[Track] = field(default_factory=list)
    segments: list[tuple[Region, float]] = field(default_factory=list)  # with their log2 ratios
    unmeasured: list[tuple[Region, str]] = field(default_factory=list)

    def write(self, folder: Path) -> None:
        """No file takes its name until all are complete."""
        segments, profile, unmeasured = (folder / name for name in DEPTH_FILES)
        with ExitStack() as stack:
            self._write_segments(stack.enter_context(atomic_write(segments)))
            self._write_profile(stack.enter_context(atomic_write(profile)))
            write_regions(stack.enter_context(atomic_path(unmeasured)), self.unmeasured)

    def _write_segments(self, file: TextIO) -> None:
        for region, log2_ratio in self.segments:
            cells = region.contig, region.start, region.end, "gain" if log2_ratio > 0 else "loss"
            print(*cells, f"{log2_ratio:.2f}", sep="\t", file=file, flush=True)

    def _write_profile(self, file: TextIO) -> None:
        name = contig_text(self.sample)
        meaning = f"log2 ratio to {contig_text(self.control)}" if self.control else "copy number"
        print(f'track type=bedGraph name="{name}" description="{name}: {meaning}"', file=file)
        for contig, starts, ends, values in self.tracks:
            rows = zip(starts.tolist(), ends.tolist(), values.tolist(), strict=True)
            file.writelines(
                f"{contig}\t{start}\t{end}\t{value:z.2f}\n" for start, end, value in rows
            )
        file.flush()  # a full disk must show before any file is renamed
