"""Turns the reads at one site into candidate junctions and single breakends."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from arcsv.genome.homology import normalize
from arcsv.genome.junction import Breakend, Junction
from arcsv.genome.region import Region, merge_regions
from arcsv.reads.columns import Reads
from arcsv.settings import Settings
from arcsv.signals.assembly.bridging import OpenSite, open_site
from arcsv.signals.assembly.contigs import POOL_MARGIN, assemble
from arcsv.signals.assembly.realignment import NEAR, Realigner
from arcsv.signals.assembly.splits import Part, gap_junctions, other_parts, split_junction
from arcsv.signals.clips import SAME_REPEAT, BreakCluster
from arcsv.signals.proposals import (
    Candidate,
    SingleBreakend,
    Source,
    beside_gap,
    is_small_indel,
    unite,
)
from arcsv.signals.repeats import repeat_changed
from arcsv.signals.signal import Evidence, Listing, Row, Signal, Tile, candidate_cells
from arcsv.signals.significance import Cutoffs

SITE_MARGIN = 20  # takes in the other side of a target-site duplication or a microhomology
SITE_GAP = SAME_REPEAT  # closer sites share their reads, so they are assembled once
MAX_SITE = 1000  # longer ones are cut, so that each assembly stays small
MAX_TARGETS = 6  # places that the mates and split parts point to; more mean a repeat
MAX_SPLIT_READS = 40  # looked at for each site
MAX_FRUITLESS = 3  # contigs in a row that spell the reference or a lone chimera, as the rest will
REPEAT_CONTIGS = 4  # within a repeat, whose alleles they only start the search for
MAX_REJECTIONS = 2  # contigs of paralogs, after which the site is given up as a pile of them


class RejectedContig(NamedTuple):
    site: Region
    reason: str


@dataclass
class SiteEvidence:
    region: Region
    candidates: list[Candidate] = field(default_factory=list)
    single_breakends: list[SingleBreakend] = field(default_factory=list)
    rejections: list[RejectedContig] = field(default_factory=list)
    opened: list[OpenSite] = field(default_factory=list)  # for `bridged_insertions`
    assembled: set[int] = field(default_factory=set)  # the fragments that are in some contig


def join_sites(regions: Iterable[Region]) -> list[Region]:
    return [
        Region(site.contig, start, min(start + MAX_SITE, site.end))
        for site in merge_regions((region.padded(SITE_MARGIN) for region in regions), SITE_GAP)
        for start in range(site.start, site.end, MAX_SITE)
    ]


def examine(tile: Tile, site: Region, pointers: Sequence[Region]) -> SiteEvidence:
    """`pointers` are further places that the site may be joined to, the likeliest first."""
    evidence, sample = SiteEvidence(site), tile.sample
    breaks = tile.breaks.within(site)
    broken = breaks.row[breaks.primary]
    if not len(broken):
        return evidence
    keys = tile.reads.name_keys(broken)
    rows = keys.argsort(kind="stable")[:MAX_SPLIT_READS]
    chosen, chosen_keys = tile.reads[broken[rows]], keys[rows].tolist()
    parts = [
        (row, part)
        for row, part in other_parts(chosen, sample.lengths)
        if part.region.contig in sample.primary
    ]
    around = site.padded(NEAR)
    repeats = [repeat for repeat in tile.repeats if repeat.overlaps(around)]
    if tile.settings.use_assembly:
        targets = [*pointers, *_part_targets(parts)][:MAX_TARGETS]
        realigner = Realigner(sample.reference, site, targets, repeats)
        if _assemble(tile, realigner, evidence):
            evidence.opened += filter(None, [open_site(tile, realigner, evidence.single_breakends)])
        else:
            evidence.assembled.update(keys.tolist())
    # The aligner's own junctions stand in for the reads that no contig took.
    least = tile.settings.min_clip_mapq
    placed = enumerate(zip(chosen_keys, chosen.mapq.tolist(), strict=True))
    left = [row for row, (key, mapq) in placed if key not in evidence.assembled and mapq >= least]
    parts = [(row, part) for row, part in parts if row in left and part.mapq >= least]
    for row, signal, junction in _as_aligned(chosen, left, parts):
        if not is_small_indel(junction):
            junction = normalize(junction, sample.reference)
            repeat = repeat_changed(repeats, junction)
            reads = frozenset([chosen_keys[row]])
            evidence.candidates.append(Candidate(junction, signal, reads, repeat=repeat))
    return evidence


def _assemble(tile: Tile, realigner: Realigner, evidence: SiteEvidence) -> bool:
    """False if the site is given up."""
    site, fruitless = evidence.region, 0
    in_repeat = realigner.in_repeat(site)
    contigs = assemble(tile.breaks, site, tile.model.longest_fragment, in_repeat)
    for contig in islice(contigs, REPEAT_CONTIGS if realigner.within_repeat else None):
        unusual = contig.unusual_fragments()
        fresh, fruitless = len(unusual - evidence.assembled), fruitless + 1
        evidence.assembled |= unusual
        # With one new read, it is an earlier contig again, but for that read's errors.
        if fresh > 1 or fresh == len(unusual):
            realigned = realigner.realign(contig)
            evidence.candidates += realigned.candidates
            evidence.single_breakends += realigned.single_breakends
            if realigned.rejection:
                evidence.rejections.append(RejectedContig(site, realigned.rejection))
            found: list[Candidate | SingleBreakend] = [
                *realigned.candidates,
                *realigned.single_breakends,
            ]
            fruitless *= all(len(proposal.reads) <= 1 for proposal in found)
        if len(evidence.rejections) == MAX_REJECTIONS:
            return False
        if fruitless == MAX_FRUITLESS:
            break
    return True


def _part_targets(parts: Sequence[tuple[int, Part]]) -> list[Region]:
    regions = [part.region for _, part in parts]
    places = merge_regions(regions, 2 * POOL_MARGIN)
    places.sort(key=lambda place: -sum(map(place.overlaps, regions)))
    return [place.padded(POOL_MARGIN) for place in places]


def _as_aligned(
    reads: Reads, rows: Sequence[int], parts: Sequence[tuple[int, Part]]
) -> Iterator[tuple[int, Source, Junction]]:
    for row in rows:
        for junction in gap_junctions(reads, row):
            yield row, Source.GAP, junction
    for row, part in parts:
        if split := split_junction(reads, row, part):
            yield row, Source.SPLIT, split


def _observe(tile: Tile) -> Iterator[Candidate | SingleBreakend | RejectedContig | OpenSite]:
    leading = sorted((site for site in tile.sites if site.leads_to), key=lambda site: -site.weight)
    assembled: set[int] = set()
    for site in join_sites(site.region for site in tile.sites if site.needed):
        beside = site.padded(tile.model.longest_fragment // 2)
        pointers = [s.leads_to for s in leading if s.leads_to and s.region.overlaps(beside)]
        found = examine(tile, site, pointers)
        assembled |= found.assembled
        yield from found.candidates
        yield from found.single_breakends
        yield from found.rejections
        yield from found.opened
    # Clips alone still mark a breakpoint, as in files without sequences.
    for cluster in tile.shared.of(BreakCluster):
        if cluster.side is not None and cluster.reads.isdisjoint(assembled):
            middle = (cluster.region.start + cluster.region.end - 1) // 2
            end = Breakend(cluster.region.contig, middle, cluster.side)
            if not beside_gap(end, tile.sample.reference):
                yield SingleBreakend(end, cluster.reads)


def _propose(evidence: Evidence, cutoffs: Cutoffs) -> list[Candidate]:
    return evidence.of(Candidate)


def _describe(evidence: Evidence, cutoffs: Cutoffs, settings: Settings) -> Iterator[Listing]:
    def row(candidate: Candidate) -> Row:
        reads, least = len(candidate.reads), settings.min_junction_fragments
        cells = {"reads": reads, "needed": least, "passed": reads >= least}
        return {**candidate_cells(candidate), **cells}

    united = sorted(unite(evidence.of(Candidate)), key=lambda c: (-len(c.reads), c.junction.ends))
    title = "Junctions in split reads, gaps and assembled contigs"
    yield Listing("junctions", title, [(c.places, row(c)) for c in united])
    rejected = [
        ([rejection.site], rejection._asdict()) for rejection in evidence.of(RejectedContig)
    ]
    yield Listing("rejected_contigs", "Rejected contigs", rejected)


SIGNAL = Signal(_observe, _propose, _describe)
