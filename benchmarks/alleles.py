"""The strict score of arcsv, with and without a panel, and of other callers, as Markdown tables.

Each sample is a folder like those of accuracy.py, with one contig, and with the phased VCF that
its reads were made from. Several samples are scored together.
"""

import argparse
from collections import Counter, defaultdict
from pathlib import Path

import pysam
from peers import PEERS, cached_calls
from programs import Usage, arcsv, note
from scoring.haplotypes import score_haplotypes
from scoring.tally import Tally, share
from suite.folder import Sample
from tables import print_table

BANDS = "0 to 9", "10 to 19", "20 to 29", "30 or more"


def allele_row(counts: Counter, usages: list[Usage]) -> list[object]:
    tally = Tally(counts["true"], counts["found"], calls=counts["called"], right=counts["right"])
    wrong, right = (counts[2, verdict] + counts[3, verdict] for verdict in (False, True))
    ranges = [share(counts[key], counts["ranges"]) for key in ("holding", "narrow")]
    cpu, memory = sum(u.cpu for u in usages), max((u.megabytes for u in usages), default=0)
    cost = [f"{cpu:.1f}", round(memory)] if usages else [None, None]
    errors = tally.true - tally.found, tally.false
    return [
        tally.true,
        *errors,
        tally.recall,
        tally.precision,
        tally.f1,
        wrong + right,
        wrong,
        *ranges,
        *cost,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="a folder for the calls")
    parser.add_argument("samples", type=Path, nargs="+")
    parser.add_argument("--phased", default="truth.vcf.gz", help="a path from each sample's folder")
    parser.add_argument("--panel", help="a path from each sample's folder; it must lack the donor")
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=[])
    options = parser.parse_args()
    counts, usages = defaultdict(Counter), defaultdict(list)
    for sample in map(Sample, options.samples):
        folder, files = options.results / sample.name, {}
        runs = {"arcsv": []}
        if options.panel:
            runs["arcsv with the panel"] = ["--panel", sample.folder / options.panel]
        for number, (name, more) in enumerate(runs.items()):
            note(f"running {name} on {sample.name}")
            output = folder / f"arcsv{number}"
            usages[name].append(arcsv("call", sample.bam, sample.reference, output, *more))
            files[name] = output / "arcsv_out.vcf"
        for peer in options.peers:
            if (found := cached_calls(peer, sample, folder / peer)) and found[1]:
                files[f"{PEERS[peer]} {found[0]}"] = found[1]
        (contig,) = sample.lengths()
        bases = pysam.FastaFile(str(sample.reference)).fetch(contig).upper()
        for name, vcf in files.items():
            counts[name].update(
                score_haplotypes(sample.folder / options.phased, vcf, contig, bases)
            )

    headings = ["Caller", "True", "Missed", "Wrong", "Recall", "Precision", "F1", "Sure calls"]
    headings += ["Wrong among those", "Ranges that hold", "Narrow ranges", "CPU seconds", "Peak MB"]
    print_table("Alleles", headings, ([n, *allele_row(c, usages[n])] for n, c in counts.items()))
    rows = (
        [name, *(f"{c[n, False]} of {c[n, False] + c[n, True]}" for n in range(len(BANDS)))]
        for name, c in counts.items()
        if usages[name]
    )
    print_table("Wrong calls, by the least of their qualities", ["Caller", *BANDS], rows)


if __name__ == "__main__":
    main()
