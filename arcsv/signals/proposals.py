"""What the signals propose, and when two proposals are the same."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

from arcsv.genome.junction import Breakend, Insertion, Junction
from arcsv.genome.matching.junctions import same_junction
from arcsv.genome.matching.tolerances import SAME_BREAK, SAME_INDEL, SAME_PLACE, SAME_SPELLING
from arcsv.genome.neighbours import ByPosition
from arcsv.genome.region import Region
from arcsv.genome.scales import BREAKPOINT, LONGEST_ELEMENT, NEARBY, NEIGHBOURHOOD
from arcsv.genome.sequence import Genome
from arcsv.genome.variant import Walk

# Smaller indels are left to the read model. Those from here up to the smallest reported size are
# kept as rivals, so that their reads are not taken for those of something larger.
MIN_RIVAL_SIZE = BREAKPOINT
MAX_HOMOLOGY = NEARBY  # how far apart two spellings of one junction are looked for
MIN_SOURCE = 100  # breakends that overlap by less are those of a reciprocal exchange
GAP_MARGIN = 100  # the last bases before a gap are often wrong too
WELL_SUPPORTED = 3  # fragments. Two chimeras meet somewhere in every genome; three hardly ever do
USUAL_FRAGMENTS = 30  # of a true junction


class Source(StrEnum):
    """What proposed a junction."""

    ASSEMBLY = "assembly"
    MATES = "assembly with distant mates"
    HAPLOTYPES = "haplotypes of a site"
    SPLIT = "split read"
    GAP = "CIGAR gap"
    CLIP = "clip"
    PAIRS = "discordant pairs"
    SPANNING = "spanning pairs"
    LENGTH = "repeat length"
    RECIPROCAL = "other end of an inversion"
    DEPTH = "depth"
    GIVEN = "given"
    PANEL = "panel"


@dataclass(frozen=True, slots=True)
class Candidate:
    """A proposed junction, in its canonical reading."""

    junction: Junction
    signal: Source
    reads: frozenset[int] = frozenset()  # name keys, so that a fragment seen twice votes once
    pairs: frozenset[int] = frozenset()
    repeat: Region | None = None  # the tandem repeat whose length it changes
    # That the sample has it on no haplotype, on one and on both, if a panel says so.
    chances: tuple[float, float, float] | None = None
    frequency: float | None = None  # in a panel
    listed: tuple[Junction, ...] = ()  # the junctions of known loci that it stands for
    confirmed: bool = False  # by pairs that are well placed at both ends
    significant: bool = True  # else it only lends its pairs to a junction that reads have spelled
    like_chance: bool = False  # shuffled pairs make such clusters too, so it has a lower prior

    @classmethod
    def unknown_allele(
        cls, repeat: Region, signal: Source, chances: tuple[float, float, float] | None = None
    ) -> "Candidate":
        """It only asks that the stretch be solved as a site."""
        origin, _, terminus = Walk.through(repeat)
        junction = Junction(origin.opposite, terminus.opposite, Insertion(gap=repeat.length))
        return cls(junction, signal, repeat=repeat, chances=chances)

    @property
    def asks_for_site(self) -> bool:
        return self.junction.span == self.repeat and bool(self.junction.inserted.gap)

    def with_support_of(self, other: "Candidate") -> "Candidate":
        reads, pairs = self.reads | other.reads, self.pairs | other.pairs
        return replace(self, reads=reads, pairs=pairs, confirmed=self.confirmed or other.confirmed)

    @property
    def places(self) -> list[Region]:
        return [end.interval for end in self.junction.ends]

    @property
    def expected(self) -> bool:
        """Whether a panel says that the sample more likely has it than not."""
        return self.chances is not None and 2 * self.chances[0] < 1

    @property
    def weight(self) -> float:
        """For its place in a crowded locus. A panel's allele counts what it may have."""
        return self.fragments + (USUAL_FRAGMENTS * (1 - self.chances[0]) if self.chances else 0)

    @property
    def fragments(self) -> int:
        return len(self.reads | self.pairs) if self.pairs else len(self.reads)


