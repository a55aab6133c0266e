#!/usr/bin/env python3
"""Makes the bundled trio: a random chromosome with made-up genes, and 30x reads of three people.

Run it from an environment with the `test` extra. It rewrites the folder `trio` beside it.
"""

import shutil
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "tests"))

from simulation import random_bases, rearrange, sequence  # noqa: E402

TRIO, LENGTH = HERE / "trio", 70_000
EXON_SPACING, UTR = 1500, 60
GENES = {  # where the first exon on the reference starts, the strand, and the exons from there on
    "GENEA": (4000, "+", [150, 120, 100, 140, 210]),
    "GENEB": (16_000, "-", [240, 110, 130, 90, 100, 120, 170]),
    "GENEC": (34_000, "+", [180, 150, 130, 200]),
    "GENED": (46_000, "+", [160, 110, 210]),
}
RETAINED_INTRON = (46_000, 47_610)  # the one exon of a second transcript of GENED
EVENTS = {  # structure and breakpoints
    "new": ("AC", [6500, 7700]),  # exon 3 of GENEA
    "lost": ("AC", [21_500, 24_200]),  # exons 2 and 3 of GENEB
    "doubled": ("ABBC", [18_500, 19_700]),  # exon 5 of GENEB
    "common": ("AC", [35_000, 36_400]),  # exon 2 of GENEC
    "intronic": ("AC", [46_500, 47_100]),
    "inverted": ("AB'C", [56_000, 58_000]),
    "unshared": ("AC", [63_000, 63_500]),
}
MATERNAL, PATERNAL = ["lost", "common", "inverted"], ["doubled", "common", "intronic"]
PEOPLE = {  # the events of each one's two chromosomes
    "child": (MATERNAL, ["new", *PATERNAL]),
    "mother": (MATERNAL, ["unshared"]),
    "father": (PATERNAL, []),
}
PED = "trio child father mother 0\ntrio father 0 0 0\ntrio mother 0 0 0\n"
POPULATION = f"""\
##fileformat=VCFv4.2
##contig=<ID=chr1,length={LENGTH}>
#CHROM POS ID REF ALT QUAL FILTER INFO
chr1 35040 common_loss N <DEL> . PASS END=36400;AF=0.08;AF_afr=0.21;AF_nfe=0.04
chr1 56000 rare_inversion N <INV> . PASS END=58000;AF=0.002
"""
BANDS = {"p12": 12_000, "p11": 30_000, "q11": 42_000, "q12": LENGTH}  # where each ends


def gene_lines():
    def line(kind, start, end, strand, gene, number, tag):
        names = f'gene_id "{gene}"; transcript_id "{gene}-{number}";{tag}'
        return "\t".join(map(str, ("chr1", "trio", kind, start + 1, end, ".", strand, ".", names)))

    for gene, (first, strand, sizes) in GENES.items():
        names = strand, gene, 201, ' tag "MANE_Select";'
        for n, size in enumerate(sizes):
            start = first + n * EXON_SPACING
            yield line("exon", start, start + size, *names)
            coding = start + UTR * (n == 0), start + size - UTR * (n == len(sizes) - 1)
            yield line("CDS", *coding, *names)
    yield line("exon", *RETAINED_INTRON, "+", "GENED", 202, "")


def haplotype(bases, events):
    for structure, bounds in sorted(map(EVENTS.get, events), key=lambda event: -event[1][0]):
        bases = rearrange(bases, bounds, structure)
    return {"chr1": bases}


def main():
    TRIO.mkdir(exist_ok=True)
    (TRIO / "genes.gtf").write_text("\n".join(["# Made-up genes.", *gene_lines(), ""]))
    (TRIO / "family.ped").write_text(PED.replace(" ", "\t"))
    (TRIO / "population.vcf").write_text(POPULATION.replace(" ", "\t"))
    bands = zip([0, *BANDS.values()], BANDS.items(), strict=False)
    (TRIO / "bands.txt").write_text("".join(f"chr1\t{a}\t{b}\t{name}\n" for a, (name, b) in bands))
    bases = random_bases(LENGTH, 31)
    for seed, (name, chromosomes) in enumerate(PEOPLE.items(), 1):
        with tempfile.TemporaryDirectory() as folder:
            haplotypes = [haplotype(bases, events) for events in chromosomes]
            made = sequence(folder, {"chr1": bases}, haplotypes, sample=name, seed=seed)
            for path in made.bam, f"{made.bam}.bai", made.reference, f"{made.reference}.fai":
                shutil.copy(path, TRIO)


if __name__ == "__main__":
    main()
