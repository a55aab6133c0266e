"""What a genotype is charged before any read is seen, in nats."""

import math
from collections import Counter
from functools import lru_cache

from arcsv.genome.classes import class_of, size_of
from arcsv.genome.junction import Junction
from arcsv.genome.scales import COMMON_INDEL, NEARBY
from arcsv.genome.variant import Variant
from arcsv.reads.library import SampleModel
from arcsv.settings import Settings
from arcsv.signals.proposals import leaves_its_locus

EVENT = 4.0  # so that one event beats two that share its junctions between the haplotypes
JUNCTION = 3.0
IMPRECISE_JUNCTION = 5.0  # more: calls that no read crosses are wrong far more often
SIZED_BY_PAIRS = 5.0  # for naming one length among many, where an open insertion names none
SMALL_VARIANT = 3.0  # instead of both, below COMMON_INDEL: such indels are ten times as common
LOOSE_END = 4.0  # a junction that no read showed, or the loss or gain of a whole arm
EXCHANGED_ARM = 1.0  # so that a segment that is copied across is not read as a translocation
READ_TWICE = 1000.0  # rules out having an insertion and its rival junction at the same break
HOMOZYGOUS = 0.6  # about a third of a person's variants are
UNUSUAL_FRACTION = 2.0
CLONE = 6.0  # for each haplotype beyond two, which would else take in any few misread fragments
# An artefact is dearer than a variant, since few recur. Chimeras hardly ever join the same two far
# places. But a polymerase that switches templates nearby does so at the same short repeats again,
# and a library's fold-backs say how often it switches.
ARTEFACT, FAR_ARTEFACT = 10.0, 40.0
# Reads of a related sequence are clipped where the likeness ends. They need agree on no junction to
# look like the flanks of an open insertion, and are about as common as true ones.
STRAY_READS = 2.5
FEW_FOLDBACKS, FOLDBACK_WEIGHT = 1e-3, 3.0
OTHER_STRAND = 0.02  # of the reads of an artefact that arises in the sequencer, as after a run of T
# Where reads have strayed in from a paralog, a false event can explain nearly as many again as are
# left over. So it must pay for those first, at under half of what each outlier costs.
STRAY = 4.0
KNOWN_EVENT = 1.0  # someone has seen it, so it is only a little less likely than the reference
# The odds that a rare variant is new and not inherited, in a child and in a tumour.
DE_NOVO_ODDS, SOMATIC_ODDS = 1e-3, 1e-2

# These only break ties.
UNNAMED_CLASS = 1.4
INVERTED_SHARE = 0.3  # for a haplotype that is inverted throughout: the lesser change is likelier

CACHED_EVENTS = 4096  # more than a locus has


@lru_cache(CACHED_EVENTS)
def is_small_variant(event: Variant, min_size: int) -> bool:
    junction, *others = event.junctions
    simple = not others and event.linear and not junction.inserted.open_ended
    return simple and size_of(event) < min_size


@lru_cache(CACHED_EVENTS)
def event_cost(event: Variant, min_size: int) -> float:
    """Each junction and each thing left unexplained has a price, so the simplest account wins."""
    if is_small_variant(event, min(min_size, COMMON_INDEL)):
        return SMALL_VARIANT
    uses = Counter(junction.canonical() for junction in event.junctions)
    # Once a segment is there twice, further copies come easily. A wider doubt is a step in depth,
    # which no pair claims to show.
    cost = EVENT + sum(
        JUNCTION * min(count, 2)
        + IMPRECISE_JUNCTION * (junction.homology < _doubt(junction) < NEARBY)
        for junction, count in uses.items()
    )
    cost += SIZED_BY_PAIRS * sum(
        bool(j.inserted.gap and not j.inserted.open_ended) for j in uses if j.precise
    )
    if not event.linear:
        exchanged = sum(w.origin.contig != w.terminus.contig for w in event.walks) * event.resolved
        return cost + UNNAMED_CLASS + LOOSE_END * event.open_ends + EXCHANGED_ARM * exchanged
    if len(event.junctions) == 1:
        return cost
    cost += UNNAMED_CLASS * (class_of(event) == "other")
    inner = event.segments()[1:-1]
    inverted = sum(segment.end - segment.start for segment in inner if segment.inverted)
    return cost + INVERTED_SHARE * inverted / max(event.span.length, 1)


def chance_cost(settings: Settings) -> float:
    """Of a junction that rests on a cluster below the permutation's cutoff.

    Above the cutoff few clusters are false, and below it about as few are taken to be true.
    """
    return -math.log(max(settings.false_discovery_rate, math.exp(-ARTEFACT)))


def _doubt(junction: Junction) -> int:
    return max(end.uncertainty for end in junction.ends)


def artefact_cost(event: Variant, model: SampleModel) -> float:
    """Of explaining an event's fragments as a recurring artefact instead."""
    if any(map(leaves_its_locus, event.junctions)):
        return FAR_ARTEFACT
    if all(junction.inserted.open_ended for junction in event.junctions):
        return STRAY_READS
    foldbacks = max(library.foldback_rate for library in model.libraries)
    return max(ARTEFACT - FOLDBACK_WEIGHT * math.log1p(foldbacks / FEW_FOLDBACKS), 0)


def one_strand_odds(strands: tuple[int, int]) -> float:
    """By how much an artefact gains from the strands of the reads that cross a junction.

    Those of a molecule, true or chimeric, face either way. A sequencer's errors lie on one strand.
    """
    fewer, more = sorted(strands)
    either = math.log(1 / 2)
    odds = either + more * math.log1p(-OTHER_STRAND) + fewer * math.log(OTHER_STRAND)
    return max(odds - (fewer + more) * either, 0)
