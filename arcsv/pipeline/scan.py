"""The one pass over the reads, a tile at a time. It gathers the evidence and counts the depth."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain

import numpy as np

from arcsv.depth.bins import MAX_BIN
from arcsv.depth.counting import Counts, count_bins
from arcsv.depth.model import DepthModel
from arcsv.execution.job import Workspace
from arcsv.execution.runner import Runner
from arcsv.genome.region import Region, RegionSet, grid_cells, merge_regions, subtract_regions
from arcsv.genome.scales import EVENT_SEPARATION
from arcsv.model.layout import depth_flank
from arcsv.panel.copying import REACH
from arcsv.reads.columns import Reads
from arcsv.reads.deep_bins import BIN, TILE
from arcsv.reads.sample import Fetched
from arcsv.signals.assembly.bridging import OpenSite, bridged_insertions
from arcsv.signals.assembly.contigs import POOL_MARGIN
from arcsv.signals.pair_clusters import PairCluster
from arcsv.signals.proposals import Candidate, SingleBreakend, is_far
from arcsv.signals.repeat_lengths import RepeatLength
from arcsv.signals.signal import Evidence
from arcsv.signals.spanning import SpanningClique

# Where only the depth is wanted, it is counted in smaller cells. A region may be all gain or loss,
# so the normal depth is learned from further cells all over the genome.
CELL, BACKGROUND_CELLS = TILE // 8, 64
SITES_PER_TILE = 8  # are assembled in about the time of its scan


@dataclass
class Scan:
    evidence: Evidence = field(default_factory=Evidence)
    counts: Counter[str] = field(default_factory=Counter)  # what became of the records
    high_depth: list[Region] = field(default_factory=list)
    bins: list[Counts] = field(default_factory=list)

    def add(self, other: "Scan") -> None:
        self.evidence.add(other.evidence)
        self.counts.update(other.counts)
        self.high_depth += other.high_depth
        self.bins += other.bins


def tiles_of(
    workspace: Workspace, regions: Iterable[Region] | None = None, size: int = TILE
) -> list[Region]:
    """The tiles that hold reads and touch the regions."""
    tiles = grid_cells(subtract_regions(workspace.sample.occupied(), workspace.job.excluded), size)
    if regions is None:
        return tiles
    wanted = RegionSet(regions)
    return [tile for tile in tiles if wanted.overlaps(tile)]


def fetch_tile(workspace: Workspace, tile: Region) -> tuple[Fetched, Reads]:
    """All that was read for a tile with its margins, and the reads that are not excluded."""
    window = tile.padded(workspace.collector.margin)
    fetched = workspace.fetch(window)
    allowed = subtract_regions([window], workspace.job.excluded)
    if allowed == [window]:
        return fetched, fetched.reads
    kept = np.zeros(len(fetched.reads), bool)
    for region in allowed:
        kept[fetched.reads.starting_in(region.start, region.end)] = True
    return fetched, fetched.reads[kept]


def scan_tile(workspace: Workspace, tile: Region) -> Scan:
    fetched, reads = fetch_tile(workspace, tile)
    counts = fetched.counts(tile)
    starting, allowed = (r.starting_in(tile.start, tile.end) for r in (fetched.reads, reads))
    counts["excluded"] = starting.stop - starting.start - (allowed.stop - allowed.start)
    evidence = workspace.collect(reads, tile, counts)
    if workspace.sample.keeps_excerpts:
        workspace.sample.keep(tile, _likely_windows(workspace, evidence, tile))
    high_depth = [deep for deep in fetched.high_depth if deep.overlaps(tile)]
    return Scan(evidence, counts, high_depth, [_counted(workspace, tile, fetched, MAX_BIN)])


def _likely_windows(workspace: Workspace, evidence: Evidence, tile: Region) -> list[Region]:
    """What the loci of a tile will read, going by its notes."""
    settings, reach = workspace.settings, workspace.model.longest_fragment
    cliques = (clique.candidate for clique in evidence.of(SpanningClique))
    places = [length.repeat for length in evidence.of(RepeatLength)]
    places += (c.here.interval for c in evidence.of(PairCluster))
    for single in evidence.of(SingleBreakend):
        if len(single.reads) >= settings.min_junction_fragments:
            places.append(single.repeat or single.breakend.interval)
    for candidate in (*evidence.of(Candidate), *cliques):
        junction = candidate.junction
        small = junction.colinear and abs(junction.net_length) < settings.min_size
        if not small and (candidate.fragments > 1 or not candidate.reads):
            places += [*candidate.places, *filter(None, [candidate.repeat])]
            places += [junction.span] * (not is_far(junction))
    margin = EVENT_SEPARATION + (REACH if workspace.panel else 0)
    loci = merge_regions((place.padded(margin) for place in places if place.overlaps(tile)), reach)
    return merge_regions((p.padded(reach + depth_flank(2 * p.length, reach)) for p in loci), BIN)


def bridge_sites(runner: Runner, evidence: Evidence) -> None:
    """Adds the insertions that distant mates close. The scan has by now kept those mates."""
    if sites := evidence.of(OpenSite):
        bridged = runner.run("Assembling insertions", _bridge_site, sites, SITES_PER_TILE)
        evidence.note(chain.from_iterable(bridged))


def _bridge_site(workspace: Workspace, site: OpenSite) -> list[Candidate]:
    window = site.place.padded(workspace.model.longest_fragment + POOL_MARGIN)
    model = workspace.model_of(window.contig)
    tile = workspace.collector.tile(workspace.fetch(window).reads, window, model)
    return bridged_insertions(tile, site)


def depth_model(
    runner: Runner,
    regions: Sequence[Region] | None,
    scanned: Sequence[Counts] = (),
    size: int = MAX_BIN,
    background: int = BACKGROUND_CELLS,
) -> DepthModel:
    """For the regions, or for the whole genome. What has been `scanned` is not read again."""
    workspace, job = runner.workspace, runner.workspace.job
    cells = everywhere = tiles_of(workspace, size=TILE if regions is None else CELL)
    if regions is not None:
        wanted = RegionSet([*regions, *everywhere[:: max(1, len(everywhere) // background)]])
        cells = [cell for cell in everywhere if wanted.overlaps(cell)]
    done = RegionSet(counts.stretch for counts in scanned)
    counts = list(scanned)
    if left := [cell for cell in cells if not done.overlaps(cell)]:
        stage, per_tile = partial(_count_cell, size=size), TILE // left[0].length
        counts += runner.run(f"Counting {workspace.sample.name}", stage, left, per_tile)
    complete = len(cells) == len(everywhere)
    lengths = workspace.sample.lengths
    return DepthModel.of(counts, lengths, job.model, job.ploidy, job.excluded, complete)


def _count_cell(workspace: Workspace, cell: Region, size: int) -> Counts:
    fetched = workspace.fetch(cell.padded(workspace.model.longest_fragment))
    return _counted(workspace, cell, fetched, size)


def _counted(workspace: Workspace, stretch: Region, fetched: Fetched, size: int) -> Counts:
    sample, margin = workspace.sample, workspace.model.longest_fragment
    stretch = stretch._replace(end=min(stretch.end, sample.lengths[stretch.contig]))
    return count_bins(fetched, stretch, sample.reference, size, workspace.settings.min_mapq, margin)
