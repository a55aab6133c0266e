"""What a user asks for, checked against the files before any long work starts."""

import logging
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar, cast

from arcsv.depth.sex import count_sex_chromosomes
from arcsv.errors import ArcsvError, raise_if_any
from arcsv.execution.job import Inputs, Job, Workspace
from arcsv.formats.bed import RegionList
from arcsv.formats.model import read_model
from arcsv.genome.forest import Forest
from arcsv.genome.ploidy import SEXES, Ploidy, pseudoautosomal, sex_rules
from arcsv.genome.region import Region, match_contig, merge_regions, parse_region
from arcsv.panel.file import Panel
from arcsv.reads.contents import read_contents
from arcsv.reads.files import Problems
from arcsv.reads.library import SampleModel
from arcsv.reads.reference import Reference
from arcsv.reads.sample import Sample
from arcsv.reads.sampling import check_reads, learn_model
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
    recorded_sex: str | None = None  # in a pedigree, where it stands whatever the genome
    check_sex: bool = True  # whether the depth of X and Y is to be trusted
    # Shared by the copies of a request, one for each sample, since a pipe can be read only once.
    _read: dict[Path, Any] = field(default_factory=dict, compare=False, repr=False)

    @property
    def files(self) -> list[Path]:
        """All that it reads."""
        optional = filter(None, (self.exclude, self.forest, self.inputs.panel))
        return [*self.inputs.alignments, self.inputs.reference, *optional]

    def read_once(self, read: Callable[[Path], T], path: Path) -> T:
        if path not in self._read:
            try:
                self._read[path] = read(path)
            except ArcsvError as error:
                self._read[path] = error
        if isinstance(self._read[path], ArcsvError):
            raise self._read[path]
        return cast(T, self._read[path])


@dataclass(frozen=True)
class Prepared:
    request: Request
    sample: Sample
    regions: list[Region] | None  # None for the whole genome
    excluded: tuple[Region, ...]
    ploidy: Ploidy
    forest: Forest | None
    alias: str | None = None  # its name in the outputs, if another sample has the same

    @property
    def name(self) -> str:
        return self.alias or self.sample.name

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
    """Raises one error for everything that is wrong."""
    problems = Problems()
    attempt = problems.attempt
    if sample := attempt(request.inputs.open):
        attempt(check_reads, sample)
    regions, excluded, rules = [], None, list[tuple[Region, int]]()
    if lengths := sample.lengths if sample else _any_lengths(request.inputs):
        for text in request.regions:
            if region := attempt(parse_region, text, lengths, zero_based=request.zero_based):
                regions.append(region)
        if request.exclude and (listed := attempt(request.read_once, RegionList, request.exclude)):
            excluded = attempt(listed.regions, lengths)
        if request.sex:
            rules += attempt(sex_rules, request.sex, lengths) or ()
        elif request.recorded_sex:
            rules += SEXES[request.recorded_sex].rules(lengths)
        for text in request.ploidy:
            rules += attempt(_ploidy_rules, text, lengths) or ()
    problems += [
        f"{request.inputs.reference} has no contig {contig} as the reads have it. "
        "Give the full reference that they were aligned to."
        for contig in dict.fromkeys(region.contig for region in regions)
        if sample and contig not in sample.shared
    ]
    forest = attempt(request.read_once, read_model, request.forest) if request.forest else None
    if request.inputs.panel and (panel := attempt(Panel, request.inputs.panel)) and sample:
        attempt(_check_panel, panel, sample)
    raise_if_any(problems)
    assert sample is not None
    _warn_of_contigs(sample)
    _warn_of_unknown_x(request, sample)
    ploidy = Ploidy(tuple(rules))
    if request.check_sex:
        ploidy = _with_sex(ploidy, sample, stated=bool(request.sex or request.recorded_sex))
    wanted = merge_regions(regions) if regions else None
    return Prepared(request, sample, wanted, tuple(merge_regions(excluded or ())), ploidy, forest)


