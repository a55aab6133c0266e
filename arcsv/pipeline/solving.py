"""Solves one locus for all samples, and cuts the answer into calls."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from arcsv.calls.calling import Caller
from arcsv.calls.solution import Solution
from arcsv.execution.job import Workspace
from arcsv.genome.call import Call, Filter, Row, best_carrier, without_genotype
from arcsv.genome.junction import Junction
from arcsv.genome.matching.junctions import same_junction, share_an_end
from arcsv.genome.matching.tolerances import SAME_BREAK
from arcsv.genome.region import Region
from arcsv.graph.components import linked_groups
from arcsv.graph.partition import claims
from arcsv.model.kinship import Kinship
from arcsv.model.pedigree import UNRELATED
from arcsv.model.prior import is_small_variant
from arcsv.pipeline.locus import Locus
from arcsv.pipeline.pooling import SharedLocus, is_proposed
from arcsv.pipeline.solver import Solver
from arcsv.pipeline.workspaces import workspaces_of
from arcsv.signals.proposals import Candidate, is_far

MIN_UNRESOLVED_FRAGMENTS = 5  # a junction with fewer that fits no haplotype is just noise
UNEXPLAINED_SHARE = 0.5  # of a junction's fragments, that the called haplotypes leave as outliers


class _Answer(NamedTuple):
    """What is kept of a solved locus, so that its reads are let go before its parts are solved."""

    rows: Sequence[Row] = ()
    without_paralogs: Sequence[int] = ()  # the candidates, if they must be solved again
    leftovers: Sequence[Sequence[int]] = ()


def call_locus(workspace: Workspace, locus: SharedLocus, kinship: Kinship = UNRELATED) -> list[Row]:
    """The events of the best genotypes. What those leave unexplained is solved again by itself."""
    answer = _answer(workspace, locus, kinship)
    rows = list(answer.rows)
    if answer.without_paralogs:
        kept = [row for row in rows if len(_paralog_breaks(row)) == len(row[0].variant.junctions)]
        return kept + call_locus(workspace, locus.part(answer.without_paralogs), kinship)
    for numbers in answer.leftovers:
        views = (replace(view, contig_ends=frozenset()) for view in locus.part(numbers).views)
        found = call_locus(workspace, SharedLocus(tuple(views)), kinship)
        # In a small locus the search has tried everything, so no haplotype has room for it.
        rows += found if _is_large(locus) else (tuple(map(_unresolved, row)) for row in found)
    return rows


def _answer(workspace: Workspace, locus: SharedLocus, kinship: Kinship) -> _Answer:
    min_size = workspace.settings.min_size
    if not _worth_solving(locus.candidates, min_size):
        return _Answer()
    solver = Solver(workspaces_of(workspace), locus)
    if not _worth_solving(solver.candidates, min_size):
        return _Answer()
    solution = solver.solve(kinship)
    rows = _rows(solution, solver)
    if rest := _without_paralogs(locus, rows):
        return _Answer(rows, without_paralogs=rest)
    return _Answer(rows, leftovers=_leftovers(locus, solution, solver))


def solve_locus(workspace: Workspace, locus: Locus) -> list[tuple[Locus, Caller]]:
    """The posteriors behind one sample's `call_locus`, each with the candidates that it decides."""
    shared = SharedLocus((locus,))
    solver = Solver([workspace], shared)
    solution = solver.solve(UNRELATED)
    if not (rest := _without_paralogs(shared, _rows(solution, solver))):
        return [(locus, solution.callers[0])]
    strays = [number for number in range(len(locus.candidates)) if number not in rest]
    first = shared.part(strays).views[0], solution.callers[0]
    return [*solve_locus(workspace, shared.part(rest).views[0]), first]


def _rows(solution: Solution, solver: Solver) -> list[Row]:
    """An indel that is too small to report is only counted, and needs no qualities."""
    rows = []
    for number, alike in solution.called.items():
        if is_small_variant(event := solution.events[number], solution.min_size):
            rows.append((Call("", event),) * len(solver.workspaces))
            continue
        calls = solution.calls(alike)
        shown = best_carrier(calls.values())
        calls |= {n: without_genotype(shown, reason) for n, reason in solver.absent.items()}
        rows.append(tuple(calls[sample] for sample in range(len(solver.workspaces))))
    return rows


def _unresolved(call: Call) -> Call:
    return replace(call, filters=tuple(dict.fromkeys([Filter.UNRESOLVED.value, *call.filters])))


def _is_large(locus: SharedLocus) -> bool:
    return any(is_far(candidate.junction) for candidate in locus.candidates)


