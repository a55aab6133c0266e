"""Exons and reading frames, with the genes on either strand."""

from array import array

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from arcsv.annotation.consequences import with_consequences
from arcsv.annotation.genes import Genes
from arcsv.annotation.terms import Change, effects_of
from arcsv.formats.genes.transcript import Standing, Transcript
from arcsv.genome.blocks import parse_blocks
from arcsv.genome.call import Call
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.variant import Variant

LENGTH = 100_000
# Exon n starts at n thousand. The coding parts have 50, 90, 100, 80 and 40 bases.
EXONS = [(1000, 1100), (2000, 2100), (3000, 3090), (4000, 4100), (5000, 5080), (6000, 6200)]
CODING = 2050, 6040


def transcript(gene="G", shift=0, exons=EXONS, coding=CODING, name="T", tag=Standing.MANE_Select):
    bounds = array("q", (at for exon in exons for at in exon))
    return Transcript(gene, gene, "c", False, bounds, name, coding, tag).shifted(shift)


def mirrored(each):
    coding = each.coding and (LENGTH - each.coding[1], LENGTH - each.coding[0])
    bounds = array("q", (LENGTH - at for at in each.bounds[::-1]))
    return each._replace(reverse=not each.reverse, bounds=bounds, coding=coding)


def on_both_strands(structure, cuts, transcripts, inserted=(), **fields):
    """The annotated call, which must be the same in the mirror image."""
    letters = "ABCDE"[: len(cuts) + 1]
    variant = parse_blocks("c", [0, *cuts, LENGTH], letters, structure, inserted)

    def turned(end):
        return Breakend("c", LENGTH - end.position, end.side.opposite)

    image = tuple(
        Junction(turned(j.entry), turned(j.exit), j.inserted.flipped())
        for j in variant.junctions[::-1]
    )
    plus = with_consequences(Call("x", variant, **fields), Genes(transcripts))
    genes = Genes(map(mirrored, transcripts))
    minus = with_consequences(Call("x", Variant.flanked(image), **fields), genes)
    assert set(plus.transcripts) == set(minus.transcripts)
    assert set(plus.consequences) == set(minus.consequences)
    return plus


LOSS, LONGER, BROKEN = "exon_loss_variant", "feature_elongation", "feature_truncation"


@pytest.mark.parametrize(
    ("structure", "cuts", "expected"),
    [
        ("AC", (2500, 3500), f"{LOSS}&inframe_deletion|lost:3/6"),
        ("AC", (3500, 4500), f"{LOSS}&frameshift_variant|lost:4/6"),
        ("AC", (3500, 5500), f"{LOSS}&inframe_deletion|lost:4-5/6"),
        ("AC", (1500, 2500), f"{LOSS}&start_lost|lost:2/6"),
        ("AC", (5500, 7000), f"{LOSS}&stop_lost|lost:6/6"),
        ("AC", (500, 1500), f"{LOSS}|lost:1/6"),
        ("AC", (500, 7000), "transcript_ablation|lost:1-6/6"),
        ("AC", (3200, 3800), "intron_variant|intron:3/5"),
        ("AC", (4010, 4040), f"{BROKEN}&inframe_deletion|cut:4/6"),
        ("AC", (4010, 4041), f"{BROKEN}&frameshift_variant|cut:4/6"),
        ("AC", (3080, 5010), f"{LOSS}&inframe_deletion|lost:4/6&cut:3+5/6"),
        ("AC", (4050, 4500), f"{BROKEN}&splice_donor_variant|cut:4/6"),
        ("AC", (3500, 3999), f"{BROKEN}&splice_acceptor_variant|cut:4/6"),
        ("AC", (1020, 1070), f"{BROKEN}&5_prime_UTR_variant|cut:1/6"),
        ("AC", (2010, 2040), f"{BROKEN}&5_prime_UTR_variant|cut:2/6"),
        ("AC", (6100, 6150), f"{BROKEN}&3_prime_UTR_variant|cut:6/6"),
        ("ABBC", (2500, 3500), f"{LONGER}&inframe_insertion|gained:3/6"),
        ("ABBC", (3500, 4500), f"{LONGER}&frameshift_variant|gained:4/6"),
        ("ABBBBC", (3500, 4500), f"{LONGER}&inframe_insertion|gained:4/6"),
        ("ABBC", (1500, 2500), f"{LONGER}&frameshift_variant|gained:2/6"),
        ("ABBC", (3500, 4050), f"{LONGER}&coding_sequence_variant|gained:4/6"),
        ("ABBC", (500, 7000), "transcript_amplification|gained:1-6/6"),
        ("AB'C", (3500, 4500), f"{LOSS}&frameshift_variant|inverted:4/6"),
        ("AB'C", (4500, 9000), f"{BROKEN}|inverted:5-6/6"),
        ("AC'E", (2500, 3500, 4500, 5500), f"{LOSS}&inframe_deletion|lost:3+5/6&inverted:4/6"),
        ("ACBD", (2500, 3500, 4500), f"{BROKEN}&inframe_variant|moved:3-4/6"),
        ("ABCBD", (3500, 4500, 5500), f"{LONGER}&frameshift_variant|gained:4/6"),
        ("ABCBD", (3500, 4500, 9000), None),  # the same copy, landing beyond the gene
    ],
)
def test_exons_and_frame(structure, cuts, expected):
    found = on_both_strands(structure, cuts, [transcript()]).transcripts
    assert found == ((f"G|T|MANE_Select|{expected}",) if expected else ())


