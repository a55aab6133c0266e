"""HGVS and ISCN names: the examples of hgvs-nomenclature.org, and names read back into bases."""

import re

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from mutalyzer_hgvs_parser import to_model
from toy_calls import DESCRIBED, EVERYTHING, PATHS, VARIANTS
from toy_genome import GENOME

from arcsv.annotation.contigs import ContigNames
from arcsv.annotation.names.naming import Namer
from arcsv.errors import ArcsvError
from arcsv.formats.notation import parse_variant
from arcsv.genome.call import Call, Genotype
from arcsv.genome.homology import normalize
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.sequence import reverse_complement
from arcsv.genome.variant import Variant

GRCH38 = {
    "chr2": 242_193_529, "chr3": 198_295_559, "chr4": 190_214_555, "chr5": 181_538_259,
    "chr6": 170_805_979, "chr8": 145_138_636, "chr9": 138_394_717, "chr10": 133_797_422,
    "chr11": 135_086_622, "chr14": 107_043_718, "chr22": 50_818_468, "chrX": 156_040_895,
}  # fmt: skip
# Only the bands of the examples, each stretched to the next. The ends are in megabases.
BANDS = {
    "chr2": "p25.1:12 p22.3:93 q31.1:",
    "chr3": "p22.2:90 q25.32:",
    "chr4": "p16:50 q28.3:",
    "chr5": "p13.3:48 q22.1:",
    "chr6": "p22.3:30 p21.2:59 q12:",
    "chr8": "p23:45 q24.21:",
    "chr9": "p24:43 q34.3:",
    "chr10": "p15.3:39 q21.3:",
    "chr11": "p15.2:53 q14.3:93 q22.3:",
    "chr14": "p11:17 q12:",
    "chr22": "p11:15 q11.21:",
    "chrX": "p22:61 q21.31:92 q22.1:",
}
NEW = "CATTTGTTCAAATTTAGTTCAAATGA"
EXAMPLES = [  # the first contig, the junctions, and the two names
    (
        "chrX", "1-150000000,89555675L>100352080R",
        "NC_000023.11:g.89555676_100352080del", "del(X)(q21.31q22.1)",
    ),
    (
        "chr8", "1-140000000,128749160L>128746676R",
        "NC_000008.11:g.128746677_128749160dup", "dup(8)(q24.21q24.21)",
    ),
    (
        "chr6", "1-90000000,20271800L>39524349L,20271800R>39524349R",
        "NC_000006.12:g.20271801_39524349inv", "inv(6)(p22.3p21.2)",
    ),
    (
        "chr5", "1-150000000,112173754L>112173754R|gap:696",
        "NC_000005.10:g.112173754_112173755insN[696]", "der(5)ins(5;?)(q22.1;?)",
    ),
    (
        "chr4",
        "1-150000000,134850793L>134850793R|gap:10796405|source:chrX:89555675-100352080|inverted",
        "NC_000004.12:g.134850793_134850794ins[NC_000023.11:g.89555676_100352080inv]",
        "der(4)ins(4;X)(q28.3;q22.1q21.31)",
    ),
    (
        "chr4",
        "1-150000000,chrX:1-150000000,"
        "from:1R,134850793L>chrX:89555675R,chrX:100352080L>134850793R,to:150000000L,"
        "from:chrX:1R,chrX:89555675L>chrX:100352080R,to:chrX:150000000L",
        "NC_000023.11:g.89555676_100352080del "
        "NC_000004.12:g.134850793_134850794ins[NC_000023.11:g.89555676_100352080]",
        "ins(4;X)(q28.3;q21.31q22.1)",
    ),
    (
        "chr11", "1-130000000,106009182L>106007033L,91466077R>91448960R",
        "NC_000011.10:g.106009182_106009183ins[91466078_106007033inv;91448961_106009182]",
        "der(11)(pter->q22.3::q22.3->q14.3::q14.3->qter)",
    ),
    (
        "chr2", "8247756R>chr11:15825272L",
        "NC_000002.12:g.pter_8247756delins[NC_000011.10:g.pter_15825272]",
        "der(2)t(2;11)(p25.1;p15.2)",
    ),
    (  # the example has three bases of homology, and the 3' rule settles the place
        "chr5", "29658439R>chr10:67539997R|slack:3:0",
        "NC_000005.10:g.pter_29658442delins[NC_000010.11:g.67539995_qterinv]",
        "der(5)t(5;10)(p13.3;q21.3)",
    ),
    (  # the example has (pter), as it does not see the new telomere
        "chr10", "0-9000000,from:9000000L,2944337R>.|head:TTAGGG|open|other:telomere,to:2944337L",
        "NC_000010.11:g.pter_2944337del", "del(10)(p15.3)",
    ),
    (
        "chr9", "137175877L>chr10:2944334L",
        "NC_000009.12:g.137175878_qterdelins[NC_000010.11:g.pter_2944334inv]",
        "der(9)t(9;10)(q34.3;p15.3)",
    ),
    (
        "chr3", "158573186L>chr8:128539999R~6000",
        "NC_000003.12:g.158573187_qterdelins[NC_000008.11:g.(128534000_128546000)_qter]",
        "der(3)t(3;8)(q25.32;q24.21)",
    ),
    (
        "chr2", "174500008L>chr11:108111986R,174500008R>chr11:108111981L",
        "NC_000002.12:g.174500009_qterdelins[NC_000011.10:g.108111987_qter] "
        "NC_000011.10:g.108111982_qterdelins[NC_000002.12:g.174500009_qter]",
        "t(2;11)(q31.1;q22.3)",
    ),
    (  # with the new bases at the junction, as its ISCN form has them, and pter first
        "chr3", f"chr14:29745313R>36969141R|head:{NEW},36969141L>chr14:29745313L",
        f"NC_000003.12:g.pter_36969141delins[NC_000014.9:g.29745314_qterinv;{NEW}] "
        "NC_000014.9:g.29745314_qterdelins[NC_000003.12:g.pter_36969141inv]",
        "t(3;14)(p22.2;q12)",
    ),
]  # fmt: skip


