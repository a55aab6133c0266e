"""An allele is right, or its range and its qualities say that it is unsure."""

import json

import pysam
import pytest
from outcomes import brief, called, passing
from simulation import (
    Library,
    diverged,
    random_bases,
    rearrange,
    reverse_complement,
    sequence,
    write_bam,
)

import arcsv
from arcsv.cli.main import main
from arcsv.report.remarks import size_range

LEFT, RIGHT = random_bases(8000, seed=101), random_bases(8000, seed=102)


def between(*middles):
    return [{"chr1": LEFT + middle + RIGHT} for middle in middles]


def genotyped(made, loci):
    folder = made.bam.parent / "genotyped"
    assert main(["genotype", *made.inputs, "--loci", str(loci), "-o", str(folder)]) == 0
    return arcsv.read_table(folder)


@pytest.mark.parametrize("seed", range(3))
def test_an_expansion_far_beyond_a_fragment_has_a_range_with_no_top(tmp_path, seed):
    genome, *haplotypes = between("GAA" * 8, "GAA" * 700, "GAA" * 900)
    calls = passing(sequence(tmp_path, genome, haplotypes, seed=seed))
    assert sum(call.genotype.copies for call in calls) == 2
    for call in calls:
        assert call.sv_class == "INS" and call.structure_quality < 10
        least, most = call.size_interval
        assert 300 < least < 2076 and most is None
        assert size_range(call).endswith("or more")


def test_an_insertion_whose_middle_is_unknown_has_a_range_with_no_top(tmp_path):
    genome, altered = between("", random_bases(5000, seed=103))
    made = sequence(tmp_path, genome, [altered, genome])
    (call,) = passing(made)
    assert call.size_interval == (call.size, None) and call.size < 5000
    assert call.structure_quality < 10
    (record,) = pysam.VariantFile(str(tmp_path / "out" / "arcsv_out.vcf"))
    assert "SVLEN" not in record.info and record.info["MIN_LENGTH"] == call.size


def test_genotype_agrees_with_the_run_that_found_its_loci(tmp_path):
    copies = [diverged(random_bases(31, seed=104), 0.07, seed) for seed in range(12)]
    alleles = copies[:6], copies[:2] + copies[5:6], copies[:3] + copies[7:] + copies[3:6]
    genome, *haplotypes = between(*map("".join, alleles))
    haplotypes[0]["chr1"] = haplotypes[0]["chr1"][:3000] + haplotypes[0]["chr1"][3700:]
    calls = passing(made := sequence(tmp_path, genome, haplotypes))
    assert sorted(brief(calls)) == [("DEL", 93, 1), ("DEL", 700, 1), ("INS", 155, 1)]
    assert brief(genotyped(made, tmp_path / "out" / "arcsv_out.tab")) == brief(calls)


def test_a_spelled_replacement_that_holds_an_inversion_is_genotyped(tmp_path):
    middle = random_bases(3000, seed=105)
    genome, altered = between(middle, reverse_complement(middle[600:]))
    made = sequence(tmp_path, genome, [altered, genome])
    alleles = LEFT[-1] + middle, LEFT[-1] + reverse_complement(middle[600:])
    (tmp_path / "loci.vcf").write_text(
        "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"
        "chr1\t8000\tspelled\t{}\t{}\t.\t.\t.\n".format(*alleles)
    )
    (call,) = genotyped(made, tmp_path / "loci.vcf")
    assert call.genotype.copies == 1


def test_unmarked_copies_of_one_molecule_are_no_variant(tmp_path):
    genome, altered = between(random_bases(900, seed=106), "")
    made = sequence(tmp_path, genome, [genome])
    with pysam.AlignmentFile(sequence(tmp_path / "other", genome, [altered]).bam) as file:
        others = list(file)
    name = next(r.query_name for r in others if r.has_tag("SA") and r.reference_end == 8000)
    with pysam.AlignmentFile(made.bam) as file:
        header, records = file.header, list(file)
    for number in range(12):
        for record in (r for r in others if r.query_name == name):
            fields = record.to_dict() | {"name": f"copy{number}"}
            records.append(pysam.AlignedSegment.from_dict(fields, header))
    write_bam(made.bam, header, records)
    assert not any(call.passed for call in called(made))