def _check_panel(panel: Panel, sample: Sample) -> None:
    if lacking := panel.check(sample.reference, sample.lengths):
        _log.warning(
            "the panel's variants on %s and %d more contigs are not used: the reads lack those",
            lacking[0],
            len(lacking) - 1,
        )


def _with_sex(ploidy: Ploidy, sample: Sample, stated: bool) -> Ploidy:
    """Completed from the depth of X and Y, lest a man's be called as losses.

    What the user has stated stands, with a warning if the depth says otherwise.
    """
    if (seen := count_sex_chromosomes(sample)) is None:
        return ploidy
    lengths = sample.lengths
    inferred = Ploidy(tuple(seen.rules(lengths)))
    used = ploidy if stated else Ploidy(inferred.rules + ploidy.rules)
    found = f"by its depth, {sample.name} has the sex chromosomes {seen}"
    for contig in filter(None, (match_contig(name, lengths) for name in "XY")):
        if (copies := used.at(contig, middle := lengths[contig] // 2)) != inferred.at(
            contig, middle
        ):
            remedy = "Check the sample's identity, and the PED, --sex or --ploidy"
            _log.warning(
                "%s, but %s is called with a ploidy of %d. %s", found, contig, copies, remedy
            )
            return used
    if seen not in SEXES.values():
        _log.warning("%s. Give --sex or --ploidy to have it compared with others", found)
    elif seen.x == 1 and not stated and not ploidy.rules:
        known = "" if pseudoautosomal(lengths) else ". Give --ploidy for pseudoautosomal regions"
        _log.warning("%s, so it is called as male%s", found, known)
    return used


def _warn_of_unknown_x(request: Request, sample: Sample) -> None:
    x = match_contig("X", sample.lengths)
    stated = request.sex or request.ploidy
    if x and request.recorded_sex == "male" and not stated and not pseudoautosomal(sample.lengths):
        _log.warning(
            "the PED's males are called with one copy of all of %s, since this genome's "
            "pseudoautosomal regions are not known. Give each as --ploidy %s:START-END=2",
            x,
            x,
        )


def _any_lengths(inputs: Inputs) -> dict[str, int]:
    """The contigs of the inputs that do open, against which the options can still be checked."""
    lengths: dict[str, int] = {}
    for path in inputs.alignments:
        with suppress(ArcsvError):
            lengths |= read_contents(path).lengths
    with suppress(ArcsvError):
        lengths = lengths or Reference(inputs.reference).lengths
    return lengths


def _ploidy_rules(text: str, lengths: Mapping[str, int]) -> list[tuple[Region, int]]:
    place, _, number = text.rpartition("=")
    if number.strip() not in map(str, range(MAX_PLOIDY + 1)):
        raise ArcsvError(
            f"ploidy '{text}' is not understood. "
            f"Write it like chrX=1, with 0 to {MAX_PLOIDY} copies."
        )
    if place:
        return [(parse_region(place, lengths), int(number))]
    return [(Region(contig, 0, length), int(number)) for contig, length in lengths.items()]


def _warn_of_contigs(sample: Sample) -> None:
    reference = sample.reference
    renamed = [c for c in sample.contigs if c in sample.shared and c not in reference.lengths]
    if renamed:
        _log.warning(
            "%s names contigs such as %s otherwise; the alignments' names are used",
            reference.path,
            renamed[0],
        )
    named = dict.fromkeys(c for c in sample.contigs if match_contig(c, reference.lengths))
    for contig in named:
        if contig not in sample.shared:
            _log.warning("%s has another length in %s and is not called", contig, reference.path)
    if missing := [contig for contig in sample.contigs if contig not in named]:
        _log.warning(
            "%d contigs, such as %s, are not in %s and are not called",
            len(missing),
            missing[0],
            reference.path,
        )
    if sample.primary and (others := sorted(sample.shared - sample.primary)):
        _log.warning(
            "%d ALT, decoy or HLA contigs, such as %s, are not called. "
            "Their variants are called where the primary contigs have them",
            len(others),
            others[0],
        )
    if (extra := len(reference.lengths) - len(named)) > 0:
        _log.warning("%d contigs of %s are not in the alignments", extra, reference.path)