@pytest.fixture
def bands(tmp_path):
    rows = []
    for contig, listed in BANDS.items():
        start = 0
        for name, end in (band.split(":") for band in listed.split()):
            rows.append((contig, start, start := int(end or 0) * 10**6 or GRCH38[contig], name))
    (tmp_path / "bands").write_text("".join("\t".join(map(str, row)) + "\tgneg\n" for row in rows))
    return tmp_path / "bands"


def named(contig, junctions, bands=None, lengths=GRCH38, **fields):
    namer = Namer(ContigNames(lengths, lengths), bands, None)
    return namer(Call("x", parse_variant(junctions, contig), **fields))


def parsed(name):
    """Mutalyzer does not take the standard's N[(80_120)] for a length that is estimated."""
    return to_model(re.sub(r"N\[\((\d+)_\d+\)\]", r"N[\1]", name))


@pytest.mark.parametrize(("contig", "junctions", "hgvs", "iscn"), EXAMPLES)
def test_the_examples_of_the_standards(contig, junctions, hgvs, iscn, bands):
    call = named(contig, junctions, bands)
    assert (call.hgvs, call.iscn) == (hgvs, f"seq[GRCh38] {iscn} {hgvs}")
    assert named(contig, junctions).hgvs == hgvs  # it does not depend on the bands


def test_depth_alone_gives_uncertain_ends_and_claims_no_structure(bands):
    fields = {"depth_only": True, "genotype": Genotype(1)}
    lost = named("chr22", "1-30000000,18890532L~1000>21112169R~1000", bands, **fields)
    assert lost.iscn == (
        "seq[GRCh38] 22q11.21(18891533_21111169)x1 "
        "NC_000022.11:g.(18889533_18891533)_(21111169_21113169)del"
    )
    gain = "1-30000000,21112169L~1000>18890532R~1000"
    gained = named("chr22", gain, copy_numbers=(2.0, 4.1, 2.0), **fields)
    assert gained.iscn.startswith("seq[GRCh38] 22(18891533_21111169)x4 ")
    assert gained.hgvs.endswith("(21111169_21113169)[3]")


@pytest.mark.parametrize(
    ("junctions", "fields", "expected"),
    [
        ("2000L>2100R|slack:0:4", {}, "2005_2104del"),
        ("2000L>2100R|head:ACG", {}, "2001_2100delinsACG"),
        ("2100L>2000R|head:ACG", {}, "2100_2101ins[ACG;2001_2100]"),
        ("2000L>2000R|slack:0:2|head:ACGTTGCAAC", {}, "2002_2003insGTTGCAACAC"),
        ("2000L>2000R|slack:0:12|head:ACGTTACGTT", {}, "2003_2012dup"),
        ("2000L>2000R|slack:0:1|head:ACG|tail:TT|open", {}, "2001_2002ins[CG;N[?];TTA]"),
        ("2000L~20>2000R~20|gap:100", {"size_interval": (80, 120)}, "(1980_2021)insN[(80_120)]"),
        ("2000L~80>2100R~80", {}, "(1921_2050)_(2051_2180)del"),
        ("2000L>2500L|slack:0:3,2000R>2500R|slack:3:0", {}, "2004_2497inv"),
        ("2000L>2500L,2100R>2600R", {}, "2001_2600delins2101_2500inv"),
    ],
)
def test_other_shapes(junctions, fields, expected):
    call = named("chr2", f"1000-5000,{junctions}", **fields)
    assert call.hgvs == f"NC_000002.12:g.{expected}"
    assert parsed(call.hgvs)["variants"]


