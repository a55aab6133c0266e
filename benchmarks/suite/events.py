"""The variants to plant: drawn at random, or read from a VCF."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pysam

from suite.bases import log_uniform, random_bases
from suite.folder import Event, Sample

# For each class, the blocks that replace B, C and D between the flanks.
COMPLEX = {
    "ddup": "BCB", "ddup.del": "BCB", "dup.del": "BB", "dup.dup": "BBCC", "inv.2del": "C'",
    "inv.del": "C'", "invddup": "BCB'", "invddup.del": "BCB'", "invddup.inv": "BC'B'",
    "invddup.del.inv": "BC'B'", "invdup": "BB'", "trans": "CB", "trans.inv": "CB'",
    "dup.inv.dup": "BD'C'B'D", "dup.trp.dup": "BCDC'BCD", "shuffle": "D'B'",
}  # fmt: skip
THREE_BLOCKS = {
    "ddup.del", "inv.2del", "invddup.del", "invddup.del.inv", "dup.inv.dup", "dup.trp.dup",
    "shuffle",
}  # fmt: skip
SHARES = {
    "DEL": 0.19, "DUP": 0.09, "INV": 0.05, "INS": 0.06, "MEI": 0.05, "small.DEL": 0.04,
    "small.INS": 0.04, "complex": 0.48,
}  # fmt: skip
LARGE_SHARE = 0.04  # of simple events: they may reach 100 kb instead of 10
UNTEMPLATED_SHARE = 0.15  # of junctions: they hold a few bases from nowhere
ALU_HEAD, ALU_LENGTH = "GGCCGGGCGCGGTGGCTCA", 282
MARGIN = 2000  # the least distance between events, and from a run of N
MIN_SEPARATION = 200  # between known alleles; closer ones are often two readings of one repeat
MIN_SIZE = 20
FLANK = 1000
INSERTED = "_"


def random_events(
    rng: np.random.Generator, reference: Mapping[str, str], spacing: int
) -> list[Event]:
    """`spacing` is the mean gap between them, beyond MARGIN."""
    alus = [
        bases[found.start() : found.start() + ALU_LENGTH]
        for bases in reference.values()
        for found in re.finditer(ALU_HEAD, bases)
    ]
    return [
        event
        for contig, bases in reference.items()
        for event in _plant(rng, contig, bases, spacing, alus)
    ]


def known_events(vcf: Path, reference: Mapping[str, str]) -> Iterator[Event]:
    """Sequence-resolved deletions and insertions, with the first sample's genotypes."""
    last_end: dict[str, int] = {}
    for record in pysam.VariantFile(str(vcf)):
        ref, alt = record.ref.upper(), record.alts[0].upper()
        bases = reference.get(record.chrom, "")
        if bases[record.start : record.start + len(ref)] != ref or not alt.isalpha():
            continue
        shared = int(ref[0] == alt[0])
        start, end = record.start + shared, record.start + len(ref)
        crowded = start < last_end.get(record.chrom, MARGIN) + MIN_SEPARATION
        if crowded or abs(len(ref) - len(alt)) < MIN_SIZE:
            continue
        last_end[record.chrom] = end
        yield {
            "chrom": record.chrom,
            "start": start,
            "end": end,
            "class": "DEL" if len(ref) > len(alt) else "INS",
            "segments": [alt[shared:]] if alt[shared:] else [],
            "copies": 2 if record.samples[0]["GT"] == (1, 1) else 1,
        }


def write_truth(sample: Sample, events: Sequence[Event]) -> None:
    with sample.truth.open("w") as truth, sample.loci.open("w") as loci:
        print("chrom", "id", "bp", "reference", "rearrangement", sep="\t", file=loci)
        for event in events:
            told = {key: value for key, value in event.items() if key not in ("bounds", "order")}
            print(json.dumps(told), file=truth)
            if event.get("order", INSERTED) != INSERTED:
                bounds = [event["start"] - FLANK, *event["bounds"], event["end"] + FLANK]
                blocks = "ABCDE"[: len(bounds) - 1]
                row = event["chrom"], event["id"], ",".join(map(str, bounds)), blocks
                print(*row, "A" + event["order"] + blocks[-1], sep="\t", file=loci)


