"""How common a catalogue's record is: in all its people, and in the population that has most."""

import re
from typing import NamedTuple

from arcsv.formats.loci.samples import number_or_none
from arcsv.formats.vcf.records import Record

MIN_ALLELES = 100  # among fewer, one carrier alone would be over the usual limit of 1%

# gnomAD-SV 4 has AF_afr, its version 2 and the 1000 Genomes have AFR_AF.
_POPULATION = re.compile(r"AF_([A-Za-z0-9]+)|([A-Za-z0-9]+)_AF")
_NO_POPULATION = ("male", "female", "xx", "xy", "raw", "controls", "known")


class Frequencies(NamedTuple):
    overall: float | None
    highest: float | None
    population: str  # which has the highest; empty if that is the overall one


def frequencies_of(record: Record, allele: int) -> Frequencies:
    """The overall one is AF, or else AC over AN."""

    def value(key: str, index: int = allele) -> float | None:
        values = record.info.get(key, "").split(",")
        return number_or_none(values[index]) if index < len(values) else None

    overall, copies, alleles = value("AF"), value("AC"), value("AN", 0)
    if overall is None and copies is not None and alleles:
        overall = float(f"{copies / alleles:.6g}")
    found = Frequencies(overall, overall, "")
    for key in record.info:
        if not (named := _POPULATION.fullmatch(key)):
            continue
        population, frequency = named[1] or named[2], value(key) or 0
        size = value(f"AN_{population}" if named[1] else f"{population}_AN", 0)
        counts = population.lower() not in _NO_POPULATION and (size is None or size >= MIN_ALLELES)
        if counts and frequency > (found.highest or 0):
            found = Frequencies(overall, frequency, population)
    return found
