"""Which alleles of a solved locus are each known locus."""

from collections.abc import Sequence

from arcsv.calls.calling import Caller
from arcsv.genome.junction import Junction
from arcsv.genome.matching.tolerances import SAME_ALLELE, SAME_INDEL
from arcsv.genome.matching.variants import distance_of_indels
from arcsv.genome.region import Region
from arcsv.genome.variant import Variant
from arcsv.panel.refinement import same_allele


def alleles_of_loci(
    caller: Caller, loci: Sequence[Sequence[Variant]], repeats: Sequence[Region]
) -> list[list[int]]:
    """For each locus, the events that count as it, the one to be shown first.

    A locus comes in its forms: as it was given, and as the reads have corrected it. An allele
    counts for the loci that it is nearest to, so those of one site exclude each other. One that is
    listed twice counts for both listings.
    """
    events = caller.posterior.events
    fitted = [[caller.known[form] for form in forms] for forms in loci]
    distances = [[_distance(forms, event, caller) for event in events] for forms in fitted]
    nearest = [min(filter(None, column), default=None) for column in zip(*distances, strict=True)]
    taken = [
        {n for n, apart in enumerate(row) if apart and apart == nearest[n]} for row in distances
    ]
    best, alleles = caller.posterior.best_events, []
    unclaimed = {number for number in best if nearest[number] is None}
    for forms, shown in zip(loci, fitted, strict=True):
        twice = (
            each
            for other, each in zip(loci, taken, strict=True)
            if same_allele(forms[0], other[0], repeats)
        )
        numbers = _as_called(forms[0], set[int]().union(*twice), unclaimed, caller)
        numbers.add(events.index(shown[0]))
        alleles.append(sorted(numbers, key=lambda n: (n not in best, events[n] != shown[-1], n)))
    return alleles


def _as_called(given: Variant, numbers: set[int], unclaimed: set[int], caller: Caller) -> set[int]:
    """The events of an indel, with the sample's two alleles joined or kept apart as in `call`.

    Where one of those has the indel's very length, one that is clearly longer or shorter is another
    allele, though it may have looked like a correction or an estimate of the given one.
    """
    (indel, *others), posterior = given.junctions, caller.posterior
    if others or not (indel.colinear and indel.spelled):
        return numbers
    had, apart = numbers.intersection(posterior.best_events), {}
    for leader, alike in caller.called.items():
        if had.intersection(alike):
            numbers = numbers | unclaimed.intersection(alike)
            allele = posterior.events[leader].junctions[0]
            apart[leader] = min(
                abs(reading.net_length - indel.net_length)
                for reading in (allele, caller.cut(allele))
            )
    if any(difference <= SAME_INDEL.length for difference in apart.values()):
        most = _allowed(indel, SAME_ALLELE.inserted_share)
        return numbers.difference(*(caller.called[n] for n in apart if apart[n] > most))
    return numbers


def _distance(forms: Sequence[Variant], event: Variant, caller: Caller) -> tuple[int, int] | None:
    """By the length, and then by the bases. None if the event is not the locus."""
    junctions = {junction.canonical() for junction in event.junctions}
    for number, form in enumerate(forms):
        if all(junction.canonical() in junctions for junction in form.junctions):
            return 0, number
    one, other = forms[0].junctions[0], event.junctions[0]
    if not len(forms[0].junctions) == len(junctions) == 1 or not event.linear:
        return None
    spanned = other.inserted.length <= caller.model.mean_fragment
    if other.span in caller.likelihood.reference.layout.sites:
        if not one.colinear or not one.span.padded(1).overlaps(other.span):
            return None
        # A record may be the whole allele, or the change that is cut out of it.
        readings = (_by_length(one, reading, spanned) for reading in (other, caller.cut(other)))
        return min(filter(None, readings), default=None)
    # The sample's two haplotypes may spell one indel a little differently.
    alike = one.colinear and other.colinear and distance_of_indels(one, other) is not None
    return _by_length(one, other, spanned) if alike else None


def _by_length(known: Junction, allele: Junction, spanned: bool) -> tuple[int, int] | None:
    import edlib

    difference = abs(known.net_length - allele.net_length)
    if known.inserted.open_ended:
        return (
            (0, 1) if allele.net_length >= max(known.net_length, 2 * SAME_ALLELE.length) else None
        )
    share = SAME_ALLELE.inserted_share if known.spelled and spanned else SAME_ALLELE.estimated_share
    if difference > _allowed(known, share):
        return None
    return difference, edlib.align(known.inserted.bases, allele.inserted.bases)["editDistance"]


def _allowed(known: Junction, share: float) -> float:
    """Bases by which an allele's length may differ."""
    return max(SAME_INDEL.length, share * abs(known.net_length))
