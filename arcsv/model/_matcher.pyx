# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""How well each fragment fits a haplotype, summed over everywhere that its reads may lie.

Reads are seeded against the local reference once. A haplotype is a series of pieces of it, so
only the reads that hang over the end of a piece need aligning again. The alleles of a site are much
alike, and would crowd one another out of a read's places, so each is a part that is seeded apart.
"""

from bisect import bisect_right

import cython
import numpy as np

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.float cimport DBL_MIN
from libc.math cimport exp, log
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcpy, memset

from arcsv.model._alignment cimport INDEL, SURE_MISMATCH, UNIT, Hit, Odds, Strand, Text, align, past_indel
from arcsv.reads._kmers cimport (
    UNKNOWN, Entry, KmerIndex, add_kmer, create_index, find_kmer, free_index, kmer_at, reverse_into,
)
from arcsv.reads._table cimport MAX_READ_LENGTH
from arcsv.reads._vectors cimport BLOCK

cdef enum:
    K = 14  # bases of a seed. They abut, so every match of 27 bases holds one
    MIN_HIT = 25 * UNIT  # about 18 matching bases
    MIN_CORE = 10  # bases of a hit's match that a piece must hold for the hit to lie on it
    NEGLIGIBLE = 14 * UNIT  # further below a read's best, a placement is less likely than an outlier
    MAX_SEEDS = MAX_READ_LENGTH // K  # of a read
    MAX_DIAGONALS = 4096
    FEW_DIAGONALS = 6  # are all aligned
    SEED_SHARE = 2  # of more, one needs at least the seeds of the best over this
    LOST_SEEDS = NEGLIGIBLE // -SURE_MISMATCH  # against the best. With more, a read has too many mismatches
    MAX_PLACES = 48  # for one read; only short tandem repeats have more

SCORE_UNIT = UNIT

cdef struct Piece:  # of the reference
    int64_t start
    int64_t end
    bint inverted
    int shift  # from its place there to that on the haplotype, where it is not inverted

cdef struct Span:  # of a haplotype's pieces, by their numbers
    int32_t first
    int32_t end

cdef struct Haplotype:
    Text text
    const Piece *pieces
    const Piece *inserted  # these are stretches of the haplotype itself
    int inserted_count
    const int32_t *parts  # those that it has pieces of
    int part_count
    const Span *touched  # the pieces that a read may lie on, by the block in which its match starts


@cython.final
cdef class Matcher:
    cdef Text reference
    cdef const Odds *scores  # by quality
    cdef int width, best_match
    cdef const int32_t[::1] lengths
    cdef uint8_t *bases  # each read facing right, then facing left
    cdef uint8_t *qualities
    cdef int32_t *perfect
    cdef list memory
    cdef int32_t[:, ::1] hits  # rows of Hit, those of each read together
    cdef int32_t[:, ::1] first_hit  # of each part and read
    cdef int32_t[::1] unplaced, seeds
    cdef const int64_t[::1] parts  # their bounds
    cdef const int64_t[:, ::1] fragments
    cdef const double[:, ::1] density, cumulative  # of each library's sizes, from the first on
    cdef const double[::1] hanging, related
    cdef int first_size

    def __cinit__(self):
        self.memory = []

    def __init__(
        self, const uint8_t[::1] reference, const uint8_t[:, ::1] bases, const uint8_t[:, ::1] qualities,
        const int32_t[::1] lengths, const uint8_t[::1] faces_right, const int32_t[:, ::1] scores,
        double unplaced_share, const int64_t[::1] parts,
    ):
        cdef int count = bases.shape[0], width = bases.shape[1] + 1, row, part, total = 0
        cdef uint8_t *padded = self.room(reference.shape[0])
        memcpy(padded, &reference[0], reference.shape[0])
        self.reference, self.lengths, self.parts, self.width = Text(padded, reference.shape[0]), lengths, parts, width
        self.scores, self.best_match = <const Odds *>&scores[0, 0], scores[scores.shape[0] - 1, 0]
        self.memory.append(scores)
        self.bases, self.qualities = self.room(2 * count * width), self.room(2 * count * width)
        self.perfect = <int32_t *>self.room(2 * count * width * sizeof(int32_t))
        self.hits = np.empty((MAX_PLACES + FEW_DIAGONALS * count, sizeof(Hit) // sizeof(int32_t)), np.int32)
        self.first_hit, self.unplaced = np.zeros((parts.shape[0] - 1, count + 1), np.int32), np.zeros(count, np.int32)
        self.seeds = np.zeros(2 * (reference.shape[0] + width), np.int32)  # of one read, on each diagonal
        for row in range(count):
            self.store(row, &bases[row, 0], &qualities[row, 0], faces_right[row])
            self.unplaced[row] = <int32_t>(unplaced_share * self.perfect[2 * row * width + lengths[row]])
        for part in range(parts.shape[0] - 1):
            total = self.seed_part(part, total)

    cdef uint8_t *room(self, Py_ssize_t size) except NULL:
        cdef bytes block = PyBytes_FromStringAndSize(NULL, size + BLOCK)
        self.memory.append(block)
        return block

    cdef int seed_part(self, int part, int total) except -1:
        """Adds each read's hits in it to the `total` so far."""
        cdef int i, row
        cdef uint32_t kmer
        cdef KmerIndex index
        create_index(&index, self.parts[part + 1] - self.parts[part])
        try:
            for i in range(self.parts[part], self.parts[part + 1] - K + 1):
                if kmer_at(self.reference.bases + i, K, &kmer):
                    add_kmer(&index, kmer, i)
            self.first_hit[part, 0] = total
            for row in range(self.lengths.shape[0]):
                if total + MAX_PLACES > self.hits.shape[0]:
                    self.hits = np.concatenate([self.hits, self.hits])
                total += self.seed(row, &index, part, <Hit *>&self.hits[total, 0])
                self.first_hit[part, row + 1] = total
        finally:
            free_index(&index)
        return total

    cdef void store(self, int row, const uint8_t *bases, const uint8_t *qualities, bint faces_right) noexcept:
        cdef int i, total = 0, length = self.lengths[row]
        cdef Py_ssize_t given = (2 * row + (not faces_right)) * self.width, other = (2 * row + faces_right) * self.width
        cdef const Odds *scores = self.scores
        cdef int32_t *forward = self.perfect + given
        cdef int32_t *backward = self.perfect + other
        cdef uint8_t *known = self.qualities + given
        memcpy(self.bases + given, bases, length)
        for i in range(length):
            known[i] = qualities[i] * (bases[i] < UNKNOWN)
        reverse_into(self.bases + other, bases, length, True)
        reverse_into(self.qualities + other, known, length, False)
        for i in range(length):
            forward[i] = total
            total += scores[known[i]].match
        forward[length] = total
        for i in range(length + 1):
            backward[i] = total - forward[length - i]

    cdef inline Strand strand(self, int row, int strand) noexcept:
        cdef Py_ssize_t at = (2 * row + strand) * self.width
        return Strand(self.bases + at, self.qualities + at, self.perfect + at, self.lengths[row])

    cdef int seed(self, int row, KmerIndex *index, int part, Hit *hits) noexcept:
        """Align the read on the diagonals that hold most of its seeds. Returns the number of hits.

        Wherever it truly lies, one side of any junction has a good share of them. In a tandem
        repeat, that leaves out the many copies which only resemble it. Where too many are equal,
        they are thinned evenly, so that no allele is deprived of its share. No junction cuts a
        site's allele, so a place that lies within one is dropped at once if another is far better.
        """
        cdef int strand, word, offset, i, start, votes, count = 0, found = 0, most = 0, best = 0
        cdef int least = MAX_SEEDS, room = MAX_PLACES, credit = 0
        cdef bint within
        cdef int[MAX_DIAGONALS] diagonals  # twice the read's start, plus its strand
        cdef int[MAX_SEEDS + 1] having  # how many diagonals have each number of seeds
        cdef int32_t *seeds = &self.seeds[2 * self.width]
        cdef uint32_t kmer
        cdef Entry *entry
        cdef Strand read
        cdef Hit hit
        for strand in range(2):
            read = self.strand(row, strand)
            for word in range(read.length // K):
                offset = word * K
                entry = find_kmer(index, kmer, NULL) if kmer_at(read.bases + offset, K, &kmer) else NULL
                while entry != NULL and found < MAX_DIAGONALS:
                    diagonals[found] = i = 2 * (entry.value - offset) + strand
                    found += not seeds[i]
                    seeds[i] = min(seeds[i] + 1, MAX_SEEDS)
                    entry = find_kmer(index, kmer, entry)
        if found <= FEW_DIAGONALS:
            least = 0
        else:
            memset(having, 0, sizeof(having))
            for i in range(found):
                having[seeds[diagonals[i]]] += 1
            while not having[least]:
                least -= 1
            most = least
            while having[least] < room and SEED_SHARE * (least - 1) >= most:
                room, least = room - having[least], least - 1
        for i in range(found):
            votes, seeds[diagonals[i]] = seeds[diagonals[i]], 0
            credit += room * (votes == least)
            if votes > least or (votes == least and credit >= having[least]):
                credit -= having[least] if votes == least else 0
                strand, start = diagonals[i] & 1, diagonals[i] >> 1
                within = part and self.parts[part] <= start <= self.parts[part + 1] - read.length
                within = within and self.reference.bases[start + read.length - 1] != UNKNOWN
                if within and votes < most - LOST_SEEDS:
                    continue
                hit = align(self.strand(row, strand), strand, start, self.reference, self.scores, max(MIN_HIT, within * (best - NEGLIGIBLE)))
                if hit.score >= max(MIN_HIT, within * (best - NEGLIGIBLE)):
                    best = max(best, hit.score)
                    if votes == least and room < having[least]:  # it stands for those that are left out
                        hit.score += <int>(UNIT * log(<double>having[least] / room))
                    count = add_place(hits, count, hit)
        pass_indels(self, row, hits, count, self.reference)
        for i in range(1, count):  # the best first, so that `place` can soon pass over the rest
            if hits[i].score > hits[0].score:
                hits[0], hits[i] = hits[i], hits[0]
        return count

    cdef int place(self, int row, Haplotype haplotype, Hit *places) noexcept:
        """Where a read lies on the haplotype, and how well."""
        cdef int count = 0, length = self.lengths[row], best = self.unplaced[row], h, p, start, end, overhang
        cdef const Hit *hit
        cdef Hit place
        cdef Span touched
        cdef Strand read
        cdef int part = 0, last = 0
        h = 0
        while h < last or part < haplotype.part_count:
            if h == last:
                h, last = self.first_hit[haplotype.parts[part], row], self.first_hit[haplotype.parts[part], row + 1]
                part += 1
                continue
            hit, h = <Hit *>&self.hits[h, 0], h + 1
            touched = haplotype.touched[<unsigned>(hit.start + hit.first) // BLOCK]
            for p in range(touched.first, touched.end):
                start, end = haplotype.pieces[p].start, haplotype.pieces[p].end
                overhang = max(start - hit.start, 0) + max(hit.start + length - end, 0)
                if (min(hit.start + hit.last, end) - max(hit.start + hit.first, start) < MIN_CORE) | (
                    hit.score + overhang * self.best_match < best - NEGLIGIBLE
                ):
                    continue
                place = hit[0]
                place.start += haplotype.pieces[p].shift
                if haplotype.pieces[p].inverted:
                    place.start = haplotype.pieces[p].shift + start + end - hit.start - length
                    place.strand, place.first, place.last = 1 - hit.strand, length - hit.last, length - hit.first
                if overhang:
                    if has_place(places, count, place.start, place.strand):
                        continue
                    read = self.strand(row, place.strand)
                    place = align(read, place.strand, place.start, haplotype.text, self.scores, best - NEGLIGIBLE)
                best = max(best, place.score)
                count = add_place(places, count, place)
        best, p = pass_indels(self, row, places, count, haplotype.text), 0
        for h in range(count):
            if places[h].score >= best - NEGLIGIBLE:
                places[p] = places[h]
                p += 1
        return p

    def pair(
        self, const int64_t[:, ::1] fragments, const double[::1] related, const double[:, ::1] density,
        const double[:, ::1] cumulative, int first_size, const double[::1] hanging,
    ):
        """Says which reads are fragments, as rows of (read, mate or -1, library), and what each library is like.

        `related` is, for each fragment, the weight of a read that lies in inserted sequence and only
        resembles the place that it matches best.
        """
        self.fragments, self.related, self.hanging = fragments, related, hanging
        self.density, self.cumulative, self.first_size = density, cumulative, first_size

    def fit(self, pieces, inserted):
        """For each fragment: its log density, its reads' best scores and mismatches, and the starts
        of its reads in the likeliest placement (-1 for a read that has none).

        `pieces` are (start, end, inverted) on the reference; `inserted` are stretches of the haplotype.
        """
        cdef const int64_t[:, ::1] fragments = self.fragments
        cdef const double[:, ::1] density = self.density, cumulative = self.cumulative
        cdef const double[::1] hanging = self.hanging, related = self.related
        cdef int count = fragments.shape[0], first_size = self.first_size, f, side, i, j, size, row, library
        cdef Haplotype haplotype
        memory = self.spell(pieces, inserted, &haplotype)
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
                found[side], lost[side], lengths[side] = 0, 1, self.lengths[fragments[f, 0]]
                if row >= 0:
                    found[side], lengths[side] = self.place(row, haplotype, places[side]), self.lengths[row]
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

    cdef bytes spell(self, pieces, inserted, Haplotype *haplotype):
        """Fills in the haplotype, and returns the memory that it points to."""
        cdef Py_ssize_t p, at = 0, total = sum([piece[1] - piece[0] for piece in pieces])
        cdef Py_ssize_t cell, cells = self.reference.length // BLOCK + 1, parts = len(pieces) + len(inserted)
        cdef bytes memory = PyBytes_FromStringAndSize(NULL, parts * sizeof(Piece) + cells * sizeof(Span) + len(pieces) * sizeof(int32_t) + total + BLOCK)
        cdef Piece *listed = <Piece *><char *>memory
        cdef Span *touched = <Span *>(listed + parts)
        cdef int32_t *used = <int32_t *>(touched + cells)
        cdef uint8_t *out = <uint8_t *>(used + len(pieces))
        numbers = sorted({bisect_right(self.parts, piece[0]) - 1 for piece in pieces})
        for p in range(len(numbers)):
            used[p] = numbers[p]
        haplotype[0] = Haplotype(Text(out, total + 1), listed, listed + len(pieces), len(inserted), used, len(numbers), touched)
        memset(touched, 0, cells * sizeof(Span))
        for p in range(len(inserted)):
            listed[len(pieces) + p].start, listed[len(pieces) + p].end = inserted[p]
        for p in range(len(pieces)):
            listed[p].start, listed[p].end, listed[p].inverted = pieces[p]
            listed[p].shift = at - listed[p].start
            for cell in range(max(listed[p].start - self.width, 0) // BLOCK, listed[p].end // BLOCK + 1):
                touched[cell] = Span(touched[cell].first if touched[cell].end else p, p + 1)
            if listed[p].inverted:
                reverse_into(out + at, self.reference.bases + listed[p].start, listed[p].end - listed[p].start, True)
            else:
                memcpy(out + at, self.reference.bases + listed[p].start, listed[p].end - listed[p].start)
            at += listed[p].end - listed[p].start
        out[at] = UNKNOWN
        return memory


cdef inline int pass_indels(Matcher matcher, int row, Hit *places, int count, Text target) noexcept:
    """Let the best places go on beyond a small indel at either end. Return the best score.

    Places are compared by what they score without an indel, since some have passed theirs already.
    """
    cdef int i, best = 0, worthy = 0
    cdef Strand read
    for i in range(count):
        best, worthy = max(best, places[i].score), max(worthy, places[i].score - places[i].gained - NEGLIGIBLE)
    cdef int total = matcher.strand(row, 0).perfect[matcher.lengths[row]]
    for i in range(count if best < total - INDEL else 0):
        if places[i].ungapped and places[i].score >= max(worthy, MIN_HIT):
            read = matcher.strand(row, places[i].strand)
            places[i].gained = past_indel(read, places[i].start, target, places[i].last, 1, matcher.scores)
            places[i].gained += past_indel(read, places[i].start, target, places[i].first - 1, -1, matcher.scores)
            places[i].score += places[i].gained
            places[i].ungapped, best = False, max(best, places[i].score)
    return max(best, matcher.unplaced[row])


cdef inline double weight(int shortfall) noexcept:
    return 1 if shortfall == 0 else 0 if shortfall < -NEGLIGIBLE else exp(<double>shortfall / UNIT)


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
    """The chance that the middle of the read's mate is in inserted sequence."""
    cdef double chance = 0
    cdef int i, nearest, furthest
    cdef Piece zone
    for i in range(haplotype.inserted_count):
        zone = haplotype.inserted[i]
        nearest = read.start + length - zone.end if read.strand else zone.start - read.start
        nearest += length // 2 - first_size
        furthest = nearest + zone.end - zone.start
        chance += cumulative[min(max(furthest, 0), last)] - cumulative[min(max(nearest, 0), last)]
    return chance
