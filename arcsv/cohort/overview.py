"""What a cohort's VCF says of each locus and each sample, counted in one pass."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median
from typing import NamedTuple
from urllib.parse import unquote

from arcsv.cohort.genotype_files import GenotypeFile
from arcsv.cohort.inputs import Inputs
from arcsv.cohort.joined_locus import JoinedLocus, LocusReader, Source, allele_counts, has_passed
from arcsv.errors import ArcsvError
from arcsv.formats.recorded_genome import RecordedGenome
from arcsv.genome.call import Call, UnusableLocus

NAMED_CARRIERS = 10  # of a locus. Those of a commoner one are only counted
MIN_COMPARED = 10  # samples, among which one can stand out
# Robust deviations from the median. Ancestry alone moves the count of variants by a few of them.
OUTLYING = 5
MIN_SPREAD = 0.02  # of the median, and at least one variant, so that a uniform cohort flags nobody
_MAD_TO_SD = 1.4826


class CohortLocus(NamedTuple):
    call: Call  # for its variant and annotations, and the filters of its most convincing carrier
    frequency: float | None
    carriers: int
    named_carriers: list[str]
    missing: int  # samples without a genotype


@dataclass
class SampleCounts:
    """A variant counts for a sample whose call of it passes."""

    name: str
    heterozygous: int = 0
    homozygous: int = 0  # or on the only copy
    private: int = 0  # no other sample carries it
    filtered: int = 0
    missing: int = 0

    @property
    def variants(self) -> int:
        return self.heterozygous + self.homozygous


class Overview(NamedTuple):
    samples: list[SampleCounts]
    loci: list[CohortLocus]
    unusable: list[UnusableLocus]


def read_overview(path: Path) -> Overview:
    inputs = Inputs([path])
    file = GenotypeFile(path, inputs)
    overview = Overview(list(map(SampleCounts, file.header.samples)), [], [])
    order = range(len(overview.samples))
    for name, line in file.loci(RecordedGenome(())):
        reader = LocusReader(name, inputs.lengths, strict=False)
        reader.add(Source(path, file.header), line)
        overview.unusable.extend(filter(None, [reader.unusable()]))
        overview.loci.extend(
            _counted(name, locus, overview.samples) for locus in reader.joined(order)
        )
    if overview.loci and all(locus.frequency is None for locus in overview.loci):
        raise ArcsvError(
            f"{path} holds no genotypes. Run `arcsv genotype` at these loci, and merge those runs."
        )
    return overview


def outliers(samples: Sequence[SampleCounts]) -> list[SampleCounts]:
    """Those with far more or fewer variants than the rest, as a poor or mixed library has."""
    if len(samples) < MIN_COMPARED:
        return []
    usual = median(sample.variants for sample in samples)
    spread = _MAD_TO_SD * median(abs(sample.variants - usual) for sample in samples)
    limit = OUTLYING * max(spread, MIN_SPREAD * usual, 1)
    return [sample for sample in samples if abs(sample.variants - usual) > limit]


def _counted(name: str, locus: JoinedLocus, samples: Sequence[SampleCounts]) -> CohortLocus:
    """Adds the locus to each sample's counts."""
    carriers, copies, alleles, missing = [], 0, 0, 0
    for sample, fields in zip(samples, locus.samples, strict=True):
        carried, known = allele_counts(fields["GT"])
        copies, alleles, missing = copies + carried, alleles + known, missing + (not known)
        sample.missing += not known
        if not carried:
            continue
        carriers.append((sample, passed := has_passed(fields)))
        sample.filtered += not passed
        homozygous = carried == known and "." not in fields["GT"]
        sample.homozygous += passed and homozygous
        sample.heterozygous += passed and not homozygous
    if len(carriers) == 1:
        carriers[0][0].private += carriers[0][1]
    names = [sample.name for sample, _ in carriers] if len(carriers) <= NAMED_CARRIERS else []
    filters = () if has_passed(locus.best) else tuple(map(unquote, locus.best["FT"].split(";")))
    call = replace(locus.spelling.call, id=name, filters=filters)
    return CohortLocus(call, copies / alleles if alleles else None, len(carriers), names, missing)
