"""A tumour's purity, its copies per cell, its names, and a panel of normals."""

import pytest
from simulation import Library, random_bases, sequence

import arcsv
from arcsv.cli.main import main
from arcsv.formats.loci.reading import read_loci
from arcsv.genome.names import name_of
from arcsv.pipeline.summary import read_summary

PLAIN = random_bases(60_000, seed=61)
STARTS = range(4000, 56_000, 7000)


def without(starts, size=900, bases=PLAIN):
    for start in sorted(starts, reverse=True):
        bases = bases[:start] + bases[start + size :]
    return bases


def sample(folder, name, haplotypes, depth=30):
    contigs, libraries = [{"chr1": bases} for bases in haplotypes], [Library(depth=depth)]
    return sequence(folder, {"chr1": PLAIN}, contigs, libraries, sample=name, seed=len(name))


def tumours_calls(folder, tumour, *words):
    output = folder / "out"
    assert main(["call", *tumour.inputs, *map(str, words), "-o", str(output), "--overwrite"]) == 0
    calls = arcsv.read_table(output)
    return calls[: len(calls) // (1 + ("--normal" in words))], read_summary(output).tumour


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """Of 60% purity. The first deletion is inherited, and the others are on one copy."""
    folder, inherited = tmp_path_factory.mktemp("pair"), without(STARTS[:1])
    tumour = sample(folder, "t", [without(STARTS)] * 3 + [inherited] * 2 + [PLAIN] * 5, 60)
    return tumour, sample(folder, "nn", [inherited, PLAIN])


def test_the_purity_is_estimated_and_gives_the_copies_per_cell(tmp_path, capsys, pair):
    (inherited, *somatic), learned = tumours_calls(tmp_path, pair[0], "--normal", pair[1].bam)
    low, high = learned.purity_interval
    assert low <= 0.6 <= high and learned.purity == pytest.approx(0.6, abs=0.1)
    assert (learned.purity_variants, learned.tumour_in_normal) == (7, 0)
    assert [call.tumour_copies for call in somatic] == pytest.approx([1] * 7, abs=0.4)
    assert (inherited.tumour_copies, {*map(name_of, somatic)}) == (None, {""})
    assert f"The purity is about {learned.purity:.0%}" in capsys.readouterr().err
    from_vcf = read_loci(tmp_path / "out" / "arcsv_out.vcf", None, {})[0].calls[1:]
    assert [(c.tumour_copies, c.tumour_copy_numbers) for c in from_vcf] == [
        (c.tumour_copies, c.tumour_copy_numbers) for c in somatic
    ]


def test_tumour_cells_in_the_normal_are_measured_or_given_and_cost_no_flag(tmp_path, capsys):
    tumour = sample(tmp_path, "t", [without(STARTS), PLAIN], 60)
    normal = sample(tmp_path, "nn", [without(STARTS), *[PLAIN] * 11], 40)
    calls, learned = tumours_calls(tmp_path, tumour, "--normal", normal.bam)
    assert learned.tumour_in_normal == pytest.approx(1 / 6, abs=0.06)
    assert "of the cells in nn are the tumour's" in capsys.readouterr().err
    assert sum(bool(call.novelty) for call in calls) == len(STARTS)
    given = "--normal", normal.bam, "--purity", 1, "--tumour-in-normal"
    calls, learned = tumours_calls(tmp_path, tumour, *given, 0.17)
    assert (learned, all(call.novelty for call in calls)) == ((1, None, 0, 0.17), True)


def test_a_loss_within_a_loss_is_homozygous_and_a_tandem_amplicon_may_be_a_circle(tmp_path):
    outer, inner = without([6000], 24_000), without([12_000], 12_000)
    amplified = outer[:26_000] + outer[16_000:26_000] * 9 + outer[26_000:]
    tumour = sample(tmp_path, "t", [amplified, inner] * 4 + [PLAIN] * 2, 60)
    normal = sample(tmp_path, "nn", [PLAIN])
    calls, _ = tumours_calls(tmp_path, tumour, "--normal", normal.bam, "--purity", 0.8)
    assert list(map(name_of, calls)) == ["", "homozygous_loss", "circular_amplicon"]
    assert calls[2].tumour_copies == pytest.approx(9, abs=1.5)
    assert calls[2].tumour_copy_numbers[1] == pytest.approx(11, abs=1.5)


def test_a_junction_into_a_deeper_place_has_its_share_of_the_fragments(tmp_path):
    """It is on one copy, beside one unbroken copy at its first end and five at its second."""
    other = random_bases(60_000, seed=62)
    reference = {"chr1": PLAIN, "chr2": other}
    fused = {"chr1": PLAIN[:30_000] + other[30_000:], "chr2": other[:30_000]}
    gained = {"chr1": PLAIN, "chr2": other[:35_000] + other[25_000:35_000] * 4 + other[35_000:]}
    tumour = sequence(tmp_path, reference, [fused, gained], [Library(depth=60)])
    calls, _ = tumours_calls(tmp_path, tumour, "--tumour")
    (genotype,) = (call.genotype for call in calls if call.variant.junctions[0].kind == "TRA")
    share = genotype.variant_fragments / (genotype.variant_fragments + genotype.reference_fragments)
    low, high = genotype.fraction_interval
    assert genotype.fraction == pytest.approx(share, abs=0.01)
    assert low < 1 / 4 < high


def test_a_tumour_alone_has_measured_fractions(tmp_path, capsys, pair):
    calls, learned = tumours_calls(tmp_path, pair[0], "--tumour")
    intervals = [call.genotype.fraction_interval for call in calls]
    truths = [0.5, *[0.3] * 7]
    assert sum(low <= f <= high for (low, high), f in zip(intervals, truths, strict=True)) >= 7
    assert (learned.purity, any(call.novelty for call in calls)) == (None, False)
    assert "Give --purity" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["normals.tab", "normals.vcf.gz"])
