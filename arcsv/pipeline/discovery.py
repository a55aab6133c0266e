"""Finds the variants of a run: scan and merge each sample, then pool, partition and solve."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import NamedTuple

from arcsv.depth.model import DepthModel
from arcsv.elements.naming import with_elements
from arcsv.execution.job import Workspace
from arcsv.execution.runner import Runner
from arcsv.formats.loci.reading import unique_ids
from arcsv.genome.call import Call, Filter, Row, Support, best_carrier
from arcsv.genome.junction import Junction
from arcsv.genome.ploidy import Ploidy
from arcsv.genome.region import Region, RegionSet
from arcsv.genome.scales import LONGEST_ELEMENT, NEIGHBOURHOOD
from arcsv.genome.variant import Variant
from arcsv.graph.partition import UNOPPOSED, partition, untangled
from arcsv.model.kinship import Kinship
from arcsv.model.pedigree import UNRELATED
from arcsv.pipeline.depth_rounds import DepthRounds
from arcsv.pipeline.locus import Locus
from arcsv.pipeline.other_sides import with_other_sides
from arcsv.pipeline.pooling import Pool, SharedLocus
from arcsv.pipeline.scan import Scan, bridge_sites, depth_model, scan_tile, tiles_of
from arcsv.pipeline.solving import MIN_UNRESOLVED_FRAGMENTS, call_locus
from arcsv.pipeline.workspaces import joint_runner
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


class Proposed(NamedTuple):
    """What one sample brings to the loci."""

    scan: Scan
    depth: DepthModel
    cutoffs: Cutoffs
    merged: Merged


@dataclass(frozen=True)
class Discovery:
    """Each stage's result, for one sample."""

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
    """One sample's. With `regions`, only the variants that touch them, but each of those whole."""
    return discover_together([runner], UNRELATED, regions, cutoffs)[0]


def discover_together(
    runners: Sequence[Runner],
    kinship: Kinship,
    regions: Sequence[Region] | None = None,
    cutoffs: Cutoffs | None = None,
    revise: Callable[[Sequence[Row]], Kinship] | None = None,
) -> list[Discovery]:
    """For each sample, the same variants in the same order.

    `revise` may learn a better kinship from the first calls, such as a normal's tumour cells.
    """
    proposed = [_proposed(runner, regions, cutoffs) for runner in runners]
    runner, merged = joint_runner(runners), [each.merged for each in proposed]
    settings = runner.workspace.settings
    longest_fragment = max(each.workspace.model.longest_fragment for each in runners)
    pool = Pool([m.candidates for m in merged], [p.depth for p in proposed], longest_fragment)
    wanted = None if regions is None else RegionSet(regions)
    order = _contig_order(runners)
    too_deep = chain.from_iterable(each.scan.high_depth for each in proposed)
    loci, set_aside = _loci(pool, merged, wanted, settings.max_span, too_deep, order)
    runner.resources.stopwatch.lap("Merging evidence")

    solved = _solve("Solving loci", loci, kinship, runner)
    if revise and (revised := revise(list(chain.from_iterable(solved)))) != kinship:
        kinship = revised
        again = [n for n, rows in enumerate(solved) if any(_in_doubt(r, kinship) for r in rows)]
        found = _solve("Solving loci again", [loci[n] for n in again], kinship, runner)
        for number, rows in zip(again, found, strict=True):
            solved[number] = rows
    loci, rows = _untangled(loci, solved, pool, kinship, runner)
    rounds = DepthRounds(runner, pool, kinship, partial(_touches, regions=wanted))
    rows = rounds.with_hidden(rounds.with_closed(rows, merged))
    # The repeat of a surplus allele has its calls already.
    surplus = (c for c in set_aside if c.fragments >= MIN_UNRESOLVED_FRAGMENTS and not c.repeat)
    rows += (tuple(map(_unscored, pool.versions(candidate))) for candidate in surplus)
    rows = [row for row in rows if _touches(row[0].variant.junctions, wanted)]
    reported = [row for row in rows if _large_enough(row[0], settings.min_size)]
    shared = Counter(
        candidates_set_aside=len(set_aside),
        loci=len(loci) + len(rounds.loci),
        calls_below_min_size=len(rows) - len(reported),
    )
    named = _named(_described(reported, runners), order)
    return [
        Discovery(
            *each,
            [locus.views[number] for locus in (*loci, *rounds.loci)],
            [pool.versions(candidate)[number] for candidate in set_aside],
            [row[number] for row in named],
            Counter(
                candidates=len(each.merged.candidates),
                candidates_dropped=len(each.merged.dropped),
                **shared,
            ),
        )
        for number, each in enumerate(proposed)
    ]


