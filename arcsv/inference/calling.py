"""Turns a ranking of genotypes into calls, with their qualities and filters."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from arcsv.genome.blocks import MIN_BLOCK, blocks_of
from arcsv.genome.call import Call, Genotype
from arcsv.genome.classes import class_of
from arcsv.genome.homology import align_ends
from arcsv.genome.junction import Junction
from arcsv.genome.region import Region
from arcsv.genome.variant import JunctionSet, Rearrangement, Variant
from arcsv.inference.filters import Expectation
from arcsv.inference.genotypes import Ranking
from arcsv.inference.likelihood import Likelihood
from arcsv.inference.prior import is_small_variant
from arcsv.inference.support import Votes, count_votes
from arcsv.reads.arrays import Floats, Mask
from arcsv.reads.library import SampleModel
from arcsv.settings import Settings

PHRED_PER_NAT = 10 / math.log(10)
MAX_QUALITY = 999
MAX_GENOTYPE_QUALITY = 99


@dataclass(frozen=True)
class Caller:
    likelihood: Likelihood
    ranking: Ranking
    model: SampleModel
    settings: Settings
    contig_length: int
    piled: bool  # some reads near a breakpoint were too deep to use
    cores: Mapping[Junction, Junction]  # what to report in place of some junctions
    _votes: dict[int, Votes] = field(default_factory=dict)

    def best_events(self) -> list[int]:
        ranking = self.ranking
        return np.flatnonzero(
            ranking.carries[ranking.first[0]] | ranking.carries[ranking.second[0]]
        ).tolist()

    def called_junctions(self) -> set[Junction]:
        events = (self.ranking.events[event] for event in self.best_events())
        return {junction.canonical() for event in events for junction in event.junctions}

    def votes(self, event: int) -> Votes:
        if event not in self._votes:
            ranking = self.ranking
            carrier = next(h for h in ranking.best_haplotypes() if ranking.carries[h, event])
            self._votes[event] = count_votes(
                self.likelihood, ranking.comparison, carrier, ranking.events[event].junctions
            )
        return self._votes[event]

    def passengers(self) -> set[Junction]:
        """The junctions that the best genotype should not have taken."""
        return {
            junction.canonical()
            for event in self.best_events()
            if len(junctions := self.ranking.events[event].junctions) > 1
            for junction in self._expected(event).passengers(junctions, self.votes(event))
        }

    def _expected(self, event: int) -> Expectation:
        rate, fraction = self.likelihood.depths.rate, float(self.ranking.fractions([event])[0])
        return Expectation(self.model, self.settings, self.ranking.ploidy, rate, fraction)

    def call(self, event: int) -> Call:
        """The event as the best genotype has it, which may be with no copies."""
        ranking, variant = self.ranking, self.ranking.events[event]
        score, fractions = ranking.score, ranking.fractions([event])
        rivals = [
            n
            for n, other in enumerate(ranking.events)
            if n != event and not is_small_variant(other) and _rivals(variant, other)
        ]
        contested = ranking.fractions(rivals)
        absent = (fractions == 0) & (contested == 0)
        restructured = (fractions < fractions[0]) & (contested > contested[0])
        different = np.flatnonzero((fractions != fractions[0]) | (contested != contested[0]))
        votes = self.votes(event)
        quality = _phred(score[0] - _best(score, absent), MAX_QUALITY) if fractions[0] else 0
        shown = self._presented(variant)
        filters = self._expected(event).filters(
            variant.junctions, votes, quality, ranking.terms.depth[0], self.piled
        )
        return Call(
            id="",
            variant=shown,
            genotype=self._genotype(fractions, ~restructured, votes),
            filters=filters if fractions[0] else (),
            quality=quality,
            structure_quality=_phred(score[0] - _best(score, restructured), MAX_GENOTYPE_QUALITY)
            if fractions[0]
            else None,
            support=votes.junctions,
            score_vs_reference=_rounded(ranking.likelihood[0]),
            score_vs_next=_rounded(ranking.likelihood[0] - ranking.likelihood[different[0]]),
            runner_up=self._describe(int(different[0]), [event, *rivals], shown),
            paths=len(ranking.haplotypes),
            unused_breakpoints=self._unused_breakpoints(),
            depth_ratio=self._depth_ratio(variant),
            mapping_quality=_rounded(self.likelihood.fragments.mapq[votes.variant].mean())
            if votes.variant.any()
            else None,
        )

    def _genotype(self, fractions: Floats, same_structure: Mask, votes: Votes) -> Genotype:
        ranking = self.ranking
        copies = np.where(fractions > 0, np.maximum((fractions * ranking.ploidy).round(), 1), 0)
        score, likelihood = ranking.score, ranking.likelihood
        rows = [
            np.flatnonzero((copies == count) & same_structure)[:1]
            for count in range(ranking.ploidy + 1)
        ]
        best = [float(likelihood[row].max(initial=-np.inf)) for row in rows]
        exact = math.isclose(fractions[0] * ranking.ploidy, copies[0])
        return Genotype(
            copies=int(copies[0]),
            ploidy=ranking.ploidy,
            fraction=None if exact else float(fractions[0]),
            quality=_phred(
                score[0] - _best(score, same_structure & (copies != copies[0])),
                MAX_GENOTYPE_QUALITY,
            ),
            likelihoods=tuple(
                round(min(PHRED_PER_NAT * (max(best) - value), MAX_QUALITY)) for value in best
            ),
            reference_fragments=votes.reference_per_breakpoint,
            variant_fragments=round(sum(map(sum, votes.junctions)) / len(votes.junctions)),
        )

    def _presented(self, variant: Variant) -> Variant:
        if isinstance(variant, JunctionSet):
            return variant
        contig = Region(variant.region.contig, 0, self.contig_length)
        if len(variant.junctions) == 1:
            return Rearrangement.flanked(
                (self.cores.get(variant.junctions[0], variant.junctions[0]),), contig
            )
        aligned = Rearrangement.flanked(align_ends(variant.junctions), contig)
        valid = all(segment.start <= segment.end for segment in aligned.segments())
        return aligned if valid else Rearrangement.flanked(variant.junctions, contig)

    def _describe(self, genotype: int, relevant: Sequence[int], shown: Variant) -> tuple[str, ...]:
        """Its haplotypes where they bear on a call: in the call's letters, or else by position."""
        ranking, described = self.ranking, []
        for haplotype in (ranking.first[genotype], ranking.second[genotype])[-ranking.ploidy :]:
            events = [
                self._presented(ranking.events[n])
                for n in relevant
                if ranking.carries[haplotype, n]
            ]
            events.sort(key=lambda event: event.span)
            letters = _in_letters(
                shown, [junction for event in events for junction in event.junctions]
            )
            positions = "+".join(f"{class_of(e)}@{e.span.start}-{e.span.end}" for e in events)
            described.append(letters or positions or "reference")
        return tuple(described)

    def _unused_breakpoints(self) -> int:
        used = {end.position for junction in self.called_junctions() for end in junction.ends}
        return len(
            {end.position for j in self.likelihood.text.layout.junctions for end in j.ends} - used
        )

    def _depth_ratio(self, variant: Variant) -> float | None:
        read_length = max(library.read_length for library in self.model.libraries)
        if class_of(variant) not in ("DEL", "DUP") or variant.span.length < read_length:  # reads span it
            return None
        blocks = self.likelihood.text.layout.blocks
        return self.likelihood.depths.ratio(
            [n for n, block in enumerate(blocks) if block.overlaps(variant.span)]
        )


def _rivals(a: Variant, b: Variant) -> bool:
    """Whether two events may be accounts of the same reads."""
    if isinstance(a, JunctionSet):
        return True
    slack = max(junction.homology for junction in (*a.junctions, *b.junctions)) + MIN_BLOCK
    ends = [end.interval.padded(slack) for junction in a.junctions for end in junction.ends]
    return any(
        end.interval.overlaps(own)
        for junction in b.junctions
        for end in junction.ends
        for own in ends
    )


def _in_letters(shown: Variant, junctions: Sequence[Junction]) -> str:
    if isinstance(shown, JunctionSet):
        return ""
    own = [end for junction in shown.junctions for end in junction.ends]
    blocks = blocks_of(Rearrangement(shown.region, tuple(junctions)), own)
    return blocks.rearrangement if blocks.count == blocks_of(shown).count else ""


def _best(scores: Floats, among: Mask) -> float:
    return float(scores[among].max(initial=-np.inf))


def _phred(log_odds: float, most: int) -> int:
    """Of being wrong, given the log odds of being right."""
    return round(min(PHRED_PER_NAT * float(np.logaddexp(0, log_odds)), most))


def _rounded(value: float) -> float:
    return round(float(value), 1) + 0.0
