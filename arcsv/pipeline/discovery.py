"""Finds the variants of a sample: scan, merge, partition, then solve each locus."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from arcsv.evidence.candidates import Candidate
from arcsv.evidence.merging import MIN_FAR_PAIRS, Cutoffs, Merged, merge_evidence
from arcsv.formats.loci.reading import unique_ids
from arcsv.genome.call import Call, Filter, Support
from arcsv.genome.classes import class_of, size_of
from arcsv.genome.junction import Junction
from arcsv.genome.region import Region, RegionSet, merge_regions
from arcsv.genome.variant import JunctionSet, Rearrangement
from arcsv.graph.partition import INVERSION_PARTNER, NESTING, partition
from arcsv.pipeline.execution.runner import Runner
from arcsv.pipeline.job import Workspace
from arcsv.pipeline.locus import Locus
from arcsv.pipeline.scan import Scan, scan_tile, tiles_of
from arcsv.pipeline.solving import MIN_UNRESOLVED_FRAGMENTS, call_locus

LOCI_PER_TILE = 8  # take about as long as its scan
MAX_FOLLOWED = 3  # junctions in a row that are followed out of a region
CONTEXT = INVERSION_PARTNER + NESTING  # junctions this far apart may share a locus


@dataclass(frozen=True)
class Discovery:
    """Each stage's result."""

    scan: Scan
    cutoffs: Cutoffs
    merged: Merged
    loci: list[Locus]
    set_aside: list[Candidate]  # from loci with too many junctions
    calls: list[Call]
    counts: Counter[str]


def discover(
    workspace: Workspace,
    runner: Runner,
    regions: Sequence[Region] | None = None,
    cutoffs: Cutoffs | None = None,
) -> Discovery:
    """With `regions`, only the variants that touch them, but each of those whole."""
    settings, reach = workspace.settings, workspace.model.reach
    scan = _scan(workspace, runner, regions)
    cutoffs = cutoffs or Cutoffs.of(scan.evidence, settings.false_discovery_rate)
    merged = merge_evidence(
        scan.evidence, cutoffs, workspace.sample.reference, workspace.model, settings
    )
    merged = _without_excluded(merged, workspace)
    candidates = merged.candidates
    groups = partition(
        [c.junction for c in candidates],
        [c.fragments for c in candidates],
        reach,
        settings.max_span,
    )
    loci = [Locus(tuple(candidates[n] for n in group)) for group in groups.local]
    loci += [Locus(tuple(candidates[n] for n in group), distant=True) for group in groups.distant]
    set_aside = [candidates[n] for n in groups.set_aside]
    wanted = None if regions is None else RegionSet(regions)
    if wanted is not None:
        loci = [locus for locus in loci if _touches([c.junction for c in locus.candidates], wanted)]
        set_aside = [candidate for candidate in set_aside if _touches([candidate.junction], wanted)]
    order = workspace.sample.contig_ids
    loci.sort(key=lambda locus: (order[locus.anchor[0]], locus.anchor[1]))
    runner.resources.stopwatch.lap("Merging evidence")
    calls = [
        call
        for found in runner.run("Solving loci", call_locus, loci, LOCI_PER_TILE)
        for call in found
    ]
    calls += [_unscored(c) for c in set_aside if c.fragments >= MIN_UNRESOLVED_FRAGMENTS]
    calls = [call for call in calls if wanted is None or _touches(call.variant.junctions, wanted)]
    reported = [call for call in calls if _large_enough(call, settings.min_size)]
    counts = Counter(
        candidates=len(candidates),
        candidates_dropped=len(merged.dropped),
        candidates_set_aside=len(set_aside),
        loci=len(loci),
        calls_below_min_size=len(calls) - len(reported),
    )
    return Discovery(scan, cutoffs, merged, loci, set_aside, _named(reported, order), counts)


def _scan(workspace: Workspace, runner: Runner, regions: Sequence[Region] | None) -> Scan:
    scans: dict[Region, Scan] = {}
    for _ in range(MAX_FOLLOWED + 1):
        surroundings = None if regions is None else [region.padded(CONTEXT) for region in regions]
        tiles = tiles_of(workspace, surroundings)
        new = [tile for tile in tiles if tile not in scans]
        scans.update(zip(new, runner.run("Scanning reads", scan_tile, new), strict=True))
        if regions is None:
            break
        regions = merge_regions([*regions, *_led_to(scans.values(), regions)])
    total = Scan()
    for tile in tiles:
        total.add(scans[tile])
    return total


def _led_to(scans: Iterable[Scan], regions: Sequence[Region]) -> list[Region]:
    """The ends of the junctions that have an end in or beside the regions."""
    beside = RegionSet(region.padded(NESTING) for region in regions)
    junctions = []
    for scan in scans:
        junctions += [c.junction for c in scan.evidence.candidates if c.fragments > 1]
        junctions += [
            Junction(c.here, c.there)
            for c in scan.evidence.clusters
            if len(c.pairs) >= MIN_FAR_PAIRS
        ]
    return [
        end.interval
        for j in junctions
        if any(beside.overlaps(e.interval) for e in j.ends)
        for end in j.ends
    ]


def _without_excluded(merged: Merged, workspace: Workspace) -> Merged:
    excluded, ploidy = RegionSet(workspace.job.excluded), workspace.job.ploidy
    kept, dropped = [], list(merged.dropped)
    for candidate in merged.candidates:
        ends = candidate.junction.ends
        if any(excluded.overlaps(end.interval) for end in ends):
            dropped.append((candidate, "it has an end in an excluded region"))
        elif not all(ploidy.at(end.contig, end.position) for end in ends):
            dropped.append((candidate, "it has an end where the ploidy is 0"))
        else:
            kept.append(candidate)
    return Merged(kept, dropped)


def _touches(junctions: Sequence[Junction], regions: RegionSet) -> bool:
    ends = [end for junction in junctions for end in junction.ends]
    if len({end.contig for end in ends}) > 1:
        return any(regions.overlaps(end.interval) for end in ends)
    return regions.overlaps(
        Region(ends[0].contig, min(ends).interval.start, max(ends).interval.end)
    )


def _unscored(candidate: Candidate) -> Call:
    support = Support(len(candidate.reads), len(candidate.pairs - candidate.reads))
    junction = candidate.junction
    variant = (
        Rearrangement.flanked((junction,)) if junction.kind == "INS" else JunctionSet((junction,))
    )
    return Call("", variant, filters=(Filter.UNRESOLVED.value,), support=(support,))


def _large_enough(call: Call, min_size: int) -> bool:
    variant = call.variant
    unbounded = any(junction.inserted.open_ended for junction in variant.junctions)
    return isinstance(variant, JunctionSet) or unbounded or size_of(variant) >= min_size


def _named(calls: Sequence[Call], order: dict[str, int]) -> list[Call]:
    """In the order of the genome, under names that do not depend on what else was called."""
    calls = sorted(
        calls,
        key=lambda c: (order[c.variant.span.contig], c.variant.span.start, c.variant.span.end),
    )
    names = [f"{c.variant.span.contig}_{c.variant.span.start}_{class_of(c.variant)}" for c in calls]
    return [replace(call, id=name) for call, name in zip(calls, unique_ids(names), strict=True)]
