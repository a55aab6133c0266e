"""The CPU time of `arcsv annotate` with a gene file of GENCODE's size, against reading that file.

    python benchmarks/annotation.py [--calls 10000] [--genes 63000]

The genes and the calls are constructed. The GTF has the numbers of genes, transcripts and lines of
GENCODE's human release 44, and attributes like its own, which take most of the time to read.
"""

import argparse
import gzip
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from programs import ARCSV, note, require, run
from turns import Entry, in_turns

from arcsv.formats.table.files import read_table, write_table
from arcsv.genome.blocks import parse_blocks
from arcsv.genome.call import Call, CallSet, Genotype
from arcsv.genome.junction import Insertion
from arcsv.genome.scales import FLANK

CONTIGS, LENGTH = [f"chr{n}" for n in range(1, 24)], 130_000_000
CODING_SHARE = 0.32
# About as in a genome's calls: mostly small deletions and insertions, and a few of a megabase.
STRUCTURES = {"AC": 45, "A_B": 40, "ABBC": 10, "AB'C": 2, "ABCB'D": 2, "AC'E": 1}
BLOCKS = {"A_B": "AB", "ABCB'D": "ABCD", "AC'E": "ABCDE"}


def gene_lines(number: int, rng: random.Random) -> Iterator[str]:
    coding, contig, strand = rng.random() < CODING_SHARE, rng.choice(CONTIGS), rng.choice("+-")
    kind, at = "protein_coding" if coding else "lncRNA", rng.randrange(1, LENGTH - 10**6)
    exons = [
        (at := at + rng.randint(400, 9000), at + rng.randint(60, 250))
        for _ in range(rng.randint(5, 19) if coding else rng.randint(1, 5))
    ]
    gene = f'gene_id "ENSG{number:011}.5"; gene_type "{kind}"; gene_name "GENE{number}";'

    def line(feature: str, start: int, end: int, attributes: str) -> str:
        return f"{contig}\tHAVANA\t{feature}\t{start}\t{end}\t.\t{strand}\t.\t{attributes}\n"

    yield line("gene", exons[0][0], exons[-1][1], gene)
    for n in range(rng.randint(2, 15) if coding else rng.randint(1, 3)):
        kept = [exon for exon in exons if n == 0 or rng.random() < 0.7] or exons
        tags = 'tag "basic";' + ' tag "Ensembl_canonical"; tag "MANE_Select";' * (n == 0)
        names = (
            f'{gene} transcript_id "ENST{number:09}{n:02}.2"; transcript_type "{kind}"; '
            f'transcript_name "GENE{number}-2{n:02}"; level 2; transcript_support_level "1"; '
            f'hgnc_id "HGNC:{number}"; {tags} havana_gene "OTTHUMG{number:011}.4"; '
            f'havana_transcript "OTTHUMT{number:09}{n:02}.2";'
        )
        yield line("transcript", kept[0][0], kept[-1][1], names)
        translated = coding and (n == 0 or rng.random() < 0.6)
        for rank, (start, end) in enumerate(kept, 1):
            attributes = f'{names} exon_number {rank}; exon_id "ENSE{start:011}.1";'
            features = ["exon", *["CDS"] * translated]
            features += ["UTR", "UTR", "start_codon"] * (translated and rank in (1, len(kept)))
            yield from (line(feature, start, end, attributes) for feature in features)


def constructed_call(number: int, rng: random.Random) -> Call:
    (path,) = rng.choices(list(STRUCTURES), list(STRUCTURES.values()))
    reference, size = BLOCKS.get(path, "ABC"), min(round(50 * rng.paretovariate(0.6)), 10**6)
    first = rng.randrange(2 * FLANK, LENGTH - 4 * 10**6)
    cuts = [first + block * size for block in range(len(reference) - 1)]
    bounds, inserted = [cuts[0] - FLANK, *cuts, cuts[-1] + FLANK], [Insertion(gap=300)]
    variant = parse_blocks(rng.choice(CONTIGS), bounds, reference, path, inserted)
    return Call(f"call{number}", variant, Genotype(1), quality=99)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--calls", type=int, default=10_000)
    parser.add_argument("--genes", type=int, default=63_000)
    options, rng = parser.parse_args(), random.Random(0)
    require("zcat")
    with tempfile.TemporaryDirectory() as name:
        folder, lines, size = Path(name), 0, 0
        genes, calls, output = folder / "genes.gtf.gz", folder / "calls.tab", folder / "out.tab"
        note("Writing the genes and the calls")
        with gzip.open(genes, "wt", compresslevel=6) as file:
            for number in range(options.genes):
                text = "".join(gene_lines(number, rng))
                lines, size = lines + text.count("\n"), size + file.write(text)
        made = tuple(constructed_call(number, rng) for number in range(options.calls))
        write_table(calls, CallSet("sample", {}, made))
        reading = ("sh", "-c", 'zcat "$0" >/dev/null', genes)
        annotating = (*ARCSV, "annotate", calls, "--genes", genes, "-o", output)
        alone = run(reading, folder / "log").wall
        zcat, arcsv = in_turns(
            [Entry(reading, folder / "zcat", alone), Entry(annotating, folder / "log", 8 * alone)]
        )
        in_genes = sum(bool(call.consequences) for call in read_table(output).calls)
    print(f"{lines:,} lines of {size / 1e9:.2f} GB; {in_genes:,} of {len(made):,} calls in genes")
    print(f"zcat {zcat.cpu:.1f} s; annotate {arcsv.cpu:.1f} s and {arcsv.megabytes:.0f} MB")
    print(f"annotate takes {arcsv.cpu / zcat.cpu:.1f} times as long as zcat")


if __name__ == "__main__":
    main()