def test_a_panel_of_normals_filters_what_other_people_have(tmp_path, pair, name):
    stranger, (tumour, normal) = sample(tmp_path, "s", [without(STARTS[:2]), PLAIN]), pair
    assert main(["call", *stranger.inputs, "-o", str(tmp_path / "s")]) == 0
    assert main(["merge", str(tmp_path / "s"), "--all", "-o", str(tmp_path / name)]) == 0
    alone, _ = tumours_calls(tmp_path, tumour, "--panel-of-normals", tmp_path / name)
    assert [call.filters for call in alone] == [("PanelOfNormals",)] * 2 + [()] * 6
    words = "--panel-of-normals", tmp_path / name, "--normal", normal.bam
    paired, _ = tumours_calls(tmp_path, tumour, *words)
    assert [(call.filters, bool(call.novelty)) for call in paired[:3]] == [
        ((), False),
        (("PanelOfNormals",), False),
        ((), True),
    ]


def test_a_pair_from_two_people_gets_a_warning(tmp_path, capsys, pair):
    stranger = sample(tmp_path, "s", [without(start + 3000 for start in STARTS)])
    for normal in pair[1], stranger:
        tumours_calls(tmp_path, pair[0], "--normal", normal.bam)
        assert ("do not look like one person's" in capsys.readouterr().err) == (normal is stranger)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--purity", "60"], "such as 0.6"),
        (["--purity", "nan"], "such as 0.6"),
        (["--purity", "0"], "above 0"),
        (["--tumour-in-normal", "0.1"], "needs the normal sample"),
        (["--normal", "n.bam", "--purity", "0.3", "--tumour-in-normal", "0.2"], "over half"),
        (["--tumour", "--ped", "f.ped"], "not both"),
        (["--panel-of-normals", "missing.tab"], "missing.tab does not exist"),
    ],
)
def test_options_that_cannot_be_are_refused(tmp_path, capsys, pair, words, message):
    assert main(["call", *pair[0].inputs, *words, "-o", str(tmp_path)]) != 0
    assert message in capsys.readouterr().err


def test_a_deletion_within_a_long_loss_is_one_copy_and_leaves_none(tmp_path):
    plain = random_bases(260_000, seed=63)
    outer, inner = without([80_000], 90_000, plain), without([120_000], 15_000, plain)
    tumour, normal = (
        sequence(
            tmp_path,
            {"chr1": plain},
            [{"chr1": b} for b in each],
            [Library(depth=depth)],
            sample=name,
        )
        for name, each, depth in (("t", [outer, inner] * 3 + [plain] * 4, 60), ("n", [plain], 30))
    )
    calls, learned = tumours_calls(tmp_path, tumour, "--normal", normal.bam)
    assert learned.purity == pytest.approx(0.6, abs=0.1)
    assert list(map(name_of, calls)) == ["", "homozygous_loss"]
