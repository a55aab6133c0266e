"""What one posterior over a family does that its members' own could not."""

import pysam
import pytest
from simulation import Library, random_bases, rearrange, sequence
from toy_calls import VARIANTS, call_of, sample_with
from toy_genome import GENOME

import arcsv
from arcsv.cli.main import main
from arcsv.formats.vcf.writing import write_vcf
from arcsv.genome.call import Genotype
from arcsv.pipeline import shared_sites

PLAIN = random_bases(16_000, seed=51)
DELETED = rearrange(PLAIN, [8000, 8700], "AC")
TRIO = "f child father mother 1\nf father 0 0 1\nf mother 0 0 2\n"


def family(folder, members, ped=TRIO, reference=None, depths=None):
    """The words of a command that reads them all. A haplotype is chr1's bases, or all contigs'."""
    words = []
    for seed, (name, haplotypes) in enumerate(members.items()):
        contigs = [each if isinstance(each, dict) else {"chr1": each} for each in haplotypes]
        libraries = [Library(depth=(depths or {}).get(name, 30))]
        made = sequence(
            folder, reference or {"chr1": PLAIN}, contigs, libraries, sample=name, seed=seed
        )
        words += ["-i", str(made.bam)]
    (folder / "family.ped").write_text(ped)
    return [*words, "-r", str(made.reference), "--ped", str(folder / "family.ped")]


def called(folder, words, command="call"):
    """Each sample's calls."""
    assert main([command, *words, "-o", str(folder / command), "--overwrite"]) == 0
    names = list(pysam.VariantFile(str(folder / command / "arcsv_out.vcf")).header.samples)
    calls = arcsv.read_table(folder / command)
    count = len(calls) // len(names)
    return {name: calls[n * count : (n + 1) * count] for n, name in enumerate(names)}


def test_the_parents_settle_the_genotype_of_a_child_with_few_reads(tmp_path):
    members = {"child": [DELETED, PLAIN], "father": [DELETED] * 2, "mother": [PLAIN] * 2}
    words = family(tmp_path, members, depths={"child": 1.5})
    (child,) = called(tmp_path, words)["child"]
    _, by_its_reads, _ = sorted(child.genotype.likelihoods)
    assert child.genotype.copies == 1
    assert child.genotype.quality > by_its_reads + 20


@pytest.mark.parametrize(
    ("mother", "depth", "flag", "inheritance"),
    [
        ([PLAIN], 30, "DENOVO", ("de_novo",)),
        ([PLAIN], 1.5, None, ()),
        ([DELETED, *[PLAIN] * 7], 60, None, ("possible_maternal_mosaic",)),
    ],
    ids=["clear", "too few reads", "mosaic"],
)
def test_a_variant_is_de_novo_only_if_both_parents_reads_deny_it(
    tmp_path, mother, depth, flag, inheritance
):
    members = {"child": [DELETED, PLAIN], "father": [PLAIN], "mother": mother}
    (child,) = called(tmp_path, family(tmp_path, members, depths={"mother": depth}))["child"]
    assert (child.novelty and child.novelty.kind, child.genotype.copies) == (flag, 1)
    assert child.inheritance == inheritance or depth < 10


def test_siblings_and_a_grandchild_inherit_what_arose_in_their_father(tmp_path):
    ped = "f dad grandpa grandma 1\nf one dad mum 0\nf two dad mum 0\n"
    ped += "".join(f"f {name} 0 0 0\n" for name in ("grandpa", "grandma", "mum"))
    members = {name: [PLAIN] for name in ("grandpa", "grandma", "mum", "two")}
    members |= {name: [DELETED, PLAIN] for name in ("dad", "one")}
    calls = called(tmp_path, family(tmp_path, members, ped))
    origins = {name: call.inheritance for name, (call,) in calls.items() if call.genotype.copies}
    assert origins == {"dad": ("de_novo",), "one": ("paternal",)}


def test_a_son_has_his_x_from_his_mother_and_his_y_from_his_father(tmp_path):
    y = random_bases(16_000, seed=52)
    reference = {"chr1": random_bases(40_000, seed=53), "chrX": PLAIN, "chrY": y}
    autosome, short_y = {"chr1": reference["chr1"]}, rearrange(y, [5000, 5600], "AC")
    members = {
        "child": [autosome | {"chrX": DELETED}, autosome | {"chrY": short_y}],
        "father": [autosome | {"chrX": PLAIN}, autosome | {"chrY": short_y}],
        "mother": [autosome | {"chrX": DELETED}, autosome | {"chrX": PLAIN}],
    }
    calls = called(tmp_path, family(tmp_path, members, reference=reference))
    assert [call.inheritance for call in calls["child"]] == [
        ("maternal", "hemizygous"),
        ("paternal", "hemizygous"),
    ]
    assert [call.genotype.copies for call in calls["father"]] == [0, 1]
    assert [call.genotype.reason for call in calls["mother"]] == ["", "the ploidy here is 0"]


