"""Which of a posterior's events are one and the same variant, for the sums that give its qualities."""

from collections.abc import Hashable, Mapping

from arcsv.genome.junction import Junction
from arcsv.genome.matching.tolerances import SAME_CALL, SAME_INDEL
from arcsv.genome.matching.variants import distance_of_indels
from arcsv.model.posterior import Posterior


def called_variants(
    posterior: Posterior, sites: Mapping[Junction, Hashable]
) -> dict[int, list[int]]:
    """The events of the best genotype, each with all that a comparison of calls would take for it.

    Two alleles of a site are one record only if their lengths agree nearly to the base. Each other
    allele counts for the called one that it is nearest to, if it is near enough.
    """
    indels = {
        number: event.junctions[0]
        for number, event in enumerate(posterior.events)
        if event.linear and len(event.junctions) == 1 and event.junctions[0] in sites
    }

    def distance(one: int, other: int) -> float | None:
        if one not in indels or other not in indels:
            return None
        a, b = indels[one], indels[other]
        return _distance(a, b) if sites[a] == sites[b] else _apart(a, b)

    def on_one_haplotype(one: int, other: int) -> bool:
        return bool(posterior.carries[posterior.best_pair][:, [one, other]].all(axis=1).any())

    variants: dict[int, list[int]] = {}
    # Of two that are one record, that is reported which does better by itself.
    called = sorted(posterior.best_events, key=lambda n: (posterior.fractions([n]) == 1).argmax())
    for number in (*called, *(n for n in indels if n not in called)):
        near = [
            (apart, leader)
            for leader in variants
            if (apart := distance(leader, number)) is not None
            and not on_one_haplotype(leader, number)
        ]
        spelled = (
            number in called
            and near
            and indels[number].span == indels[min(near)[1]].span
            and indels[number].jump
        )
        if near and not (spelled and min(near)[0] > SAME_INDEL.length):
            variants[min(near)[1]].append(number)
        elif number in called:
            variants[number] = [number]
    return dict(sorted(variants.items()))


def _apart(a: Junction, b: Junction) -> int | None:
    return distance_of_indels(a, b) if a.colinear and b.colinear else None


def _distance(a: Junction, b: Junction) -> int | None:
    """Between two alleles of one site, where only their lengths count."""
    short, long = sorted((a, b), key=lambda junction: abs(junction.net_length))
    difference = abs(a.net_length - b.net_length)
    if short.inserted.open_ended or long.inserted.open_ended:
        return 0 if short.inserted.open_ended and long.net_length > 0 else None
    share = SAME_CALL.inserted_share if a.spelled and b.spelled else SAME_CALL.estimated_share
    return (
        difference if difference <= max(share * abs(short.net_length), SAME_INDEL.length) else None
    )
