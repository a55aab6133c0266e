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
    length = min(len(a), len(b))
    # As two long numbers, so that no loop is needed: the first base is the highest byte.
    differing = int.from_bytes(a[:length].encode()) ^ int.from_bytes(b[:length].encode())
    return len(a[: length - len(differing.to_bytes(length).lstrip(b"\0"))].partition("N")[0])
