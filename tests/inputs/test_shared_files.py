"""Files that many samples read, and files that are cut or have outlived their index."""

import html
import json
import os
import resource
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pysam
import pytest
from inputs.messy import GENOME

import arcsv
from arcsv.cli.main import main
from arcsv.errors import ArcsvError
from arcsv.execution.job import Inputs
from arcsv.formats.text import read_lines
from arcsv.formats.vcf.index import fitting_index
from arcsv.reads.bgzf import END_OF_FILE
from arcsv.reads.reference import Reference


def bgzipped(path, text):
    with pysam.BGZFile(str(path), "wb") as file:
        file.write(text.encode())
    return path


@contextmanager
def piped(content):
    reading, writing = os.pipe()
    os.write(writing, content)
    os.close(writing)
    yield Path(f"/dev/fd/{reading}")
    os.close(reading)


@contextmanager
def descriptors(limit):
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (limit, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)


def test_a_bgzipped_file_without_its_last_block_is_refused(tmp_path):
    path = bgzipped(tmp_path / "cut.gz", ">chr1\nACGT\n")
    with piped(path.read_bytes()) as pipe:
        assert list(read_lines(pipe)) == [(1, ">chr1"), (2, "ACGT")]
    path.write_bytes(path.read_bytes().removesuffix(END_OF_FILE))
    with piped(path.read_bytes()) as pipe:
        for read in (
            lambda: next(read_lines(path)),
            lambda: next(read_lines(pipe)),
            lambda: Reference(path),
        ):
            with pytest.raises(ArcsvError, match="lacks bgzip's last block"):
                read()


@pytest.mark.parametrize("csi", [False, True])
@pytest.mark.parametrize(
    "kept", [slice(-1), slice(None), slice(-2)], ids=["same", "grown", "shrunk"]
)
def test_a_stale_index_hides_no_known_variant(bench, csi, kept):
    lines = (bench.loci / "arcsv_out.vcf").read_text().splitlines(keepends=True)
    known = bgzipped(bench.folder / "known.vcf.gz", "".join(lines[:-1]))
    pysam.tabix_index(str(known), preset="vcf", csi=csi)
    bgzipped(known, "".join(lines[kept]))
    assert (fitting_index(known) is not None) == (kept == slice(-1))
    output = bench.folder / "annotated.tab"
    assert main(["annotate", str(bench.loci), "--known", str(known), "-o", str(output)]) == 0
    assert (arcsv.read_table(output)[-1].known is not None) == (kept == slice(None))


def test_a_list_from_a_pipe_holds_for_every_sample(bench):
    normal = bench.bam(RG=[group | {"SM": "normal"} for group in bench.header["RG"]])
    with piped(b"chr1\n") as pipe:
        run = bench.run("call", options=["--normal", normal, "--exclude", pipe])
    assert [row["chrom"] for row in run.rows] == ["chr2", "chr2"]


def test_samples_may_outnumber_the_open_files(bench):
    with descriptors(256):
        samples = [Inputs((bench.donor.bam,), bench.donor.reference).open() for _ in range(300)]
    assert {sample.reference.fetch("chr2", 0, 9) for sample in samples} == {GENOME["chr2"][:9]}


def test_a_lack_of_descriptors_is_not_blamed_on_a_file(bench):
    bench.run("call", options=["--region", "chr2"])  # so that nothing is left to import
    reads, spare = bench.bam(), os.open(os.devnull, os.O_RDONLY)
    os.close(spare)
    for limit in spare, spare + 1:
        with descriptors(limit):
            run = bench.run("call", reads)
        assert run.status == 1
        assert "`ulimit -n`" in run.messages and "samtools" not in run.messages


def test_every_warning_is_in_the_summary_and_the_report(bench, command):
    run = bench.run(command, reference=bench.fasta({"chr1": GENOME["chr1"]}))
    shown = [
        line.partition("warning: ")[2] for line in run.messages.splitlines() if "warning: " in line
    ]
    assert any("such as chr2, are not in" in warning for warning in shown)
    assert json.loads((run.folder / "summary.json").read_text())["warnings"] == shown
    assert main(["report", str(run.folder)]) == 0
    page = html.unescape((run.folder / "report.html").read_text())
    assert all(warning in page for warning in shown)


def test_a_script_both_sees_and_stores_the_warnings(bench):
    script = "import sys, arcsv; arcsv.call(*sys.argv[1:3], output=sys.argv[3])"
    arguments = bench.donor.bam, bench.fasta({"chr2": GENOME["chr2"]}), bench.folder / "out"
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True
    )
    stored = json.loads((bench.folder / "out" / "summary.json").read_text())["warnings"]
    assert stored and stored == done.stderr.splitlines()


@pytest.mark.parametrize("name", ["#c", "a,b"])
def test_a_contig_of_an_odd_name_keeps_its_calls(bench, name):
    reads = bench.renamed({"chr1": name, "chr2": "chr2"})
    run = bench.run("call", reads, bench.fasta({name: GENOME["chr1"], "chr2": GENOME["chr2"]}))
    vcf, contigs = run.folder / "arcsv_out.vcf", [name, name, "chr2"]
    (bare := bench.folder / "bare.vcf").write_text(vcf.read_text().replace("%23c", "#c"))
    for source in run.folder, run.folder / "arcsv_out.tab", vcf, bare:
        output = bench.folder / "out.tab"
        assert main(["merge", str(source), "-o", str(output)]) == 0
        assert sorted(call.span.contig for call in arcsv.read_table(output)) == contigs
        for known in vcf, f"{vcf}.gz", bare:
            assert main(["annotate", str(source), "--known", str(known), "-o", str(output)]) == 0
            assert [call.span.contig for call in arcsv.read_table(output) if call.known] == contigs
