"""Bases as text."""

from typing import Protocol

_COMPLEMENT = str.maketrans("ACGT", "TGCA")


class Genome(Protocol):
    def fetch(self, contig: str, start: int, end: int) -> str:
        """Exactly `end - start` bases out of ACGTN, with N beyond the contig's ends."""


def reverse_complement(bases: str) -> str:
    return bases.translate(_COMPLEMENT)[::-1]


def shared_prefix(a: str, b: str) -> int:
    """How many known bases the two have in common at their start."""
    for count, (x, y) in enumerate(zip(a, b, strict=False)):
        if x != y or x == "N":
            return count
    return min(len(a), len(b))
