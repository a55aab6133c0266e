"""Joins the proposals of all signals into one list of candidate junctions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from arcsv.genome.neighbours import ByPosition
from arcsv.genome.region import RegionSet
from arcsv.genome.scales import NEARBY
from arcsv.genome.sequence import Genome
from arcsv.reads.library import SampleModel
from arcsv.settings import Settings
from arcsv.signals.clips import SAME_BREAKPOINT, above_noise
from arcsv.signals.joining.far_copies import copied_insertions
from arcsv.signals.joining.flanks import flanked_insertions, strongest
from arcsv.signals.joining.objections import (
    by_the_reference,
    covered,
    noise,
    one_of_many,
    repeat_of,
    to_like_repeat,
    to_relative,
    unconfirmed,
)
from arcsv.signals.joining.one_sided import beside_array, one_sided
from arcsv.signals.joining.pair_junctions import (
    lend_pairs,
    sharpened,
    spelled_by_flanks,
)
from arcsv.signals.joining.reciprocals import reciprocal_inversions
from arcsv.signals.joining.transductions import with_transductions
from arcsv.signals.proposals import (
    WELL_SUPPORTED,
    Candidate,
    SingleBreakend,
    Source,
    by_ends,
    is_far,
    is_small_indel,
    leaves_its_locus,
    unite,
)


@dataclass
class Merged:
    candidates: list[Candidate] = field(default_factory=list)
    dropped: list[tuple[Candidate, str]] = field(default_factory=list)  # with the reason

    def sift(self, objection: Callable[[Candidate], str]) -> None:
        """Drop the candidates against which there is an objection, and note it."""
        judged = [(candidate, objection(candidate)) for candidate in self.candidates]
        self.dropped += [(candidate, reason) for candidate, reason in judged if reason]
        self.candidates = [candidate for candidate, reason in judged if not reason]


def merge_proposals(
    proposals: Sequence[Candidate],
    single_breakends: Sequence[SingleBreakend],
    genome: Genome,
    lengths: Mapping[str, int],
    model: SampleModel,
    settings: Settings,
) -> Merged:
    """One candidate for each junction that is worth scoring, in the order of their ends.

    Several signals see the same junction, so the first step keeps its most exact description and
    pools their fragments. The second adds the insertions, which no one signal sees whole. The last
    drops the imprecise junctions that exact ones explain, and sharpens the rest. Whether a well
    supported candidate is true is left to the likelihood.
    """
    clips = ByPosition((single.breakend, single) for single in single_breakends)
    # These rest on no reads of their own, so there is nothing to join or to object to.
    unread = [c for c in proposals if c.signal in (Source.LENGTH, Source.PANEL)]
    read = [c for c in proposals if c.signal not in (Source.LENGTH, Source.PANEL)]
    merged = Merged(_pooled(read, clips, genome))
    merged.sift(partial(noise, ends=by_ends(merged.candidates), model=model, settings=settings))
    unsure = [c for c in proposals if c.signal is Source.PAIRS and not c.confirmed]
    vouched, spanned = _vouched(merged.candidates), _spanned(merged.candidates, settings.max_span)
    merged.sift(partial(one_of_many, unsure=by_ends(unsure), vouched=vouched, spanned=spanned))
    merged.dropped += [
        (c, "its mates are not surely placed")
        for c in unsure
        if c.significant and leaves_its_locus(c.junction)
    ]
    merged.candidates = [beside_array(c, genome, model.longest_fragment) for c in merged.candidates]
    merged.sift(partial(by_the_reference, genome=genome, lengths=lengths, model=model))
    singles = strongest(single_breakends)
    _add_insertions(merged, singles, genome, clips, model)

    exact = [c for c in merged.candidates if c.junction.precise and not is_small_indel(c.junction)]
    exact_ends = by_ends(exact)
    merged.sift(lambda candidate: covered(candidate, exact_ends, model.longest_fragment))
    least = above_noise(model.clips_per_base, SAME_BREAKPOINT, WELL_SUPPORTED)
    breakends = list(one_sided(singles, merged.candidates, least, genome))
    sharp = unite([sharpened(candidate, clips) for candidate in merged.candidates])
    inversions = list(reciprocal_inversions(sharp, genome))
    merged.candidates = sorted(
        sharp + inversions + breakends + unread, key=lambda candidate: candidate.junction.ends
    )
    return merged


def _pooled(
    proposals: Sequence[Candidate], clips: ByPosition[SingleBreakend], genome: Genome
) -> list[Candidate]:
    """Exact junctions with the pairs that they explain, and significant clusters that none does."""
    exact = unite([c for c in proposals if c.reads])
    clusters = (c for c in proposals if c.signal is Source.PAIRS)
    # Mates that are not surely placed say nothing for a far place.
    exact, left = lend_pairs(
        exact, [c for c in clusters if c.confirmed or not leaves_its_locus(c.junction)]
    )
    left += [c for c in proposals if not c.reads and c.signal is not Source.PAIRS]
    significant = (_with_repeat(c, genome) for c in left if c.significant)
    return exact + [spelled_by_flanks(candidate, clips, genome) for candidate in significant]


def _vouched(candidates: Sequence[Candidate]) -> ByPosition[Candidate]:
    return by_ends([c for c in candidates if c.confirmed and is_far(c.junction)])


def _spanned(candidates: Sequence[Candidate], max_span: int) -> RegionSet:
    """What lies between the ends of a confirmed far junction, clear of those ends."""
    far = (c.junction for c in candidates if c.confirmed and is_far(c.junction))
    spans = (junction.span for junction in far if junction.kind != "TRA")
    return RegionSet(span.padded(-NEARBY) for span in spans if span.length <= max_span)


def _with_repeat(candidate: Candidate, genome: Genome) -> Candidate:
    """Pairs know nothing of repeats, so theirs is looked up."""
    if candidate.junction.precise or not candidate.junction.colinear:
        return candidate
    return replace(candidate, repeat=repeat_of(candidate.junction, genome))


def _add_insertions(
    merged: Merged,
    singles: Sequence[SingleBreakend],
    genome: Genome,
    clips: ByPosition[SingleBreakend],
    model: SampleModel,
) -> None:
    """Reads that lead far away mostly lead to a relative of something that was inserted.

    Templated insertions are joined first, since their two junctions vouch for each other. Flanks
    come after the junctions that nothing confirms are gone, since any other accounts for its flank.
    """
    merged.candidates = copied_insertions(merged.candidates, genome)
    merged.candidates = with_transductions(merged.candidates, singles, genome)
    vouched = _vouched(merged.candidates)
    merged.sift(partial(unconfirmed, vouched=vouched, clips=clips, model=model))
    merged.candidates += flanked_insertions(singles, merged.candidates, genome)
    insertions = (c for c in merged.candidates if c.junction.kind == "INS")
    alleles = by_ends([c for c in insertions if c.repeat or c.junction.inserted.complete])
    merged.sift(partial(to_like_repeat, alleles=alleles, genome=genome))
    merged.sift(partial(to_relative, alleles=alleles))
