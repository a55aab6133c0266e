"""Whether a variant is new in a sample: absent from its parents, or from its normal tissue."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from arcsv.calls.qualities import PHRED_PER_NAT
from arcsv.genome.call import Call, Genotype, Novelty
from arcsv.genome.fractions import FRACTIONS, likelihood_at

# The odds, before any read is seen, that a rare variant is new and not inherited.
PRIOR_ODDS = {"DENOVO": 1e-3, "SOMATIC": 1e-2}
# Of the carrier's allele fraction, that a sample without the variant may show all the same:
# misplaced reads, a few tumour cells, a parent's faint mosaicism.
STRAY_SHARE = 0.05
MOSAIC_ODDS = 0.05  # that one parent has it in a large share of cells, against its being new
# The normal's allele fractions over the tumour's. Beyond these it is hardly a normal sample.
CONTAMINATIONS = (0.05, 0.075, 0.1, 0.15, 0.2, 0.25)
SCATTER = (0.75, 1, 1.25)  # of that ratio among loci, since the tumour's copy number varies
CONTAMINATION_COST = 5.0  # nats: most normal samples are pure, and one odd locus proves nothing
MIN_QUALITY, MAX_QUALITY = 10, 99  # a flag is at least ten times as likely to be right as wrong


class Descent(NamedTuple):
    """A child and both its parents, or a tumour and its normal sample."""

    kind: str  # DENOVO or SOMATIC
    sample: str
    ancestors: tuple[str, ...]


def novelty_of(
    kind: str, call: Call, ancestors: Sequence[Genotype], contamination: float = 0
) -> Novelty | None:
    """The quality sums the odds of each way in which the flag could be wrong.

    The sample may lack the variant, or have a rival allele instead. Or an ancestor has it too.
    Rivals of a call from depth alone have the same copies, and would be just as new.
    """
    if not _can_be_judged(call, ancestors):
        return None
    qualities = call.quality, None if call.depth_only else call.structure_quality
    new, old = _accounts(kind, call.genotype, ancestors, contamination)
    against = [old - new, *(-q / PHRED_PER_NAT for q in qualities if q is not None)]
    quality = round(PHRED_PER_NAT * float(np.logaddexp(0, -np.logaddexp.reduce(against))))
    return Novelty(kind, min(quality, MAX_QUALITY)) if quality >= MIN_QUALITY else None


def contamination_of(loci: Iterable[tuple[Call, Genotype]]) -> float:
    """The normal's share of the tumour's allele fractions, from both samples at each locus.

    An inherited variant fits every share alike, so the somatic ones decide without being named.
    """
    shares = (0, *CONTAMINATIONS)
    scores = np.where(shares, -CONTAMINATION_COST, 0.0)
    for call, normal in loci:
        if _can_be_judged(call, [normal]):
            accounts = (_accounts("SOMATIC", call.genotype, [normal], share) for share in shares)
            scores += [np.logaddexp(*each) for each in accounts]
    return shares[int(scores.round(2).argmax())]


def _can_be_judged(call: Call, ancestors: Sequence[Genotype]) -> bool:
    measured = all(own.copies is not None and own.profile for own in (call.genotype, *ancestors))
    return bool(call.genotype.copies and call.passed and ancestors and measured)


def _accounts(
    kind: str, carrier: Genotype, ancestors: Sequence[Genotype], contamination: float
) -> tuple[float, float]:
    """The log weights of the ancestors' reads if the variant is new, and if it is not.

    It is not new if one of them has a copy, or is mosaic. Nor is it if all have it at the
    carrier's fraction, as they do a paralog's reads. Each is summed over the carrier's fractions.
    """
    weights = np.array(carrier.profile) - np.logaddexp.reduce(carrier.profile)
    shares = [contamination * factor for factor in SCATTER if contamination]
    strays = np.outer((0, STRAY_SHARE, *shares), FRACTIONS)
    lacking = np.array([np.logaddexp.reduce(likelihood_at(a.profile, strays)) for a in ancestors])
    lacking -= math.log(len(strays))
    alike = np.array([own.profile for own in ancestors])
    inherited = np.array([[_with_a_copy(own) - math.log(PRIOR_ODDS[kind])] for own in ancestors])
    new, having = lacking.sum(axis=0), np.logaddexp(inherited, alike + math.log(MOSAIC_ODDS))
    old = np.logaddexp(alike.sum(axis=0), np.logaddexp.reduce(new - lacking + having))
    return float(np.logaddexp.reduce(weights + new)), float(np.logaddexp.reduce(weights + old))


def _with_a_copy(ancestor: Genotype) -> float:
    """The log-likelihood of its best genotype with whole copies of the variant."""
    whole = np.arange(1, ancestor.ploidy + 1) / ancestor.ploidy
    best = float(likelihood_at(ancestor.profile, whole).max())
    if ancestor.fraction_interval or not ancestor.likelihoods:
        return best  # a mixture's genotype likelihoods count any small fraction as a copy
    # They also know the genotypes in which the other haplotype changes.
    absent, *carried = ancestor.likelihoods
    return max(best, ancestor.profile[0] + (absent - min(carried)) / PHRED_PER_NAT)
