"""Cuts the structural change out of an allele that is spelled from flank to flank."""

import numpy as np

from arcsv.genome.homology import normalize
from arcsv.genome.junction import Insertion, Junction
from arcsv.genome.scales import BREAKPOINT, EVENT_SEPARATION
from arcsv.genome.sequence import Genome
from arcsv.reads.arrays import encode

SNP_SPACING = 30  # bases. SNPs that lie closer than this on average are another copy of the repeat
SEPARATE_INDEL = 2 * EVENT_SEPARATION  # matching bases, beyond which a small indel is no part of it


def cut_out(allele: Junction, genome: Genome) -> Junction:
    """Without the SNPs and small indels that stand apart on either side of the change."""
    bases, site = allele.inserted.head, allele.span
    plain = genome.fetch(site.contig, site.start, site.end)
    choices = []
    for step in 1, -1:  # the side that goes first may take bases that both could
        one, other = plain[::step], bases[::step]
        first = _alike_up_to(one, other)
        second = _alike_up_to(one[first[0] :][::-1], other[first[1] :][::-1])
        left, right = (first, second)[::step]
        inserted = bases[left[1] : len(bases) - right[1]]
        ends = allele.exit.advanced(left[0]), allele.entry.advanced(right[0])
        choices.append(Junction(*ends, Insertion(inserted)))
    best = min(choices, key=lambda j: (j.jump + j.inserted.length, _unspelled(j, allele, genome)))
    return normalize(best, genome) if best.net_length or best.jump else allele


def _unspelled(cut: Junction, allele: Junction, genome: Genome) -> int:
    site, bases = allele.span, allele.inserted.head
    before = genome.fetch(site.contig, site.start, cut.exit.position)
    after = genome.fetch(site.contig, cut.entry.position, site.end)
    return sum(map(str.__ne__, before, bases)) + sum(map(str.__ne__, after[::-1], bases[::-1]))


def _alike_up_to(plain: str, bases: str) -> tuple[int, int]:
    """How much of each is the same but for scattered SNPs and small indels."""
    shared = min(len(plain), len(bases))
    same = encode(plain[:shared]) == encode(bases[:shared])
    at = int(np.append(0, np.where(same, 1, -SNP_SPACING).cumsum()).argmax())
    change = len(bases) - len(plain)
    for size in range(1, BREAKPOINT):
        for lost, gained in (size, 0), (0, size):
            following = plain[at + lost : at + lost + SEPARATE_INDEL]
            if (
                change != gained - lost
                and len(following) == SEPARATE_INDEL
                and bases.startswith(following, at + gained)
            ):
                further = _alike_up_to(plain[at + lost :], bases[at + gained :])
                return at + lost + further[0], at + gained + further[1]
    return at, at


def left_open(insertion: Junction, least: int) -> Junction:
    """One that gains at least so many bases, of which only the outer ones are surely as spelled."""
    bases, length = insertion.inserted.head, least + insertion.jump
    known = min(length, len(bases), 2 * SEPARATE_INDEL) // 2
    flanks = Insertion(
        bases[:known], length - 2 * known, bases[len(bases) - known :], open_ended=True
    )
    return insertion._replace(inserted=flanks)
