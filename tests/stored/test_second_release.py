"""`release_2` holds whole runs of the second release, and what its other commands made of them.

They are of a simulated trio, with `/data` for its folder and without the compressed copies of the
VCFs. Never write them again.
"""

import shutil
from pathlib import Path

import pytest
from stored.test_stored_formats import known_part, rows_of

import arcsv
from arcsv.cli.main import main
from arcsv.formats.loci.reading import read_loci
from arcsv.formats.table.files import write_samples
from arcsv.pipeline.summary import read_summary
from arcsv.validation.training import read_examples

STORED = Path(__file__).parent / "release_2"
RUNS = ["call", "family", "tumour", "genotype_child", "annotated"]
CLASSES = ["invddup.del", "BND", "DEL", "DUP"]


def genotypes(path):
    samples = read_loci(path, None, {})
    return {s.sample: {call.variant: call.genotype for call in s.calls} for s in samples}


@pytest.mark.parametrize("name", RUNS)
def test_a_run_opens_whole_and_without_a_warning(tmp_path, capsys, name):
    run = shutil.copytree(STORED / name, tmp_path / "run")
    write_samples(tmp_path / "again.tab", read_loci(run, None, {}))
    stored = [row | {"format_version": None} for row in rows_of(run / "arcsv_out.tab")]
    again = [row | {"format_version": None} for row in rows_of(tmp_path / "again.tab")]
    assert known_part(again, stored) == stored
    assert genotypes(run / "arcsv_out.vcf") == genotypes(run / "arcsv_out.tab")
    assert [sample.name for sample in read_summary(run).samples] == list(genotypes(run))
    assert main(["report", str(run)]) == 0
    assert "chr1_25000_DEL" in (run / "report.html").read_text()
    assert "warning" not in capsys.readouterr().err


def test_flags_and_annotations_mean_what_they_meant():
    def kinds(name):
        return [call.novelty and call.novelty.kind for call in arcsv.read_table(STORED / name)[:4]]

    assert (kinds("family"), kinds("tumour")) == (["DENOVO"] * 2 + [None] * 2, ["SOMATIC"] * 4)
    deletion = arcsv.read_table(STORED / "annotated")[2]
    assert deletion.consequences == ("ONE:exon_loss_variant",)
    assert deletion.known == ("chr1_25000_DEL_26fd935f", 0.5)


@pytest.mark.parametrize("name", ["loci.tab", "cohort.vcf", "sequence.vcf", "validated.tab"])
def test_every_file_of_loci_holds_the_variants_of_the_run(name):
    calls = read_loci(STORED / name, None, {})[0].calls
    assert [call.sv_class for call in calls] == CLASSES
    assert [c.variant for c in calls] == [c.variant for c in arcsv.read_table(STORED / "call")]


def test_its_verdicts_can_be_trained_on():
    examples, left_out = read_examples(STORED / "validated.tab")
    assert ([example.validated for example in examples], left_out) == ([True] * 4, 0)


def test_its_genotype_runs_are_joined_as_it_joined_them(tmp_path):
    runs = map(str, STORED.glob("genotype_*"))
    assert main(["merge", *runs, "-o", str(tmp_path / "cohort.vcf")]) == 0
    assert read_loci(tmp_path / "cohort.vcf", None, {}) == read_loci(
        STORED / "cohort.vcf", None, {}
    )
