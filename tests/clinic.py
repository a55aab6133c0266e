"""A family's VCF on the genes of the bundled trio, written by hand."""

from pathlib import Path

from arcsv.cli.main import main
from arcsv.formats.loci.reading import read_loci

TRIO = Path(__file__).parents[1] / "data" / "trio"
GENES = ("--genes", TRIO / "genes.gtf")
FAMILY = "child mother father"


def write(path, text):
    """Spaces stand for tabs, and ~ for spaces."""
    path.write_text(text.replace(" ", "\t").replace("~", " "))
    return path


def vcf(path, *records, samples="", head=""):
    columns = f"#CHROM POS ID REF ALT QUAL FILTER INFO {f'FORMAT {samples}' * bool(samples)}"
    return write(
        path, "\n".join(["##fileformat=VCFv4.2", *head.split(), columns.strip(), *records, ""])
    )


def deletion(name, start, end, genotypes="", info="", status="PASS", contig="chr1"):
    record = f"{contig} {start} {name} N <DEL> 50 {status} END={end}{info}"
    return f"{record} GT:GQ {genotypes}" if genotypes else record


def arcsv(*words):
    return main(list(map(str, words)))


def calls_of(path, sample=0):
    return {call.id: call for call in read_loci(path, None, {})[sample].calls}


def annotated(source, *options, sample=0):
    """By id. The table and the VCF must say the same."""
    outputs = [source.with_name(f"out.{ending}") for ending in ("vcf", "tab")]
    for output in outputs:
        assert arcsv("annotate", source, *options, "-o", output) == 0
    from_vcf, from_table = (calls_of(output, sample) for output in outputs)
    fields = ("known", "max_frequency", "known_matches", "transcripts", "hgvs", "iscn", "listed")
    for field in (*fields, "inheritance", "second_hits"):
        assert [getattr(c, field) for c in from_vcf.values()] == [
            getattr(c, field) for c in from_table.values()
        ]
    return from_vcf