@pytest.mark.parametrize("other", [8, 11])
def test_a_shorter_allele_on_the_other_haplotype_is_not_genotyped_as_the_locus(tmp_path, other):
    genome, *haplotypes = between("CA" * 9, "CA" * (9 + 14), "CA" * (9 + other))
    calls = passing(made := sequence(tmp_path, genome, haplotypes))
    assert [call.genotype.copies for call in calls] == [1] * (1 + (other > 10))
    assert brief(genotyped(made, tmp_path / "out" / "arcsv_out.tab")) == brief(calls)


@pytest.mark.parametrize("seed", range(4))
def test_a_repeat_that_has_just_outgrown_a_read_is_called(tmp_path, seed):
    genome, longer = between("CAG" * 19, "CAG" * 47)
    (call,) = passing(sequence(tmp_path, genome, [longer, genome], seed=seed))
    least, most = call.size_interval or (call.size - 3, call.size + 3)
    assert least <= 84 <= most < 250 and call.genotype.copies == 1


def test_a_paralog_at_one_breakpoint_does_not_hide_a_large_event(tmp_path):
    plain = random_bases(90_000, seed=107)
    paralog = LEFT[:2000] + diverged(plain[53_200:55_000], 0.01, 1) + RIGHT[:2000]
    altered = rearrange(plain, [15_000, 35_000, 54_000, 72_000], "ABCB'E")
    haplotypes = [{"chr1": bases, "a": paralog, "b": paralog} for bases in (plain, altered)]
    made = sequence(tmp_path, {"chr1": plain}, haplotypes)
    (call,) = passing(made)
    assert call.sv_class.startswith("invddup.del") and call.genotype.copies == 1
    words = ["explain", "--from-run", str(tmp_path / "out"), "--region", "chr1:14,000-16,000"]
    assert main([*words, "-o", str(tmp_path / "why")]) == 0
    stages = json.loads((tmp_path / "why" / "explain.json").read_text())["stages"]
    best = [row["events"] for row in stages["genotypes"]["ranking"] if row["rank"] == 1]
    assert f"{call.sv_class} of {call.size:,} bp" in best


def test_a_junction_whose_reads_lie_on_one_strand_is_less_sure(tmp_path):
    genome, altered = between(random_bases(900, seed=106), "")
    with pysam.AlignmentFile(sequence(tmp_path / "other", genome, [altered]).bam) as file:
        others = list(file)
    split = [r for r in others if r.has_tag("SA") and not r.is_supplementary]
    forward, reverse = ([r.query_name for r in split if r.is_reverse == way] for way in (0, 1))
    made = sequence(tmp_path, genome, [genome], [Library(depth=12)])
    with pysam.AlignmentFile(made.bam) as file:
        header, records = file.header, list(file)

    def quality(names):
        fields = (
            r.to_dict() | {"name": f"x{r.query_name}"} for r in others if r.query_name in names
        )
        added = [pysam.AlignedSegment.from_dict(each, header) for each in fields]
        write_bam(made.bam, header, records + added)
        (call,) = called(made)
        return call.quality

    assert quality(forward[:6]) < quality(forward[:3] + reverse[:3]) - 10


def test_a_haplotype_that_breaks_off_may_have_the_deletion_before_the_break(tmp_path):
    altered = LEFT[:7300] + LEFT[7340:] + random_bases(3000, seed=107)
    made = sequence(tmp_path, {"chr1": LEFT + RIGHT}, [{"chr1": altered}] * 2)
    assert [(c.sv_class, c.genotype.copies) for c in called(made)] == [("DEL", 2), ("BND", 2)]


@pytest.mark.parametrize("seed", [7, 9])  # with which the drawn reads spell a whole allele
def test_a_repeat_that_draws_an_expansions_reads_does_not_pass_as_expanded(tmp_path, seed):
    a, b, c = (random_bases(5000, 80 + n) for n in range(3))
    arms = [diverged("TTC" * 40, 0.12, 90 + n) for n in range(2)]

    def genome(units):
        return {"chr1": a + "GAA" * units + b + arms[0] + "TTC" * 26 + arms[1] + c}

    calls = passing(sequence(tmp_path, genome(8), [genome(700), genome(900)], seed=seed))
    assert calls
    assert all(abs(call.span.start - len(a)) < 100 for call in calls)
