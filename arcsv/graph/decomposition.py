"""Turns balanced copies of blocks and junctions into walks."""

from collections.abc import Sequence

from arcsv.genome.blocks import Cuts
from arcsv.genome.junction import Breakend, Junction, Side
from arcsv.genome.scales import BREAK, EVENT_SEPARATION
from arcsv.genome.variant import Walk
from arcsv.graph.balance import Balance, adjacent_blocks, block_end
from arcsv.graph.paths import Path

MAX_RIVALS = 8  # further ways to walk the same copies: enough to show that there is a choice

Port = tuple[int, int]  # one end of a block, and which of the block's copies it is


def decompositions(cuts: Cuts, junctions: Sequence[Junction], copies: Balance) -> list[Path]:
    """Ways to walk every copy exactly once.

    Each copy of a block has a port at both ends. Outside the block, a port is tied to another by
    the reference or by a junction, or is loose. Inside, any left port may lead to any right one,
    and that choice is all that tells the walks apart. Mostly the reference's own neighbours stay
    together, and junctions lead to each other through the extra copies. But a very short block with
    two copies is the overlap of a break's two sides, so the walks cross over there. Each rival
    crosses over in one more block.
    """
    ports = _Ports(cuts, junctions, copies)
    repeated = [block for block, count in enumerate(copies.blocks) if count > 1]
    overlaps = [block for block in repeated if cuts.spans[block].length < EVENT_SEPARATION]
    others = sorted({*repeated} - {*overlaps}, key=lambda block: (cuts.spans[block].length, block))
    short = [block for block in others if cuts.spans[block].length <= BREAK]
    crossings = [[], short, *([block] for block in others[:MAX_RIVALS])]
    return list(dict.fromkeys(ports.walks(overlaps + crossed) for crossed in crossings))


class _Ports:
    def __init__(self, cuts: Cuts, junctions: Sequence[Junction], copies: Balance) -> None:
        self._cuts, self._copies = cuts, copies.blocks
        self._outside: dict[Port, tuple[Port, Junction | None]] = {}
        self._single: dict[Port, Junction] = {}  # where a walk leaves by a single breakend
        free = [copies.blocks[end // 2] for end in range(2 * len(cuts.spans))]

        def take(end: int) -> Port:
            free[end] -= 1
            return end, free[end]

        for junction, count in zip(junctions, copies.junctions, strict=True):
            for _ in range(count):
                if junction.single:
                    self._single[take(block_end(cuts, junction.exit))] = junction
                    continue
                exit_, entry = (take(block_end(cuts, end)) for end in junction.ends)
                self._outside |= {exit_: (entry, junction), entry: (exit_, junction.flipped())}
        for block in adjacent_blocks(cuts):
            for copy in range(min(free[2 * block + 1], free[2 * block + 2])):
                left, right = (2 * block + 1, copy), (2 * block + 2, copy)
                self._outside |= {left: (right, None), right: (left, None)}

    def walks(self, crossed: Sequence[int]) -> Path:
        """A circle is spliced into a walk that shares a block with it, or else is opened."""
        inside = {
            (end, copy): (end ^ 1, copy)
            for end in range(2 * len(self._copies))
            for copy in range(self._copies[end // 2])
        }
        for block in crossed:
            _cross(inside, (2 * block, 0), (2 * block, self._copies[block] - 1))
        outside = dict(self._outside)
        while True:
            seen: set[Port] = set()
            loose = sorted((port for port in inside if port not in outside), key=self._precedence)
            walks = [self._trace(port, inside, outside, seen) for port in loose if port not in seen]
            if not (circling := [port for port in inside if port not in seen]):
                return tuple(walks)
            shared = ((a, b) for a in circling for b in sorted(seen) if a[0] == b[0])
            if pair := next(shared, None):
                _cross(inside, *pair)
            else:
                port = min(circling, key=lambda port: outside[port][1] is not None)
                del outside[outside.pop(port)[0]]

    def _trace(
        self,
        origin: Port,
        inside: dict[Port, Port],
        outside: dict[Port, tuple[Port, Junction | None]],
        seen: set[Port],
    ) -> Walk:
        junctions, port = list[Junction](), origin
        while True:
            seen |= {port, inside[port]}
            if inside[port] not in outside:
                return self._walk(origin, junctions, inside[port])
            port, junction = outside[inside[port]]
            junctions += [junction] if junction else []

    def _walk(self, first: Port, junctions: Sequence[Junction], last: Port) -> Walk:
        origin, terminus = self._place(first), self._place(last)
        if entering := self._single.get(first):
            origin, junctions = entering.exit.opposite, [entering.flipped(), *junctions]
        if leaving := self._single.get(last):
            terminus, junctions = leaving.exit.opposite, [*junctions, leaving]
        return Walk(origin, tuple(junctions), terminus)

    def _place(self, port: Port) -> Breakend:
        span = self._cuts.spans[port[0] // 2]
        if port[0] % 2:
            return Breakend(span.contig, span.end, Side.LEFT)
        return Breakend(span.contig, span.start, Side.RIGHT)

    def _precedence(self, port: Port) -> tuple[bool, Port]:
        """Walks start at the left edges of the regions where they can."""
        block, spans = port[0] // 2, self._cuts.spans
        first = block == 0 or spans[block - 1].contig != spans[block].contig
        return not first or port[0] % 2 == 1, port


def _cross(inside: dict[Port, Port], a: Port, b: Port) -> None:
    """Let two ports at one end of a block exchange the ports that they lead to."""
    inside[a], inside[b] = inside[b], inside[a]
    inside[inside[a]], inside[inside[b]] = a, b
