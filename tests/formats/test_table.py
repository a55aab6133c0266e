import contextlib
import csv
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from toy_calls import EVERYTHING, VARIANTS, call_of, sample_with
from toy_genome import drawn

from arcsv.errors import ArcsvError
from arcsv.formats.table.files import read_extra_columns, read_table, write_table
from arcsv.genome.call import Genotype, Support, UnusableLocus
from arcsv.genome.classes import class_of, size_of

ORIGINAL = {
    **{"chrom": "20", "minbp": "2000", "maxbp": "2400", "id": "20,1001-3400", "svtype": "INS"},
    **{"complextype": "NA", "num_sv": "1", "bp": "1000,2000,3400", "bp_uncertainty": "0,4,0"},
    **{"reference": "AB", "rearrangement": "A_B", "len_affected": "150", "filter": "INSERTION"},
    **{"sv_bp": "2000", "sv_bp_uncertainty": "4", "gt": "HOM", "af": "1.000", "inslen": "150"},
    **{"sr_support": "3", "pe_support": "7", "score_vs_ref": "80.25", "score_vs_next": "4.50"},
    **{"rearrangement_next": "AB/A_B", "num_paths": "3"},
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "calls.tab"


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def test_every_call_comes_back_exactly(path):
    full = call_of(
        '"odd" id; <1>',
        VARIANTS["AC"],
        genotype=Genotype(1, fraction=0.125),
        filters=("LowQual", "Model"),
        score_vs_reference=12.25,
        score_vs_next=0.0,
        runner_up=("ABC", "ABBC"),
        paths=4,
        unused_breakpoints=0,
        depth_ratio=0.512,
        mapping_quality=58.5,
        probability=0.9731,
    )
    unusable = (UnusableLocus("x", "chr9", 5, "there is no contig chr9"),)
    calls = replace(sample_with(full, *EVERYTHING.calls, name="NA", unusable=unusable), contigs={})
    write_table(path, calls)
    assert read_table(path) == calls


def test_the_original_columns_come_first(path):
    write_table(path, sample_with(call_of("ABCB'D", drawn("ABCB'D")), call_of("AB'C")))
    copy, inversion = rows(path)
    assert list(copy)[:24] == list(ORIGINAL)
    assert " ".join(list(copy.values())[:20]) == (
        "chr1 2000 2300 ABCB'D BND,BND invddup 2 1000,2000,2100,2300,3300 0,0,0,0,0 ABCD ABCB'D "
        "100 PASS 2300,2100;2000,2300 0,0;0,0 HET 0.500 NA 5,6 3,3"
    )
    assert [inversion[c] for c in ("svtype", "complextype", "sr_support")] == ["INV", "NA", "11"]


def test_loose_junctions_have_one_position_and_no_blocks(path):
    write_table(path, sample_with(call_of("balanced")))
    (row,) = rows(path)
    assert [row[c] for c in ("bp", "len_affected", "rearrangement")] == ["100000", "0", "NA"]


@pytest.mark.parametrize(
    ("genotype", "gt", "af"),
    [
        (Genotype(0), "REF", "0.000"),
        (Genotype(1, 1), "HOM", "1.000"),
        (Genotype(3, 4), "HET", "0.750"),
        (Genotype(None, reason="no reads"), "NA", "NA"),
        (Genotype(None, 0), "NA", "NA"),
    ],
)
def test_genotypes_of_any_ploidy(path, genotype, gt, af):
    write_table(path, sample_with(call_of("AC", genotype=genotype)))
    assert (rows(path)[0]["gt"], rows(path)[0]["af"]) == (gt, af)
    assert read_table(path).calls[0].genotype == genotype


def test_added_columns_come_back(path):
    calls = sample_with(call_of("AC"), unusable=(UnusableLocus("x", "chr1", 5, "bad"),))
    write_table(path, calls, {"Verdict": ["true"]})
    assert read_extra_columns(path) == {"Verdict": ["true"]}


def test_the_table_of_the_original(path):
    path.write_text("\t".join(ORIGINAL) + "\n" + "\t".join(ORIGINAL.values()) + "\n")
    (call,) = read_table(path).calls
    assert (class_of(call.variant), size_of(call.variant), call.genotype) == (
        "INS",
        150,
        Genotype(2),
    )
    assert (call.filters, call.support) == (("INSERTION",), (Support(3, 7),))
    assert call.variant.junctions[0].exit.uncertainty == 2


@pytest.mark.parametrize(
    "text",
    [
        "chrom id bp reference rearrangement\nchr1 a 1000,2000,2100,3100 ABC AB'C\n",
        "My loci\n\nID,Chrom,rearrangement,reference,bp,\n"
        'a,chr1,AB\u2019C,ABC,"1000, 2000,2100,3100",\n',
    ],
)
def test_five_columns_are_enough(path, text):
    path.write_text(text, encoding="utf-16")
    assert [(c.id, c.variant) for c in read_table(path).calls] == [("a", drawn("AB'C"))]


def test_edited_blocks_win_over_stale_junctions(path, caplog):
    write_table(path, sample_with(call_of("a", drawn("AC"))))
    path.write_text(path.read_text().replace("\tAC\t", "\tABBC\t"))
    assert read_table(path).calls[0].variant == drawn("ABBC")
    assert "edited" in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\t3\n", "\t4\n", "newer arcsv"),
        ("\t3\n", "\n", "line 2: the row has 1 fewer cells"),
        ("\tHET\t", "\tyes\t", "line 2: gt must be"),
        ("\tbp\t", "\tpositions\t", "no header line with the columns bp"),
    ],
)
def test_bad_tables_are_refused(path, old, new, message):
    write_table(path, sample_with(call_of("AC")))
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ArcsvError, match=message):
        read_table(path)


@settings(max_examples=150)
@given(st.integers(0, 53), st.text('019-,;+.LR>|"NAe', max_size=9))
def test_a_damaged_cell_is_read_or_refused(tmp_path_factory, column, cell):
    path = tmp_path_factory.getbasetemp() / "damaged.tab"
    write_table(path, sample_with(call_of("filled")))
    header, row = (line.split("\t") for line in path.read_text().splitlines())
    row[column] = cell
    path.write_text("\t".join(header) + "\n" + "\t".join(row) + "\n")
    with contextlib.suppress(ArcsvError):
        assert len(read_table(path).calls) == 1


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-x", "@SUM(A1)", "'=1"])
def test_no_name_becomes_a_formula_and_each_comes_back(path, name):
    call = call_of(name, VARIANTS["AC"], score_vs_next=-2.5)
    write_table(path, sample_with(call, name=name), {name: [name]})
    (row,) = rows(path)
    assert [row["id"], row["sample"], row[f"'{name}"]] == [f"'{name}"] * 3
    assert row["score_vs_next"] == "-2.50"
    assert (read_table(path).sample, read_table(path).calls) == (name, (call,))
    assert read_extra_columns(path) == {name: [name]}


def test_a_spreadsheet_may_respell_headings_and_decimals(path):
    call = call_of("AC", depth_ratio=0.512)
    write_table(path, sample_with(call))
    path.write_text(
        path.read_text().replace("depth_ratio", "Depth Ratio").replace("0.512", "0,512")
    )
    assert read_table(path).calls == (call,)
