"""What the standards need to know of a reference: its build, accessions, centromeres and bands."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from arcsv.annotation.contigs import HUMAN, plain_name
from arcsv.formats.cytobands import Band

MITOCHONDRION = ("M", "MT")
_RCRS, _RCRS_LENGTH = "NC_012920.1", 16_569  # of every build but hg19


class _Build(NamedTuple):
    """For the chromosomes 1 to 22, X and Y."""

    name: str
    first_accession: int
    versions: Sequence[int]
    lengths: Sequence[int]
    centromeres: Sequence[float] = ()  # where the short arm ends, in megabases


# fmt: off
_BUILDS = (
    _Build(
        "GRCh38", 1,
        (11, 12, 12, 12, 10, 12, 14, 11, 12, 11, 10, 12,
         11, 9, 10, 10, 11, 10, 10, 11, 9, 11, 11, 10),
        (248956422, 242193529, 198295559, 190214555, 181538259, 170805979, 159345973, 145138636,
         138394717, 133797422, 135086622, 133275309, 114364328, 107043718, 101991189, 90338345,
         83257441, 80373285, 58617616, 64444167, 46709983, 50818468, 156040895, 57227415),
        (123.4, 93.9, 90.9, 50.0, 48.8, 59.8, 60.1, 45.2, 43.0, 39.8, 53.4, 35.5,
         17.7, 17.2, 19.0, 36.8, 25.1, 18.5, 26.2, 28.1, 12.0, 15.0, 61.0, 10.4),
    ),
    _Build(
        "GRCh37", 1,
        (10, 11, 11, 11, 9, 11, 13, 10, 11, 10, 9, 11, 10, 8, 9, 9, 10, 9, 9, 10, 8, 10, 10, 9),
        (249250621, 243199373, 198022430, 191154276, 180915260, 171115067, 159138663, 146364022,
         141213431, 135534747, 135006516, 133851895, 115169878, 107349540, 102531392, 90354753,
         81195210, 78077248, 59128983, 63025520, 48129895, 51304566, 155270560, 59373566),
        (125.0, 93.3, 91.0, 50.4, 48.4, 61.0, 59.9, 45.6, 49.0, 40.2, 53.7, 35.8,
         17.9, 17.6, 19.0, 36.6, 24.0, 17.2, 26.5, 27.5, 13.2, 14.7, 60.6, 12.5),
    ),
    _Build(
        "T2T-CHM13v2.0", 60925, (1,) * 24,
        (248387328, 242696752, 201105948, 193574945, 182045439, 172126628, 160567428, 146259331,
         150617247, 134758134, 135127769, 133324548, 113566686, 101161492, 99753195, 96330374,
         84276897, 80542538, 61707364, 66210255, 45090682, 51324926, 154259566, 62460029),
    ),
)
# fmt: on


class Chromosomes:
    """A build is known by the lengths of its chromosomes."""

    def __init__(self, lengths: Mapping[str, int], bands: Mapping[str, Sequence[Band]]) -> None:
        self.lengths, self.build, self._bands = lengths, "", bands
        self._accessions: dict[str, str] = {}
        self.centromeres: dict[str, int] = {}
        for contig, length in lengths.items():
            name = chromosome_of(contig)
            if name in MITOCHONDRION and length == _RCRS_LENGTH:
                self._accessions[contig] = _RCRS
            for build in _BUILDS if name in HUMAN else ():
                if build.lengths[n := HUMAN.index(name)] == length:
                    self.build = build.name
                    accession = f"NC_{build.first_accession + n:06}.{build.versions[n]}"
                    self._accessions[contig] = accession
                    if build.centromeres:
                        self.centromeres[contig] = round(build.centromeres[n] * 1e6)
        for contig, listed in bands.items():
            if short_arm := [band.end for band in listed if band.name.startswith("p")]:
                self.centromeres[contig] = short_arm[-1]

    def accession(self, contig: str) -> str:
        """Or the contig's name, in a reference that we do not know."""
        return self._accessions.get(contig, contig)

    def band(self, contig: str, base: int) -> str:
        """Of a base that is counted from 1. Empty if the bands are not known."""
        bands = self._bands.get(contig, ())
        number = min(bisect_left(bands, base, key=lambda band: band.end), len(bands) - 1)
        return bands[number].name if bands else ""


def chromosome_of(contig: str) -> str:
    """Such as 7 or X."""
    return plain_name(contig).removeprefix("chr")


def listing_order(contig: str) -> tuple[int, str]:
    """Both standards list the sex chromosomes first."""
    order, name = ["X", "Y", *HUMAN], chromosome_of(contig)
    return order.index(name) if name in order else len(order), contig
