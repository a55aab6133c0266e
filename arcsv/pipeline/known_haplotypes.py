"""The haplotypes that carry events which were given, and not found by a search."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

from arcsv.genome.variant import Variant, Walk
from arcsv.graph.paths import AdjacencyGraph
from arcsv.graph.search import MAX_ROUNDS
from arcsv.model.balancing import loose_paths
from arcsv.model.depth import BlockDepths
from arcsv.model.haplotypes import Haplotype
from arcsv.model.layout import Layout
from arcsv.model.posterior import Posterior

MAX_REPEATS = 200  # of a duplication's junction. Reads any deeper are not used


@dataclass(frozen=True)
class KnownHaplotypes:
    layout: Layout
    depths: BlockDepths
    ploidy: int

    def added(
        self,
        found: Sequence[Haplotype],
        known: Iterable[Variant],
        score: Callable[[Sequence[Haplotype]], Posterior],
    ) -> list[Haplotype]:
        """Those found, and each known event: alone, and beside those of the best haplotypes."""
        events = list(dict.fromkeys(known))
        haplotypes = dict.fromkeys(found)
        for event in events:
            haplotypes |= dict.fromkeys([*self.carrying([event]), *self._amplified(event)])
        for _ in range(MAX_ROUNDS * bool(events)):
            posterior, count = score(list(haplotypes)), len(haplotypes)
            for best, event in product(posterior.best_members, events):
                chosen = sorted(
                    {*posterior.haplotypes[best].events} ^ {event}, key=lambda e: e.span
                )
                apart = all(a.span.end < b.span.start for a, b in pairwise(chosen))
                if apart and all(each.linear for each in chosen):
                    haplotypes |= dict.fromkeys(self.carrying(chosen))
            if len(haplotypes) == count:
                break
        return list(haplotypes)

    def _amplified(self, event: Variant) -> Iterator[Haplotype]:
        """A duplication with its junction repeated, if it is too deep for a homozygous one."""
        junction, *others = event.junctions
        if others or not event.linear or junction.kind != "DUP":
            return
        inner = [n for n, block in enumerate(self.layout.blocks) if block.overlaps(junction.span)]
        depth = self.depths.ratio(inner)
        if depth and depth.ratio * (1 - depth.error) > 2:
            for carriers in dict.fromkeys([1, self.ploidy]):
                times = min(round((depth.ratio - 1) * self.ploidy / carriers), MAX_REPEATS)
                yield Haplotype((Walk.through(event.region, (junction,) * times),), (event,))

    def carrying(self, events: Sequence[Variant]) -> list[Haplotype]:
        """The haplotypes that have just these events: several linear ones, or one of any kind.

        Nothing says which copies remain beside an unresolved junction, so each way is a haplotype.
        """
        regions = self.layout.regions
        if all(event.linear for event in events):
            on = {
                r.contig: [j for e in events if e.region.contig == r.contig for j in e.junctions]
                for r in regions
            }
            return [
                Haplotype(
                    tuple(Walk.through(r, tuple(on[r.contig])) for r in regions), tuple(events)
                )
            ]
        (event,) = events
        if event.resolved:
            return [Haplotype(event.within(regions).walks, (event,))]
        junctions = [junction.canonical() for junction in event.junctions]
        paths = AdjacencyGraph(regions, junctions).paths(1, frozenset(range(len(junctions))))
        paths += loose_paths(self.layout, junctions)
        return [Haplotype(path, (event,)) for path in dict.fromkeys(paths)]
