"""What a tumour's run does beyond solving its loci: purity, copies per cell, a panel of normals."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from arcsv.calls.filters import MAX_FLANK_DEPTH
from arcsv.cohort.kinship import pairing_warnings
from arcsv.cohort.normals import PanelOfNormals
from arcsv.cohort.purity import FIRST_GUESS, Purity, contamination_of, per_tumour_cell, purity_of
from arcsv.genome.blocks import blocks_of
from arcsv.genome.call import Call, Filter, Row
from arcsv.genome.region import RegionSet
from arcsv.model.tumour import TUMOUR, TumourPair
from arcsv.pipeline.summary import TumourSummary
from arcsv.settings import MAX_CONTAMINATION

_log = logging.getLogger(__name__)


@dataclass
class Tumour:
    """What the user has said of the first sample. The second, if there is one, is its normal."""

    purity: float | None = None
    in_normal: float | None = None  # the share of the normal sample's cells that are the tumour's
    normals: PanelOfNormals | None = None
    _contamination: float = 0  # the second over the first, once the first calls have shown it

    @property
    def kinship(self) -> TumourPair:
        """Before any call is made. It allows for tumour cells until the calls show how many."""
        known = self.in_normal == 0 or (self.in_normal and self.purity)
        return TumourPair(self._stated(self.purity or 1) if known else FIRST_GUESS)

    def revised(self, rows: Sequence[Row]) -> TumourPair:
        """From the calls of the tumour and its normal sample."""
        if self.in_normal is None:
            self._contamination = contamination_of(rows)
        else:
            purity = self._purity([row[TUMOUR] for row in rows])
            self._contamination = self._stated(purity.share if purity else 1)
        return TumourPair(self._contamination)

    def finished(
        self, rows: Sequence[Row], names: Sequence[str]
    ) -> tuple[list[Row], TumourSummary]:
        paired = len(names) > 1
        amplified = _amplified(row[TUMOUR] for row in rows)
        rows = [tuple(_expected_deep(call, amplified) for call in row) for row in rows]
        rows = [self._screened(row) for row in rows]
        if purity := self._purity([row[TUMOUR] for row in rows]):
            rows = [
                (per_tumour_cell(call, purity.share), *normal)
                if call.passed and call.genotype.copies and (call.novelty or not paired)
                else (call, *normal)
                for call, *normal in rows
            ]
        in_normal = self.in_normal
        if paired and in_normal is None:
            in_normal = round(self._contamination * (purity.share if purity else 1), 3)
            if in_normal:
                _log.warning(
                    f"about {in_normal:.0%} of the cells in {names[1]} are the tumour's. "
                    "SOMATIC allows for that"
                )
        if paired:
            calls = {name: [row[number] for row in rows] for number, name in enumerate(names)}
            for warning in pairing_warnings(calls, *names):
                _log.warning("%s", warning)
        share, interval, variants = purity or (None, None, 0)
        return rows, TumourSummary(share, interval, variants, in_normal)

    def _stated(self, purity: float) -> float:
        return min((self.in_normal or 0) / purity, MAX_CONTAMINATION)

    def _purity(self, calls: Sequence[Call]) -> Purity | None:
        return Purity(self.purity) if self.purity else purity_of(calls)

    def _screened(self, row: Row) -> Row:
        """What the patient's own normal sample has is inherited, whoever else has it."""
        call, *normal = row
        suspect = call.novelty or not normal
        if not (suspect and self.normals and call in self.normals):
            return row
        added = Filter.PANEL_OF_NORMALS.value
        return tuple(replace(each, filters=(*each.filters, added)) for each in row)


def _amplified(calls: Iterable[Call]) -> RegionSet:
    """The blocks of which a somatic event has made so many copies that they look collapsed."""
    return RegionSet(
        span
        for call in calls
        if call.novelty and call.passed and call.copy_numbers
        for span, copies in zip(blocks_of(call.variant).spans, call.copy_numbers, strict=True)
        if copies and copies > MAX_FLANK_DEPTH * call.genotype.ploidy
    )


def _expected_deep(call: Call, amplified: RegionSet) -> Call:
    """A collapsed repeat would be as deep in the normal sample, but an amplicon is not."""
    if call.passed or not all(amplified.overlaps(end.interval) for end in call.variant.ends):
        return call
    return replace(call, filters=tuple(name for name in call.filters if name != Filter.HIGH_DEPTH))
