"""Assembles through an insertion whose inner reads the aligner has placed somewhere else."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from arcsv.genome.junction import Breakend, Junction
from arcsv.genome.region import Region
from arcsv.genome.scales import EVENT_SEPARATION
from arcsv.reads.columns import Reads
from arcsv.reads.mismatches import count_mismatches
from arcsv.signals.assembly.contigs import assemble
from arcsv.signals.assembly.mates import anchors_facing, mates_of
from arcsv.signals.assembly.realignment import Realigner
from arcsv.signals.proposals import WELL_SUPPORTED, Candidate, SingleBreakend, is_far
from arcsv.signals.signal import Tile

MIN_MATES = 4  # fewer are chimeras, and would close no gap
# Each is a seek in the file. The first few cover an Alu between its flanks, and the rest all that
# fragments reach at 30x.
FIRST_MATES, MAX_MATES = 10, 40
MAX_TRIES = 3  # contigs, since each haplotype may have an insertion of its own
MAX_SURE_INSERTION = EVENT_SEPARATION  # in a longer one, a contig may skip copies that it lacks
SHORTEST_ELEMENT = 250  # about a whole Alu. What is shorter may have been closed too soon
JOINED_SHARE = 0.7  # of the mates. Those of an element's relatives are spread more widely
RELATIVE_DIVERGENCE = 0.01  # beyond the sample's own. Few copies of an element are closer


class OpenSite(NamedTuple):
    """A site at which contigs leave the reference, and may not have found the way back."""

    site: Region
    place: Region  # of those flanks
    repeats: tuple[Region, ...]  # the tandem repeats around it
    ends: tuple[Breakend, ...]  # of the junctions that its contigs take
    doubtful: bool  # a flank's contig came back, but may have skipped some copies


def open_site(
    tile: Tile, realigner: Realigner, singles: Sequence[SingleBreakend]
) -> OpenSite | None:
    """One flank is enough, since the other may be hidden in a poly-A tail or a repeat."""
    flanks = [s for s in singles if len(s.reads) >= WELL_SUPPORTED and not _returns(s.junction)]
    if not flanks or realigner.within_repeat:
        return None
    positions = [flank.breakend.position for flank in flanks]
    place = Region(tile.region.contig, min(positions), max(positions) + 1)
    if len(anchors_facing(tile, place)) < MIN_MATES:
        return None
    ends = tuple(end for single in singles if single.junction for end in single.junction.ends)
    doubtful = any(_is_doubtful(flank.junction) for flank in flanks)
    return OpenSite(realigner.site, place, tuple(realigner.repeats), ends, doubtful)


def bridged_insertions(tile: Tile, opened: OpenSite) -> list[Candidate]:
    """The whole insertions at a site, if the mates that lie on their relatives close the gaps.

    A few mates do for a mobile element. Anything repetitive is assembled from all of them.
    """
    place, realigner = (
        opened.place,
        Realigner(tile.sample.reference, opened.site, (), opened.repeats),
    )
    anchors = anchors_facing(tile, place)
    if len(anchors) < MIN_MATES or _joined_to_source(anchors, opened.ends, tile):
        return []
    site, reach = place.padded(EVENT_SEPARATION), tile.model.longest_fragment
    in_repeat = realigner.in_repeat(site)

    def closed(mates: Sequence[Reads]) -> list[Candidate]:
        contigs = assemble(tile.breaks, site, reach, in_repeat, mates)
        spelled = (realigner.insertion_at(contig, site) for contig in islice(contigs, MAX_TRIES))
        return list(filter(None, spelled))

    if in_repeat or len(anchors) <= FIRST_MATES or opened.doubtful:
        return closed(mates_of(anchors[:MAX_MATES], tile))
    found = closed(few := mates_of(anchors[:FIRST_MATES], tile))
    if min((insertion.junction.net_length for insertion in found), default=0) >= SHORTEST_ELEMENT:
        return found
    return closed(few + mates_of(anchors[FIRST_MATES:MAX_MATES], tile))


def _returns(junction: Junction | None) -> bool:
    """Whether a contig surely comes back to its locus."""
    return junction is not None and not is_far(junction) and not _is_doubtful(junction)


def _is_doubtful(junction: Junction | None) -> bool:
    inserted = junction.inserted.length if junction and junction.kind == "INS" else 0
    return inserted > MAX_SURE_INSERTION


def _joined_to_source(anchors: Reads, ends: Sequence[Breakend], tile: Tile) -> bool:
    """Whether the mates lie where the site's junctions lead, and fit too well for a relative."""
    joined = np.zeros(len(anchors), bool)
    for end in ends:
        near = abs(anchors.mate_start - end.position) <= tile.model.longest_fragment
        joined |= near & (anchors.mate_contig_id == tile.sample.contig_ids[end.contig])
    if joined.mean() < JOINED_SHARE:
        return False
    mates, genome = mates_of(anchors[joined][:FIRST_MATES], tile), tile.sample.reference
    counts = (count_mismatches(each, genome, with_clips=False) @ each.ungapped for each in mates)
    compared, wrong = sum(counts, np.zeros(2))
    return bool(wrong <= (tile.model.divergence + RELATIVE_DIVERGENCE) * compared)
