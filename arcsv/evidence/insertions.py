"""Insertions that do not assemble from end to end: two flanks, or a copy from far away."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from arcsv.evidence.candidates import Candidate, Departure, Signal, by_ends
from arcsv.evidence.neighbours import ByPosition
from arcsv.genome.homology import normalize
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.sequence import Genome, reverse_complement

FAR_SOURCE = 50_000  # a copy from further away is an insertion rather than a local rearrangement
MAX_TARGET_SITE = 50  # the two sides of a plain insertion are closer
MAX_REPLACED = 1000  # bases lost or repeated at an insertion whose flanks are both well supported
WELL_SUPPORTED = 3
MIN_FLANK_READS = 3  # on both sides together; two may be chimeras
MAX_IMBALANCE = 8  # between the reads of the two flanks; a poly-A tail costs one side many
MIN_SOURCE = 100  # breakends that overlap by less are those of a reciprocal exchange
MAX_SOURCE = 50_000


def is_far(junction: Junction) -> bool:
    return junction.kind == "TRA" or junction.span.length > FAR_SOURCE


def copied_insertions(candidates: Sequence[Candidate], genome: Genome) -> list[Candidate]:
    """The candidates, with each trip to a far segment and back made into one insertion."""
    far = [candidate for candidate in candidates if is_far(candidate.junction)]
    readings = [(c, j) for c in far for j in (c.junction, c.junction.flipped())]
    returns = ByPosition((j.entry, (c, j)) for c, j in readings if j.entry.side is Side.RIGHT)
    used: set[Candidate] = set()
    insertions = []
    for outward, leave in sorted(readings, key=lambda reading: -reading[0].fragments):
        for _, (inward, back) in returns.around(leave.exit, MAX_REPLACED):
            free = inward is not outward and used.isdisjoint((outward, inward))
            if free and leave.exit.side is Side.LEFT and (trip := _round_trip(leave, back, genome)):
                used |= {outward, inward}
                reads, pairs = outward.reads | inward.reads, outward.pairs | inward.pairs
                insertions.append(Candidate(normalize(trip, genome), outward.signal, reads, pairs))
    return [candidate for candidate in candidates if candidate not in used] + insertions


def _round_trip(leave: Junction, back: Junction, genome: Genome) -> Junction | None:
    first, last = leave.entry, back.exit
    length = (last.position - first.position) * first.side
    blur = sum(end.uncertainty for end in (*leave.ends, *back.ends))
    skipped = back.entry.position - leave.exit.position
    if (
        first.contig != last.contig
        or first.side is last.side
        or not MIN_SOURCE + blur <= length <= MAX_SOURCE
        or skipped < -MAX_TARGET_SITE - blur - leave.homology - back.homology
        or skipped >= length  # then it is as much the other way round
    ):
        return None
    inserted = Insertion(source=Junction(first, last).span, source_inverted=first.side is Side.LEFT)
    if leave.precise and back.precise:
        bases = leave.inserted.bases + first.kept(genome, length) + back.inserted.bases
        return Junction(leave.exit, back.entry, replace(inserted, head=bases))
    site = min(leave.exit, back.entry, key=lambda end: end.uncertainty)
    site = site._replace(uncertainty=max(site.uncertainty, MAX_TARGET_SITE // 2))
    return Junction(
        site._replace(side=Side.LEFT), site._replace(side=Side.RIGHT), replace(inserted, gap=length)
    )


def flanked_insertions(
    departures: Sequence[Departure], candidates: Sequence[Candidate], genome: Genome
) -> Iterator[Candidate]:
    """Two departures that face each other, of which at least one leads nowhere nearby."""
    ends = by_ends(candidates)
    merged = _strongest(departures)

    def accounted_for(departure: Departure) -> bool:
        if departure.junction and not is_far(departure.junction):
            return True
        return any(
            end.near(departure.breakend, MAX_TARGET_SITE // 2 + c.junction.homology)
            and c.fragments >= len(departure.reads) / 2
            and (has_reciprocal(c, ends) if is_far(c.junction) else c.junction.precise)
            for end, c in ends.around(departure.breakend, MAX_REPLACED)
        )

    rights = ByPosition((d.breakend, d) for d in merged if d.breakend.side is Side.RIGHT)
    facing = [
        (left, right)
        for left in merged
        if left.breakend.side is Side.LEFT
        for _, right in rights.around(left.breakend, MAX_REPLACED)
        if _may_flank(left, right)
    ]
    facing.sort(
        key=lambda pair: (
            -min(len(pair[0].reads), len(pair[1].reads), WELL_SUPPORTED),
            abs(_skipped(*pair)),
        )
    )
    used: set[Departure] = set()
    for left, right in facing:
        if {left, right} & used:
            continue
        explained = [accounted_for(left), accounted_for(right)]
        plain = abs(_skipped(left, right)) <= MAX_TARGET_SITE
        if all(explained) and plain:
            used |= {left, right}
        elif not any(explained) or (
            plain and _rival_flank(*(left, right)[:: -1 if explained[0] else 1])
        ):
            used |= {left, right}
            inserted = Insertion(left.bases, 0, reverse_complement(right.bases), open_ended=True)
            junction = normalize(Junction(left.breakend, right.breakend, inserted), genome)
            signal = Signal.ASSEMBLY if left.bases or right.bases else Signal.CLIP
            yield Candidate(
                junction, signal, left.reads | right.reads, repeat=left.repeat or right.repeat
            )


def _rival_flank(unexplained: Departure, explained: Departure) -> bool:
    """One flank of a mobile element may have matched a relative nearby, but then the other flank
    is as strong. Stray reads beside a true junction are not."""
    return len(unexplained.reads) >= max(WELL_SUPPORTED, len(explained.reads) / 2)


def has_reciprocal(candidate: Candidate, ends: ByPosition[Candidate]) -> bool:
    junction = candidate.junction
    return any(
        junction.reciprocates(c.junction, MAX_REPLACED)
        for _, c in ends.around(junction.exit, MAX_REPLACED)
    )


def _skipped(left: Departure, right: Departure) -> int:
    return right.breakend.position - left.breakend.position


def _may_flank(left: Departure, right: Departure) -> bool:
    fewer, more = sorted((len(left.reads), len(right.reads)))
    if more > MAX_IMBALANCE * fewer:
        return False
    if abs(_skipped(left, right)) <= MAX_TARGET_SITE:
        return len(left.reads | right.reads) >= MIN_FLANK_READS
    if left.repeat and right.repeat and left.repeat.overlaps(right.repeat):
        return len(left.reads | right.reads) >= MIN_FLANK_READS
    # Sides that pass each other are the two ends of a stretch that is copied somewhere else.
    open_ends = left.junction is None and right.junction is None
    return open_ends and _skipped(left, right) > 0 and fewer >= WELL_SUPPORTED


def _strongest(departures: Sequence[Departure]) -> list[Departure]:
    """One departure for each breakend: an assembled one if there is one."""
    by_position = ByPosition((departure.breakend, departure) for departure in departures)

    def strength(departure: Departure) -> tuple[bool, int, int, Breakend, str]:
        assembled = bool(departure.bases) and len(departure.reads) > 1
        return (
            assembled,
            len(departure.reads),
            len(departure.bases),
            departure.breakend,
            departure.bases,
        )

    best = (
        max(
            (
                d
                for end, d in by_position.around(own.breakend, MAX_TARGET_SITE // 5)
                if end.side is own.breakend.side
            ),
            key=strength,
        )
        for own in departures
    )
    return list(dict.fromkeys(best))
