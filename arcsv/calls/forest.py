"""Applying a learned filter, which needs no scikit-learn."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from arcsv.genome.blocks import blocks_of
from arcsv.genome.call import Call, Filter
from arcsv.genome.classes import affected_length, class_of, size_of
from arcsv.genome.forest import DEFAULT_MIN_PROBABILITY, LEAF, Features, Forest
from arcsv.genome.variant import Variant

EXTREME = 1e12  # beyond any real value. A missing one counts as the lowest.


def apply_forest(
    forest: Forest, calls: Sequence[Call], threshold: float = DEFAULT_MIN_PROBABILITY
) -> list[Call]:
    """The calls with a probability, and filtered where it is lower. Other filters stay."""
    scored = []
    for call, probability in zip(calls, probabilities(forest, calls).tolist(), strict=True):
        filters = tuple(name for name in call.filters if name != Filter.MODEL)
        filters += (Filter.MODEL,) * (probability < threshold)
        scored.append(replace(call, probability=probability, filters=filters))
    return scored


def probabilities(forest: Forest, calls: Sequence[Call]) -> NDArray[np.float64]:
    """That each call would be validated, to the four places that the outputs show."""
    matrix = feature_matrix(calls)[:, [Features._fields.index(name) for name in forest.features]]
    total = np.zeros(len(calls))
    for tree in forest.trees:
        feature, value, left, right = map(np.array, tree)
        nodes = np.zeros(len(calls), np.int64)
        while len(rows := np.flatnonzero(feature[nodes] != LEAF)):
            at = nodes[rows]
            nodes[rows] = np.where(matrix[rows, feature[at]] <= value[at], left[at], right[at])
        total += value[nodes]
    return np.round(total / len(forest.trees), 4)


def feature_matrix(calls: Sequence[Call]) -> NDArray[np.float32]:
    """A row for each call, in the single precision in which scikit-learn compares them."""
    rows = np.array([features_of(call) for call in calls], float).reshape(-1, len(Features._fields))
    return np.array(np.nan_to_num(rows, nan=-EXTREME).clip(-EXTREME, EXTREME), np.float32)


def features_of(call: Call) -> Features:
    """Rounded as the table rounds them, so that a run and its table get the same probability."""
    variant, genotype, name = call.variant, call.genotype, class_of(call.variant)
    split, pairs = [s.split for s in call.support], [s.pairs for s in call.support]
    best, lead = _rounded(call.score_vs_reference, 2), _rounded(call.score_vs_next, 2)
    carrying = genotype.variant_fragments
    fragments = (carrying or 0) + (genotype.reference_fragments or 0)
    return Features(
        size=size_of(variant),
        allele_fraction=_rounded(genotype.allele_fraction, 3),
        split_support=sum(split) if split else None,
        pair_support=sum(pairs) if pairs else None,
        score_vs_reference=best,
        runner_up_score=None if best is None or lead is None else best - lead,
        score_vs_next=lead,
        paths=call.paths,
        unused_breakpoints=call.unused_breakpoints,
        uncertainty=sum(end.uncertainty for j in variant.junctions for end in j.ends),
        affected_length=affected_length(variant),
        largest_block=_largest_block(variant),
        lowest_split_support=min(split, default=None),
        lowest_pair_support=min(pairs, default=None),
        junctions=len(variant.junctions),
        deletion=name == "DEL",
        duplication=name == "DUP",
        inversion=name == "INV",
        insertion=name == "INS",
        breakend=name == "BND",
        quality=call.quality,
        structure_quality=call.structure_quality,
        genotype_quality=genotype.quality,
        variant_fragment_share=carrying / fragments if fragments and carrying is not None else None,
        depth_ratio=_rounded(call.depth_ratio, 3),
        mapping_quality=_rounded(call.mapping_quality, 2),
        homology=max((junction.homology for junction in variant.junctions), default=0),
        unknown_insertion=not all(junction.inserted.complete for junction in variant.junctions),
    )


def _largest_block(variant: Variant) -> int:
    if not variant.resolved:
        return variant.span.length
    blocks = blocks_of(variant)
    return max(map(blocks.length, range(1, blocks.count - 1)), default=0)


def _rounded(value: float | None, places: int) -> float | None:
    return None if value is None else round(float(value), places)
