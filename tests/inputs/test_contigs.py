"""Odd contigs, regions and names."""

import pysam
import pytest
from inputs.messy import GENOME, TRUTH, contig_lines

from arcsv.reads import cram
from arcsv.reads.sample import Sample


@pytest.mark.parametrize(
    "names",
    [
        {"chr1": "A*01:01", "chr2": "gi|5|ref|NC_1.2|"},
        {"chr1": "../a=b", "chr2": "x:1-100"},
    ],
    ids=["allele", "path"],
)
def test_odd_contig_names(bench, names):
    reads = bench.renamed(names)
    reference = bench.fasta({names[contig]: bases for contig, bases in GENOME.items()})
    truth = [(names[contig], *rest) for contig, *rest in TRUTH]
    run = bench.run("call", bench.cram(reads, reference), reference)
    assert run.found == truth
    loci = run.folder / "arcsv_out.vcf"
    assert bench.run("genotype", reads, reference, loci=loci).found == truth
    regions = ["--region", f"{names['chr1']}:2,000-4,000", "--region", names["chr2"]]
    assert bench.run("call", reads, reference, regions).found == truth[::2]


def test_an_odd_sample_name_stays_text(bench, command):
    name = "../<b>a;b=c d"
    run = bench.run(command, bench.bam(RG=[{"ID": "pe", "SM": name}]))
    assert run.sample["name"] == name
    with pysam.VariantFile(str(run.folder / "arcsv_out.vcf")) as vcf:
        assert list(vcf.header.samples) == [name]
    assert {path.name for path in bench.folder.iterdir()} == {"reads.bam", "reads.bam.bai", "out0"}


@pytest.mark.parametrize(
    ("region", "found"),
    [("chr1:2,000-4,000", TRUTH[:1]), ("chr1:6000", TRUTH[1:2]), ("2:1000-99999", TRUTH[2:])],
)
def test_regions_as_users_type_them(bench, region, found):
    assert bench.run("call", options=["--region", region]).found == found


def test_an_unusable_locus_costs_only_itself(bench):
    loci = bench.folder / "loci.bed"
    loci.write_text("chr9\t10\t500\tlost\tDEL\nchr1\t2500\t3100\tkept\tDEL\n")
    run = bench.run("genotype", loci=loci)
    assert run.found == TRUTH[:1]
    assert run.messages.count("warning") == 1
    assert "1 of 2 loci are unusable" in run.messages


def test_a_locus_on_a_contig_that_only_the_reads_have(bench):
    loci = bench.folder / "loci.bed"
    loci.write_text("chr1 2500 3100 DEL kept\nchr2 2500 2540 DEL lost\n")
    run = bench.run("genotype", reference=bench.fasta({"chr1": GENOME["chr1"]}), loci=loci)
    assert run.found == TRUTH[:1]
    with pysam.VariantFile(str(run.folder / "arcsv_out.vcf")) as vcf:
        assert [(r.id, r.alleles) for r in vcf][1:] == [("lost", ("N", "<UNUSABLE>"))]


@pytest.mark.parametrize("slices", [None, "multi_seq_per_slice=0", "multi_seq_per_slice=1"])
def test_grch37_reads_with_hg19_lose_only_the_mitochondrion(bench, slices):
    reads = bench.renamed({"chr1": "1", "chr2": "MT"})
    if slices:
        grch37 = bench.fasta({"1": GENOME["chr1"], "MT": GENOME["chr2"]}, "grch37.fa")
        reads = bench.cram(reads, grch37, [slices])
    hg19 = bench.fasta({"chrM": "GA" + GENOME["chr2"], "chr1": GENOME["chr1"]})
    run = bench.run("call", reads, hg19)
    assert run.found == [("1", *rest) for _, *rest in TRUTH[:2]]
    assert "MT has another length" in run.messages
    assert "not in" not in run.messages
    assert bench.run("genotype", reads, hg19).found == run.found


@pytest.mark.parametrize("as_cram", [False, True])
def test_empty_scaffolds_cost_no_fetch(bench, clean, monkeypatch, as_cram):
    genome = GENOME | {f"scaffold{n}": "ACGTACGTAC" for n in range(50_000)}
    reads, reference = bench.bam(SQ=contig_lines(genome)), bench.fasta(genome)
    reads = bench.cram(reads, reference, ["seqs_per_slice=9999"]) if as_cram else reads
    fetched, fetch = set(), Sample.fetch

    def noting(sample, region, *more, **options):
        fetched.add(region.contig)
        return fetch(sample, region, *more, **options)

    monkeypatch.setattr(Sample, "fetch", noting)
    assert bench.run("call", reads, reference).rows == clean["call"].rows
    assert fetched == set(GENOME)


def test_scaffolds_that_share_a_container_are_decoded_together(bench, monkeypatch):
    genome = GENOME | {f"scaffold{n}": GENOME["chr1"][:700] for n in range(60)}
    with pysam.AlignmentFile(str(bench.bam(SQ=contig_lines(genome)))) as file:
        bench.records = list(file)
    few = [r for r in bench.records if r.reference_id == 0 and r.reference_start < 200]
    contigs = iter([None] * len(bench.records) + [n + 2 for n in range(60) for _ in few])

    def edit(record):
        if contig := next(contigs):
            record.reference_id = record.next_reference_id = contig

    reads = bench.bam(edit, records=bench.records + few * 60, SQ=contig_lines(genome))
    reference = bench.fasta(genome)
    packed = bench.cram(reads, reference, ["multi_seq_per_slice=1", "seqs_per_slice=2000"])
    decoded, count = [], cram.records_in
    monkeypatch.setattr(cram, "records_in", lambda *place: decoded.append(place) or count(*place))
    assert bench.run("call", packed, reference).rows == bench.run("call", reads, reference).rows
    assert len(decoded) < 10


@pytest.mark.parametrize("shift", [2**29 + 2**26, 2**31 - 2**25])
def test_a_contig_beyond_the_reach_of_bai(bench, clean, shift):
    bases, reference = GENOME["chr1"], bench.folder / "long.fa"
    with reference.open("wb") as file:  # a sparse file, with bases only around the reads
        file.write(b">chr1\n")
        file.seek(6 + shift - 20_000)
        file.write(b"N" * 20_000 + bases.encode() + b"\n")
    length = shift + len(bases)
    (bench.folder / "long.fa.fai").write_text(f"chr1\t{length}\t6\t{length}\t{length + 1}\n")
    reads = bench.folder / "long.bam"
    with pysam.AlignmentFile(
        str(reads), "wb", header={"SQ": [{"SN": "chr1", "LN": length}]}
    ) as bam:
        for record in bench.records:
            if record.reference_id == record.next_reference_id == 0:
                record.reference_start += shift
                record.next_reference_start += shift
                if record.has_tag("SA"):
                    contig, start, rest = record.get_tag("SA").split(",", 2)
                    record.set_tag("SA", f"{contig},{int(start) + shift},{rest}")
                bam.write(record)
    assert "samtools index -c" in bench.refusal("call", reads, reference)
    pysam.index("-c", str(reads))
    run = bench.run("call", reads, reference)
    assert run.found == TRUTH[:2]
    starts = [int(row["minbp"]) for row in clean["call"].rows[:2]]
    assert [int(row["minbp"]) - shift for row in run.rows] == starts
    assert bench.run("genotype", reads, reference, loci=run.folder).found == TRUTH[:2]
