"""Builds the larger inputs of speed.py from `hg002`, unless they are there already.

It is a program of its own because a process passes its peak memory on to those that it starts.
"""

import argparse
from pathlib import Path

from programs import require
from suite.folder import Sample
from suite.tiling import add_cram, tile_as_contigs, tile_as_one_contig

COPIES = {"tiled": 10, "joined": 10, "chromosome": 25}  # only `tiled` keeps them apart


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("suite", type=Path, metavar="SUITE_DIR")
    parser.add_argument("names", nargs="+", metavar="SAMPLE", help=", ".join(COPIES))
    parser.add_argument("--cram", action="store_true", help="also write each as CRAM")
    options = parser.parse_args()
    require("samtools", "awk")
    samples, source = [Sample(options.suite / n) for n in options.names], options.suite / "hg002"
    missing = [sample for sample in samples if not sample.complete]
    for sample in missing:
        needed = Sample(source) if sample.name in COPIES else sample
        if not needed.complete:
            raise SystemExit(f"{needed.bam} is missing. Run accuracy.py --samples {needed.name}.")
    if (tiled := Sample(options.suite / "tiled")) in missing:
        tile_as_contigs(Sample(source), tiled, COPIES[tiled.name])
    if joined := {sample: COPIES[sample.name] for sample in missing if sample != tiled}:
        tile_as_one_contig(Sample(source), joined)
    for sample in samples if options.cram else ():
        add_cram(sample)


if __name__ == "__main__":
    main()
