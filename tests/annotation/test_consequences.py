"""The consequence of every class of variant, with the genes on either strand.

A case draws the blocks' contents: `G1` is the first exon of gene G, and `|` parts two blocks.
"""

import re
from array import array
from itertools import pairwise

import pytest

from arcsv.annotation.consequences import with_consequences
from arcsv.annotation.genes import Genes
from arcsv.formats.genes.transcript import Transcript
from arcsv.genome.blocks import block_name
from arcsv.genome.call import Call
from arcsv.genome.classes import COMPLEX_CLASSES, class_of
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.variant import Variant, Walk

ABLATED, LOSS, BROKEN = "transcript_ablation", "exon_loss_variant", "feature_truncation"
AMPLIFIED, LONGER = "transcript_amplification", "feature_elongation"
FUSED, INTRON = "gene_fusion", "intron_variant"
LENGTH = 1_000_000_000  # of each contig

CASES = [
    ("DEL", "|G1 G2|", "AC", {"G": ABLATED}),
    ("DEL", "G1|G2|G3", "AC", {"G": LOSS}),
    ("DEL", "|G1|G2", "AC", {"G": LOSS}),
    ("DEL", "G1|G2|", "AC", {"G": LOSS}),
    ("DEL", "G1||G2", "AC", {"G": INTRON}),
    ("DEL", "G1 G2||H1", "AC", {}),
    ("DEL", "G1|G2 K1 H1|H2", "AC", {"G": (FUSED, LOSS), "K": ABLATED, "H": (FUSED, LOSS)}),
    ("DEL", "G1|G2 H2|H1", "AC", {"G": LOSS, "H": LOSS}),
    ("DUP", "|G1 G2|", "ABBC", {"G": AMPLIFIED}),
    ("DUP", "G1|G2|G3", "ABBC", {"G": LONGER}),
    ("other", "G1|G2|G3", "ABBBBBC", {"G": LONGER}),
    ("DUP", "G1||G2", "ABBC", {"G": INTRON}),
    ("DUP", "|G1|G2", "ABBC", {}),
    ("DUP", "G1|G2|", "ABBC", {}),
    ("DUP", "G1|G2 H1|H2", "ABBC", {"G": FUSED, "H": FUSED}),
    ("INV", "|G1 G2|", "AB'C", {}),
    ("INV", "G1|G2|", "AB'C", {"G": BROKEN}),
    ("INV", "|G1|G2", "AB'C", {"G": BROKEN}),
    ("INV", "G1|G2|G3", "AB'C", {"G": LOSS}),
    ("INV", "G1||G2", "AB'C", {"G": INTRON}),
    ("INV", "G1|G2 H2|H1", "AB'C", {"G": (FUSED, BROKEN), "H": (FUSED, BROKEN)}),
    ("INS", "G1|G2", "A_B", {"G": INTRON}),
    ("INS", "G1 G2|", "A_B", {}),
    ("ddup", "G1|G2|G3|", "ABCBD", {}),
    ("ddup", "G1|G2|G3|G4", "ABCBD", {"G": LONGER}),
    ("ddup", "|G1 G2||", "ABCBD", {"G": AMPLIFIED}),
    ("ddup", "G1|G2|G3 H1|H2", "ABCBD", {"H": INTRON}),
    ("ddup.del", "G1|G2|G3 H1|H2|H3", "ABCBE", {"H": LOSS}),
    ("dup.del", "G1|G2|G3 H1|H2", "ABBD", {"G": (FUSED, LOSS), "H": (FUSED, LOSS)}),
    ("dup.del", "|G1 G2|H1 H2|", "ABBD", {"G": AMPLIFIED, "H": ABLATED}),
    ("dup.dup", "G1|G2|G3|", "ABBCCD", {"G": LONGER}),
    ("inv.2del", "|G1 G2|H1 H2|K1|K2", "AC'E", {"G": ABLATED, "K": LOSS}),
    ("inv.del", "G1||G2|G3", "AC'D", {"G": LOSS}),
    ("inv.del", "|G1|G2|", "AC'D", {"G": LOSS}),
    ("invddup", "G1|G2|G3|", "ABCB'D", {}),
    ("invddup", "G1|G2|G3|G4", "ABCB'D", {"G": INTRON}),
    ("invddup", "|G1 G2||", "ABCB'D", {"G": AMPLIFIED}),
    ("invddup.inv", "G1|G2|G3|", "ABC'B'D", {"G": BROKEN}),
    ("invddup.inv", "|G1|G2|", "ABC'B'D", {}),
    ("invddup.del", "G1|G2|G3|H1 H2|", "ABCB'E", {"H": ABLATED}),
    ("invddup.del.inv", "|G1 G2|H1|H2|", "ABC'B'E", {"G": AMPLIFIED, "H": LOSS}),
    ("invdup", "|G1 G2|", "ABB'C", {"G": AMPLIFIED}),
    ("invdup", "G1|G2|", "ABB'C", {}),
    ("invdup", "G1|G2|G3", "ABB'C", {"G": INTRON}),
    ("trans", "|G1 G2|H1 H2|", "ACBD", {}),
    ("trans", "G1|G2|G3|", "ACBD", {"G": LOSS}),
    ("trans", "G1|G2|G3|G4", "ACBD", {"G": BROKEN}),
    ("trans.inv", "|G1|G2|", "ACB'D", {"G": BROKEN}),
    # DUP-TRP/INV-DUP, DUP-NML-DUP and a shattered arm
    ("other", "K1|K2|G1 G2||", "ABCDC'B'BCDE", {"G": AMPLIFIED}),
    ("other", "|G1 G2|H1 H2|K1 K2|", "ABCDBDE", {"G": AMPLIFIED, "K": AMPLIFIED}),
    ("other", "G1|G2|H1 H2|K1 K2|L1|L2", "AD'B'EF", {"G": BROKEN, "H": ABLATED}),
    # A copy from another contig, a move, and exchanges among three
    ("other", "H1|H2 + G1|G2|G3", "ADB+CDE", {"H": INTRON}),
    ("other", "| + |G1 G2|", "AD'B+CDE", {"G": AMPLIFIED}),
    ("other", "| + |G1 G2|", "ADB+CE", {}),
    ("other", "| + G1|G2|G3", "ADB+CE", {"G": LOSS}),
    ("other", "G1|G2 + H1|H2 + |", "AD+CF+EB", {"G": (FUSED, BROKEN), "H": (FUSED, BROKEN)}),
    ("other", "G1|G2 + H1|H2 + |", "AC'+B'F+ED", {"G": BROKEN, "H": BROKEN}),
    ("other", "G1|G2 + H2|H1 + |", "AC'+B'F+ED", {"G": (FUSED, BROKEN), "H": (FUSED, BROKEN)}),
    # Loose ends
    ("other", "G1|G2|H1 H2|", "A+C'D", {"G": LOSS}),
    ("other", "G1|G2|", "A+B'C", {"G": BROKEN}),
    # Junctions alone
    ("BND", "G1|G2 + H1|H2", "AD+CB", {"G": (FUSED, BROKEN), "H": (FUSED, BROKEN)}),
    ("BND", "G1|G2 + H2|H1", "AD+CB", {"G": BROKEN, "H": BROKEN}),
    ("BND", "G1|G2 + H2|H1", "AC'", {"G": (FUSED, BROKEN), "H": (FUSED, BROKEN)}),
    ("BND", "G1|G2 K1 + L1|", "AD", {"G": BROKEN}),
    ("BND", "G1||G2", "AB'", {"G": INTRON}),
]


