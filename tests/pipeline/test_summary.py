import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
from sharded import clean_run, open_workspace

import arcsv
from arcsv.errors import ArcsvError
from arcsv.genome.ploidy import Ploidy
from arcsv.genome.region import Region
from arcsv.pipeline.summary import read_summary, write_summary
from arcsv.settings import Settings


@pytest.mark.parametrize("command", ["call", "genotype"])
def test_it_is_strict_json_that_reads_back_to_the_same_bytes(tmp_path, command):
    folder = clean_run(command)[1]
    text = (folder / "summary.json").read_text()
    assert json.loads(text, parse_constant=pytest.fail)["command"] == command
    write_summary(tmp_path / "summary.json", read_summary(folder))
    assert (tmp_path / "summary.json").read_text() == text


def test_it_holds_the_model_and_counts_the_calls():
    folder = clean_run("call")[1]
    (sample,), calls = read_summary(folder).samples, arcsv.read_table(folder)
    assert sample.model == open_workspace().model
    assert sample.counts["calls"] == len(calls)
    assert sum(sample.classes.values()) == sum(call.passed for call in calls)


def test_it_keeps_what_was_asked_for(tmp_path):
    plain, odd = read_summary(clean_run("call")[1]), Region('HLA-A*01:01 "é"', 5, 90)
    summary = replace(
        plain,
        settings=Settings(allele_fractions=(0.1,), orientation="RF"),
        samples=[replace(plain.samples[0], ploidy=Ploidy(((odd, 1),)), model=None, cutoffs=None)],
        regions=[odd],
        excluded=[odd],
        forest=tmp_path / "filter.json",
    )
    write_summary(tmp_path / "summary.json", summary)
    assert read_summary(tmp_path) == summary


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "has no summary.json"),
        ("", "is damaged"),
        ("[]", "is damaged"),
        ('{"format_version": 1}', "is damaged"),
        ('{"format_version": 2}', "newer arcsv"),
    ],
)
def test_unreadable_summaries(tmp_path, text, message):
    if text is not None:
        (tmp_path / "summary.json").write_text(text)
    with pytest.raises(ArcsvError, match=message):
        read_summary(tmp_path)


def test_the_manual_names_every_key():
    manual = (Path(__file__).parents[2] / "docs" / "outputs.md").read_text()
    stored = json.loads((clean_run("call")[1] / "summary.json").read_text())
    assert {*stored, *stored["samples"][0]} <= set(re.findall(r"`(\w+)`", manual))
