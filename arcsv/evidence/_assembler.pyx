# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Grows one read into a contig by ungapped overlaps with its neighbours.

Whole-read overlaps, unlike k-mer graphs, keep the copies of a tandem repeat apart for as long as
the reads can.
"""

import numpy as np

from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.string cimport memset

from arcsv.reads._kmers cimport (
    UNKNOWN, Entry, KmerIndex, Window, add_kmer, complement, create_index, find_kmer, free_index, push_base,
)

cdef enum:
    K = 16
    MIN_OVERLAP = 30  # shorter overlaps join unrelated low-complexity reads
    SURE = 20  # a base of this quality is wrong less often than two haplotypes differ, nearly
    TRIM_QUALITY = 14  # ends that average less are cut off
    MIN_MARGIN = 15  # summed quality by which a base must win its column to be spelled
    CONSENSUS = 3  # reads that overrule a lone one, however long its overlap: it may be a chimera
    MAX_ACTIVE = 256  # overlaps followed at once; only short tandem repeats reach it
    MAX_SEED_HITS = 64
    MAX_GROWTH = 1500  # on each side of the seed; mates do not anchor reads further in
    LONGEST = 1000 + 2 * MAX_GROWTH

cdef struct Overlap:
    int read  # twice the row, plus one for the reverse strand
    int start  # on the contig
    int mismatches


cdef inline int tolerated(int overlap) noexcept:
    return 1 + overlap // 100


cdef class Assembler:
    cdef uint8_t[:, ::1] bases, qualities  # trimmed, each read followed by its reverse complement
    cdef int32_t[::1] lengths, trimmed, best_fit
    cdef int32_t[:, ::1] placements
    cdef uint8_t[::1] spent
    cdef const uint8_t[::1] unusual
    cdef KmerIndex index
    cdef int width, size, active_count
    cdef uint8_t[LONGEST] contig, confidence
    cdef int32_t[LONGEST][5] votes
    cdef Overlap[MAX_ACTIVE] active

    def __cinit__(
        self, const uint8_t[:, ::1] bases, const uint8_t[:, ::1] qualities,
        const int32_t[::1] lengths, const uint8_t[::1] unusual,
    ):
        cdef int row, count = bases.shape[0]
        self.width, self.unusual = bases.shape[1], unusual
        self.bases = np.empty((2 * count, self.width), np.uint8)
        self.qualities = np.empty((2 * count, self.width), np.uint8)
        self.lengths, self.trimmed, self.best_fit = np.empty((3, count), np.int32)
        self.placements = np.empty((2, count), np.int32)
        self.spent = np.empty(count, np.uint8)
        create_index(&self.index, 2 * count * (self.width // K))
        for row in range(count):
            self.store(row, &bases[row, 0], &qualities[row, 0], lengths[row])

    def __dealloc__(self):
        free_index(&self.index)

    cdef void store(self, int row, const uint8_t *bases, const uint8_t *qualities, int length) noexcept:
        cdef int i, j, read, score = 0, best = 0, begin = 0, first = 0, kept = 0
        cdef uint8_t *forward = &self.bases[2 * row, 0]
        cdef uint8_t *forward_qualities = &self.qualities[2 * row, 0]
        cdef uint8_t *reverse = &self.bases[2 * row + 1, 0]
        cdef uint8_t *reverse_qualities = &self.qualities[2 * row + 1, 0]
        cdef Window window
        for i in range(length):
            score += min(qualities[i], SURE) - TRIM_QUALITY
            if score < 0:
                score, begin = 0, i + 1
            elif score > best:
                best, first, kept = score, begin, i + 1 - begin
        self.lengths[row], self.trimmed[row] = kept, first
        for i in range(kept):
            forward[i], forward_qualities[i] = bases[first + i], qualities[first + i]
        for i in range(kept):
            reverse[i] = complement(bases[first + kept - 1 - i])
            reverse_qualities[i] = qualities[first + kept - 1 - i]
        for read in range(2 * row, 2 * row + 2):
            for i in range(kept // K):
                window = Window(0, 0)
                for j in range(K):
                    push_base(&window, self.bases[read, i * K + j], K)
                if window.known == K:
                    add_kmer(&self.index, window.bits, read * self.width + i * K)

    def grow(self, int seed, int patience):
        """The contig, where the seed read starts on it, and the rows, starts and ends of its reads.

        Growth ends `patience` bases after the last unusual read, or when no read goes on.
        """
        cdef int i, row, grown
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
        rows = np.flatnonzero(self.best_fit)
        starts = np.asarray(self.placements)[1, rows]
        return contig, grown - self.trimmed[seed], rows, starts, starts + np.asarray(self.lengths)[rows]

    cdef int mismatches(self, int read, int start) noexcept:
        """Sure bases on which a read and the contig disagree, or -1 if they do not belong together."""
        cdef int i, sure = 0, total = 0
        cdef int first = max(0, -start), last = min(self.lengths[read >> 1], self.size - start)
        cdef const uint8_t *bases = &self.bases[read, 0]
        cdef const uint8_t *qualities = &self.qualities[read, 0]
        cdef uint8_t differs
        for i in range(first, last):
            differs = bases[i] != self.contig[start + i]
            total += differs
            sure += differs & (qualities[i] >= SURE) & (self.confidence[start + i] >= SURE)
        return sure if sure <= tolerated(last - first) and 8 * total <= last - first + 8 else -1

    cdef void polish(self) noexcept:
        """Place every read that fits the contig, and let them vote on each of its bases."""
        cdef int i, row, read, start, fit, hits, wrong, base, best, second
        cdef Window window = Window(0, 0)
        cdef Entry *entry
        self.best_fit[:] = 0
        for i in range(self.size):
            entry = find_kmer(&self.index, window.bits, NULL) if push_base(&window, self.contig[i], K) else NULL
            hits = 0
            while entry != NULL and hits < MAX_SEED_HITS:
                read, start = entry.value // self.width, i + 1 - K - entry.value % self.width
                row = read >> 1
                fit = min(start + self.lengths[row], self.size) - max(start, 0)
                if fit >= MIN_OVERLAP and fit > self.best_fit[row] and not (
                    self.best_fit[row] and self.placements[0, row] == read and self.placements[1, row] == start
                ):
                    wrong = self.mismatches(read, start)
                    if wrong >= 0 and fit - 5 * wrong > self.best_fit[row]:
                        self.best_fit[row] = fit - 5 * wrong
                        self.placements[0, row], self.placements[1, row] = read, start
                entry, hits = find_kmer(&self.index, window.bits, entry), hits + 1
        memset(self.votes, 0, self.size * sizeof(self.votes[0]))
        for row in range(self.best_fit.shape[0]):
            if self.best_fit[row]:
                read, start = self.placements[0, row], self.placements[1, row]
                for i in range(max(0, -start), min(self.lengths[row], self.size - start)):
                    self.votes[start + i][self.bases[read, i]] += self.qualities[read, i]
        for i in range(self.size):
            best = second = 0
            for base in range(4):
                if self.votes[i][base] > best:
                    best, second, self.contig[i] = self.votes[i][base], best, base
                elif self.votes[i][base] > second:
                    second = self.votes[i][base]
            # At a heterozygous base either choice is right, so a tie among sure reads stays spelled.
            self.confidence[i] = min(best if second >= 3 * SURE else best - second, 255)

    cdef int extend(self, int patience) noexcept:
        """Add bases on the right, and return how many."""
        cdef int i, original = self.size, last_unusual = self.size
        cdef Window window = Window(0, 0)
        self.active_count = 0
        for i in range(max(0, self.size - self.width), self.size):
            if push_base(&window, self.contig[i], K):
                self.recruit(window.bits, i + 1 - K)
        while self.size < min(original + MAX_GROWTH, last_unusual + patience) and self.append_base():
            for i in range(self.active_count):
                if self.unusual[self.active[i].read >> 1]:
                    last_unusual = self.size
            if push_base(&window, self.contig[self.size - 1], K):
                self.recruit(window.bits, self.size - K)
        return self.size - original

    cdef void recruit(self, unsigned int kmer, int position) noexcept:
        cdef Entry *entry = find_kmer(&self.index, kmer, NULL)
        cdef int i, read, start, wrong, hits = 0
        while entry != NULL and self.active_count < MAX_ACTIVE and hits < MAX_SEED_HITS:
            read, start = entry.value // self.width, position - entry.value % self.width
            entry, hits = find_kmer(&self.index, kmer, entry), hits + 1
            if self.spent[read >> 1] or start + self.lengths[read >> 1] <= self.size:
                continue
            for i in range(self.active_count):
                if self.active[i].read == read and self.active[i].start == start:
                    break
            else:
                wrong = self.mismatches(read, start)
                if wrong >= 0:
                    self.active[self.active_count] = Overlap(read, start, wrong)
                    self.active_count += 1

    cdef bint append_base(self) noexcept:
        """Take the base that the longest and cleanest overlaps go on with."""
        cdef uint64_t[5] weights = [0, 0, 0, 0, 0]
        cdef uint8_t[5] surest = [0, 0, 0, 0, 0]
        cdef int[5] voters = [0, 0, 0, 0, 0]
        cdef int i, offset, base, quality, doublings, best = 0, kept = 0
        cdef Overlap overlap
        for i in range(self.active_count):
            overlap = self.active[i]
            offset = self.size - overlap.start
            if offset >= MIN_OVERLAP:
                base, quality = self.bases[overlap.read, offset], self.qualities[overlap.read, offset]
                doublings = min(offset, 300) // 12 + min(quality, 40) // 4 + 12 - 3 * overlap.mismatches
                weights[base] += <uint64_t>1 << max(doublings, 0)
                surest[base] = max(surest[base], quality)
                voters[base] += quality >= SURE
        if max(voters[0], voters[1], voters[2], voters[3]) >= CONSENSUS:
            for base in range(4):
                weights[base] *= voters[base] > 1
        for base in range(1, 4):
            if weights[base] > weights[best]:
                best = base
        if not weights[best]:
            return False
        for i in range(self.active_count):
            overlap = self.active[i]
            offset = self.size - overlap.start
            if self.bases[overlap.read, offset] != best:
                overlap.mismatches += min(self.qualities[overlap.read, offset], surest[best]) >= SURE
            if offset + 1 == self.lengths[overlap.read >> 1]:
                self.spent[overlap.read >> 1] = True  # so that a repeat is not circled for ever
            elif overlap.mismatches <= tolerated(offset):
                self.active[kept] = overlap
                kept += 1
        self.active_count = kept
        self.contig[self.size], self.confidence[self.size] = best, surest[best]
        self.size += 1
        return True

    cdef void turn(self) noexcept:
        cdef int i, j
        for i in range((self.size + 1) // 2):
            j = self.size - 1 - i
            self.contig[i], self.contig[j] = complement(self.contig[j]), complement(self.contig[i])
            self.confidence[i], self.confidence[j] = self.confidence[j], self.confidence[i]
