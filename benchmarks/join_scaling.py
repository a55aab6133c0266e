"""The CPU time of joining genotyped samples against `bcftools merge`, and the memory of many.

    python benchmarks/join_scaling.py [--samples 200] [--loci 1000] [--many 10000] [--many-loci 300]

The runs are constructed, not genotyped from reads, with every field that `arcsv genotype` writes.
A third of the loci are imprecise, and half of their carriers refine the ends each in another way.
bcftools is given the same runs' compressed VCFs, and both programs write a plain VCF.
"""

import argparse
import json
import random
import tempfile
from functools import cache
from pathlib import Path

from merge_scaling import DOUBT, SPACING, planted
from programs import ARCSV, note, require, run

from arcsv.formats.recorded_genome import RecordedGenome
from arcsv.formats.run_folder import COMPRESSED_NAME, SUMMARY_NAME
from arcsv.formats.vcf.compression import compressed_copy
from arcsv.formats.vcf.writing import VCF_NAME, write_vcf
from arcsv.genome.blocks import blocks_of
from arcsv.genome.call import Call, CallSet, Genotype, Support
from arcsv.genome.variant import Variant

PEOPLE = 200  # who differ. Further samples repeat them under other names
REFINED_SHARE = 0.5
MAX_FREQUENCY = 0.4


@cache
def locus(number: int) -> Variant:
    return planted(number, DOUBT * (number % 3 == 0), random.Random(number))


def genotyped(number: int, rng: random.Random) -> Call:
    frequency = MAX_FREQUENCY * random.Random(number).random()
    copies, variant = sum(rng.random() < frequency for _ in range(2)), locus(number)
    if copies and number % 3 == 0 and rng.random() < REFINED_SHARE:
        variant = planted(number, DOUBT // 2, rng)
    likelihoods = tuple(0 if n == copies else rng.randint(20, 999) for n in range(3))
    depths = rng.randint(10, 25) * (2 - copies), rng.randint(10, 25) * copies
    blocks = blocks_of(variant)
    return Call(
        f"locus{number}",
        variant,
        Genotype(copies, 2, None, rng.randint(20, 99), likelihoods, *depths),
        quality=copies * rng.randint(20, 400),
        structure_quality=99 if copies else None,
        support=tuple(Support(depths[1] // 2, depths[1] // 3) for _ in variant.junctions),
        score_vs_reference=copies * rng.uniform(20, 300),
        score_vs_next=rng.uniform(5, 99),
        runner_up=(blocks.reference, blocks.rearrangement),
        paths=2,
        unused_breakpoints=0 if copies else 2,
        depth_ratio=rng.uniform(0.4, 1.6),
        mapping_quality=rng.uniform(40, 60) if copies else None,
        copy_numbers=tuple(rng.uniform(1, 3) for _ in range(blocks.count)),
    )


def write_runs(folder: Path, samples: int, loci: int) -> list[Path]:
    rng, contigs, texts = random.Random(0), {"chr1": (loci + 2) * SPACING}, []
    folder.mkdir()
    for _ in range(min(PEOPLE, samples)):
        calls = CallSet("NAME", contigs, tuple(genotyped(number, rng) for number in range(loci)))
        write_vcf(folder / VCF_NAME, [calls], RecordedGenome(()), "cpx")
        texts.append((folder / VCF_NAME).read_text())
    runs = [folder / f"s{index}" for index in range(samples)]
    for index, path in enumerate(runs):
        path.mkdir()
        text = texts[index % len(texts)].replace("\tNAME\n", f"\t{path.name}\n")
        (path / VCF_NAME).write_text(text)
        summary = {"command": "genotype", "samples": [{"name": path.name}]}
        (path / SUMMARY_NAME).write_text(json.dumps(summary))
    return runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=int, default=200, help="for both programs")
    parser.add_argument("--loci", type=int, default=1000)
    parser.add_argument("--many", type=int, default=10_000, help="samples for arcsv alone, or 0")
    parser.add_argument("--many-loci", type=int, default=300)
    options = parser.parse_args()
    require("bcftools")
    print("program\tsamples\tloci\tcpu_seconds\tmicroseconds_a_genotype\tpeak_mb")

    def measure(command: list[str | Path], name: str, samples: int, loci: int) -> float:
        usage = run([*command, "-o", folder / "joined.vcf"], folder / "log")
        each = 1e6 * usage.cpu / (samples * loci)
        print(f"{name}\t{samples}\t{loci}\t{usage.cpu:.1f}\t{each:.1f}\t{usage.megabytes:.0f}")
        return usage.cpu

    with tempfile.TemporaryDirectory() as scratch:
        folder, size = Path(scratch), (options.samples, options.loci)
        note("Constructing runs")
        runs = write_runs(folder / "few", *size)
        for path in runs:
            with compressed_copy(path / VCF_NAME, path / COMPRESSED_NAME):
                pass
        packed = [path / COMPRESSED_NAME for path in runs]
        theirs = measure(["bcftools", "merge", "-m", "id", *packed], "bcftools", *size)
        ours = measure([*ARCSV, "merge", *runs], "arcsv", *size)
        if options.many:
            size = options.many, options.many_loci
            measure([*ARCSV, "merge", *write_runs(folder / "many", *size)], "arcsv", *size)
        print(f"arcsv takes {ours / theirs:.2f} times the CPU of bcftools.")


if __name__ == "__main__":
    main()
