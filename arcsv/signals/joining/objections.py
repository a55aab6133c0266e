"""The few reasons for which a candidate is not scored. Each gives its reason, or nothing."""

from collections.abc import Mapping

from arcsv.genome.junction import Junction, Side
from arcsv.genome.matching.junctions import are_reciprocal
from arcsv.genome.matching.tolerances import SAME_PAIRS
from arcsv.genome.neighbours import ByPosition
from arcsv.genome.region import Region, RegionSet
from arcsv.genome.scales import BREAK, EVENT_SEPARATION, NEARBY, NEIGHBOURHOOD
from arcsv.genome.sequence import Genome
from arcsv.reads.library import SampleModel
from arcsv.settings import Settings
from arcsv.signals.clips import SAME_BREAKPOINT, above_noise
from arcsv.signals.joining.one_sided import in_array
from arcsv.signals.joining.pair_junctions import (
    bridged,
    clips_at,
    explains,
)
from arcsv.signals.pairs import above_foldbacks
from arcsv.signals.proposals import (
    WELL_SUPPORTED,
    Candidate,
    SingleBreakend,
    Source,
    is_far,
    is_foldback,
    leaves_its_locus,
)
from arcsv.signals.repeats import MIN_HIDING_REPEAT, is_palindromic, repeat_around

MIN_FAR_FRAGMENTS = WELL_SUPPORTED


def noise(
    candidate: Candidate, ends: ByPosition[Candidate], model: SampleModel, settings: Settings
) -> str:
    """The library's chimeras and fold-backs agree on a junction by chance.

    They do not on the two junctions of an inversion or an exchange, so those count together.
    """
    junction, fragments = candidate.junction, candidate.fragments
    least = above_noise(model.clips_per_base, SAME_BREAKPOINT, settings.min_junction_fragments)
    if is_foldback(junction, model.longest_fragment):
        least = above_foldbacks(model, least)
    elif fragments < least and not junction.colinear:
        near = (other for _, other in ends.around(junction.exit, EVENT_SEPARATION))
        fragments += sum(
            c.fragments for c in near if are_reciprocal(junction, c.junction, EVENT_SEPARATION)
        )
    return f"it has fewer than {least} fragments" if fragments < least else ""


def by_the_reference(
    candidate: Candidate, genome: Genome, lengths: Mapping[str, int], model: SampleModel
) -> str:
    """The objections that need no other candidate."""
    return (
        _contig_join(candidate, lengths)
        or _inverted_in_repeat(candidate.junction, genome)
        or _into_array(candidate.junction, genome, model.longest_fragment)
    )


def _into_array(junction: Junction, genome: Genome, longest_fragment: int) -> str:
    ends = junction.ends if leaves_its_locus(junction) else ()
    if any(in_array(end, genome, longest_fragment) for end in ends):
        return "it leads into a tandem repeat, which none of its fragments gets out of"
    return ""


def _contig_join(candidate: Candidate, lengths: Mapping[str, int]) -> str:
    """The reference is cut there, and the sample's molecule is not."""
    beyond = (
        lengths[end.contig] - end.position if end.side is Side.LEFT else end.position
        for end in candidate.junction.ends
    )
    if all(bases <= BREAK for bases in beyond):
        return "it joins two contig ends, as at the origin of a circle or in a draft assembly"
    return ""


def _inverted_in_repeat(junction: Junction, genome: Genome) -> str:
    repeat = junction.kind == "INV" and repeat_of(junction, genome)
    if repeat and is_palindromic(genome.fetch(repeat.contig, repeat.start, repeat.end)):
        return "it inverts within a tandem repeat that reads alike on both strands"
    return ""


def repeat_of(junction: Junction, genome: Genome) -> Region | None:
    """An imprecise junction need only be able to lie within it."""
    if is_far(junction):
        return None
    first, last = sorted(junction.ends)
    start, end = sorted((first.interval.end, last.interval.start))
    return repeat_around(Region(first.contig, start, end), genome)


