"""Genotype runs of the same loci, joined so that every sample has a genotype at every locus."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from arcsv.cohort.inputs import Inputs
from arcsv.errors import ArcsvError
from arcsv.formats.loci.reading import unique_ids
from arcsv.genome.call import Call, CallSet, Genotype
from arcsv.genome.matching.junctions import same_junction
from arcsv.genome.matching.tolerances import MOVED_ALLELE, Tolerance
from arcsv.genome.matching.variants import distance
from arcsv.wording import counted

MAX_REFINEMENT = 1000  # how far apart two samples may put an imprecise end of one locus
_REMEDY = "Genotype every sample with the same --loci file."


def square_samples(inputs: Inputs) -> list[CallSet]:
    """The samples by name, all with the same loci in the same order, as `write_vcf` takes them."""
    samples: dict[str, tuple[Path, CallSet]] = {}
    loci: dict[str, tuple[Path, Call]] = {}  # each as the first input that could use it has it
    for path, call_sets in inputs.read():
        for sample in call_sets:
            if sample.sample in samples:
                raise ArcsvError(
                    f"sample {sample.sample} is in both {samples[sample.sample][0]} and {path}. "
                    "Leave one out, or genotype it under another name."
                )
            _check_ids(path, sample, *next(iter(samples.values()), (path, sample)))
            calls = (_checked(path, c, *loci.setdefault(c.id, (path, c))) for c in sample.calls)
            samples[sample.sample] = path, replace(sample, calls=tuple(calls))
    usable = {name: call for name, (_, call) in loci.items()}
    square = [_filled(samples[name][1], usable, inputs.lengths) for name in sorted(samples)]
    return _parted(square)


def _check_ids(path: Path, sample: CallSet, first_path: Path, first: CallSet) -> None:
    if odd := _ids(sample) ^ _ids(first):
        raise ArcsvError(
            f"{first_path} and {path} have different loci: {len(odd):,} are in only one of them, "
            f"such as {min(odd)}. {_REMEDY}"
        )


def _ids(sample: CallSet) -> set[str]:
    return {call.id for call in sample.calls} | {locus.id for locus in sample.unusable}


def _checked(path: Path, call: Call, first_path: Path, first: Call) -> Call:
    if call.variant == first.variant:
        return replace(call, variant=first.variant)  # one copy in memory for all samples
    if not _alike(call, first, MAX_REFINEMENT):
        raise ArcsvError(
            f"{first_path} and {path} have different loci: {call.id} is not the same variant "
            f"in both. {_REMEDY}"
        )
    return call


def _alike(call: Call, other: Call, bases: int) -> bool:
    """Whether they are one variant, or have ends within that many bases and their uncertainty."""
    ours, theirs = call.variant.junctions, other.variant.junctions
    same = partial(same_junction, tolerance=Tolerance(bases))
    near = len(ours) == len(theirs) and all(map(same, ours, theirs))
    return near or distance(call, other) is not None


def _parted(samples: Sequence[CallSet]) -> list[CallSet]:
    """An id that stands for different variants in different samples becomes a locus for each."""
    loci = [
        part for calls in zip(*(s.calls for s in samples), strict=True) for part in _parts(calls)
    ]
    ids = [calls[0].id for calls in loci]
    names = unique_ids(ids)
    added = [old for old, new in zip(ids, names, strict=True) if old != new]
    if not added:
        return list(samples)
    logging.getLogger(__name__).warning(
        f"The samples have different variants under {counted(len(set(added)), 'id')}, such as "
        f"{added[0]}. Each variant has its own record, without the other samples' genotypes. "
        f"{_REMEDY}"
    )
    return [
        replace(sample, calls=tuple(replace(c[n], id=i) for c, i in zip(loci, names, strict=True)))
        for n, sample in enumerate(samples)
    ]


def _parts(calls: Sequence[Call]) -> list[Sequence[Call]]:
    """The least precise form leads, since each carrier has refined it by its reads."""
    forms = {call.variant: call for call in calls}
    if len(forms) == 1:
        return [calls]
    leaders: list[Call] = []
    leader_of = {}
    for form in sorted(forms.values(), key=lambda c: -sum(e.uncertainty for e in c.variant.ends)):
        leader = next((c for c in leaders if _alike(form, c, 2 * MOVED_ALLELE.ends)), form)
        leaders += [form] * (leader is form)
        leader_of[form.variant] = leader
    other = Genotype(None, reason="it was genotyped at another variant under this id")
    return [
        [c if leader_of[c.variant] is leader else Call(c.id, leader.variant, other) for c in calls]
        for leader in leaders
    ]


def _filled(sample: CallSet, loci: Mapping[str, Call], contigs: dict[str, int]) -> CallSet:
    """A locus that only this sample could not use, for lack of its contig say, becomes `./.`."""
    calls = {call.id: call for call in sample.calls}
    for locus in sample.unusable:
        if locus.id in loci:
            no_genotype = Genotype(None, reason=locus.reason)
            calls[locus.id] = Call(locus.id, loci[locus.id].variant, no_genotype)
    unusable = tuple(locus for locus in sample.unusable if locus.id not in loci)
    return CallSet(sample.sample, contigs, tuple(calls[name] for name in loci), unusable)