def test_a_carriers_exchange_and_the_childs_unbalanced_part_are_both_called(tmp_path):
    one, two = random_bases(90_000, seed=54), random_bases(90_000, seed=55)
    reference = {"chr1": one, "chr2": two}
    derived = {"chr1": one[:60_000] + two[65_000:], "chr2": two[:65_000] + one[60_000:]}
    members = {
        "child": [reference, {"chr1": derived["chr1"], "chr2": two}],
        "father": [reference],
        "mother": [reference, derived],
    }
    calls = called(tmp_path, family(tmp_path, members, reference=reference))
    carried = {
        name: [call for call in each if call.genotype.copies and call.passed]
        for name, each in calls.items()
    }
    assert {name: [len(c.variant.junctions) for c in each] for name, each in carried.items()} == {
        "child": [1],
        "father": [],
        "mother": [2],
    }
    (part,) = carried["child"]
    assert (part.novelty, part.inheritance) == (None, ("maternal", "unbalanced"))


def test_a_repeat_is_searched_once_in_each_sample_that_shows_a_change(tmp_path, monkeypatch):
    unit = random_bases(30, seed=56)
    plain, grown = (PLAIN[:8000] + unit * copies + PLAIN[8000:] for copies in (3, 5))
    members = {"child": [grown, plain], "father": [grown, plain], "mother": [plain]}
    searched, spell_sites = [], shared_sites.spell_sites

    def counting(workspace, *arguments):
        searched.append(workspace.sample.name)
        return spell_sites(workspace, *arguments)

    monkeypatch.setattr(shared_sites, "spell_sites", counting)
    calls = called(tmp_path, family(tmp_path, members, reference={"chr1": plain}))
    assert [(c.size, c.genotype.copies) for each in calls.values() for c in each] == [
        (60, 1),
        (60, 1),
        (60, 0),
    ]
    assert searched == ["child", "father"]


def test_a_call_that_its_carrier_fails_is_filtered_in_everyone(tmp_path):
    """Half of an inversion fits no haplotype."""
    folded = rearrange(PLAIN, [8000, 8900], "AB'C")[:8700]
    members = {"child": [PLAIN, PLAIN, folded[7000:]], "father": [PLAIN], "mother": [PLAIN]}
    calls = called(tmp_path, family(tmp_path, members))
    (child,), (father,) = calls["child"], calls["father"]
    assert child.filters
    assert (father.filters, father.genotype.copies, child.novelty) == (child.filters, 0, None)


@pytest.fixture(scope="module")
def known(tmp_path_factory):
    """A trio's words, with loci of which the first is new in the child."""
    folder = tmp_path_factory.mktemp("known")
    both = rearrange(DELETED, [3000, 3400], "AC")
    members = {"child": [both, PLAIN], "father": [DELETED, PLAIN], "mother": [PLAIN]}
    words = family(folder, members)
    assert main(["call", *words, "-o", str(folder / "loci")]) == 0
    return [*words[:-2], "--loci", str(folder / "loci"), *words[-2:]]


def test_genotype_takes_a_pedigree(tmp_path, known):
    calls = called(tmp_path, known, "genotype")
    assert [call.inheritance for call in calls["child"]] == [("de_novo",), ("paternal",)]
    assert [bool(call.novelty) for call in calls["child"]] == [True, False]
    assert [call.genotype.copies for call in calls["father"]] == [0, 1]
    assert main(["genotype", *known, "-j", "2", "-o", str(tmp_path / "pool")]) == 0
    assert arcsv.read_table(tmp_path / "pool") == arcsv.read_table(tmp_path / "genotype")


def test_genotype_refuses_a_pedigree_that_lacks_a_sample(tmp_path, capsys, known):
    (ped := tmp_path / "other.ped").write_text(TRIO.replace("child", "proband"))
    assert main(["genotype", *known[:-1], str(ped), "-o", str(tmp_path)]) == 1
    assert "does not list child" in capsys.readouterr().err


