"""Populations and lists, and the record of which files were used."""

import hashlib
import subprocess

import pysam
import pytest
from clinic import GENES, annotated, arcsv, deletion, vcf, write

from arcsv.formats.lists import read_gene_list
from arcsv.formats.sources import Source
from arcsv.formats.vcf.records import read_vcf

CLINGEN_TITLE = "#ClinGen~Curation~Results\n#Genomic~Locations~are~reported~on~GRCh38~(hg38)\n"
SCORES = "Genomic~Location Haploinsufficiency~Score Haploinsufficiency~PMID1 Unused"
GENE_TABLE = f"""{CLINGEN_TITLE}#Gene~Symbol Gene~ID {SCORES}
GENEA 11 chr1:4001-10210 3 123
GENEB 12 tbd Not~yet;~evaluated,~=1
ABSENT 13 chr9:1-9 0
"""
REGION_TABLE = f"""{CLINGEN_TITLE}#ISCA~ID ISCA~Region~Name {SCORES}
ISCA-1 1p12~recurrent~region chr1:7001-8000 3 123
ISCA-2 unplaced tbd 1
ISCA-3 elsewhere chr1:60001-61000 2
"""


@pytest.fixture
def calls(tmp_path):
    records = deletion("a", 6500, 7700), deletion("b", 7000, 22_500), deletion("c", 50_000, 60_000)
    return vcf(tmp_path / "in.vcf", *records, head="##contig=<ID=chr1,length=248956422>")


@pytest.mark.parametrize("indexed", [False, True])
@pytest.mark.parametrize(
    ("record", "how"),
    [
        (deletion("k", 50_000, 60_000), "same"),
        (deletion("k", 50_400, 60_000), "overlap:0.96"),
        (deletion("k", 47_600, 60_000), "overlap:0.81"),
        (deletion("k", 50_600, 60_400, info=";ALGORITHMS=depth"), "same"),
        (deletion("k", 47_000, 60_000), None),
        (deletion("k", 50_400, 60_000).replace("DEL", "DUP"), None),
    ],
)
def test_a_record_that_mostly_overlaps_is_the_same_in_a_population(
    calls, tmp_path, record, how, indexed
):
    known = vcf(tmp_path / "pop.vcf", f"{record};AF=0.08")
    known = pysam.tabix_index(str(known), preset="vcf") if indexed else known
    call = annotated(calls, "--known", known)["c"]
    assert (call.known, call.max_frequency) == ((("k", 0.08), 0.08) if how else (None, 0))
    assert call.known_matches == (f"pop|k|0.08||{how}",) * bool(how)


def test_the_highest_frequency_of_any_record_population_and_file_counts(calls, tmp_path):
    populations = ";AF=0.02;AF_afr=0.06;AF_XX=0.5;AF_afr_XY=0.6;AF_ami=0.9;AN_ami=10"
    first = vcf(
        tmp_path / "gnomad.v4.sites.vcf",
        deletion("singleton", 50_000, 60_000, info=";AF=0.00001"),
        deletion("common", 50_100, 60_000, info=populations),
    )
    second = vcf(tmp_path / "b.vcf", deletion("old", 50_000, 60_000, info=";AF=0.03;EAS_AF=0.04"))
    call = annotated(calls, "--known", f"kg={second}", "--known", first)["c"]
    assert (call.known, call.max_frequency) == (("common", 0.02), 0.06)
    assert call.known_matches == ("gnomad_v4|common|0.06|afr|overlap:0.99", "kg|old|0.04|EAS|same")


@pytest.mark.needs("bcftools")
def test_each_allele_has_its_frequency_and_a_new_one_is_rare(tmp_path):
    head = '##contig=<ID=chr1> ##INFO=<ID=END,Number=1,Type=Integer,Description="">'
    source = vcf(tmp_path / "in.vcf", "chr1 3400 both N <DEL>,<DUP> . PASS END=3600", head=head)
    known = vcf(tmp_path / "pop.vcf", "chr1 3400 k N <DUP> . PASS END=3600;AF=0.25")
    assert arcsv("annotate", source, "--known", known, "-o", tmp_path / "out.vcf") == 0
    query = (
        "bcftools norm -m- out.vcf | bcftools query -f '%ALT %KNOWN_AF %HGVS\\n' -i 'KNOWN_MAX_AF"
    )

    def chosen(condition):
        return subprocess.check_output(f"{query}{condition}'", shell=True, cwd=tmp_path, text=True)

    assert chosen("<0.01") == "<DEL> . chr1:g.3401_3600del\n"
    assert chosen(">0.01") == "<DUP> 0.25 chr1:g.3401_3600dup\n"


