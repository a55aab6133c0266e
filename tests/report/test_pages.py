"""`report.html` and `explain.html`, as a browser shows them."""

import json
import re
import shlex
import shutil
from dataclasses import replace

import pysam
import pytest
from browser import Browser
from simulation import Library, donor, random_bases, sequence, write_bam
from toy_calls import EVERYTHING, call_of, one, sample_with
from toy_genome import left, right

from arcsv.cli.main import main
from arcsv.formats.table.files import write_table

in_browser = pytest.mark.needs("chromium")
MARKUP = "</script><b id=x>$a$ & 'it'"
IDS, COMMANDS = "#call-table .call td:nth-child(2)", "#call-table code"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    running = Browser(tmp_path_factory.mktemp("profile"))
    yield running
    running.close()


@pytest.fixture
def run(example_run, tmp_path):
    return shutil.copytree(example_run, tmp_path / "my run")


def report(folder):
    assert main(["report", str(folder)]) == 0
    return folder / "report.html"


def show(browser, page):
    browser.open(page)
    assert browser.requests == [page.as_uri()] and not browser.errors


@in_browser
def test_the_explanation_shows_its_picture_and_stages(browser, example, explain, tmp_path):
    explain(*example, "--region", "chr1:21,000-24,500")
    show(browser, tmp_path / "out" / "explain.html")
    assert browser.ask("document.getElementById('figure').naturalWidth") > 500
    assert "ABCB'D" in browser.texts("#conclusions li")[0]
    assert browser.texts("nav a") == browser.texts("h2") and len(browser.texts("h2")) == 7
    assert browser.texts("#graph svg .letter") == list("ABCD")
    assert "ABCD / ABCB'D" in browser.texts("#genotypes tbody tr:first-child td")


@in_browser
def test_calls_can_be_sorted_and_filtered(browser, run):
    show(browser, report(run))
    assert len(browser.texts(IDS)) == len(browser.texts("#call-table svg")) == 12
    browser.click("#call-table th:nth-child(4) button")
    sizes = [int(text.replace(",", "")) for text in browser.texts(".call td:nth-child(4)")]
    assert sizes == sorted(sizes, reverse=True)
    browser.enter("#class", "DEL")
    assert browser.texts("#count") == ["1-2 of 2 (12 in all)"]
    browser.enter("#least", "100")
    assert browser.texts(".call td:nth-child(4)") == ["1,200"]
    browser.enter("#class", "")
    browser.enter("#search", "chr1:22,500-22,600")
    assert browser.texts(".call svg text") == [*"ABCD", *"ABC", "B'", "D"]
    browser.enter("#search", "nothing")
    assert not browser.texts(IDS) and not browser.errors


@in_browser
def test_a_calls_command_explains_that_call(browser, run, explain):
    show(browser, report(run))
    name, command = browser.texts(IDS)[3], shlex.split(browser.texts(COMMANDS)[3])
    assert command[:2] == ["arcsv", "explain"]
    assert [call["id"] for call in explain(*command[2:])["calls"]["calls"]] == [name]


@in_browser
def test_every_shape_of_variant_is_listed(browser, run):
    write_table(run / "arcsv_out.tab", sample_with(*EVERYTHING.calls, name="example"))
    show(browser, report(run))
    assert browser.texts(IDS) == [call.id for call in EVERYTHING.calls]
    assert not browser.ask("document.getElementById('call-table').innerHTML.includes('NaN')")


@in_browser
def test_20000_calls_are_shown_a_page_at_a_time(browser, run):
    calls = (
        call_of(f"c{n}", one(left(9000 * n + 50), right(9001 * n + 99))) for n in range(20_000)
    )
    write_table(run / "arcsv_out.tab", sample_with(*calls, name="example"))
    show(browser, report(run))
    assert browser.ask("document.querySelectorAll('*').length") < 5000
    browser.click("#next")
    assert browser.texts("#count") == ["51-100 of 20,000"]
    browser.click("#call-table th:nth-child(4) button")
    assert browser.texts(IDS)[0] == "c19999"