def _proposed(
    runner: Runner, regions: Sequence[Region] | None, cutoffs: Cutoffs | None
) -> Proposed:
    workspace = runner.workspace
    scan = _scan(workspace, runner, regions)
    depth = depth_model(runner, None if regions is None else [], scan.bins)
    cutoffs = cutoffs or learn_cutoffs(scan.evidence, workspace.settings.false_discovery_rate)
    merged = _merged(scan.evidence, cutoffs, workspace)
    if regions is None:  # a genome's evidence is most of the memory, and only regions are explained
        scan.evidence = Evidence()
    merged.sift(partial(_outside_the_run, RegionSet(workspace.job.excluded), workspace.job.ploidy))
    return Proposed(scan, depth, cutoffs, merged)


def _contig_order(runners: Sequence[Runner]) -> dict[str, int]:
    """The first sample's, and then any contigs that only others have."""
    ids = (runner.workspace.sample.contig_ids for runner in runners)
    contigs = dict.fromkeys(name for each in ids for name in sorted(each, key=each.__getitem__))
    return {contig: number for number, contig in enumerate(contigs)}


def _solve(
    stage: str, loci: Sequence[SharedLocus], kinship: Kinship, runner: Runner
) -> list[list[Row]]:
    return list(runner.run(stage, partial(call_locus, kinship=kinship), loci, LOCI_PER_TILE))


def _in_doubt(row: Row, kinship: Kinship) -> bool:
    """Whether an ancestor has reads of a sample's variant, but no copy or far fewer of them."""
    genotypes = [call.genotype for call in row]
    odds = [(g.variant_fragments or 0) / ((g.reference_fragments or 0) + 1) for g in genotypes]
    return any(
        odds[ancestor] and (not genotypes[ancestor].copies or 2 * odds[ancestor] < odds[sample])
        for sample in range(len(row))
        for ancestor in kinship.ancestors(sample)
    )


def _untangled(
    loci: Sequence[SharedLocus],
    solved: Sequence[Sequence[Row]],
    pool: Pool,
    kinship: Kinship,
    runner: Runner,
) -> tuple[list[SharedLocus], list[Row]]:
    """The loci and their calls. One that proves to be several is solved again in its parts."""
    kept, parts, rows = [], list[SharedLocus](), list[Row]()
    for locus, found in zip(loci, solved, strict=True):
        events = [call.variant for call in map(best_carrier, found) if call.passed]
        if groups := untangled(locus.candidates, events, pool.longest_fragment):
            parts += map(pool.locus, groups)
            rows += [row for row in found if any(map(is_far, row[0].variant.junctions))]
        else:
            kept.append(locus)
            rows += found
    if parts:
        rows += chain.from_iterable(_solve("Solving parts", parts, kinship, runner))
    return kept + parts, rows


def _described(rows: Sequence[Row], runners: Sequence[Runner]) -> list[Row]:
    """With the names of their inserted and unplaced sequence, from the best carrier's reads."""
    described, leaders = list(rows), [row.index(best_carrier(row)) for row in rows]
    for sample, runner in enumerate(runners):
        reference = runner.workspace.sample.reference
        led = [number for number, leader in enumerate(leaders) if leader == sample]
        calls = with_elements([rows[n][sample] for n in led], reference, reference.lengths)
        for number, shown in zip(led, with_other_sides(calls, runner), strict=True):
            described[number] = tuple(
                shown if call is rows[number][sample] else _written_as(call, shown)
                for call in rows[number]
            )
    return described


def _written_as(call: Call, shown: Call) -> Call:
    return replace(call, variant=shown.variant, element=shown.element)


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
    bridge_sites(runner, total.evidence)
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
    pool: Pool,
    merged: Sequence[Merged],
    wanted: RegionSet | None,
    max_span: int,
    too_deep: Iterable[Region],
    order: Mapping[str, int],
) -> tuple[list[SharedLocus], list[Candidate]]:
    """The wanted loci in the order of the genome, and the candidates that found no room in one."""

    def change(stretch: Region) -> int | None:
        changes = (depth.change(stretch) for depth in pool.depths)
        return max((each for each in changes if each is not None), key=abs, default=None)

    groups = partition(pool.candidates, pool.longest_fragment, max_span, change, too_deep)
    if unopposed := {version for c in groups.unopposed for version in pool.versions(c)}:
        pool.drop(unopposed)
        for each in merged:
            each.sift(lambda candidate: UNOPPOSED * (candidate in unopposed))
    loci = [
        pool.locus(group)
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


def _named(rows: Sequence[Row], order: Mapping[str, int]) -> list[Row]:
    """In the order of the genome, under names that do not depend on what else was called."""

    def place(row: Row) -> tuple[int, int, int]:
        span = row[0].span
        return order[span.contig], span.start, span.end

    rows = sorted(rows, key=place)
    names = unique_ids([f"{c.span.contig}_{c.span.start}_{c.sv_class}" for c, *_ in rows])
    return [
        tuple(replace(call, id=name) for call in row) for row, name in zip(rows, names, strict=True)
    ]
