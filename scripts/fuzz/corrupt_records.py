"""Feeds the scanner corrupted records, and reads back whatever it keeps."""

import random
import struct

import numpy as np
from cases import run_cases
from reads.raw_records import OTHER_TAGS, Raw, array_tag, pieces, scan

from arcsv.reads._scanner import early_record
from arcsv.reads.columns import Reads

EDGES = [0, 1, -1, 31, 32, 255, 0xFFFF, 1 << 26, 1 << 28, 2**31 - 1, -(2**31)]
FIELDS = [0, 4, 8, 12, 16, 20, 24, 28]  # where the lengths, counts and positions are


def record(dice: random.Random, start: int) -> bytearray:
    cigar = [(dice.randrange(40), dice.choice("MIDNSHP=X")) for _ in range(dice.randrange(6))]
    length = sum(count for count, kind in cigar if kind in "MIS=X")
    tags = dice.sample([*OTHER_TAGS, b"RGZab\0", b"SAZ;\0"], dice.randrange(6))
    if dice.random() < 0.2:
        tags.append(array_tag(b"CG", "I", [n << 4 | "MIDNSHP=X".index(k) for n, k in cigar]))
        cigar = [(length, "S"), (9, "N")]
    flag = dice.choice([1, 4, 0x100, dice.getrandbits(16)])
    return bytearray(bytes(Raw(start, tuple(cigar), "A" * length, None, flag, b"".join(tags))))


def corrupt(dice: random.Random, data: bytearray) -> None:
    kind = dice.randrange(4)
    if kind == 0:
        data[dice.randrange(len(data))] = dice.choice([0, 255, dice.getrandbits(8), *b"BZHI"])
    elif kind == 1:
        struct.pack_into("<i", data, dice.choice(FIELDS), dice.choice(EDGES))
    elif kind == 2:
        struct.pack_into("<i", data, dice.randrange(len(data) - 3), dice.choice(EDGES))
    else:  # cut short, under a length that agrees
        del data[dice.randint(36, len(data)) :]
        struct.pack_into("<i", data, 0, len(data) - 4)


def case(dice: random.Random) -> str:
    records = [record(dice, 500 * number) for number in range(dice.randint(1, 8))]
    for _ in range(dice.randint(1, 3)):
        corrupt(dice, dice.choice(records))
    # Each chunk is an allocation of its own, so that a read past its end is seen.
    chunks = dice.choice([records, pieces(b"".join(records), dice.randint(1, 200))])
    early_record(memoryview(np.array(bytearray(b"".join(records * dice.choice([1, 20]))))), 0, 4096)
    try:
        scanner = scan([np.array(bytearray(c)) for c in chunks], 0, dice.choice([1024, 4096]))
    except ValueError:
        return "refused"
    reads = Reads("", 0, scanner.data[: scanner.size].copy(), scanner.table[:, : scanner.count])
    reads.sequences(), reads.name_keys()
    for row in range(len(reads)):
        reads.cigar(row), reads[row : row + 1].text_tags(b"SA"), reads.name(row)
    return "read"


run_cases(case)
