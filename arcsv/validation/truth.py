"""What validation needs from an assembly or from long reads."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

from arcsv.validation.probe import Probe


class Witness(NamedTuple):
    """A read, or a stretch of an assembled contig."""

    name: str
    bases: str


class Truth(Protocol):
    @property
    def assembled(self) -> bool:
        """Whether its sequences are found by similarity, rather than by where they are aligned."""

    def witnesses(self, probes: Iterable[Probe]) -> Iterator[list[Witness]]:
        """For each probe in turn, the sequences that come from its place."""
