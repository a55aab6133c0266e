"""Whether the depth bears out one event, whatever its junctions' reads say."""

import math
from typing import NamedTuple

from arcsv.calls.qualities import Marginal
from arcsv.model.likelihood import Likelihood
from arcsv.reads.arrays import Mask
from arcsv.signals.proposals import is_far

EXCESSIVE_GAIN = 4  # times the called one. Depth that high has another cause than these junctions
EXCESSIVE_DEPTH = 1.5  # times the called depth, below which that is not asked


class DepthFit(NamedTuple):
    score: float  # nats by which the depth favours the event
    misfit: float  # nats by which it favours no change, or a far larger gain


def depth_fit(marginal: Marginal, carrier: int, likelihood: Likelihood) -> DepthFit:
    """Compares each block's copies with the event, without it, and with far more than it gives.

    `carrier` is the number of a haplotype that has the event.
    """
    posterior, blocks = marginal.posterior, likelihood.reference.layout.blocks
    event, comparison = posterior.events[marginal.event], posterior.comparison
    called, absent = posterior.copies_in(0), posterior.copies_in(marginal.absent)
    one_far = len(event.junctions) == 1 and is_far(event.junctions[0])
    exceeded = []
    for number, block in enumerate(blocks):
        if not event.span.overlaps(block):
            called[number] = absent[number] if event.linear else called[number]
        elif one_far and math.isclose(called[number], absent[number]):
            # Else a deletion could hide behind a duplication on the other haplotype.
            change = comparison.copies.item(carrier, number) - comparison.copies.item(0, number)
            called[number] += marginal.fraction * change
        gain = called[number] - absent[number]
        # By its reads too, since the few whole fragments of a short block are a poor measure.
        seen = gain > 0 and likelihood.depths.ratio([number])
        excessive = bool(seen and seen.ratio > EXCESSIVE_DEPTH * called[number])
        exceeded.append(called[number] + excessive * (EXCESSIVE_GAIN - 1) * gain)
    fitted, unchanged, larger = map(comparison.depth_term, (called, absent, exceeded))
    return DepthFit(fitted - unchanged, (max(unchanged, larger) - fitted) * event.resolved)


def like_paralog(marginal: Marginal, likelihood: Likelihood, supporting: Mask) -> bool:
    """Whether an event that leads into unplaced sequence may be a paralog's reads.

    A paralog that the reference lacks adds a copy of a short stretch, whose reads break off where
    the likeness ends. It takes nothing away. So the event must break the chromosome itself,
    amplify the stretch, or gain one so long that the depth alone would show it. And its
    `supporting` fragments must match the reference about as well as the sample's do.
    """
    posterior = marginal.posterior
    event, copies = posterior.events[marginal.event], posterior.comparison.copies
    if not all(junction.inserted.other_side for junction in event.junctions):
        return False
    long = [block for block, _ in likelihood.depths.interiors]
    kept = list(map(likelihood.reference.layout.cuts.block_at, event.ends))
    adds = (copies[:, kept] == 2).all(axis=1) & (copies[:, long] == 1).all(axis=1)
    carriers = [h for h in posterior.best_members if posterior.carries[h, marginal.event]] or [0]
    wrong = posterior.comparison.fits[carriers[0]].mismatches[supporting].sum()
    bases = likelihood.fragments.read_lengths[supporting].sum()
    return bool(adds[carriers].any() or wrong > 2 * likelihood.divergence * bases)
