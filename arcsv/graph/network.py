"""The adjacency graph spelled out for people and other programs: lettered blocks and their ends."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from arcsv.genome.blocks import INSERTED, MIN_INSERTED_BLOCK, Step, block_name, blocks_of
from arcsv.genome.junction import Breakend, Insertion, Junction, Side
from arcsv.genome.region import Region
from arcsv.genome.variant import Rearrangement

_END_NAMES = {Side.RIGHT: "start", Side.LEFT: "end"}  # a block lies to the right of its start


class Lettering:
    """Some regions cut at every breakend, and lettered on from one region to the next."""

    def __init__(self, regions: Sequence[Region], junctions: Iterable[Junction]) -> None:
        ends = [end for junction in junctions for end in junction.ends]
        self.regions = regions
        self.blocks: list[Region] = []
        self._cuts: dict[Region, tuple[int, tuple[int, ...]]] = {}
        for region in regions:
            own = [end for end in ends if self._region_of(end) == region]
            bounds = blocks_of(Rearrangement(region, ()), own).bounds
            self._cuts[region] = len(self.blocks), bounds[1:-1]
            self.blocks += [Region(region.contig, *pair) for pair in pairwise(bounds)]

    def block_at(self, end: Breakend) -> int:
        """The block that a breakend keeps."""
        region = self._region_of(end)
        first, cuts = self._cuts[region]
        before = end.side is Side.LEFT and end.position < region.end
        return first + max(bisect_right(cuts, end.position) - before, 0)

    def end_name(self, end: Breakend) -> str:
        return f"{block_name(self.block_at(end))}.{_END_NAMES[end.side]}"

    def walk(
        self, origin: Breakend, junctions: Sequence[Junction], terminus: Breakend
    ) -> list[Step | Insertion]:
        """The blocks and insertions of a molecule."""
        pieces: list[Step | Insertion] = []
        entries = [origin, *(junction.entry for junction in junctions)]
        for entry, junction in zip(entries, [*junctions, None], strict=True):
            last = self.block_at(junction.exit if junction else terminus)
            blocks = range(self.block_at(entry), last + entry.side, entry.side)
            pieces += [Step(block, entry.side is Side.LEFT) for block in blocks]
            if junction and (
                junction.inserted.open_ended or junction.inserted.length >= MIN_INSERTED_BLOCK
            ):
                pieces.append(junction.inserted)
        return pieces

    def _region_of(self, end: Breakend) -> Region:
        return min(
            (region for region in self.regions if region.contig == end.contig),
            key=lambda region: max(region.start - end.position, end.position - region.end),
        )


def steps_of(pieces: Iterable[Step | Insertion]) -> list[Step]:
    return [piece if isinstance(piece, Step) else INSERTED for piece in pieces]


class Edge(NamedTuple):
    """A junction with the evidence that proposed it."""

    junction: Junction
    signal: str
    reads: int
    pairs: int
    called: bool


class Network(NamedTuple):
    lettering: Lettering
    edges: Sequence[Edge]


def write_graphml(path: Path, networks: Sequence[Network]) -> None:
    """A component for each locus. Nodes are the ends of blocks, named like `1:B.start`."""
    import networkx as nx

    graph = nx.MultiGraph()
    for locus, network in enumerate(networks, 1):
        for number, block in enumerate(network.lettering.blocks):
            for end, position in ("start", block.start), ("end", block.end):
                name = block_name(number)
                place = {"contig": block.contig, "position": position}
                graph.add_node(f"{locus}:{name}.{end}", locus=locus, block=name, end=end, **place)
        for a, b, attributes in _edges(network):
            graph.add_edge(f"{locus}:{a}", f"{locus}:{b}", graph.number_of_edges(), **attributes)
    with path.open("wb") as file:
        nx.write_graphml_xml(graph, file, named_key_ids=True)


def _edges(network: Network) -> Iterator[tuple[str, str, dict[str, str | int]]]:
    lettering, blocks = network.lettering, network.lettering.blocks
    for number, block in enumerate(blocks):
        name = block_name(number)
        yield f"{name}.start", f"{name}.end", {"kind": "block", "length": block.length}
    for number, (left, right) in enumerate(pairwise(blocks)):
        if (left.contig, left.end) == (right.contig, right.start):
            ends = f"{block_name(number)}.end", f"{block_name(number + 1)}.start"
            yield *ends, {"kind": "reference"}
    for junction, signal, reads, pairs, called in network.edges:
        support: dict[str, str | int] = {"signal": signal, "reads": reads, "pairs": pairs}
        support |= {"kind": "junction", "inserted": junction.inserted.length, "called": called}
        yield lettering.end_name(junction.exit), lettering.end_name(junction.entry), support
