"""The ungapped matches of a contig to the reference, and which of them to trust."""

from bisect import bisect_right

from arcsv.genome.scales import BREAKPOINT, EVENT_SEPARATION, LONGEST_ELEMENT
from arcsv.reads.arrays import encode
from arcsv.signals.assembly._chainer import SPACER, best_chain
from arcsv.signals.proposals import MIN_SOURCE

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint8_t
from libc.stdlib cimport llabs

from arcsv.genome._region cimport Region, merge_regions, new_region
from arcsv.genome._value cimport same_name
from arcsv.genome.junction cimport LEFT, RIGHT, Breakend, new_breakend
from arcsv.reads._kmers cimport UNKNOWN
from arcsv.reads._memory cimport zeros

# Two haplotypes differ by far less; paralogs and the copies of a mobile element by more.
MAX_DIVERGENCE = 0.02
MAX_HOME_DIVERGENCE = 0.025
MIN_HOME = 50  # reads that are anchored by less belong to some other copy of a short repeat
CHANCE_MISMATCHES = 1.5  # on top of either share
MAX_UNTEMPLATED = BREAKPOINT  # new bases that still let a short match be part of the haplotype
# The shortest trusted match, by how many of its ends abut another match or the contig's end.
# With none it must be longer than the identical stretches of most repeats.
SELF_EVIDENT, ABUTTING = 150, 40
SAME_DIAGONAL = EVENT_SEPARATION  # a match that is shifted by less is the same locus, past an indel

cdef enum:
    HEXAMER = 6
    MIN_DISTINCT_HEXAMERS = 20  # in a short match that is more than a run of one motif


@cython.final
@cython.no_gc
cdef class Match:
    """Its `start` and `end` are on the contig, and the rest is on the reference."""

    cdef readonly int start, end, length, mismatches
    cdef readonly Breakend entry, exit
    cdef readonly Region region
    cdef readonly bint forward

    cpdef bint diverged(self, double limit) except -1:
        return self.mismatches > <double>CHANCE_MISMATCHES + limit * self.length

    cpdef double shift_from(self, Match other) except -1:
        """The size of the indel between two forward matches; infinite for any others."""
        if not (self.forward and other.forward and same_name(self.entry.contig, other.entry.contig)):
            return INFINITY
        return llabs(self.entry.position - self.start - other.entry.position + other.start)


@cython.final
cdef class Targets:
    """Several regions as one text. The first is where the contigs lie."""

    cdef list regions, offsets
    cdef object text
    cdef int home

    def __init__(self, genome, regions):
        cdef Region region
        self.regions, self.offsets, parts = merge_regions(regions), [0], []
        for region in self.regions:
            self.home += region < regions[0] and not region.meets(regions[0])
            parts += genome.fetch(region.contig, region.start, region.end), SPACER
            self.offsets.append(self.offsets[-1] + region.length + len(SPACER))
        self.text = encode("".join(parts))

    def align(self, bases, origin):
        """`origin` is where the first base is expected on the reference."""
        cdef Match match
        cdef Region region
        cdef int start, end, mismatches, direction
        cdef bint inverted
        first, last, matches = self.offsets[self.home], self.offsets[self.home + 1], []
        home = first + origin - self.regions[self.home].start
        for start, end, offset, inverted, mismatches in best_chain(bases, self.text, home, first, last):
            number, direction = bisect_right(self.offsets, offset) - 1, LEFT if inverted else RIGHT
            region, match = self.regions[number], Match.__new__(Match)
            match.start, match.end, match.length, match.mismatches, match.forward = start, end, end - start, mismatches, not inverted
            match.entry = new_breakend(region.contig, region.start + offset - self.offsets[number] + inverted, direction, 0)
            match.exit = new_breakend(region.contig, match.entry.position + direction * match.length, -direction, 0)
            match.region = new_region(region.contig, min(match.entry.position, match.exit.position), max(match.entry.position, match.exit.position))
            matches.append(match)
        return matches


def home_match(list matches, Region locus not None):
    """The one that anchors the contig where its reads were aligned, unless it is a paralog's."""
    cdef Match match, longest = None, alike = None
    for match in matches:
        if match.forward and match.region.meets(locus):
            longest = match if longest is None or match.length > longest.length else longest
            if not match.diverged(MAX_HOME_DIVERGENCE) and (alike is None or match.length > alike.length):
                alike = match
    # A paralog differs all along, whereas a haplotype may have a run of SNPs on one side.
    return alike if alike is not None and alike.length >= (MIN_HOME if alike is longest else SELF_EVIDENT) else None


def trusted_matches(list matches, Match home not None, const uint8_t[::1] bases):
    """Without the matches of inserted sequence to mere relatives of it.

    A short match is believed because it abuts others, so the doubt of one spreads to the next.
    """
    cdef Match match
    trusted = [match for match in matches if match.shift_from(home) <= SAME_DIAGONAL or not one_motif(&bases[match.start], match.length)]
    while len(fewer := long_and_alike(trusted, home, bases.shape[0])) < len(trusted):
        trusted = fewer
    return trusted


cdef list long_and_alike(list matches, Match home, int size):
    cdef Match match
    cdef int index, abutting, shortest
    cdef double divergence
    gaps, kept = unaligned(matches, size), []
    for index, match in enumerate(matches):
        abutting = (gaps[index] <= MAX_UNTEMPLATED) + (gaps[index + 1] <= MAX_UNTEMPLATED)
        if match.shift_from(home) <= max(<int>SAME_DIAGONAL, match.length // 2):
            divergence, shortest = 2 * MAX_HOME_DIVERGENCE, 0 if abutting else ABUTTING
        else:
            divergence, shortest = MAX_DIVERGENCE, (SELF_EVIDENT, ABUTTING, 0)[abutting]
            if abutting == 2 and match.length >= SELF_EVIDENT:  # as diverged as its haplotype is
                divergence += <double>home.mismatches / home.length
            far = llabs(match.entry.position - home.exit.position) > LONGEST_ELEMENT or match.entry.contig != home.exit.contig
            if far and 0 < index < len(matches) - 1:
                shortest = max(shortest, MIN_SOURCE)  # no pairs would confirm a shorter far block
        if match is home or (match.length >= shortest and not match.diverged(divergence)):
            kept.append(match)
    return kept


cpdef list unaligned(list matches, int size):
    """The contig's bases before, between and after the matches."""
    cdef Match match
    cdef int reached = 0
    gaps = []
    for match in matches:
        gaps.append(match.start - reached)
        reached = match.end
    return [*gaps, size - reached]


cdef bint one_motif(const uint8_t *bases, int length) except -1:
    """Such as the poly-A tail of a mobile element, which matches in every few kilobases."""
    if length > SELF_EVIDENT:
        return False
    cdef int at, hexamer = 0, distinct = 0, kinds = 1 << 2 * HEXAMER
    cdef uint8_t *seen = <uint8_t *>zeros(memory := [], kinds)
    for at in range(length):
        hexamer = (hexamer * UNKNOWN + bases[at]) & kinds - 1
        if at + 1 >= HEXAMER:
            distinct, seen[hexamer] = distinct + (not seen[hexamer]), True
    return distinct < min(length // 2, MIN_DISTINCT_HEXAMERS)
