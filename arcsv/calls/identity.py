"""Which of a posterior's events are one and the same variant, for the sums behind its qualities."""

from collections.abc import Callable, Hashable, Mapping, Sequence

from arcsv.genome.junction import Junction
from arcsv.genome.matching.tolerances import SAME_CALL, SAME_INDEL
from arcsv.genome.matching.variants import distance_of_indels
from arcsv.model.posterior import Posterior


def called_variants(
    posteriors: Sequence[Posterior],
    sites: Mapping[Junction, Hashable],
    cut: Callable[[Junction], Junction],
) -> dict[int, list[int]]:
    """The events of the samples' best genotypes, each with all that count as the same variant.

    `cut` gives a junction as it would be reported. Two called alleles that were spelled from flank
    to flank are one record only if their lengths agree nearly to the base. Any other allele counts
    for the called one that it is nearest to, if it is near enough.
    """
    indels = {
        number: event.junctions[0]
        for number, event in enumerate(posteriors[0].events)
        if event.linear and len(event.junctions) == 1 and event.junctions[0] in sites
    }
    carried = [{*each.alone.numbers[h]} for each in posteriors for h in each.best_members]
    called = sorted(set().union(*carried))

    def distance(leader: int, number: int) -> int | None:
        if (
            leader not in indels
            or number not in indels
            or any(leader in events and number in events for events in carried)
        ):
            return None
        one, other = indels[leader], indels[number]
        if sites[one] != sites[other]:
            return (
                distance_of_indels(cut(one), cut(other))
                if one.colinear and other.colinear
                else None
            )
        if number in called and one.span == other.span == sites[one]:
            apart = abs(cut(one).net_length - cut(other).net_length)
            return apart if apart <= SAME_INDEL.length else None
        return _distance_in_site(one, other)

    def homozygous_rank(event: int) -> int:
        return min(int((each.fractions([event]) == 1).argmax()) for each in posteriors)

    variants: dict[int, list[int]] = {}
    # Of two that are one record, that is reported which does better by itself.
    ranked = sorted(called, key=homozygous_rank) if called[1:] else called
    for number in (*ranked, *(n for n in indels if n not in called)):
        near = [(apart, n) for n in variants if (apart := distance(n, number)) is not None]
        if near:
            variants[min(near)[1]].append(number)
        elif number in called:
            variants[number] = [number]
    return dict(sorted(variants.items()))


def _distance_in_site(a: Junction, b: Junction) -> int | None:
    """Only their lengths count."""
    short, long = sorted((a, b), key=lambda junction: abs(junction.net_length))
    difference = abs(a.net_length - b.net_length)
    if short.inserted.open_ended or long.inserted.open_ended:
        return 0 if short.inserted.open_ended and long.net_length > 0 else None
    share = SAME_CALL.inserted_share if a.spelled and b.spelled else SAME_CALL.estimated_share
    return (
        difference if difference <= max(share * abs(short.net_length), SAME_INDEL.length) else None
    )
