"""Clusters of clipped and gapped reads: the places worth assembling."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from arcsv.genome.junction import Side
from arcsv.genome.region import Region
from arcsv.reads.arrays import Ints, chains
from arcsv.reads.pairs import LONG_CLIP
from arcsv.settings import Settings
from arcsv.signals.breaks import LONG_GAP, Breaks
from arcsv.signals.proposals import Source
from arcsv.signals.signal import Evidence, Listing, Row, Signal, Site, Tile
from arcsv.signals.significance import Cutoffs

SAME_BREAKPOINT = 3  # a sequencing error beside the breakpoint moves a clip this far
SAME_REPEAT = 100  # in a tandem repeat each read breaks off at another copy
MAX_NEEDED_READS = 100  # in a library that is clipped everywhere
FALSE_SITES = 4e-6  # for each base. Each costs an assembly


class BreakCluster(NamedTuple):
    signal: Source
    region: Region
    side: Side | None  # None where the reads need not agree
    reads: frozenset[int]
    longest: int
    needed_reads: int
    needed_length: int

    @property
    def passed(self) -> bool:
        return len(self.reads) >= self.needed_reads and self.longest >= self.needed_length


class _Rule(NamedTuple):
    """What makes a site of one kind."""

    signal: Source
    side: Side | None
    width: int  # between neighbouring breaks
    reads: int
    length: int  # of the longest break


def cluster_breaks(
    breaks: Breaks, clips_per_base: float, settings: Settings, *, failures: bool = False
) -> list[BreakCluster]:
    """Clips that agree to the base, gaps, and clusters of either. `failures` lists those too."""
    breaks = breaks[breaks.source.mapq[breaks.row] >= settings.min_clip_mapq]
    least = settings.min_breakpoint_reads
    exact, scattered = (
        above_noise(clips_per_base, width, least) for width in (SAME_BREAKPOINT, SAME_REPEAT)
    )
    chosen = {
        _Rule(Source.CLIP, side, SAME_BREAKPOINT, exact, LONG_CLIP): breaks.side == side
        for side in Side
    }
    chosen[_Rule(Source.GAP, None, SAME_REPEAT, least, LONG_GAP)] = breaks.side == 0
    chosen[_Rule(Source.CLIP, None, SAME_REPEAT, scattered, 0)] = breaks.long & breaks.primary
    return [
        cluster
        for rule, members in chosen.items()
        for cluster in _clusters(breaks, members.nonzero()[0], rule, failures)
        if failures or cluster.passed
    ]


def _clusters(breaks: Breaks, chosen: Ints, rule: _Rule, failures: bool) -> Iterator[BreakCluster]:
    # A lone break is listed as a failure of its own kind, and not again as too small a cluster.
    least, source = 1 if failures and rule.length else rule.reads, breaks.source
    positions = breaks.position.take(chosen)
    if not (runs := chains(positions, rule.width, least)):
        return
    keys = source.name_keys(breaks.row.take(chosen)).tolist()
    places, lengths = positions.tolist(), breaks.length.take(chosen).tolist()
    for run in runs:
        if (longest := max(lengths[run])) >= rule.length or failures:
            region = Region(source.contig, places[run.start], places[run.stop - 1] + 1)
            found = frozenset(keys[run]), longest
            yield BreakCluster(rule.signal, region, rule.side, *found, rule.reads, rule.length)


def above_noise(clips_per_base: float, width: int, least: int) -> int:
    """The fewest reads that chimeras seldom leave within `width` bases of one another."""
    neighbour = -math.expm1(-clips_per_base * width)
    count = least
    while count < MAX_NEEDED_READS and clips_per_base * neighbour ** (count - 1) > FALSE_SITES:
        count += 1
    return count


def _observe(tile: Tile) -> tuple[()]:
    """Clusters only ask for an assembly, which keeps those that it cannot use as breakends."""
    for cluster in cluster_breaks(tile.breaks, tile.model.clips_per_base, tile.settings):
        if tile.region.holds(cluster.region.contig, cluster.region.start):
            tile.shared.note([cluster])
            tile.sites.append(Site(cluster.region))
    return ()


def _describe(evidence: Evidence, cutoffs: Cutoffs, settings: Settings) -> Iterator[Listing]:
    def row(cluster: BreakCluster) -> Row:
        return {
            "signal": str(cluster.signal),
            "place": cluster.region,
            "aligned_part": cluster.side.name.lower() if cluster.side else "either",
            "reads": len(cluster.reads),
            "needed_reads": cluster.needed_reads,
            "longest": cluster.longest,
            "needed_length": cluster.needed_length,
            "passed": cluster.passed,
        }

    clusters = sorted(evidence.of(BreakCluster), key=lambda c: (not c.passed, -len(c.reads)))
    yield Listing("clips", "Clusters of clips and gaps", [([c.region], row(c)) for c in clusters])


SIGNAL = Signal(_observe, describe=_describe)
