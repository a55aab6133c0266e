"""Assembles through an insertion whose inner reads the aligner has placed somewhere else."""

from collections.abc import Sequence
from itertools import combinations, islice

from arcsv.genome.junction import Junction
from arcsv.genome.matching.junctions import are_reciprocal
from arcsv.genome.region import Region
from arcsv.genome.scales import BREAK, EVENT_SEPARATION, NEARBY
from arcsv.signals.assembly.contigs import assemble
from arcsv.signals.assembly.mates import distant_mates
from arcsv.signals.assembly.realignment import Realigner
from arcsv.signals.proposals import Candidate, SingleBreakend
from arcsv.signals.signal import Tile

MIN_LEAVING_READS = 3  # in a flank, for its mates to be worth fetching
MAX_TRIES = 3  # contigs, since each haplotype may have an insertion of its own
MAX_SURE_INSERTION = (
    60  # bases. In a longer one, the contig may have skipped what it had no reads of
)


def bridged_insertions(
    tile: Tile, realigner: Realigner, singles: Sequence[SingleBreakend]
) -> list[Candidate]:
    """The whole insertions at a site, if the mates that lie on their relatives close the gaps."""
    found: list[Candidate] = []
    if not (place := _left_open(singles)):
        return found
    site, reach = place.padded(EVENT_SEPARATION), tile.model.longest_fragment
    repetitive = realigner.in_repeat(site) or any(
        s.junction and _is_doubtful(s.junction) for s in singles
    )
    for mates in distant_mates(tile, place):
        contigs = assemble(tile.reads, tile.breaks, site, reach, realigner.in_repeat(site), mates)
        found = list(
            filter(None, (realigner.insertion_at(c, site) for c in islice(contigs, MAX_TRIES)))
        )
        # A repeat can be closed too soon, which only more of its reads would show.
        if found and not repetitive and min(c.junction.net_length for c in found) >= MIN_ELEMENT:
            break
    return found


MIN_ELEMENT = 250


def _left_open(singles: Sequence[SingleBreakend]) -> Region | None:
    """Where contigs leave the reference and do not surely come back, unless for an exchange."""
    flanks = [s for s in singles if len(s.reads) >= MIN_LEAVING_READS and not _returns(s.junction)]
    if not flanks or any(_exchanged(*two) for two in combinations(flanks, 2)):
        return None
    places = [single.breakend.interval for single in flanks]
    return Region(places[0].contig, min(p.start for p in places), max(p.end for p in places))


def _returns(junction: Junction | None) -> bool:
    if junction is None or junction.kind == "TRA":
        return False
    return junction.span.length <= NEARBY and not _is_doubtful(junction)


def _is_doubtful(junction: Junction) -> bool:
    return junction.kind == "INS" and junction.inserted.length > MAX_SURE_INSERTION


def _exchanged(a: SingleBreakend, b: SingleBreakend) -> bool:
    facing = a.breakend.opposite.near(b.breakend, EVENT_SEPARATION)
    return bool(
        facing and a.junction and b.junction and are_reciprocal(a.junction, b.junction, BREAK)
    )
