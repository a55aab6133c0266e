"""Checks that a call's support is what its genotype predicts, which the likelihood cannot ask."""

from collections.abc import Sequence
from dataclasses import dataclass

from arcsv.genome.call import Filter, Support
from arcsv.genome.junction import Junction
from arcsv.reads.library import SampleModel
from arcsv.settings import Settings

MIN_PAIRS_ONLY_QUALITY = 60
MIN_SUPPORT_SHARE = 0.25  # of the fragments that should show a junction
MAX_SUPPORT_SHARE = 3.0  # of all that should cross it; more are a paralog's
MIN_CROSSING = 20  # bases on its shorter side, for a read to show a junction
MAX_FLANK_DEPTH = 4.0  # times the sample's


@dataclass(frozen=True)
class Expectation:
    model: SampleModel
    settings: Settings
    relative_depth: float  # of the locus's flanks, against the sample's for their ploidy
    rate: float  # fragments for each base of the flanks

    def too_few(self, junction: Junction, support: Support, fraction: float) -> bool:
        """An exact junction is shown at least by the reads that cross it, any other by pairs."""
        places = [
            2 * max(library.read_length - 2 * MIN_CROSSING - junction.homology, 0)
            if junction.precise
            else library.median - library.read_length
            for library in self.model.libraries
        ]
        least = MIN_SUPPORT_SHARE * self._fragments(places, fraction) / max(self.relative_depth, 1)
        shown = (
            support.split if junction.precise and not junction.inserted.complete else sum(support)
        )
        return shown < max(self.settings.min_junction_fragments, least)

    def too_many(self, junction: Junction, support: Support, fraction: float) -> bool:
        """Only for insertions of unknown sequence, which can take in any pile of hanging reads."""
        places = [2 * library.median for library in self.model.libraries]
        return not junction.inserted.complete and sum(
            support
        ) > MAX_SUPPORT_SHARE * self._fragments(places, fraction)

    def filters(
        self,
        junctions: Sequence[Junction],
        support: Sequence[Support],
        fraction: float,
        quality: int,
        piled: bool,
    ) -> tuple[str, ...]:
        each = list(zip(junctions, support, strict=True))
        failed = {
            Filter.LOW_QUALITY: quality < self.settings.min_quality,
            Filter.LOW_SUPPORT: all(self.too_few(*own, fraction) for own in each)
            or not all(map(sum, support)),
            Filter.PAIRS_ONLY: quality < MIN_PAIRS_ONLY_QUALITY
            and not any(j.precise for j in junctions),
            Filter.HIGH_DEPTH: piled
            or self.relative_depth > MAX_FLANK_DEPTH
            or any(self.too_many(*own, fraction) for own in each),
        }
        return tuple(name.value for name, fails in failed.items() if fails)

    def _fragments(self, places: Sequence[int], fraction: float) -> float:
        """Given in how many places a fragment of each library can start and be counted."""
        usual = sum(
            n * library.fragments_per_base
            for n, library in zip(places, self.model.libraries, strict=True)
        )
        return fraction * usual * self.rate / self.model.fragments_per_base
