"""What a sample's reads spell at known loci."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from arcsv.execution.job import Workspace
from arcsv.genome.junction import Junction
from arcsv.genome.matching.tolerances import MOVED_ALLELE
from arcsv.genome.region import Region, merge_regions
from arcsv.model.depth import Windows
from arcsv.signals.assembly.bridging import OpenSite, bridged_insertions
from arcsv.signals.assembly.contigs import POOL_MARGIN
from arcsv.signals.assembly.sites import join_sites
from arcsv.signals.collection import observe
from arcsv.signals.joining.flanks import flanked_insertions, strongest
from arcsv.signals.proposals import USUAL_FRAGMENTS, Candidate, SingleBreakend, unite
from arcsv.signals.repeat_lengths import RepeatLength
from arcsv.signals.signal import Evidence, Site, Tile

MIN_BROKEN_READS = 2  # one clipped read is found anywhere, and spells no junction that is used


class Spelling(NamedTuple):
    candidates: list[Candidate]
    broken: list[Region]  # the sites at which reads leave the reference
    repeats: list[Region]  # the tandem repeats in the windows
    changed: list[Region]  # the repeats whose length the reads doubt


def assemble_at(workspace: Workspace, junctions: Sequence[Junction], windows: Windows) -> Spelling:
    """What the signals of `call` see there. They also assemble at the junctions' ends."""
    evidence, broken, repeats = Evidence(), [], []
    for tile in _tiles(workspace, junctions, windows):
        tile.sites += _sites_at(junctions, tile)
        evidence.add(seen := observe(tile))
        for opened in seen.of(OpenSite):
            evidence.note(bridged_insertions(tile, opened))
        broken += join_sites(site.region for site in tile.sites if site.needed)
        repeats += tile.repeats
    whole, singles = unite(evidence.of(Candidate)), strongest(evidence.of(SingleBreakend))
    candidates = [*whole, *flanked_insertions(singles, whole, workspace.sample.reference)]
    return Spelling(candidates, broken, repeats, [n.repeat for n in evidence.of(RepeatLength)])


def pooled(spellings: Sequence[Spelling]) -> Spelling:
    """Of several samples, at the same loci."""
    first, *others = spellings
    if not others:
        return first
    candidates = unite([candidate for each in spellings for candidate in each.candidates])
    broken = [site for each in spellings for site in each.broken]
    changed = dict.fromkeys(repeat for each in spellings for repeat in each.changed)
    return Spelling(candidates, broken, first.repeats, list(changed))


def _tiles(workspace: Workspace, junctions: Sequence[Junction], windows: Windows) -> Iterator[Tile]:
    """For each window, the part in which `call` would solve a junction together with these."""
    reach = workspace.model.longest_fragment // 2
    places = [end.interval.padded(reach) for junction in junctions for end in junction.ends]
    for window, pairs in zip(windows.regions, windows.pairs, strict=True):
        model = workspace.model_of(window.contig)
        for region in merge_regions(filter(window.overlaps, places), window.length):
            tile = workspace.collector.tile(pairs.reads, _overlap(region, window), model)
            tile.window, tile.pairs = window, pairs
            yield tile


def _sites_at(junctions: Sequence[Junction], tile: Tile) -> Iterator[Site]:
    """Wherever an end may lie and reads break off. The sequence may go on at the other end."""
    for junction in junctions:
        margin = MOVED_ALLELE.ends + min(junction.homology, POOL_MARGIN)
        for here, there in junction.ends, junction.ends[::-1]:
            place = here.interval.padded(margin)
            if here.uncertainty <= tile.model.longest_fragment and place.overlaps(tile.window):
                needed = len(tile.breaks.within(place).row) >= MIN_BROKEN_READS
                seen = there.uncertainty <= tile.model.longest_fragment
                beyond = there.interval.padded(margin + POOL_MARGIN) if seen else None
                yield Site(_overlap(place, tile.window), beyond, USUAL_FRAGMENTS, needed)


def _overlap(a: Region, b: Region) -> Region:
    return Region(a.contig, max(a.start, b.start), min(a.end, b.end))
