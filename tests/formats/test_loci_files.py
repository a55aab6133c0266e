import pysam
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from toy_calls import EVERYTHING, NEW, records, write_run
from toy_genome import GENOME, drawn

from arcsv.errors import ArcsvError
from arcsv.formats.loci.reading import read_loci, unique_ids
from arcsv.formats.notation import spell_variant
from arcsv.formats.vcf.writing import write_vcf

CHR1 = GENOME.contigs["chr1"]
HEADER = "##fileformat=VCFv4.2\n#CHROM POS ID REF ALT QUAL FILTER INFO"


@pytest.fixture
def read(tmp_path):
    def read(*lines):
        (tmp_path / "loci").write_text("\n".join(lines).replace(" ", "\t") + "\n")
        return read_loci(tmp_path / "loci", GENOME, GENOME.lengths)

    return read


def junctions(call):
    """In our notation, without the flanks."""
    text = spell_variant(call.variant, "chr1")
    return text.partition(",")[2] if call.variant.resolved else f"loose {text}"


@pytest.mark.parametrize(
    ("ref", "alt", "info", "expected"),
    [
        ("N", "<DEL>", "END=2100", "2000L>2100R"),
        ("N", "<DEL:ME:ALU>", "SVLEN=-100", "2000L>2100R"),
        ("N", "<DUP:TANDEM>", "END=2100;CIPOS=-5,9;CIEND=-3,3", "2100L~3>2000R~9"),
        ("N", "<DEL>", "END=2100;IMPRECISE", "2000L~100>2100R~100"),
        ("N", "<DEL>", "END=2100;CIPOS=0,4;CIEND=0,4;HOMLEN=4", "2000L>2100R|slack:0:4"),
        ("N", "<DUP>", "END=2100;HOMSEQ=ACG", "2100L>2000R|slack:0:3"),
        ("N", "<INV>", "END=2100;HOMLEN=3", "2000L>2100L|slack:0:3,2000R>2100R|slack:3:0"),
        ("N", "]1:1000]N", "CIPOS=-1,4;HOMLEN=5", "1000L>1999R|slack:1:4"),
        ("N", "<DEL>", "SVLEN=100;CIPOS=-2,2;CILEN=-30,9", "2000L~2>2100R~32"),
        ("N", "<DEL>", "END=2100;CIPOS=-7,2", "2000L~7>2100R~7"),
        ("N", "<INS:ME>", "END=2043;SVLEN=180", "2000L>2000R|gap:180"),
        ("N", "<INS:ME:LINE1>", "SVLEN=-1", "2000L>2000R|open"),
        ("N", "<DEL>", "END=5000;SVCLAIM=D", "2000L~300>5000R~300"),
        ("N", "<DEL>", "END=5000;SVCLAIM=D;CIPOS=-50,50", "2000L~50>5000R~50"),
        ("N", "<DUP>", "END=52000;ALGORITHMS=depth", "52000L~2000>2000R~2000"),
        ("N", "<DEL>", "END=5000;SVCLAIM=DJ;ALGORITHMS=depth,manta;EVIDENCE=RD,SR", "2000L>5000R"),
        ("N", "<CPX>", "END=2400;CPX_TYPE=dDUP;SOURCE=DUP_1:100-400", "2000L>100R,400L>2000R"),
        ("G", "GTTA.", "SVTYPE=BND", "2000L>2000R|head:TTA|open"),
        ("G", ".CCAG", "CIPOS=-3,3", "1999L~3>1999R~3|tail:CCA|open"),
        ("G", "G.", ".", "2000L>2000R|open"),
        ("N", "<INV>", "END=2100;CT=3to3", "2000L>2100L,2000R>2100R"),
        ("N", "<INS>", "END=2001;SVLEN=300;LEFT_SVINSSEQ=nan", "2000L>2000R|gap:300"),
        ("N", "<INS>", "LEFT_SVINSSEQ=ac;RIGHT_SVINSSEQ=GT", "2000L>2000R|head:AC|tail:GT|open"),
        (CHR1[1999:2100].lower(), CHR1[1999], ".", "2000L>2100R"),
        ("N", f"N{NEW}", "SVTYPE=INS", f"2000L>2000R|head:{NEW}"),
        (CHR1[1999:2099], "N", "SVMETHOD=DYSGUv1.9;SVTYPE=DEL;END=2100", "1999L>2099R"),
        ("N", CHR1[1999:2099], "SVMETHOD=DYSGUv1.9;SVTYPE=DUP;END=2100", "2099L>1999R"),
        ("N", "<TRA>", "CHR2=2;CHR2_POS=500;CT=3to5;CIEND95=20", "loose 2000L>chr2:499R~20"),
        ("N", "]2:500]N", "END=2001;CIPOS=-2,2;CIEND=-7,7", "loose 1999R~2>chr2:500L~7"),
        ("N", "N[1:2101[", "SVTYPE=BND", "2000L>2100R"),
        ("N", "]1:1000]ACGN", "SVTYPE=BND", "1000L>1999R|head:ACG"),
        (
            "N",
            "<CPX>",
            "END=2001;CPX_TYPE=dDUP;CPX_INTERVALS=INV_2:100-400,DUP_2:100-400",
            "2000L>2000R|gap:300|source:chr2:100-400|inverted",
        ),
    ],
)
def test_the_dialects_of_vcf(read, ref, alt, info, expected):
    (loci,) = read(HEADER, f"1 2000 a {ref} {alt} . . {info}")
    assert [junctions(call) for call in loci.calls] == [expected]