def unconfirmed(
    candidate: Candidate,
    vouched: ByPosition[Candidate],
    clips: ByPosition[SingleBreakend],
    model: SampleModel,
) -> str:
    """Far away, a contig finds some relative of any repeat, so pairs must vouch for the place.

    They may span it, or be those of other far junctions beside both of its ends. Fragments
    shorter than two reads seldom make such pairs, so there it takes reads placed at both ends.
    """
    if not leaves_its_locus(candidate.junction) or len(candidate.pairs) >= MIN_FAR_FRAGMENTS:
        return ""
    ends = candidate.junction.ends
    linked = _linked(candidate.junction, vouched)
    if all(library.median < 2 * library.read_length for library in model.libraries):
        linked |= candidate.signal is Source.SPLIT or all(clips_at(end, clips) for end in ends)
    if not linked or len(candidate.reads) < MIN_FAR_FRAGMENTS:
        return f"it reaches far, and under {MIN_FAR_FRAGMENTS} pairs are well placed at both ends"
    return ""


def _linked(junction: Junction, vouched: ByPosition[Candidate]) -> bool:
    return all(vouched.around(end, NEIGHBOURHOOD) for end in junction.ends)


def one_of_many(
    candidate: Candidate,
    unsure: ByPosition[Candidate],
    vouched: ByPosition[Candidate],
    spanned: RegionSet,
) -> str:
    """The aligner shares out at random the mates that fit several copies of a repeat.

    `unsure` are the clusters of pairs whose mates are not surely placed. Other far junctions beside
    both of its ends single one copy out. So may the depth, within the stretches that those have
    `spanned`.
    """
    junction = candidate.junction
    nested = junction.kind != "TRA" and all(spanned.overlaps(e.interval) for e in junction.ends)
    if is_far(junction) and not nested and not _linked(junction, vouched):
        for here, there in junction.ends, junction.ends[::-1]:
            for end, other in unsure.around(here, BREAK):
                elsewhere = not any(there.near(place, NEARBY) for place in other.junction.ends)
                if end.near(here, SAME_PAIRS.ends) and elsewhere:
                    return "its mates fit several places alike, of which it leads to one"
    return ""


def to_like_repeat(candidate: Candidate, alleles: ByPosition[Candidate], genome: Genome) -> str:
    """The reads of a grown repeat often fit a longer one elsewhere best, and so lead there."""
    if is_far(junction := candidate.junction):
        for here, there in junction.ends, junction.ends[::-1]:
            within = Junction(there, there.advanced(-MIN_HIDING_REPEAT)).span
            grown = alleles.around(here, SAME_PAIRS.ends) or repeat_around(here.interval, genome)
            if grown and repeat_around(within, genome):
                return "it leads from an insertion or a tandem repeat into a far tandem repeat"
    return ""


def to_relative(candidate: Candidate, alleles: ByPosition[Candidate]) -> str:
    """A contig that stops within an element matches any copy of it, where no mates need lie."""
    if not is_far(candidate.junction) or len(candidate.pairs) >= MIN_FAR_FRAGMENTS:
        return ""
    beside = (allele for end in candidate.junction.ends for _, allele in alleles.around(end, BREAK))
    whole = (allele for allele in beside if allele.signal is Source.MATES)
    if any(2 * len(candidate.reads & allele.reads) > len(candidate.reads) for allele in whole):
        return "it has hardly any pairs, and its reads are those of an assembled insertion"
    return ""


def covered(candidate: Candidate, exact_ends: ByPosition[Candidate], longest_fragment: int) -> str:
    """Pairs step over short blocks and insertions, and so propose junctions that do not exist."""
    junction = candidate.junction
    if junction.precise:
        return ""
    if candidate.signal is Source.SPANNING or junction.kind == "INS":
        nearby = exact_ends.around(junction.exit, longest_fragment // 2)
        covered = any(not c.repeat or explains(c.junction, junction) for _, c in nearby)
    else:
        covered = bridged(junction, exact_ends, longest_fragment)
    return "exact junctions account for its pairs" if covered else ""
