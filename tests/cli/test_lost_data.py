"""No command writes over an input, under any name, or over another run's results."""

import os
import shutil
from pathlib import Path

import pytest
from sharded import clean_run, spread_donor

from arcsv.cli.main import main

READS = "-i donor.bam -r reference.fa"
EXPLAIN = "explain --region chr1:2000-4000 --overwrite"


@pytest.fixture(autouse=True)
def among_copies(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in spread_donor().bam.parent.glob("*.*"):
        shutil.copy(path, tmp_path)
    for name in "first", "second", "out":
        shutil.copytree(clean_run("call")[1], name)
    Path("gaps.bed").write_text("chr1\t0\t100\n")
    Path("genes.gtf").write_text('chr1\t.\texon\t1\t90\t.\t+\t.\tgene_id "g"; transcript_id "t";\n')


def refusal(line, capsys):
    """The message of a command that must fail, and change no file."""

    def contents():
        return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    before = contents()
    assert main(line.split()) == 1
    assert contents() == before
    return capsys.readouterr().err


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize(
    ("line", "name", "source"),
    [
        (f"{EXPLAIN} {READS} -o out", "out/reads.bam", "donor.bam"),
        (f"{EXPLAIN} {READS} -o out", "out/reads.bam.bai", "donor.bam.bai"),
        (f"{EXPLAIN} --from-run first -o out", "out/explain.json", "first/summary.json"),
        (f"call {READS} --exclude gaps.bed -o out --overwrite", "out/skipped.bed", "gaps.bed"),
        (
            f"genotype {READS} --loci first -o out --overwrite",
            "out/arcsv_out.tab",
            "first/arcsv_out.tab",
        ),
        (f"depth {READS} --exclude gaps.bed -o out --overwrite", "out/segments.bed", "gaps.bed"),
        ("annotate first --genes genes.gtf -o out --overwrite", "out/skipped.bed", "genes.gtf"),
        ("export first --format bed -r reference.fa -o a.bed", "a.bed", "reference.fa.fai"),
        ("merge first -o a.tab", "a.tab", "first/arcsv_out.tab"),
        ("report first -o a.html", "a.html", "first/arcsv_out.tab"),
        ("filter-merge first --outname a.tab --overwrite", "a.vcf", "first/arcsv_out.vcf"),
    ],
)
def test_an_input_is_known_under_any_name(capsys, link, line, name, source):
    Path(name).unlink(missing_ok=True)
    link(Path(source).absolute(), name)
    assert f"{name} is one of the inputs" in refusal(line, capsys)


@pytest.mark.parametrize(
    "line",
    [
        "merge -o first/arcsv_out.vcf second/arcsv_out.vcf",
        "merge -o link.vcf second",
        "compare second out -o first/arcsv_out.tab",
        "export second --format bed -o first/skipped.bed",
        "annotate second --genes genes.gtf -o first/arcsv_out.vcf.gz",
        "filter-merge second --outdir first --outname arcsv_out.tab --overwrite",
        f"call {READS} -o out --overwrite",
    ],
)
def test_the_results_of_another_run_are_not_replaced(capsys, line):
    Path("out/arcsv_out.vcf").unlink()
    for name in "link.vcf", "out/arcsv_out.vcf":
        Path(name).symlink_to(Path("first/arcsv_out.vcf").absolute())
    assert "is a result of the finished run in" in refusal(line, capsys)


def test_an_ordinary_output_is_replaced():
    (output := Path("first/loci.tab")).write_text("earlier")
    assert main(["merge", "second", "-o", str(output)]) == 0
    assert output.read_text().startswith("chrom\t")
