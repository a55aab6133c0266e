# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""How well each fragment fits a haplotype, summed over everywhere that its reads may lie.

Reads are seeded against the local reference once. A haplotype is a series of pieces of it, so
only the reads that hang over the end of a piece need aligning again.
"""

import cython
import numpy as np

from libc.float cimport DBL_MIN
from libc.math cimport exp, log
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from arcsv.model._alignment cimport UNIT, Hit, Strand, Text, align
from arcsv.model._seeding cimport MAX_PLACES, NEGLIGIBLE, Reads, Seeded, Stretch, pass_indels, strand_of
from arcsv.model.local_reference cimport HaplotypeSequence, Piece, Placed
from arcsv.reads._kmers cimport UNKNOWN, reverse_into
from arcsv.reads._memory cimport Memory, reserve, zeros
from arcsv.reads._vectors cimport BLOCK

cdef enum:
    MIN_HELD = 10  # bases of a hit's match that a piece must hold for the hit to lie on it

SCORE_UNIT = UNIT

cdef double[NEGLIGIBLE + 1] WEIGHTS = [exp(-shortfall / <double>UNIT) for shortfall in range(NEGLIGIBLE + 1)]


cdef struct Span:  # of a haplotype's pieces, by their numbers
    int32_t first
    int32_t end

cdef struct Haplotype:
    Text text
    const Piece *pieces
    const int *shifts  # of each, from its place on the reference to that here, were it not inverted
    const Placed *inserted
    int junctions
    const int32_t *parts  # those that it has pieces of
    int part_count
    const Span *touched  # the pieces that a read may lie on, by the block in which its match starts


@cython.final
cdef class Matcher:
    cdef Seeded seeded
    cdef Reads reads
    cdef int32_t[::1] unplaced  # the score of each read, were it from elsewhere
    cdef const int64_t[:, ::1] fragments
    cdef const double[:, ::1] density, cumulative  # of each library's sizes, from the first on
    cdef const double[::1] hanging, related
    cdef int first_size

    def __init__(
        self, Seeded seeded not None, double unplaced_share, const int64_t[:, ::1] fragments, const double[::1] related,
        const double[:, ::1] density, const double[:, ::1] cumulative, int first_size, const double[::1] hanging,
    ):
        """`fragments` are rows of (read, mate or -1, library). The arguments after `related` are by library.

        `related` is, for each fragment, the weight of a read that lies in inserted sequence and only
        resembles the place that it matches best.
        """
        cdef int row
        self.seeded, self.reads, self.unplaced = seeded, seeded.reads, np.empty(seeded.reads.count, np.int32)
        for row in range(self.reads.count):
            self.unplaced[row] = <int>(unplaced_share * self.reads.totals[row])
        self.fragments, self.related, self.hanging = fragments, related, hanging
        self.density, self.cumulative, self.first_size = density, cumulative, first_size

    cdef int place(self, int row, Haplotype haplotype, Hit *places) noexcept:
        """Where a read lies on the haplotype, and how well."""
        cdef int count = 0, length = self.reads.lengths[row], best = self.unplaced[row], p, start, end, overhang
        cdef int part = 0, h = 0, last = 0
        cdef const Stretch *hits_of = self.seeded.hits_of + row * self.seeded.part_count
        cdef const Hit *hit
        cdef Hit place
        cdef Span touched
        cdef Strand read
        while h < last or part < haplotype.part_count:
            if h == last:
                h, last, part = hits_of[haplotype.parts[part]].start, hits_of[haplotype.parts[part]].end, part + 1
                continue
            hit, h = self.seeded.hits + h, h + 1
            touched = haplotype.touched[<unsigned>(hit.start + hit.first) // BLOCK]
            for p in range(touched.first, touched.end):
                start, end = haplotype.pieces[p].start, haplotype.pieces[p].end
                overhang = max(start - hit.start, 0) + max(hit.start + length - end, 0)
                if (min(hit.start + hit.last, end) - max(hit.start + hit.first, start) < MIN_HELD) | (
                    hit.score + overhang * self.reads.best_match < best - NEGLIGIBLE
                ):
                    continue
                place = hit[0]
                place.start += haplotype.shifts[p]
                if haplotype.pieces[p].inverted:
                    place.start = haplotype.shifts[p] + start + end - hit.start - length
                    place.strand, place.first, place.last = 1 - hit.strand, length - hit.last, length - hit.first
                if overhang:
                    if has_place(places, count, place.start, place.strand):
                        continue
                    read = strand_of(&self.reads, row, place.strand)
                    place = align(read, place.strand, place.start, haplotype.text, self.reads.scores, best - NEGLIGIBLE)
                best = max(best, place.score)
                count = add_place(places, count, place)
        best, p = max(pass_indels(&self.reads, row, places, count, haplotype.text), self.unplaced[row]), 0
        for h in range(count):
            if places[h].score >= best - NEGLIGIBLE:
                places[p] = places[h]
                p += 1
        return p

    def fit(self, HaplotypeSequence sequence not None):
        """For each fragment: its log density, its reads' best scores and mismatches, and the starts
        of its reads in the likeliest placement (-1 for a read that has none).
        """
        cdef const int64_t[:, ::1] fragments = self.fragments
        cdef const double[:, ::1] density = self.density, cumulative = self.cumulative
        cdef const double[::1] hanging = self.hanging, related = self.related
        cdef int count = fragments.shape[0], first_size = self.first_size, f, side, i, j, size, row, library
        cdef Memory memory = []
        cdef Haplotype haplotype = self.spell(sequence, memory)
        logs, best_scores = np.empty(count), np.zeros((count, 2))
        wrong, best_starts = np.zeros((count, 2), np.int32), np.empty((count, 3), np.int32)
        cdef int32_t[:, ::1] mismatches = wrong
        cdef double[::1] log_density = logs
        cdef double[:, ::1] read_scores = best_scores
        cdef int32_t[:, ::1] starts = best_starts
        cdef Hit[2][MAX_PLACES] places
        cdef double[2][MAX_PLACES] weights
        cdef int[2] found, lengths
        cdef double[2] lost
        cdef int best
        cdef double total, term, largest
        cdef Hit *a
        cdef Hit *b
        for f in range(count):
            library = fragments[f, 2]
            for side in range(2):
                row = fragments[f, side]
                found[side], lost[side], lengths[side] = 0, 1, self.reads.lengths[fragments[f, 0]]
                if row >= 0:
                    found[side], lengths[side] = self.place(row, haplotype, places[side]), self.reads.lengths[row]
                    best = self.unplaced[row]
                    for i in range(found[side]):
                        if places[side][i].score > best:
                            best, mismatches[f, side] = places[side][i].score, places[side][i].mismatches
                    for i in range(found[side]):
                        weights[side][i] = weight(places[side][i].score - best)
                    lost[side], read_scores[f, side] = weight(self.unplaced[row] - best), <double>best / UNIT
            total = largest = 0
            starts[f, 0] = starts[f, 1] = starts[f, 2] = -1
            for i in range(found[0]):
                for j in range(found[1]):
                    a, b = &places[0][i], &places[1][j]
                    size = (a.start + lengths[0] - b.start if a.strand else b.start + lengths[1] - a.start) - first_size
                    if a.strand != b.strand and 0 <= size < density.shape[1]:
                        term = weights[0][i] * weights[1][j] * density[library, size]
                        total += term
                        if term > largest:
                            largest, starts[f, 0], starts[f, 1], starts[f, 2] = term, a.start, b.start, a.strand
            for side in range(2):
                for i in range(found[side] if lost[1 - side] or related[f] else 0):
                    a = &places[side][i]
                    term = mate_inserted(a, lengths[side], haplotype, &cumulative[library, 0], cumulative.shape[1] - 1, first_size)
                    term = weights[side][i] * (hanging[library] * lost[1 - side] + term * max(lost[1 - side], related[f]))
                    total += term
                    if term > largest:
                        largest, starts[f, side], starts[f, 1 - side], starts[f, 2] = term, a.start, -1, a.strand ^ side
            log_density[f] = log(total + DBL_MIN) + read_scores[f, 0] + read_scores[f, 1]
        return logs, best_scores, wrong, best_starts

    cdef Haplotype spell(self, HaplotypeSequence sequence, Memory memory) except *:
        cdef int p, part, cell, at = 0, count = sequence.piece_count, used = 0
        cdef Text reference = self.seeded.reference
        cdef Piece piece
        cdef Span *touched = <Span *>zeros(memory, (reference.length // BLOCK + 1) * sizeof(Span))
        cdef int32_t *parts = <int32_t *>reserve(memory, count * sizeof(int32_t))
        cdef int *shifts = <int *>reserve(memory, count * sizeof(int))
        cdef uint8_t *out = <uint8_t *>reserve(memory, sequence.length + 1)
        for p in range(count):
            piece = sequence.pieces[p]
            for cell in range(max(piece.start - self.reads.width, 0) // BLOCK, piece.end // BLOCK + 1):
                touched[cell] = Span(touched[cell].first if touched[cell].end else p, p + 1)
            if piece.inverted:
                reverse_into(out + at, reference.bases + piece.start, piece.end - piece.start, True)
            else:
                memcpy(out + at, reference.bases + piece.start, piece.end - piece.start)
            shifts[p], at = at - piece.start, at + piece.end - piece.start
        out[at] = UNKNOWN
        for part in range(self.seeded.part_count):
            for p in range(count):
                if self.seeded.parts[part].start <= sequence.pieces[p].start < self.seeded.parts[part].end:
                    parts[used], used = part, used + 1
                    break
        return Haplotype(Text(out, at + 1), sequence.pieces, shifts, sequence.placed, len(sequence.taken), parts, used, touched)


cdef inline double weight(int shortfall) noexcept:
    return 0 if shortfall < -NEGLIGIBLE else WEIGHTS[-shortfall]


cdef inline bint has_place(Hit *places, int count, int start, int strand) noexcept:
    cdef int i
    for i in range(count):
        if places[i].start == start and places[i].strand == strand:
            return True
    return False


cdef inline int add_place(Hit *places, int count, Hit place) noexcept:
    """Add a place, instead of the worst one if the list is full, and return the new count."""
    cdef int i, worst = 0
    if count < MAX_PLACES:
        places[count] = place
        return count + 1
    for i in range(count):
        if places[i].score < places[worst].score:
            worst = i
    if place.score > places[worst].score:
        places[worst] = place
    return count


cdef inline double mate_inserted(
    Hit *read, int length, Haplotype haplotype, const double *cumulative, int last, int first_size
) noexcept:
    """The chance that the middle of the read's mate is in inserted sequence.

    The mates in a site's allele have been fetched, so none is expected to hang there.
    """
    cdef double chance = 0
    cdef int i, nearest, furthest
    cdef Placed zone
    for i in range(haplotype.junctions):
        zone = haplotype.inserted[i]
        if zone.whole_allele or zone.start == zone.end:
            continue
        nearest = read.start + length - zone.end if read.strand else zone.start - read.start
        nearest += length // 2 - first_size
        furthest = nearest + zone.end - zone.start
        chance += cumulative[min(max(furthest, 0), last)] - cumulative[min(max(nearest, 0), last)]
    return chance
