"""The same two genes, as each publisher writes them."""

import gzip

import pytest

from arcsv.annotation.consequences import with_consequences
from arcsv.annotation.contigs import ContigNames
from arcsv.annotation.genes import Genes
from arcsv.errors import ArcsvError
from arcsv.formats.loci.simple import simple_variant
from arcsv.genome.call import Call
from arcsv.genome.region import Region

GENCODE_GTF = """\
##description: evidence-based annotation of the human genome (GRCh38)
chr1|HAVANA|gene|101|900|.|+|.|gene_id "ENSG1.5"; gene_name "ONE"; level 2;
chr1|HAVANA|transcript|101|900|.|+|.|gene_id "ENSG1.5"; transcript_id "ENST1.2"; gene_name "ONE";
chr1|HAVANA|exon|101|200|.|+|.|gene_id "ENSG1.5"; transcript_id "ENST1.2"; gene_name "ONE"; level 2;
chr1|HAVANA|CDS|151|200|.|+|0|gene_id "ENSG1.5"; transcript_id "ENST1.2"; gene_name "ONE";
chr1|HAVANA|exon|801|900|.|+|.|gene_id "ENSG1.5"; transcript_id "ENST1.2"; gene_name "ONE";
chrX|HAVANA|exon|501|600|.|-|.|gene_id "ENSG2.1"; transcript_id "ENST2.1"; gene_name "TWO";
chrX|HAVANA|exon|301|400|.|-|.|gene_id "ENSG2.1"; transcript_id "ENST2.1"; gene_name "TWO";
chrY|HAVANA|exon|701|800|.|-|.|gene_id "ENSG2.1"; transcript_id "ENST2.1"; gene_name "TWO";
"""
ENSEMBL_GTF = """\
#!genome-build GRCh38.p14
1|havana|exon|101|200|.|+|.|gene_id "ENSG1"; transcript_id "ENST1"; gene_name "ONE";
X|havana|exon|501|600|.|-|.|gene_id "TWO"; gene_version "1"; transcript_id "ENST2";
1|havana|exon|801|900|.|+|.|gene_id "ENSG1"; transcript_id "ENST1"; gene_name "ONE";
X|havana|exon|301|400|.|-|.|gene_id "TWO"; gene_version "1"; transcript_id "ENST2";
"""
REFSEQ_GTF = """\
#gtf-version 2.2
NC_000001.11|BestRefSeq|gene|101|900|.|+|.|gene_id "ONE_1"; transcript_id ""; gene "ONE";
NC_000001.11|BestRefSeq|exon|101|200|.|+|.|gene_id "ONE_1"; transcript_id "NM_1.1"; gene "ONE";
NC_000001.11|BestRefSeq|exon|801|900|.|+|.|gene_id "ONE_1"; transcript_id "NM_1.1"; gene "ONE";
NC_000023.11|Gnomon|CDS|501|600|.|-|0|gene_id "TWO"; transcript_id "t_1"; note "a; gene b=c";
NC_000023.11|Gnomon|CDS|301|400|.|-|2|gene_id "TWO"; transcript_id "t_1"; note "a; gene b=c";
###
"""
GENCODE_GFF3 = """\
##gff-version 3
##sequence-region chr1 1 50000
chr1|HAVANA|gene|101|900|.|+|.|ID=ENSG1.5;gene_id=ENSG1.5;gene_name=ONE
chr1|HAVANA|transcript|101|900|.|+|.|ID=ENST1.2;Parent=ENSG1.5;transcript_id=ENST1.2
chr1|HAVANA|exon|101|200|.|+|.|ID=exon:ENST1.2:1;Parent=ENST1.2;transcript_id=ENST1.2
chr1|HAVANA|exon|801|900|.|+|.|ID=exon:ENST1.2:2;Parent=ENST1.2;transcript_id=ENST1.2
chrX|HAVANA|exon|501|600|.|-|.|Parent=ENST2.1
chrX|HAVANA|exon|301|400|.|-|.|Parent=ENST2.1
chrX|HAVANA|transcript|301|600|.|-|.|ID=ENST2.1;Parent=ENSG2.1
chrX|HAVANA|gene|301|600|.|-|.|ID=ENSG2.1;gene_name=TW%4F
##FASTA
>chr1
ACGT
"""
ENSEMBL_GFF3 = """\
##gff-version 3
1|GRCh38|chromosome|1|50000|.|.|.|ID=chromosome:1;Alias=CM000663.2,chr1,NC_000001.11
1|.|biological_region|10|90|1.3e+03|.|.|external_name=oe %3D 0.79;logic_name=cpg
1|havana|gene|101|900|.|+|.|ID=gene:ENSG1;Name=ONE;biotype=protein_coding;gene_id=ENSG1
1|havana|mRNA|101|900|.|+|.|ID=transcript:ENST1;Parent=gene:ENSG1;Name=ONE-201
1|havana|exon|101|200|.|+|.|Parent=transcript:ENST1;Name=ENSE1;rank=1
1|havana|exon|801|900|.|+|.|Parent=transcript:ENST1;Name=ENSE2;rank=2
X|havana|ncRNA_gene|301|600|.|-|.|ID=gene:TWO;biotype=lncRNA;gene_id=TWO
X|havana|lnc_RNA|301|600|.|-|.|ID=transcript:ENST2;Parent=gene:TWO
X|havana|exon|301|400|.|-|.|Parent=transcript:ENST2
X|havana|exon|501|600|.|-|.|Parent=transcript:ENST2
"""
REFSEQ_GFF3 = """\
##gff-version 3
NC_037328.1|RefSeq|region|1|50000|.|+|.|ID=NC_037328.1:1..50000;chromosome=1;genome=chromosome
NC_037328.1|Gnomon|gene|101|900|.|+|.|ID=gene-ONE;Name=ONE;gene=ONE
NC_037328.1|Gnomon|mRNA|101|900|.|+|.|ID=rna-XM_1.1;Parent=gene-ONE;Name=XM_1.1;gene=ONE
NC_037328.1|Gnomon|exon|101|200|.|+|.|ID=exon-XM_1.1-1;Parent=rna-XM_1.1;gene=ONE
NC_037328.1|Gnomon|exon|801|900|.|+|.|ID=exon-XM_1.1-2;Parent=rna-XM_1.1;gene=ONE
NW_000001.1|RefSeq|region|1|9000|.|+|.|ID=NW_000001.1:1..9000;chromosome=1;genome=genomic
NW_000001.1|Gnomon|pseudogene|1|90|.|+|.|ID=gene-ALT;Name=ALT
NW_000001.1|Gnomon|exon|1|90|.|+|.|ID=id-ALT;Parent=gene-ALT
NC_000023.11|Gnomon|pseudogene|301|600|.|-|.|ID=gene-TWO;Name=TWO;pseudo=true
NC_000023.11|Gnomon|exon|501|600|.|-|.|ID=id-TWO;Parent=gene-TWO
NC_000023.11|Gnomon|exon|301|400|.|-|.|ID=id-TWO-2;Parent=gene-TWO
"""
FILES = [GENCODE_GTF, ENSEMBL_GTF, REFSEQ_GTF, GENCODE_GFF3, ENSEMBL_GFF3, REFSEQ_GFF3]
EXPECTED = [("ONE", False, [(100, 200), (800, 900)]), ("TWO", True, [(300, 400), (500, 600)])]
EXON = 'chr1|.|exon|101|200|.|+|.|gene_id "a"; transcript_id "b";\n'


