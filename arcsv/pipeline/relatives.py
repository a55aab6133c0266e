"""Which samples a run has, and which of them descend from which."""

import logging
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from arcsv.cohort.novelty import Descent
from arcsv.errors import ArcsvError, raise_if_any
from arcsv.formats.ped import Person, read_ped
from arcsv.genome.region import match_contig
from arcsv.pipeline.request import Prepared, Request, prepare
from arcsv.reads.files import Problems, stamp
from arcsv.reads.sample import open_files, sample_names

# Purity, copy number and subclones give a tumour's variant any fraction. The reads of 60x tell
# only neighbours this far apart.
TUMOUR_FRACTIONS = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9)

Groups = Sequence[Sequence[Path]]  # the files, as they were given together

_log = logging.getLogger(__name__)


class Relatives(NamedTuple):
    samples: list[Prepared]
    descents: tuple[Descent, ...] = ()
    pedigree: Mapping[str, Person] = MappingProxyType({})  # of the samples


def prepare_family(request: Request, groups: Groups, ped: Path) -> Relatives:
    """Every sample of the files, or the one that the request names. The PED may list others too."""
    problems, reference = Problems(), request.inputs.reference
    people = problems.attempt(read_ped, ped)
    found = problems.attempt(samples_in, groups, reference) or {}
    if request.inputs.sample is not None:
        found = {request.inputs.sample: request.inputs.alignments}
    if people and (strangers := [name for name in found if name not in people]):
        problems.append(
            f"{ped} does not list {', '.join(strangers)}. Its second column must have each "
            "sample's name as the read groups (SM) give it."
        )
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
    descents = tuple(
        Descent("DENOVO", name, people[name].parents)
        for name in found
        if people[name].father in found and people[name].mother in found
    )
    warnings = [text for name in found if (text := _absent_parents(name, people[name], found))]
    for text in warnings:
        _log.warning("%s%s", text, ". Leave out --sample" * (request.inputs.sample is not None))
    if len(samples) > 1 and not descents and not warnings:
        _log.warning("no sample has both its parents in this run, so nothing is flagged DENOVO")
    return Relatives(samples, descents, {name: people[name] for name in found})


def _absent_parents(child: str, person: Person, samples: Collection[str]) -> str | None:
    """A child that cannot be flagged looks just like one with no new variant."""
    absent = [parent for parent in person.parents if parent not in samples]
    if not absent:
        return None
    others = {name.lower(): name for name in samples if name not in (child, *person.parents)}
    alike = get_close_matches(absent[0].lower(), others, 1)
    return (
        f"this run lacks {' and '.join(absent)}, whom the PED gives as {child}'s "
        f"{'parents' if absent[1:] else 'parent'}, so nothing in {child} is flagged DENOVO"
    ) + (f". Is {absent[0]} a misspelling of {others[alike[0]]}?" if alike else "")


def prepare_tumour(request: Request, normal_files: Sequence[Path]) -> Relatives:
    """The request is the tumour's. Its sex is the normal sample's, since tumours lose X and Y."""
    problems, reference = Problems(), request.inputs.reference
    fractions = tuple(sorted({*request.settings.allele_fractions, *TUMOUR_FRACTIONS}))
    settings = replace(request.settings, allele_fractions=fractions)
    tumour = problems.attempt(prepare, replace(request, settings=settings, check_sex=False))
    found = problems.attempt(samples_in, [normal_files], reference)
    raise_if_any(problems)
    assert tumour is not None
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
    descent = Descent("SOMATIC", tumour.name, (normal.name,))
    return Relatives([replace(tumour, ploidy=normal.ploidy), normal], (descent,))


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
