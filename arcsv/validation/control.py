"""The control: a probe that the reference itself would pass proves nothing."""

import edlib

from arcsv.genome.region import Region, merge_regions
from arcsv.genome.sequence import Genome, reverse_complement
from arcsv.validation.alignment import LARGEST_SCALE, PASSING_SCORE, Alignment, align
from arcsv.validation.probe import (
    CONTEXT,
    MAX_FLANK,
    MIN_FLANK,
    Passage,
    Probe,
    Stretch,
    spell_probe,
)

TYPICAL_NOISE = 0.1  # the reference must fail even with the allowance of a noisy read
CLEAR_MARGIN = 0.3  # scores this close to the lowest, or to 0, are equally clear failures
MIN_LEAD = 0.1  # edits, per base of the variant, by which a read must prefer it


class Control:
    """A probe with the reference around its breakpoints aligned to it, on both strands."""

    def __init__(self, probe: Probe, genome: Genome) -> None:
        self.probe = probe
        self._alignments = [
            alignment
            for bases in _reference_around(probe, genome)
            for alignment in align(probe, bases, both_strands=True)
        ]

    def score(self, stretch: Stretch, noise: float = 0.0) -> float:
        covering = (a for a in self._alignments if a.reach.holds(stretch))
        return max((alignment.score(stretch, noise) for alignment in covering), default=0.0)

    def passes(self, stretch: Stretch, noise: float = 0.0) -> bool:
        return self.score(stretch, noise) >= PASSING_SCORE


def telling_control(passage: Passage, genome: Genome) -> Control:
    """The control with the shortest flanks that tell the passage from the reference.

    Short flanks keep neighbouring variants out of the verdict. But between two Alus, or between
    inverted repeats, only flanks that reach past the repeats show a difference.
    """
    tried: list[tuple[float, Control]] = []
    flank = MIN_FLANK
    while flank <= MAX_FLANK and not (tried and tried[-1][0] <= CLEAR_MARGIN):
        control = Control(spell_probe(passage, genome, flank), genome)
        if tried and not control.probe.anchored:
            break
        tried.append((control.score(control.probe.required), control))
        flank *= 2
    lowest = min(score for score, _ in tried)
    return next(control for score, control in tried if score <= lowest + CLEAR_MARGIN)


def fits_reference(alignment: Alignment, genome: Genome) -> bool:
    """Whether the reference explains a noisy read as well as the probe does.

    The allowance for its errors can swallow a small variant. A direct comparison needs none.
    """
    read = alignment.target[alignment.placed.start : alignment.placed.end]
    most = alignment.edits + int(MIN_LEAD * min(alignment.probe.passage.size, LARGEST_SCALE))
    return any(
        edlib.align(strand, bases, "HW", k=most)["editDistance"] >= 0
        for bases in _reference_around(alignment.probe, genome)
        for strand in (read, reverse_complement(read))
    )


def _reference_around(probe: Probe, genome: Genome) -> list[str]:
    margin = probe.required.end - probe.required.start + CONTEXT
    places = (Region(end.contig, end.position, end.position) for end in probe.passage.ends)
    regions = merge_regions(place.padded(margin) for place in places)
    return [genome.fetch(region.contig, region.start, region.end) for region in regions]
