"""The report of a cohort's VCF."""

from dataclasses import astuple, replace

import pytest
from browser import Browser
from toy_calls import call_of, sample_with
from toy_genome import GENOME

from arcsv.cli.main import main
from arcsv.cohort.overview import SampleCounts, outliers, read_overview
from arcsv.formats.vcf.writing import write_vcf
from arcsv.genome.call import Genotype, UnusableLocus

MARKUP = "</script><b>ann"
IDS = "#call-table td:nth-child(2)"
LOCI = (
    call_of("AC", consequences=("TP53:exon_loss_variant",)),
    call_of("ABCB'D"),
    call_of("balanced"),
)
COPIES = {MARKUP: (1, 1, 0), "ben": (2, 0, None), "cyd": (1, 0, 1)}


def write_cohort(path, form="cpx"):
    def call(name, locus, copies):
        doubted = (name, locus.id) == ("cyd", "balanced")
        return replace(locus, genotype=Genotype(copies), filters=("LowQual",) * doubted)

    broken = (UnusableLocus("bad", "chr1", 7, "it has no END"),)
    samples = [
        sample_with(*map(call, [name] * 3, LOCI, copies), name=name, unusable=broken)
        for name, copies in COPIES.items()
    ]
    write_vcf(path, samples, GENOME, form)
    return path


@pytest.mark.parametrize("form", ["cpx", "breakends"])
def test_each_locus_and_sample_is_counted_once(tmp_path, form):
    samples, loci, unusable = read_overview(write_cohort(tmp_path / "cohort.vcf.gz", form))
    assert list(map(astuple, samples)) == [
        (MARKUP, 2, 0, 1, 0, 0),
        ("ben", 0, 1, 0, 0, 1),
        ("cyd", 1, 0, 0, 1, 0),
    ]
    assert [(locus.call.id, locus.call.passed, *locus[1:]) for locus in loci] == [
        ("AC", True, 4 / 6, 3, list(COPIES), 0),
        ("ABCB'D", True, 1 / 6, 1, [MARKUP], 0),
        ("balanced", False, 1 / 4, 1, ["cyd"], 1),
    ]
    assert [locus.reason for locus in unusable] == ["it has no END"]


def test_only_a_sample_far_from_the_rest_stands_out():
    samples = [SampleCounts(str(count), count) for count in (*range(980, 1020, 4), 1090, 1400, 500)]
    assert [sample.name for sample in outliers(samples)] == ["1400", "500"]


def test_a_list_of_loci_is_sent_on_to_genotype(tmp_path, capsys):
    loci = sample_with(call_of("AC", genotype=Genotype(None)))
    write_vcf(tmp_path / "loci.vcf", [loci], GENOME)
    assert main(["report", str(tmp_path / "loci.vcf")]) == 1
    assert "holds no genotypes. Run `arcsv genotype`" in capsys.readouterr().err


@pytest.mark.needs("chromium")
def test_the_page_lists_searches_and_sorts_the_loci(tmp_path):
    assert main(["report", str(write_cohort(tmp_path / "cohort.vcf.gz"))]) == 0
    browser = Browser(tmp_path / "profile")
    try:
        browser.open(page := tmp_path / "cohort.html")
        assert browser.requests == [page.as_uri()] and not browser.errors
        assert browser.texts("#samples td:first-child") == list(COPIES)
        for field, text, ids in [
            ("#search", "tp53", ["AC"]),
            ("#search", "cyd", ["AC", "balanced"]),
            ("#search", "chr2:9,000-11,000", ["balanced"]),
            ("#search", "", ["AC", "ABCB'D", "balanced"]),
            ("#rarest", "0.3", ["ABCB'D", "balanced"]),
        ]:
            browser.enter(field, text)
            assert browser.texts(IDS) == ids
        browser.click("#call-table th button")
        assert browser.texts(IDS) == ["balanced", "ABCB'D"]
    finally:
        browser.close()