class SingleBreakend(NamedTuple):
    """A place where reads leave the reference, whether or not it is known where they go."""

    breakend: Breakend
    reads: frozenset[int]
    bases: str = ""  # what they go on with, read away from the breakend
    junction: Junction | None = None  # None for an open end
    repeat: Region | None = None
    as_reference: str = ""  # its bases, were they the reference's own from its junction on


def _distance(junction: Junction) -> float:
    exit_, entry = junction.ends
    return abs(entry.position - exit_.position) if exit_.contig == entry.contig else math.inf


def is_far(junction: Junction) -> bool:
    """Whether the reads around one end say nothing of the other."""
    return _distance(junction) > NEIGHBOURHOOD


def leaves_its_locus(junction: Junction) -> bool:
    """Whether it leads so far that a relative of a repeat is as likely a target as a break."""
    return _distance(junction) > LONGEST_ELEMENT


def is_foldback(junction: Junction, longest_fragment: int) -> bool:
    """Whether it turns back within one fragment, as a molecule that primed on itself does."""
    return junction.kind == "INV" and junction.span.length < longest_fragment


def is_small_indel(junction: Junction) -> bool:
    return junction.colinear and abs(junction.net_length) < MIN_RIVAL_SIZE


def beside_gap(breakend: Breakend, genome: Genome) -> bool:
    """Reads are clipped at every assembly gap and contig end, for want of a reference."""
    return "NNNN" in breakend.lost(genome, GAP_MARGIN)


def by_ends(candidates: Sequence[Candidate]) -> ByPosition[Candidate]:
    return ByPosition(
        (end, candidate) for candidate in candidates for end in candidate.junction.ends
    )


def unite(candidates: Sequence[Candidate]) -> list[Candidate]:
    """One candidate for each junction: its best spelling, with the fragments of all."""
    ranked = sorted(candidates, key=_rank)
    by_exit = ByPosition((candidate.junction.exit, index) for index, candidate in enumerate(ranked))
    absorbed: set[int] = set()
    united = []
    for index, best in enumerate(ranked):
        if index in absorbed:
            continue
        distance = MAX_HOMOLOGY if best.repeat else 2 * SAME_SPELLING.ends
        for _, number in by_exit.around(best.junction.exit, distance):
            if number > index and number not in absorbed and _same(best, other := ranked[number]):
                absorbed.add(number)
                best = best.with_support_of(other)
        united.append(best)
    return united


def _rank(candidate: Candidate) -> tuple[bool, bool, int, int, tuple[Breakend, Breakend], str]:
    """Exact and complete spellings first, then by their reads. The rest only breaks ties."""
    junction, inserted = candidate.junction, candidate.junction.inserted
    imprecise = not junction.precise, not inserted.complete
    return *imprecise, -len(candidate.reads), -candidate.fragments, junction.ends, inserted.bases


def _same(better: Candidate, worse: Candidate) -> bool:
    a, b = better.junction, worse.junction
    one_repeat = better.repeat and worse.repeat and better.repeat.overlaps(worse.repeat)
    if one_repeat and b.inserted.complete:  # reads cannot say at which copy the change lies
        return abs(a.net_length - b.net_length) <= SAME_INDEL.length
    if not a.inserted.complete:
        return same_junction(a, b, SAME_PLACE)
    if not b.inserted.complete:
        return a.kind == b.kind and not b.precise and same_junction(a, b, SAME_PLACE)
    if not a.colinear or not b.precise:
        return same_junction(a, b, SAME_BREAK) or same_junction(a, b, SAME_SPELLING)
    return same_junction(a, b, SAME_SPELLING if a.span.length > SAME_SPELLING.ends else SAME_INDEL)
