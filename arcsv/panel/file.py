"""A panel's VCF or BCF, which is read by region through its index."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np
import pysam

from arcsv.errors import ArcsvError
from arcsv.genome.region import Region, match_contig, other_build
from arcsv.genome.sequence import Genome
from arcsv.reads.arrays import Floats, Ints

MISSING = -1
CHECKED_RECORDS = 200  # of a contig, whose REF must mostly be the reference's
_GENOTYPE = re.compile(r"\t(\d+|\.)(?:([/|])(\d+|\.))?")

_PLAIN_GENOTYPES = re.compile(r"GT(?:\t[\d.][/|][\d.])+\n")


@dataclass(frozen=True, eq=False)
class Record:
    start: int
    alleles: tuple[str, ...]  # REF first. One that spells no bases, such as * or <DEL>, is empty
    source: pysam.VariantRecord

    @property
    def end(self) -> int:
        return self.start + len(self.alleles[0])

    @property
    def largest_change(self) -> int:
        return max(abs(len(bases) - len(self.alleles[0])) for bases in self.alleles if bases)

    @cached_property
    def genotypes(self) -> list[tuple[str, str, str]]:
        """Each sample's two alleles, with the mark between them."""
        if not self._samples.startswith("GT"):
            return [(".", "", "")] * len(self.source.samples)
        return _GENOTYPE.findall(self._samples)

    @cached_property
    def _samples(self) -> str:
        """The text from FORMAT on, which is far quicker to take apart than pysam's objects."""
        return "".join(str(self.source).split("\t", 8)[8:])

    @cached_property
    def carried(self) -> Ints:
        """The allele of each sample's two haplotypes. A haploid one's second is MISSING."""
        if _PLAIN_GENOTYPES.fullmatch(self._samples):  # as nearly all are
            digits = np.frombuffer(self._samples.encode(), np.uint8)[3::2].astype(int) - ord("0")
            return np.where((digits >= 0) & (digits < len(self.alleles)), digits, MISSING)
        texts = [text for first, _, second in self.genotypes for text in (first, second)]
        numbers = {str(number): number for number in range(len(self.alleles))}
        return np.array([numbers.get(text, MISSING) for text in texts], int)

    @property
    def frequencies(self) -> Floats:
        """Of the ALT alleles, from AF or else from AC and AN. It is for a panel without samples."""
        info, count = dict(self.source.info), len(self.alleles) - 1
        values, total = (info["AF"], 1) if "AF" in info else (info.get("AC"), info.get("AN"))
        values = values if isinstance(values, tuple) else (values,)
        if len(values) != count or not total:
            return np.zeros(count)
        return np.array([_number(value) / (_number(total) or 1) for value in values])


def _number(value: object) -> float:
    try:
        return max(float(str(value)), 0)
    except ValueError:
        return 0.0


class Panel:
    def __init__(self, path: Path) -> None:
        self.path = path
        remedy = "Compress it with bgzip, and index it with `bcftools index`."
        try:
            self._file = pysam.VariantFile(str(path))
        except (OSError, ValueError, NotImplementedError) as error:
            reason = "it does not exist" if not path.exists() else error
            raise ArcsvError(
                f"the panel {path} cannot be read: {reason}. Give a whole VCF or BCF. {remedy}"
            ) from None
        if self._file.index is None:
            raise ArcsvError(f"the panel {path} has no index. {remedy}")
        self._contigs = dict.fromkeys(map(str, self._file.index))
        self.has_samples = bool(self._file.header.samples)

    def records(self, region: Region) -> list[Record]:
        """Those that overlap it, by their starts."""
        if (name := match_contig(region.contig, self._contigs)) is None:
            return []
        try:
            return list(map(_record, self._file.fetch(name, region.start, region.end)))
        except (OSError, ValueError) as error:
            raise ArcsvError(
                f"the panel {self.path} cannot be read at {region}: {error}. It may be cut short, "
                "or its index may be stale. Check it with `bcftools view`, and index it again."
            ) from None

    def check(self, genome: Genome, lengths: Mapping[str, int]) -> list[str]:
        """Raises unless it is of the sample's build. Gives its contigs that the sample lacks."""
        header = self._file.header
        stated = {str(name): c.length for name, c in header.contigs.items() if c.length}
        shared = {name: c for name in self._contigs if (c := match_contig(name, lengths))}
        wrong = f"Give a panel of the build that the reads were aligned to, not {self.path}."
        if differing := other_build(stated, lengths):
            name, contig = differing
            raise ArcsvError(
                f"{name} has {stated[name]:,} bases in the panel, and {lengths[contig]:,} in the "
                f"alignments. {wrong}"
            )
        if not shared:
            raise ArcsvError(f"the panel has no variant on any contig of the alignments. {wrong}")
        if not self.has_samples and "AF" not in header.info and "AC" not in header.info:
            raise ArcsvError(
                f"the panel {self.path} has neither samples nor frequencies. Give one with "
                "genotypes, or with AF in its INFO."
            )
        name, contig = next(iter(shared.items()))
        records = list(map(_record, islice(self._file.fetch(name), CHECKED_RECORDS)))
        known = [r for r in records if "N" not in genome.fetch(contig, r.start, r.end)]
        if 2 * sum(fits(record, contig, genome) for record in known) < len(known):
            raise ArcsvError(
                f"most REF bases of the panel's {name} are not the reference's. {wrong}"
            )
        return [name for name in self._contigs if name not in shared]


def fits(record: Record, contig: str, genome: Genome) -> bool:
    """Whether its REF is the reference's."""
    return bool(record.alleles[0]) and record.alleles[0] == genome.fetch(
        contig, record.start, record.end
    )


def _record(source: pysam.VariantRecord) -> Record:
    alleles = (bases.upper() if bases.isalpha() else "" for bases in source.alleles or ("",))
    return Record(source.start, tuple(alleles), source)
