"""Whether the genotypes bear out what the samples are said to be to each other."""

import logging
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from arcsv.cohort.inheritance import SURE_QUALITY, with_origins
from arcsv.formats.ped import Person
from arcsv.genome.call import Call, CallSet, Genotype

# Of the loci at which one of two samples is homozygous, the other lacks the variant at about a
# fifth if they are unrelated. Between parent and child only errors do that, at a few in a hundred.
MAX_OPPOSITE_SHARE = 0.1
MIN_CONFLICTS = 5  # fewer may all lie in one deletion
SWAPPED_RATIO = 3  # times as many variants in the normal alone as the tumour's own changes explain
ABSENT_BELOW = 0.1  # the top of an allele fraction's interval, for a tumour to lack a variant


def with_inheritance(samples: Sequence[CallSet], pedigree: Mapping[str, Person]) -> list[CallSet]:
    """With the origin of each variant, and a warning if a parent does not look like one."""
    for warning in parentage_warnings({each.sample: each.calls for each in samples}, pedigree):
        logging.getLogger(__name__).warning("%s", warning)
    return with_origins(samples, pedigree)


def parentage_warnings(
    calls: Mapping[str, Sequence[Call]], pedigree: Mapping[str, Person]
) -> Iterator[str]:
    """The samples have the same loci in the same order."""
    for child, person in pedigree.items():
        for parent in filter(calls.__contains__, person.parents):
            if warning := parentage_warning(child, parent, _tally(calls[child], calls[parent])):
                yield warning


def parentage_warning(child: str, parent: str, counts: Counter[str]) -> str:
    """Empty if their counts of `homozygotes` fit."""
    return (conflicts := _conflicts(counts)) and (
        f"{parent} does not look like a parent of {child}: {conflicts}. "
        "Check the PED and the files before you trust DENOVO or the inheritance"
    )


def pairing_warnings(
    calls: Mapping[str, Sequence[Call]], tumour: str, normal: str
) -> Iterator[str]:
    """A tumour that loses one haplotype lacks some variants, but is homozygous for as many."""
    if conflicts := _conflicts(_tally(calls[tumour], calls[normal])):
        yield f"{tumour} and {normal} do not look like one person's: {conflicts}. Check the files"
        return
    lost = gained = 0
    for tumours, inherited in zip(calls[tumour], calls[normal], strict=True):
        _, most = tumours.genotype.fraction_interval or (0, 1)
        lost += bool(inherited.passed and inherited.genotype.copies and most < ABSENT_BELOW)
        gained += tumours.passed and (tumours.genotype.copies or 0) > (
            inherited.genotype.copies or 0
        )
    if lost >= max(MIN_CONFLICTS, SWAPPED_RATIO * gained):
        yield (
            f"the tumour and its normal sample look swapped: {normal} has {lost} variants that "
            f"{tumour} lacks, and {tumour} has gained {gained}. Give the tumour to -i"
        )


def homozygotes(one: Call, other: Call) -> list[str]:
    """What two samples' calls at one locus count as, if both are sure."""
    if not all(call.passed and _is_sure_diploid(call.genotype) for call in (one, other)):
        return []
    copies = {one.genotype.copies, other.genotype.copies}
    return ["homozygous"] * (2 in copies) + ["opposite"] * (copies == {0, 2})


def _tally(one: Sequence[Call], other: Sequence[Call]) -> Counter[str]:
    return Counter(key for pair in zip(one, other, strict=True) for key in homozygotes(*pair))


def _conflicts(counts: Counter[str]) -> str:
    """In words, if there are too many for samples that share a haplotype everywhere."""
    homozygous, opposite = counts["homozygous"], counts["opposite"]
    if opposite < max(MIN_CONFLICTS, MAX_OPPOSITE_SHARE * homozygous):
        return ""
    return f"at {opposite} of the {homozygous} loci where one is homozygous, the other has no copy"


def _is_sure_diploid(genotype: Genotype) -> bool:
    """A tumour's lack of a variant is never sure by its quality, since any fraction might be."""
    _, most = genotype.fraction_interval or (0, 1)
    sure = (genotype.quality or 0) >= SURE_QUALITY or most < ABSENT_BELOW
    return genotype.ploidy == 2 and genotype.copies is not None and sure