def read(path, contigs=("chr1", "chrX")):
    genes = Genes.read(path, contigs, dict.fromkeys(contigs, 50_000))
    found = genes.overlapping(*(Region(contig, 0, 50_000) for contig in contigs))
    return [(t.gene, t.reverse, t.exons) for t in found]


def written(tmp_path, text):
    (tmp_path / "genes").write_text(text.replace("|", "\t"))
    return tmp_path / "genes"


@pytest.mark.parametrize("contigs", [("chr1", "chrX"), ("1", "X")])
@pytest.mark.parametrize("text", FILES, ids=range(len(FILES)))
def test_each_publishers_file(text, contigs, tmp_path):
    assert read(written(tmp_path, text), contigs) == EXPECTED


def test_a_gzipped_file_with_windows_line_endings(tmp_path):
    text = GENCODE_GFF3.replace("|", "\t").replace("\n", "\r\n")
    (tmp_path / "genes.gz").write_bytes(gzip.compress(text.encode()))
    assert read(tmp_path / "genes.gz") == EXPECTED


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("chr7", "NC_000007.14"),
        ("NC_012920.1", "chrM"),
        ("NC_060948.1", "chrY"),
        ("KI270706.1", "chr1_KI270706v1_random"),
    ],
)
def test_other_spellings_of_a_contig(theirs, ours):
    assert ContigNames(["chr2", ours]).of(theirs) == ours


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no exons"),
        ("chr1|100|200|GENE\n", "line 1: it has 4 of the 9"),
        (EXON + EXON.replace("|", " "), "line 2: it has 1 of the 9"),
        (EXON.replace("101", "x"), "line 1: the start must be a whole number"),
        (EXON.replace("101", "301"), "line 1: the exon from 301 to 200"),
        (EXON.replace("+", "1"), "line 1: the strand"),
        (EXON.replace("transcript_id", "other"), "neither a transcript_id nor a Parent"),
        ("chr1|.|exon|1|9|.|+|.|Parent=t\n", "t is named as a Parent, but no line"),
        ("chr1|.|exon|1|9|.|+|.|Parent=t\nchr1|.|mRNA|1|9|.|+|.|ID=t;Parent=t\n", "its own Parent"),
        (EXON.replace("chr1", "scaffold9"), "contigs such as scaffold9"),
        (EXON.replace("200", "60000"), "another build: its gene a ends at 60,000"),
        ("##sequence-region chr1 1 70000\n" + EXON, "another build: its chr1 has 70,000"),
    ],
)
def test_a_bad_file_gets_one_clear_error(text, message, tmp_path):
    with pytest.raises(ArcsvError, match=message):
        read(written(tmp_path, text))


