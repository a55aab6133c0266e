"""Joins the alleles of one site that are too alike to be reported as two."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np

from arcsv.genome.junction import Junction
from arcsv.genome.matching.tolerances import SAME_CALL
from arcsv.genome.matching.variants import distance_of_indels
from arcsv.model.posterior import Posterior


def with_twins_joined(
    posterior: Posterior, sites: Mapping[Junction, Hashable], cores: Mapping[Junction, Junction]
) -> Posterior:
    """Each called indel also stands for its twins, so that two of them make one homozygous call.

    Twins are alleles of one site whose lengths a comparison of calls would take for the same. Two
    assemblies of one long allele differ as much, and so do the two haplotypes of many a repeat.
    Alleles are compared as they will be reported, which for some is by their `cores`.
    """
    indels = {
        number: event.junctions[0]
        for number, event in enumerate(posterior.events)
        if event.linear and len(event.junctions) == 1 and event.junctions[0] in sites
    }

    def are_twins(one: int, other: int) -> bool:
        a, b = indels[one], indels[other]
        return _alike(cores.get(a, a), cores.get(b, b), one_site=sites[a] == sites[b])

    called = [number for number in posterior.best_events if number in indels]
    twins = {n: [other for other in indels if other != n and are_twins(n, other)] for n in called}
    if not any(twins.values()):
        return posterior
    carries, best = posterior.carries.copy(), posterior.best_pair
    # Of two called twins, the one that does better by itself is reported.
    for number in sorted(called, key=lambda n: np.argmax(posterior.fractions([n]) == 1)):
        if not carries[:, number].any():  # its twin stands for it
            continue
        for other in twins[number]:
            on_one_haplotype = (carries[best, number] & carries[best, other]).any()
            if not on_one_haplotype:
                carries[:, number] |= carries[:, other]
                carries[:, other] = False
    return replace(posterior, carries=carries)


def _alike(a: Junction, b: Junction, *, one_site: bool) -> bool:
    if not one_site:
        return a.colinear and b.colinear and distance_of_indels(a, b) is not None
    short, long = sorted((a, b), key=lambda junction: abs(junction.net_length))
    if short.inserted.open_ended or long.inserted.open_ended:
        return short.inserted.open_ended and long.net_length > 0
    spelled = a.spelled and b.spelled
    share = SAME_CALL.inserted_share if spelled else SAME_CALL.estimated_share
    return abs(a.net_length - b.net_length) <= share * abs((short if spelled else long).net_length)
