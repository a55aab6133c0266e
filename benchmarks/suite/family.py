"""A father, a mother, their child, and a tumour of the father. The last two have new variants.

The four founding haplotypes are mosaics of real ones, with events planted between their variants.
Each stretch of the chromosome is aligned to itself alone, which takes half the time.
"""

import json
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from programs import note, require

from suite import haplotypes as donor
from suite import phased
from suite.bases import COMPLEMENT, encode, write_indexed
from suite.events import random_events, write_truth
from suite.folder import Event, Sample
from suite.sequencing import MODERN, align, sequence


class Member(NamedTuple):
    """One of a sample's haplotypes, which are in equal parts."""

    founder: int
    mutations: int = 0  # 1 has the early new events, and 2 the late ones as well


HAPLOTYPES = {
    "child": [Member(0, 2), Member(2)],
    "father": [Member(0), Member(1)],
    "mother": [Member(2), Member(3)],
    "tumour": [Member(0, 2), Member(0, 1), *[Member(0)] * 3, *[Member(1)] * 5],
}
TUMOUR_DEPTH = 2  # times that of the others
STRETCH = 2_500_000
SPACING = 40_000
NEW_SHARE = 0.7  # of the events. No founder has them
ALLELE_FREQUENCY = 0.4  # gives every pair of parental genotypes, and few events that nobody has
SOURCE_SHARES = (0.4, 0.4, 0.2)  # of a founder: the person's two haplotypes, and the reference's
COPIED = 250_000  # bases that a founder has from one source

Edits = Sequence[phased.Edit]


def obtain_family(
    folder: Path, bases: str, person: Sequence[Edits], starts: range, depth: float, seed: int
) -> dict[str, Sample]:
    """The samples, with a contig for each stretch. What the folder holds is not built again."""
    samples = {name: Sample(folder / f"{len(starts)}-stretches" / name) for name in HAPLOTYPES}
    require("bwa", "samtools")
    reference = {f"at{start}": bases[start : start + STRETCH] for start in starts}
    for start, (contig, stretch) in zip(starts, reference.items(), strict=True):
        edits = [_within(haplotype, start, start + STRETCH) for haplotype in person]
        _build_stretch(folder / contig, {contig: stretch}, edits, depth, [seed, start])
    for name, sample in samples.items():
        parts = [Sample(folder / contig / name) for contig in reference]
        write_indexed(sample.reference, reference.items())
        sample.truth.write_text("".join(part.truth.read_text() for part in parts))
        real_variants(sample).write_text("".join(real_variants(p).read_text() for p in parts))
        if not sample.complete:
            bams = [part.bam for part in parts]
            subprocess.run(["samtools", "merge", "-fcp", "-l", "1", sample.bam, *bams], check=True)
            subprocess.run(["samtools", "index", sample.bam], check=True)
    return samples


def real_variants(sample: Sample) -> Path:
    """Those of its founders, in the form of the planted ones. A planted event may cover some."""
    return sample.folder / "real.jsonl"


def _build_stretch(
    folder: Path,
    reference: Mapping[str, str],
    person: Sequence[Edits],
    depth: float,
    seed: list[int],
) -> None:
    """Every sample's truth lists the same events, each with its allele fraction there."""
    ((contig, bases),), rng = reference.items(), np.random.default_rng(seed)
    events = random_events(rng, reference, SPACING)
    stage = np.where(rng.random(len(events)) < NEW_SHARE, rng.integers(1, 3, len(events)), 0)
    inherited = (rng.random((4, len(events))) < ALLELE_FREQUENCY) & (stage == 0)
    founders = [_mosaic(rng, person) for _ in inherited]
    paralogs = list(donor.paralogs(rng, reference))

    def carried(member: Member) -> np.ndarray:
        return inherited[member.founder] | ((stage > 0) & (stage <= member.mutations))

    def haplotype(member: Member) -> donor.Haplotype:
        planted = [events[n] for n in np.flatnonzero(carried(member))]
        return {contig: np.concatenate(list(_pieces(bases, founders[member.founder], planted)))}

    for number, (name, members) in enumerate(HAPLOTYPES.items(), 1):
        sample = Sample(folder / name)
        cells, fractions = len(members) // 2, np.mean(list(map(carried, members)), axis=0)
        write_indexed(sample.reference, reference.items())
        told = (
            {"id": f"{contig}.{n}", "fraction": fractions[n], "new": bool(stage[n])}
            for n in range(len(events))
        )
        write_truth(sample, [event | more for event, more in zip(events, told, strict=True)])
        inherits = dict.fromkeys(member.founder for member in members)
        real = phased.structural_events(contig, [founders[founder] for founder in inherits])
        real_variants(sample).write_text("".join(f"{json.dumps(event)}\n" for event in real))
        if sample.complete:
            continue
        note(f"building {sample.folder}")
        genome = donor.joined(map(haplotype, members), paralogs * cells)
        each_cell = depth * (TUMOUR_DEPTH if name == "tumour" else 1) / cells
        batches = sequence(np.random.default_rng([*seed, number]), genome, MODERN, each_cell)
        # No two stretches may have reads of one name.
        named = (batch.replace(b"@SIM:", f"@{contig}:".encode()) for batch in batches)
        align(sample, name, named, threads=1)


def _within(edits: Edits, start: int, end: int) -> list[phased.Edit]:
    """Counted from `start`."""
    inside = (edit for edit in edits if start <= edit.start and edit.end < end)
    return [edit._replace(start=edit.start - start, end=edit.end - start) for edit in inside]


def _mosaic(rng: np.random.Generator, person: Sequence[Edits]) -> list[phased.Edit]:
    sources = rng.choice(len(SOURCE_SHARES), STRETCH // COPIED, p=SOURCE_SHARES)
    return sorted(
        edit
        for number, edits in enumerate(person)
        for edit in edits
        if sources[edit.start // COPIED] == number and edit.start // COPIED == edit.end // COPIED
    )


def _pieces(bases: str, edits: Edits, events: Sequence[Event]) -> Iterator[np.ndarray]:
    """A founder's bases, rearranged by the events. An edit that a breakpoint cuts is left out."""

    def inherited(start: int, end: int) -> np.ndarray:
        return phased.edited(bases[start:end], _within(edits, start, end))

    at = 0
    for event in events:
        yield inherited(at, event["start"])
        for segment in event["segments"]:
            if isinstance(segment, str):
                yield encode(segment)
            else:
                piece = inherited(segment[0], segment[1])
                yield COMPLEMENT[piece[::-1]] if segment[2] == "-" else piece
        at = event["end"]
    yield inherited(at, len(bases))
