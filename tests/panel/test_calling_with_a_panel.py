"""A panel spells what reads cannot, and is never a reason to miss or to invent a variant."""

import json

import pysam.bcftools
import pytest
from outcomes import brief, called, passing
from panels import other_base, write_panel
from simulation import diverged, random_bases, sequence

import arcsv
from arcsv.cli.main import main

LEFT, RIGHT, UNIT = random_bases(6000, 81), random_bases(12_000, 82), random_bases(40, 83)
PLAIN = LEFT + UNIT * 6 + RIGHT
GENOME = {"chr1": PLAIN}
SNPS = {"short": range(4100, 5900, 300), "long": range(4250, 5900, 300)}
ADDED = {"short": UNIT * 25, "long": UNIT * 30}  # no fragment spans either
CARRIERS = {"short": "1|0 0|0 0|1 0|0", "long": "0|1 0|0 0|0 1|0"}
ABSENT = [
    ("chr1", 9000, 501, PLAIN[9000], "0|0 1|1 1|0 0|1"),
    ("chr1", 11_000, 1, PLAIN[11_000] + random_bases(300, 84), "1|1 1|1 1|1 0|1"),
    ("chr1", 12_000, 1, PLAIN[12_000] + random_bases(3000, 85), "1|1 1|1 1|1 0|1"),
]
REPEAT = ("chr1", 5999, 1, ",".join(LEFT[-1] + bases for bases in ADDED.values()))
RECORDS = [
    (*REPEAT, "1|2 0|0 0|1 2|0"),
    *(("chr1", at, 1, other_base(PLAIN[at]), CARRIERS[name]) for name in SNPS for at in SNPS[name]),
    *ABSENT,
]


def haplotype(name, added=None, right=RIGHT):
    left = [other_base(base) if at in SNPS[name] else base for at, base in enumerate(LEFT)]
    return {"chr1": "".join(left) + (ADDED[name] if added is None else added) + UNIT * 6 + right}


@pytest.fixture(scope="module")
def panel(tmp_path_factory):
    return write_panel(tmp_path_factory.mktemp("panel") / "panel.vcf.gz", GENOME, RECORDS)


@pytest.fixture(scope="module")
def carrier(tmp_path_factory):
    return sequence(tmp_path_factory.mktemp("carrier"), GENOME, [haplotype("short"), GENOME])


@pytest.mark.parametrize("name", ADDED)
def test_flanking_snps_tell_alleles_apart_that_no_fragment_spans(tmp_path, panel, name):
    made = sequence(tmp_path, GENOME, [haplotype(name), GENOME])
    (call,) = passing(made, "--panel", str(panel))
    assert brief([call]) == [("INS", len(ADDED[name]), 1)]
    assert call.panel_frequency == 0.25


def test_a_person_with_none_of_its_variants_has_no_call(tmp_path, panel):
    assert passing(sequence(tmp_path, GENOME, [GENOME]), "--panel", str(panel)) == []


def test_a_new_variant_on_a_known_haplotype_is_found(tmp_path, panel):
    changed = haplotype("short", right=RIGHT[:1000] + RIGHT[1400:])
    known, new = passing(sequence(tmp_path, GENOME, [changed, GENOME]), "--panel", str(panel))
    assert brief([known, new]) == [("INS", 1000, 1), ("DEL", 400, 1)]
    assert new.panel_frequency is None


def test_reads_overrule_the_snps(tmp_path, panel):
    new = random_bases(90, 86)
    made = sequence(tmp_path, GENOME, [haplotype("long", added=new)])
    (call,) = passing(made, "--panel", str(panel))
    assert brief([call]) == [("INS", 90, 2)] and call.panel_frequency is None


def test_a_long_tandem_copy_is_called_only_where_the_depth_shows_it(tmp_path):
    """The panel's copy has the sample's SNPs, so that the reads at its ends fit it well."""
    plain = random_bases(24_000, 87)
    own = diverged(plain, 0.004, 1)
    copy = own[12_000:15_000] + own[9000:12_000]
    record = ("chr1", 11_999, 1, plain[11_999] + copy, "1|0 0|1")
    options = "--panel", str(write_panel(tmp_path / "panel.vcf.gz", {"chr1": plain}, [record]))
    without = sequence(tmp_path / "without", {"chr1": plain}, [{"chr1": own}])
    assert passing(without, *options) == []
    doubled = {"chr1": own[:12_000] + copy + own[12_000:]}
    (call,) = passing(sequence(tmp_path / "with", {"chr1": plain}, [doubled]), *options)
    assert brief([call]) == [("DUP", 6000, 2)]