@pytest.mark.parametrize(
    ("contig", "length", "expected"),
    [
        ("1", 249_250_621, "seq[GRCh37] del(1) NC_000001.10:g.2001_2100del"),
        ("chrX", 154_259_566, "seq[T2T-CHM13v2.0] del(X) NC_060947.1:g.2001_2100del"),
        ("chr1", 70_000, "seq del(1) chr1:g.2001_2100del"),
        ("chrM", 16_569, "NC_012920.1:m.2001_2100del"),
        ("scaffold", 16_569, "scaffold:g.2001_2100del"),
    ],
)
def test_a_build_is_known_by_its_lengths(contig, length, expected):
    call = named(contig, "1000-5000,2000L>2100R", lengths={contig: length})
    assert (call.iscn or call.hgvs) == expected


def test_a_junction_that_shows_no_whole_chromosome_has_no_name():
    assert named("chr2", "2000L>90000L").hgvs == ""


def test_bands_of_another_build_are_refused(bands):
    with pytest.raises(ArcsvError, match="another build: its bands of chr2 end at 242,193,529"):
        named("chr2", "1-5000,2000L>2100R", bands, GRCH38 | {"chr2": 243_199_373})


NAMER = Namer(ContigNames(GENOME.lengths, GENOME.lengths), None, GENOME)


def test_mutalyzer_parses_every_name():
    names = [name for c in (*EVERYTHING.calls, *DESCRIBED) for name in NAMER(c).hgvs.split()]
    names += [name for example in EXAMPLES for name in example[2].split()]
    assert len(names) > 40
    for name in names:
        assert len(parsed(name)["variants"]) == 1


def applied(name, contigs):
    """The chromosome that an exact name describes, by Mutalyzer's reading of it."""
    model = to_model(name)
    bases, (variant,) = contigs[model["reference"]["id"]], model["variants"]

    def bounds(location):
        return location["start"]["position"] - 1, location["end"]["position"]

    def piece(item):
        text = item.get("sequence") or bases[slice(*bounds(item["location"]))]
        return reverse_complement(text) if item.get("inverted") else text

    start, end = bounds(variant["location"])
    old, new = bases[start:end], "".join(map(piece, variant.get("inserted", ())))
    changed = {
        "duplication": old * 2,
        "inversion": reverse_complement(old),
        "insertion": old[0] + new + old[1:],
    }
    return bases[:start] + changed.get(variant["type"], new) + bases[end:]


def whole(variant, genome, length):
    return variant.within([variant.region._replace(start=0, end=length)]).spell(genome)


@pytest.mark.parametrize("path", PATHS)
def test_the_name_of_each_class_spells_its_haplotype(path):
    variant = VARIANTS[path]
    name = NAMER(Call("x", variant)).hgvs
    assert applied(name, GENOME.contigs) == whole(variant, GENOME, GENOME.lengths["chr1"])


class Repetitive:
    def __init__(self, bases):
        self.bases = bases

    def fetch(self, contig, start, end):
        return "".join(
            self.bases[n] if 0 <= n < len(self.bases) else "N" for n in range(start, end)
        )


@given(
    st.text("AC", min_size=40, max_size=40),
    st.integers(5, 35),
    st.integers(5, 35),
    st.text("AC", max_size=6),
)
def test_one_haplotype_has_one_name_and_it_lies_furthest_along(middle, leaves, enters, inserted):
    genome, enters = Repetitive(f"G{middle}T"), leaves if inserted else enters
    assume(abs(enters - leaves) + len(inserted) > 1)
    ends = Breakend("c", leaves, Side.LEFT), Breakend("c", enters, Side.RIGHT)
    variant = Variant.flanked((Junction(*ends, Insertion(inserted)),))
    leftmost = Variant.flanked((normalize(variant.junctions[0], genome),))
    name = Namer(ContigNames(["c"]), None, genome)(Call("x", variant)).hgvs
    assert Namer(ContigNames(["c"]), None, None)(Call("x", leftmost)).hgvs == name
    haplotype = whole(variant, genome, len(genome.bases))
    assert applied(name, {"c": genome.bases}) == haplotype
    first, last = map(int, re.findall(r"\d+", name))
    kept = first - 1 if name.endswith("del") else last if name.endswith("dup") else first
    assert haplotype[kept] != genome.bases[kept]
