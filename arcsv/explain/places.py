"""Where an explanation looks besides its region: wherever the region's events lead."""

from collections.abc import Sequence

from arcsv.execution.job import Workspace
from arcsv.explain.hypothesis import Hypothesis
from arcsv.genome.call import Call
from arcsv.genome.region import Region, merge_regions
from arcsv.genome.scales import FLANK
from arcsv.genome.variant import Variant

MAX_FOLLOWED_SPAN = 100_000  # of a longer event, only the reads at the breakpoints are held
MAX_WINDOWS = 4  # side by side in the picture
MAX_BREAKPOINTS = 200  # of a large event, whose reads are held: those of a hundred junctions
MIN_FLANK = 200  # an event that comes closer to the region's edge gets its flank added


def large_event(region: Region, calls: Sequence[Call]) -> Call | None:
    """The best long or multi-contig call that breaks in the region, or that is all it has."""
    large = [
        call
        for call in calls
        if call.variant.resolved
        and (call.span.length > MAX_FOLLOWED_SPAN or not call.variant.linear)
    ]
    breaking = [c for c in large if any(end.interval.overlaps(region) for end in c.variant.ends)]
    chosen = breaking if breaking or len(large) < len(calls) else large
    return max(chosen, key=lambda call: call.quality or 0, default=None)


def places_to_read(
    workspace: Workspace, region: Region, calls: Sequence[Call], hypotheses: Sequence[Hypothesis]
) -> list[Region]:
    """In the order of the genome."""
    places, sample, event = [region], workspace.sample, large_event(region, calls)
    drawn = [event] if event else calls
    for variant in [*(c.variant for c in drawn), *(h.variant for h in hypotheses)]:
        widened = merge_regions([*places, *_reached(region, variant)], gap=FLANK)
        places = widened if len(widened) <= MAX_WINDOWS else places
    if event:
        flank = max(FLANK, workspace.model.longest_fragment)
        ends = list(dict.fromkeys(event.variant.ends))[:MAX_BREAKPOINTS]
        around = (Region(end.contig, end.position, end.position).padded(flank) for end in ends)
        places = merge_regions([*places, *around], gap=FLANK)
    places.sort(key=lambda place: sample.contig_ids[place.contig])
    return [place._replace(end=min(place.end, sample.lengths[place.contig])) for place in places]


def _reached(region: Region, variant: Variant) -> list[Region]:
    ends = [end.interval for end in variant.ends]
    outside = [
        end
        for end in ends
        if not all(region.holds(end.contig, end.start + x) for x in (-MIN_FLANK, MIN_FLANK))
    ]
    if len({end.contig for end in ends}) == 1 and variant.span.length <= MAX_FOLLOWED_SPAN:
        flank = max(FLANK, variant.span.length // 4)
        return [variant.span, *(end.padded(flank) for end in outside)]
    flank = min(max(FLANK, region.length // 2), MAX_FOLLOWED_SPAN // 2)
    return [end.padded(flank) for end in outside]