def _without_paralogs(locus: SharedLocus, rows: Sequence[Row]) -> list[int]:
    """The candidates to solve again, if there is reason to.

    A paralog's breaks are no part of a haplotype. They must not take the far junctions' room, nor
    keep one haplotype from having a deletion that they lie in.
    """
    strays = {junction.canonical() for row in rows for junction in _paralog_breaks(row)}
    rest = [n for n, candidate in enumerate(locus.candidates) if candidate.junction not in strays]
    lost = (j.span for row in rows for j in row[0].variant.junctions if j.kind == "DEL")
    in_the_way = _is_large(locus) or any(span.contains(j.span) for span in lost for j in strays)
    return rest if in_the_way and len(rest) < len(locus.candidates) else []


def _paralog_breaks(row: Row) -> list[Junction]:
    call = best_carrier(row)
    doubted = Filter.UNRESOLVED in call.filters or Filter.HIGH_DEPTH in call.filters
    return [j for j in call.variant.junctions if doubted and j.inserted.other_side]


def _worth_solving(candidates: Sequence[Candidate], min_size: int) -> bool:
    """Not if it could give only indels too small to report, or has no path and little support."""
    junctions = [candidate.junction for candidate in candidates]
    if any(candidate.asks_for_site for candidate in candidates):
        return True
    if all(j.colinear and not j.inserted.open_ended for j in junctions):
        return any(abs(junction.net_length) >= min_size for junction in junctions)
    first, *others = candidates
    lone_inversion = not others and first.junction.kind == "INV" and not is_far(first.junction)
    return not lone_inversion or first.fragments >= MIN_UNRESOLVED_FRAGMENTS


def _leftovers(locus: SharedLocus, solution: Solution, solver: Solver) -> list[list[int]]:
    """Smaller loci, of the well supported junctions whose fragments remain outliers."""
    if len(locus.candidates) == 1:
        return []
    large = _is_large(locus)
    callers, longest_fragment = solution.callers.values(), solver.longest_fragment
    sites = next(iter(callers)).likelihood.reference.layout.sites
    called = [
        junction
        for caller in callers
        for junction in caller.posterior.best_junctions
        if junction.span not in sites or abs(junction.net_length) >= solution.min_size
    ]
    unexplained: set[int] = set()
    for sample, caller in solution.callers.items():
        unexplained.update(_unexplained(locus.views[sample].candidates, caller, large))
    for sample in solver.absent:  # such as a woman, where a man's reads join X to Y
        unexplained.update(
            n for n, c in enumerate(locus.views[sample].candidates) if is_proposed(c)
        )
    left = {
        number: junction
        for number, candidate in enumerate(locus.candidates)
        for junction in [candidate.junction]
        if number in unexplained
        and (large or not (junction.colinear and junction.span.length < longest_fragment))
        and not _settled(candidate, called, sites)
    }
    if large and len(left) > 1:
        groups = linked_groups({n: claims(j, longest_fragment) for n, j in left.items()})
        if len(groups[0]) < len(locus.candidates):
            return groups
    return [[number] for number in left]


def _unexplained(candidates: Sequence[Candidate], caller: Caller, large: bool) -> Iterator[int]:
    posterior, comparison = caller.posterior, caller.posterior.comparison
    density = comparison.density[posterior.best_members].max(axis=0)
    outliers = set(caller.likelihood.fragments.keys[density < comparison.outlier].tolist())
    for number, candidate in enumerate(candidates):
        least = max(MIN_UNRESOLVED_FRAGMENTS, UNEXPLAINED_SHARE * candidate.fragments)
        shown = len(outliers & (candidate.reads | candidate.pairs)) >= least
        if shown or (large and candidate.expected):
            yield number


def _rivals(one: Junction, other: Junction) -> bool:
    """Whether they claim the same break, or the depth of the same long stretch."""
    long = is_far(one) and is_far(other) and "TRA" not in (one.kind, other.kind)
    return share_an_end(one, other) or (long and one.span.overlaps(other.span))


def _settled(
    candidate: Candidate, called: Sequence[Junction], sites: Sequence[Region] = ()
) -> bool:
    """Whether it is called, or its tandem repeat is. A repeat gets all its alleles at one time."""
    repeat, span = candidate.repeat, candidate.junction.span
    return any(
        same_junction(candidate.junction, junction, SAME_BREAK)
        or (candidate.frequency is not None and _rivals(candidate.junction, junction))
        or (junction.span in sites and junction.span.contains(span))
        or bool(repeat and not is_far(junction) and repeat.overlaps(junction.span.padded(1)))
        for junction in called
    )
