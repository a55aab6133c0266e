"""Which candidates are rival alleles of one site, so that a haplotype takes at most one of them."""

from collections.abc import Hashable, Sequence

from arcsv.genome.region import Region, merge_regions
from arcsv.genome.scales import EVENT_SEPARATION
from arcsv.signals.proposals import Candidate


def allele_sites(candidates: Sequence[Candidate]) -> list[Hashable]:
    """A name for the site of each. It is the junction itself for one that has no rivals.

    A contig spells a tandem repeat or an insertion from flank to flank. So two of them at one
    place are two alleles, or two attempts at one, but never two parts of a haplotype.
    """
    places = [_place(candidate) for candidate in candidates]
    sites = merge_regions(filter(None, places))
    return [
        next(site for site in sites if site.overlaps(place)) if place else candidate.junction
        for candidate, place in zip(candidates, places, strict=True)
    ]


def stands_alone(candidate: Candidate) -> bool:
    """Whether it is an indel that needs no other junction to make sense of it."""
    junction = candidate.junction
    short = junction.colinear and abs(junction.jump) < EVENT_SEPARATION
    return short or junction.kind == "INS" or candidate.repeat is not None


def _place(candidate: Candidate) -> Region | None:
    junction, span = candidate.junction, candidate.junction.span
    if candidate.repeat:
        return candidate.repeat
    if junction.kind != "INS":
        return None
    if candidate.frequency:  # a panel's haplotype may have the next allele too, however near
        return Region(span.contig, span.start - 1, span.end + 1)
    end = span.end + junction.homology + junction.entry.uncertainty
    return Region(span.contig, junction.exit.interval.start, end).padded(EVENT_SEPARATION // 2)
