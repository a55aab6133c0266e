# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Grows one read into a contig by ungapped overlaps with its neighbours.

Whole-read overlaps, unlike k-mer graphs, keep the copies of a tandem repeat apart for as long as
the reads can.
"""

import cython
import numpy as np

from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from arcsv.reads._kmers cimport (
    UNKNOWN, Entry, KmerIndex, add_kmer, complement, create_index, find_kmer, free_index, kmer_at,
    at_least, marked, reverse_into, word_at,
)

cdef enum:
    K = 16
    MIN_OVERLAP = 30  # shorter overlaps join unrelated low-complexity reads
    SURE = 20  # a base of this quality is wrong less often than two haplotypes differ, nearly
    TRIM_QUALITY = 14  # ends that average less are cut off
    MIN_MARGIN = 15  # summed quality by which a base must win its column to be spelled
    CONSENSUS = 3  # reads that overrule a lone one, however long its overlap: it may be a chimera
    MAX_ACTIVE = 128  # overlaps followed at once; only short tandem repeats reach it
    FIRST_SEEDS = 5  # k-mers at a read's start, and one at its end. With fewer, real reads are lost
    MAX_SEED_HITS = 32
    MAX_GROWTH = 1500  # on each side of the seed; mates do not anchor reads further in
    STRAY_BASES = 4  # beyond a contig's end, with which a read still counts as held by it
    BATCH = 48  # bases that are compared at once, in vector instructions
    OFFSET_BITS = 10  # reads are cut to 1,000 bases
    LONGEST = 1000 + 2 * MAX_GROWTH + BATCH

cdef uint8_t[2 * BATCH] ONES_THEN_ZEROS  # a part of it marks the bases of a batch that count
ONES_THEN_ZEROS[:] = [1] * BATCH + [0] * BATCH

cdef struct Overlap:
    int read  # twice the row, plus one for the reverse strand
    int start  # on the contig
    int end
    int mismatches
    const uint8_t *bases  # by position on the contig
    const uint8_t *qualities


cdef inline int tolerated(int overlap) noexcept:
    return 1 + overlap // 100


@cython.final
cdef class Assembler:
    cdef uint8_t[:, ::1] bases, qualities  # trimmed, each read followed by its reverse complement
    cdef int32_t[::1] lengths, trimmed, best_fit, followed_from
    cdef uint64_t[:, ::1] followed  # for each strand, a bit for each start at which it is active
    cdef int32_t[:, ::1] placements
    cdef uint8_t[::1] spent, contained
    cdef const uint8_t[::1] unusual
    cdef KmerIndex index
    cdef int width, size, active_count, last_unusual
    cdef uint8_t[LONGEST] contig, confidence
    cdef int32_t[LONGEST][5] votes
    cdef Overlap[MAX_ACTIVE] active

    def __cinit__(
        self, const uint8_t[:, ::1] bases, const uint8_t[:, ::1] qualities,
        const int32_t[::1] lengths, const uint8_t[::1] unusual,
    ):
        cdef int row, count = bases.shape[0]
        self.width, self.unusual = bases.shape[1], unusual
        self.bases = np.empty((2 * count, self.width + BATCH), np.uint8)  # so that whole batches can be read
        self.qualities = np.empty((2 * count, self.width + BATCH), np.uint8)
        self.lengths, self.trimmed, self.best_fit = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.int32)
        self.placements = np.empty((2, count), np.int32)
        self.followed_from = np.empty(2 * count, np.int32)  # the start at which each strand was last taken up
        self.followed = np.empty((2 * count, 4), np.uint64)  # starts 256 apart share one
        self.spent, self.contained = np.empty(count, np.uint8), np.zeros(count, np.uint8)
        create_index(&self.index, 2 * count * (FIRST_SEEDS + 1))
        for row in range(count):
            self.store(row, &bases[row, 0], &qualities[row, 0], lengths[row])

    def __dealloc__(self):
        free_index(&self.index)

    cdef void store(self, int row, const uint8_t *bases, const uint8_t *qualities, int length) noexcept:
        cdef int i = 0, step, read, seed, score = 0, best = 0, begin = 0, first = 0, kept = 0
        cdef uint32_t kmer
        while i < length:
            # Eight good bases at once, where there are so many.
            step = 8 if i + 8 <= length and marked(at_least(word_at(qualities + i), SURE)) == 8 else 1
            score, i = score + step * (min(qualities[i], SURE) - TRIM_QUALITY), i + step
            if score < 0:
                score, begin = 0, i
            elif score > best:
                best, first, kept = score, begin, i - begin
        self.lengths[row], self.trimmed[row] = kept, first
        memcpy(&self.bases[2 * row, 0], bases + first, kept)
        memcpy(&self.qualities[2 * row, 0], qualities + first, kept)
        reverse_into(&self.bases[2 * row + 1, 0], bases + first, kept, True)
        reverse_into(&self.qualities[2 * row + 1, 0], qualities + first, kept, False)
        for read in range(2 * row, 2 * row + 2):
            for seed in range(min(kept // K, FIRST_SEEDS + 1)):
                i = seed * K if seed < FIRST_SEEDS else kept - K
                if kmer_at(&self.bases[read, i], K, &kmer):
                    add_kmer(&self.index, kmer, read << OFFSET_BITS | i)

    def is_spelled(self, int row):
        """Whether an earlier contig grew from the read, or holds it whole."""
        return self.contained[row]

    def grow(self, int seed, int patience):
        """The contig, where the seed read starts on it, and a row of (row, start, end) for each of its reads.

        Growth ends `patience` bases after the last unusual read, or when no read goes on.
        """
        cdef int i, row, grown, start, end, count = 0
        self.size = self.lengths[seed]
        for i in range(self.size):
            self.contig[i], self.confidence[i] = self.bases[2 * seed, i], self.qualities[2 * seed, i]
        self.polish()
        self.spent[:] = 0
        self.extend(patience)
        self.turn()
        grown = self.extend(patience)
        self.turn()
        self.polish()
        contig = np.empty(self.size, np.uint8)
        cdef uint8_t[::1] out = contig
        for i in range(self.size):
            out[i] = self.contig[i] if self.confidence[i] >= MIN_MARGIN else UNKNOWN
        reads = np.empty((self.best_fit.shape[0], 3), np.int32)
        cdef int32_t[:, ::1] placed = reads
        for row in range(self.best_fit.shape[0]):
            if self.best_fit[row]:
                start, end = self.placements[1, row], self.placements[1, row] + self.lengths[row]
                placed[count, 0], placed[count, 1], placed[count, 2], count = row, start, end, count + 1
                self.contained[row] |= start >= -STRAY_BASES and end <= self.size + STRAY_BASES
        self.contained[seed] = True
        return contig, grown - self.trimmed[seed], reads[:count]

    cdef inline int mismatches(self, int read, int start) noexcept:
        """Sure bases on which a read and the contig disagree, or -1 if they do not belong together."""
        cdef int sure = 0, total = 0, at = max(0, start), left = min(start + self.lengths[read >> 1], self.size) - at
        cdef int most_sure = tolerated(left), most = left // 8 + 1
        cdef const uint8_t *bases = &self.bases[read, at - start]
        cdef const uint8_t *qualities = &self.qualities[read, at - start]
        cdef const uint8_t *contig = self.contig + at
        cdef const uint8_t *confidence = self.confidence + at
        cdef uint8_t differs, differing, surely
        cdef const uint8_t *counts
        cdef Py_ssize_t i
        while left > 0:
            counts, differing, surely = &ONES_THEN_ZEROS[BATCH - min(left, BATCH)], 0, 0
            for i in range(BATCH):
                differs = counts[i] & (bases[i] != contig[i])
                differing += differs
                surely += differs & (qualities[i] >= <uint8_t>SURE) & (confidence[i] >= <uint8_t>SURE)
            total, sure, left = total + differing, sure + surely, left - BATCH
            if total > most or sure > most_sure:
                return -1
            bases, qualities, contig, confidence = bases + BATCH, qualities + BATCH, contig + BATCH, confidence + BATCH
        return sure

    cdef void polish(self) noexcept:
        """Place every read that fits the contig, and let them vote on each of its bases."""
        cdef int i, row, read, start, fit, hits, wrong, base, vote, best, second
        cdef uint32_t kmer
        cdef Entry *entry
        cdef const uint8_t *bases
        cdef const uint8_t *qualities
        self.best_fit[:] = 0
        for i in range(self.size - K + 1):
            entry = find_kmer(&self.index, kmer, NULL) if kmer_at(self.contig + i, K, &kmer) else NULL
            hits = 0
            while entry != NULL and hits < MAX_SEED_HITS:
                read, start = entry.value >> OFFSET_BITS, i - (entry.value & (1 << OFFSET_BITS) - 1)
                row = read >> 1
                fit = min(start + self.lengths[row], self.size) - max(start, 0)
                if fit >= MIN_OVERLAP and fit > self.best_fit[row] and not (
                    self.best_fit[row] and self.placements[0, row] == read and self.placements[1, row] == start
                ):
                    wrong = self.mismatches(read, start)
                    if wrong >= 0 and fit - 5 * wrong > self.best_fit[row]:
                        self.best_fit[row] = fit - 5 * wrong
                        self.placements[0, row], self.placements[1, row] = read, start
                entry, hits = find_kmer(&self.index, kmer, entry), hits + 1
        memset(self.votes, 0, self.size * sizeof(self.votes[0]))
        for row in range(self.best_fit.shape[0]):
            if self.best_fit[row]:
                read, start = self.placements[0, row], self.placements[1, row]
                bases, qualities = &self.bases[read, 0] - start, &self.qualities[read, 0] - start
                for i in range(max(0, start), min(start + self.lengths[row], self.size)):
                    self.votes[i][bases[i]] += qualities[i]
        for i in range(self.size):
            best = second = 0
            for base in range(4):  # the base is in the lowest bits, so that the first wins a tie
                vote = 4 * self.votes[i][base] + 3 - base
                best, second = max(best, vote), max(second, min(best, vote))
            self.contig[i] = 3 - (best & 3) if best >> 2 else self.contig[i]
            best, second = best >> 2, second >> 2
            # At a heterozygous base either choice is right, so a tie among sure reads stays spelled.
            self.confidence[i] = min(best if second >= 3 * SURE else best - second, 255)

    cdef int extend(self, int patience) noexcept:
        """Add bases on the right, and return how many."""
        cdef int i, original = self.size
        self.active_count, self.last_unusual = 0, self.size
        self.followed_from[:] = -LONGEST
        memset(&self.followed[0, 0], 0, 4 * sizeof(uint64_t) * self.followed.shape[0])
        for i in range(max(0, self.size - self.width), self.size - K + 1):
            self.recruit(i)
        while self.size < min(original + MAX_GROWTH, self.last_unusual + patience) and self.append_base():
            self.recruit(self.size - K)
        return self.size - original

    cdef void recruit(self, int position) noexcept:
        """Follow the reads that have the k-mer at this position, and reach past the contig's end."""
        cdef uint32_t kmer
        cdef Entry *entry = find_kmer(&self.index, kmer, NULL) if kmer_at(self.contig + position, K, &kmer) else NULL
        cdef int read, offset, start, end, wrong, hits = 0
        cdef uint64_t *followed
        cdef bint known
        while entry != NULL and self.active_count < MAX_ACTIVE and hits < MAX_SEED_HITS:
            read, offset = entry.value >> OFFSET_BITS, entry.value & (1 << OFFSET_BITS) - 1
            start, end = position - offset, position - offset + self.lengths[read >> 1]
            entry, hits = find_kmer(&self.index, kmer, entry), hits + 1
            followed = &self.followed[read, start >> 6 & 3]
            known = (self.followed_from[read] == start) | followed[0] >> (start & 63) & 1
            if self.spent[read >> 1] | (end <= self.size) | known:
                continue
            wrong = self.mismatches(read, start)
            if wrong >= 0:
                self.active[self.active_count] = Overlap(
                    read, start, end, wrong, &self.bases[read, 0] - start, &self.qualities[read, 0] - start
                )
                self.active_count, self.followed_from[read] = self.active_count + 1, start
                followed[0] |= 1ULL << (start & 63)

    cdef bint append_base(self) noexcept:
        cdef int i, kept = 0, at = self.size, seen = 0, quality = 0, base
        cdef bint anchored = False, ending = False
        cdef Overlap *overlap
        for i in range(self.active_count):
            overlap = &self.active[i]
            seen, quality = seen | 1 << overlap.bases[at], max(quality, overlap.qualities[at])
            anchored, ending = anchored | (at - overlap.start >= MIN_OVERLAP), ending | (at + 1 == overlap.end)
        if anchored and seen in (1, 2, 4, 8):  # all agree, as they mostly do
            base = self.active[0].bases[at]
            if not ending:
                self.contig[at], self.confidence[at], self.size = base, quality, at + 1
                return True
        else:
            base, quality = self.next_base(), 0
            if base == UNKNOWN:
                return False
            for i in range(self.active_count):
                quality = max(quality, self.active[i].qualities[at] * (self.active[i].bases[at] == base))
        for i in range(self.active_count):
            overlap = &self.active[i]
            if overlap.bases[at] != base and min(overlap.qualities[at], quality) >= SURE:
                overlap.mismatches += 1
                if overlap.mismatches > tolerated(at - overlap.start):
                    self.followed[overlap.read, overlap.start >> 6 & 3] &= ~(1ULL << (overlap.start & 63))
                    continue
            if at + 1 == overlap.end:
                self.spent[overlap.read >> 1] = True  # so that a repeat is not circled for ever
                if self.unusual[overlap.read >> 1]:
                    self.last_unusual = at
                continue
            if kept < i:
                self.active[kept] = overlap[0]
            kept += 1
        self.active_count, self.size = kept, at + 1
        self.contig[at], self.confidence[at] = base, quality
        return True

    cdef inline int next_base(self) noexcept:
        """The base that the longest and cleanest overlaps go on with, or UNKNOWN."""
        cdef uint64_t[5] weights = [0, 0, 0, 0, 0]
        cdef int[5] voters = [0, 0, 0, 0, 0]
        cdef int i, base, quality, doublings, seen = 0, best = 0, at = self.size
        cdef Overlap *overlap
        for i in range(self.active_count):
            seen |= (at - self.active[i].start >= MIN_OVERLAP) << self.active[i].bases[at]
        for base in range(4):
            if seen == 1 << base:
                return base
        for i in range(self.active_count):
            overlap = &self.active[i]
            if at - overlap.start >= MIN_OVERLAP:
                base, quality = overlap.bases[at], overlap.qualities[at]
                doublings = min(at - overlap.start, 300) // 12 + min(quality, 40) // 4 - 3 * overlap.mismatches
                weights[base] += <uint64_t>1 << max(doublings + 12, 0)
                voters[base] += quality >= SURE
        if max(voters[0], voters[1], voters[2], voters[3]) >= CONSENSUS:
            for base in range(4):
                weights[base] *= voters[base] > 1
        for base in range(1, 4):
            if weights[base] > weights[best]:
                best = base
        return best if weights[best] else UNKNOWN

    cdef void turn(self) noexcept:
        cdef int i, j
        for i in range((self.size + 1) // 2):
            j = self.size - 1 - i
            self.contig[i], self.contig[j] = complement(self.contig[j]), complement(self.contig[i])
            self.confidence[i], self.confidence[j] = self.confidence[j], self.confidence[i]