def test_merge_takes_a_pedigree_for_samples_that_were_genotyped_apart(tmp_path, capsys, known):
    runs = [str(tmp_path / name) for name in ("child", "father", "mother")]
    for bam, run in zip(known[1:6:2], runs, strict=True):
        assert main(["genotype", "-i", bam, *known[6:-2], "-o", run]) == 0
    assert main(["merge", *runs, *known[-2:], "-o", str(tmp_path / "trio.vcf")]) == 0
    new, old = pysam.VariantFile(str(tmp_path / "trio.vcf"))
    assert (new.info["DENOVO"], old.info["DENOVO"]) == (True, False)
    assert new.samples["child"]["DNQ"] == new.info["NOVELTY_QUALITY"] >= 20
    assert [each.samples["child"]["INH"] for each in (new, old)] == [("de_novo",), ("paternal",)]
    assert main(["merge", known[-3], *known[-2:], "-o", str(tmp_path / "loci.tab")]) == 1
    assert "--ped needs every sample's genotype" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("mother", "flagged"),
    [
        (Genotype(0, 2, None, 99, (0, 170, 999), 40, 0), True),
        (Genotype(0, 2, None, 99, (0, 150, 999), 40, 1), True),
        (Genotype(0, 2, None, 40, (0, 12, 99), 4, 0), False),
        (Genotype(0, 2, None, 60, (0, 60, 999), 60, 9), False),
        (Genotype(None), False),
    ],
)
def test_merge_flags_nothing_that_a_parent_may_have(tmp_path, mother, flagged):
    genotypes = {
        "child": Genotype(1, 2, None, 99, (400, 0, 400), 20, 20),
        "father": Genotype(0, 2, None, 99, (0, 170, 999), 40, 0),
        "mother": mother,
    }
    samples = [
        sample_with(call_of("homology", genotype=genotype, quality=300, filters=()), name=name)
        for name, genotype in genotypes.items()
    ]
    write_vcf(tmp_path / "in.vcf", samples, GENOME, "cpx")
    (ped := tmp_path / "trio.ped").write_text(TRIO)
    words = [tmp_path / "in.vcf", "--genotyped", "--ped", ped, "-o", tmp_path / "out.vcf"]
    assert main(["merge", *map(str, words)]) == 0
    (record,) = pysam.VariantFile(str(tmp_path / "out.vcf"))
    assert record.info["DENOVO"] == flagged


def test_relatives_may_have_other_libraries_other_contigs_or_no_reads(tmp_path):
    both = {"chr1": PLAIN, "chr2": random_bases(16_000, seed=57)}
    lost = {"chr1": DELETED, "chr2": rearrange(both["chr2"], [4000, 4500], "AC")}
    child = sequence(tmp_path, both, [lost, both], sample="child")
    wide = [Library(mean=1500, sd=200)]
    father = sequence(tmp_path / "f", {"chr1": PLAIN}, [{"chr1": DELETED}], wide, sample="father")
    with pysam.AlignmentFile(str(child.bam)) as file:
        header = file.header.to_dict() | {"RG": [{"ID": "1", "SM": "mother"}]}
    pysam.AlignmentFile(mother := str(tmp_path / "mother.bam"), "wb", header=header).close()
    pysam.index(mother)
    (ped := tmp_path / "family.ped").write_text(TRIO)
    calls = called(
        tmp_path, ["-i", str(father.bam), "-i", mother, *child.inputs, "--ped", str(ped)]
    )
    copies = {name: [call.genotype.copies for call in each] for name, each in calls.items()}
    assert copies == {"father": [2, None], "mother": [None, None], "child": [1, 1]}
    assert not any(call.novelty for call in calls["child"])


def test_merge_names_a_parent_whose_genotypes_do_not_fit(tmp_path, capsys):
    samples = [
        sample_with(
            *(call_of(n, genotype=Genotype(copies, quality=99)) for n in VARIANTS), name=name
        )
        for name, copies in (("child", 2), ("father", 0), ("mother", 1))
    ]
    write_vcf(tmp_path / "in.vcf", samples, GENOME, "cpx")
    (ped := tmp_path / "trio.ped").write_text(TRIO)
    words = [tmp_path / "in.vcf", "--genotyped", "--ped", ped, "-o", tmp_path / "out.vcf"]
    assert main(["merge", *map(str, words)]) == 0
    warnings = capsys.readouterr().err
    assert "father does not look like a parent of child" in warnings
    assert "mother does not" not in warnings
