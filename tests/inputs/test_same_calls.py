"""Other spellings of the clean files give its table, scores included."""

import copy
import os
import random
import shutil
import zlib
from collections import Counter
from pathlib import Path

import pysam
import pytest
from inputs.messy import GENOME, HAPLOTYPES, TRUTH, contig_lines
from simulation import random_bases, sequence

from arcsv.execution.job import Inputs

BARE = {"chr1": "1", "chr2": "2"}


def copied(bench, name, index):
    shutil.copy(bench.donor.bam, bench.folder / name)
    shutil.copy(f"{bench.donor.bam}.bai", bench.folder / index)
    return bench.folder / name


def with_csi(bench):
    path = shutil.copy(bench.donor.bam, bench.folder)
    pysam.index("-c", "-m", "10", path)
    return path


def with_old_index(bench):
    """Copying a folder leaves the dates in any order."""
    path = copied(bench, "a.bam", "a.bam.bai")
    os.utime(f"{path}.bai", (0, 0))
    return path


def with_a_stale_index_as_well(bench):
    stale = bench.bam(records=bench.records[::2])
    path = copied(bench, "a.bam", "a.bai")
    shutil.copy(f"{stale}.bai", f"{path}.bai")
    return path


def linked_without_its_index(bench):
    (bench.folder / "link.bam").symlink_to(bench.donor.bam)
    return bench.folder / "link.bam"


def in_two_files(bench):
    lanes = [[], []]
    for record in bench.records:
        lanes[zlib.crc32(record.query_name.encode()) % 2].append(record)
    return ",".join(str(bench.bam(None, f"{n}.bam", lane)) for n, lane in enumerate(lanes))


def lanes_that_number_their_reads(bench):
    numbers, lanes = ({}, {}), ([], [])
    for record in map(copy.copy, bench.records):
        lane = zlib.crc32(record.query_name.encode()) % 2
        record.query_name = str(numbers[lane].setdefault(record.query_name, len(numbers[lane])))
        lanes[lane].append(record)
    return ",".join(str(bench.bam(None, f"{n}.bam", lane)) for n, lane in enumerate(lanes))


def a_file_for_each_contig(bench):
    first, second = ([r for r in bench.records if r.reference_id == n] for n in range(2))
    return f"{bench.bam(None, 'a.bam', first)},{bench.cram(bench.bam(None, 'b.bam', second))}"


def two_files_that_spell_contigs_differently(bench):
    first = bench.bam(records=[r for r in bench.records if not r.is_read2])
    bench.records = [r for r in bench.records if r.is_read2]
    return f"{first},{bench.renamed(BARE)}"


def in_many_read_groups(bench):
    groups = [{"ID": f"lane {n}", "LB": "pe", "SM": "donor"} for n in range(5)]
    return bench.bam(
        lambda r: r.set_tag("RG", f"lane {zlib.crc32(r.query_name.encode()) % 5}"), RG=groups
    )


def split_parts_as_secondary(record):
    if record.is_supplementary:
        record.flag ^= 0x900


def only_needed_tags(record):
    record.set_tags([tag for tag in record.get_tags() if tag[0] in ("SA", "RG")])


def equals_and_mismatches(record):
    operations = []
    for kind, length in record.cigartuples or ():
        operations += [(7, length - 1), (8, 1)] if kind == 0 and length > 1 else [(kind, length)]
    record.cigartuples = operations


READS = {
    "cram": lambda bench: bench.cram(),
    "cram 2.1": lambda bench: bench.cram(options=["version=2.1"]),
    "cram 3.1": lambda bench: bench.cram(options=["version=3.1", "slices_per_container=3"]),
    "cram of mixed slices": lambda bench: bench.cram(options=["multi_seq_per_slice=1"]),
    "cram without reference": lambda bench: bench.cram(options=["no_ref=1"]),
    "csi": with_csi,
    "spaces": lambda bench: copied(bench, "my reads, 1.bam", "my reads, 1.bai"),
    "old index": with_old_index,
    "two indexes": with_a_stale_index_as_well,
    "link": linked_without_its_index,
    "two files": in_two_files,
    "bam and cram": a_file_for_each_contig,
    "two spellings": two_files_that_spell_contigs_differently,
    "no read group": lambda bench: bench.bam(lambda r: r.set_tag("RG", None), "donor.bam", RG=[]),
    "read groups": in_many_read_groups,
    "bwa mem -M": lambda bench: bench.bam(split_parts_as_secondary),
    "=/X": lambda bench: bench.bam(equals_and_mismatches),
    "no tags": lambda bench: bench.bam(only_needed_tags),
    "empty contig": lambda bench: bench.bam(SQ=[*contig_lines(GENOME), {"SN": "un", "LN": 900}]),
}


