"""The accuracy of arcsv and of other callers on simulated samples, as Markdown tables.

Builds the samples that DIR lacks. arcsv is run every time, and the other callers only once.
"""

import argparse
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from peers import PEERS, cached_calls
from programs import arcsv, log_of, note, run
from scoring.depth import SIZES, score_segments
from scoring.samples import CONFIDENT, score_calls, score_genotypes
from scoring.tally import SIMPLE, Tally, share
from suite.folder import Sample
from suite.recipes import RECIPES, obtain
from tables import print_table

# The name of each run, the field of Settings that it turns off, and its name in the tables.
ABLATIONS = {
    "no-clever": ("use_spanning_pairs", "arcsv without CLEVER's candidates"),
    "no-assembly": ("use_assembly", "arcsv without assembly"),
}
CALLERS = ("arcsv", *ABLATIONS, *PEERS, "genotype", "depth")
VCF, TABLE = "arcsv_out.vcf", "arcsv_out.tab"

Scores = dict[str, dict[str, Tally] | None]  # by caller and group; None for a caller that failed


def discover(sample: Sample, callers: Sequence[str], results: Path, jobs: int) -> Scores:
    """Each caller's missed and false calls are left in errors.txt, in its folder."""
    scores: Scores = {}
    for caller in callers:
        folder = results / sample.name / caller
        vcf, table = folder / VCF, folder / TABLE
        if caller in PEERS:
            if (cached := cached_calls(caller, sample, folder)) is None:
                continue
            name, vcf, table = f"{PEERS[caller]} {cached[0]}", cached[1], None
        elif caller in ABLATIONS:
            switch, name = ABLATIONS[caller]
            note(f"running {name} on {sample.name}")
            script = [sys.executable, Path(__file__).with_name("call_without.py"), switch]
            files = ["-i", sample.bam, "-r", sample.reference, "-o", folder]
            run([*script, *files, "-j", jobs], log_of(folder))
        elif (name := caller) == "arcsv":
            note(f"running arcsv on {sample.name}")
            arcsv("call", sample.bam, sample.reference, folder, "-j", jobs)
        else:
            continue
        scores[name] = None
        if vcf is not None:
            scores[name], errors = score_calls(sample, vcf, table)
            (folder / "errors.txt").write_text("".join(f"{line}\n" for line in errors))
    return scores


def print_discovery(scores: Mapping[str, Scores]) -> None:
    runs = [(s, caller, own) for s, callers in scores.items() for caller, own in callers.items()]
    scored = [(sample, caller, own) for sample, caller, own in runs if own]

    def rows(group: str) -> Iterator[list[object]]:
        for sample, caller, own in scored:
            if (t := own.get(group)) and t.true:
                row = [sample, caller, t.true, t.recall, t.precision, float(t.f1), t.genotype]
                yield [*row, share(t.exact, t.true if group == "complex" else t.found)]

    headings = ["Sample", "Caller", "True", "Recall", "Precision", "F1", "Genotypes right"]
    print_table("Complex events", [*headings, "Exact"], rows("complex"))
    print_table("Simple variants of 50 bp or more", [*headings, "Sized"], rows("simple"))
    print_table("Variants of 20 to 49 bp", [*headings, "Sized"], rows("small"))
    print_table(
        "Recall by type",
        ["Sample", "Caller", *SIMPLE, "TRA"],
        (
            [sample, caller, *(own[kind].recall for kind in (*SIMPLE, "TRA"))]
            for sample, caller, own in scored
            if own["simple"].true
        ),
    )
    groups = ("complex", "simple", "small", "TRA")
    print_table(
        "False calls",
        ["Sample", "Caller", "Complex", "Simple", "20 to 49 bp", "TRA, among the simple"],
        (
            [sample, caller, *(own[g].false if g in own else None for g in groups)]
            for sample, caller, own in scored
        ),
    )
    print_table("Runs that failed", ["Sample", "Caller"], (r[:2] for r in runs if r[2] is None))


def genotyping_rows(sample: Sample, folder: Path, jobs: int) -> Iterator[list[object]]:
    if len(sample.loci.read_text().splitlines()) > 1:
        note(f"genotyping {sample.name}")
        arcsv("genotype", sample.bam, sample.reference, folder, "--loci", sample.loci, "-j", jobs)
        for group, score in score_genotypes(sample, folder / VCF).items():
            wrong = share(score.wrong_among_confident, score.confident)
            yield [sample.name, group, score.loci, score.right, score.confident, wrong]


def depth_row(sample: Sample, folder: Path, jobs: int) -> list[object]:
    note(f"running arcsv depth on {sample.name}")
    arcsv("depth", sample.bam, sample.reference, folder, "-j", jobs)
    score = score_segments(sample, folder / "segments.bed")
    found = [f"{sum(own)} of {len(own)}" if own else None for own in score.found.values()]
    return [sample.name, *found, score.segments, score.false]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path, help="a FASTA whose first contig has 10 Mb or more")
    parser.add_argument("suite", type=Path, metavar="DIR", help="holds the samples")
    parser.add_argument("--known", type=Path, metavar="VCF", help="real alleles, for hg002")
    parser.add_argument("--samples", nargs="+", choices=RECIPES, default=list(RECIPES))
    parser.add_argument("--seed-offset", type=int, default=0, metavar="N", help="for fresh samples")
    parser.add_argument("--callers", nargs="+", choices=CALLERS, default=CALLERS)
    parser.add_argument("--results", type=Path, help="the callers' output [default: DIR/results]")
    parser.add_argument("-j", "--jobs", type=int, default=1, help="of arcsv")
    options = parser.parse_args()
    for path in (options.reference, options.known):
        if path is not None and not path.is_file():
            parser.error(f"there is no file {path}")
    if options.seed_offset < 0:
        parser.error("--seed-offset must not be negative")
    return options


def main() -> None:
    options = parse_arguments()
    results, jobs = options.results or options.suite / "results", options.jobs
    scores, genotyping, depth = {}, [], []
    for name in options.samples:
        sample = obtain(name, options.suite, options.reference, options.known, options.seed_offset)
        if sample is None:
            continue
        scores[sample.name] = discover(sample, options.callers, results, jobs)
        if "genotype" in options.callers:
            genotyping += genotyping_rows(sample, results / sample.name / "genotype", jobs)
        if "depth" in options.callers:
            depth.append(depth_row(sample, results / sample.name / "depth", jobs))
    print_discovery(scores)
    confident = [f"GQ of {CONFIDENT} or more", "Wrong among those"]
    print_table("Genotyping", ["Sample", "Loci", "Count", "Concordance", *confident], genotyping)
    kinds = [f"{kind}, {sizes}" for sizes in SIZES for kind in ("DEL", "DUP")]
    print_table("Copy number", ["Sample", *kinds, "Segments", "False"], depth)


if __name__ == "__main__":
    main()