@pytest.mark.parametrize(
    ("record", "reason"),
    [
        ("chr1 2000 a N <DEL> . . .", "neither END nor SVLEN"),
        ("chr1 2000 a N <DEL> . . END=1000", "ends before"),
        ("chr1 2000 a N <DEL> . . END=x", "END must be a whole number"),
        ("chr1 2000 a N <DEL> . . END=900000", "outside chr1"),
        ("chr9 2000 a N <DEL> . . END=3000", "no contig chr9"),
        ("chr1 x a N <DEL> . . END=3000", "POS must be"),
        ("chr1 2000 a N <CNV> . . END=3000", "does not define"),
        ("chr1 2000 a N <CPX> . . CPX_TYPE=delINV;CPX_INTERVALS=INV_chr1:5-90", "lacks DEL"),
        ("chr1 2000 a N N[chr1[ . . .", "not a breakend"),
        ("chr1 2000 a A C . . .", "shorter than"),
        (f"chr1 2000 a {NEW} A . . .", "check the build"),
        ("chr1 2000 a N <DEL> . . END=3000;CIPOS=-2000000000,0", "more than chr1 has"),
        pytest.param(f"chr1 2000 a N {'<DEL>,' * 5000} . . END=3000", "far more", id="alleles"),
        pytest.param(f"chr1 2000 a N <DEL> . . {'x;' * 200_000}", "far more", id="keys"),
        ("chr1 2000 a N", "4 of 8 columns"),
    ],
)
def test_a_bad_record_costs_only_itself(read, caplog, record, reason):
    (loci,) = read(HEADER, record, "chr1 5000 b N <DEL> . . END=6000")
    assert [call.id for call in loci.calls] == ["b"]
    assert [locus.id for locus in loci.unusable] == ["a"]
    assert reason in loci.unusable[0].reason
    assert "1 of 2 loci are unusable" in caplog.text


def test_breakends_are_grouped_by_mate_and_by_event(read):
    (loci,) = read(
        HEADER,
        "chr1 1000 a N N]chr1:1500] . . MATEID=b",
        "chr1 1500 b N N]chr1:1000] . . MATEID=a;CIPOS=-4,4",
        "chr1 3000 c N N[chr2:701[ . . EVENT=swap",
        "chr2 695 d N N[chr1:3003[ . . EVENT=swap",
        "chr1 5000 e N N[chr2:901[ . . EVENT=heap",
        "chr1 9000 f N N]chr2:5000] . . EVENT=heap",
    )
    assert {call.id: junctions(call) for call in loci.calls} == {
        "a": "loose 1000L>1500L~4",
        "swap": "loose 3000L>chr2:700R,3002R>chr2:695L",
        "heap": "loose 5000L>chr2:900R",
        "heap.2": "loose 9000L>chr2:5000L",
    }


