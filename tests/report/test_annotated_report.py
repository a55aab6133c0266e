"""The report of a family with genes, flags and large events, as a browser shows it."""

import csv
import json
import shutil
from dataclasses import replace

import pytest
from browser import Browser
from toy_calls import DESCRIBED, call_of, one, sample_with
from toy_genome import GENOME, left, right

from arcsv.cli.main import main
from arcsv.formats.table.files import write_samples
from arcsv.formats.vcf.writing import write_vcf
from arcsv.genome.call import Genotype, KnownVariant, Novelty
from arcsv.genome.junction import Junction
from arcsv.genome.region import Region
from arcsv.genome.variant import Variant, Walk
from arcsv.report.remarks import size_range

pytestmark = pytest.mark.needs("chromium")
IDS = "#call-table .call td:nth-child(2)"
HOST, SOURCE = Region("chr1", 59_000, 61_000), Region("chr2", 4000, 9000)
JUNCTIONS = Junction(left(60_000), right(5000, "chr2")), Junction(left(8000, "chr2"), right(60_000))
COPIED = Variant((HOST, SOURCE), (Walk.through(HOST, JUNCTIONS), Walk.through(SOURCE)))
PANEL = tuple(f"P{n}:transcript_ablation" for n in range(6))


def deletion(name, at, **changes):
    return call_of(name, one(left(at), right(at + 300)), **changes)


CHILD = (
    deletion("plain", 2000),
    deletion("intronic", 4000, consequences=("<b>A:intron_variant",), rival_consequences=()),
    deletion("failed", 6000, consequences=PANEL[:1], filters=("LowQual",)),
    deletion("common", 8000, consequences=PANEL, known=KnownVariant("DEL_1", 0.25)),
    deletion("exon", 9000, consequences=("B:exon_loss_variant", "P0:intron_variant")),
    call_of("new", COPIED, novelty=Novelty("DENOVO", 55)),
)


@pytest.fixture(scope="module")
def page(example_run, tmp_path_factory):
    run = shutil.copytree(example_run, tmp_path_factory.mktemp("family") / "run")
    mother = (replace(call, genotype=Genotype(0), novelty=None) for call in CHILD)
    samples = [sample_with(*mother, name="mother"), sample_with(*CHILD, name="child")]
    write_samples(run / "arcsv_out.tab", samples)
    write_vcf(run / "arcsv_out.vcf", samples, GENOME)
    summary = json.loads((run / "summary.json").read_text())
    summary["samples"] = [summary["samples"][0] | {"name": own.sample} for own in samples]
    (run / "summary.json").write_text(json.dumps(summary))
    bins = (f"chr1\t{n}000\t{n + 1}000\t{1 if 20 <= n < 30 else 2}\n" for n in range(120))
    (run / "copy_number.bedgraph").write_text("".join(bins) + "chr2\t5000\t8000\t3\n")
    assert main(["report", str(run)]) == 0
    return run / "report.html"


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def browser(running, page):
    running.open(page)
    yield running
    assert running.requests == [page.as_uri()] and not running.errors


def test_flagged_rare_and_grave_calls_come_first(browser):
    assert browser.ask("document.getElementById('sample').value") == "child"
    assert browser.texts(IDS) == ["new", "exon", "intronic", "plain", "common", "failed"]
    first = browser.texts(".call:first-child td")
    assert {"HETmother REF", "DENOVOquality 55"} < set(first)
    assert "<b>A intron_varianta rival structure affects no gene" in browser.texts(".call td")


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        ({"#flag": "DENOVO"}, ["new"]),
        ({"#gene": "p0"}, ["exon", "common", "failed"]),
        ({"#gene": "B, P5"}, ["exon", "common"]),
        ({"#gene": "P"}, []),
        ({"#consequence": "intron_variant"}, ["exon", "intronic"]),
        ({"#gene": "P0", "#consequence": "exon_loss_variant"}, []),
        ({"#gene": "P0", "#rarest": "0.01"}, ["exon", "failed"]),
        ({"#search": "chr2:6,000-6,100"}, ["new"]),
    ],
)
def test_filters(browser, entries, expected):
    for field, value in entries.items():
        browser.enter(field, value)
    assert browser.texts(IDS) == expected


def test_a_gene_that_is_asked_for_is_not_folded_away(browser):
    browser.enter("#gene", "P5")
    assert browser.texts(".call em") == ["P5", "P0", "P1"]
    assert browser.texts(".call summary") == ["3 more"]


def test_the_genome_shows_copy_number_and_leads_to_calls(browser):
    def dots(kind):
        return browser.ask(f"document.querySelector('#genome .{kind}').getAttribute('d')").count(
            "M"
        )

    assert (dots("even"), dots("loss"), dots("gain")) == (110, 10, 1)
    assert len(browser.texts("#genome .junction")) == 2
    browser.click("#genome .junction")
    assert browser.texts(IDS) == ["new"]
    assert browser.texts(".call svg text") == [*"ABCDE", *"ADBCDE"]


def test_a_row_says_what_is_inserted_and_what_is_in_doubt(running, example_run, tmp_path):
    run = shutil.copytree(example_run, tmp_path / "run")
    unsure = call_of("ABCB'D", structure_quality=3, runner_up=("ABCD", "ABC'B'D"))
    write_samples(run / "arcsv_out.tab", [sample_with(*DESCRIBED, unsure, name="example")])
    assert main(["report", str(run)]) == 0
    running.open(run / "report.html")
    spanned, imprecise, alu, line, ambiguous = running.texts(".call")
    assert "in a repeat of ACGGT" in spanned and "215 to 330" in spanned
    assert "chr1:82,000to 8" in imprecise and "ends \N{PLUS-MINUS SIGN}" in imprecise
    assert "Alu 1-281, forward" in alu and "L1 4,101-6,010, reverse" in line
    assert "ABCD/ABC'B'D fits as well" in ambiguous and "fits as well" not in alu


def test_what_is_shown_can_be_saved_as_a_table(browser, tmp_path):
    browser.enter("#gene", "P0, <b>A")
    rows = list(csv.DictReader(browser.download("#save", tmp_path).splitlines(), delimiter="\t"))
    assert (
        [row["id"] for row in rows]
        == browser.texts(IDS)
        == ["exon", "intronic", "common", "failed"]
    )
    assert (rows[2]["sample"], rows[2]["known_max_frequency"]) == ("child", "0.25")
    assert (rows[1]["consequences"], rows[1]["hgvs"]) == ("<b>A:intron_variant", "NA")
    assert browser.ask("savedCell('=1+1')") == "'=1+1"


def test_a_range_of_sizes_may_have_no_top():
    assert size_range(call_of("spanned", size_interval=(400, None))) == "400 or more"
