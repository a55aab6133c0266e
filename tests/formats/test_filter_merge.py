import pytest
from toy_calls import EVERYTHING, call_of, records, sample_with, write_run
from toy_genome import drawn

from arcsv.cli.main import main
from arcsv.formats.loci.reading import read_loci
from arcsv.formats.table.files import read_table
from arcsv.genome.call import Genotype, Support

CALLS = (
    call_of("del", drawn("AC"), support=(Support(1, 9),)),
    call_of("dup", drawn("ABBC", at=2050)),
    call_of("inv", drawn("AB'C", at=5000), genotype=Genotype(2)),
    call_of("cpx", drawn("ABCBD", at=8000)),
    call_of("insertion"),
)


def merge(out, *arguments):
    return main(["filter-merge", *map(str, arguments), "--outdir", str(out)])


def test_runs_on_overlapping_regions_join_into_the_whole(tmp_path):
    whole = write_run(tmp_path / "whole", EVERYTHING)
    early = write_run(tmp_path / "early", sample_with(*EVERYTHING.calls[:20]))
    late = write_run(tmp_path / "late", sample_with(*EVERYTHING.calls[15:]))
    assert merge(tmp_path / "out", late, early) == 0
    for suffix in ("tab", "vcf"):
        joined = tmp_path / "out" / f"arcsv_out_filtered.{suffix}"
        assert joined.read_text() == (whole / f"arcsv_out.{suffix}").read_text()


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ("--min_size 100", "del dup inv cpx"),
        ("--min_span 101", "cpx"),
        ("--min_sr_support 6", "inv"),
        ("--max_sr_support 5", "del dup insertion"),
        ("--min_pe_support 7", "del"),
        ("--max_pe_support 3", "dup cpx insertion"),
        ("--min_allele_fraction 0.6", "inv"),
        ("--max_allele_fraction 0.5", "del dup cpx insertion"),
        ("--no_simple", "cpx"),
        ("--no_complex --no_insertions", "del dup inv"),
        ("--no_deletions --no_tandemdups --no_inversions", "cpx insertion"),
        ("--no_compoundhet", "inv cpx insertion"),
    ],
)
def test_each_filter_acts_on_table_and_vcf(tmp_path, options, kept):
    run = write_run(tmp_path / "run", sample_with(*CALLS))
    assert merge(tmp_path, run, "--outname", "x.tab", *options.split()) == 0
    for name in ("x.tab", "x.vcf"):
        assert [call.id for call in read_loci(tmp_path / name, None, {})[0].calls] == kept.split()


def test_samples_keep_their_columns_and_ids_stay_unique(tmp_path):
    a = write_run(tmp_path / "a", sample_with(call_of("1", drawn("AC")), name="a"))
    b = write_run(tmp_path / "b", sample_with(call_of("1", drawn("AC", at=9000)), name="b"))
    assert merge(tmp_path, a, b) == 0
    found = records(tmp_path / "arcsv_out_filtered.vcf")
    assert [(r["ID"], r["a"][:3], r["b"][:3]) for r in found] == [
        ("1", "0/1", "./."),
        ("1.2", "./.", "0/1"),
    ]
    assert [c.id for c in read_table(tmp_path / "arcsv_out_filtered.tab").calls] == ["1", "1.2"]


def test_a_foreign_table_keeps_its_cells(tmp_path, capsys):
    text = "chrom\tid\tbp\treference\trearrangement\tnote\n1\ta\t0,50,90,200\tABC\tAC\tseen\n"
    (tmp_path / "old.tab").write_text(text)
    assert merge(tmp_path, tmp_path, "--inputname", "old.tab") == 0
    assert (tmp_path / "arcsv_out_filtered.tab").read_text() == text
    assert "no VCF beside them" in capsys.readouterr().err


def test_all_problems_are_reported_and_nothing_is_replaced(tmp_path, capsys):
    run = write_run(tmp_path / "run", sample_with(*CALLS))
    assert merge(tmp_path, run) == 0
    assert merge(tmp_path, run, tmp_path / "missing") == 1
    assert "3 problems" in capsys.readouterr().err
    assert merge(tmp_path, run, "--overwrite") == 0
    assert merge(run, run, "--overwrite", "--outname", "arcsv_out.tab") == 1
