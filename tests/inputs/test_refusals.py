"""Each error names the file, the cause and the remedy, and comes before the scan."""

import gzip
import os
import re
import shutil
from pathlib import Path

import pysam
import pytest
from inputs.messy import GENOME
from simulation import random_bases

from arcsv.reads.alignments import Alignments
from arcsv.reads.bgzf import END_OF_FILE
from arcsv.reads.reference import Reference

COMMANDS = "call", "genotype", "depth", "explain"


def changed(path, change):
    Path(path).write_bytes(change(Path(path).read_bytes()))
    return path


def without_index(bench):
    return shutil.copy(bench.donor.bam, bench.folder / "reads.bam")


def sorted_by_name(bench):
    pysam.sort("-n", "-o", str(bench.folder / "reads.bam"), str(bench.donor.bam))
    return bench.folder / "reads.bam"


def with_index_of(path, other):
    suffix = ".crai" if path.suffix == ".cram" else ".bai"
    shutil.copy(f"{other}{suffix}", f"{path}{suffix}")
    return path


def grown_since_indexing(bench):
    """Every offset in the index is still right, but it lacks the last contig."""
    first = bench.bam(None, "first.bam", [r for r in bench.records if r.reference_id == 0])
    rest = bench.bam(None, "rest.bam", [r for r in bench.records if r.reference_id != 0])
    with pysam.AlignmentFile(str(rest)) as file:
        blocks = rest.read_bytes()[file.tell() >> 16 :]
    (bench.folder / "reads.bam").write_bytes(first.read_bytes()[: -len(END_OF_FILE)] + blocks)
    return with_index_of(bench.folder / "reads.bam", first)


def moved_since_indexing(bench):
    """Uncompressed, so that the two files have their blocks and records at the same offsets."""
    header = {"SQ": [{"SN": contig, "LN": 99_999} for contig in GENOME]}
    for name in "old.bam", "reads.bam":
        with pysam.AlignmentFile(str(bench.folder / name), "wb0", header=header) as file:
            for record in bench.records:
                record.reference_start += 20_000 * (record.reference_id >= 0)
                file.write(record)
    pysam.index(str(bench.folder / "old.bam"))
    return with_index_of(bench.folder / "reads.bam", bench.folder / "old.bam")


def damaged_index(path, suffix):
    changed(f"{path}{suffix}", lambda data: data[:40])
    return path


def holding(content):
    def make(bench):
        (bench.folder / "reads.bam").write_bytes(content)
        return bench.folder / "reads.bam"

    return make


def long_read(record):
    record.flag &= 0x10
    record.query_sequence, record.cigarstring = "ACGT" * 500, "2000M"


def pipe(bench):
    os.mkfifo(bench.folder / "reads.bam")
    return bench.folder / "reads.bam"


def twice(bench):
    (bench.folder / "reads.bam").symlink_to(bench.donor.bam)
    return f"{bench.donor.bam},{bench.folder / 'reads.bam'}"


def made_with_other_bases(bench):
    return bench.cram(reference=bench.fasta(GENOME | {"chr2": random_bases(5000, 9)}))


def half(bench):
    return bench.bam(None, "half.bam", bench.records[::2])


STALE = "index is stale"
BAD_READS = {
    "missing": (lambda bench: bench.folder / "reads.bam", "No such file"),
    "url": (lambda bench: "s3://reads.bam", "never uses the network"),
    "pipe": (pipe, "folder or a pipe"),
    "empty": (holding(b""), "not a BAM or CRAM"),
    "sam": (holding(b"@HD\tVN:1.6\n"), "not a BAM or CRAM"),
    "fastq": (holding(gzip.compress(b"@read\nACGT\n+\nFFFF\n")), "not a BAM or CRAM"),
    "no index": (without_index, "Make one with `samtools index"),
    "by name": (sorted_by_name, "sorted by name. Run `samtools sort`"),
    "foreign index": (lambda bench: with_index_of(bench.bam(), half(bench)), STALE),
    "grown": (grown_since_indexing, STALE),
    "moved": (moved_since_indexing, STALE),
    "cut index": (lambda bench: damaged_index(bench.bam(), ".bai"), STALE),
    "cut crai": (lambda bench: damaged_index(bench.cram(), ".crai"), STALE),
    "foreign crai": (
        lambda bench: with_index_of(bench.cram(), bench.cram(half(bench), name="half.cram")),
        STALE,
    ),
    "truncated": (lambda bench: changed(bench.bam(), lambda data: data[:-5000]), "truncated"),
    "cut in header": (lambda bench: changed(bench.bam(), lambda data: data[:50]), "truncated"),
    "truncated cram": (lambda bench: changed(bench.cram(), lambda data: data[:-500]), "truncated"),
    "other bases": (made_with_other_bases, "made with another reference"),
    "single-end": (lambda b: b.bam(lambda r: setattr(r, "flag", r.flag & 0x814)), "single-end"),
    "long reads": (lambda bench: bench.bam(long_read, records=bench.records[:300]), "long reads"),
    "twice": (twice, "are the same file"),
}


@pytest.mark.parametrize("form", BAD_READS)
def test_bad_reads(bench, form):
    make, cause = BAD_READS[form]
    reads = make(bench)
    for command in COMMANDS:
        message = bench.refusal(command, reads)
        assert cause in message
        assert "reads.bam" in message or "reads.cram" in message
    assert not list(bench.folder.glob("out*"))