def test_odd_records_are_used_or_counted(tmp_path, carrier):
    records = [
        (*REPEAT, "1|2 ./. 0/1 2"),
        *RECORDS[1:],
        ("chr1", 6050, 1, "*," + other_base(PLAIN[6050]), "1|0 0|0 0|0 2"),
        ("chr1", 9100, 61, PLAIN[9100], "0|0 0|0 0|1 0"),  # within the deletion at 9,000
        ("chr1", 15_000, 1, "<DEL>", "0|1 0|0 0|0 0"),
    ]
    odd = write_panel(tmp_path / "odd.vcf.gz", GENOME, records)
    assert brief(passing(carrier, "--panel", str(odd))) == [("INS", 1000, 1)]
    summary = (carrier.bam.parent / "out" / "summary.json").read_text()
    counts = json.loads(summary)["samples"][0]["counts"]
    expected = {"alleles_unspelled": 2, "genotypes_missing": 1, "genotypes_unphased": 1}
    assert {name: counts[f"panel_{name}"] for name in expected} == expected


def test_frequencies_serve_without_samples(tmp_path, carrier):
    record = ("chr1", 5999, 1, LEFT[-1] + ADDED["short"], "AF=0.2")
    sites = write_panel(tmp_path / "sites.vcf.gz", GENOME, [record], samples=[])
    (call,) = arcsv.call(carrier.bam, carrier.reference, panel=sites)
    assert (call.size, call.panel_frequency) == (1000, 0.2)


def test_a_bcf_with_other_contig_names_gives_the_same_calls(tmp_path, carrier, panel):
    records = [("1", *record[1:]) for record in RECORDS]
    renamed, bcf = write_panel(tmp_path / "a.vcf.gz", {"1": PLAIN}, records), tmp_path / "a.bcf"
    pysam.bcftools.view("-Ob", "-o", str(bcf), str(renamed), catch_stdout=False)
    pysam.bcftools.index(str(bcf))
    assert called(carrier, "--panel", str(bcf)) == called(carrier, "--panel", str(panel))


@pytest.mark.parametrize(
    ("genome", "complaint"),
    [
        ({"chr1": PLAIN + "ACGT"}, "bases in the panel"),
        ({"chr1": PLAIN[::-1]}, "are not the reference's"),
        ({"chr9": PLAIN}, "no variant on any contig"),
        (None, "has no index"),
    ],
)
def test_a_panel_that_does_not_fit_is_refused(tmp_path, carrier, capsys, genome, complaint):
    records = [(next(iter(genome or GENOME)), *record[1:]) for record in RECORDS]
    wrong = write_panel(tmp_path / "wrong.vcf.gz", genome or GENOME, records)
    if genome is None:
        (tmp_path / "wrong.vcf.gz.tbi").unlink()
    assert main(["call", *carrier.inputs, "--panel", str(wrong), "-o", str(tmp_path / "out")]) == 1
    assert complaint in capsys.readouterr().err


def test_explain_names_the_rivals_with_their_frequencies(tmp_path, carrier, panel, capsys):
    options = "--panel", str(panel), "--region", "chr1:5900-6300", "-o", str(tmp_path)
    assert main(["explain", *carrier.inputs, *options]) == 0
    told = capsys.readouterr().out
    assert "INS of 1,000 bp (25.0% of the panel)" in told
    assert "INS of 1,200 bp (25.0% of the panel)" in told


def test_genotype_and_merge_keep_the_frequency(tmp_path, carrier, panel):
    called(carrier, "--panel", str(panel))
    merged, run = tmp_path / "merged.tab", carrier.bam.parent / "out"
    assert main(["merge", str(run), "-r", str(carrier.reference), "-o", str(merged)]) == 0
    options = "--loci", str(merged), "--panel", str(panel), "-o", str(tmp_path / "again")
    assert main(["genotype", *carrier.inputs, *options]) == 0
    (call,) = arcsv.read_table(tmp_path / "again")
    assert (call.genotype.copies, call.panel_frequency) == (1, 0.25)
