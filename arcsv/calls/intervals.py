"""The range of an indel's size, where no read has measured it. Each holds about 95 cases in 100."""

import numpy as np

from arcsv.genome.junction import Junction
from arcsv.reads.library import SampleModel
from arcsv.signals.repeat_reads import ANCHOR, RepeatReads

DEVIATIONS = 2
DROP = DEVIATIONS**2 / 2  # nats below the best length
_FACTORS = np.geomspace(1 / 8, 8, 85)  # of the called size, in steps of 5%


def interval_by_pairs(junction: Junction, pairs: int, model: SampleModel) -> tuple[int, int] | None:
    """From the number of pairs that span it. None for an exact size, or one that has no bound."""
    inserted, size = junction.inserted, abs(junction.net_length)
    if inserted.open_ended or junction.spelled:
        return None
    margin = sum(end.uncertainty for end in junction.ends)
    if pairs or not inserted.complete:
        error = DEVIATIONS * max(library.sd for library in model.libraries) / max(pairs, 1) ** 0.5
        margin = min(margin, round(error)) if inserted.complete else round(error)
    return max(size - margin, 1), size + margin


def interval_in_repeat(
    junction: Junction, counted: RepeatReads, other: int | None
) -> tuple[int, int] | None:
    """From the pairs over the repeat and the reads within it. None if a read spans the change.

    An assembly can miscount copies that are alike for longer than a read, so the range is what
    these allow by themselves, widened to hold the called size. `other` is the change on the other
    haplotype, and None for a homozygous call.
    """
    spanned = max(library.read_length for library in counted.model.libraries) - 2 * ANCHOR
    if junction.spelled and max(junction.inserted.length, junction.homology) < spanned:
        return None
    changes = (junction.net_length * _FACTORS).round().astype(int)
    changes = changes[changes >= -counted.repeat.length - 2 * ANCHOR]
    second = changes if other is None else np.full_like(changes, other)
    scores = counted.log_likelihood(changes, second)
    sizes = np.abs(np.append(changes[scores >= scores.max() - DROP], junction.net_length))
    return max(int(sizes.min()), 1), int(sizes.max())
