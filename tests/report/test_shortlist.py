"""A trio from its reads to the pictures of its shortlist, and a tumour over its normal sample."""

import shutil

import pytest
from browser import Browser
from clinic import GENES, TRIO, arcsv
from simulation import donor

PEOPLE = "mother", "child", "father"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trio")
    reads = [word for name in PEOPLE for word in ("-i", TRIO / f"{name}.bam")]
    family = "-r", TRIO / "reference.fa", "--ped", TRIO / "family.ped"
    assert arcsv("call", *reads, *family, "-o", folder / "run") == 0
    (folder / "panel").write_text("GENEB\n")
    lists = "--known", TRIO / "population.vcf", "--gene-list", folder / "panel"
    assert arcsv("annotate", folder / "run", *GENES, *lists, "-o", folder / "annotated") == 0
    wanted = "--sample", "child", "--max-frequency", 0.01, "--consequence", "exonic"
    assert arcsv("filter", folder / "annotated", *wanted, "--report", "-o", folder / "short") == 0
    return folder


def figure(run, region, output, *options):
    assert arcsv("explain", "--from-run", run, "--region", region, "-o", output, *options) == 0
    return (output / "figure.svg").read_text()


def test_explain_draws_the_child_over_its_parents(folder, tmp_path):
    drawn = figure(folder / "run", "chr1:20,500-25,200", tmp_path)
    for text in "child, chr1:", "mother: has 1 of 2 copies", "father: lacks it; 0 of", "of child":
        assert text in drawn


def test_explain_draws_a_tumour_over_its_normal_sample(tmp_path, capsys):
    tumour, blood = (donor(tmp_path, "AC", [900], n, sample=s) for n, s in ((1, "t"), (0, "blood")))
    assert arcsv("call", *tumour.inputs, "--normal", blood.bam, "-o", tmp_path / "run") == 0
    assert "blood (normal): lacks it" in figure(tmp_path / "run", "chr1:3000-6000", tmp_path / "a")
    blood.bam.unlink()
    assert "blood" not in figure(tmp_path / "run", "chr1:3000-6000", tmp_path / "b")
    assert "warning: the picture lacks blood" in capsys.readouterr().err


@pytest.mark.needs("chromium")
def test_the_report_opens_with_the_shortlist_and_one_click_gives_the_evidence(folder, tmp_path):
    browser, page = Browser(tmp_path), folder / "short" / "report.html"
    try:
        browser.open(page)
        assert browser.ask("document.querySelector('h1 + section h2').textContent") == "Shortlist"
        assert browser.ask("document.getElementById('sample').value") == "child"
        assert browser.texts(".hgvs") == [
            *("chr1:g.21501_24200del", "chr1:g.18502_19701dup", "chr1:g.6502_7701del")
        ]
        first, _, last = browser.texts(".call")
        assert "maternal, compound heterozygous" in first and "listed in panel" in first
        assert "DENOVO" in last and "GENEA-201 lost:3/5 frameshift_variant" in last
        assert browser.ask(
            "document.body.scrollWidth >= document.getElementById('call-table').scrollWidth"
        )
        for row in 2, 4, 6:
            panel = f"#call-table > tbody > tr:nth-child({row})"
            picture = f"document.querySelector('{panel} img')"
            browser.click(f"{panel} button")
            while not browser.ask(f"{picture}.complete"):
                pass
            assert browser.ask(f"{picture}.naturalWidth > 500 && {picture}.offsetHeight > 500")
            assert browser.texts(f"{panel} .evidence table:first-of-type td:first-child") == [
                *("child", "mother", "father")
            ]
        browser.enter("#inheritance", "paternal")
        assert browser.texts(".hgvs") == ["chr1:g.18502_19701dup"]
        assert browser.texts("#sources td:first-child") == ["genes", "known", "gene-list"]
        assert browser.requests == [page.as_uri()] and not browser.errors
    finally:
        browser.close()


def test_a_shortlist_whose_reads_are_gone_has_a_report_without_pictures(folder, tmp_path, capsys):
    run = shutil.copytree(folder / "short", tmp_path / "run")
    summary = run / "summary.json"
    summary.write_text(summary.read_text().replace(str(TRIO), "/moved"))
    assert arcsv("report", run) == 0
    assert '"pictures":{}' in (run / "report.html").read_text()
    assert "the report has no picture of child: /moved/" in capsys.readouterr().err
