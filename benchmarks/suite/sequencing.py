"""Read pairs with the faults of real libraries, aligned with BWA-MEM.

The faults are GC and regional bias, chimeric and fold-back fragments, duplicates, adapter
read-through and bad tails.
"""

import subprocess
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from programs import ProgramError, pipeline, run

from suite.bases import BASES, COMPLEMENT
from suite.folder import Sample


@dataclass(frozen=True)
class Library:
    read_length: int
    mean: float
    sd: float
    skewed: bool = False
    outward: bool = False  # mate pairs point away from each other
    binned_qualities: bool = False


MODERN = Library(150, 430, 105, skewed=True, binned_qualities=True)
CLASSIC = Library(100, 320, 65, skewed=True)
NARROW = Library(100, 312, 15)
MATE_PAIR = Library(100, 3000, 500, outward=True)

ADAPTERS = (b"AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC", b"AGATCGGAAGAGCGTCGTGTAGGGAAAGAGTGT")
BATCH = 40_000
REGION, REGIONAL_SD = 5000, 0.06  # depth varies by this much from one such stretch to the next
BEST_GC, GC_WIDTH = 0.43, 0.42
SHORT_SHARE = 0.02  # of a skewed library's fragments: shorter than two reads
DUPLICATE_SHARE = 0.03
CHIMERA_SHARE, FOLDBACK_SHARE = 0.008, 0.002  # fold-backs are among the chimeras
BAD_TAIL_SHARE, POOR_BASE_SHARE = 0.04, 0.015


def sequence(
    rng: np.random.Generator, genome: np.ndarray, library: Library, depth: float
) -> Iterator[bytes]:
    """Interleaved FASTQ from a diploid genome."""
    gc = _running_count((genome == ord("G")) | (genome == ord("C")))
    gaps = _running_count(genome == ord("N"))
    regional = np.exp(rng.normal(0, REGIONAL_SD, len(genome) // REGION + 1))
    wanted, written = int(depth * (len(genome) - gaps[-1]) / 2 / (2 * library.read_length)), 0
    while written < wanted:
        size = _fragment_sizes(rng, library)
        start = rng.integers(1000, len(genome) - 10_000, BATCH)
        content = (gc[start + size] - gc[start]) / size
        kept = 0.8 * regional[start // REGION] * np.exp(-(((content - BEST_GC) / GC_WIDTH) ** 2))
        chosen = np.flatnonzero((rng.random(BATCH) < kept) & (gaps[start + size] == gaps[start]))
        chosen = np.concatenate([chosen, chosen[rng.random(len(chosen)) < DUPLICATE_SHARE]])
        start, size = start[chosen], size[chosen]
        ends = _fragment_ends(rng, genome, start, size, library)
        mates = [
            _as_read(rng, bases, size, adapter, library)
            for bases, adapter in zip(ends, ADAPTERS, strict=True)
        ]
        count = min(len(chosen), wanted - written)
        yield b"".join(
            b"@SIM:1:FC:1:%d\n%s\n+\n%s\n" % (written + i, bases[i].tobytes(), quality[i].tobytes())
            for i in range(count)
            for bases, quality in mates
        )
        written += count


def align(sample: Sample, name: str, fastq: Iterable[bytes], threads: int = 2) -> None:
    log = sample.folder / "bwa.log"
    run(["bwa", "index", sample.reference], log)
    group = rf"@RG\tID:1\tSM:{name}\tLB:1"
    command = pipeline(
        # -K fixes the batches, so that the alignments do not depend on the number of threads.
        ["bwa", "mem", "-t", threads, "-K", 10_000_000, "-p", "-R", group, sample.reference, "-"],
        ["samtools", "fixmate", "-m", "-u", "-", "-"],
        ["samtools", "sort", "-u", "-m", "2G", "-T", sample.folder / "sorting", "-"],
        ["samtools", "markdup", "-", sample.bam],
    )
    with (
        log.open("a") as errors,
        suppress(BrokenPipeError),
        subprocess.Popen(command, stdin=subprocess.PIPE, stderr=errors) as aligner,
    ):
        aligner.stdin.writelines(fastq)
    if aligner.wait():
        raise ProgramError(f"aligning {sample.name} failed; see {log}")
    subprocess.run(["samtools", "index", sample.bam], check=True)


def _running_count(marked: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(marked, dtype=np.int32)])


def _fragment_sizes(rng: np.random.Generator, library: Library) -> np.ndarray:
    if library.skewed:
        shape = (library.mean / library.sd) ** 2
        size = rng.gamma(shape, library.mean / shape, BATCH)
        size = np.where(rng.random(BATCH) < SHORT_SHARE, rng.uniform(60, 250, BATCH), size)
    else:
        size = rng.normal(library.mean, library.sd, BATCH)
    return np.maximum(size, 50).astype(np.int64)


def _fragment_ends(
    rng: np.random.Generator,
    genome: np.ndarray,
    start: np.ndarray,
    size: np.ndarray,
    library: Library,
) -> tuple[np.ndarray, np.ndarray]:
    """The true bases of read 1 and of read 2, a row for each fragment."""
    count, column = len(start), np.arange(library.read_length)
    # A chimera goes on, after `joint` bases, somewhere else or back along the other strand.
    draw = rng.random(count)
    joint = np.where(draw < CHIMERA_SHARE, rng.integers(0, size), size)[:, None]
    folds = (draw < FOLDBACK_SHARE)[:, None]
    nearby = start + rng.integers(0, 900, count)
    elsewhere = np.where(folds[:, 0], nearby, rng.permutation(start))[:, None]

    def bases_at(offset: np.ndarray) -> np.ndarray:
        past = offset - joint
        beyond = elsewhere + np.where(folds, -past, past)
        bases = genome[np.where(past < 0, start[:, None] + offset, beyond).clip(0, len(genome) - 1)]
        return np.where((past >= 0) & folds, COMPLEMENT[bases], bases)

    left, right = bases_at(column), COMPLEMENT[bases_at(size[:, None] - 1 - column)]
    if library.outward:
        left, right = COMPLEMENT[left[:, ::-1]], COMPLEMENT[right[:, ::-1]]
    swap = (rng.random(count) < 0.5)[:, None]
    return np.where(swap, right, left), np.where(swap, left, right)


def _as_read(
    rng: np.random.Generator, bases: np.ndarray, size: np.ndarray, adapter: bytes, library: Library
) -> tuple[np.ndarray, np.ndarray]:
    """The bases as the machine calls them, and their qualities as FASTQ spells them."""
    count, length = shape = bases.shape
    column = np.arange(length)
    beyond = column - size[:, None]
    tail = np.frombuffer(adapter.ljust(length, b"G"), np.uint8)
    read = np.where(beyond >= 0, tail[np.maximum(beyond, 0)], bases)
    quality = np.clip(rng.normal(38 - 5 * (column / length) ** 2, 3, shape), 2, 41)
    has_bad_tail = rng.random(count) < BAD_TAIL_SHARE
    bad_from = np.where(has_bad_tail, rng.integers(length // 3, length, count), length)
    poor = (rng.random(shape) < POOR_BASE_SHARE) | (column >= bad_from[:, None])
    quality = np.where(poor, rng.uniform(3, 16, shape), quality).astype(np.uint8)
    redrawn = rng.random(shape) < 4 / 3 * 10 ** (quality / -10)
    read[redrawn] = rng.choice(BASES, redrawn.sum())
    if library.binned_qualities:
        quality = np.array([2, 11, 25, 37], np.uint8)[np.digitize(quality, [5, 18, 30])]
    return read, quality + 33
