"""Cuts the genome graph into loci that can be solved one at a time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

from arcsv.genome.junction import Junction
from arcsv.genome.neighbours import ByPosition
from arcsv.genome.region import Region, RegionSet
from arcsv.genome.scales import BREAK, EVENT_SEPARATION, NEIGHBOURHOOD
from arcsv.genome.variant import Variant
from arcsv.graph.alleles import allele_sites, stands_alone
from arcsv.graph.components import linked_groups
from arcsv.graph.links import Change, long_range_links
from arcsv.signals.proposals import Candidate, is_far

# In one locus; the weakest beyond these are set aside. Only a search can sort out short or weak
# junctions, whereas copy-number balance puts many long and strong ones in order.
MAX_JUNCTIONS, MAX_STRUCTURAL = 12, 80
# The alleles of one site are rivals and never combine, so a few sites may have more between them.
MAX_ALLELES, FEW_SITES = 20, 4
STRUCTURAL_SUPPORT = 5  # fragments, which chance and chimeras do not reach
PRUNED_SHARE = 0.25  # of an overfull locus, before it is cut again
UNOPPOSED = "its reads are those of a well supported junction that is solved in another locus"


@dataclass(frozen=True)
class Partition:
    loci: list[tuple[Candidate, ...]]
    set_aside: list[Candidate]  # for want of room
    unopposed: list[Candidate]


def partition(
    candidates: Sequence[Candidate],
    longest_fragment: int,
    max_span: int,
    change: Change,
    too_deep: Iterable[Region] = (),
) -> Partition:
    """The components of the graph, each small enough to solve.

    Junctions that one fragment may cross share a locus, and so do those that a long-range link
    joins. A component that is too large is cut at its weakest ties, and then loses junctions.
    Beside reads that were `too_deep` to use no call can pass, so there it keeps only two.
    """
    junctions, support = [c.junction for c in candidates], [c.fragments for c in candidates]

    def close(members: Sequence[int], reach: int, around_far: int) -> dict[int, list[Region]]:
        return {n: claims(junctions[n], reach, around_far) for n in members}

    def touching(members: Sequence[int]) -> list[list[int]]:
        """A tandem repeat is never cut, or each part would get alleles of its own."""
        spans = close(members, 0, 0)
        return linked_groups(
            {n: [*spans[n], *filter(None, [candidates[n].repeat])] for n in members}
        )

    claimed = close(range(len(junctions)), longest_fragment, longest_fragment)
    # An indel that merely lies near a far junction's end is no part of its event. Nor is a break
    # into unplaced sequence, which is mostly a paralog's, unless the depth later ties it in.
    apart = (stands_alone(c) or c.junction.inserted.other_side for c in candidates)
    joined = [n for n, alone in enumerate(apart) if not alone]
    neighbours = linked_groups(close(joined, longest_fragment, NEIGHBOURHOOD))
    beside = [link for group in neighbours for link in pairwise(group)]
    groups = linked_groups(claimed, beside)
    if links := list(long_range_links(junctions, support, groups, change, max_span)):
        groups = linked_groups(claimed, beside + links)
    spoiled = RegionSet(region.padded(longest_fragment) for region in too_deep)
    loci, set_aside = [], []
    while groups:
        group = groups.pop()
        if group[2:] and all(_is_local_to(junctions[n], spoiled) for n in group):
            *weaker, second, first = sorted(group, key=lambda n: candidates[n].weight)
            set_aside += weaker
            loci.append(sorted([first, second]))
        elif _fits([candidates[n] for n in group]):
            loci.append(group)
        elif len(pieces := linked_groups(close(group, longest_fragment, longest_fragment))) > 1 or (
            len(pieces := touching(group)) > 1
        ):
            groups += pieces
        else:
            weakest_first = sorted(
                group, key=lambda n: (candidates[n].expected, candidates[n].weight)
            )
            count = max(1, min(int(PRUNED_SHARE * len(group)), len(group) - MAX_JUNCTIONS))
            set_aside += weakest_first[:count]
            groups += touching(sorted(weakest_first[count:]))
    unopposed = set(_unopposed(candidates, loci))
    kept = (tuple(candidates[n] for n in group if n not in unopposed) for group in sorted(loci))
    left_out = ([candidates[n] for n in sorted(numbers)] for numbers in (set_aside, unopposed))
    return Partition(list(filter(None, kept)), *left_out)


def untangled(
    locus: Sequence[Candidate], called: Sequence[Variant], longest_fragment: int
) -> list[tuple[Candidate, ...]]:
    """The parts of a solved locus that only far junctions tie together, if none of those is called.

    Pairs that lead to the relatives of a repeat tie unrelated events into one locus, where no
    search tries them all on both haplotypes. Empty if nothing is gained by solving it again.
    """
    near = [candidate for candidate in locus if not is_far(candidate.junction)]
    whole = all(event.linear and not any(map(is_far, event.junctions)) for event in called)
    if len(near) == len(locus) or len(called) < 2 or not whole:
        return []
    groups = linked_groups({n: claims(c.junction, longest_fragment) for n, c in enumerate(near)})
    parts = [tuple(near[n] for n in group) for group in groups]
    return parts if len(parts) > 1 else []


def _unopposed(candidates: Sequence[Candidate], loci: Sequence[Sequence[int]]) -> Iterator[int]:
    """The open insertions that would win only because a strong rival is not in their locus."""
    strong = (n for n, candidate in enumerate(candidates) if is_structural(candidate))
    rivals = ByPosition((end, n) for n in strong for end in candidates[n].junction.ends)
    for locus in loci:
        for n in (n for n in locus if candidates[n].junction.inserted.open_ended):
            near = (rivals.around(end, EVENT_SEPARATION) for end in candidates[n].junction.ends)
            if any(rival not in locus for _, rival in chain.from_iterable(near)):
                yield n


def claims(
    junction: Junction, longest_fragment: int, around_far: int = NEIGHBOURHOOD
) -> list[Region]:
    """Where another junction would have to be solved together with this one.

    A far one claims only the surroundings of its ends, so that a stray edge does not tie a megabase
    of variants together.
    """
    if is_far(junction):
        return [end.interval.padded(around_far // 2) for end in junction.ends]
    return [junction.span.padded(longest_fragment // 2 + junction.exit.uncertainty)]


def is_structural(candidate: Candidate) -> bool:
    """Whether it joins two separate places, with support that leaves little doubt of it."""
    junction = candidate.junction
    apart = is_far(junction) or (junction.span.length >= BREAK and not candidate.repeat)
    return apart and candidate.fragments >= STRUCTURAL_SUPPORT


def _is_local_to(junction: Junction, regions: RegionSet) -> bool:
    """A far one may bound an amplicon, and is worth its work."""
    return not is_far(junction) and any(regions.overlaps(end.interval) for end in junction.ends)


def _fits(candidates: Sequence[Candidate]) -> bool:
    """Each structural junction may bring one more along: the insertion that is its rival."""
    if len(candidates) <= MAX_JUNCTIONS:
        return True
    if len(candidates) <= MAX_ALLELES and len(set(allele_sites(candidates))) <= FEW_SITES:
        return True
    structural = sum(map(is_structural, candidates))
    return structural <= MAX_STRUCTURAL and len(candidates) - 2 * structural <= MAX_JUNCTIONS // 2