@pytest.mark.parametrize("form", READS)
def test_forms_of_the_reads(bench, clean, form):
    reads = READS[form](bench)
    for command in "call", "genotype":
        assert bench.run(command, reads).rows == clean[command].rows


@pytest.mark.parametrize(
    ("command", "name"), [("depth", "depth.bedgraph"), ("explain", "graph.graphml")]
)
@pytest.mark.parametrize("form", ["cram", "two spellings"])
def test_depth_and_explain_read_them_too(bench, clean, command, name, form):
    run = bench.run(command, READS[form](bench))
    assert run.status == 0, run.messages
    assert (run.folder / name).read_text() == (clean[command].folder / name).read_text()


def test_a_name_is_one_fragment_only_within_a_lane(bench, clean, command):
    def counted(run):
        return [[row[c] for c in ("gt", "sr_support", "pe_support")] for row in run.rows]

    assert counted(bench.run(command, lanes_that_number_their_reads(bench))) == counted(
        clean[command]
    )


def test_the_excerpt_of_two_lanes_keeps_their_fragments_apart(bench, clean):
    def fragments(run):
        with pysam.AlignmentFile(str(run.folder / "reads.bam")) as file:
            names = {(r.query_name, r.has_tag("ZA") and r.get_tag("ZA")) for r in file}
        return Counter(allele for _, allele in names)

    run = bench.run("explain", lanes_that_number_their_reads(bench))
    assert fragments(run) == fragments(clean["explain"])


@pytest.mark.parametrize(
    ("split", "lanes"),
    [
        (in_two_files, [0, 1]),
        (a_file_for_each_contig, [0, 0]),
        (two_files_that_spell_contigs_differently, [0, 0]),
    ],
)
def test_the_parts_of_one_file_are_one_lane(bench, split, lanes):
    paths = tuple(map(Path, split(bench).split(",")))
    assert Inputs(paths, bench.donor.reference, None).open().lanes == lanes


def test_an_unknown_mapping_quality_is_not_a_high_one(bench, command):
    run = bench.run(command, bench.bam(lambda record: setattr(record, "mapping_quality", 255)))
    assert run.found == TRUTH
    assert {row["mapping_quality"] for row in run.rows} == {"NA"}
    assert "no mapping quality" in run.messages


def test_the_option_may_be_repeated(bench, clean, command):
    first, second = in_two_files(bench).split(",")
    assert bench.run(command, first, options=["-i", second]).rows == clean[command].rows


def test_split_parts_may_be_clipped_soft_or_hard(bench, clean, command):
    soft = sequence(bench.folder, GENOME, HAPLOTYPES, soft_clip_supplementary=True).bam
    with pysam.AlignmentFile(str(soft)) as file:
        assert not any("H" in (record.cigarstring or "") for record in file)
    assert any("H" in (record.cigarstring or "") for record in bench.records)
    assert bench.run(command, soft).rows == clean[command].rows


def written(bench, change, name="my genome.fa"):
    path = bench.folder / "shelf" / name
    path.parent.mkdir()
    path.write_bytes(change(bench.donor.reference.read_bytes()))
    return path


def bgzipped(bench, indexed):
    path = written(bench, bytes, "genome.fa.gz")
    pysam.tabix_compress(str(bench.donor.reference), str(path), force=True)
    if indexed:
        pysam.faidx(str(path))
    return path


def soft_masked(text):
    lines = text.split(b"\n")
    return b"\n".join(line.lower() if n % 3 else line for n, line in enumerate(lines))


REFERENCES = {
    "soft-masked": lambda bench: written(bench, soft_masked),
    "crlf": lambda bench: written(bench, lambda text: text.replace(b"\n", b"\r\n")),
    "bgzipped": lambda bench: bgzipped(bench, indexed=True),
    "bgzipped without index": lambda bench: bgzipped(bench, indexed=False),
    "reordered": lambda bench: bench.fasta(dict(reversed(GENOME.items()))),
}