@in_browser
def test_a_genotyped_cohort_has_a_row_for_each_locus(browser, tmp_path, explain):
    made = [donor(tmp_path, "AC", [600], copies=n, sample=f"s{n}") for n in range(3)]
    assert main(["call", *made[2].inputs, "-o", str(tmp_path / "found")]) == 0
    inputs = [word for own in made for word in ("-i", str(own.bam))]
    inputs += ["-r", str(made[0].reference), "--loci", str(tmp_path / "found" / "arcsv_out.tab")]
    assert main(["genotype", *inputs, "-o", str(tmp_path / "cohort")]) == 0
    show(browser, report(tmp_path / "cohort"))
    for sample, genotype in ("s2", "HOM"), ("s1", "HET"), ("s0", "REF"):
        browser.enter("#sample", sample)
        gt, carriers = browser.texts(".call td:nth-child(6), .call td:nth-child(7)")
        assert gt.startswith(genotype) and carriers == "2"
    assert browser.texts(".call td:nth-child(6) small") == ["s1 HET", "s2 HOM"]
    stages = explain(*shlex.split(browser.texts(COMMANDS)[0])[2:])
    assert "below the reference" in stages["genotypes"]["hypotheses"][0]["verdict"]


@in_browser
def test_names_stay_text(browser, tmp_path, explain):
    contig, bases = "<i>&amp;:1", random_bases(9000, 1)
    haplotypes = [{"a": bases[:4000] + bases[4500:]}]
    made = sequence(tmp_path, {contig: bases}, haplotypes, [Library("<u>lib")])
    header = pysam.view("-H", str(made.bam)).replace("SM:donor", f"SM:{MARKUP}")
    with pysam.AlignmentFile(made.bam) as file:
        bam = write_bam(tmp_path / "named.bam", pysam.AlignmentHeader.from_text(header), list(file))
    assert main(["call", "-i", str(bam), "-r", str(made.reference), "-o", str(tmp_path / "r")]) == 0
    show(browser, report(tmp_path / "r"))
    assert browser.texts(IDS)[0].startswith(contig)
    command = shlex.split(browser.texts(COMMANDS)[0])
    for page in (
        tmp_path / "r" / "report.html",
        explain(*command[2:]) and tmp_path / "out/explain.html",
    ):
        show(browser, page)
        assert MARKUP in browser.texts("h1")[0] and "<u>lib" in browser.texts("td")
        assert not browser.texts("b, i, u")
    assert browser.ask("document.getElementById('figure').naturalWidth") > 500


def test_the_report_has_warnings_classes_and_skipped_regions(run):
    (run / "skipped.bed").write_text("chr1\t1024\t3072\ttoo_deep\n")
    stored = json.loads((run / "summary.json").read_text())
    stored["samples"][0]["model"]["libraries"][0]["hanging_rate"] = 0.2
    (run / "summary.json").write_text(json.dumps(stored))
    text = re.sub("(<[^>]*>)+", "|", report(run).read_text())
    assert "20% of pairs are chimeric" in text
    assert "|chr1:1,025-3,072|2,048|too deep|" in text
    assert "|DEL|2|618|1|0|0|0|1|0|0|" in text


def test_a_run_without_calls_has_a_report(run):
    write_table(run / "arcsv_out.tab", replace(EVERYTHING, calls=()))
    assert '"loci":[]' in report(run).read_text()


def test_a_folder_that_is_no_run_is_refused(run, tmp_path, capsys):
    assert main(["report", str(tmp_path)]) == 1
    assert "has no summary.json" in capsys.readouterr().err
    assert main(["report", str(run), "-o", str(run / "summary.json")]) == 2
    (run / "arcsv_out.tab").unlink()
    assert main(["report", str(run)]) == 1 and not (run / "report.html").exists()
