"""How many true calls `arcsv validate` accepts, and how many wrong ones.

Plants events in two copies of any reference, and checks them, and wrong calls made from them,
against the result. `--read-error` checks against simulated long reads instead, and needs mappy.
"""

import argparse
import re
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import edlib
import numpy as np
from donor import (
    Edit,
    haplotypes,
    long_reads,
    random_bases,
    sequences_of,
    write_aligned,
    write_assembly,
)

from arcsv.formats.loci.reading import read_loci
from arcsv.genome.blocks import block_name, parse_blocks
from arcsv.genome.classes import COMPLEX_CLASSES, class_of, size_of
from arcsv.genome.junction import Breakend, Insertion
from arcsv.genome.scales import FLANK
from arcsv.genome.variant import Variant
from arcsv.reads.reference import Reference
from arcsv.validation.checking import check_variants
from arcsv.validation.inputs import open_truth
from arcsv.validation.probe import MIN_FLANK
from arcsv.validation.verdict import Status

SIMPLE = ("AC", "AC", "AC", "ABBC", "ABBC", "AB'C", "A_B", "A_B")
COMPLEX = (*COMPLEX_CLASSES, "ABD'C'B'DE", "ABCDC'BCDE", "AD'B'E")
SPACING = 3000  # the least distance between events; the mean is three times that
SMALLEST = 50
MIN_SEPARATION = 200  # between known alleles; closer ones are often two readings of one repeat

Case = tuple[bool, str, Variant]  # whether the call is true, its kind, and the call


class Shape(NamedTuple):
    contig: str
    start: int
    sizes: tuple[int, ...]  # of the blocks between the flanks
    order: str
    inserted: Insertion

    def variant(self) -> Variant:
        inner = list(accumulate(self.sizes, initial=self.start))
        letters = "".join(map(block_name, range(len(inner) + 1)))
        bounds = [inner[0] - FLANK, *inner, inner[-1] + FLANK]
        return parse_blocks(self.contig, bounds, letters, self.order, [self.inserted])


def log_uniform(rng: np.random.Generator, low: int, high: int) -> int:
    return int(np.exp(rng.uniform(np.log(low), np.log(high))))


def plant(rng: np.random.Generator, contig: str, bases: str) -> Iterator[Shape]:
    start = SPACING
    while True:
        start += SPACING + int(rng.exponential(2 * SPACING))
        order = str(rng.choice(SIMPLE if rng.random() < 0.5 else COMPLEX))
        count = ord(order[-1]) - ord("B")
        sizes = tuple(log_uniform(rng, SMALLEST, 5000) for _ in range(count))
        if count == 1 and rng.random() < 0.04:
            sizes = (log_uniform(rng, 20_000, 300_000),)
        end = start + sum(sizes)
        if end + SPACING > len(bases):
            return
        if "N" not in bases[start - SPACING : end + SPACING]:
            inserted = random_bases(rng, log_uniform(rng, SMALLEST, 5000))
            yield Shape(contig, start, sizes, order, Insertion(inserted))
            start = end


