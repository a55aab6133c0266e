import json
import pickle
import random
import sys
from dataclasses import replace

import pytest
from sklearn.ensemble import RandomForestClassifier
from validation.world import event, rows_of, run

from arcsv.calls.forest import apply_forest, feature_matrix, features_of, probabilities
from arcsv.formats.model import read_model, write_model
from arcsv.formats.table.files import read_table, write_table
from arcsv.genome.call import Call, CallSet, Genotype, Support
from arcsv.genome.forest import Forest, Tree
from arcsv.validation import training

# Right if it has more than four split reads
STUMP = Forest(("split_support",), (Tree((0, -1, -1), (4.5, 0.1, 0.9), (1, -1, -1), (2, -1, -1)),))


@pytest.fixture(autouse=True)
def small_forest(monkeypatch):
    monkeypatch.setattr(training, "TREES", 20)


def checked_table(folder, sample, count=80):
    """Calls that are right where split reads support them; everything else is noise."""
    rng = random.Random(sample)
    calls = tuple(
        Call(
            f"c{number}",
            event("AC", rng.randrange(50, 900), start=5000 * (number + 1)),
            Genotype(rng.choice([1, 2])),
            filters=("LowQual",) * (number == 0),
            support=(Support(rng.randrange(10, 20) if number % 2 else rng.randrange(3), 5),),
            score_vs_reference=rng.choice([None, rng.uniform(0, 100)]),
        )
        for number in range(count)
    )
    statuses = ["validated" if number % 2 else "refuted" for number in range(count - 1)]
    path = folder / f"{sample}.tab"
    write_table(path, CallSet(sample, {}, calls), {"validation": [*statuses, "no_coverage"]})
    return path


@pytest.mark.parametrize(("samples", "unit"), [("ab", "samples"), ("a", "parts of the contig")])
def test_training_reports_on_held_out_calls_and_is_repeatable(tmp_path, capsys, samples, unit):
    tables = [checked_table(tmp_path, sample) for sample in samples]
    for name in ("first.json", "second.json"):
        assert run("train", *tables, "-o", tmp_path / name) == 0
    assert (tmp_path / "first.json").read_bytes() == (tmp_path / "second.json").read_bytes()
    printed = capsys.readouterr().out
    assert f"held-out {unit}" in printed
    rows = {line.split()[0]: line.split()[-2:] for line in printed.splitlines()}
    assert rows["learned"] == ["1.000", "1.000"]
    assert rows["default"] == ["0.500", "1.000"]


def test_the_stored_forest_gives_the_probabilities_of_scikit_learn(tmp_path):
    examples, _ = training.read_examples(checked_table(tmp_path, "a"))
    write_model(tmp_path / "model.json", training.fit_forest(examples))
    original = RandomForestClassifier(20, min_samples_leaf=training.MIN_LEAF, random_state=0)
    original.fit(feature_matrix([e.call for e in examples]), [e.validated for e in examples])
    unseen = read_table(checked_table(tmp_path, "b")).calls
    expected = original.predict_proba(feature_matrix(unseen))[:, 1]
    found = probabilities(read_model(tmp_path / "model.json"), unseen)
    assert found == pytest.approx(expected, abs=2e-4)


def test_rescoring_needs_no_scikit_learn_and_keeps_other_filters(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "sklearn.ensemble", None)
    table, model, output = checked_table(tmp_path, "a"), tmp_path / "m.json", tmp_path / "out.tab"
    write_model(model, STUMP)
    assert run("rescore", table, "--model", model, "-o", output) == 0
    rows = [(r["probability"], r["filter"], r["validation"]) for r in rows_of(output).values()]
    assert rows[:2] == [("0.1000", "LowQual;Model", "refuted"), ("0.9000", "PASS", "validated")]
    assert run("train", table, "-o", model) == 1
    assert "arcsv[train]" in capsys.readouterr().err


def test_a_lower_threshold_lifts_the_filter_again():
    call = Call("c", event("AC", 100), support=(Support(1, 1),))
    filtered = apply_forest(STUMP, [call], 0.5)
    assert not filtered[0].passed
    assert apply_forest(STUMP, filtered, 0.1) == [replace(call, probability=0.1)]
    assert apply_forest(STUMP, [], 0.5) == []


def test_a_call_has_the_same_features_after_a_trip_through_the_table(tmp_path):
    call = Call(
        "c",
        event("ABCB'E", 300, 900, 40),
        Genotype(1, quality=50, reference_fragments=30, variant_fragments=10),
        support=(Support(3, 9), Support(5, 7)),
        score_vs_reference=81.23456,
        score_vs_next=9.87654,
        depth_ratio=1.23456,
    )
    write_table(tmp_path / "t.tab", CallSet("S", {}, (call,)))
    features = features_of(read_table(tmp_path / "t.tab").calls[0])
    assert features == features_of(call)
    assert (features.largest_block, features.lowest_split_support) == (900, 3)


def test_too_few_verdicts_or_none_are_explained(tmp_path, capsys):
    assert run("train", checked_table(tmp_path, "a", count=6), "-o", tmp_path / "m.json") == 1
    assert "too few" in capsys.readouterr().err
    write_table(tmp_path / "plain.tab", CallSet("S", {}, ()))
    assert run("train", tmp_path / "plain.tab", "-o", tmp_path / "m.json") == 1
    assert "arcsv validate" in capsys.readouterr().err
    assert not (tmp_path / "m.json").exists()


def stored(tree=None, **fields):
    trees = [STUMP.trees[0]._asdict() | (tree or {})]
    model = {"format": "arcsv-forest", "version": 1, "features": STUMP.features, "trees": trees}
    return json.dumps(model | fields).encode()


DAMAGED = {
    "empty": (b"", "not JSON"),
    "truncated": (stored()[:-9], "truncated"),
    "pickle": (pickle.dumps(STUMP), "not JSON"),
    "nested": (b"[" * 100_000, "not JSON"),
    "other": (b"[1]", "not an arcsv model"),
    "newer": (stored(version=2), "newer arcsv"),
    "unversioned": (stored(version=None), "version"),
    "no trees": (stored(trees=[]), "lacks"),
    "feature": (stored(features=["colour"]), "no feature colour"),
    "ragged": (stored({"left": [1]}), "one length"),
    "loop": (stored({"left": [0, -1, -1]}), "out of range"),
    "column": (stored({"feature": [7, -1, -1]}), "out of range"),
    "nan": (stored({"value": [float("nan"), 0, 1]}), "out of range"),
    "probability": (stored({"value": [1, 2, 1]}), "out of range"),
    "text": (stored({"value": ["4", 0, 1]}), "other than numbers"),
}


@pytest.mark.parametrize("damage", DAMAGED)
def test_a_damaged_model_is_refused_by_name(tmp_path, capsys, damage):
    content, message = DAMAGED[damage]
    model, output = tmp_path / "m.json", tmp_path / "out.tab"
    model.write_bytes(content)
    assert run("rescore", checked_table(tmp_path, "a", 2), "--model", model, "-o", output) == 1
    error = capsys.readouterr().err
    assert message in error and "m.json" in error
    assert not output.exists()