def test_exons_without_a_strand_are_counted(tmp_path, caplog):
    assert len(read(written(tmp_path, EXON + EXON.replace("+", ".")))) == 1
    assert "leaving out 1 exon without a strand" in caplog.text


def described(tmp_path, text):
    genes = Genes.read(written(tmp_path, text), ["chr1"], {"chr1": 50_000})
    found = genes.overlapping(Region("chr1", -50_000, 100_000))
    return [(t.gene, t.id, t.exons, t.coding, t.standing.tag) for t in found]


PROKARYOTES = {
    "genes of one line": """\
chr1|.|CDS|101|400|.|+|0|ID=T_1;gene=abcA;locus_tag=T_1
chr1|.|rRNA|501|900|.|+|.|ID=T_2;Name=16S ribosomal RNA;locus_tag=abcB
chr1|.|oriC|950|990|.|?|.|ID=o;Name=origin of replication
""",
    "genes above them": """\
chr1|.|gene|101|400|.|+|.|ID=g1;Name=abcA
chr1|.|mRNA|101|400|.|+|.|ID=m1;Parent=g1
chr1|.|CDS|101|400|.|+|0|ID=T_1;Parent=g1
chr1|.|pseudogene|501|900|.|+|.|ID=g2;Name=abcB;pseudo=true
""",
    "an operon": """\
chr1|.|operon|101|900|.|+|.|ID=op;Name=abcAB
chr1|.|gene|101|400|.|+|.|ID=g1;Name=abcA;Parent=op
chr1|.|CDS|101|400|.|+|0|Parent=g1
chr1|.|tRNA|501|900|.|+|.|ID=t;gene=abcB;Parent=op
""",
    "an operon's one mRNA": """\
chr1|.|gene|101|400|.|+|.|ID=g1;Name=abcA
chr1|.|gene|501|900|.|+|.|ID=g2;Name=abcB
chr1|.|mRNA|51|950|.|+|.|ID=m;Parent=g1,g2
chr1|.|exon|51|950|.|+|.|Parent=m
chr1|.|CDS|101|400|.|+|0|Parent=m;Derives_from=g1
""",
    "a shared transcript_id": """\
chr1|.|CDS|101|397|.|+|0|gene_id "T_1"; transcript_id "unknown_transcript_1"; gene "abcA";
chr1|.|stop_codon|398|400|.|+|0|gene_id "T_1"; transcript_id "unknown_transcript_1"; gene "abcA";
chr1|.|exon|501|900|.|+|.|gene_id "T_2"; transcript_id "unknown_transcript_1"; gene "abcB";
""",
    "no transcript_id": """\
chr1|.|CDS|101|400|.|+|0|gene_id "T_1"; transcript_id ""; gene "abcA";
chr1|.|gene|501|900|.|+|.|gene_id "T_2"; transcript_id ""; gene "abcB"; pseudo "true";
""",
}