@pytest.mark.parametrize(
    ("inserted", "product"),
    [
        (Insertion("GCA" * 10), "inframe_insertion"),
        (Insertion("GCA" * 10 + "G"), "frameshift_variant"),
        (Insertion("GCA" * 5 + "TAA" + "GCA" * 5), "stop_gained"),
        (Insertion("GCA" * 5 + "CTAAGC" + "GCA" * 5), "inframe_insertion"),
        (Insertion("GCA", 300, "GCA"), "coding_sequence_variant"),
        (Insertion(open_ended=True), "coding_sequence_variant"),
    ],
)
def test_an_insertion_in_an_exon_lengthens_it(inserted, product):
    call = on_both_strands("A_B", [4010], [transcript()], [inserted])  # after 50 codons
    assert call.transcripts == (f"G|T|MANE_Select|{LONGER}&{product}|cut:4/6",)


@given(st.integers(2060, 6030), st.integers(2060, 6030))
def test_the_frame_of_a_deletion_is_that_of_the_coding_bases_that_it_takes(a, b):
    start, end = sorted((a, b))
    inside = [any(x < at < y for x, y in EXONS) for at in (start, end)]
    beside = [any(x - 2 <= at <= y + 2 for x, y in EXONS) for at in (start, end)]
    lost = sum(any(x <= at < y for x, y in EXONS) for at in range(start, end))
    assume(lost and (all(inside) or not any(beside)))
    (change,) = map(Change.read, on_both_strands("AC", (start, end), [transcript()]).transcripts)
    assert change.terms[1:] == ("frameshift_variant" if lost % 3 else "inframe_deletion",)


def test_an_imprecise_end_in_an_exon_gives_no_frame():
    ends = Breakend("c", 4010, Side.LEFT, 5), Breakend("c", 4040, Side.RIGHT, 5)
    call = with_consequences(Call("x", Variant.flanked((Junction(*ends),))), Genes([transcript()]))
    assert Change.read(call.transcripts[0]).terms == (BROKEN, "coding_sequence_variant")


def test_depth_alone_gives_no_frame_to_a_gain():
    call = on_both_strands("ABBC", (3500, 4500), [transcript()], depth_only=True)
    assert call.transcripts == (f"G|T|MANE_Select|{LONGER}|gained:4/6",)


@pytest.mark.parametrize("tag", [Standing.MANE_Select, Standing.Ensembl_canonical, Standing.CODING])
def test_the_representative_transcript_comes_first_and_decides(tag):
    retained = [*EXONS[:3], (3300, 3400), *EXONS[3:]]
    isoforms = [transcript(exons=retained, coding=None, name="R", tag=Standing.OTHER)]
    call = on_both_strands("AC", (3200, 3800), [*isoforms, transcript(tag=tag)])
    assert effects_of(call) == [("G", "intron_variant")]
    assert call.transcripts == (
        f"G|T|{tag.tag}|intron_variant|intron:3/5",
        f"G|R||{LOSS}&non_coding_transcript_exon_variant|lost:4/7",
    )


def test_a_mane_plus_clinical_transcript_decides_too():
    exons = [*EXONS[:3], (3300, 3400), *EXONS[3:]]
    clinical = transcript(exons=exons, name="P", tag=Standing.MANE_Plus_Clinical)
    call = on_both_strands("AC", (3200, 3800), [clinical, transcript()])
    assert call.consequences == (f"G:{LOSS}",)
    assert ("G", "frameshift_variant") in effects_of(call)


@pytest.mark.parametrize(
    ("cuts", "expected"),
    [
        ((3500, 13_500), "&inframe_variant|1-3/6::4-6/6"),
        ((3500, 12_500), "&inframe_variant|1-3/6::3-6/6"),
        ((3500, 14_500), "&frameshift_variant|1-3/6::5-6/6"),
        ((4010, 14_013), "&inframe_variant|1-4/6::4-6/6"),
        ((4010, 14_014), "&frameshift_variant|1-4/6::4-6/6"),
        ((4010, 14_500), "&coding_sequence_variant|1-4/6::5-6/6"),
        ((1500, 11_500), "&5_prime_UTR_variant|1/6::2-6/6"),
        ((1500, 13_500), "|1/6::4-6/6"),
    ],
)
def test_a_fusion_has_its_partners_in_order_with_their_exons_and_frame(cuts, expected):
    call = on_both_strands("AC", cuts, [transcript("G"), transcript("H", 10_000, name="U")])
    assert call.transcripts[0] == f"G::H|T::U|MANE_Select::MANE_Select|gene_fusion{expected}"


def test_a_duplication_fuses_the_later_gene_to_the_earlier():
    call = on_both_strands("ABBC", (3500, 13_500), [transcript("G"), transcript("H", 10_000)])
    assert [Change.read(text)[::4] for text in call.transcripts] == [("H::G", "1-3/6::4-6/6")]


def test_names_with_the_separator_stay_whole():
    change = Change("a|b%7C", "t|1", "", ("x", "y"), "lost:1/2")
    assert Change.read(str(change)) == change
