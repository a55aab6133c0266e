#!/usr/bin/env python3
"""Makes the bundled example: a random genome, and 30x reads of a donor with the events below.

Run it from an environment with the `test` extra. It rewrites the files beside it.
"""

import shutil
import sys
import tempfile
from itertools import accumulate
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "tests"))

from simulation import Library, random_bases, rearrange, sequence  # noqa: E402

LENGTH = 120_000
EVENTS = [  # position, structure, sizes of the inner blocks, copies, inserted bases
    (10_000, "AC", [1200], 1, 0),
    (22_000, "ABCB'D", [600, 900], 1, 0),
    (34_000, "ABBC", [2000], 1, 0),
    (46_000, "AC'E", [400, 1500, 250], 2, 0),
    (58_000, "A_B", [], 1, 180),
    (68_000, "ABCBE", [350, 1100, 80], 1, 0),
    (80_000, "AB'C", [3000], 2, 0),
    (92_000, "ACBD", [700, 500], 1, 0),
    (102_000, "AC", [35], 2, 0),
    (110_000, "ABC'B'E", [200, 800, 120], 1, 0),
]


def main():
    plain = random_bases(LENGTH, seed=2026)
    haplotypes, rows = [plain, plain], []
    for number, (start, structure, sizes, copies, new) in reversed(list(enumerate(EVENTS))):
        bounds = list(accumulate([start, *sizes]))
        for copy in (number % 2, 1 - number % 2)[:copies]:
            haplotypes[copy] = rearrange(
                haplotypes[copy], bounds, structure, random_bases(new, number)
            )
        bp = ",".join(map(str, [start - 1000, *bounds, bounds[-1] + 1000]))
        blocks, genotype = "ABCDE"[: len(bounds) + 1], ("HET", "HOM")[copies - 1]
        rows.append(
            ["chr1", f"event{number + 1}", bp, blocks, structure, genotype, str(new or "NA")]
        )
    header = ["chrom", "id", "bp", "reference", "rearrangement", "gt", "inslen"]
    (HERE / "example_truth.tab").write_text(
        "".join("\t".join(r) + "\n" for r in [header, *rows[::-1]])
    )
    with tempfile.TemporaryDirectory() as folder:
        donors = [{"chr1": haplotype} for haplotype in haplotypes]
        made = sequence(
            folder, {"chr1": plain}, donors, [Library(chimeras=0.005)], sample="example"
        )
        for source, name, index in (
            (made.bam, "example.bam", ".bai"),
            (made.reference, "example.fa", ".fai"),
        ):
            shutil.copy(source, HERE / name)
            shutil.copy(f"{source}{index}", HERE / f"{name}{index}")


if __name__ == "__main__":
    main()
