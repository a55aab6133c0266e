"""The cohort commands on events that span contigs, have many junctions, or rest on depth."""

from dataclasses import replace

import pysam
import pytest
from cohort.drawn import arcsv, deletion, insertion, rows_of
from toy_calls import LARGE, call_of, sample_with, write_run

from arcsv.cohort.intervals import copy_changes
from arcsv.cohort.loci import gather_loci
from arcsv.formats.loci.reading import read_loci
from arcsv.genome.matching.variants import distance
from arcsv.genome.variant import Variant

CALLS = tuple(map(call_of, LARGE))


def test_walks_match_in_any_order_and_direction():
    call = call_of("exchanged")
    walks = tuple(walk.flipped() for walk in call.variant.walks[::-1])
    assert distance(call, replace(call, variant=Variant(call.variant.regions, walks))) is not None
    assert distance(call_of("copied"), call_of("moved")) is None


def test_a_copy_from_another_contig_matches_an_insertion_of_its_length():
    assert distance(call_of("copied"), insertion(112_000, gap=2000)) is not None
    assert distance(call_of("moved"), insertion(112_000, gap=2000)) is None


def test_a_call_from_depth_joins_the_exact_one_and_leaves_it_the_lead():
    by_depth = deletion(1_050_000, 1_950_000, doubt=60_000, depth_only=True)
    exact = deletion(1_000_000, 2_000_000)
    (locus,) = gather_loci([sample_with(by_depth, name="a"), sample_with(exact, name="b")])
    assert (locus.samples, locus.call.variant) == (["a", "b"], exact.variant)


def test_a_copy_is_a_gain_on_the_contig_that_it_comes_from():
    assert [(str(r), gained) for r, gained in copy_changes(LARGE["copied"])] == [
        ("chr2:3001-5000", True)
    ]
    assert copy_changes(LARGE["moved"]) == []


@pytest.mark.parametrize(
    ("command", "name"), [("merge", "a.tab"), ("merge", "a.vcf.gz"), ("compare", "a.tab")]
)
def test_each_event_is_one_locus(tmp_path, command, name):
    runs = [write_run(tmp_path / s, sample_with(*CALLS, name=s)) for s in "xy"]
    assert arcsv(command, runs[0], runs[1] / "arcsv_out.vcf", "-o", tmp_path / name) == 0
    merged = read_loci(tmp_path / name, None, {})[0].calls
    assert len(merged) == len(LARGE)
    assert {call.variant for call in merged} == set(LARGE.values())


def test_genotypes_are_joined_into_an_indexed_vcf(tmp_path):
    runs = [write_run(tmp_path / s, sample_with(*CALLS, name=s)) for s in "xy"]
    assert arcsv("merge", "--genotyped", *runs, "-o", tmp_path / "a.vcf.gz") == 0
    with pysam.VariantFile(tmp_path / "a.vcf.gz") as file:
        found = {(r.info.get("EVENT", r.id), r.info["AC"]) for r in file.fetch("chr2")}
        assert found == {("whole", (2,)), ("moved", (2,)), ("exchanged", (2,))}


def test_filter_merge_never_takes_an_exchange_for_small(tmp_path):
    run = write_run(tmp_path / "run", sample_with(*CALLS))
    assert arcsv("filter-merge", run, "--min_size", 5000, "--outdir", tmp_path) == 0
    kept = {row["id"] for row in rows_of(tmp_path / "arcsv_out_filtered.tab")}
    assert kept == {"exchanged", "shattered", "whole"}


@pytest.mark.parametrize(
    ("fields", "carriers"),
    [
        ("PR:SR 39,1:20,0 154,9:30,8", "tumour"),
        ("GT:VF .:0 .:30", "tumour"),
        ("DP 30 40", "normal,tumour"),
        ("GT ./. 0/1", "tumour"),
    ],
)
def test_a_call_without_genotypes_goes_to_the_samples_with_its_reads(tmp_path, fields, carriers):
    header = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT normal tumour"
    text = f"{header}\nchr1 9000 d T <DEL> . PASS END=9900 {fields}\n"
    (vcf := tmp_path / "a.vcf").write_text(text.replace(" ", "\t"))
    assert arcsv("merge", vcf, "-o", tmp_path / "a.tab") == 0
    assert [row["samples"] for row in rows_of(tmp_path / "a.tab")] == [carriers]
