"""Depth profiles as bedGraph, and the other files of `arcsv depth`."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np

from arcsv.errors import ArcsvError
from arcsv.formats.atomic import atomic_path, atomic_write
from arcsv.formats.bed import write_regions
from arcsv.formats.run_folder import COPY_NUMBER_NAME, run_file
from arcsv.formats.text import read_lines
from arcsv.formats.vcf.text import label_text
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
            write_profile(
                stack.enter_context(atomic_write(profile)), self.tracks, self.sample, self.control
            )
            write_regions(stack.enter_context(atomic_path(unmeasured)), self.unmeasured)

    def _write_segments(self, file: TextIO) -> None:
        for region, log2_ratio in self.segments:
            cells = region.contig, region.start, region.end, "gain" if log2_ratio > 0 else "loss"
            print(*cells, f"{log2_ratio:.2f}", sep="\t", file=file, flush=True)


def write_profile(
    file: TextIO, tracks: Iterable[Track], sample: str, control: str | None = None
) -> None:
    name = label_text(sample)
    meaning = f"log2 ratio to {label_text(control)}" if control else "copy number"
    print(f'track type=bedGraph name="{name}" description="{name}: {meaning}"', file=file)
    for contig, starts, ends, values in tracks:
        rows = zip(starts.tolist(), ends.tolist(), values.tolist(), strict=True)
        file.writelines(f"{contig}\t{start}\t{end}\t{value:z.2f}\n" for start, end, value in rows)
    file.flush()  # a full disk must show before any file is renamed


def read_copy_number(folder: Path) -> list[Track]:
    """A run's copy numbers, a track for each contig. Empty if the run has stored none."""
    path = run_file(folder, COPY_NUMBER_NAME)
    if not path.is_file():
        return []
    bins: dict[str, list[tuple[int, int, float]]] = {}
    for number, line in read_lines(path):
        if not line.strip() or line.startswith(("track ", "browser ", "# ")):
            continue
        try:
            contig, start, end, value = line.split()
            bins.setdefault(contig, []).append((int(start), int(end), float(value)))
        except ValueError:
            raise ArcsvError(
                f"{path}, line {number} is not contig, start, end and copy number. "
                "Remove the file, or run the command that made it again."
            ) from None
    return [Track(contig, *map(np.array, zip(*rows, strict=True))) for contig, rows in bins.items()]
