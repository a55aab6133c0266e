"""Gains and losses that the depth shows, and the steps at their ends."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from arcsv.depth.bins import runs
from arcsv.depth.model import DepthModel
from arcsv.depth.profile import Profile
from arcsv.depth.segments import MIN_WINDOWS, POISSON_NOISE, SPLIT_Z, find_segments, noise_of
from arcsv.genome.contigs import is_unplaced
from arcsv.genome.junction import Breakend, Junction, Side
from arcsv.genome.region import Region, RegionSet, by_contig
from arcsv.genome.scales import LONGEST_ELEMENT, NEIGHBOURHOOD
from arcsv.genome.variant import Walk

BINS_PER_WINDOW = 2  # so that the shortest segment has 10 kb
MIN_COPIES = 0.6  # gained or lost. A smaller change is a mosaic's, or a paralog's misplaced reads
BLUR = 3  # windows by which a step may miss its breakpoint
EXPLAINED = 0.5  # the share of a segment that other calls must change, for it to be theirs
# A contig that is short beside the genome and has no step within it may be a plasmid or a scaffold.
MIN_CHROMOSOME = 200_000


class _Run(NamedTuple):
    first: int  # rows of the profile
    end: int
    copies: int  # gained, or lost if negative


class Change(NamedTuple):
    """A stretch with more or fewer copies than normal."""

    junction: Junction  # the imprecise deletion or tandem duplication that would make it
    copies: int  # gained, or lost if negative
    contig_ends: frozenset[Breakend] = frozenset()  # those that it reaches, as a region's edges

    @property
    def steps(self) -> list[Breakend]:
        """Its ends within the contig. Each keeps the side that has more copies."""
        outermost = {end.position for end in self.contig_ends}
        return sorted(end for end in self.junction.ends if end.position not in outermost)


def depth_changes(
    depth: DepthModel, lengths: dict[str, int], explained: Sequence[Region], least_doubt: int
) -> Iterator[Change]:
    """The segments that the `explained` stretches leave, in their order.

    Each end lies amid the bins that cannot be measured beside the segment, such as those of a
    segmental duplication, and its uncertainty covers them and is at least `least_doubt`.
    """
    profiles = _chromosomes(depth, BINS_PER_WINDOW)
    noise, known = noise_of(profiles.values()), by_contig(explained)
    for contig, profile in profiles.items():
        window = BINS_PER_WINDOW * depth.coverage[contig].bins.size
        # Where each measured window starts and ends, between the contig's own two ends.
        starts = np.append(profile.numbers * window, lengths[contig]).tolist()
        ends = np.append(0, np.minimum((profile.numbers + 1) * window, lengths[contig])).tolist()
        changed = np.zeros(len(profile.numbers), bool)
        for region in known[contig]:
            rows = profile.numbers.searchsorted([region.start // window, -(-region.end // window)])
            changed[slice(*rows)] = True
        for first, end, copies in _runs(profile, noise):
            whole = first == 0 and end == len(changed)
            if changed[first:end].mean() > EXPLAINED or (whole and ends[-1] < MIN_CHROMOSOME):
                continue
            beside = (
                changed[max(first - BLUR, 0) : first + BLUR],
                changed[max(end - BLUR, 0) : end + BLUR],
            )
            if (
                not whole
                and (first == 0 or beside[0].any())
                and (end == len(changed) or beside[1].any())
            ):
                continue  # its steps are those of other calls, which have much of the contig
            gaps = (ends[first], starts[first]), (ends[end], starts[end])
            # Where the reads merely end, as in a slice, no step has been seen.
            if max(b - a for a, b in gaps) <= max(ends[end] - starts[first], LONGEST_ELEMENT):
                left = 0 if first == 0 else sum(gaps[0]) // 2
                right = lengths[contig] if end == len(changed) else sum(gaps[1]) // 2
                doubts = [max((b - a) // 2 + window, least_doubt) for a, b in gaps]
                edges = Walk.through(span := Region(contig, left, right)).edges
                reached = frozenset(e for e in edges if e.position in (0, lengths[contig]))
                yield Change(_junction(span, doubts, gained=copies > 0), copies, reached)


def short_changes(depth: DepthModel, explained: RegionSet) -> Iterator[tuple[Region, bool]]:
    """Stretches that stand out but are too short for a segment, and whether each is gained.

    Depth alone has too many such spikes, so they count only where the reference gives a cause.
    That may be a repeat, so the bins whose reads fit several places are measured here too.
    """
    # Where variants are dense they pass for noise, which is seldom twice Poisson's.
    noise = min(depth.noise, 2 * POISSON_NOISE)
    for contig, profile in _chromosomes(depth.with_ambiguous_bins(), 1).items():
        size, starts = depth.coverage[contig].bins.size, profile.numbers[:-1]
        observed, expected = (n[:-1] + n[1:] for n in (profile.observed, profile.expected))
        ratio = observed / expected  # of each bin together with the next
        z = (np.sqrt(ratio) - 1) * np.sqrt(expected) / noise
        whole = (abs(ratio - 1) * profile.ploidy[1:] >= MIN_COPIES) & (
            np.diff(profile.numbers) == 1
        )
        for gained in False, True:
            for first, end in runs(whole & ((z if gained else -z) >= SPLIT_Z)):
                span = Region(contig, starts.item(first) * size, (starts.item(end - 1) + 2) * size)
                if span.length <= NEIGHBOURHOOD and not explained.overlaps(span):
                    yield span, gained


def _chromosomes(depth: DepthModel, bins_per_window: int) -> dict[str, Profile]:
    names = (name for name in depth.coverage if name not in depth.levels and not is_unplaced(name))
    profiles = ((name, depth.profile(name, bins_per_window)) for name in names)
    return {name: profile for name, profile in profiles if profile is not None}


def _runs(profile: Profile, noise: float) -> list[_Run]:
    """The segments that change whole copies. Neighbours that change as many are joined."""
    found: list[_Run] = []
    for first_window, end_window, log2_ratio in find_segments(profile, noise):
        first, end = profile.numbers.searchsorted([first_window, end_window]).tolist()
        change = (2**log2_ratio - 1) * float(np.median(profile.ploidy[first:end]))
        if abs(change) >= MIN_COPIES:
            if found and found[-1].copies == round(change) and first - found[-1].end < MIN_WINDOWS:
                first = found.pop().first
            found.append(_Run(first, end, round(change)))
    return found


def _junction(span: Region, doubts: Sequence[int], gained: bool) -> Junction:
    side = Side.RIGHT if gained else Side.LEFT
    left = Breakend(span.contig, span.start, side, doubts[0])
    return Junction(left, Breakend(span.contig, span.end, side.opposite, doubts[1])).canonical()