def test_each_allele_is_a_locus_with_its_own_genotypes(read):
    first, second = read(
        f"{HEADER} FORMAT s1 s2",
        "chr1 2000 a N <DEL>,<DUP> 7.6 q10 END=2100 GT:AD:GQ 1|2:0,4,5:x ./.",
        "chr1 4000 . N <INV> . PASS END=4100 GT 1 0/0",
    )
    assert [c.id for c in second.calls] == ["a", "a.2", "chr1_4000_INV"]
    assert [c.genotype.copies for c in (*first.calls, *second.calls)] == [1, 1, 1, None, None, 0]
    assert [c.genotype.variant_fragments for c in first.calls] == [4, 5, None]
    assert (first.sample, first.calls[0].filters, first.calls[0].quality) == ("s1", ("q10",), 8)


def test_a_dot_keeps_its_alleles_place(read):
    info = "SVLEN=.,300,50;END=2100,.,.;CIPOS=.,.,-5,5,.,.;HOMLEN=2,.,."
    (loci,) = read(HEADER, f"1 2000 a N <DEL>,<DUP>,<INS> . . {info}")
    expected = ["2000L>2100R|slack:0:2", "2300L~5>2000R~5", "2000L>2000R|gap:50"]
    assert list(map(junctions, loci.calls)) == expected


def test_a_quote_is_a_character_unless_a_spreadsheet_wrote_it(read):
    lines = ['1 2000 "a N <DEL> . . END=2100;X="', '1 4000 "b" N <DEL> . . "END=4100;CIPOS=0,0"']
    assert [call.id for call in read(HEADER, *lines)[0].calls] == ['"a', '"b"']
    assert [call.id for call in read('"##INFO=<ID=A,Number=1>"', HEADER, lines[1])[0].calls] == [
        "b"
    ]


def test_breakends_of_one_event_on_two_contigs_are_a_copy(read):
    (loci,) = read(
        HEADER,
        "chr1 50000 a N N[chr2:3001[ . . EVENT=copy",
        "chr1 50001 b N ]chr2:9000]N . . EVENT=copy",
    )
    assert [call.structure for call in loci.calls] == [("AB+CDE", "ADB+CDE")]


DELETION, LONG, OPEN = "2000L>2100R", "2000L>2000R|gap:180", "2000L>2000R|open"


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (
            ["1 2000 2100 deletion", "1 2000 2000 INS 180 alu"],
            {"chr1_2000_DEL": DELETION, "alu": LONG},
        ),
        (["1 2000 2100 16 DEL -100", "1 2000 2000 17 INS 180"], {"16": DELETION, "17": LONG}),
        (["1 2000 2100 DEL 16", "1 2000 2000 INS 17"], {"16": DELETION, "17": OPEN}),
        (["1 2000 2100 gain DEL", "1 2000 2000 x INS"], {"gain": DELETION, "x": OPEN}),
        (["1 2000.0 2.1E+03 a DEL nan", "1 2000 2000 b INS 180.0"], {"a": DELETION, "b": LONG}),
        (["1 1990 2010 INS 1000 +"], {"chr1_2000_INS": "2000L~10>2000R~10|open"}),
        ([f"1 2000 2000 INS {NEW} 60"], {"chr1_2000_INS": f"2000L>2000R|head:{NEW}"}),
        (["#chrom start end type reads SVLEN id", "1 2000 2000 INS 33 180 17"], {"17": LONG}),
        ([",chrom,start,end,svtype,length", "0,1,2000,2000,INS,180.0"], {"chr1_2000_INS": LONG}),
    ],
)
def test_the_columns_of_a_bed_are_decided_for_the_file(read, lines, expected):
    (loci,) = read(*lines)
    assert {call.id: junctions(call) for call in loci.calls} == expected