class World:
    """The blocks and genes of a drawing. Its mirror image has every gene on the other strand."""

    def __init__(self, drawing, mirrored=False, block=10_000):
        self.mirrored, self.blocks, exons = mirrored, {}, {}
        for contig, part in enumerate(drawing.split("+")):
            for place, contents in enumerate(part.split("|")):
                start = 5000 + place * block
                self.blocks[block_name(len(self.blocks))] = Region(
                    f"c{contig}", start, start + block
                )
                for n, (gene, number) in enumerate(re.findall(r"(\w)(\d)", contents), 1):
                    exons.setdefault((gene, f"c{contig}"), []).append((start + 1000 * n, number))
        self.genes = Genes(
            self.transcript(gene, contig, [at for at, _ in own], own[0][1] > own[-1][1])
            for (gene, contig), own in exons.items()
        )

    def transcript(self, gene, contig, starts, reverse=False):
        bounds = sorted(self.at(start + offset) for start in starts for offset in (0, 200))
        return Transcript(gene, gene, contig, reverse != self.mirrored, array("q", bounds))

    def at(self, position):
        return LENGTH - position if self.mirrored else position

    def end(self, contig, position, side):
        return Breakend(contig, self.at(position), side.opposite if self.mirrored else side)

    def walk(self, spelled):
        stretches = []
        for gap, name, tick in re.findall(r"(_?)([A-Z])('?)", spelled):
            block = self.blocks[name]
            ends = [
                self.end(block.contig, block.start, Side.RIGHT),
                self.end(block.contig, block.end, Side.LEFT),
            ]
            stretches.append((*ends[:: -1 if tick else 1], Insertion(gap=300 * len(gap))))
        junctions = tuple(
            Junction(a[1], b[0], b[2])
            for a, b in pairwise(stretches)
            if a[1] != b[0].opposite or b[2].length
        )
        walk = Walk(stretches[0][0], junctions, stretches[-1][1])
        return walk.flipped() if self.mirrored else walk

    def variant(self, haplotype, resolved=True):
        walks = tuple(map(self.walk, haplotype.split("+")))
        if not resolved:
            return Variant.unresolved(j for walk in walks for j in walk.junctions)
        ends = {block.contig: block.end for block in self.blocks.values()}
        regions = (Region(c, *sorted((self.at(5000), self.at(end)))) for c, end in ends.items())
        return Variant(tuple(regions), walks)

    def consequences(self, variant, **fields):
        return with_consequences(Call("x", variant, **fields), self.genes).consequences


