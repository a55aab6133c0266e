"""What a call predicts: its haplotype with flanks, marked up for scoring."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from arcsv.genome.classes import size_of
from arcsv.genome.junction import NOTHING, Breakend, Insertion, Junction
from arcsv.genome.sequence import Genome, reverse_complement
from arcsv.genome.variant import Variant
from arcsv.validation.seeds import SEED, SeedIndex, words

MIN_FLANK = 100  # must align on both sides of the event, as in the ARC-SV paper
MAX_FLANK = 6400  # longer than a full L1, the longest common repeat
CONTEXT = 2000  # further reference, which only helps to find the place in the truth
LONG_BLOCK = 20_000  # few reads span a longer block, and it holds variants of its own
MIN_PIECE = 30  # fewer known bases between unknown ones cannot be placed
MIN_OPEN_INSERTION = 50  # the least that an insertion of unknown length is taken to claim
LENGTH_TOLERANCE = 0.2  # of unknown bases, whose number is only an estimate
MAX_INSERTION = 50_000  # the most that is looked for where a length is a lower bound
REPEAT_PERIOD = 500  # the longest unit of a tandem repeat that a flank is led through
REPEAT_SHARE = 0.3  # of words that recur within that period, in a tandem repeat

_latest_index = lru_cache(maxsize=1)(SeedIndex)  # one on every probe would fill the memory


class Stretch(NamedTuple):
    start: int
    end: int

    def holds(self, other: "Stretch") -> bool:
        return self.start <= other.start and other.end <= self.end


class Gap(NamedTuple):
    """Unknown bases, and how many the truth may have in their place."""

    start: int
    end: int
    fewest: int
    most: int
    # At an imprecise junction, the bases must be a start of the first and an end of the second.
    sides: tuple[str, str] | None = None


@dataclass(frozen=True)
class Passage:
    """Junctions near enough to be checked in one piece, with the event's bases around them."""

    junctions: tuple[Junction, ...]
    size: int  # of the whole variant
    lead: int = 0  # bases of the event before the first junction: a duplication's first copy
    trail: int = 0

    @property
    def ends(self) -> list[Breakend]:
        return [end for junction in self.junctions for end in junction.ends]

    @property
    def located(self) -> bool:
        """Whether its ends are known well enough to spell it. Depth alone may not place them so."""
        return all(end.uncertainty <= MAX_FLANK for end in self.ends)