def test_clingens_tables_add_their_columns(calls, tmp_path, capsys):
    genes, regions = write(tmp_path / "g.tsv", GENE_TABLE), write(tmp_path / "r.tsv", REGION_TABLE)
    found = annotated(calls, *GENES, "--gene-list", f"hi={genes}", "--region-list", regions)
    assert dict(found["b"].listed) == {
        "hi": ("GENEA", "GENEB"),
        "hi_gene_id": ("11", "12"),
        "hi_genomic_location": ("chr1:4001-10210", "tbd"),
        "hi_haploinsufficiency_score": ("3", "Not yet; evaluated, =1"),
        "r": ("ISCA-1",),
        "r_covered": ("1",),
        "r_isca_region_name": ("1p12 recurrent region",),
        "r_haploinsufficiency_score": ("3",),
    }
    assert dict(found["a"].listed)["r_covered"] == ("0.7",)
    assert not any(dict(found["c"].listed).values())
    header = (tmp_path / "out.tab").read_text().splitlines()[0].split("\t")
    assert header[-2:] == ["listed_r_haploinsufficiency_score", "format_version"]
    warnings = capsys.readouterr().err
    assert "such as ABSENT" in warnings and "leaving out 1 row without a place" in warnings


def test_a_bed_file_and_an_earlier_list_stay_together(calls, tmp_path):
    bed = write(tmp_path / "enhancers.bed", "track~name=x\n1 7600 7800 e1 40\n1 55000 55010\n")
    annotated(calls, *GENES, "--gene-list", write(tmp_path / "panel.txt", "genea\n"))
    first = (tmp_path / "out.vcf").rename(tmp_path / "first.vcf")
    found = annotated(first, "--region-list", bed)
    assert dict(found["a"].listed) == {
        "panel": ("GENEA",),
        "enhancers": ("e1",),
        "enhancers_covered": ("0.5",),
        "enhancers_score": ("40",),
    }
    assert dict(found["c"].listed)["enhancers"] == ("1:55001-55010",)
    sources = list(map(Source.read, read_vcf(tmp_path / "out.vcf")[0].sources))
    assert [source.role for source in sources] == ["genes", "gene-list", "region-list"]
    assert sources[-1][2:] == (str(bed), hashlib.sha256(bed.read_bytes()).hexdigest())


@pytest.mark.parametrize(
    "text",
    [
        "A1\nB-2\n",
        '# my genes\r\n\r\n A1 \r\n"B-2"\r\n',
        "A1, B-2\n",
        "A1\n# genes\nB-2\n",
        "Gene Symbol\nA1\nB-2\n",
        "note;Gene\nx y;A1\n;B-2\n",
        '"CLINGEN",""\n"+++",""\n"GENE SYMBOL","HGNC ID"\n"+++","+++"\n"A1","1"\n"B-2","2"\n',
    ],
)
def test_lists_of_genes_as_people_save_them(text, tmp_path):
    (tmp_path / "list").write_text(text)
    assert [entry.name for entry in read_gene_list(tmp_path / "list").entries] == ["A1", "B-2"]


@pytest.mark.parametrize(
    ("option", "text", "message"),
    [
        ("--gene-list", "# nothing\n", "lists no genes"),
        ("--gene-list", "chr1 5 9\nchr1 7 9\n", "none is headed `gene`"),
        ("--region-list", "GENEA\n", "line 1: a contig, a start and an end are needed"),
        ("--region-list", "scaffold 5 9\n", "contigs such as scaffold"),
        ("--region-list", REGION_TABLE.replace("GRCh38", "GRCh37"), "Give the list for GRCh38"),
        ("--gene-list", 'gene note\nA1 "two\nlines"\n', "line 2 ends within quotes"),
        ("--cytobands", "chr1 0 500 p12\nchr1 900 999 q11\n", "leave a gap"),
        ("--cytobands", "chr1 0 500 gene\n", "has no band"),
    ],
)
def test_a_bad_list_is_refused(option, text, message, calls, tmp_path, capsys):
    path, output = write(tmp_path / "list", text), tmp_path / "out.tab"
    assert arcsv("annotate", calls, *GENES, option, path, "-o", output) == 1
    assert message in capsys.readouterr().err and not output.exists()
