"""One spelling for a junction that homology lets us write in many ways."""

from collections.abc import Callable, Sequence

from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.scales import EVENT_SEPARATION
from arcsv.genome.sequence import Genome, reverse_complement, shared_prefix

_FIRST_LOOK = 32  # most homology is shorter, so one small fetch settles it
MAX_SNAP = EVENT_SEPARATION  # the pairs of one junction place its end about this well
MAX_HOMOLOGY = 8192  # bounds the work in satellite arrays


def normalize(junction: Junction, genome: Genome) -> Junction:
    """The canonical reading at its leftmost position, with its homology interval measured."""
    junction = junction.canonical()
    if not junction.precise or junction.single:
        return junction
    if junction.kind == "INS" and junction.jump < 0:
        junction = as_insertion(junction, genome)
    if junction.kind == "INS" and junction.jump == 0:
        return _left_align_insertion(junction, genome)
    junction = _trim_inserted(_trim_inserted(junction, genome).flipped(), genome).canonical()
    if junction.inserted.length:
        shortened_to_insertion = junction.kind == "INS" and junction.jump <= 0
        return normalize(junction, genome) if shortened_to_insertion else junction
    exit_, entry = junction.ends
    back = _run(lambda n: shared_prefix(exit_.kept(genome, n), entry.lost(genome, n)))
    forth = _run(lambda n: shared_prefix(exit_.lost(genome, n), entry.kept(genome, n)))
    if junction.kind == "INV":  # its ends approach each other, and must not pass
        most = junction.span.length // 2
        back, forth = (
            (back, min(forth, most)) if exit_.side is Side.LEFT else (min(back, most), forth)
        )
    junction = junction._replace(homology_interval=(back, forth))
    return junction.slid(-back if exit_.side is Side.LEFT else forth)


def align_ends(junctions: Sequence[Junction]) -> tuple[Junction, ...]:
    """Slide the junctions of one event so that they share breakpoints wherever they can."""
    exact = [end for junction in junctions if junction.precise for end in junction.ends]
    placed = [
        each._replace(exit=_snapped(each.exit, exact), entry=_snapped(each.entry, exact))
        for each in junctions
    ]
    for index, junction in enumerate(placed):
        if junction.inserted.length or not junction.homology:
            continue
        others = [end.position for j in placed[:index] + placed[index + 1 :] for end in j.ends]
        shifts = [(junction.exit.position - other) * junction.exit.side for other in others]
        shifts += [(other - junction.entry.position) * junction.entry.side for other in others]
        possible = [
            shift
            for shift in shifts
            if -junction.homology_interval[0] <= shift <= junction.homology_interval[1]
        ]
        if possible:
            placed[index] = junction.slid(max(possible, key=lambda s: (possible.count(s), -abs(s))))
    return tuple(placed)


def _snapped(end: Breakend, exact: Sequence[Breakend]) -> Breakend:
    """An imprecise end is most likely the other side of an exact break that is close by."""
    reach = min(end.uncertainty, MAX_SNAP)
    offsets = (other.position - end.position for other in exact if other.contig == end.contig)
    offset = min((shift for shift in offsets if abs(shift) <= reach), key=abs, default=0)
    return end._replace(position=end.position + offset)


def _run(matches: Callable[[int], int]) -> int:
    """The length of a match, found with ever longer looks."""
    look = _FIRST_LOOK
    while (length := matches(look)) == look and look < MAX_HOMOLOGY:
        look *= 2
    return length


def as_insertion(junction: Junction, genome: Genome) -> Junction:
    """A forward junction that steps back, with the repeated bases counted as inserted."""
    repeated, inserted = junction.entry.kept(genome, -junction.jump), junction.inserted
    if inserted.complete:
        inserted = inserted._replace(head=inserted.bases + repeated, tail="")
    else:
        inserted = inserted._replace(tail=inserted.tail + repeated)
    return Junction(junction.exit, junction.entry.advanced(junction.jump), inserted)


def _left_align_insertion(junction: Junction, genome: Genome) -> Junction:
    exit_, entry, inserted = junction.exit, junction.entry, junction.inserted
    if inserted.complete:
        bases, flipped = inserted.bases, reverse_complement(inserted.bases)
        back = _run(lambda n: shared_prefix(k := exit_.kept(genome, n), flipped + k))
        forth = _run(lambda n: shared_prefix(k := entry.kept(genome, n), bases + k))
        moved = genome.fetch(exit_.contig, exit_.position - back, exit_.position)
        inserted = inserted._replace(head=(moved + bases)[: len(bases)], tail="")
    else:
        head, tail = inserted.head, inserted.tail
        back = shared_prefix(exit_.kept(genome, len(tail)), reverse_complement(tail))
        forth = shared_prefix(entry.kept(genome, len(head)), head)
        kept = len(tail) - back
        inserted = inserted._replace(head=tail[kept:] + head, tail=tail[:kept])
    return Junction(exit_.advanced(-back), entry.advanced(back), inserted, (0, back + forth))


def _trim_inserted(junction: Junction, genome: Genome) -> Junction:
    """Give the exit the first inserted bases, if the reference goes on with them anyway."""
    inserted = junction.inserted
    if not inserted.head:
        return junction
    count = shared_prefix(inserted.head, junction.exit.lost(genome, len(inserted.head)))
    if junction.kind in ("DEL", "INS") and junction.jump >= 0:
        count = min(count, junction.jump)
    rest = inserted._replace(head=inserted.head[count:])
    return Junction(
        junction.exit.advanced(count), junction.entry, rest if rest.length else Insertion()
    )
