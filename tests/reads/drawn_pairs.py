"""Columns of many odd and plain pairs, for the twins of the kernels that loop over them."""

from functools import cache

import numpy as np
from libraries import model_of, normal_library
from reads.raw_records import Raw, scan
from simulation import random_bases

from arcsv.reads.columns import Reads
from arcsv.reads.pairs import PairReader

READ, LENGTH = 100, 6000
MODEL = model_of(normal_library(320, 40, READ))
CIGARS = [
    ((READ, "M"),),
    ((30, "S"), (70, "M")),
    ((60, "M"), (40, "S")),
    ((40, "M"), (25, "D"), (60, "M")),
]
ODD_FLAGS = [0x4, 0x8, 0x10, 0x20, 0x800]


@cache
def drawn_pairs(seed, count=500):
    """A fifth of the records are clipped or gapped, and as many are odd in some other way."""
    random, raws = np.random.default_rng(seed), []
    for number in range(count):
        left = int(random.integers(LENGTH - 1000))
        right = left + int(random.choice([random.integers(120, 320), 900], p=[0.9, 0.1]))
        for start, mate, flag in (left, right, 0x21), (right, left, 0x11):
            flag |= 0x80 if (start == left) == number % 2 else 0x40
            flag ^= int(random.choice([0, *ODD_FLAGS], p=[0.85] + [0.03] * 5))
            raw = Raw(
                start,
                CIGARS[random.choice(4, p=[0.79, 0.07, 0.07, 0.07])],
                random_bases(READ, number),
                flag=flag,
                tags=b"RGZa\0",
                name=f"pair{number}",
                mapq=int(random.choice([0, 15, 60], p=[0.1, 0.1, 0.8])),
                mate=(int(random.random() < 0.03), mate),
            )
            raws += [raw] * int(random.choice(3, p=[0.04, 0.94, 0.02]))
    scanner = scan([bytes(raw) for raw in sorted(raws, key=lambda raw: raw.start)])
    reads = Reads("one", 0, scanner.data, scanner.table[:, : scanner.count])
    return PairReader(MODEL, 3).read(reads)