def blurred(rng: np.random.Generator, variant: Variant) -> Variant:
    """As read pairs alone would place it: each end up to 60 bp off, and saying so."""
    width = min(60, min(s.end - s.start for s in variant.segments()) // 4, variant.span.length // 6)

    def moved(end: Breakend) -> Breakend:
        return end._replace(
            position=end.position + int(rng.integers(-width, width + 1)), uncertainty=width
        )

    junctions = tuple(
        j._replace(exit=moved(j.exit), entry=moved(j.entry)) for j in variant.junctions
    )
    return variant.with_junctions(junctions)


def true_calls(rng: np.random.Generator, shape: Shape) -> Iterator[tuple[str, Variant]]:
    variant = shape.variant()
    name = class_of(variant)
    if variant.span.length >= 20_000:
        name = "20 to 300 kb"
    yield name if shape.order in SIMPLE or name[0] == "2" else "complex", variant
    if "_" in shape.order:
        bases, known = shape.inserted.head, min(100, shape.inserted.length // 3)
        ends = Insertion(bases[:known], 0, bases[-known:], open_ended=True)
        gap = round((len(bases) - 2 * known) * rng.uniform(0.9, 1.1))
        for inserted in (ends, ends._replace(gap=gap, open_ended=False), Insertion(gap=len(bases))):
            yield "INS, partly unknown", shape._replace(inserted=inserted).variant()
    elif rng.random() < 0.25:
        yield "imprecise ends", blurred(rng, variant)
    elif rng.random() < 0.2 and min(shape.sizes) >= MIN_FLANK:  # or it has no flank to align
        yield "one junction alone", Variant.unresolved(variant.junctions[:1])


def wrong_calls(rng: np.random.Generator, shape: Shape) -> Iterator[tuple[str, Variant]]:
    steps = re.findall("[A-Z_]'?", shape.order)
    change = log_uniform(rng, SMALLEST, 500)
    if "_" in steps:
        bases = shape.inserted.head
        shorter = len(bases) - change >= SMALLEST
        resized = bases[:-change] if shorter else bases + random_bases(rng, change)
        yield "wrong size", shape._replace(inserted=Insertion(resized)).variant()
        for other in (Insertion(random_bases(rng, len(bases))), Insertion(gap=2 * len(bases) + 50)):
            yield "wrong insertion", shape._replace(inserted=other).variant()
        return
    sizes, block = list(shape.sizes), int(rng.integers(len(shape.sizes)))
    sizes[block] += -change if sizes[block] - change >= SMALLEST and rng.random() < 0.5 else change
    yield "wrong size", shape._replace(sizes=tuple(sizes)).variant()
    if len(steps) > 2:
        at = int(rng.integers(1, len(steps) - 1))
        flipped = steps[at][0] + "'" * (len(steps[at]) == 1)
        order = "".join([*steps[:at], flipped, *steps[at + 1 :]])
        yield "wrong orientation", shape._replace(order=order).variant()
    if len(steps) > 3:
        at = int(rng.integers(1, len(steps) - 2))
        order = "".join([*steps[:at], steps[at + 1], steps[at], *steps[at + 2 :]])
        yield "wrong order", shape._replace(order=order).variant()
    if shape.order not in SIMPLE:
        junctions = shape.variant().junctions
        size = sum(shape.sizes)
        spans = [(shape.start, size, str(rng.choice(["AC", "ABBC", "AB'C"])))]
        # The likeliest mistake: one real junction, read as a simple variant.
        junction = junctions[rng.integers(len(junctions))]
        order = {"DEL": "AC", "DUP": "ABBC"}.get(junction.kind, "AB'C")
        spans.append((junction.span.start, junction.span.length, order))
        for start, size, order in (span for span in spans if span[1]):
            simple = shape._replace(start=start, sizes=(size,), order=order)
            yield "simple call at a complex site", simple.variant()


def neighbour(rng: np.random.Generator, shape: Shape) -> Edit:
    """A deletion or an insertion in the event's flank."""
    start = shape.start + sum(shape.sizes) + int(rng.integers(150, FLANK))
    size = log_uniform(rng, SMALLEST, 1000)
    if rng.random() < 0.5:
        return Edit(shape.contig, start, start + size, "", 2)
    return Edit(shape.contig, start, start, random_bases(rng, size), 2)


def differs(a: Variant, b: Variant, reference: Reference) -> bool:
    """False for a wrong call that happens to spell the truth, as two equal blocks swapped do."""
    if not a.junctions or a.span.length > 20_000:
        return bool(a.junctions) and a != b
    start, end = min(a.region.start, b.region.start), max(a.region.end, b.region.end)
    region = a.region._replace(start=start, end=end)
    first, second = (v.within([region]).spell(reference) for v in (a, b))
    return edlib.align(first, second, k=SMALLEST // 3)["editDistance"] < 0


def known_alleles(
    path: Path, reference: Reference, seed: int
) -> tuple[list[Case], list[dict[str, str]]]:
    """A VCF's deletions and insertions, planted, each beside a copy that is too long."""
    rng = np.random.default_rng(seed)
    cases, edits = [], []
    for call in read_loci(path, reference, reference.lengths)[0].calls:
        variant, span = call.variant, call.variant.span
        name, crowded = class_of(variant), edits and span.start < edits[-1].end + MIN_SEPARATION
        if name not in ("DEL", "INS") or size_of(variant) < 20 or crowded:
            continue
        (junction,) = variant.junctions
        bases = junction.inserted.bases
        edits.append(Edit(span.contig, span.start, span.end, bases, call.genotype.copies or 1))
        change = log_uniform(rng, SMALLEST, 500)
        if name == "DEL":
            longer = junction._replace(entry=junction.entry.advanced(-change))
        else:  # more of the same, as a miscounted tandem repeat would be
            longer = junction._replace(inserted=Insertion((bases * 30)[: len(bases) + change]))
        cases += [(True, name, variant), (False, "wrong size", Variant.flanked((longer,)))]
    return cases, haplotypes(rng, sequences_of(reference), edits)


def report(cases: Sequence[Case], statuses: Sequence[Status]) -> None:
    counts: dict[tuple[bool, str], Counter[Status]] = {}
    for (true, name, _), status in zip(cases, statuses, strict=True):
        for row in (name, "all"):
            counts.setdefault((not true, row), Counter())[status] += 1
    print("calls", "kind", "count", *Status, "share validated", sep="\t")
    for (wrong, name), row in sorted(
        counts.items(), key=lambda r: (r[0][0], r[0][1] == "all", r[0])
    ):
        share = f"{row[Status.VALIDATED] / row.total():.1%}"
        print(
            "wrong" if wrong else "true",
            name,
            row.total(),
            *(row[s] for s in Status),
            share,
            sep="\t",
        )


def simulate(reference: Reference, seed: int) -> tuple[list[Case], list[dict[str, str]]]:
    """True and wrong calls, and the two haplotypes."""
    rng = np.random.default_rng(seed)
    contigs = sequences_of(reference)
    cases, edits = [], []
    for shape in (shape for name, bases in contigs.items() for shape in plant(rng, name, bases)):
        variant = shape.variant()
        span, bases = variant.span, variant.spell(reference)
        edits.append(
            Edit(span.contig, span.start, span.end, bases[FLANK:-FLANK], 1 + (rng.random() < 0.35))
        )
        crowded = rng.random() < 0.1
        edits += [neighbour(rng, shape)] * crowded
        for name, call in true_calls(rng, shape):
            cases.append((True, "with a neighbour in a flank" if crowded else name, call))
        cases += [
            (False, n, call)
            for n, call in wrong_calls(rng, shape)
            if differs(call, variant, reference)
        ]
    return cases, haplotypes(rng, contigs, edits)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path)
    parser.add_argument("--alleles", type=Path, help="plant this VCF's alleles, not random events")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--read-error", type=float, help="error rate of long reads, such as 0.12")
    parser.add_argument("--read-length", type=int, default=8000)
    parser.add_argument("--depth", type=float, default=20)
    parser.add_argument("--errors", action="store_true", help="list the calls that were misjudged")
    options = parser.parse_args()
    reference = Reference(options.reference)
    if options.alleles:
        cases, built = known_alleles(options.alleles, reference, options.seed)
    else:
        cases, built = simulate(reference, options.seed)
    with tempfile.TemporaryDirectory() as folder:
        if options.read_error is None:
            truth = write_assembly(Path(folder) / "assembly.fa", built)
        else:
            rng = np.random.default_rng(options.seed)
            reads = long_reads(rng, built, options.depth, options.read_length, options.read_error)
            truth = write_aligned(Path(folder) / "reads.bam", reads, options.reference)
        started = time.process_time()
        verdicts = check_variants(
            [variant for *_, variant in cases], reference, open_truth([truth], reference)
        )
    report(cases, [verdict.status for verdict in verdicts])
    print(f"{1000 * (time.process_time() - started) / len(cases):.0f} ms of CPU for each call")
    for number, ((true, name, variant), verdict) in enumerate(zip(cases, verdicts, strict=True)):
        if options.errors and true != (verdict.status is Status.VALIDATED):
            print(
                number,
                name,
                class_of(variant),
                variant.span,
                verdict.status,
                verdict.score,
                sep="\t",
            )


if __name__ == "__main__":
    main()
