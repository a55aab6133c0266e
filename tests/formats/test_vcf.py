import re
from dataclasses import replace

import pytest
from toy_calls import EVERYTHING, NEW, PATHS, VARIANTS, call_of, one, records, sample_with
from toy_genome import GENOME, left, right

from arcsv.errors import ArcsvError
from arcsv.formats.loci.reading import read_loci
from arcsv.formats.recorded_genome import RecordedGenome
from arcsv.formats.vcf.writing import write_vcf
from arcsv.genome.call import Genotype, UnusableLocus
from arcsv.genome.names import CPX_TYPES

FORMS = ("breakends", "cpx", "sequence")
CHR1 = GENOME.contigs["chr1"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "calls.vcf"


def written(path, *names, form="breakends"):
    write_vcf(path, [sample_with(*map(call_of, names))], GENOME, form)
    return records(path)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_back_as_the_same_calls(path, form):
    write_vcf(path, [EVERYTHING], GENOME, form)
    assert read_loci(path, GENOME, {}) == [EVERYTHING]


@pytest.mark.parametrize(
    ("form", "names"),
    [
        ("breakends", [*PATHS, "scarred", "replaced", "insertion", "spanned", "filled"]),
        ("cpx", [*CPX_TYPES]),
        ("sequence", [*PATHS, "scarred", "replaced", "insertion", "filled"]),
    ],
)
def test_the_standard_fields_alone_spell_the_haplotype(path, form, names):
    written(path, *names, form=form)
    path.write_text(re.sub(r";JUNCTIONS=[^;\t]*", "", path.read_text()))
    calls = read_loci(path, GENOME, {})[0].calls
    assert sorted(call.id for call in calls) == sorted(names)
    for call in calls:
        truth = VARIANTS[call.id]
        found = call.variant.within(truth.regions)
        if (
            form == "breakends" and call.id in PATHS
        ):  # junctions alone cannot always tell which copy comes first
            assert {j.canonical() for j in found.junctions} == {
                j.canonical() for j in truth.junctions
            }
        else:
            assert found.spell(GENOME) == truth.spell(GENOME), call.id


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("homology", {"POS": "80000", "ALT": "<DEL>", "END": "80300", "SVLEN": "-300"}),
        ("homology", {"REF": CHR1[79_999], "CIPOS": "0,4", "CIEND": "0,4", "HOMLEN": "4"}),
        ("imprecise", {"IMPRECISE": "", "CIPOS": "-30,30", "CIEND": "-12,12"}),
        ("ABBC", {"POS": "5000", "ALT": "<DUP>", "END": "5100", "SVLEN": "100"}),
        ("AB'C", {"POS": "8000", "ALT": "<INV>", "END": "8100", "SVLEN": "100"}),
        ("scarred", {"ALT": "<DEL>", "SVINSSEQ": "ACG"}),
        ("replaced", {"REF": CHR1[85_999:86_200], "ALT": CHR1[85_999] + NEW, "SVLEN": "-140"}),
        ("insertion", {"ALT": CHR1[87_999] + NEW, "END": "88000", "SVLEN": "60"}),
        ("spanned", {"ALT": "<INS>", "SVLEN": "260", "LEFT_SVINSSEQ": NEW[:20]}),
        ("open", {"SVLEN": None, "MIN_LENGTH": "60", "SOURCE": "INV_chr2:500-6500"}),
        ("at_start", {"POS": "1", "ALT": NEW + GENOME.contigs["chr2"][0]}),
    ],
)
def test_a_simple_variant_is_one_record(path, name, expected):
    (record,) = written(path, name)
    assert {key: record.get(key) for key in expected} == expected


def test_a_translocation_is_reciprocal_breakends_of_one_event(path):
    found = written(path, "balanced")
    chr2 = GENOME.contigs["chr2"]
    assert [(r["#CHROM"], r["POS"], r["ALT"]) for r in found] == [
        ("chr1", "100000", f"{CHR1[99_999]}[chr2:10001["),
        ("chr1", "100001", f"]chr2:10000]{CHR1[100_000]}"),
        ("chr2", "10000", f"{chr2[9999]}[chr1:100001["),
        ("chr2", "10001", f"]chr1:100000]{chr2[10_000]}"),
    ]
    assert [r.get("SVINSSEQ") for r in found] == ["TT", None, None, "TT"]
    assert [r["MATEID"] for r in found] == [r["ID"] for r in reversed(found)]
    assert {(r["EVENT"], r["BALANCE"], r["ORIENTATION"], r.get("END")) for r in found} == {
        ("balanced", "balanced", "direct", None)
    }