def _plant(
    rng: np.random.Generator, contig: str, bases: str, spacing: int, alus: Sequence[str]
) -> Iterator[Event]:
    start = MARGIN
    while True:
        start += MARGIN + int(rng.exponential(spacing))
        kind, sizes, order = _draw_shape(rng)
        bounds = [start + int(offset) for offset in np.cumsum([0, *sizes])]
        end = bounds[-1]
        if end + 2 * MARGIN > len(bases):
            return
        if "N" in bases[start - MARGIN : end + MARGIN]:
            continue
        if order == INSERTED:
            kind, segments = "INS", [_insertion(rng, kind, bases[start - MARGIN : start], alus)]
        else:
            order, segments = _rearrangement(rng, kind, bounds, order)
        place = {"chrom": contig, "start": start, "end": end}
        yield {**place, "class": kind, "segments": segments, "bounds": bounds, "order": order}
        start = end


def _draw_shape(rng: np.random.Generator) -> tuple[str, list[int], str]:
    """A class, the sizes of its inner blocks, and their new order."""
    kind = str(rng.choice(list(SHARES), p=list(SHARES.values())))
    if kind == "complex":
        kind = str(rng.choice(list(COMPLEX)))
        count = 1 if kind == "invdup" else 3 if kind in THREE_BLOCKS else 2
        sizes = [log_uniform(rng, 60, 5000) for _ in range(count)]
        if kind in ("ddup.del", "invddup.del"):
            sizes[2] = log_uniform(rng, 5, 300)
        return kind, sizes, COMPLEX[kind]
    largest = 100_000 if rng.random() < LARGE_SHARE else 10_000
    # Every size is drawn, used or not: drawing fewer would change what each seed gives.
    shapes = {
        "DEL": ("DEL", [log_uniform(rng, 50, largest)], ""),
        "small.DEL": ("DEL", [int(rng.integers(MIN_SIZE, 50))], ""),
        "DUP": ("DUP", [log_uniform(rng, 50, largest)], "BB"),
        "INV": ("INV", [log_uniform(rng, 100, largest)], "B'"),
    }
    return shapes.get(kind, (kind, [], INSERTED))


def _insertion(rng: np.random.Generator, kind: str, before: str, alus: Sequence[str]) -> str:
    if kind == "MEI" and alus:
        target_site = before[-int(rng.integers(8, 19)) :]
        return str(rng.choice(alus)) + "A" * int(rng.integers(12, 40)) + target_site
    size = int(rng.integers(MIN_SIZE, 50)) if kind == "small.INS" else log_uniform(rng, 50, 3000)
    return random_bases(rng, size)


def _rearrangement(
    rng: np.random.Generator, kind: str, bounds: Sequence[int], order: str
) -> tuple[str, list[tuple[int, int, str] | str]]:
    """The order, mirrored for half of the complex events, and its segments."""
    count = len(bounds) - 1
    blocks = [(ord(name[0]) - ord("B"), len(name) > 1) for name in re.findall(r"[B-D]'?", order)]
    if kind in COMPLEX and rng.random() < 0.5:
        blocks = [(count - 1 - index, inverted) for index, inverted in reversed(blocks)]
    segments: list[tuple[int, int, str] | str] = []
    follows = (0, False)  # the block that would come next in the reference
    for index, inverted in [*blocks, (count, False)]:
        if (index, inverted) != follows and rng.random() < UNTEMPLATED_SHARE:
            segments.append(random_bases(rng, int(rng.integers(1, 9))))
        if index < count:
            segments.append((bounds[index], bounds[index + 1], "-" if inverted else "+"))
        follows = (index - 1 if inverted else index + 1, inverted)
    return "".join(chr(ord("B") + index) + "'" * inverted for index, inverted in blocks), segments
