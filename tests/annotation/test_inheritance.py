"""Parental origins and second hits, in another caller's VCF."""

import pytest
from clinic import FAMILY, GENES, annotated, arcsv, deletion, vcf, write

PED = "f child father mother {}\nf father 0 0 1\nf mother 0 0 2\n"
EXON_3, EXON_5, INTRON = (21_500, 22_500), (18_500, 19_700), (20_700, 21_500)  # of GENEB
COMPOUND, POSSIBLE = "compound_heterozygous", "possible_compound_heterozygous"


@pytest.fixture
def family(tmp_path):
    def family(*records, options=(), sex=2, samples=FAMILY, head=""):
        source = vcf(tmp_path / "in.vcf", *records, samples=samples, head=head)
        return annotated(source, "--ped", write(tmp_path / "ped", PED.format(sex)), *options)

    return family


@pytest.mark.parametrize(
    ("genotypes", "expected"),
    [
        ("0/1 0/0 0/0", "de_novo"),
        ("0/1 0/0:60 0/0:5", ""),
        ("0/1 0/0 ./.", ""),
        ("0/1 0/1 0/0", "maternal"),
        ("0/1 0/0 1/1", "paternal"),
        ("0/1 0/1 1/1", "paternal"),
        ("0/1 0/1 0/1", "inherited"),
        ("0/1 0/1 ./.", "inherited"),
        ("1/1 0/1 0/1", "biparental"),
        ("0/0 0/1 0/1", ""),
    ],
)
def test_parental_origin(family, genotypes, expected):
    assert ",".join(family(deletion("a", 1000, 2000, genotypes))["a"].inheritance) == expected


@pytest.mark.parametrize(
    ("contig", "start", "genotypes", "expected"),
    [
        ("chrX", 5_000_000, "1 0/1 0", ("maternal", "hemizygous")),
        ("chrX", 5_000_000, "1/1 0/1 1/1", ("maternal", "hemizygous")),
        ("chrX", 5_000_000, "1 0/0 1", ("de_novo", "hemizygous")),
        ("chrX", 500_000, "1/1 0/1 0/1", ("biparental",)),
        ("chrY", 5_000_000, "1 . 1", ("paternal", "hemizygous")),
    ],
)
def test_a_son_has_his_x_from_his_mother(family, contig, start, genotypes, expected):
    record = deletion("a", start, start + 900, genotypes, contig=contig)
    head = "##contig=<ID=chrX,length=156040895>"
    assert family(record, sex=1, head=head)["a"].inheritance == expected


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        (deletion("b", *EXON_5, "0/1 0/0 0/1"), COMPOUND),
        (deletion("b", *EXON_5, "1/1 0/1 0/1"), COMPOUND),
        (deletion("b", *EXON_5, "0/1 0/0 0/0"), POSSIBLE),
        (deletion("b", *EXON_5, "0/1 0/1 0/0"), None),  # both from the mother
        (deletion("b", *EXON_5, "0/0 0/0 0/1"), None),
        (deletion("b", *EXON_5, "0/1 0/0 0/1", status="LowQual"), None),
        (deletion("b", *INTRON, "0/1 0/0 0/1"), None),
        (deletion("b", 6500, 7700, "0/1 0/0 0/1"), None),  # in another gene
        (deletion("b", *EXON_3, "0/1 0/1 0/0"), None),  # the same variant, listed twice
    ],
)
def test_two_structural_variants_in_a_gene(family, second, expected):
    call = family(deletion("a", *EXON_3, "0/1 0/1 0/0"), second, options=GENES)["a"]
    assert call.inheritance == tuple(filter(None, ("maternal", expected)))
    assert call.second_hits == ("GENEB:b",) * bool(expected)


def test_a_common_variant_is_no_second_hit(family, tmp_path):
    known = vcf(tmp_path / "known.vcf", deletion("k", *EXON_5, info=";AF=0.2"))
    records = deletion("a", *EXON_3, "0/1 0/1 0/0"), deletion("b", *EXON_5, "0/1 0/0 0/1")
    calls = family(*records, options=[*GENES, "--known", known])
    assert [call.inheritance for call in calls.values()] == [("maternal",), ("paternal",)]


@pytest.mark.parametrize(
    ("record", "samples", "expected"),
    [
        ("chr1 19050 . A G . PASS . GT 0/1 0/0 0/1", FAMILY, COMPOUND),
        ("chr1 19050 . A G . PASS . GT 0/1 0/1 0/0", FAMILY, None),
        ("1 19050 . A C,G . . . GT 0|2", "child", POSSIBLE),
        ("chr1 19050 . A G . PASS . GT 1/1", "child", COMPOUND),
        ("chr1 22050 . A G . PASS . GT 0/1", "child", COMPOUND),  # in the deleted exon
        ("chr1 18999 . A G . PASS . GT 0/1", "child", POSSIBLE),  # a splice site
        ("chr1 18998 . A G . PASS . GT 0/1", "child", None),
        ("chr1 16010 . A G . PASS . GT 0/1", "child", None),  # untranslated
        ("chr1 19050 . A G . LowQ . GT 0/1", "child", None),
        ("chr1 19050 . A G,<NON_REF> . . . GT 0/0", "child", None),
        (f"chr1 21500 . {'A' * 1001} A . . . GT 0/1", "child", None),  # the deletion itself
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_small_variant_as_the_second_hit(family, tmp_path, record, samples, expected):
    options = [*GENES, "--small-variants", vcf(tmp_path / "small.vcf", record, samples=samples)]
    call = family(deletion("a", *EXON_3, "0/1 0/1 0/0"), options=options)["a"]
    assert call.inheritance == tuple(filter(None, ("maternal", expected)))
    assert call.second_hits == (f"GENEB:chr1-{record.split()[1]}-A-G",) * bool(expected)


def test_each_relative_may_have_a_file_of_small_variants(family, tmp_path):
    record, options = "chr1 19050 . A G . PASS . GT 0/1", [*GENES]
    for name, records in ("child", [record]), ("mother", []), ("father", [record]):
        options += ["--small-variants", vcf(tmp_path / name, *records, samples=name)]
    calls = family(deletion("a", *EXON_3, "0/1 0/1 0/0"), options=options)
    assert calls["a"].inheritance == ("maternal", COMPOUND)


def test_a_later_annotation_keeps_what_it_cannot_redo(family, tmp_path):
    records = deletion("a", *EXON_3, "0/1 0/1 0/0"), deletion("b", *EXON_5, "0/1 0/0 0/1")
    family(*records, options=GENES)
    first = (tmp_path / "out.vcf").rename(tmp_path / "first.vcf")
    for options in GENES, ("--known", vcf(tmp_path / "known.vcf")):
        assert annotated(first, *options)["a"].inheritance == ("maternal", COMPOUND)


def test_files_of_other_people_are_refused(tmp_path, capsys):
    source = vcf(tmp_path / "in.vcf", deletion("a", *EXON_3, "0/1"), samples="kid")
    small, ped = vcf(tmp_path / "s.vcf", samples="other"), write(tmp_path / "ped", PED.format(1))
    for option, path, message in (
        ("--small-variants", small, "has no genotypes of kid, but of other"),
        ("--ped", ped, "does not list kid"),
    ):
        assert arcsv("annotate", source, *GENES, option, path, "-o", tmp_path / "out.tab") == 1
        assert message in capsys.readouterr().err
