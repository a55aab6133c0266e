"""What a sample's reads spell at known loci."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from arcsv.execution.job import Workspace
from arcsv.genome.junction import Junction
from arcsv.genome.matching.tolerances import MOVED_ALLELE
from arcsv.genome.region import Region, merge_regions
from arcsv.model.depth import Windows
from arcsv.signals.assembly.bridging import bridged_insertions
from arcsv.signals.assembly.sites import PART_MARGIN, examine, join_sites
from arcsv.signals.joining.flanks import flanked_insertions, strongest
from arcsv.signals.proposals import Candidate, unite
from arcsv.signals.repeats import misfits, repeat_changed, tandem_repeats

MIN_BROKEN_READS = 2  # one clipped read is found anywhere, and spells no junction that is used


class Spelling(NamedTuple):
    candidates: list[Candidate]
    broken: list[Region]  # the sites at which reads leave the reference
    repeats: list[Region]  # the tandem repeats in the windows


def assemble_at(workspace: Workspace, junctions: Sequence[Junction], windows: Windows) -> Spelling:
    """Assembles wherever the junctions' ends may lie. A site without broken reads costs little."""
    genome, longest_fragment = workspace.sample.reference, workspace.model.longest_fragment
    repeats = [repeat for region in windows.regions for repeat in tandem_repeats(genome, region)]
    places = [place for j in junctions for place in _places(j, repeats, longest_fragment)]
    targets = merge_regions(place.padded(PART_MARGIN) for place in places)
    changed = list(dict.fromkeys(filter(None, (repeat_changed(repeats, j) for j in junctions))))
    found = []
    for region, pairs in zip(windows.regions, windows.pairs, strict=True):
        tile = workspace.collector.tile(pairs.reads, region, workspace.model_of(region.contig))
        tile.repeats = [repeat for repeat in repeats if repeat.overlaps(region)]
        held = [_overlap(repeat, region) for repeat in changed if repeat in tile.repeats]
        if hiding := [rows for _, rows in misfits(tile.reads, held, region, genome)]:
            tile.breaks = tile.breaks.with_misfits(np.concatenate(hiding))
        for site in join_sites(_overlap(near, region) for near in places if near.overlaps(region)):
            if len(tile.breaks.within(site).row) >= MIN_BROKEN_READS:
                nearest_first = sorted(targets, key=lambda far: not _joined(junctions, site, far))
                found.append(examined := examine(tile, site, nearest_first))
                for opened in examined.opened:
                    examined.candidates += bridged_insertions(tile, opened)
    whole = unite([candidate for site in found for candidate in site.candidates])
    singles = [single for site in found for single in site.single_breakends]
    candidates = [*whole, *flanked_insertions(strongest(singles), whole, genome)]
    return Spelling(candidates, [site.region for site in found], repeats)


def pooled(spellings: Sequence[Spelling]) -> Spelling:
    """Of several samples, at the same loci."""
    first, *others = spellings
    if not others:
        return first
    candidates = unite([candidate for each in spellings for candidate in each.candidates])
    return Spelling(candidates, [site for each in spellings for site in each.broken], first.repeats)


def _places(
    junction: Junction, repeats: Sequence[Region], longest_fragment: int
) -> Iterator[Region]:
    repeat = repeat_changed(repeats, junction)
    for end in (end for end in junction.ends if end.uncertainty <= longest_fragment):
        yield end.interval.padded(MOVED_ALLELE.ends + min(junction.homology, PART_MARGIN))
        if repeat:  # the aligner may have put the change at any copy
            yield _overlap(repeat, end.interval.padded(PART_MARGIN))


def _joined(junctions: Sequence[Junction], site: Region, target: Region) -> bool:
    """Whether one of the junctions leads from the site to the target."""
    return any(
        here.interval.overlaps(site) and there.interval.overlaps(target)
        for junction in junctions
        for here, there in (junction.ends, junction.ends[::-1])
    )


def _overlap(a: Region, b: Region) -> Region:
    return Region(a.contig, max(a.start, b.start), min(a.end, b.end))
