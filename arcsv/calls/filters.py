"""Checks that a call's support is what its genotype predicts, which the likelihood cannot ask."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from arcsv.calls.support import Votes
from arcsv.genome.call import Filter, Support
from arcsv.genome.junction import Junction
from arcsv.genome.variant import Variant
from arcsv.reads.library import Library, SampleModel
from arcsv.settings import Settings
from arcsv.signals.joining.flanks import MAX_IMBALANCE
from arcsv.signals.proposals import leaves_its_locus

MIN_PAIRS_ONLY_QUALITY = 60
MIN_DEPTH_SCORE = 10.0  # nats from the depth, without which pairs alone carry no far junction
MAX_DEPTH_MISFIT = 3.0  # odds of twenty to one
MIN_SUPPORT_SHARE = 0.5  # of the fragments that should show a junction
MAX_SUPPORT_SHARE = 3.0  # of all that should cross it; more are a paralog's
SURELY_SEEN = MAX_DEPTH_MISFIT  # expected fragments, of which none is seen at those odds
CHANCE_DEVIATIONS = 2  # a shortfall within so many is no sign of anything
MIN_CROSSING = 20  # bases on its shorter side, for a read to show a junction
MAX_FLANK_DEPTH = 4.0  # times the sample's
SPURIOUS_SHARE = 0.25  # of the support of the best junction in its event
WELL_CROSSED = 12  # split reads, with which they alone are a fair measure of a junction

_HOMOPOLYMER = re.compile(r"(.)\1{6}")


class AbsoluteFit(NamedTuple):
    """How an event fares, beyond being the best on offer."""

    quality: int
    like_artefact: bool  # a few molecules with its junctions fit better than its genotype
    read_score: float  # nats by which the reads that cross its breakpoints favour it
    depth_score: float  # nats by which the depth favours it
    depth_misfit: float  # nats by which the depth favours no change, or a far larger gain
    beside_high_depth: bool
    in_repeat: bool  # where the sum of many reads may show an allele that no single one does
    like_paralog: bool = False  # it leads into unplaced sequence, as a paralog's reads do


def is_depth_only(event: Variant, model: SampleModel) -> bool:
    """Whether its ends are too unsure for any fragment to speak for them."""
    return all(end.uncertainty > model.longest_fragment for end in event.ends)


@dataclass(frozen=True)
class Expectation:
    """What the junctions of one event should show."""

    model: SampleModel
    settings: Settings
    rate: float  # fragments for each base of the locus's flanks
    relative_depth: float  # that rate, over the contig's
    fraction: float  # of the sample that has the event

    def filters(self, event: Variant, votes: Votes, fit: AbsoluteFit) -> tuple[str, ...]:
        junctions = event.junctions
        seen = not is_depth_only(event, self.model)
        unknown = [n for n, junction in enumerate(junctions) if not junction.inserted.complete]
        most = MAX_SUPPORT_SHARE * self._fragments(lambda library: 2 * library.median)
        far = any(map(leaves_its_locus, junctions))
        unbacked = far and len(junctions) == 1 and fit.depth_score < MIN_DEPTH_SCORE
        unshown = not fit.in_repeat and any(
            self._visible(junction) and (not sum(support) or self._lopsided(junction, anchored))
            for junction, support, anchored in zip(
                junctions, votes.junctions, votes.anchored, strict=True
            )
        )
        lone = not event.resolved and junctions[0].single
        pairless = (unbacked or lone) and self._lacks_pairs(junctions[0], votes.junctions[0])
        # Insert sizes drift with GC content, but then reads cross the place unbroken.
        short = all(j.colinear and j.span.length < self.model.longest_fragment for j in junctions)
        only_shifted = short and fit.read_score + fit.depth_score < -MAX_DEPTH_MISFIT
        failed = {
            Filter.LOW_QUALITY: fit.quality < self.settings.min_quality,
            Filter.LOW_SUPPORT: seen and (fit.like_artefact or unshown or pairless),
            Filter.PAIRS_ONLY: seen
            and not any(junction.precise for junction in junctions)
            and (fit.quality < MIN_PAIRS_ONLY_QUALITY or unbacked or only_shifted),
            Filter.HIGH_DEPTH: fit.beside_high_depth
            or self.relative_depth > MAX_FLANK_DEPTH
            or any(sum(votes.junctions[n]) > most for n in unknown),
            Filter.DEPTH_MISMATCH: fit.depth_misfit > MAX_DEPTH_MISFIT,
            Filter.UNRESOLVED: not (event.resolved or far or lone)
            or fit.like_paralog
            or (lone and _after_homopolymer(junctions[0])),
        }
        return tuple(name.value for name, fails in failed.items() if fails)

    def spurious(self, junctions: Sequence[Junction], votes: Votes) -> list[Junction]:
        """Weak junctions that ride on a true event, where they cost almost nothing."""
        support: Sequence[Support] = votes.junctions
        if max(shown.split for shown in support) >= WELL_CROSSED:
            # A pair may span several junctions at once, but a read crosses just the one.
            support = [
                Support(shown.split)
                if junction.precise and junction.homology < 2 * MIN_CROSSING
                else shown
                for junction, shown in zip(junctions, support, strict=True)
            ]
        least = SPURIOUS_SHARE * max(map(sum, support))
        return [
            junction
            for junction, shown, anchored in zip(junctions, support, votes.anchored, strict=True)
            if self._lopsided(junction, anchored)
            or (self._visible(junction) and sum(shown) < least and self._too_few(junction, shown))
        ]

    def _visible(self, junction: Junction) -> bool:
        """Whether fragments could show it. None can if depth placed it, or long repeats hold it."""
        spanned = any(junction.homology < library.median for library in self.model.libraries)
        return spanned and min(e.uncertainty for e in junction.ends) <= self.model.longest_fragment

    def _lopsided(self, junction: Junction, anchored: tuple[int, int]) -> bool:
        """Unknown inserted sequence can take in any hanging reads, as those beside a paralog."""
        sides = sum(end.uncertainty <= self.model.longest_fragment for end in junction.placed_ends)
        unknown = sides == 2 and not junction.inserted.complete
        return unknown and max(anchored) > MAX_IMBALANCE * min(anchored)

    def _lacks_pairs(self, junction: Junction, support: Support) -> bool:
        """Split reads without any pair beside them have only met a short stretch of a paralog.

        Any stray mate fits the unknown side of a single breakend, so that needs its share of them.
        """
        expected = self._fragments(lambda lib: max(lib.median - 2 * lib.read_length, 0))
        least = MIN_SUPPORT_SHARE * expected if junction.single else 1
        return support.pairs < least and expected >= SURELY_SEEN

    def _too_few(self, junction: Junction, support: Support) -> bool:
        """An exact junction is shown at least by the reads that cross it, any other by pairs."""
        if junction.precise:
            hidden = 2 * MIN_CROSSING + junction.homology
            expected = self._fragments(lambda library: 2 * max(library.read_length - hidden, 0))
        else:
            expected = self._fragments(lambda library: library.median - library.read_length)
        shown = (
            support.split if junction.precise and not junction.inserted.complete else sum(support)
        )
        expected /= max(self.relative_depth, 1)
        least = min(
            MIN_SUPPORT_SHARE * expected, expected - CHANCE_DEVIATIONS * math.sqrt(expected)
        )
        return shown < max(self.settings.min_junction_fragments, least)

    def _fragments(self, places: Callable[[Library], int]) -> float:
        """Given in how many places a library's fragment can start and be counted."""
        usual = sum(
            places(library) * library.fragments_per_base for library in self.model.libraries
        )
        return self.fraction * usual * self.rate / self.model.fragments_per_base


def _after_homopolymer(junction: Junction) -> bool:
    """Any read with a long run of one base is drawn to other such runs, and breaks off there."""
    beyond = junction.canonical().inserted.head[:MIN_CROSSING]
    return bool(_HOMOPOLYMER.search(beyond))
