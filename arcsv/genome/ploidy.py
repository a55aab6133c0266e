"""How many copies of each place a sample has."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from arcsv.errors import ArcsvError
from arcsv.genome.region import Region, match_contig

# The pseudoautosomal regions of X, by the length that X has in each build.
_PSEUDOAUTOSOMAL = {
    155_270_560: ((60_000, 2_699_520), (154_931_043, 155_260_560)),  # GRCh37
    156_040_895: ((10_000, 2_781_479), (155_701_382, 156_030_895)),  # GRCh38
    154_259_566: ((0, 2_394_410), (153_925_834, 154_259_566)),  # T2T-CHM13 v2
}


@dataclass(frozen=True)
class Ploidy:
    rules: tuple[tuple[Region, int], ...] = ()  # the last that holds a place wins; otherwise two

    def at(self, contig: str, position: int) -> int:
        return next((n for region, n in reversed(self.rules) if region.holds(contig, position)), 2)

    def commonest(self, lengths: Mapping[str, int]) -> int:
        """The ploidy of most of the genome, and so the one at which the sample has its depth."""
        stated = {
            region.contig: n
            for region, n in self.rules
            if region.length >= lengths.get(region.contig, 0)
        }
        bases: Counter[int] = Counter()
        for contig, length in lengths.items():
            bases[stated.get(contig, 2)] += length
        return max(bases, key=lambda n: (n > 0, bases[n], n == 2)) or 2


class SexChromosomes(NamedTuple):
    x: int
    y: int

    def __str__(self) -> str:
        return "X" * self.x + ("Y" * self.y or "0" * (self.x == 1))

    def rules(self, lengths: Mapping[str, int]) -> list[tuple[Region, int]]:
        """Analysis references mask the pseudoautosomal part of Y, so X has the reads of both."""
        x, y = match_contig("X", lengths), match_contig("Y", lengths)
        rules = [(Region(y, 0, lengths[y]), self.y)] if y else []
        if x and self.x == 1:
            rules += [(Region(x, 0, lengths[x]), 1)]
            rules += [(region, 2) for region in pseudoautosomal(lengths)]
        return rules


SEXES = {"male": SexChromosomes(1, 1), "female": SexChromosomes(2, 0)}


def pseudoautosomal(lengths: Mapping[str, int]) -> list[Region]:
    """Those of X. There are none unless the genome is a human build that we know."""
    x = match_contig("X", lengths)
    return [Region(x, *bounds) for bounds in _PSEUDOAUTOSOMAL.get(lengths[x], ())] if x else []


def sex_rules(sex: str, lengths: Mapping[str, int]) -> list[tuple[Region, int]]:
    """For a human `male` or `female`."""
    if match_contig("X", lengths) is None or (sex == "male" and not pseudoautosomal(lengths)):
        raise ArcsvError(
            "--sex needs the X chromosome of GRCh37, GRCh38 or T2T-CHM13. "
            "For another genome, give --ploidy for each contig."
        )
    return SEXES[sex].rules(lengths)