@pytest.mark.parametrize("text", PROKARYOTES.values(), ids=PROKARYOTES)
def test_genes_as_ncbi_prokka_and_bakta_write_them(text, tmp_path):
    found = [(gene, exons, coding) for gene, _, exons, coding, _ in described(tmp_path, text)]
    assert found == [("abcA", [(100, 400)], (100, 400)), ("abcB", [(500, 900)], None)]


CIRCLE = "chr1|.|region|1|50000|.|+|.|ID=chr1;Is_circular=true\n"
HALF = 'chr1|.|CDS|{}|{}|.|+|0|gene_id "repA"; transcript_id "t"; part "{}";\n'


@pytest.mark.parametrize(
    "text",
    [
        CIRCLE + "chr1|.|CDS|49701|50900|.|+|0|ID=c;gene=repA\n",
        CIRCLE + "chr1|.|CDS|49701|50000|.|+|0|ID=repA\nchr1|.|CDS|1|900|.|+|0|ID=repA\n",
        HALF.format(49_701, 50_000, 1) + HALF.format(1, 900, 2),
    ],
)
def test_a_gene_across_the_origin_is_hit_on_both_sides_and_nowhere_else(text, tmp_path):
    genes = Genes.read(written(tmp_path, text), ["chr1"], {"chr1": 50_000})

    def deleted(start):
        call = Call("x", simple_variant("DEL", Region("chr1", start, start + 100)))
        return with_consequences(call, genes).consequences

    broken = ("repA:feature_truncation",)
    assert [deleted(200), deleted(20_000), deleted(49_800)] == [broken, (), broken]


EXONS_OF = "chr1|.|exon|101|200|.|+|.|{0}\nchr1|.|CDS|121|180|.|+|0|{0}\n"
GENE = "chr1|.|gene|101|200|.|+|.|ID=g;Name=ONE\n"


@pytest.mark.parametrize(
    ("text", "name", "tag"),
    [
        (
            EXONS_OF.format(
                'gene_id "ONE"; transcript_id "ENST1"; transcript_version "7"; '
                'tag "Ensembl_canonical"; tag "MANE_Select";'
            ),
            "ENST1.7",
            "MANE_Select",
        ),
        (
            EXONS_OF.format('gene_id "ONE"; transcript_id "NM_1.2"; tag "MANE Plus Clinical";'),
            "NM_1.2",
            "MANE_Plus_Clinical",
        ),
        (
            GENE
            + "chr1|.|mRNA|101|200|.|+|.|ID=t;Parent=g;tag=RefSeq Select;transcript_id=NM_1.2\n"
            + EXONS_OF.format("Parent=t"),
            "NM_1.2",
            "RefSeq_Select",
        ),
        (
            EXONS_OF.format("Parent=t")
            + "chr1|.|mRNA|101|200|.|+|.|ID=t;Parent=g;tag=basic,Ensembl_canonical;version=3\n"
            + GENE,
            "t.3",
            "Ensembl_canonical",
        ),
    ],
)
def test_a_transcripts_name_tag_and_coding_part(text, name, tag, tmp_path):
    assert described(tmp_path, text) == [("ONE", name, [(100, 200)], (120, 180), tag)]
