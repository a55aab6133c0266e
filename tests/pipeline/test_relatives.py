import shutil
import subprocess
from types import SimpleNamespace

import pysam
import pytest
from simulation import Library, random_bases, rearrange, sequence

import arcsv
from arcsv.cli.main import main
from arcsv.cohort.inheritance import with_origins
from arcsv.cohort.kinship import parentage_warnings
from arcsv.formats.ped import Person
from arcsv.formats.vcf.sites import sites_of
from arcsv.genome.call import Call, CallSet, Genotype
from arcsv.genome.events import amplicons_of
from arcsv.genome.junction import Breakend, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.variant import Variant
from arcsv.pipeline.depth_rounds import DepthRounds
from arcsv.pipeline.summary import read_summary

PLAIN = random_bases(24_000, seed=41)
INHERITED = rearrange(PLAIN, [18_000, 18_700], "AC")
MUTATED = rearrange(INHERITED, [5000, 5200, 6100, 6160], "ABCB'E")
PED = "f child father mother 2 2\nf father 0 0 1 1\nf mother 0 0 2 1\nf aunt 0 0 2 1\n"


def sequenced(folder, name, haplotypes, depth=30):
    contigs, libraries = [{"chr1": bases} for bases in haplotypes], [Library(depth=depth)]
    return sequence(folder, {"chr1": PLAIN}, contigs, libraries, sample=name, seed=len(name))


