"""The reads of one window as `call` sees them: what was used, the depth, and the odd ones."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from arcsv.execution.job import Workspace
from arcsv.genome.junction import Breakend, Junction, Side
from arcsv.genome.region import Region, merge_regions
from arcsv.pipeline.scan import fetch_tile
from arcsv.reads.arrays import Floats, Mask
from arcsv.reads.columns import Flag, Reads
from arcsv.reads.pairs import Pairs
from arcsv.signals.breaks import find_breaks
from arcsv.signals.clips import BreakCluster, cluster_breaks

LONGEST_PROBE = 4000  # bases read of one bin: at 30x they give its depth to about 5%
DEEPEST_DRAWN = 20_000  # reads in a kilobase: an amplification is drawn where `call` skips it


class Orientation(StrEnum):
    """What a pair or a junction would mean if it stood alone."""

    DELETION = "deletion"
    INSERTION = "insertion"
    DUPLICATION = "duplication"
    FORWARD = "inversion, forward"
    REVERSE = "inversion, reverse"
    DISTANT = "other contig"

    @classmethod
    def of(cls, junction: Junction) -> "Orientation":
        inverted = cls.FORWARD if junction.exit.side is Side.LEFT else cls.REVERSE
        plain = {"DEL": cls.DELETION, "INS": cls.INSERTION, "DUP": cls.DUPLICATION}
        return (plain | {"INV": inverted, "TRA": cls.DISTANT, "BND": cls.DISTANT})[junction.kind]


class Link(NamedTuple):
    """A discordant pair, by the inner ends of its reads."""

    here: Breakend
    there: Breakend
    orientation: Orientation


@dataclass(frozen=True)
class Window:
    workspace: Workspace
    region: Region
    reads: Reads  # with the margins that `call` looks at
    counts: Counter[str]
    high_depth: list[Region]

    @classmethod
    def read(cls, workspace: Workspace, region: Region) -> "Window":
        fetched, reads = fetch_tile(workspace, region)
        counts = fetched.counts(region)
        starting = reads[reads.starting_in(region.start, region.end)]
        mapped = ~starting.has(Flag.UNMAPPED)
        present = counts["used"] + counts["unmapped"]
        poor = int(np.count_nonzero(mapped & (starting.mapq < workspace.settings.min_mapq)))
        counts["used"], counts["unmapped"] = int(mapped.sum()) - poor, int((~mapped).sum())
        counts["low_mapq"], counts["excluded"] = poor, present - len(starting)
        high_depth = [deep for deep in fetched.high_depth if deep.overlaps(region)]
        return cls(workspace, region, reads, counts, high_depth)

    @cached_property
    def clusters(self) -> list[BreakCluster]:
        """Of clips and gaps, those that failed included."""
        model, settings = self.workspace.model, self.workspace.settings
        breaks = find_breaks(self.reads)
        clusters = cluster_breaks(breaks, model.clips_per_base, settings, failures=True)
        in_view = (cluster for cluster in clusters if cluster.region.overlaps(self.region))
        return sorted(in_view, key=lambda cluster: cluster.region)

    @cached_property
    def links(self) -> dict[int, Link]:
        """The well-placed discordant pairs, by their name keys."""
        workspace, pairs, reads = self.workspace, self._pairs, self.reads
        rows = np.flatnonzero(self._discordant & (reads.mapq >= workspace.settings.min_mapq))
        links = {}
        for row, key in zip(rows.tolist(), reads[rows].name_keys().tolist(), strict=True):
            library, contig = (
                pairs.library[row],
                workspace.sample.contigs[reads.mate_contig_id[row]],
            )
            mate_end = reads.mate_start[row] + workspace.model.libraries[library].read_length
            here = _inner(reads.contig, reads.start[row], reads.end[row], pairs.faces_right[row])
            there = _inner(contig, reads.mate_start[row], mate_end, pairs.mate_faces_right[row])
            orientation = Orientation.of(Junction(here, there))
            if (
                pairs.inward[row]
                and 0 < pairs.size[row] < workspace.model.libraries[library].median
            ):
                orientation = Orientation.INSERTION
            links[key] = Link(here, there, orientation)
        return links

    def odd_fragments(self, region: Region) -> tuple[set[int], set[int]]:
        """Those that are clipped, gapped or discordant: all, and those placed well enough."""
        settings, breaks = self.workspace.settings, find_breaks(self.reads).within(region)
        broken, discordant = breaks[breaks.long].reads, self.reads[self._discordant]
        discordant = discordant[discordant.starting_in(region.start, region.end)]
        every: set[int] = set()
        placed: set[int] = set()
        for reads, least in (broken, settings.min_clip_mapq), (discordant, settings.min_mapq):
            every.update(reads.name_keys().tolist())
            placed.update(reads[reads.mapq >= least].name_keys().tolist())
        return every, placed

    def depth(self, min_mapq: int = 0) -> Floats:
        """At each base."""
        return _depth(self.reads, self.region, min_mapq)

    @cached_property
    def _pairs(self) -> Pairs:
        return self.workspace.collector.pair_reader.read(self.reads)

    @cached_property
    def _discordant(self) -> Mask:
        inside = (self.reads.end > self.region.start) & (self.reads.start < self.region.end)
        return self._pairs.both_mapped & ~self._pairs.concordant & inside


def sampled_depth(workspace: Workspace, bins: Sequence[Region]) -> tuple[Floats, Floats]:
    """The mean depth of each bin, of all reads and of the well placed ones.

    Only the middle of a long bin is read, so a chromosome costs no more than a megabase does.
    """
    limits, least = workspace.model.limits, workspace.settings.min_mapq
    limits = replace(limits, max_reads_per_bin=max(limits.max_reads_per_bin, DEEPEST_DRAWN))
    margin = max(library.read_length for library in workspace.model.libraries)
    probes = []
    for counted in bins:
        start = counted.start + max(counted.length - LONGEST_PROBE, 0) // 2
        probes.append(Region(counted.contig, start, min(start + LONGEST_PROBE, counted.end)))
    depths = np.zeros((2, len(bins)))
    for stretch in merge_regions(probes):
        reads = workspace.sample.fetch(stretch.padded(margin), limits).reads
        each_base = np.array([_depth(reads, stretch, mapq) for mapq in (0, least)])
        for number, probe in enumerate(probes):
            if probe.overlaps(stretch):
                part = slice(probe.start - stretch.start, probe.end - stretch.start)
                depths[:, number] = each_base[:, part].mean(axis=1)
    return depths[0], depths[1]


def _depth(reads: Reads, region: Region, min_mapq: int) -> Floats:
    reads = reads[~reads.has(Flag.UNMAPPED) & (reads.mapq >= min_mapq)]
    gapped, length = reads[reads.gap > 0], region.length
    opening = np.concatenate([reads.start, np.minimum(gapped.gap_start + gapped.gap, gapped.end)])
    closing = np.concatenate([reads.end, gapped.gap_start])
    opened, closed = (
        np.bincount((at - region.start).clip(0, length), minlength=length + 1)
        for at in (opening, closing)
    )
    return (opened - closed).cumsum()[:length].astype(float)


def _inner(contig: str, start: int, end: int, faces_right: bool) -> Breakend:
    if faces_right:
        return Breakend(contig, int(end), Side.LEFT)
    return Breakend(contig, int(start), Side.RIGHT)
