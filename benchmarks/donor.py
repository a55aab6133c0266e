"""A simulated person for the validation benchmarks: haplotypes, an assembly, and long reads."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pysam

from arcsv.genome.sequence import reverse_complement
from arcsv.reads.reference import Reference

SNP_RATE, INDEL_RATE = 1e-3, 1.3e-4  # of a human haplotype against the reference
BASES = np.frombuffer(b"ACGT", np.uint8)


class Edit(NamedTuple):
    contig: str
    start: int
    end: int
    bases: str
    copies: int


def sequences_of(reference: Reference) -> dict[str, str]:
    return {name: reference.fetch(name, 0, length) for name, length in reference.lengths.items()}


def random_bases(rng: np.random.Generator, count: int) -> str:
    return rng.choice(BASES, count).tobytes().decode()


def with_errors(rng: np.random.Generator, bases: str, changes: float, indels: float) -> str:
    """Bases replaced at one rate; short runs of them dropped or added at the other."""
    codes = np.frombuffer(bases.encode(), np.uint8).copy()
    changed = np.flatnonzero((rng.random(len(codes)) < changes) & (codes != ord("N")))
    shifted = np.searchsorted(BASES, codes[changed]) + rng.integers(1, 4, len(changed))
    codes[changed] = BASES[shifted % 4]
    places = np.flatnonzero(rng.random(len(codes)) < indels)
    lengths = rng.geometric(0.6, len(places))
    added = rng.random(len(places)) < 0.4
    dropped = [places[~added & (lengths > step)] + step for step in range(lengths.max(initial=1))]
    codes[np.minimum(np.concatenate(dropped), len(codes) - 1)] = 0
    codes = np.insert(
        codes, np.repeat(places[added], lengths[added]), rng.choice(BASES, lengths[added].sum())
    )
    return codes[codes > 0].tobytes().decode()


def haplotypes(
    rng: np.random.Generator, reference: Mapping[str, str], edits: Sequence[Edit]
) -> list[dict[str, str]]:
    """Two copies of each contig, with the edits and small variants of their own."""
    carriers = [rng.permutation(2)[: edit.copies] for edit in edits]
    built: list[dict[str, str]] = [{}, {}]
    for number, haplotype in enumerate(built):
        carried = sorted(edit for edit, on in zip(edits, carriers, strict=True) if number in on)
        for contig, bases in reference.items():
            pieces, at = [], 0
            for edit in (edit for edit in carried if edit.contig == contig):
                pieces += [bases[at : edit.start], edit.bases]
                at = edit.end
            haplotype[contig] = with_errors(
                rng, "".join([*pieces, bases[at:]]), SNP_RATE, INDEL_RATE
            )
    return built


def write_fasta(path: Path, sequences: Iterable[tuple[str, str]]) -> Path:
    path.write_text("".join(f">{name}\n{bases}\n" for name, bases in sequences))
    return path


def write_assembly(path: Path, built: Sequence[Mapping[str, str]]) -> Path:
    """The second haplotype lies on the other strand, as assemblers do not orient contigs."""
    first = ((f"{name}_1", bases) for name, bases in built[0].items())
    second = ((f"{name}_2", reverse_complement(bases)) for name, bases in built[1].items())
    return write_fasta(path, [*first, *second])


def long_reads(
    rng: np.random.Generator,
    built: Sequence[Mapping[str, str]],
    depth: float,
    length: int,
    error: float,
) -> Iterator[str]:
    """Reads of gamma-distributed length, each with an error rate of its own."""
    for bases in (bases for haplotype in built for bases in haplotype.values()):
        for _ in range(round(depth / 2 * len(bases) / length)):
            size, rate = int(rng.gamma(3, length / 3)) + 200, error * rng.uniform(0.7, 1.3)
            start = int(rng.integers(-size + 200, len(bases) - 200))
            read = with_errors(rng, bases[max(0, start) : start + size], 0.4 * rate, 0.36 * rate)
            yield reverse_complement(read) if rng.random() < 0.5 else read


def write_aligned(path: Path, reads: Iterable[str], reference: Path) -> Path:
    """A sorted BAM from minimap2, through its Python binding."""
    import mappy

    aligner = mappy.Aligner(str(reference), preset="map-ont")
    with pysam.FastxFile(str(reference)) as records:
        header = {"SQ": [{"SN": record.name, "LN": len(record.sequence)} for record in records]}
    unsorted = path.with_suffix(".unsorted.bam")
    with pysam.AlignmentFile(str(unsorted), "wbu", header=header) as file:
        for number, read in enumerate(reads):
            for rank, hit in enumerate(hit for hit in aligner.map(read) if hit.is_primary):
                clips = [hit.q_st, len(read) - hit.q_en][:: hit.strand]
                record = pysam.AlignedSegment(file.header)
                record.query_name, record.flag = (
                    f"read{number}",
                    16 * (hit.strand < 0) + 2048 * (rank > 0),
                )
                record.reference_name, record.reference_start = hit.ctg, hit.r_st
                record.cigarstring = f"{clips[0]}S{hit.cigar_str}{clips[1]}S"
                record.query_sequence = read if hit.strand > 0 else reverse_complement(read)
                file.write(record)
    pysam.sort("-o", str(path), str(unsorted))
    pysam.index(str(path))
    unsorted.unlink()
    return path
