"""The learned filter beside the default one, on a sample that it was not trained on.

Each SAMPLE is a folder with ref.fa, reads.bam and truth.jsonl. Every sample is called, and its
calls are validated against a diploid assembly built from its truth. Each in turn is then scored by
a forest that was trained on the others.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from donor import Edit, haplotypes, sequences_of, write_assembly

from arcsv.calls.forest import probabilities
from arcsv.formats.model import read_model
from arcsv.genome.sequence import reverse_complement
from arcsv.reads.reference import Reference
from arcsv.validation.training import filter_comparison, read_examples


def arcsv(*arguments: object) -> None:
    command = [sys.executable, "-m", "arcsv", *map(str, arguments)]
    subprocess.run(command, check=True, stdout=sys.stderr)


def spelled(segment: str | list, contig: str) -> str:
    """Literal bases, or a stretch of the reference with its strand."""
    if isinstance(segment, str):
        return segment
    start, end, strand = segment
    return contig[start:end] if strand == "+" else reverse_complement(contig[start:end])


def assemble(sample: Path, path: Path) -> Path:
    contigs = sequences_of(Reference(sample / "ref.fa"))
    events = [json.loads(line) for line in (sample / "truth.jsonl").read_text().splitlines()]
    edits = [
        Edit(e["chrom"], e["start"], e["end"], bases, e["copies"])
        for e in events
        if e["class"] != "TRA"
        for bases in ["".join(spelled(segment, contigs[e["chrom"]]) for segment in e["segments"])]
    ]
    built = haplotypes(np.random.default_rng(0), contigs, edits)
    for event in (event for event in events if event["class"] == "TRA"):
        # Tails are exchanged past the last event, so they are measured from the contigs' ends.
        a, b, first = event["chrom"], event["mate_chrom"], built[0]
        x, y = event["start"] - len(contigs[a]), event["mate_start"] - len(contigs[b])
        first[a], first[b] = first[a][:x] + first[b][y:], first[b][:y] + first[a][x:]
    return write_assembly(path, built)


def validated_calls(sample: Path, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    reference, run, checked = sample / "ref.fa", folder / "run", folder / "checked.tab"
    arcsv("call", "-i", sample / "reads.bam", "-r", reference, "-o", run, "--overwrite")
    truth = assemble(sample, folder / "assembly.fa")
    arcsv("validate", run, "-r", reference, "--truth", truth, "-o", checked)
    return checked


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", type=Path, nargs="+", metavar="SAMPLE")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder for the runs")
    options = parser.parse_args()
    names = [sample.resolve().name for sample in options.samples]
    if len(set(names)) < max(2, len(names)):
        parser.error("give two or more samples, in folders of different names")
    tables = {
        name: validated_calls(sample, options.output / name)
        for name, sample in zip(names, options.samples, strict=True)
    }
    for name, table in tables.items():
        others, model = [other for other in names if other != name], table.with_name("model.json")
        arcsv("train", *(tables[other] for other in others), "-o", model)
        examples, _ = read_examples(table)
        learned = probabilities(read_model(model), [example.call for example in examples])
        print(f"\n{name}, trained on {', '.join(others)}")
        print(filter_comparison(examples, learned.tolist()))


if __name__ == "__main__":
    main()
