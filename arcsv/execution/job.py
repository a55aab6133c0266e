"""What every worker needs to know, and the files that each opens for it."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path

from arcsv.depth.levels import own_level
from arcsv.genome.ploidy import Ploidy
from arcsv.genome.region import Region
from arcsv.model.likelihood import LibraryTables
from arcsv.panel.file import Panel
from arcsv.panel.screening import screen
from arcsv.reads.columns import Reads
from arcsv.reads.library import SampleModel
from arcsv.reads.sample import Fetched, Sample, open_files
from arcsv.settings import Settings
from arcsv.signals.collection import Collector, observe
from arcsv.signals.signal import Evidence

KEPT_MODELS = 8  # of contigs with a depth of their own
MAX_DEPTH = 500  # shows an allele in 2% of the molecules; more reads would only cost time


@dataclass(frozen=True)
class Inputs:
    alignments: tuple[Path, ...]
    reference: Path
    sample: str | None = None
    panel: Path | None = None

    def open(self) -> Sample:
        return Sample(*open_files(self.alignments, self.reference), self.sample)


@dataclass(frozen=True)
class Job:
    inputs: Inputs
    settings: Settings
    model: SampleModel
    ploidy: Ploidy
    excluded: tuple[Region, ...]


class Workspace:
    """A job with its files open. It belongs to one process."""

    def __init__(self, job: Job, sample: Sample | None = None) -> None:
        self.job, self.model, self.settings = job, job.model, job.settings
        self.sample = sample or job.inputs.open()
        self.collector = Collector(self.sample, job.model, job.settings)
        self.panel = Panel(job.inputs.panel) if job.inputs.panel else None
        self.tables = LibraryTables(job.model)
        self._levels: dict[str, float] = {}
        self._at_depth = lru_cache(KEPT_MODELS)(job.model.at_depth)

    def collect(self, reads: Reads, region: Region, counts: Counter[str]) -> Evidence:
        """What the signals see in a region, and what the panel proposes there."""
        tile = self.collector.tile(reads, region, self.model_of(region.contig))
        evidence = observe(tile)
        if self.panel and len(reads):
            evidence.note(screen(self.panel, tile, counts))
        return evidence

    def fetch(self, region: Region) -> Fetched:
        """The reads of a region. On a very deep contig, a fair share of them."""
        level = self.level(region.contig)
        limits = self.model_of(region.contig).limits
        fetched = self.sample.fetch(region, limits, self._kept(level) / level)
        return fetched if level == 1 else replace(fetched, level=level)

    def model_of(self, contig: str) -> SampleModel:
        """The sample's model at the depth of the reads that `fetch` gives."""
        level = self.level(contig)
        return self.model if level == 1 else self._at_depth(self._kept(level))

    @cached_property
    def commonest_ploidy(self) -> int:
        return self.job.ploidy.commonest(self.sample.lengths)

    def level(self, contig: str) -> float:
        """The contig's normal depth over the sample's. It is 1 for a chromosome."""
        if contig not in self._levels:
            self._levels[contig] = own_level(self.sample, self.model, contig)
        return self._levels[contig]

    def _kept(self, level: float) -> float:
        return min(level, max(MAX_DEPTH / self.model.depth, 1))
