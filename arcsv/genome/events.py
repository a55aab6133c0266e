"""Cuts a haplotype into the events that are reported one by one."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import accumulate

from arcsv.genome.junction import Breakend, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.scales import BREAK, EVENT_SEPARATION, NEIGHBOURHOOD
from arcsv.genome.variant import Variant, Walk

# An event with loose ends is kept whole only if it has this many junctions for each. With fewer,
# nothing shows that its junctions belong together.
JUNCTIONS_PER_LOOSE_END = 1.5
MAX_RUN = 4  # junctions of a small event that lies on the way of a large one
AMPLIFIED = 3  # times that a junction is taken. Twice is as usual in one event, such as DUP-TRP


def events_of(haplotype: Variant, contig_ends: Container[Breakend] = ()) -> list[Variant]:
    """The parts that could each be there without the others.

    `contig_ends` are the edges of its regions at which contigs end. To lose or gain one of those
    leaves nothing open, as the depth has been measured all the way.
    """
    if haplotype.linear:
        runs = event_junctions(haplotype.walks[0])
        return [Variant.through(haplotype.region, run) for run in runs]
    loose = set(haplotype.loose_ends)
    # A piece that is joined to nothing but unplaced sequence says nothing of the other walks.
    adrift = [
        w
        for w in haplotype.walks
        if w.junctions and loose.issuperset(w.stops) and all(j.single for j in w.junctions)
    ]
    if adrift:
        singles = [Variant.unresolved([j.canonical()]) for w in adrift for j in w.junctions]
        walks = tuple(walk for walk in haplotype.walks if walk not in adrift)
        return singles + events_of(Variant(haplotype.regions, walks), contig_ends)
    regions = {region.contig: region for region in haplotype.regions}
    apart = [run for walk in haplotype.walks for run in _independent_runs(walk, haplotype)]
    events = [Variant.through(regions[run[0].exit.contig], _forward(run)) for run in apart]
    rest = without(haplotype, [junction for run in apart for junction in run])
    contigs = {end.contig for end in rest.ends}
    rest = rest.within([region for region in rest.regions if region.contig in contigs])
    if rest.linear:
        return events + events_of(rest)
    junctions = dict.fromkeys(junction.canonical() for junction in rest.junctions)
    edges = (abs(n) for edge, n in rest.edge_changes.items() if edge not in contig_ends)
    placed = sum(not junction.single for junction in junctions)
    if placed < JUNCTIONS_PER_LOOSE_END * (sum(edges) + len(rest.loose_ends)):
        return events + [Variant.unresolved([junction]) for junction in junctions]
    return events + [rest] * bool(junctions)


def amplicons_of(haplotype: Variant) -> Iterator[Variant]:
    """The circles that a walk goes round many times, and that no other junction breaks.

    Balance splices a circle into any walk that shares a block with it. No read ties it to that
    walk's other junctions, so it is an event of its own.
    """
    uses = Counter(junction.canonical() for junction in haplotype.junctions)
    taken: set[Junction] = set()
    for lap in dict.fromkeys(_laps(haplotype, uses)):
        circle, count = {junction.canonical() for junction in lap}, uses[lap[0].canonical()]
        contigs = {end.contig for junction in circle for end in junction.ends}
        regions = tuple(region for region in haplotype.regions if region.contig in contigs)
        walks = [Walk.through(r, lap * count * (r.contig == lap[0].exit.contig)) for r in regions]
        rounded = {segment for walk in walks for segment in walk.segments()[1:-1]}
        inside = [Region(s.contig, s.start, s.end).padded(BREAK) for s in rounded]
        others = [end for junction in uses.keys() - circle for end in junction.ends]
        if (
            others
            and taken.isdisjoint(circle)
            and all(uses[junction] == count for junction in circle)
            and all(w.is_path for w in (*walks, *without(haplotype, both_readings(circle)).walks))
            and not any(region.holds(*end[:2]) for region in inside for end in others)
        ):
            taken |= circle
            yield Variant(regions, tuple(walks))


def _laps(haplotype: Variant, uses: Counter[Junction]) -> Iterator[tuple[Junction, ...]]:
    """Once round each circle, from the same junction wherever and however a walk enters it."""
    for walk in haplotype.walks:
        for first, junction in enumerate(walk.junctions):
            if uses[junction.canonical()] >= AMPLIFIED and junction in walk.junctions[first + 1 :]:
                lap = walk.junctions[first : walk.junctions.index(junction, first + 1)]
                rotations = (_forward(lap[n:] + lap[:n]) for n in range(len(lap)))
                if len({each.canonical() for each in lap}) == len(lap):
                    yield min(rotations, key=lambda rotation: rotation[0].ends)


def both_readings(junctions: Iterable[Junction]) -> list[Junction]:
    return [reading for junction in junctions for reading in (junction, junction.flipped())]


def without(haplotype: Variant, junctions: Sequence[Junction]) -> Variant:
    """With the reference in place of some junctions, which must leave their walks in order."""
    walks = (
        walk._replace(junctions=tuple(j for j in walk.junctions if j not in junctions))
        for walk in haplotype.walks
    )
    return Variant(haplotype.regions, tuple(walks))


def event_junctions(walk: Walk) -> list[tuple[Junction, ...]]:
    """The junctions, cut into events wherever a stretch stays single, forward and in place."""
    if len(walk.junctions) < 2:
        return [walk.junctions] * len(walk.junctions)
    segments = walk.segments()
    reached = list(accumulate((s.end for s in segments), max))
    revisited = list(accumulate((s.start for s in reversed(segments)), min))[::-1]
    events, first = [], 0
    for i in range(1, len(segments) - 1):
        _, start, end, inverted = segments[i]
        unchanged = min(end, revisited[i + 1]) - max(start, reached[i - 1])
        if not inverted and unchanged >= EVENT_SEPARATION:
            events.append(walk.junctions[first:i])
            first = i
    return [*events, walk.junctions[first:]]


def _independent_runs(walk: Walk, haplotype: Variant) -> Iterator[tuple[Junction, ...]]:
    """Junctions in a row within a short stretch that the haplotype passes once, and only there."""
    passes = [Region(s.contig, s.start, s.end) for s in haplotype.segments()]
    segments, first = walk.segments(), 0
    while first < len(walk.junctions):
        for last in range(first + 1, min(first + MAX_RUN, len(walk.junctions)) + 1):
            run, before, after = walk.junctions[first:last], segments[first], segments[last]
            if before.inverted != after.inverted or {e.contig for j in run for e in j.ends} != {
                before.contig
            }:
                continue
            span = Variant.flanked(run).span
            left, right = (after, before) if before.inverted else (before, after)
            around = span.padded(EVENT_SEPARATION)
            if (
                span.length <= NEIGHBOURHOOD
                and left.start <= around.start
                and around.end <= right.end
                and sum(map(around.overlaps, passes)) <= len(run) + 1
            ):
                yield run
                first = last - 1
                break
        first += 1


def _forward(run: tuple[Junction, ...]) -> tuple[Junction, ...]:
    return run if run[0].exit.side is Side.LEFT else tuple(j.flipped() for j in run[::-1])
