"""A small random genome, and variants drawn on it as block strings."""

import random
from itertools import accumulate

from arcsv.genome.blocks import block_name, parse_blocks
from arcsv.genome.junction import Breakend, Side
from arcsv.genome.region import match_contig
from arcsv.genome.sequence import reverse_complement


class ToyGenome:
    def __init__(self, contigs):
        self.contigs = contigs
        self.lengths = {name: len(bases) for name, bases in contigs.items()}

    def fetch(self, contig, start, end):
        inside = self.contigs[match_contig(contig, self.contigs)][max(start, 0) : max(end, 0)]
        return ("N" * min(-start, end - start) + inside).ljust(end - start, "N")

    def write(self, path):
        path.write_text("".join(f">{name}\n{bases}\n" for name, bases in self.contigs.items()))
        return path


def random_bases(length, seed=0):
    return "".join(random.Random(seed).choices("ACGT", k=length))


GENOME = ToyGenome({"chr1": random_bases(120_000, 1), "chr2": random_bases(20_000, 2)})


def left(position, contig="chr1", within=0):
    return Breakend(contig, position, Side.LEFT, within)


def right(position, contig="chr1", within=0):
    return Breakend(contig, position, Side.RIGHT, within)


def drawn(path, at=2000, inserted=(), contig="chr1"):
    """`path` with its first breakpoint `at`. B has 100 bases, C 200, D 300, ...; flanks 1000."""
    count = ord(path[-1]) - ord("A") + 1
    bounds = list(accumulate([at - 1000, 1000, *range(100, 100 * (count - 1), 100), 1000]))
    reference = "".join(map(block_name, range(count)))
    return parse_blocks(contig, bounds, reference, path, inserted)


def donor(path, at=2000):
    """The bases of `drawn(path, at)`, put together without the code under test."""
    last, pieces = ord(path[-1]) - ord("A"), []
    bounds = list(accumulate([at - 1000, 1000, *range(100, 100 * last, 100), 1000]))
    for letter in path:
        if letter == "'":
            pieces[-1] = reverse_complement(pieces[-1])
        else:
            block = ord(letter) - ord("A")
            pieces.append(GENOME.contigs["chr1"][bounds[block] : bounds[block + 1]])
    return "".join(pieces)
