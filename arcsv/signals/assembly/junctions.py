"""Reads the junctions of one contig off the matches that anchor it."""

from collections.abc import Sequence
from typing import NamedTuple

from arcsv.genome.homology import as_insertion, normalize
from arcsv.genome.junction import Insertion, Junction
from arcsv.genome.region import Region
from arcsv.genome.scales import EVENT_SEPARATION
from arcsv.genome.sequence import Genome
from arcsv.reads.arrays import spell
from arcsv.signals.assembly.anchors import MAX_EXPANSION, MAX_NEW_SHARE
from arcsv.signals.assembly.contigs import Contig
from arcsv.signals.assembly.matches import MAX_UNTEMPLATED, Match
from arcsv.signals.proposals import Candidate, Source, is_small_indel
from arcsv.signals.repeats import repeat_holding


class JunctionReader(NamedTuple):
    contig: Contig
    genome: Genome
    repeats: Sequence[Region]  # the reference's tandem repeats around the contig's site

    def across(self, first: Match, last: Match) -> Candidate | None:
        """The junction from one match to a later one. None if it is only a small indel."""
        junction, repeat = self._joined(first, last)
        if is_small_indel(junction):
            return None
        reads = self.contig.crossing(first.end, last.start, junction.homology, repeat is not None)
        return Candidate(junction, Source.ASSEMBLY, reads, repeat=repeat)

    def _joined(self, a: Match, b: Match) -> tuple[Junction, Region | None]:
        """The junction between two matches, and the tandem repeat that it lies in."""
        inserted = Insertion(spell(self.contig.bases[a.end : b.start]))
        junction, repeat = Junction(a.exit, b.entry, inserted), None
        if a.shift_from(b) <= MAX_EXPANSION:
            repeat = repeat_holding(self.repeats, junction.span)
            if junction.jump < 0 and (repeat or not _is_duplication(junction)):
                junction = as_insertion(junction, self.genome)
        if is_small_indel(junction):
            return junction, None
        return normalize(junction, self.genome), repeat


def _is_duplication(junction: Junction) -> bool:
    """Whether its new bases are too few to make it an insertion. A short one may have none."""
    copied = -junction.jump
    most = max(MAX_UNTEMPLATED, MAX_NEW_SHARE * copied) if copied >= EVENT_SEPARATION else 0
    return junction.inserted.length <= most
