"""Cutoffs that hold the false discovery rate of pair clusters and of spanning cliques."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

ALPHA = 0.05  # the level of single tests, and of a breakpoint's confidence interval


@dataclass(frozen=True)
class Cutoffs:
    """The thresholds that are learned from a whole run."""

    cluster_scores: tuple[float, ...]  # for each PairKind
    deletion_p_value: float
    insertion_p_value: float

    def p_value(self, kind: str) -> float:
        return self.deletion_p_value if kind == "DEL" else self.insertion_p_value


def permutation_cutoff(observed: Sequence[float], permuted: Sequence[float], rate: float) -> float:
    """The lowest score at which the permuted clusters are at most `rate` of the observed ones."""
    scores, null = np.sort(observed), np.sort(permuted)
    kept = len(scores) - np.searchsorted(scores, scores)
    null_share = min(len(scores) / max(len(null), 1), 1)  # no more can be false than there are
    false = null_share * (len(null) - np.searchsorted(null, scores))
    passing = scores[false <= rate * kept]
    return float(passing[0]) if len(passing) else math.inf


def benjamini_hochberg_cutoff(p_values: Sequence[float], tests: int, rate: float) -> float:
    """The largest significant p-value, or -1. Tests that are not listed have a p-value of one."""
    ordered = np.sort(p_values)
    passing = ordered[ordered * max(tests, len(ordered)) <= rate * np.arange(1, len(ordered) + 1)]
    return float(passing[-1]) if len(passing) else -1.0