@pytest.fixture(scope="module")
def trio(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trio")
    (folder / "trio.ped").write_text(PED)
    members = {"child": [MUTATED, PLAIN], "father": [INHERITED, PLAIN], "mother": [PLAIN] * 2}
    words = [word for each in members.items() for word in sequenced(folder, *each).inputs]
    return ["call", *words, "--ped", str(folder / "trio.ped")]


@pytest.fixture(scope="module")
def trio_run(tmp_path_factory, trio):
    folder = tmp_path_factory.mktemp("run")
    assert main([*trio, "-o", str(folder)]) == 0
    return folder


def findings(folder):
    calls = arcsv.read_table(folder)
    return [(c.sv_class, c.genotype.copies, c.novelty and c.novelty.kind) for c in calls]


def test_only_the_variant_that_neither_parent_has_is_de_novo(trio_run):
    assert findings(trio_run) == [
        *[("invddup.del", 1, "DENOVO"), ("DEL", 1, None)],
        *[("invddup.del", 0, None), ("DEL", 1, None)],
        *[("invddup.del", 0, None), ("DEL", 0, None)],
    ]
    for record in pysam.VariantFile(str(trio_run / "arcsv_out.vcf")):
        assert list(record.samples) == ["child", "father", "mother"]
        assert record.info["DENOVO"] == (record.pos < 10_000)
        assert record.pos > 10_000 or record.samples["child"]["DNQ"] > 30


def test_a_structure_that_the_reads_leave_open_stays_ambiguous(tmp_path):
    altered = rearrange(PLAIN, [5000, 7000, 9000], "ABCB'D")
    tumour, normal = sequenced(tmp_path, "t", [altered, PLAIN]), sequenced(tmp_path, "n", [PLAIN])
    assert main(["call", *tumour.inputs, "--normal", str(normal.bam), "-o", str(tmp_path)]) == 0
    call, _ = arcsv.read_table(tmp_path)
    assert (call.ambiguous, call.novelty.kind) == (True, "SOMATIC")


@pytest.mark.needs("bcftools")
def test_bcftools_takes_the_trios_vcf_without_a_warning(trio, trio_run):
    for command in ["view", "-i", "DENOVO=1"], ["norm", "-c", "e", "-f", trio[4]]:
        words = ["bcftools", *command, trio_run / "arcsv_out.vcf.gz"]
        run = subprocess.run(words, capture_output=True, text=True, check=True)
        assert [line for line in run.stderr.splitlines() if not line.startswith("Lines")] == []
        assert ";DENOVO" in run.stdout


def test_a_family_that_is_stopped_and_resumed_by_workers_gets_the_same_files(
    tmp_path, monkeypatch, trio, trio_run
):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(DepthRounds, "with_hidden", interrupt)
        assert main([*trio, "-o", str(tmp_path / "run")]) == 130
    (tmp_path / "other.ped").write_text(PED.replace("father mother", "0 0"))
    assert main([*trio[:-1], str(tmp_path / "other.ped"), "-o", f"{tmp_path}/run", "--resume"]) == 1
    assert main([*trio, "-o", str(tmp_path / "run"), "--resume", "-j", "2"]) == 0
    for name in "arcsv_out.tab", "arcsv_out.vcf", "summary.json":
        assert (tmp_path / "run" / name).read_text() == (trio_run / name).read_text()


def test_several_samples_need_a_pedigree_or_a_choice(tmp_path, capsys, trio):
    assert main([*trio[:-2], "-o", str(tmp_path)]) == 1
    assert "--sample" in capsys.readouterr().err
    assert main([*trio, "--sample", "father", "-o", str(tmp_path)]) == 0
    assert findings(tmp_path) == [("DEL", 1, None)]


def test_a_sample_that_the_pedigree_lacks_is_refused(tmp_path, capsys, trio):
    (tmp_path / "a.ped").write_text(PED.replace("child", "proband"))
    assert main([*trio[:-1], str(tmp_path / "a.ped"), "-o", str(tmp_path)]) == 1
    assert "does not list child" in capsys.readouterr().err


def test_a_tumours_variant_is_somatic_at_a_fifth_of_its_molecules(tmp_path):
    """Both files name the patient, as they often do."""
    haplotypes = [MUTATED] * 2 + [INHERITED] * 3 + [PLAIN] * 5
    tumour = sequenced(tmp_path / "tumour", "patient", haplotypes, depth=60)
    normal = sequenced(tmp_path / "normal", "patient", [INHERITED, PLAIN])
    assert main(["call", *tumour.inputs, "--normal", str(normal.bam), "-o", str(tmp_path)]) == 0
    assert findings(tmp_path) == [
        *[("invddup.del", 1, "SOMATIC"), ("DEL", 1, None)],
        *[("invddup.del", 0, None), ("DEL", 1, None)],
    ]
    assert arcsv.read_table(tmp_path)[0].genotype.fraction == pytest.approx(0.2, abs=0.06)
    names = [(each.name, each.inputs.sample) for each in read_summary(tmp_path).samples]
    assert names == [("patient", "patient"), ("patient_normal", "patient")]
    shutil.copy(tumour.bam, tmp_path / "unindexed.bam")
    for unusable in tumour.bam, tmp_path / "unindexed.bam":
        assert main(["call", *tumour.inputs, "--normal", str(unusable), "-o", f"{tmp_path}/x"]) == 1


def counted(copies, variant, reference):
    fragments = {"variant_fragments": variant, "reference_fragments": reference}
    return Genotype(copies, quality=99, **fragments)


def deletion_with(genotype):
    deletion = Junction(Breakend("chr1", 11_000, Side.LEFT), Breakend("chr1", 12_000, Side.RIGHT))
    return Call("new", Variant.flanked((deletion,)), genotype, quality=500)


@pytest.mark.parametrize(
    ("mother", "father", "terms"),
    [
        (counted(0, 3, 40), counted(0, 0, 40), ("possible_maternal_mosaic",)),
        (counted(0, 3, 40), counted(0, 3, 40), ()),
        (counted(0, 3, 40), counted(1, 20, 20), ("paternal",)),
    ],
)
def test_a_few_reads_in_just_one_parent_may_be_a_mosaics(mother, father, terms):
    genotypes = {"child": counted(1, 20, 20), "mother": mother, "father": father}
    samples = [CallSet(name, {}, (deletion_with(each),)) for name, each in genotypes.items()]
    child, *_ = with_origins(samples, {"child": Person(father="father", mother="mother")})
    assert child.calls[0].inheritance == terms


def test_a_stranger_among_the_parents_is_named():
    copies = {"child": [2, 2, 1, 0], "father": [0, 2, 1, 2], "mother": [1, 2, 0, 1]}
    calls = {
        name: [deletion_with(Genotype(n, quality=99)) for n in each * 5]
        for name, each in copies.items()
    }
    (warning,) = parentage_warnings(calls, {"child": Person(father="father", mother="mother")})
    assert warning.startswith("father does not look like a parent of child: at 10 of the 15 loci")


def test_a_pair_that_is_given_the_wrong_way_round_gets_a_warning(tmp_path, capsys):
    altered = "".join(PLAIN[at : at + 3000] for at in range(0, 24_000, 3500))
    tumour = sequenced(tmp_path, "t", [altered, PLAIN])
    normal = sequenced(tmp_path, "n", [PLAIN], depth=40)
    for first, second in (tumour, normal), (normal, tumour):
        words = ["call", *first.inputs, "--normal", str(second.bam), "--overwrite"]
        assert main([*words, "-o", str(tmp_path / "out")]) == 0
        assert ("look swapped" in capsys.readouterr().err) == (first is normal)


def test_clones_that_share_a_locus_each_get_their_fraction(tmp_path):
    outer, inner = (rearrange(PLAIN, ends, "AC") for ends in ([5000, 8000], [5200, 7700]))
    tumour = sequenced(tmp_path, "t", [outer] * 3 + [inner] * 2 + [PLAIN] * 5, depth=80)
    normal = sequenced(tmp_path, "n", [PLAIN])
    assert main(["call", *tumour.inputs, "--normal", str(normal.bam), "-o", str(tmp_path)]) == 0
    assert findings(tmp_path) == [("DEL", 1, "SOMATIC")] * 2 + [("DEL", 0, None)] * 2
    records = pysam.VariantFile(str(tmp_path / "arcsv_out.vcf"))
    for call, record, truth in zip(arcsv.read_table(tmp_path), records, (0.3, 0.2), strict=False):
        low, high = call.genotype.fraction_interval
        assert low < call.genotype.fraction < high < low + 0.25
        assert call.genotype.fraction == pytest.approx(truth, abs=0.08)
        assert record.samples["t"]["CIVAF"] == pytest.approx((low, high))


def test_an_amplicon_and_a_deletion_in_some_of_its_copies_are_both_somatic(tmp_path):
    plain = random_bases(90_000, seed=43)
    whole, short = plain[30_000:55_000], plain[30_000:42_000] + plain[43_000:55_000]
    amplified = plain[:55_000] + whole * 6 + short * 4 + plain[55_000:]
    tumour, normal = (
        sequence(tmp_path, {"chr1": plain}, [{"chr1": bases}, {"chr1": plain}], sample=name)
        for name, bases in (("t", amplified), ("n", plain))
    )
    assert main(["call", *tumour.inputs, "--normal", str(normal.bam), "-o", str(tmp_path)]) == 0
    assert findings(tmp_path)[:2] == [("DUP", 1, "SOMATIC"), ("DEL", 1, "SOMATIC")]


def test_a_circle_is_apart_from_the_walk_that_it_is_spliced_into_and_is_written_once():
    def joined(left, right):
        return Junction(Breakend("chr1", left, Side.LEFT), Breakend("chr1", right, Side.RIGHT))

    region, turn = Region("chr1", 0, 24_000), (joined(14_000, 18_000), joined(20_000, 12_000))
    (circle,) = amplicons_of(Variant.through(region, (joined(2000, 6000), *turn * 5)))
    assert circle == Variant.through(region, turn * 5)
    assert not [*amplicons_of(Variant.through(region, (joined(2000, 13_000), *turn * 5)))]
    genome = SimpleNamespace(fetch=lambda _, start, end: PLAIN[start:end])
    sites = sites_of("circle", circle, genome, "breakends")
    assert [site.info["TRAVERSALS"] for site in sites] == [5] * 4


def test_a_parent_whom_the_run_lacks_is_named(trio, tmp_path, capsys):
    (ped := tmp_path / "typo.ped").write_text(PED.replace("child father", "child Father"))
    assert main([*trio[:-1], str(ped), "--region", "chr1:1-999", "-o", str(tmp_path)]) == 0
    assert "Is Father a misspelling of father?" in capsys.readouterr().err


def test_picking_one_sample_of_a_family_says_what_is_lost(trio, tmp_path, capsys):
    child = [*trio[:5], *trio[-2:], "--sample", "child"]
    assert main([*child, "--region", "chr1:1-999", "-o", str(tmp_path)]) == 0
    assert "lacks father and mother" in capsys.readouterr().err


def test_a_male_of_an_unknown_genome_gets_a_warning(tmp_path, capsys):
    made = sequence(tmp_path, {"chrX": PLAIN[:6000]}, [{"chrX": PLAIN[:6000]}], sample="pup")
    (ped := tmp_path / "f.ped").write_text("litter pup 0 0 1\n")
    assert main(["call", *made.inputs, "--ped", str(ped), "-o", str(tmp_path / "out")]) == 0
    assert "pseudoautosomal regions are not known" in capsys.readouterr().err
