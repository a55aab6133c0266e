"""Why junctions that share no break and no fragment may still be one event.

After the clustering rules of LINX (Shale et al. 2022): they face each other across a block that is
gained or lost, they interleave, or one needs the other to turn back.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from arcsv.genome.junction import Breakend, Junction
from arcsv.genome.region import Region
from arcsv.genome.scales import LONGEST_ELEMENT, NEIGHBOURHOOD
from arcsv.signals.proposals import is_far

MINOR_SHARE = 0.25  # of its group's best support: a weaker junction is left out of the reckoning

Link = tuple[int, int]
Change = Callable[[Region], int | None]  # 1 for a gain, -1 for a loss, 0; None if not measured


class _Group(NamedTuple):
    """Junctions that already share a locus, by one of their numbers and their ends in order."""

    member: int
    ends: list[Breakend]


def long_range_links(
    junctions: Sequence[Junction],
    support: Sequence[int],
    groups: Sequence[Sequence[int]],
    change: Change,
    max_span: int,
) -> Iterator[Link]:
    """Links among the groups that have a far junction, or only one junction of an inversion."""
    large = []
    for group in groups:
        least = MINOR_SHARE * max(support[n] for n in group)
        major = [junctions[n] for n in group if support[n] >= least]
        inverting = {junction.exit.side for junction in major if junction.kind == "INV"}
        if len(inverting) == 1 or any(map(is_far, major)):
            large.append(_Group(group[0], sorted(end for j in major for end in j.ends)))
    yield from _across_changed_blocks(large, change)
    yield from _interleaved(large, max_span)
    yield from _turning_back(large)


def _across_changed_blocks(groups: Sequence[_Group], change: Change) -> Iterator[Link]:
    """Groups that face each other across a gained or lost block, unless each stands alone."""
    ends = sorted((end, number) for number, group in enumerate(groups) for end in group.ends)
    blocks = [
        change(Region(a.contig, a.position, b.position))
        if a.contig == b.contig and b.position - a.position > NEIGHBOURHOOD
        else None
        for (a, _), (b, _) in pairwise(ends)
    ]
    rows: list[list[int]] = [[] for _ in groups]
    for row, (_, number) in enumerate(ends):
        rows[number].append(row)
    alone = [
        _stands_alone(group, places, blocks) for group, places in zip(groups, rows, strict=True)
    ]
    # A run of changed blocks ties each group that cannot stand alone to those at the run's two
    # ends, and to the others of its kind within the run.
    run: list[int] = []
    for (end, number), following, block in zip(ends, [*ends[1:], None], [*blocks, 0], strict=False):
        run.append(number)
        if block == 0 or following is None or not _in_one_run(end, following[0], block):
            tied = [n for n in run if not alone[n]]
            if tied and len(set(run)) > 1:
                tied += [run[0], run[-1]]
                yield from ((groups[a].member, groups[b].member) for a, b in pairwise(tied))
            run = []


def _in_one_run(end: Breakend, following: Breakend, block: int | None) -> bool:
    close = end.contig == following.contig and following.position - end.position <= NEIGHBOURHOOD
    return close or bool(block)


def _stands_alone(group: _Group, rows: Sequence[int], blocks: Sequence[int | None]) -> bool:
    """Whether its ends balance on every contig, and the depth shows each change that they predict.

    An end that keeps what lies to its right adds a copy there, and one that keeps the left takes
    one away. `rows` are the places of its ends among all ends, and `blocks` lie between those.
    """
    net: Counter[str] = Counter()
    for end in group.ends:
        net[end.contig] += end.side
    if any(net.values()):
        return False
    predicted = accumulate(end.side for end in group.ends)
    return all(
        seen is None or seen * copies > 0
        for copies, (first, last) in zip(predicted, pairwise(rows), strict=False)
        if copies
        for seen in blocks[first:last]
    )


def _interleaved(groups: Sequence[_Group], max_span: int) -> Iterator[Link]:
    """Each has an end between two of the other's, as the pieces of one shattered region do."""

    def within(a: _Group, b: _Group) -> bool:
        return any(b.ends[0] < end < b.ends[-1] for end in a.ends)

    compact = [
        group
        for group in groups
        for first, last in [(group.ends[0], group.ends[-1])]
        if first.contig == last.contig and last.position - first.position <= max_span
    ]
    spanning: list[_Group] = []
    for group in sorted(compact, key=lambda group: group.ends[0]):
        spanning = [other for other in spanning if other.ends[-1] > group.ends[0]]
        for other in spanning:
            if within(other, group) and max(len(other.ends), len(group.ends)) > 2:
                yield other.member, group.member
        spanning.append(group)


def _turning_back(groups: Sequence[_Group]) -> Iterator[Link]:
    """A walk that turns back must turn forward again, further left, or it has no end."""

    def heading(group: _Group) -> int:
        one_contig = group.ends[0].contig == group.ends[-1].contig
        return sum(end.side for end in group.ends) if one_contig else 0

    turning = sorted(filter(heading, groups), key=lambda group: group.ends[0])
    for forward, back in pairwise(turning):
        gap = back.ends[0].position - forward.ends[-1].position
        close = forward.ends[0].contig == back.ends[0].contig and gap <= LONGEST_ELEMENT
        if close and heading(forward) > 0 > heading(back):
            yield forward.member, back.member
