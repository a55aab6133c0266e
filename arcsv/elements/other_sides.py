"""Says what lies on the side of a break that has no place in the reference."""

import re

from arcsv.elements.families import Families
from arcsv.genome.junction import UNKNOWN_SIDE
from arcsv.genome.sequence import reverse_complement

TELOMERE, SATELLITE, REPEAT, NOVEL = "telomere", "satellite", "repeat", "novel"
MIN_SHARE = 0.5  # of the assembled bases, that must agree on what it is
WORD = 10  # bases, which do not recur by chance within a contig

_TELOMERE = re.compile(r"(?:T{2,3}[ACGT]GGG){2,}")  # of vertebrates and plants, with variant units


def other_side(bases: str, unmapped: int, elsewhere: int, families: Families) -> str:
    """From the bases that were assembled beyond the break, or else from the mates that lie there.

    Mates that the aligner put `elsewhere` come from sequence that the reference has several times,
    or the junction would have been placed. Those that it left `unmapped` are of sequence it lacks.
    """
    least = MIN_SHARE * len(bases)
    for strand in bases, reverse_complement(bases):
        if sum(map(len, _TELOMERE.findall(strand))) > least:
            return TELOMERE
    matches = families.matches(bases)
    if sum(match.length for match in matches) > least:
        return max(matches, key=lambda match: match.length).family
    words = [bases[at : at + WORD] for at in range(len(bases) - WORD + 1)]
    if len(set(words)) < MIN_SHARE * len(words) and len(set(bases)) > 2:
        return SATELLITE
    if unmapped == elsewhere:
        return UNKNOWN_SIDE
    return NOVEL if unmapped > elsewhere else REPEAT
