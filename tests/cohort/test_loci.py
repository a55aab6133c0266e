import random
from dataclasses import replace

import pytest
from cohort.drawn import bases, blocks, deletion, duplication, insertion, sample, translocation

from arcsv.cohort import loci as loci_module
from arcsv.cohort.loci import gather_loci

ALU = bases(290)
CUTS = 5000, 6000, 8000


def one_sample_each(*calls):
    return [sample(f"s{i}", one) for i, one in enumerate(calls)]


@pytest.mark.parametrize(
    ("best", "worse"),
    [
        (deletion(5000, 6000), deletion(4950, 6010, doubt=90)),
        (deletion(5000, 6000), deletion(5001, 6001, filters=("LowQual",))),
        (insertion(5000, ALU), insertion(5000, ALU[:50], 200, ALU[-50:])),
        (insertion(5000, ALU[:50], 200), insertion(5000, ALU[:90], open_ended=True)),
        (duplication(5000, 5290), insertion(5000, gap=260)),
        (blocks("ABCBD", *CUTS), insertion(8000, ALU, open_ended=True)),
        (
            blocks("ABC'B'D", *CUTS, structure_quality=30),
            blocks("ABCB'D", *CUTS, structure_quality=0),
        ),
        (translocation(5000, 700), translocation(5000, 700, balanced=False)),
    ],
)
def test_the_best_resolved_call_represents_its_locus(best, worse):
    confident = replace(worse, quality=999)
    (locus,) = gather_loci(one_sample_each(confident, best, confident))
    assert locus.call.variant == best.variant
    assert locus.call.genotype.copies is None
    assert locus.samples == ["s0", "s1", "s2"]


def test_the_commonest_of_equally_resolved_spellings_represents():
    usual, odd = deletion(5000, 6000, quality=50), deletion(4997, 6000, quality=900)
    (locus,) = gather_loci(one_sample_each(odd, usual, usual))
    assert locus.call.variant == usual.variant


def test_small_steps_do_not_join_a_short_allele_to_a_long_one():
    sizes = range(100, 200, 4)
    loci = gather_loci(sample(str(size), deletion(5000, 5000 + size)) for size in sizes)
    for locus in loci:
        founder = locus.call.variant.span.length
        assert all(abs(int(size) - founder) <= 0.12 * founder for size in locus.samples)
    assert 4 <= len(loci) <= 7


def test_a_vague_call_joins_the_nearer_of_two_alleles_and_does_not_fuse_them():
    calls = deletion(5000, 6000), deletion(5000, 6200), deletion(5000, 6170, doubt=200)
    assert [locus.samples for locus in gather_loci(one_sample_each(*calls))] == [
        ["s0"],
        ["s1", "s2"],
    ]


def test_a_tied_call_joins_the_settled_structure_that_it_spells():
    settled = [blocks(path, *CUTS, structure_quality=40) for path in ("ABCB'D", "ABC'B'D")]
    tied = blocks("ABC'B'D", 5002, 6000, 8000, structure_quality=0)
    loci = gather_loci(one_sample_each(*settled, tied))
    assert sorted(locus.samples for locus in loci) == [["s0"], ["s1", "s2"]]


def noisy_cohort(samples, places):
    rng = random.Random(1)

    def noisy(start):
        doubt = rng.choice((0, 0, 60))
        ends = (position + rng.randint(-4 - doubt, 4 + doubt) for position in (start, start + 700))
        return deletion(*ends, doubt=doubt, quality=rng.choice((30, 60)))

    return [
        sample(f"s{i}", *(noisy(3000 * (p + 1)) for p in range(places))) for i in range(samples)
    ]


def test_the_order_of_samples_and_calls_does_not_matter():
    cohort = noisy_cohort(samples=30, places=5)
    twin = replace(
        cohort[0], sample="twin", calls=tuple(replace(c, paths=7) for c in cohort[0].calls)
    )
    for forwards in (cohort, [cohort[0], twin]):
        backwards = [replace(one, calls=one.calls[::-1]) for one in forwards[::-1]]
        assert gather_loci(backwards) == gather_loci(forwards)
        assert len(gather_loci(forwards)) == 5


def test_a_call_is_compared_with_nearby_loci_and_not_with_other_samples(monkeypatch):
    compared, distance = [], loci_module.distance
    monkeypatch.setattr(
        loci_module, "distance", lambda *pair: compared.append(1) or distance(*pair)
    )
    gather_loci(noisy_cohort(samples=100, places=10))
    assert 0 < len(compared) <= 100 * 10


def test_an_id_depends_on_nothing_but_the_variant():
    (alone,) = gather_loci([sample("a", deletion(5000, 6000))])
    others = sample("b", deletion(100, 400), deletion(5000, 5500), deletion(4990, 6020, doubt=50))
    crowd = gather_loci([others, sample("c", deletion(5000, 6000, quality=7))])
    assert alone.call.id == "chr1_5000_DEL_883f5f70"
    assert [locus.samples for locus in crowd if locus.call.id == alone.call.id] == [["b", "c"]]
    assert len({locus.call.id for locus in crowd}) == 3


def test_ids_hold_nothing_that_a_vcf_would_have_to_escape():
    (locus,) = gather_loci([sample("a", deletion(50, 600, contig="HLA-A*01:01; x"))])
    assert locus.call.id.startswith("HLA_A_01_01__x_50_DEL_")
