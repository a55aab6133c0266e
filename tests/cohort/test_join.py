"""Genotype runs are joined as text, and must give what one run of all samples would."""

import json
import subprocess
from dataclasses import replace

import pysam
import pytest
from cohort.drawn import arcsv
from toy_calls import DESCRIBED, LARGE, VARIANTS, call_of, records, sample_with
from toy_genome import GENOME

from arcsv.cohort import transposition
from arcsv.formats.table.files import write_samples
from arcsv.formats.vcf.writing import write_vcf
from arcsv.genome.call import Genotype, Novelty, UnusableLocus

CALLS = {call.id: call for call in (*map(call_of, VARIANTS | LARGE), *DESCRIBED)}.values()
BROKEN = (UnusableLocus("bad;id", "chr2", 70, "it has no END"),)
CHANGES = {
    "d": {"consequences": ("A;1:exon_loss_variant",), "runner_up": ("AB", "A_B")},
    "b": {"genotype": Genotype(2), "filters": ("LowQual", "my filter"), "quality": 500},
    "a": {"genotype": Genotype(None, reason="no: reads"), "support": (), "quality": None},
    "e": {"genotype": Genotype(1, 1), "depth_only": True, "novelty": Novelty("DENOVO", 9)},
    "c": {"genotype": Genotype(0, 3), "structure_quality": 2, "depth_ratio": 0.5},
}
SAMPLES = {
    name: sample_with(*(replace(call, **changes) for call in CALLS), name=name, unusable=BROKEN)
    for name, changes in CHANGES.items()
}


@pytest.fixture
def reference(tmp_path):
    GENOME.write(tmp_path / "ref.fa")
    return tmp_path / "ref.fa"


@pytest.fixture
def files(tmp_path, reference):
    """Two of one sample, and one of three."""
    for names in "d", "bae", "c":
        write_vcf(tmp_path / f"{names}.vcf", [SAMPLES[n] for n in names], GENOME, "cpx", reference)
    return sorted(tmp_path.glob("*.vcf"))


def joined(files, *options):
    output = files[0].with_name("joined.vcf")
    assert arcsv("merge", *files, "--genotyped", "-o", output, *options) == 0
    return output


def by_id(path):
    return {record["ID"]: record | {"INFO": None} for record in records(path)}


@pytest.mark.parametrize("buffer", [transposition.BUFFER, 3000])
@pytest.mark.parametrize("form", ["cpx", "breakends"])
def test_the_records_are_those_of_one_run(files, tmp_path, monkeypatch, form, buffer):
    monkeypatch.setattr(transposition, "BUFFER", buffer)
    write_vcf(whole := tmp_path / "whole", [SAMPLES[n] for n in sorted(SAMPLES)], GENOME, form)
    output = joined(files, "--form", form)
    assert by_id(output) == by_id(whole)
    assert [r["POS"] for r in records(output)] == [r["POS"] for r in records(whole)]
    assert "##FILTER=<ID=my%20filter," in output.read_text()


def test_tables_and_files_of_breakends_give_the_same_records(files, tmp_path, reference):
    expected = by_id(joined(files))
    write_samples(table := tmp_path / "d.tab", [SAMPLES["d"]])
    write_vcf(packed := tmp_path / "c.vcf.gz", [SAMPLES["c"]], GENOME, "breakends")
    assert by_id(joined([files[0], table, packed], "-r", reference)) == expected


def test_fields_that_this_version_does_not_know_are_kept(files):
    declared = '##INFO=<ID=NEW,Number=1,Type=Integer,Description="A later one">\n'
    declared += declared.replace("INFO", "FORMAT")
    lines = files[1].read_text().replace("#CHROM", f"{declared}#CHROM").splitlines()
    for number, cells in enumerate(line.split("\t") for line in lines):
        if cells[2:3] == ["AC"]:
            lines[number] = "\t".join(
                [*cells[:7], *map("".join, zip(cells[7:], (";NEW=5", ":NEW", ":7"), strict=True))]
            )
    files[1].write_text("\n".join(lines))
    record = next(r for r in pysam.VariantFile(str(joined(files))) if r.id == "AC")
    assert record.info["NEW"] == 5
    assert [sample["NEW"] for sample in record.samples.values()] == [None, None, 7, None, None]


def test_breakends_without_the_reference_say_what_they_lack(files, reference, capsys):
    reference.unlink()
    assert "N" in {record["REF"] for record in records(joined(files, "--form", "breakends"))}
    assert "REF may be N. Give it with -r" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[: text.rindex("\t")], "does not have the columns of the header"),
        (lambda text: text.replace("\tABBC\t", "\tAC\t"), "has two loci named AC"),
        (lambda text: text.replace("\tbalanced\t", "\tx\t"), "first record of balanced is missing"),
    ],
)
def test_a_damaged_file_is_refused(files, tmp_path, capsys, change, message):
    files[1].write_text(change(files[1].read_text()))
    assert arcsv("merge", *files, "--genotyped", "-o", tmp_path / "out.vcf") == 1
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out.vcf").exists()


@pytest.mark.needs("truvari")
def test_truvari_matches_a_sample_of_the_cohort_with_its_calls(files, tmp_path):
    called, cohort = tmp_path / "called.vcf.gz", tmp_path / "cohort.vcf.gz"
    write_vcf(called, [replace(SAMPLES["d"], unusable=())], GENOME)
    assert arcsv("merge", *files, "--genotyped", "--form", "breakends", "-o", cohort) == 0

    def matched(other):
        folder = tmp_path / f"against_{other.name}"
        command = ["truvari", "bench", "-b", called, "-c", other, "--cSample", "d", "-o", folder]
        subprocess.run(command, check=True, capture_output=True)
        summary = json.loads((folder / "summary.json").read_text())
        return summary["TP-base"], summary["FN"]

    found, missed = matched(cohort)
    assert (found, missed) == (matched(called)[0], 0)
    assert found > len(CALLS)