@dataclass(frozen=True)
class Probe:
    """A passage, spelled. Positions count along `bases`."""

    passage: Passage
    bases: str
    required: Stretch  # the event and the flanks that must align
    flank: int  # the longer of those flanks
    blocks: tuple[Stretch, ...]  # those flanks included
    joints: tuple[Stretch, ...]  # each junction with its imprecision; each end of an insertion
    gaps: tuple[Gap, ...]

    @property
    def index(self) -> SeedIndex:
        return _latest_index(self.bases)

    @property
    def anchored(self) -> bool:
        """Whether the reference has known bases on both sides of the event."""
        start, end = self.required
        edges = self.bases[start : start + MIN_FLANK], self.bases[max(0, end - MIN_FLANK) : end]
        return all(edge.count("N") <= MIN_FLANK // 2 for edge in edges)


def passages_of(variant: Variant) -> list[Passage]:
    """The variant cut at its long blocks, so that 1 Mb costs no more to check than 20 kb."""
    junctions = variant.junctions
    size = max([size_of(variant), *(max(j.span.length, j.inserted.length) for j in junctions)])
    if any(junction.inserted.open_ended for junction in junctions):
        size = max(size, MIN_OPEN_INSERTION)
    if not variant.resolved:
        # The span of a fold-back or a translocation says nothing of how much has changed.
        return [Passage((j,), LONG_BLOCK if j.kind in ("INV", "TRA") else size) for j in junctions]
    if not junctions:
        return []
    groups = [group for walk in variant.walks for group in _near_groups(walk.junctions)]
    if not variant.linear:
        return [Passage(tuple(group), size or LONG_BLOCK) for group in groups]
    lead = junctions[0].exit.position - variant.span.start
    trail = variant.span.end - junctions[-1].entry.position
    return [
        Passage(
            tuple(group),
            size,
            lead if group is groups[0] and lead <= LONG_BLOCK else 0,
            trail if group is groups[-1] and trail <= LONG_BLOCK else 0,
        )
        for group in groups
    ]


def _near_groups(junctions: Sequence[Junction]) -> list[list[Junction]]:
    groups = [[junction] for junction in junctions[:1]]
    for before, after in pairwise(junctions):
        if _between(before, after) > LONG_BLOCK:
            groups.append([])
        groups[-1].append(after)
    return groups


def spell_probe(passage: Passage, genome: Genome, least_flank: int = MIN_FLANK) -> Probe:
    """The passage with flanks of at least that length, which also clear any tandem repeat."""
    first, last = passage.junctions[0].exit, passage.junctions[-1].entry
    outer = first.advanced(-passage.lead), last.advanced(-passage.trail)
    left, right = (
        max(least_flank, _repeat_extent(end, genome) + MIN_FLANK) + min(end.uncertainty, MAX_FLANK)
        for end in outer
    )
    lengths = [left + passage.lead, *(_between(*pair) for pair in pairwise(passage.junctions))]
    lengths.append(right + passage.trail)
    bases = reverse_complement(first.kept(genome, CONTEXT + lengths[0]))
    blocks = [Stretch(CONTEXT, CONTEXT + left), Stretch(CONTEXT + left, len(bases))]
    joints: list[Stretch] = []
    gaps: list[Gap] = []
    for index, junction in enumerate(passage.junctions):
        # A third of an inner block always stays known, or there would be nothing to check.
        rooms = [
            min(MAX_FLANK, lengths[i] if i in (0, len(lengths) - 1) else lengths[i] // 3)
            for i in (index, index + 1)
        ]
        before = min(junction.exit.uncertainty, rooms[0])
        after = min(junction.entry.uncertainty, rooms[1])
        start, end = len(bases), len(bases) + junction.inserted.length
        gaps += _imprecise_ends(junction, Stretch(start, end), before, after, passage.size, genome)
        gaps += _unknown_insertion(junction.inserted, start)
        if end - start > MIN_FLANK:
            joints += [Stretch(start - before, start), Stretch(end, end + after)]
        else:
            joints.append(Stretch(start - before, end + after))
        bases += junction.inserted.bases + junction.entry.kept(genome, lengths[index + 1])
        blocks += [Stretch(start, end), Stretch(end, len(bases))]
    required = Stretch(CONTEXT, len(bases))
    edge = len(bases) - right
    blocks[-1:] = [Stretch(blocks[-1].start, edge), Stretch(edge, len(bases))]
    bases += last.advanced(-lengths[-1]).kept(genome, CONTEXT)
    gaps += [Gap(*run.span(), len(run[0]), len(run[0])) for run in re.finditer("N+", bases)]
    flank = max(left, right)
    return Probe(passage, bases, required, flank, tuple(blocks), tuple(joints), _merged(gaps))


def _between(before: Junction, after: Junction) -> int:
    return max(0, (after.exit.position - before.entry.position) * before.entry.side)


def _imprecise_ends(
    junction: Junction, inserted: Stretch, before: int, after: int, size: int, genome: Genome
) -> list[Gap]:
    gaps = []
    for start, width in ((inserted.start - before, before), (inserted.end, after)):
        # Both ends together stay under half the variant. An insertion's move as one.
        leeway = 0 if junction.kind == "INS" else min(width, size // 5)
        gaps += [Gap(start, start + width, width - leeway, width + leeway)] * (width > 0)
    if not gaps or junction.inserted != NOTHING:
        return gaps
    (gap,) = _merged(gaps)
    onward = junction.exit.advanced(-before).lost(genome, gap.most + MIN_FLANK)
    backward = junction.entry.advanced(-after).lost(genome, gap.most + MIN_FLANK)
    return [gap._replace(sides=(onward, reverse_complement(backward)))]


def _unknown_insertion(inserted: Insertion, start: int) -> Iterator[Gap]:
    if inserted.complete:
        return
    start += len(inserted.head)
    leeway = round(LENGTH_TOLERANCE * inserted.gap)
    fewest, most = inserted.gap - leeway, inserted.gap + leeway
    if inserted.open_ended:
        fewest = max(fewest, inserted.gap + MIN_OPEN_INSERTION - inserted.length)
        most += MAX_INSERTION
    yield Gap(start, start + inserted.gap, fewest, most)


def _merged(gaps: Sequence[Gap]) -> tuple[Gap, ...]:
    """Gaps that nearly touch as one, with the leeway of both."""
    merged: list[Gap] = []
    for gap in sorted(gaps, key=lambda gap: gap.start):
        if merged and gap.start - merged[-1].end < MIN_PIECE:
            last = merged.pop()
            end = max(last.end, gap.end)
            extra = (end - last.start) - (last.end - last.start) - (gap.end - gap.start)
            fewest, most = last.fewest + gap.fewest + extra, last.most + gap.most + extra
            gap = Gap(last.start, end, fewest, most)
        merged.append(gap)
    return tuple(merged)


def _repeat_extent(end: Breakend, genome: Genome) -> int:
    """How far a tandem repeat goes on beyond the event. A change of length can hide all along."""
    packed = words(end.advanced(REPEAT_PERIOD).kept(genome, MAX_FLANK + REPEAT_PERIOD), SEED)
    order = np.argsort(packed, kind="stable")
    repeated = (
        (np.diff(packed[order]) == 0) & (np.diff(order) <= REPEAT_PERIOD) & (packed[order[1:]] > 0)
    )
    recurs = np.zeros(len(packed))
    recurs[order[1:][repeated]] = recurs[order[:-1][repeated]] = 1
    share = np.convolve(recurs[REPEAT_PERIOD:], np.ones(MIN_FLANK) / MIN_FLANK, "valid")
    unique = np.flatnonzero(share < REPEAT_SHARE)
    if not len(unique):
        return MAX_FLANK - MIN_FLANK
    return int(unique[0]) + MIN_FLANK // 2 if unique[0] else 0
