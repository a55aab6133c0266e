"""Follows one transcript along an altered chromosome, from its start, as a polymerase would."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from arcsv.annotation.molecules import NEW, Molecule, Stretch
from arcsv.annotation.terms import Term
from arcsv.formats.genes.transcript import Transcript
from arcsv.genome.blocks import MIN_INSERTED_BLOCK
from arcsv.genome.scales import EVENT_SEPARATION, LONGEST_ELEMENT

SPLICE_SITE = 2  # bases of the intron without which an exon is not spliced
# Introns tolerate mobile elements. With more foreign sequence in it, a gene counts as broken.
LONGEST_DETOUR = LONGEST_ELEMENT


class Passage(NamedTuple):
    """What is transcribed from one copy of a transcript's start."""

    stretches: Molecule  # up to the last one that reads the transcript in its direction
    last: int  # the place of that stretch in the molecule
    complete: bool  # whether it reaches the transcript's end


class Effect(NamedTuple):
    term: Term
    product: Molecule = ()  # the complete passage that speaks for the haplotype, if it has one


def passages(transcript: Transcript, molecule: Molecule) -> Iterator[Passage]:
    """One for each copy of the transcript's start that points along the molecule."""
    first_base, last_base = transcript.start, transcript.end - 1
    if transcript.reverse:
        first_base, last_base = last_base, first_base
    sense = [n for n, stretch in enumerate(molecule) if in_sense(transcript, stretch)]
    starts = [n for n in sense if molecule[n].start <= first_base < molecule[n].end]
    for start, restart in pairwise([*starts, len(molecule)]):
        last, complete = start, False
        for n in (n for n in sense if start <= n < restart):
            if _foreign_bases(transcript, molecule[last + 1 : n]) > LONGEST_DETOUR:
                break
            last = n
            if complete := molecule[n].start <= last_base < molecule[n].end:
                break
        yield Passage(molecule[start : last + 1], last, complete)


def effect_on(transcript: Transcript, strands: Sequence[Molecule]) -> Effect | None:
    """`strands` holds both strands of each molecule. None means that the transcript is unharmed.

    Only complete passages give a product, and the least harmed one speaks for the haplotype. So a
    gene whose start, end or exon has a further copy somewhere else is unharmed.
    """
    complete = [p for strand in strands for p in passages(transcript, strand) if p.complete]
    terms = [_term_along(transcript, passage.stretches) for passage in complete]
    if sum(term in (None, Term.INTRON) for term in terms) > 1:
        return Effect(Term.AMPLIFICATION)
    if None in terms:
        return None
    if effects := [Effect(t, p.stretches) for t, p in zip(terms, complete, strict=True) if t]:
        return max(effects, key=lambda effect: effect.term.rank)
    kept = [s for strand in strands for s in strand if s.contig == transcript.contig]
    present = [any(touches(stretch, exon) for stretch in kept) for exon in transcript.exons]
    if all(present):
        return Effect(Term.TRUNCATION)
    return Effect(Term.EXON_LOSS if any(present) else Term.ABLATION)


def in_sense(transcript: Transcript, stretch: Stretch) -> bool:
    return (
        stretch.inverted == transcript.reverse
        and stretch.contig == transcript.contig
        and touches(stretch, (transcript.start, transcript.end))
    )


def touches(stretch: Stretch, bounds: tuple[int, int]) -> bool:
    return stretch.start < bounds[1] and bounds[0] < stretch.end


def with_splice_sites(transcript: Transcript, exon: tuple[int, int]) -> tuple[int, int]:
    return max(exon[0] - SPLICE_SITE, transcript.start), min(exon[1] + SPLICE_SITE, transcript.end)


def holds_whole(transcript: Transcript, stretch: Stretch, exon: tuple[int, int]) -> bool:
    start, end = with_splice_sites(transcript, exon)
    return stretch.start <= start and end <= stretch.end


def _term_along(transcript: Transcript, stretches: Molecule) -> Term | None:
    """Of a complete passage. An exon that is read backwards is not spliced in."""
    if len(stretches) == 1:
        return None
    exons = transcript.exons[:: -1 if transcript.reverse else 1]
    sense = [stretch for stretch in stretches if in_sense(transcript, stretch)]
    met = [(exon, stretch) for stretch in sense for exon in exons if touches(stretch, exon)]
    whole = [exon for exon, stretch in met if holds_whole(transcript, stretch, exon)]
    if whole == exons and len(met) == len(exons):
        return Term.INTRON
    unread = iter(whole)
    if all(exon in unread for exon in exons) or _only_adds(transcript, stretches):
        return Term.ELONGATION
    return Term.EXON_LOSS if {*exons} - {exon for exon, _ in met} else Term.TRUNCATION


def _only_adds(transcript: Transcript, stretches: Molecule) -> bool:
    """Whether every junction steps back, as a duplication's does, or inserts into an exon."""
    ordered = stretches[::-1] if transcript.reverse else stretches
    sense = [n for n, s in enumerate(ordered) if in_sense(transcript, s) and not s.inserted]
    for here, there in pairwise(sense):
        leaves, returns, between = (
            ordered[here].end,
            ordered[there].start,
            ordered[here + 1 : there],
        )
        added = sum(stretch.length for stretch in between)
        unbounded = any(s.inserted and s.inserted.open_ended for s in between)
        plain = (
            not unbounded and added < MIN_INSERTED_BLOCK and all(s.contig == NEW for s in between)
        )
        exonic = any(a < leaves < b and a < returns < b for a, b in transcript.exons)
        # A mobile element may take the place of a few bases.
        inserts = returns - leaves < (EVENT_SEPARATION if unbounded else added)
        if not ((plain and returns < leaves) or (exonic and inserts)):
            return False
    return True


def _foreign_bases(transcript: Transcript, stretches: Molecule) -> int:
    inside = (
        max(min(s.end, transcript.end) - max(s.start, transcript.start), 0)
        for s in stretches
        if s.contig == transcript.contig
    )
    return sum(stretch.length for stretch in stretches) - sum(inside)
