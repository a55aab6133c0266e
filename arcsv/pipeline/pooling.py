"""Joins the candidates of several samples into one list, and makes loci that they all share."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from arcsv.depth.model import DepthModel
from arcsv.genome.junction import Breakend
from arcsv.genome.neighbours import ByPosition
from arcsv.pipeline.locus import Locus
from arcsv.signals.joining.objections import covered
from arcsv.signals.proposals import Candidate, Source, by_ends, is_small_indel, unite

Versions = tuple[Candidate, ...]  # of one junction: for each sample, with its own support


@dataclass(frozen=True)
class SharedLocus:
    """A locus as each sample sees it: the same junctions in one order, with its reads and depth."""

    views: tuple[Locus, ...]

    @cached_property
    def candidates(self) -> tuple[Candidate, ...]:
        """Each with the support of the sample that shows it best."""
        first, *others = (view.candidates for view in self.views)
        return tuple(map(_leading, zip(first, *others, strict=True))) if others else first

    @property
    def anchor(self) -> tuple[str, int]:
        return self.views[0].anchor

    def part(self, numbers: Sequence[int]) -> "SharedLocus":
        """With only these of its candidates."""
        return SharedLocus(
            tuple(
                replace(view, candidates=tuple(view.candidates[n] for n in numbers))
                for view in self.views
            )
        )


class Pool:
    """What all samples propose. Each has judged its own evidence against its own noise."""

    def __init__(
        self,
        proposed: Sequence[Sequence[Candidate]],
        depths: Sequence[DepthModel],
        longest_fragment: int,
    ) -> None:
        self.depths, self.longest_fragment = depths, longest_fragment
        pooled = _pooled(proposed, longest_fragment) if proposed[1:] else []
        self._versions = {_leading(versions): versions for versions in pooled}
        self.candidates = list(self._versions if proposed[1:] else proposed[0])

    def versions(self, candidate: Candidate) -> Versions:
        """One that is not of the pool, as the depth's are, is proposed for all alike."""
        return self._versions.get(candidate) or (candidate,) * len(self.depths)

    def drop(self, candidates: Container[Candidate]) -> None:
        self.candidates = [c for c in self.candidates if c not in candidates]

    def locus(
        self, candidates: Iterable[Candidate], contig_ends: frozenset[Breakend] = frozenset()
    ) -> SharedLocus:
        seen = zip(zip(*map(self.versions, candidates), strict=True), self.depths, strict=True)
        reach = self.longest_fragment
        return SharedLocus(tuple(Locus.measured(*each, reach, contig_ends) for each in seen))


def lent(candidate: Candidate) -> Candidate:
    """As a sample has it whose own reads did not propose it."""
    none = frozenset[int]()
    return replace(candidate, signal=Source.GIVEN, reads=none, pairs=none, chances=None)


def is_proposed(candidate: Candidate) -> bool:
    """Whether the sample itself asks for it: by its reads, or as a locus to genotype."""
    return candidate.signal is not Source.GIVEN or bool(candidate.listed)


def _leading(versions: Versions) -> Candidate:
    return max(versions, key=lambda candidate: (is_proposed(candidate), candidate.weight))


def _pooled(proposed: Sequence[Sequence[Candidate]], longest_fragment: int) -> list[Versions]:
    """Two samples' proposals are one junction if those of one sample would be."""
    groups: list[dict[int, Candidate]] = []
    for sample, candidates in enumerate(proposed):
        earlier = ByPosition((_best_spelled(group).junction.exit, group) for group in groups)
        for candidate in candidates:
            near = earlier.around(candidate.junction.exit, longest_fragment)
            free = [(_best_spelled(group), group) for _, group in near if sample not in group]
            same = [group for other, group in free if other.junction == candidate.junction]
            same += [group for other, group in free if not same and _same(candidate, other)]
            if not same:
                groups.append({})
            (same[0] if same else groups[-1])[sample] = candidate
    spelled = sorted(((_best_spelled(g), g) for g in groups), key=lambda x: x[0].junction.ends)
    precise = (c for c, _ in spelled if c.junction.precise and c.reads)
    exact = by_ends([c for c in precise if not is_small_indel(c.junction)])
    return [
        tuple(_version(best, group.get(sample)) for sample in range(len(proposed)))
        for best, group in spelled
        if not _is_explained(best, exact, longest_fragment)
    ]


def _same(one: Candidate, other: Candidate) -> bool:
    """A panel's allele, or a request for a site, is no spelling that another could stand for."""
    unread = {Source.LENGTH, Source.PANEL, Source.RECIPROCAL} & {one.signal, other.signal}
    sides = one.junction.single == other.junction.single
    return not unread and sides and len(unite([one, other])) == 1


def _best_spelled(group: Mapping[int, Candidate]) -> Candidate:
    first, *others = group.values()
    return unite([first, *others])[0] if others else first


def _is_explained(candidate: Candidate, exact: ByPosition[Candidate], longest: int) -> bool:
    """Whether one sample has only the pairs of a junction that another's reads spell."""
    paired = candidate.signal in (Source.PAIRS, Source.SPANNING) and not candidate.repeat
    return paired and bool(covered(candidate, exact, longest))


def _version(best: Candidate, proposed: Candidate | None) -> Candidate:
    if proposed is None:
        return lent(best)
    return replace(proposed, junction=best.junction, repeat=best.repeat, frequency=best.frequency)
