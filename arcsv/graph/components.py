"""Connected components of junctions, from the places that each claims and from further links."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from arcsv.genome.region import Region


def linked_groups(
    claimed: Mapping[int, Sequence[Region]], links: Iterable[tuple[int, int]] = ()
) -> list[list[int]]:
    """The items, grouped wherever their claims touch or a link joins them."""
    import igraph

    items = list(claimed)
    vertex = {item: number for number, item in enumerate(items)}
    edges = [(vertex[a], vertex[b]) for a, b in (*_touching(claimed), *links)]
    components = igraph.Graph(len(items), edges).connected_components()
    return [[items[number] for number in component] for component in components]


def _touching(claimed: Mapping[int, Sequence[Region]]) -> Iterator[tuple[int, int]]:
    contig, reached, previous = "", 0, 0
    for contig_of_claim, start, end, item in sorted(
        (claim.contig, claim.start, claim.end, item)
        for item, claims in claimed.items()
        for claim in claims
    ):
        if contig_of_claim == contig and start <= reached:
            yield previous, item
            reached = max(reached, end)
        else:
            contig, reached = contig_of_claim, end
        previous = item
