"""Small donors, sequenced and aligned with BWA-MEM. Haplotypes are spelled without arcsv's help."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import numpy as np
import pybwa
import pysam

FLANK = 4000
ADAPTER = "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC"
ERROR_RATE = 0.002


@dataclass(frozen=True)
class Library:
    name: str = "pe"
    read_length: int = 150
    mean: int = 450
    sd: int = 70
    depth: float = 30
    orientation: str = "FR"
    chimeras: float = 0.0  # the share of fragments that join two random places
    contamination: float = 0.0  # the share of short inward pairs in a mate-pair library
    # Given the dice, a contig's bases, a start and a size, it makes the molecule that is read.
    artefact: Callable[[np.random.Generator, str, int, int], str] | None = None


PAIRED_END = Library()
MATE_PAIR = Library("mp", read_length=100, mean=3000, sd=300, depth=12, orientation="RF")


@dataclass(frozen=True)
class Donor:
    bam: Path
    reference: Path
    genome: dict[str, str]
    haplotypes: list[dict[str, str]]
    bounds: tuple[int, ...] = ()  # of the blocks, for a donor made from a block string

    @property
    def inputs(self):
        return ["-i", str(self.bam), "-r", str(self.reference)]


def random_bases(length, seed):
    return "".join(np.random.default_rng(seed).choice(list("ACGT"), length))


def reverse_complement(bases):
    return bases.translate(str.maketrans("ACGT", "TGCA"))[::-1]


def diverged(bases, share, seed):
    """With that share of the bases changed."""
    random, changed = np.random.default_rng(seed), list(bases)
    for at in np.flatnonzero(random.random(len(bases)) < share):
        changed[at] = "ACGT".replace(bases[at], "")[random.integers(3)]
    return "".join(changed)


def rearrange(sequence, bounds, structure, inserted=""):
    """Cut the sequence into blocks A, B, ... at the bounds, and lay them out as `structure`."""
    cuts = [0, *bounds, len(sequence)]
    blocks = {chr(ord("A") + n): sequence[cuts[n] : cuts[n + 1]] for n in range(len(cuts) - 1)}
    blocks["_"] = inserted
    steps = re.findall(r"([A-Z_])('?)", structure)
    return "".join(
        reverse_complement(blocks[name]) if tick else blocks[name] for name, tick in steps
    )


def donor(folder, structure, sizes=(), copies=1, inserted="", flank=FLANK, seed=1, **options):
    """`donor(folder, "ABCB'E", sizes=(300, 500, 60))`: the sizes are those of the inner blocks."""
    bounds = tuple(accumulate([flank, *sizes]))
    plain = random_bases(bounds[-1] + flank, seed)
    altered = rearrange(plain, bounds, structure, inserted)
    haplotypes = [{"chr1": altered if copy < copies else plain} for copy in range(2)]
    made = sequence(folder, {"chr1": plain}, haplotypes, seed=seed, **options)
    return Donor(made.bam, made.reference, made.genome, haplotypes, bounds)


def sequence(folder, genome, haplotypes, libraries=(PAIRED_END,), sample="donor", seed=1, **bwa):
    """Reads from all haplotypes in equal parts. Further options go to BWA-MEM."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    reference, bam = folder / "reference.fa", folder / f"{sample}.bam"
    write_fasta(reference, genome)
    pybwa.set_bwa_verbosity(pybwa.BwaVerbosity.ERROR)
    pybwa.BwaIndex.index(reference)
    aligner = pybwa.BwaMem(prefix=reference)
    header = {
        "HD": {"VN": "1.6", "SO": "coordinate"},
        "SQ": [{"SN": name, "LN": len(bases)} for name, bases in genome.items()],
        "RG": [{"ID": lib.name, "LB": lib.name, "SM": sample} for lib in libraries],
    }
    random, records = np.random.default_rng([seed, 7]), []
    for library in libraries:
        reads = list(_reads(random, haplotypes, library))
        aligned = aligner.align(reads, pybwa.BwaMemOptions(interleaved_paired_end=True, **bwa))
        for number, parts in enumerate(aligned):
            for record in parts:
                record.flag |= 0x80 if number % 2 else 0x40  # pybwa does not say which read it is
                _restore_bases(record, reads[number].sequence)
                record.set_tag("RG", library.name)
                records.append(record)
    write_bam(bam, header, records)
    return Donor(bam, reference, genome, haplotypes)


def _restore_bases(record, read):
    """pybwa cuts the bases of a hard-clipped record on the reverse strand from the wrong end."""
    cigar = record.cigartuples or [(pysam.CMATCH, 0)]
    before, after = (n if kind == pysam.CHARD_CLIP else 0 for kind, n in (cigar[0], cigar[-1]))
    if before or after:
        qualities, bases = (
            record.query_qualities,
            reverse_complement(read) if record.is_reverse else read,
        )
        record.query_sequence = bases[before : len(bases) - after]
        record.query_qualities = qualities


def write_fasta(path, genome):
    with path.open("w") as file:
        for name, bases in genome.items():
            print(
                f">{name}",
                *(bases[i : i + 60] for i in range(0, len(bases), 60)),
                sep="\n",
                file=file,
            )
    pysam.faidx(str(path))


def write_bam(path, header, records):
    """Sorted and indexed."""
    with pysam.AlignmentFile(str(path), "wb", header=header) as file:
        for record in sorted(records, key=lambda r: (r.reference_id % 2**31, r.reference_start)):
            file.write(record)
    pysam.index(str(path))
    return path


def write_cram(path, bam, reference, options=()):
    flags = [f"--output-fmt-option={option}" for option in options]
    pysam.view("-C", "-T", str(reference), *flags, "-o", str(path), str(bam), catch_stdout=False)
    pysam.index(str(path))
    return path


def _reads(random, haplotypes, library):
    length = library.read_length
    for copy, haplotype in enumerate(haplotypes):
        for contig, bases in enumerate(haplotype.values()):
            for number in range(round(library.depth / len(haplotypes) * len(bases) / 2 / length)):
                orientation, size = library.orientation, random.normal(library.mean, library.sd)
                if random.random() < library.contamination:
                    orientation, size = "FR", random.normal(300, 50)
                size = min(max(round(size), 40), len(bases))
                start, elsewhere = random.integers(0, len(bases) - size + 1, 2)
                fragment = bases[start : start + size]
                if library.artefact:
                    fragment = library.artefact(random, bases, start, size)
                if random.random() < library.chimeras:
                    joint = random.integers(size)
                    fragment = fragment[:joint] + bases[elsewhere + joint : elsewhere + size]
                if "N" in fragment:
                    continue
                if random.random() < 0.5:
                    fragment = reverse_complement(fragment)
                ends = fragment, reverse_complement(fragment)
                turned = orientation[0] == "R", orientation[1] == "F"
                for end, turn in zip(ends, turned, strict=True):
                    read = reverse_complement(end[:length]) if turn else end
                    read = _with_errors(random, (read + ADAPTER).ljust(length, "G")[:length])
                    name = f"{library.name}{copy}.{contig}.{number}"
                    yield pysam.FastxRecord(name=name, sequence=read, quality="F" * length)


def _with_errors(random, read):
    for at in random.integers(0, len(read), random.binomial(len(read), ERROR_RATE)):
        read = read[:at] + "ACGT"[random.integers(4)] + read[at + 1 :]
    return read
