"""Cuts the structural change out of an allele that is spelled from flank to flank."""

from operator import itemgetter
from typing import NamedTuple

from arcsv.calls._cutting import alike_up_to
from arcsv.genome.homology import normalize
from arcsv.genome.junction import Insertion, Junction
from arcsv.genome.scales import BREAKPOINT, EVENT_SEPARATION
from arcsv.genome.sequence import Genome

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
        second = _alike_up_to(one[first.plain :][::-1], other[first.allele :][::-1])
        left, right = (first, second)[::step]
        choices.append((-sum(left[:2]) - sum(right[:2]), left.snps + right.snps, left, right))
    *_, left, right = min(choices, key=itemgetter(0, 1))
    inserted = Insertion(bases[left.allele : len(bases) - right.allele])
    cut = Junction(allele.exit.advanced(left.plain), allele.entry.advanced(right.plain), inserted)
    return normalize(cut, genome) if cut.net_length or cut.jump else allele


class _Alike(NamedTuple):
    """How many bases of the reference and of an allele go together, and their SNPs."""

    plain: int
    allele: int
    snps: int


def _alike_up_to(plain: str, bases: str) -> _Alike:
    return _Alike(*alike_up_to(plain, bases, SNP_SPACING, BREAKPOINT - 1, SEPARATE_INDEL))


def left_open(insertion: Junction, least: int) -> Junction:
    """One that gains at least so many bases, of which only the outer ones are surely as spelled."""
    bases, length = insertion.inserted.head, least + insertion.jump
    known = min(length, len(bases), 2 * SEPARATE_INDEL) // 2
    flanks = Insertion(
        bases[:known], length - 2 * known, bases[len(bases) - known :], open_ended=True
    )
    return insertion._replace(inserted=flanks)
