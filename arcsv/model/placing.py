"""Moves an imprecise junction to the place where the reads fit it best.

Left at its first guess, a true junction is refuted by the reads that cross the guess. With its
surroundings masked, reference reads fit it too. So the likelihood is maximised over its ends.
"""

import numpy as np

from arcsv.genome.junction import Junction
from arcsv.genome.variant import Walk
from arcsv.model.comparison import INEXACT
from arcsv.model.likelihood import Likelihood
from arcsv.model.posterior import Posterior

FINEST_STEP = 4  # a read passes a smaller indel at little cost
FIRST_STEPS = 3  # to each side, across the interval
MIN_GAIN = 1.0  # nats, below which a move is chance and the first guess is as good
MAX_GAIN = 30.0  # nats by which a read may fit a moved junction better than it fitted anything


def placed(junction: Junction, likelihood: Likelihood, posterior: Posterior) -> Junction:
    """It is tried on the best genotype that has it, and stays within its uncertainty."""
    has = np.array([junction in haplotype.junctions for haplotype in posterior.haplotypes])
    if not has.any():
        return junction
    mixture = posterior.mixture(int(np.argmax(has[posterior.members].any(axis=1))))
    carrier, comparison = int(np.argmax(has * mixture)), posterior.comparison
    share, mixture[carrier] = mixture[carrier], 0
    # What the other haplotype and the outliers explain stays as it is.
    others = (
        mixture @ comparison.density + comparison.outlier + INEXACT * share * comparison.density[0]
    )
    near = sum(region.length for region in likelihood.reference.layout.near)
    per_base = share * len(others) / near

    def score(offsets: tuple[int, int]) -> float:
        moved = _replaced(posterior.haplotypes[carrier].walks, junction, _moved(junction, *offsets))
        if not all(walk.is_path for walk in moved):
            return -np.inf
        density = np.exp(np.minimum(likelihood.log_density(moved) - comparison.scale, MAX_GAIN))
        # A longer haplotype takes in more fragments, and so must pay for those that it predicts.
        return float(np.log(share * density + others).sum() - per_base * sum(offsets))

    scores = {(0, 0): score((0, 0)) + MIN_GAIN}

    def best_among(offsets: list[tuple[int, int]]) -> tuple[int, int]:
        limits = junction.exit.uncertainty, junction.entry.uncertainty
        for each in offsets:
            if each not in scores and abs(each[0]) <= limits[0] and abs(each[1]) <= limits[1]:
                scores[each] = score(each)
        return max(scores, key=scores.__getitem__)

    # Pairs fix the sum of the two ends well, so it first slides with the haplotype's length kept.
    step = max(min(end.uncertainty for end in junction.ends) // FIRST_STEPS, 1)
    a, b = best_among([(n * step, -n * step) for n in range(-FIRST_STEPS, FIRST_STEPS + 1)])
    step = max(end.uncertainty for end in junction.ends) // FIRST_STEPS
    moves = [(1, -1), (-1, 1)] + [(1, 0), (-1, 0), (0, 1), (0, -1)] * (junction.kind != "INS")
    while step >= FINEST_STEP:
        best = best_among([(a + x * step, b + y * step) for x, y in moves])
        step = step // 2 if best == (a, b) else step
        a, b = best
    moved = _moved(junction, a, b)
    return moved if moved.kind == junction.kind else junction


def _moved(junction: Junction, before: int, after: int) -> Junction:
    """With that many more bases kept on each side."""
    exit_, entry = junction.exit.advanced(before), junction.entry.advanced(after)
    return junction._replace(exit=exit_, entry=entry).canonical()


def _replaced(walks: tuple[Walk, ...], old: Junction, new: Junction) -> tuple[Walk, ...]:
    if abs(new.exit.position - old.exit.position) > old.exit.uncertainty:  # it has turned round
        new = new.flipped()
    changes = {old.flipped(): new.flipped(), old: new}
    return tuple(w._replace(junctions=tuple(changes.get(j, j) for j in w.junctions)) for w in walks)