@pytest.mark.parametrize("form", REFERENCES)
def test_forms_of_the_reference(bench, clean, form):
    cram, path = bench.cram(), REFERENCES[form](bench)
    before = set(path.parent.iterdir())
    assert bench.run("call", cram, path).rows == clean["call"].rows
    assert bench.run("genotype", None, path).rows == clean["genotype"].rows
    # Which is all that a read-only folder asks, and can be tested as root too.
    assert {p for p in path.parent.iterdir() if not p.name.startswith("out")} == before


def test_iupac_codes_read_as_n(bench, command):
    def with_codes(codes):
        bases, choose = list(GENOME["chr1"]), random.Random(1).choice
        for position in range(50, len(bases), 333):
            bases[position] = choose(codes)
        return bench.fasta(GENOME | {"chr1": "".join(bases)}, f"{codes}.fa")

    coded = with_codes("RYKMSWBDHV")
    run = bench.run(command, bench.cram(reference=coded), coded)
    assert run.rows == bench.run(command, None, with_codes("N")).rows
    assert run.found == TRUTH


def test_a_missing_index_is_made_once(bench, clean, monkeypatch):
    path, unindexed, opened = written(bench, bytes), [], pysam.FastaFile

    def watched(name):
        unindexed.append(not os.path.exists(f"{name}.fai"))  # noqa: PTH110
        return opened(name)

    monkeypatch.setattr(pysam, "FastaFile", watched)
    sister = bench.bam(RG=[{"ID": "pe", "SM": "sister"}])
    assert bench.run("genotype", sister, path, ["-i", bench.donor.bam]).status == 0
    assert bench.run("call", None, path, ["-j", "2"]).rows == clean["call"].rows
    assert sum(unindexed) == 1


@pytest.mark.parametrize("cram", [False, True])
def test_contigs_with_and_without_chr(bench, clean, command, cram):
    reads = bench.renamed(BARE)
    if cram:
        own = bench.fasta({BARE[contig]: bases for contig, bases in GENOME.items()})
        reads = bench.cram(reads, own)
        own.unlink()  # or htslib would find it through the header
    run = bench.run(command, reads)
    assert "the alignments' names are used" in run.messages
    assert run.found == [(BARE[contig], *rest) for contig, *rest in TRUTH]
    assert [r["score_vs_ref"] for r in run.rows] == [r["score_vs_ref"] for r in clean[command].rows]


@pytest.mark.parametrize("form", ["bam", "cram", "cram of mixed slices"])
def test_contigs_in_only_one_of_the_files(bench, command, form):
    reads = READS[form](bench) if form in READS else None
    reference = bench.fasta({"chr1": GENOME["chr1"], "chr3": random_bases(700, 3)})
    run = bench.run("call", reads, reference)
    if command == "genotype":
        run = bench.run(command, reads, reference, loci=run.folder)
    assert run.found == TRUTH[:2]
    assert "such as chr2, are not in" in run.messages
    assert "are not in the alignments" in run.messages


def test_one_of_many_samples(bench, clean, command):
    """Together they are deeper than a pile."""
    groups = [*bench.header["RG"], *({"ID": f"g{n}", "SM": f"other{n}"} for n in range(11))]
    own, records = len(bench.records), bench.records * 12
    names = iter(group["ID"] for group in groups for _ in range(own))
    path = bench.bam(lambda record: record.set_tag("RG", next(names)), records=records, RG=groups)
    assert bench.run(command, path, options=["--sample", "donor"]).rows == clean[command].rows


def test_unusable_records_are_skipped_and_counted(bench, clean):
    flags = [0x400] * 40 + [0x200] * 30 + [0x100] * 20
    clipped = [r for r in bench.records if "S" in (r.cigarstring or "") and not r.has_tag("SA")]
    extra = [pysam.AlignedSegment.fromstring(r.to_string(), r.header) for r in (clipped * 90)[:90]]
    for record, flag in zip(extra, flags, strict=True):
        record.flag |= flag
    path = bench.bam(records=bench.records + extra)
    run = bench.run("call", path)
    counts = run.sample["counts"]
    assert [counts[f"records_{n}"] for n in ("duplicate", "failed_qc", "secondary")] == [40, 30, 20]
    assert run.rows == clean["call"].rows
    assert bench.run("genotype", path).rows == clean["genotype"].rows
