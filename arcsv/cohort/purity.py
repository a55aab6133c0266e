"""How much of a tumour's sample is tumour, and how much of its normal sample."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from arcsv.genome.call import Call, Genotype
from arcsv.genome.fractions import (
    FRACTIONS,
    central_interval,
    likeliest_fraction,
    likelihood_at,
)
from arcsv.model.kinship import SHARED_ODDS
from arcsv.model.prior import SOMATIC_ODDS
from arcsv.model.tumour import trace_shares

PURITIES = np.arange(2, 101) / 100
# Of the somatic variants, the shares that are on one copy in all tumour cells, on every copy, in
# only some of the cells, and at any fraction whatever, as where the copy number has changed.
CLONAL, ON_ALL_COPIES, SUBCLONAL, UNEXPLAINED = 0.45, 0.05, 0.4, 0.1
SUBCLONES = np.arange(2, 10) / 10  # their shares of the tumour's cells
# The standard error of a block's copies in a tumour cell: of one copy, or a share of more. With a
# larger one, a single copy would be rounded to none more than once in twenty times.
MAX_ERROR = 0.3
# The normal's allele fractions over the tumour's. Beyond these it is hardly a normal sample.
CONTAMINATIONS = (0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25)
FIRST_GUESS = 0.15  # among those. With its scatter and with none, it stands for them all
CONTAMINATION_COST = 5.0  # nats: most normal samples are pure, and one odd locus proves nothing


class Purity(NamedTuple):
    share: float  # of the sample's cells that are the tumour's
    interval: tuple[float, float] | None = None  # 95%; None if the user has given it
    variants: int = 0  # that it rests on


def purity_of(calls: Iterable[Call]) -> Purity | None:
    """From a tumour's somatic calls. None if it has none whose fraction is measured.

    Many somatic variants are on one copy in every tumour cell, and so at half the purity in a
    diploid. The others are in subclones, which have less, or have gained copies. A tumour whose
    variants are all subclonal therefore looks less pure than it is.
    """
    somatic = [c for c in calls if c.novelty and _is_plain(c) and c.genotype.fraction_interval]
    if not somatic:
        return None
    # Half of the subclonal variants are in one main subclone, whose size is summed over.
    by_subclone = np.zeros((len(SUBCLONES), len(PURITIES)))
    for call in somatic:
        genotype = call.genotype
        # Within a larger loss, one copy is a greater share of those that are left.
        peak = likeliest_fraction(genotype.profile)
        one_copy = PURITIES * (peak / call.dosage if call.dosage and peak else 1 / genotype.ploidy)
        subclones = _odds(genotype, np.outer(SUBCLONES, one_copy))
        by_subclone += np.log(
            CLONAL * _odds(genotype, one_copy)
            + ON_ALL_COPIES * _odds(genotype, genotype.ploidy * one_copy)
            + SUBCLONAL * (subclones + subclones.mean(axis=0)) / 2
            + UNEXPLAINED * _odds(genotype, PURITIES).mean()
        )
    scores = np.logaddexp.reduce(by_subclone)
    low, high = central_interval(PURITIES, scores - scores.max())
    best = float(PURITIES[scores.round(2).argmax()])
    return Purity(best, (min(low, best), max(high, best)), len(somatic))


def contamination_of(loci: Iterable[Sequence[Call]]) -> float:
    """The normal's share of the tumour's allele fractions, from the calls of both at each locus.

    An inherited variant fits every share alike, so the somatic ones decide without being named.
    """
    shares = (0, *CONTAMINATIONS)
    scores = np.where(shares, -CONTAMINATION_COST, 0.0)
    for tumour, normal in loci:
        if _is_plain(tumour) and normal.genotype.profile:
            whole = np.arange(1, normal.genotype.ploidy + 1) / normal.genotype.ploidy
            inherited = likelihood_at(normal.genotype.profile, whole).max() - np.log(SOMATIC_ODDS)
            traces = [_as_trace(tumour.genotype, normal.genotype, share) for share in shares]
            # Or the normal has a paralog's reads, at any fraction. So no locus can outvote many.
            odd = np.log(SHARED_ODDS * _odds(normal.genotype, FRACTIONS).mean())
            scores += np.logaddexp(traces, np.logaddexp(inherited, odd))
    return shares[int(scores.round(2).argmax())]


def per_tumour_cell(call: Call, purity: float) -> Call:
    """With the copies of the variant and of its blocks in an average tumour cell.

    The other cells have the normal copies, and the sample's usual depth is taken for the ploidy.
    """
    genotype = call.genotype
    blocks: list[float | None] = []
    for copies, error in zip(call.copy_numbers, call.copy_errors, strict=True):
        in_tumour = max((copies or 0) - genotype.ploidy * (1 - purity), 0) / purity
        sure = copies is not None and error / purity <= MAX_ERROR * max(in_tumour, 1)
        blocks.append(round(in_tumour, 1) if sure else None)
    copies = round((call.dosage or 0) / purity, 1)
    return replace(call, tumour_copies=copies, tumour_copy_numbers=tuple(blocks))


def _is_plain(call: Call) -> bool:
    """Whether its fraction can be trusted. A repeat's rests on a length that may be wrong."""
    genotype = call.genotype
    return bool(genotype.copies and genotype.profile and call.passed and not call.repeat)


def _odds(genotype: Genotype, fractions: np.ndarray) -> np.ndarray:
    return np.exp(likelihood_at(genotype.profile, fractions))


def _as_trace(tumour: Genotype, normal: Genotype, contamination: float) -> float:
    """The log-likelihood of the normal's reads, if the variant is somatic."""
    fractions = np.outer(trace_shares(contamination), FRACTIONS)
    traces = np.logaddexp.reduce(likelihood_at(normal.profile, fractions))
    weights = np.array(tumour.profile) - np.logaddexp.reduce(tumour.profile)
    return float(np.logaddexp.reduce(weights + traces) - np.log(len(fractions)))