@pytest.mark.parametrize("line", ["1 2000 2000 INS 17 180", "1 2000 2100 gain DEL"])
def test_a_doubtful_bed_asks_for_headings(read, line):
    with pytest.raises(ArcsvError, match=r"could both be .* Name the columns"):
        read(line)


def test_a_bed_row_without_a_type_costs_only_itself(read):
    (loci,) = read("1 2000 2100 DEL", "1 2000 2100 gene")
    assert loci.unusable[0].reason == "line 2: its type is none of DEL, DUP, INV or INS"


def test_an_endless_path_is_unusable(read):
    (loci,) = read(
        "chrom id bp reference rearrangement", f"1 a 0,2000,2100,3100 ABC A{'B' * 3000}C"
    )
    assert "2,999 junctions" in loci.unusable[0].reason


def test_a_bad_row_of_a_table_costs_only_itself(read):
    (loci,) = read(
        "chrom id bp reference rearrangement",
        "1 a 1000,2000,2100,3100 ABC AC",
        "1 b 1000,2000,2100,3100 ABC AXC",
    )
    assert [call.variant for call in loci.calls] == [drawn("AC")]
    assert [(u.id, u.contig, u.position) for u in loci.unusable] == [("b", "chr1", 2000)]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["##contig=<ID=1,length=99>", HEADER], "another build: its 1 has 99 bases, not 120,000"),
        (["##fileformat=VCFv4.2"], "lacks the line"),
        ([">chr1", "ACGT"], "holds no loci"),
    ],
)
def test_a_wrong_file_is_refused(read, lines, message):
    with pytest.raises(ArcsvError, match=message):
        read(*lines)


def test_a_run_folder_and_a_bcf(tmp_path):
    run = write_run(tmp_path / "run", EVERYTHING)
    with (
        pysam.VariantFile(run / "arcsv_out.vcf") as text,
        pysam.VariantFile(tmp_path / "a.bcf", "wb", header=text.header) as binary,
    ):
        for record in text:
            binary.write(record)
    assert read_loci(run, None, {}) == read_loci(tmp_path / "a.bcf", None, {}) == [EVERYTHING]
    with pytest.raises(ArcsvError, match="holds neither"):
        read_loci(tmp_path, None, {})


@given(st.lists(st.sampled_from(["a", "a.2", "a.3", "a.2.2", "b"])))
def test_ids_become_unique_and_the_first_keeps_its_own(names):
    unique = unique_ids(names)
    assert len(set(unique)) == len(names)
    assert all(unique[names.index(name)] == name for name in names)


KEYS = ["END", "SVLEN", "SVTYPE", "CIPOS", "CPX_TYPE", "CPX_INTERVALS", "JUNCTIONS", "CT", "EVENT"]
VALUES = ["", "-5", "0", "2100", "9" * 18, "DEL", "dDUP", "piDUP_FR", "DUP_1:9-900", "0-9", "3to3"]
ALTS = ["<DEL>", "<INS>", "<INV>", "<CPX>", "<TRA>", "N[1:0[", "]1:2000]N", "", ".", "*", NEW]


@settings(max_examples=200)
@given(
    st.sampled_from(["0", "1", "2000", "120000", "-4"]),
    st.sampled_from(ALTS),
    st.dictionaries(st.sampled_from(KEYS), st.sampled_from(VALUES)),
)
def test_any_record_is_one_locus_that_can_be_written(tmp_path_factory, position, alt, info):
    path = tmp_path_factory.getbasetemp() / "any.vcf"
    keys = ";".join(f"{key}={value}" for key, value in info.items()) or "."
    path.write_text(f"{HEADER}\n1 {position} a N {alt} . . {keys}\n".replace(" ", "\t"))
    write_vcf(path, read_loci(path, GENOME, GENOME.lengths), GENOME, "cpx")
    assert len(records(path)) == 1