def spelled(expected):
    terms = {gene: own if isinstance(own, tuple) else (own,) for gene, own in expected.items()}
    return {f"{gene}:{term}" for gene, own in terms.items() for term in own}


either_strand = pytest.mark.parametrize("mirrored", [False, True], ids=["plus", "minus"])


@either_strand
@pytest.mark.parametrize(("name", "drawing", "haplotype", "expected"), CASES)
def test_each_class(name, drawing, haplotype, expected, mirrored):
    world = World(drawing, mirrored)
    variant = world.variant(haplotype, resolved=name != "BND")
    assert class_of(variant) == name
    assert set(world.consequences(variant)) == spelled(expected)


def test_the_table_has_every_class():
    names = {"DEL", "DUP", "INV", "INS", "BND", "other", *COMPLEX_CLASSES.values()}
    assert {case[0] for case in CASES} == names


@either_strand
@pytest.mark.parametrize(
    ("drawing", "haplotype", "expected"),
    [
        ("|G1 G2|", "AC", {"G": ABLATED}),
        ("G1||G2", "AB'C", {"G": INTRON}),
        ("G1|G2 H1|H2", "AB'C", {"G": BROKEN, "H": BROKEN}),
        ("H1|H2 + |G1 G2|", "ADB+CDE", {"H": BROKEN, "G": AMPLIFIED}),
    ],
)
def test_blocks_of_100_megabases(drawing, haplotype, expected, mirrored):
    world = World(drawing, mirrored, block=100_000_000)
    assert set(world.consequences(world.variant(haplotype))) == spelled(expected)


@either_strand
@pytest.mark.parametrize(
    ("leaves", "enters", "inserted", "term"),
    [  # the second exon runs from 7000 to 7200
        (7050, 7150, 0, BROKEN),
        (7100, 7500, 0, BROKEN),
        (7200, 7500, 0, BROKEN),  # the splice site is lost
        (7202, 7500, 0, INTRON),
        (7000, 7200, 0, LOSS),
        (7100, 7100, 300, LONGER),
        (7115, 7100, 300, LONGER),  # a mobile element with its target-site duplication
        (7150, 7050, 0, LONGER),
        (7150, 7050, 3, LONGER),
        (7500, 7100, 0, LONGER),
    ],
)
def test_breakpoints_in_an_exon(leaves, enters, inserted, term, mirrored):
    world = World("G1 G2 G3", mirrored)
    ends = world.end("c0", leaves, Side.LEFT), world.end("c0", enters, Side.RIGHT)
    variant = Variant.flanked((Junction(*ends, Insertion("A" * inserted)).canonical(),))
    assert world.consequences(variant) == (f"G:{term}",)


@pytest.mark.parametrize(("length", "expected"), [(3000, (f"G:{AMPLIFIED}",)), (400, ())])
def test_an_insertion_copies_its_source_but_a_retrocopy_does_not(length, expected):
    world = World("| + G1 G2")
    inserted = Insertion(gap=length, source=Region("c1", 5500, 8500))
    ends = (Breakend("c0", 9000, side) for side in Side)
    assert world.consequences(Variant.flanked((Junction(*ends, inserted),))) == expected


def test_a_gene_is_ablated_only_with_all_its_transcripts():
    world = World("||")
    short, long = ([16_000, 17_000], [6000, 16_000, 26_000])
    world.genes = Genes(world.transcript("G", "c0", starts) for starts in (short, long))
    assert world.consequences(world.variant("AC")) == (f"G:{LOSS}",)


def test_depth_alone_shows_no_fusion():
    world = World("G1|G2 H1|H2")
    assert world.consequences(world.variant("AC"), depth_only=True) == (f"G:{LOSS}", f"H:{LOSS}")


@pytest.mark.parametrize(
    ("drawing", "called", "rival", "quality", "expected"),
    [
        ("G1|G2|G3|", "ABCB'D", "ABC'B'D", 3, (f"G:{BROKEN}",)),
        ("G1|G2|G3|", "ABC'B'D", "ABCB'D", 3, ()),
        ("G1|G2|G3|", "ABCB'D", "ABC'B'D", 40, None),
        ("|G1 G2||", "ABCB'D", "ABC'B'D", 3, None),
        ("G1|G2|G3|", "ABCB'D", "INV@100-900", 3, None),
        ("| + G1|G2|G3", "ADB+CDE", "ADE+CDB", 3, (f"G:{BROKEN}",)),
    ],
)
def test_a_rival_is_mentioned_if_its_answer_differs(drawing, called, rival, quality, expected):
    world = World(drawing)
    variant = world.variant(called)
    reference = Call("x", variant).structure[0]
    call = Call("x", variant, structure_quality=quality, runner_up=(reference, rival))
    assert with_consequences(call, world.genes).rival_consequences == expected
