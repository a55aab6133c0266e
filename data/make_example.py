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

from karyotypes import Event  # noqa: E402
from panels import write_panel  # noqa: E402
from simulation import Library, random_bases, rearrange, sequence  # noqa: E402

LENGTH = 120_000
EVENTS = [  # position, structure, sizes of the inner blocks, copies, inserted bases
    (10_000, "AC", [1200], 1, 0),
    (22_000, "ABCB'D", [600, 900], 1, 0),
    (34_000, "ABBC", [2000], 1, 0),
    (46_000, "AC'E", [400, 1500, 250], 2, 0),
    (58_000, "A_B", [], 1, 180),
    (68_000, "ABCBE", [350, 1100, 80], 1, 0),
    (74_000, "ABCB'D", [200, 1100], 1, 0),  # a fragment spans the copy, so one structure fits
    (80_000, "AB'C", [3000], 2, 0),
    (92_000, "ACBD", [700, 500], 1, 0),
    (102_000, "AC", [35], 2, 0),
    (110_000, "ABC'B'E", [200, 800, 120], 1, 0),
]
# 22 kb of chr3 are copied, inverted, into chr2, where they take the place of 18 kb.
LARGE = Event("ABC+DEF -> AE'C+DEF", (18, 22), first=2, flank=8000)
LARGE_JUNCTIONS = (  # its two walks, as the table's column spells them
    "7000-27000,chr3:7000-31000,from:7000R,8000L>chr3:30000L,chr3:8000R>26000R,to:27000L,"
    "from:chr3:7000R,to:chr3:31000L"
)
COLUMNS = ["chrom", "id", "bp", "reference", "rearrangement", "gt", "inslen", "junctions"]


def truth_rows():
    for number, (start, structure, sizes, copies, new) in enumerate(EVENTS, 1):
        bounds = list(accumulate([start, *sizes]))
        bp = ",".join(map(str, [start - 1000, *bounds, bounds[-1] + 1000]))
        blocks, genotype = "ABCDE"[: len(bounds) + 1], ("HET", "HOM")[copies - 1]
        yield ["chr1", f"event{number}", bp, blocks, structure, genotype, str(new or "NA"), "NA"]
    name = f"event{len(EVENTS) + 1}"
    yield ["chr2", name, "8000", *LARGE.structure, "HET", "NA", LARGE_JUNCTIONS]


def haplotypes_of(genome):
    haplotypes = [dict(genome), dict(genome)]
    for number, (start, structure, sizes, copies, new) in reversed(list(enumerate(EVENTS))):
        bounds, inserted = list(accumulate([start, *sizes])), random_bases(new, number)
        for copy in (number % 2, 1 - number % 2)[:copies]:
            own = haplotypes[copy]
            own["chr1"] = rearrange(own["chr1"], bounds, structure, inserted)
    haplotypes[0].update(zip(LARGE.lengths, LARGE.spell(genome), strict=True))
    return haplotypes


def panel_records(bases):
    """Four other people, who share two of the donor's variants and have one that it lacks."""
    return [
        ("chr1", 9_999, 1201, bases[9_999], "1|0 0|0 1|1 0|0"),
        ("chr1", 57_999, 1, bases[57_999] + random_bases(180, 4), "0|1 0|0 0|0 1|0"),
        ("chr1", 63_999, 301, bases[63_999], "0|1 1|1 0|1 1|0"),
    ]


def main():
    lengths = {"chr1": LENGTH} | LARGE.lengths
    genome = {name: random_bases(size, 2026 + n) for n, (name, size) in enumerate(lengths.items())}
    rows = [COLUMNS, *truth_rows()]
    (HERE / "example_truth.tab").write_text("".join("\t".join(row) + "\n" for row in rows))
    write_panel(HERE / "example_panel.vcf.gz", genome, panel_records(genome["chr1"]))
    with tempfile.TemporaryDirectory() as folder:
        libraries = [Library(chimeras=0.005)]
        made = sequence(folder, genome, haplotypes_of(genome), libraries, sample="example")
        for source, name, index in (
            (made.bam, "example.bam", ".bai"),
            (made.reference, "example.fa", ".fai"),
        ):
            shutil.copy(source, HERE / name)
            shutil.copy(f"{source}{index}", HERE / f"{name}{index}")


if __name__ == "__main__":
    main()
