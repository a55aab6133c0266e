"""Finds the variants of a sample: scan, merge, partition, then solve each locus."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from arcsv.depth.model import DepthModel
from arcsv.elements.naming import with_elements
from arcsv.execution.job import Workspace
from arcsv.execution.runner import Runner
from arcsv.formats.loci.reading import unique_ids
from arcsv.genome.call import Call, Filter, Support
from arcsv.genome.junction import Junction
from arcsv.genome.ploidy import Ploidy
from arcsv.genome.region import Region, RegionSet
from arcsv.genome.scales import LONGEST_ELEMENT, NEIGHBOURHOOD
from arcsv.genome.variant import Variant
from arcsv.graph.partition import UNOPPOSED, partition, untangled
from arcsv.pipeline.depth_rounds import DepthRounds
from arcsv.pipeline.locus import Locus
from arcsv.pipeline.other_sides import with_other_sides
from arcsv.pipeline.scan import Scan, depth_model, scan_tile, tiles_of
from arcsv.pipeline.solving import MIN_UNRESOLVED_FRAGMENTS, call_locus
from arcsv.signals.collection import learn_cutoffs, proposals
from arcsv.signals.joining.merging import Merged, merge_proposals
from arcsv.signals.joining.objections import MIN_FAR_FRAGMENTS
from arcsv.signals.pair_clusters import PairCluster
from arcsv.signals.proposals import Candidate, SingleBreakend, is_far
from arcsv.signals.signal import Evidence
from arcsv.signals.significance import Cutoffs

LOCI_PER_TILE = 8  # take about as long as its scan
MAX_FOLLOWED = 6  # junctions in a row that are followed out of a region
CONTEXT = LONGEST_ELEMENT + NEIGHBOURHOOD  # junctions this far apart may share a locus
FAR_CONTEXT = 500_000  # or this far, across a gained or lost block; few germline ones are longer


@dataclass(frozen=True)
class Discovery:
    """Each stage's result."""

    scan: Scan
    depth: DepthModel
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
    settings, sample = workspace.settings, workspace.sample
    scan = _scan(workspace, runner, regions)
    depth = depth_model(runner, None if regions is None else [], scan.bins)
    cutoffs = cutoffs or learn_cutoffs(
        scan.evidence, settings.false_discovery_rate, workspace.model
    )
    merged = _merged(scan.evidence, cutoffs, workspace)
    if regions is None:  # a genome's evidence is most of the memory, and only regions are explained
        scan.evidence = Evidence()
    merged.sift(partial(_outside_the_run, RegionSet(workspace.job.excluded), workspace.job.ploidy))
    wanted = None if regions is None else RegionSet(regions)
    loci, set_aside = _loci(merged, wanted, depth, workspace)
    runner.resources.stopwatch.lap("Merging evidence")

    loci, calls = _solved(loci, depth, runner)
    rounds = DepthRounds(runner, depth, partial(_touches, regions=wanted))
    calls = rounds.with_hidden(rounds.with_closed(calls, merged))
    # The repeat of a surplus allele has its calls already.
    surplus = (c for c in set_aside if c.fragments >= MIN_UNRESOLVED_FRAGMENTS and not c.repeat)
    calls += map(_unscored, surplus)
    calls = [call for call in calls if _touches(call.variant.junctions, wanted)]
    reported = [call for call in calls if _large_enough(call, settings.min_size)]
    counts = Counter(
        candidates=len(merged.candidates),
        candidates_dropped=len(merged.dropped),
        candidates_set_aside=len(set_aside),
        loci=len(loci) + len(rounds.loci),
        calls_below_min_size=len(calls) - len(reported),
    )
    reported = with_elements(reported, sample.reference, sample.reference.lengths)
    named = _named(with_other_sides(reported, runner), sample.contig_ids)
    return Discovery(scan, depth, cutoffs, merged, loci + rounds.loci, set_aside, named, counts)


def _solved(
    loci: Sequence[Locus], depth: DepthModel, runner: Runner
) -> tuple[list[Locus], list[Call]]:
    """The loci and their calls. One that proves to be several is solved again in its parts."""
    longest_fragment = runner.workspace.model.longest_fragment
    kept, parts, calls = [], [], []
    solved = list(runner.run("Solving loci", call_locus, loci, LOCI_PER_TILE))
    for locus, found in zip(loci, solved, strict=True):
        events = [call.variant for call in found if call.passed]
        if groups := untangled(locus.candidates, events, longest_fragment):
            parts += [Locus.measured(group, depth, longest_fragment) for group in groups]
            calls += [call for call in found if any(map(is_far, call.variant.junctions))]
        else:
            kept.append(locus)
            calls += found
    if parts:
        calls += chain.from_iterable(runner.run("Solving parts", call_locus, parts, LOCI_PER_TILE))
    return kept + parts, calls


