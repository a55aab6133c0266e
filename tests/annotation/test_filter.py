"""`arcsv filter`"""

import json

import pytest
from clinic import FAMILY, GENES, TRIO, arcsv, calls_of, deletion, vcf, write
from toy_calls import call_of, sample_with

from arcsv.annotation.selection import Selection
from arcsv.genome.call import Call, Genotype
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.variant import Variant

RECORDS = (
    deletion("new", 6500, 7700, "0/1 0/0 0/0"),
    deletion("paternal", 18_500, 19_700, "0/1 0/0 0/1"),
    deletion("maternal", 21_500, 24_200, "0/1 0/1 0/0"),
    deletion("common", 35_000, 36_400, "1/1 0/1 0/1"),
    deletion("intronic", 46_500, 47_100, "0/1 0/0 0/1").replace(" 50 ", " 10 "),
    deletion("failed", 47_000, 48_000, "0/1 0/0 0/0", status="LowQual"),
    "chr1 60000 join1 N N[chr2:500[ . PASS MATEID=join2 GT 0/0 0/1 0/0",
    "chr1 65000 cnv N <CNV> . PASS END=66000 GT 0/1 0/0 0/0",
    "chr2 500 join2 N ]chr1:60000]N . PASS MATEID=join1 GT 0/0 0/1 0/0",
)
ALL = "new paternal maternal common intronic join1"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("filter")
    source, panel = (
        vcf(folder / "in.vcf", *RECORDS, samples=FAMILY),
        write(folder / "panel", "GENEB\nGENED\n"),
    )
    files = [*GENES, "--known", TRIO / "population.vcf", "--ped", TRIO / "family.ped"]
    for name in "all.vcf", "all.tab":
        assert arcsv("annotate", source, *files, "--gene-list", panel, "-o", folder / name) == 0
    return folder


@pytest.mark.parametrize("ending", ["vcf", "tab"])
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", ALL),
        ("--all --sample child", "new paternal maternal common intronic failed"),
        ("--sample mother", "maternal common join1"),
        ("--min-quality 20", ALL.replace(" intronic", "")),
        ("--min-size 1300", "maternal common join1"),
        ("--max-size 1200 --sample child", "new paternal intronic"),
        ("--max-frequency 0.1", ALL.replace(" common", "")),
        ("--consequence exonic", "new paternal maternal common"),
        ("--consequence inframe_deletion,intron_variant", "common intronic"),
        ("--gene-list panel", "paternal maternal intronic"),
        ("--gene-list panel --consequence frameshift_variant", "paternal maternal"),
        ("--in-list panel", "paternal maternal intronic"),
        ("--inheritance de_novo --inheritance biparental", "new common"),
        ("--inheritance compound_heterozygous", "paternal maternal"),
        ("--inheritance hemizygous", ""),
    ],
)
def test_each_condition(folder, tmp_path, monkeypatch, ending, options, expected):
    monkeypatch.chdir(folder)
    output = tmp_path / f"kept.{ending}"
    assert arcsv("filter", f"all.{ending}", *options.split(), "-o", output) == 0
    kept, before = calls_of(output, -1), calls_of(folder / f"all.{ending}", -1)
    assert kept == {name: before[name] for name in expected.split()}
    if ending == "vcf":  # a junction keeps both its records
        assert ("\tjoin2\t" in output.read_text()) == ("join1" in expected)


def test_the_shortlist_is_printed_ranked(folder, tmp_path, capsys):
    assert arcsv("filter", folder / "all.tab", "--sample", "child", "-o", tmp_path / "x.tab") == 0
    printed = capsys.readouterr()
    assert [line.split(" in ")[0] for line in printed.out.splitlines() if line[0] != " "] == [
        *("1. chr1:g.18501_19700del", "2. chr1:g.21501_24200del", "3. chr1:g.6501_7700del"),
        *("4. chr1:g.46501_47100del", "5. chr1:g.35001_36400del"),
    ]
    assert "leaves out 1 record" in printed.err


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("in.vcf", "--consequence exonic", "the calls have no genes"),
        ("in.vcf", "--inheritance de_novo", "the calls have no inheritance"),
        ("all.vcf", "--in-list other", "no list named other"),
        ("all.vcf", "--sample uncle", "no sample uncle"),
        ("all.vcf", "--consequence frameshift", "is not one of"),
        ("all.vcf", "--min-size 9 --max-size 5", "no call could stay"),
        ("all.vcf", "--report", "needs a run's folder"),
    ],
)
def test_what_cannot_be_answered_is_refused(folder, tmp_path, capsys, source, options, message):
    assert arcsv("filter", folder / source, *options.split(), "-o", tmp_path / "x.tab") > 0
    assert message in capsys.readouterr().err and not (tmp_path / "x.tab").exists()


def test_no_input_is_written_over(folder, tmp_path, capsys):
    panel = write(tmp_path / "panel.txt", "GENEB\n")
    assert arcsv("filter", folder / "all.tab", "--gene-list", panel, "-o", panel) == 1
    assert "is one of the inputs" in capsys.readouterr().err


def test_every_command_takes_a_filtered_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    reference = ("-r", TRIO / "reference.fa")
    assert arcsv("call", "-i", TRIO / "child.bam", *reference, "-o", "run") == 0
    assert arcsv("annotate", "run", *GENES, "-o", "run", "--overwrite") == 0
    assert arcsv("filter", "run", "--min-size", 2000, "-o", "long") == 0
    assert arcsv("filter", "long", "--consequence", "exonic", "-o", "short") == 0
    assert [call.size for call in calls_of(tmp_path / "short").values()] == [2700]
    summary = json.loads((tmp_path / "short" / "summary.json").read_text())
    assert summary["selection"] == [
        "arcsv filter --min-size 2000",
        "arcsv filter --consequence exonic",
    ]
    assert [source["role"] for source in summary["annotation"]] == ["genes"]
    capsys.readouterr()
    for command in (
        ("report", "short"),
        ("merge", "short", "-o", "merged.vcf"),
        ("export", "short", "--format", "bed", "-o", "short.bed"),
        ("annotate", "short", *GENES, "-o", "again"),
        ("genotype", "-i", TRIO / "mother.bam", *reference, "--loci", "short", "-o", "mother"),
        ("explain", "--from-run", "short", "--region", "chr1:18,000-25,000"),
    ):
        assert arcsv(*command) == 0
        assert "warning" not in capsys.readouterr().err
    assert [call.genotype.copies for call in calls_of(tmp_path / "mother").values()] == [1]


def test_a_variant_that_is_common_in_the_panel_is_not_rare():
    calls = call_of("insertion", panel_frequency=0.3), call_of("open", panel_frequency=0.001)
    (kept,) = Selection(max_frequency=0.01).kept([sample_with(*calls)])
    assert [call.id for call in kept.calls] == ["open"]


@pytest.mark.parametrize(("sizes", "kept"), [((60, None), True), ((60, 400), False), (None, False)])
def test_an_expansion_whose_range_has_no_top_may_be_as_long_as_is_asked(sizes, kept):
    place = Breakend("chr1", 5000, Side.LEFT)
    expansion = Variant.flanked((Junction(place, place.opposite, Insertion("CAG" * 30)),))
    call = Call("grown", expansion, Genotype(1), size_interval=sizes)
    (chosen,) = Selection(min_size=1000).kept([sample_with(call)])
    assert bool(chosen.calls) == kept
