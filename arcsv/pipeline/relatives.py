"""Which samples a run has, and which of them descend from which."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from arcsv.cohort.families import check_listed, pedigree_among
from arcsv.cohort.normals import PanelOfNormals
from arcsv.errors import ArcsvError, raise_if_any
from arcsv.execution.executors import Executor
from arcsv.execution.runner import Resources, Runner
from arcsv.formats.ped import Person, read_ped
from arcsv.genome.region import match_contig
from arcsv.pipeline.request import Prepared, Request, prepare
from arcsv.pipeline.tumour import Tumour
from arcsv.reads.files import Problems, stamp
from arcsv.reads.sample import open_files, sample_names

# Purity, copy number and subclones give a tumour's variant any fraction. The reads of 60x tell
# only neighbours this far apart.
TUMOUR_FRACTIONS = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9)

Groups = Sequence[Sequence[Path]]  # the files, as they were given together


class Relatives(NamedTuple):
    samples: list[Prepared]
    pedigree: Mapping[str, Person] = MappingProxyType({})  # of the samples
    tumour: Tumour | None = None  # if the first sample is one

    @property
    def stated(self) -> list[object]:
        """All that the user has said of them, for a fingerprint."""
        if tumour := self.tumour:
            return [tumour.purity, tumour.in_normal, tumour.normals and tumour.normals.loci]
        return list(self.pedigree.items()) if self.samples[1:] else []


def prepare_family(request: Request, groups: Groups, ped: Path) -> Relatives:
    """Every sample of the files, or the one that the request names. The PED may list others too."""
    problems, reference = Problems(), request.inputs.reference
    people = problems.attempt(read_ped, ped)
    found = problems.attempt(samples_in, groups, reference) or {}
    if request.inputs.sample is not None:
        found = {request.inputs.sample: request.inputs.alignments}
    if people:
        problems.attempt(check_listed, found, people, ped)
    raise_if_any(problems)
    assert people is not None
    requests = (
        replace(
            request,
            inputs=replace(request.inputs, alignments=paths, sample=name),
            recorded_sex=people[name].sex,
        )
        for name, paths in found.items()
    )
    samples = [prepared for single in requests if (prepared := problems.attempt(prepare, single))]
    raise_if_any(problems)
    check_contig_names(samples)
    advice = ". Leave out --sample" * (request.inputs.sample is not None)
    return Relatives(samples, pedigree_among(found, people, advice))


def prepare_tumour(
    request: Request, normal_files: Sequence[Path], stated: Tumour, normals: Path | None = None
) -> Relatives:
    """The request is the tumour's. Its sex is the normal sample's, since tumours lose X and Y."""
    problems, reference = Problems(), request.inputs.reference
    clonal = [stated.purity / 2] if stated.purity else []
    fractions = tuple(sorted({*request.settings.allele_fractions, *TUMOUR_FRACTIONS, *clonal}))
    settings = replace(request.settings, allele_fractions=fractions)
    tumour = problems.attempt(
        prepare, replace(request, settings=settings, check_sex=not normal_files)
    )
    found = problems.attempt(samples_in, [normal_files], reference) if normal_files else {}
    if tumour and normals:
        panel = problems.attempt(PanelOfNormals, normals, reference, tumour.sample.lengths)
        stated = replace(stated, normals=panel)
    raise_if_any(problems)
    assert tumour is not None
    if not normal_files:
        return Relatives([tumour], tumour=stated)
    assert found is not None
    if not {*map(stamp, normal_files)}.isdisjoint(map(stamp, request.inputs.alignments)):
        found.pop(tumour.name, None)  # one file may hold both samples
    if len(found) != 1:
        raise ArcsvError(
            f"--normal must give one sample other than the tumour, but {normal_files[0]} has "
            f"{', '.join(found) or 'only the reads of the tumour'}. Give the normal's own file."
        )
    ((name, paths),) = found.items()
    germline = replace(request.settings, allele_fractions=())
    normal = prepare(
        replace(
            request,
            inputs=replace(request.inputs, alignments=paths, sample=name),
            settings=germline,
        )
    )
    if name == tumour.name:  # read groups often name the patient
        normal = replace(normal, alias=f"{name}_normal")
    check_contig_names([tumour, normal])
    return Relatives([replace(tumour, ploidy=normal.ploidy), normal], tumour=stated)


def open_runners(
    samples: Sequence[Prepared], executor: Executor, resources: Resources
) -> dict[str, Runner]:
    """By name, for the samples that have reads."""
    runners = {}
    for prepared in samples:
        if workspace := prepared.workspace():
            runners[prepared.name] = Runner(workspace, executor, resources)
        resources.stopwatch.lap("Learning libraries")
    return runners


def all_lengths(samples: Sequence[Prepared]) -> dict[str, int]:
    return {contig: n for prepared in samples for contig, n in prepared.sample.lengths.items()}


def samples_in(groups: Groups, reference: Path) -> dict[str, tuple[Path, ...]]:
    """Every sample that the files name. Files that name none are one sample if given together."""
    opened, _ = open_files([path for group in groups for path in group], reference)
    files = {file.path: file for file in opened}
    samples: dict[str, dict[Path, None]] = {}
    for group in groups:
        named = [name for path in group for name in sample_names(files[path])]
        if group and not named and group[0].stem in samples:
            raise ArcsvError(
                f"{group[0]} names no sample, and its file name is taken. "
                "Rename it or add a read group."
            )
        for path in group:
            for name in sample_names(files[path]) or named[:1] or [group[0].stem]:
                samples.setdefault(name, {})[path] = None
    return {name: tuple(paths) for name, paths in samples.items()}


def check_contig_names(samples: Sequence[Prepared]) -> None:
    first = samples[0]
    for prepared in samples:
        for contig in prepared.sample.lengths:
            if contig not in first.sample.lengths and match_contig(contig, first.sample.lengths):
                raise ArcsvError(
                    f"{prepared.name} and {first.name} spell the contig {contig} differently. "
                    "Run them one at a time, and join them with `arcsv merge -r`."
                )