def _merged(evidence: Evidence, cutoffs: Cutoffs, workspace: Workspace) -> Merged:
    sample, model, settings = workspace.sample, workspace.model, workspace.settings
    proposed = list(proposals(evidence, cutoffs)), evidence.of(SingleBreakend)
    return merge_proposals(*proposed, sample.reference, sample.lengths, model, settings)


def _scan(workspace: Workspace, runner: Runner, regions: Sequence[Region] | None) -> Scan:
    """From a region, junctions are followed to their other ends, and so on from there."""
    scans: dict[Region, Scan] = {}
    followed: list[Junction] = []
    for _ in range(MAX_FOLLOWED + 1):
        tiles = tiles_of(workspace, regions and _surroundings(regions, followed))
        new = [tile for tile in tiles if tile not in scans]
        scans.update(zip(new, runner.run("Scanning reads", scan_tile, new), strict=True))
        if not regions or followed == (found := _beside(scans.values(), regions, followed)):
            break
        followed = found
    total = Scan()
    for tile in tiles:
        total.add(scans[tile])
    return total


def _surroundings(regions: Sequence[Region], followed: Sequence[Junction]) -> list[Region]:
    """Where the other junctions of their events may lie."""
    inversions = {junction.exit.side for junction in followed if junction.kind == "INV"}
    places = [region.padded(CONTEXT) for region in regions]
    for junction in followed:
        large = is_far(junction) or (junction.kind == "INV" and len(inversions) == 1)
        places += [end.interval.padded(FAR_CONTEXT if large else CONTEXT) for end in junction.ends]
    return places


def _beside(
    scans: Iterable[Scan], regions: Sequence[Region], followed: Sequence[Junction]
) -> list[Junction]:
    """The junctions with an end in or beside the regions, or beside one that was followed."""
    places = [*regions, *(end.interval for junction in followed for end in junction.ends)]
    beside, junctions = RegionSet(place.padded(NEIGHBOURHOOD) for place in places), []
    for scan in scans:
        candidates, clusters = scan.evidence.of(Candidate), scan.evidence.of(PairCluster)
        junctions += [c.junction for c in candidates if c.fragments > 1]
        junctions += [
            Junction(c.here, c.there) for c in clusters if len(c.pairs) >= MIN_FAR_FRAGMENTS
        ]
    return [j for j in junctions if any(beside.overlaps(end.interval) for end in j.ends)]


def _outside_the_run(excluded: RegionSet, ploidy: Ploidy, candidate: Candidate) -> str:
    ends = candidate.junction.ends
    if any(excluded.overlaps(end.interval) for end in ends):
        return "it has an end in an excluded region"
    if not all(ploidy.at(end.contig, end.position) for end in ends):
        return "it has an end where the ploidy is 0"
    return ""


def _loci(
    merged: Merged,
    wanted: RegionSet | None,
    depth: DepthModel,
    workspace: Workspace,
) -> tuple[list[Locus], list[Candidate]]:
    """The wanted loci in the order of the genome, and the candidates that found no room in one."""
    longest_fragment, order = workspace.model.longest_fragment, workspace.sample.contig_ids
    groups = partition(
        merged.candidates, longest_fragment, workspace.settings.max_span, depth.change
    )
    if unopposed := set(groups.unopposed):
        merged.sift(lambda candidate: UNOPPOSED * (candidate in unopposed))
    loci = [
        Locus.measured(group, depth, longest_fragment)
        for group in groups.loci
        if _touches([candidate.junction for candidate in group], wanted)
    ]
    loci.sort(key=lambda locus: (order[locus.anchor[0]], locus.anchor[1]))
    return loci, [c for c in groups.set_aside if _touches([c.junction], wanted)]


def _touches(junctions: Sequence[Junction], regions: RegionSet | None) -> bool:
    if regions is None:
        return True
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
        Variant.flanked((junction,)) if junction.kind == "INS" else Variant.unresolved((junction,))
    )
    return Call("", variant, filters=(Filter.UNRESOLVED.value,), support=(support,))


def _large_enough(call: Call, min_size: int) -> bool:
    variant = call.variant
    unbounded = any(junction.inserted.open_ended for junction in variant.junctions)
    return not variant.linear or unbounded or call.size >= min_size


def _named(calls: Sequence[Call], order: dict[str, int]) -> list[Call]:
    """In the order of the genome, under names that do not depend on what else was called."""
    calls = sorted(
        calls,
        key=lambda c: (order[c.span.contig], c.span.start, c.span.end),
    )
    names = [f"{c.span.contig}_{c.span.start}_{c.sv_class}" for c in calls]
    return [replace(call, id=name) for call, name in zip(calls, unique_ids(names), strict=True)]