def test_a_dispersed_copy_is_filed_where_it_lands(path):
    (record,) = written(path, "ABCB'D", form="cpx")
    start = VARIANTS["ABCB'D"].span.start
    source = f"chr1:{start}-{start + 100}"
    assert (record["CPX_TYPE"], record["CPX_INTERVALS"]) == ("dDUP", f"DUP_{source},INV_{source}")
    assert record["POS"] == record["END"] == str(start + 300)


def test_in_the_cpx_form_every_locus_has_a_record_of_its_name(path):
    calls = replace(EVERYTHING, unusable=(UnusableLocus("bad", "chr9", 7, "no contig: chr_9"),))
    write_vcf(path, [calls], GENOME, "cpx")
    found = records(path)
    assert [r["ID"] for r in found if r["ID"] == r.get("EVENT", r["ID"])] == [*VARIANTS, "bad"]
    assert (found[-1]["FILTER"], found[-1]["NA1"]) == ("Unusable", "./.")
    assert read_loci(path, None, {})[0].unusable == calls.unusable


@pytest.mark.parametrize(
    ("name", "on_second"),
    [("balanced", 2), ("unbalanced", 1), ("exchanged", 2), ("moved", 4), ("copied", 0)],
)
def test_the_cpx_form_has_records_on_every_contig_that_changes(path, name, on_second):
    found = written(path, name, form="cpx")
    assert [record["#CHROM"] for record in found].count("chr2") == on_second
    assert {r.get("MATEID", name) for r in found} == {r["ID"] for r in found}
    assert read_loci(path, None, {})[0].calls == (call_of(name),)


def test_a_spelled_allele_agrees_with_its_length_and_its_end(path):
    for record in written(path, *PATHS, "homology", "replaced", "filled", form="sequence"):
        ref, alt, end = record["REF"], record["ALT"], int(record["END"])
        assert int(record.get("SVLEN", 0)) == len(alt) - len(ref)
        assert end == int(record["POS"]) + len(ref) - 1
        low, high = map(int, record["CIEND"].split(","))
        assert low <= 0 <= high
        assert end + low <= VARIANTS[record["ID"]].span.end <= end + high


@pytest.mark.parametrize("form", FORMS)
def test_a_deletion_of_the_first_bases_has_the_base_after_it(path, form):
    write_vcf(path, [sample_with(call_of("first", one(left(0), right(500))))], GENOME, form)
    (record,) = records(path)
    assert [record[k] for k in ("POS", "REF", "ALT", "SVLEN")] == [
        "1",
        CHR1[:501],
        CHR1[500],
        "-500",
    ]


def test_a_lost_contig_has_its_start_within_the_interval_of_pos(path):
    (record,) = written(path, "whole")
    assert [record[k] for k in ("POS", "END", "SVLEN", "CIPOS")] == [
        "1",
        "20000",
        "-19999",
        "-1,4999",
    ]


def test_samples_share_a_record(path):
    samples = [
        sample_with(call_of("AC", genotype=Genotype(2), filters=("LowQual",)), name="a"),
        sample_with(call_of("AC", genotype=Genotype(1, 1)), name="b"),
        sample_with(call_of("AC", genotype=Genotype(0, 3)), name="c"),
        sample_with(call_of("AC", genotype=Genotype(None, reason="no reads")), name="d"),
    ]
    write_vcf(path, samples, GENOME)
    (record,) = records(path)
    assert [record[key] for key in ("FILTER", "AC", "AN", "AF")] == ["PASS", "3", "6", "0.5"]
    assert [record[name].split(":")[0] for name in "abcd"] == ["1/1", "1", "0/0/0", "./."]
    assert read_loci(path, None, {}) == samples


def test_a_sample_cannot_stand_twice(path):
    with pytest.raises(ArcsvError, match="NA1 is given twice"):
        write_vcf(path, [EVERYTHING, EVERYTHING], GENOME)


@pytest.mark.parametrize("form", FORMS[:2])
def test_the_ref_columns_are_enough_to_write_a_file_again(path, tmp_path, form):
    write_vcf(path, [EVERYTHING], GENOME, form)
    write_vcf(
        again := tmp_path / "again.vcf", read_loci(path, None, {}), RecordedGenome([path]), form
    )
    assert again.read_text() == path.read_text()


def test_a_record_that_was_moved_is_read_from_its_columns(path):
    written(path, "homology")
    path.write_text(path.read_text().replace("END=80300", "END=80900"))
    assert read_loci(path, None, {})[0].calls[0].variant.span.end == 80_900


def test_a_newer_format_is_refused(path):
    written(path, "AC")
    path.write_text(path.read_text().replace("arcsvFormat=3", "arcsvFormat=4"))
    with pytest.raises(ArcsvError, match="newer arcsv"):
        read_loci(path, None, {})