@pytest.mark.parametrize("cram", [False, True])
def test_a_flipped_bit_among_the_reads(bench, command, cram):
    def flip(data):
        middle = len(data) // 3
        return data[:middle] + bytes([data[middle] ^ 4]) + data[middle + 1 :]

    reads = changed(bench.cram() if cram else bench.bam(), flip)
    message = bench.refusal(command, reads)
    assert reads.name in message
    assert "corrupt" in message
    assert "another reference" not in message


def edited_since_indexing(change):
    return lambda bench: changed(bench.fasta(GENOME), change)


def unindexed(change):
    def make(bench):
        (bench.folder / "other.fa").write_bytes(change(bench.donor.reference.read_bytes()))
        return bench.folder / "other.fa"

    return make


BAD_REFERENCES = {
    "missing": (lambda bench: bench.folder / "other.fa", "No such file"),
    "gzip": (unindexed(gzip.compress), "recompress it with bgzip"),
    "not fasta": (unindexed(lambda text: text[7:]), "not a FASTA"),
    "no bases": (unindexed(lambda text: b">chr1\n"), "could not be indexed"),
    "ragged": (unindexed(lambda text: text[:100] + text[101:]), "could not be indexed"),
    "truncated": (edited_since_indexing(lambda text: text[:-100]), "truncated"),
    "crlf": (edited_since_indexing(lambda text: text.replace(b"\n", b"\r\n")), STALE),
    "renamed": (edited_since_indexing(lambda text: text.replace(b"chr2", b"chr3")), STALE),
    "other build": (
        lambda bench: bench.fasta(GENOME | {"chr2": "ACGT" * 1000}),
        "chr2 has 5,000 bases in .* but 4,000 in",
    ),
    "other species": (lambda bench: bench.fasta({"2L": "ACGT"}), "share no contig"),
}


@pytest.mark.parametrize("form", BAD_REFERENCES)
def test_bad_references(bench, form):
    make, cause = BAD_REFERENCES[form]
    reference = make(bench)
    for command in COMMANDS:
        message = bench.refusal(command, None, reference)
        assert re.search(cause, message)
        assert "other.fa" in message


def test_a_bad_reference_and_bad_reads_are_reported_together(bench, command):
    reads = f"{without_index(bench)},{bench.folder / 'absent.bam'}"
    message = bench.refusal(command, reads, unindexed(gzip.compress)(bench))
    assert all(part in message for part in ("3 problems", "bgzip", "has no index", "absent.bam"))


def test_bad_options_are_reported_with_them(bench):
    options = ["--region", "Chr1:1-5", "--region", "chr1:20000-30000", "--ploidy", "chr1=x"]
    options += ["--exclude", bench.folder / "absent.bed", "--model", bench.folder / "absent.json"]
    message = bench.refusal("call", without_index(bench), options=options)
    parts = "6 problems", "no index", "like chr1:", "past the end", "ploidy", ".bed", ".json"
    assert all(part in message for part in parts)


@pytest.mark.parametrize("command", ["call", "depth", "explain"])
def test_several_samples_are_listed(bench, command):
    reads = bench.bam(RG=[*bench.header["RG"], {"ID": "b", "SM": "sister"}])
    assert "donor, sister. Pick one with --sample" in bench.refusal(command, reads)
    assert "Pick one of donor, sister" in bench.refusal(command, reads, options=["--sample", "x"])


def test_too_few_pairs(bench, command):
    assert "fewer than 10" in bench.refusal(command, bench.bam(records=bench.records[:12]))


def test_a_cram_is_decoded_with_the_given_fasta_alone(bench, monkeypatch):
    """The right bases lie wherever else htslib would look, so a success would show that it did."""
    own = bench.fasta(GENOME | {"chr2": random_bases(5000, 9)})
    reads = bench.cram(reference=own)
    with pysam.AlignmentFile(str(reads)) as file, pysam.FastaFile(str(own)) as fasta:
        for line in file.header.to_dict()["SQ"]:
            assert line["UR"] == str(own)
            (bench.folder / line["M5"]).write_text(fasta.fetch(line["SN"]))
    for name in "REF_PATH", "REF_CACHE":
        monkeypatch.setenv(name, f"{bench.folder}/%s")
    assert "another reference" in bench.refusal("call", reads)
    assert os.environ["REF_PATH"] == os.environ["REF_CACHE"] == os.devnull
    partial = Reference(bench.fasta({"1": GENOME["chr1"]}, "partial.fa"))
    with Alignments(reads, partial).file as file:
        assert next(file.fetch("chr1")).query_sequence
        with pytest.raises(OSError, match="truncated"):  # pysam's word for any failure
            next(file.fetch("chr2"))


@pytest.mark.parametrize("shifted", [["chr1", "chr2"], ["chr2"]])
@pytest.mark.parametrize("command", COMMANDS)
def test_a_reference_of_the_right_lengths_but_other_bases(bench, command, shifted):
    other = bench.fasta(
        GENOME | {name: GENOME[name][100:] + GENOME[name][:100] for name in shifted}
    )
    message = bench.refusal(command, reference=other)
    assert re.search(r"differ from \S+other.fa at 7\d% of their bases near chr", message)
