"""Fitting a random forest to validated calls, and measuring it on calls that it has not seen."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from arcsv.calls.forest import feature_matrix, probabilities
from arcsv.errors import ArcsvError
from arcsv.formats.table.files import read_extra_columns, read_table
from arcsv.genome.call import Call, Filter
from arcsv.genome.forest import DEFAULT_MIN_PROBABILITY, LEAF, Features, Forest, Tree
from arcsv.validation.checking import STATUS_COLUMN
from arcsv.validation.summary import share, tabulate
from arcsv.validation.verdict import Status

TREES = 200  # a probability then varies by about 0.03 with the seed
MIN_LEAF = 3  # calls; smooths the probabilities and keeps the file small
MIN_OF_EACH = 5  # validated and refuted calls: fewer cannot even be shared among the folds
FOLDS = 5


class Example(NamedTuple):
    sample: str
    call: Call
    validated: bool


def read_examples(path: Path) -> tuple[list[Example], int]:
    """The validated and refuted calls of a table, and how many others it has."""
    if path.is_dir():
        raise ArcsvError(f"{path} is a folder. Give the table that `arcsv validate` makes of it.")
    table = read_table(path)
    columns = {name.lower(): cells for name, cells in read_extra_columns(path).items()}
    if STATUS_COLUMN not in columns:
        raise ArcsvError(f"{path} has no column `{STATUS_COLUMN}`. Run `arcsv validate` on it.")
    examples = []
    for call, cell in zip(table.calls, columns[STATUS_COLUMN], strict=True):
        status = cell.lower()
        if status not in (*Status, "na", ""):
            raise ArcsvError(
                f"{path}: {call.id} has `{cell[:40]}` as its {STATUS_COLUMN}. "
                f"Write one of {', '.join(Status)}."
            )
        if status in (Status.VALIDATED, Status.REFUTED) and call.genotype.copies != 0:
            filters = tuple(name for name in call.filters if name != Filter.MODEL)
            validated = status == Status.VALIDATED
            examples.append(Example(table.sample, replace(call, filters=filters), validated))
    return examples, len(table.calls) + len(table.unusable) - len(examples)


def check_enough(examples: Sequence[Example], paths: Sequence[Path]) -> None:
    right = sum(example.validated for example in examples)
    if min(right, len(examples) - right) < MIN_OF_EACH:
        raise ArcsvError(
            f"{', '.join(map(str, paths))}: {right} validated and {len(examples) - right} refuted "
            f"calls are too few to learn from. At least {MIN_OF_EACH} of each are needed: "
            "validate more samples, and keep their filtered calls in."
        )


def fit_forest(examples: Sequence[Example]) -> Forest:
    try:
        from sklearn.ensemble import RandomForestClassifier
    except ImportError as error:
        raise ArcsvError(
            "training needs scikit-learn. Install it with `pip install 'arcsv[train]'`."
        ) from error
    classifier = RandomForestClassifier(TREES, min_samples_leaf=MIN_LEAF, random_state=0)
    classifier.fit(feature_matrix([e.call for e in examples]), [e.validated for e in examples])
    trees = (_plain(fitted.tree_, classifier.classes_) for fitted in classifier.estimators_)
    return Forest(Features._fields, tuple(trees))


def _plain(tree: Any, classes: Any) -> Tree:
    leaf, votes = tree.children_left < 0, tree.value[:, 0]
    probability = (votes[:, classes].sum(axis=1) / votes.sum(axis=1)).round(4)
    columns = np.where(leaf, LEAF, tree.feature), np.where(leaf, probability, tree.threshold)
    return Tree(*(tuple(c.tolist()) for c in (*columns, tree.children_left, tree.children_right)))


def held_out_probabilities(examples: Sequence[Example]) -> tuple[str, list[float]]:
    """What was held out, and each call's probability from a forest that never saw its part."""
    unit, folds = _folds(examples)
    found = np.zeros(len(examples))
    for fold in set(folds):
        held = np.array(folds) == fold
        forest = fit_forest(list(compress(examples, ~held)))
        found[held] = probabilities(forest, [e.call for e in compress(examples, held)])
    return unit, found.tolist()


def _folds(examples: Sequence[Example]) -> tuple[str, list[int]]:
    spans = [example.call.span for example in examples]
    choices = {"samples": [e.sample for e in examples], "contigs": [s.contig for s in spans]}
    for unit, groups in choices.items():
        numbers = {group: number for number, group in enumerate(sorted(set(groups)))}
        if len(numbers) > 1:
            return unit, [numbers[group] % FOLDS for group in groups]
    ranks = np.argsort(np.argsort([span.start for span in spans], kind="stable"))
    return "parts of the contig", (ranks * FOLDS // len(ranks)).tolist()


def filter_comparison(examples: Sequence[Example], learned: Sequence[float]) -> str:
    """Precision, and recall of the validated calls, under each way of filtering."""
    validated = np.array([example.validated for example in examples])
    default = np.array([example.call.passed for example in examples])
    likely = np.array(learned) >= DEFAULT_MIN_PROBABILITY
    filters = {
        "none": np.ones(len(examples), bool),
        "default": default,
        "learned": likely,
        "both (--model)": default & likely,
    }
    rows: list[Sequence[object]] = [("filter", "kept", "precision", "recall")]
    for name, kept in filters.items():
        right = int((kept & validated).sum())
        rows.append((name, kept.sum(), share(right, kept.sum()), share(right, validated.sum())))
    return tabulate(rows)
