"""Calls and genotypes a donor whose records are legal but absurd, to reach the other kernels."""

import copy
import logging
import random
from pathlib import Path

import pysam
from cases import run_cases
from simulation import Library, random_bases, rearrange, sequence, write_bam, write_cram

import arcsv
from arcsv.errors import ArcsvError
from arcsv.execution.job import Inputs
from arcsv.execution.runner import Resources
from arcsv.pipeline.genotype import loci_for, run_genotype
from arcsv.pipeline.relatives import Relatives
from arcsv.pipeline.request import Request, prepare

# Variants beside the ends of a contig, a gap and a tandem repeat. A read outspans `tiny`.
ONE = random_bases(2500, 1) + "N" * 40 + random_bases(900, 2) + "CAG" * 60 + random_bases(2400, 3)
GENOME = {"one": ONE, "two": random_bases(1500, 4), "tiny": random_bases(40, 5)}
BOUNDS = 120, 400, 1500, 1750, 2300, 3470, 3530, 4500, 5600, 5900
ALTERED = {"one": rearrange(ONE, BOUNDS, "ACDED'FH_IJJK", GENOME["two"][300:700])}
DONOR = sequence("donor", GENOME, [GENOME, GENOME | ALTERED], [Library(depth=24)])


def odd_bases(dice, record):
    length = record.query_length
    record.query_sequence = dice.choice(
        [None, "N" * length, ("CAG" * length)[:length], "A" * length, "=" * length]
    )


def odd_qualities(dice, record):
    record.query_qualities = dice.choices([0, 1, 40, 93, 200, 254], k=record.query_length)


def odd_cigar(dice, record):
    sizes = [1, 2, 19, 31, 32, 64, 150, 999, 1001, 3000]
    kinds = dice.choice(["M", "SM", "MS", "SMS", "HMH", "MIM", "MDM", "MNM", "S", "I", "D", "IMD"])
    cigar = [(dice.choice(sizes + [2**27] * (kind in "HN")), kind) for kind in kinds]
    length = sum(count for count, kind in cigar if kind in "MIS")
    record.query_sequence = dice.choice([None, (ONE[record.reference_start :] + 2 * ONE)[:length]])
    record.cigarstring = "".join(f"{count}{kind}" for count, kind in cigar)


def somewhere(dice):
    contig = dice.randrange(len(GENOME))
    length = len([*GENOME.values()][contig])
    return contig, dice.choice([0, 1, length - 1, length + 500, *BOUNDS, dice.randrange(length)])


def odd_place(dice, record):
    record.reference_id, record.reference_start = somewhere(dice)


def odd_mate(dice, record):
    places = [somewhere(dice), (-1, -1), (0, -1), (0, 2**31 - 2)]
    record.next_reference_id, record.next_reference_start = dice.choice(places)


def odd_flag(dice, record):
    record.flag ^= dice.choice([0x1, 0x4, 0x8, 0x10, 0x20, 0xC0, 0x800])


def odd_split(dice, record):
    contig, start = somewhere(dice)
    cigar = dice.choice(["100S50M", "50M100S", "149S1M", "1M999999S", "999999999S30M", "5M"])
    record.set_tag("SA", f"{[*GENOME][contig]},{start + 1},{dice.choice('+-')},{cigar},60,0;")


def odd_name(dice, record):
    record.query_name = dice.choice(["*", "same"])


EDITS = odd_bases, odd_qualities, odd_cigar, odd_place, odd_mate, odd_flag, odd_split, odd_name


def as_cram(bam, dice):
    """The BAM itself, if CRAM has no way to hold one of its records."""
    options = [f"seqs_per_slice={dice.choice([7, 300, 10_000])}"]
    try:
        return write_cram(bam.with_suffix(".cram"), bam, DONOR.reference, options)
    except pysam.SamtoolsError:
        return bam


def case(dice: random.Random) -> str:
    with pysam.AlignmentFile(str(DONOR.bam)) as file:
        header, records = file.header, list(file.fetch())
    edits, share = dice.sample(EDITS, dice.randint(1, 4)), dice.choice([0.01, 0.1, 0.6])
    # Reads that agree in their oddity get past the thresholds that stop a lone one.
    habits, extra = [dice.random() for _ in range(dice.choice([2, 50]))], []
    for record in records:
        if dice.random() < share * (5 if "S" in (record.cigarstring or "") else 1):
            own = random.Random(dice.choice(habits))
            for edit in own.sample(edits, own.randint(1, len(edits))):
                edit(own, record)
            for number in range(dice.choices([0, 5, 40], [400, 10, 1])[0]):
                extra.append(copy.copy(record))
                extra[-1].query_name += f".{number}"
    reads = write_bam(Path("odd.bam"), header, records + extra)
    if dice.random() < 1 / 3:
        reads = as_cram(reads, dice)
    try:
        arcsv.call(reads, DONOR.reference, output="odd", overwrite=True)
        samples = [prepare(Request(Inputs((reads,), DONOR.reference)))]
        for loci in Path("clean"), Path("odd"):
            run_genotype(Relatives(samples), loci_for(samples, loci), Resources())
    except ArcsvError as error:
        return f"refused: {str(error)[:60]}"
    return f"called {reads.suffix}"


logging.disable(logging.WARNING)
arcsv.call(DONOR.bam, DONOR.reference, output="clean", overwrite=True)
run_cases(case)
