"""Calls of many samples, gathered into loci.

The best-resolved call founds a locus, and every later call joins the nearest founder that it
matches. Members are never compared with each other, so no chain of small steps can join a
short allele to a long one.
"""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from arcsv.genome.call import Call, CallSet, Genotype
from arcsv.genome.classes import class_of
from arcsv.genome.junction import Junction
from arcsv.genome.matching.inserted import is_estimate
from arcsv.genome.matching.variants import distance, neighbourhood
from arcsv.genome.variant import Variant

BIN = 1024  # about a neighbourhood, so a call meets few founders that are out of its reach
ID_DIGEST_BYTES = 4  # need only tell apart the loci of one class that start at one base


class Member(NamedTuple):
    sample: str
    id: str


class Locus(NamedTuple):
    call: Call  # the best-resolved member, under the locus's id and without a genotype
    members: tuple[Member, ...]

    @property
    def samples(self) -> list[str]:
        return list(dict.fromkeys(member.sample for member in self.members))


@dataclass(slots=True)
class _Group:
    best: Call
    members: list[Member] = field(default_factory=list)


def gather_loci(call_sets: Iterable[CallSet]) -> list[Locus]:
    """The loci by contig name and position. Of identical calls, only one is held in memory."""
    loci: list[_Group] = []
    founders_in: defaultdict[tuple[str, int], list[int]] = defaultdict(list)
    for group in sorted(_identical_calls(call_sets), key=_precedence):
        bins = bins_of(group.best.variant)
        nearby = {index for bin_ in bins for index in founders_in.get(bin_, ())}
        distances = ((distance(loci[index].best, group.best), index) for index in nearby)
        if matches := [(bases, index) for bases, index in distances if bases is not None]:
            loci[min(matches)[1]].members += group.members
            continue
        for bin_ in bins:
            founders_in[bin_].append(len(loci))
        loci.append(group)
    return sorted(map(_locus, loci), key=lambda locus: (locus.call.span, locus.call.id))


def shortcomings(call: Call) -> tuple[int, ...]:
    """Orders the calls of one variant from the best resolved to the worst."""
    junctions = call.variant.junctions
    pathless = not call.variant.resolved
    return (
        not call.passed,
        pathless,
        pathless and len(junctions) == 1,
        call.depth_only,
        0 if pathless else len(call.variant.loose_ends),
        max(end.uncertainty for junction in junctions for end in junction.ends),
        any(junction.inserted.open_ended for junction in junctions),
        any(is_estimate(junction.inserted) for junction in junctions),
        any(not junction.inserted.complete for junction in junctions),
        call.ambiguous,
        -sum(len(j.inserted.head + j.inserted.tail) for j in junctions if not j.inserted.complete),
    )


def _identical_calls(call_sets: Iterable[CallSet]) -> Iterable[_Group]:
    """Most calls of a cohort repeat another to the base, and need no comparing."""
    groups: dict[tuple[bool, tuple[Junction, ...]], _Group] = {}
    for call_set in call_sets:
        for call in call_set.calls:
            group = groups.setdefault((call.variant.resolved, call.variant.junctions), _Group(call))
            group.members.append(Member(call_set.sample, call.id))
            if group.best is not call and _outranks(call, group.best):
                group.best = call
    return groups.values()


def _outranks(call: Call, other: Call) -> bool:
    ranks = [(not c.passed, c.ambiguous, -(c.quality or 0), c.id) for c in (call, other)]
    return ranks[0] < ranks[1] if ranks[0] != ranks[1] else repr(call) < repr(other)


def _precedence(group: _Group) -> tuple[tuple[int, ...], int, int, str]:
    """Among equally resolved spellings the commonest leads. No tie is left to the input order."""
    best = group.best
    return shortcomings(best), -len(group.members), -(best.quality or 0), repr(best.variant)


def bins_of(variant: Variant) -> set[tuple[str, int]]:
    return {
        (region.contig, index)
        for region in neighbourhood(variant)
        for index in range(region.start // BIN, region.end // BIN + 1)
    }


def _locus(group: _Group) -> Locus:
    call = replace(
        group.best,
        id=_locus_id(group.best.variant),
        genotype=Genotype(None),
        novelty=None,
        inheritance=(),
        second_hits=(),
        tumour_copies=None,
        tumour_copy_numbers=(),
    )
    return Locus(call, tuple(sorted(group.members)))


def _locus_id(variant: Variant) -> str:
    """Made from the variant alone, so other loci and further samples leave it as it is."""
    spelling = ";".join(
        ",".join(f"{end.contig}:{end.position}{end.side.name[0]}" for end in junction.ends)
        + f",{junction.inserted.head},{junction.inserted.gap},{junction.inserted.tail}"
        + "+" * junction.inserted.open_ended
        for junction in variant.junctions
    )
    digest = hashlib.blake2b(spelling.encode(), digest_size=ID_DIGEST_BYTES).hexdigest()
    contig = re.sub(r"[^\w.]", "_", variant.span.contig, flags=re.ASCII)
    return f"{contig}_{variant.span.start}_{class_of(variant)}_{digest}"
