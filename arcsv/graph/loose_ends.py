"""Joins the changes in depth to the junctions that were left with loose ends.

A step in depth is a loose end too: some copies stop there, and must go on somewhere. A junction
closes a step if one of its ends lies at the step and keeps the deeper side. The steps that remain
close each other, or stay open as single breakends. Whether all of that is one haplotype is then
asked of the likelihood, as for any locus.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from arcsv.depth.steps import Change
from arcsv.genome.junction import Breakend, Junction, Side
from arcsv.genome.region import RegionSet
from arcsv.genome.scales import NEARBY
from arcsv.genome.sequence import Genome
from arcsv.graph.components import linked_groups
from arcsv.graph.partition import MAX_JUNCTIONS
from arcsv.signals.joining.one_sided import joined
from arcsv.signals.joining.recombination import between_inverted_repeats
from arcsv.signals.proposals import Candidate, Source


class JoinedLocus(NamedTuple):
    candidates: list[Candidate]
    contig_ends: frozenset[Breakend]  # that are lost or gained


def joined_loci(
    changes: Sequence[Change],
    unfinished: Sequence[Candidate],
    doubtful: Sequence[Candidate],
    genome: Genome,
) -> Iterator[JoinedLocus]:
    """The changes that share their steps with each other and with some junction.

    `unfinished` junctions were called, but not within a whole haplotype. `doubtful` ones lead to
    one copy of a repeat, and are believed only if the depth steps at both of their ends.
    """
    steps = [step for change in changes for step in change.steps]
    near = RegionSet(step.interval.padded(NEARBY) for step in steps)  # few are, of very many
    doubtful = [c for c in doubtful if all(map(near.overlaps, c.places))]
    vouched = [c for c in doubtful if all(_among(end, steps) for end in c.junction.ends)]
    # A single breakend at the same place is the same reads, with less known of them.
    known = [end for candidate in vouched for end in candidate.junction.ends]
    candidates = vouched + [
        c for c in unfinished if not (c.junction.single and _among(c.junction.exit, known))
    ]
    places = [change.steps for change in changes] + [[*c.junction.ends] for c in candidates]
    claimed = {
        n: [end.interval.padded(NEARBY // 2) for end in ends] for n, ends in enumerate(places)
    }
    for group in linked_groups(claimed) if changes and candidates else ():
        changed = [changes[n] for n in group if n < len(changes)]
        taken = [candidates[n - len(changes)] for n in group if n >= len(changes)]
        if taken and 0 < len(changed) <= MAX_JUNCTIONS:
            closed = list(_closed(changed, taken, genome))
            # With more steps left open than junctions, nothing shows that they belong together.
            if sum(c.junction.single and c.signal is Source.DEPTH for c in closed) <= len(taken):
                yield JoinedLocus(closed, frozenset(e for c in changed for e in c.contig_ends))


def _closed(
    changes: Sequence[Change], candidates: Sequence[Candidate], genome: Genome
) -> Iterator[Candidate]:
    """The candidates, and a junction for each step that they leave open."""
    ends = [end for candidate in candidates for end in candidate.junction.ends]
    loose = [step for step in _net_steps(changes) if not _among(step, ends)]
    for first, last in combinations(list(loose), 2):
        alike = first.side is last.side and first in loose and last in loose
        if alike and (junction := between_inverted_repeats(first, last, genome)):
            loose = [step for step in loose if step not in (first, last)]
            yield Candidate(junction, Source.DEPTH)
    singles = [candidate for candidate in candidates if candidate.junction.single]
    singles += [Candidate(Junction.single_breakend(step), Source.DEPTH) for step in loose]
    yield from (candidate for candidate in candidates if not candidate.junction.single)
    for change in changes:
        at_steps = ([c for c in singles if _among(c.junction.exit, [s])] for s in change.steps)
        if len(sides := [found[0] for found in at_steps if found]) == 2:
            singles = [candidate for candidate in singles if candidate not in sides]
            yield joined(*sides)
    yield from singles


def _net_steps(changes: Sequence[Change]) -> Iterator[Breakend]:
    """Two changes that abut have one step between them, of the difference in their copies."""
    rises = sorted(
        (step, step.side * abs(change.copies)) for change in changes for step in change.steps
    )
    while rises:
        step, rise = rises.pop(0)
        if rises and step.near(rises[0][0]._replace(side=step.side), NEARBY):
            rise += rises.pop(0)[1]
        if rise:
            yield step._replace(side=Side.RIGHT if rise > 0 else Side.LEFT)


def _among(end: Breakend, others: Sequence[Breakend]) -> bool:
    return any(end.near(other, NEARBY // 2) for other in others)
