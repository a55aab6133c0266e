"""What a user asks for, checked against the files before any long work starts."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from arcsv.errors import ArcsvError, raise_if_any
from arcsv.formats.bed import read_regions
from arcsv.formats.model import read_model
from arcsv.genome.forest import Forest
from arcsv.genome.ploidy import Ploidy, sex_rules
from arcsv.genome.region import Region, merge_regions, parse_region
from arcsv.pipeline.job import Inputs, Job, Workspace
from arcsv.reads.library import SampleModel
from arcsv.reads.sample import Sample
from arcsv.reads.sampling import learn_model
from arcsv.settings import Settings

MAX_PLOIDY = 8  # higher copy numbers cannot be told apart at usual depths

T = TypeVar("T")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    inputs: Inputs
    settings: Settings = field(default_factory=Settings)
    regions: Sequence[str] = ()
    zero_based: bool = False  # how the regions are written
    exclude: Path | None = None
    sex: str | None = None
    ploidy: Sequence[str] = ()  # N, or REGION=N
    forest: Path | None = None


@dataclass(frozen=True)
class Prepared:
    request: Request
    sample: Sample
    regions: list[Region] | None  # None for the whole genome
    excluded: tuple[Region, ...]
    ploidy: Ploidy
    forest: Forest | None

    def workspace(self, model: SampleModel | None = None) -> Workspace | None:
        """With the libraries learned, unless they are given. None if the sample has no reads."""
        request = self.request
        model = model or learn_model(self.sample, request.settings)
        if model is None:
            _log.warning("%s has no aligned reads on the reference's contigs", self.sample.name)
            return None
        return Workspace(
            Job(request.inputs, request.settings, model, self.ploidy, self.excluded), self.sample
        )


def prepare(request: Request) -> Prepared:
    sample = request.inputs.open()
    lengths, problems = sample.lengths, []

    def attempt(read: Callable[[], T], fallback: T) -> T:
        try:
            return read()
        except ArcsvError as error:
            problems.append(str(error))
            return fallback

    regions, rules = [], []
    for text in request.regions:
        regions += attempt(lambda: [parse_region(text, lengths, zero_based=request.zero_based)], [])  # noqa: B023
    problems += [
        f"{request.inputs.reference} has no contig {region.contig}. Give the full reference."
        for region in regions
        if region.contig not in sample.shared
    ]
    excluded = attempt(
        lambda: read_regions(request.exclude, lengths) if request.exclude else [], []
    )
    rules += attempt(lambda: sex_rules(request.sex, lengths) if request.sex else [], [])
    rules += attempt(lambda: _ploidy_rules(request.ploidy, lengths), [])
    forest = attempt(lambda: read_model(request.forest) if request.forest else None, None)
    raise_if_any(problems)
    _warn_of_contigs(sample)
    wanted = merge_regions(regions) if regions else None
    return Prepared(
        request, sample, wanted, tuple(merge_regions(excluded)), Ploidy(tuple(rules)), forest
    )


def _ploidy_rules(texts: Sequence[str], lengths: Mapping[str, int]) -> list[tuple[Region, int]]:
    rules = []
    for text in texts:
        place, _, number = text.rpartition("=")
        if number.strip() not in map(str, range(MAX_PLOIDY + 1)):
            raise ArcsvError(
                f"ploidy '{text}' is not understood. Write it like chrX=1, with 0 to {MAX_PLOIDY} copies."
            )
        regions = (
            [parse_region(place, lengths)]
            if place
            else [Region(c, 0, n) for c, n in lengths.items()]
        )
        rules += [(region, int(number)) for region in regions]
    return rules


def _warn_of_contigs(sample: Sample) -> None:
    reference = sample.reference
    renamed = [c for c in sample.contigs if c in sample.shared and c not in reference.lengths]
    if renamed:
        _log.warning(
            "%s names contigs such as %s otherwise; the alignments' names are used",
            reference.path,
            renamed[0],
        )
    if missing := [contig for contig in sample.contigs if contig not in sample.shared]:
        _log.warning(
            "%d contigs, such as %s, are not in %s and are not called",
            len(missing),
            missing[0],
            reference.path,
        )
    if (extra := len(reference.lengths) - len(sample.shared)) > 0:
        _log.warning("%d contigs of %s are not in the alignments", extra, reference.path)
