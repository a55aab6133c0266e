# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Grows one read into a contig by ungapped overlaps with its neighbours.

Whole-read overlaps, unlike k-mer graphs, keep the copies of a tandem repeat apart for as long as
the reads can.
"""

import cython
import numpy as np

from libc.stdint cimport UINT8_MAX, int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from arcsv.reads._kmers cimport (
    MISMATCH_PENALTY, OCTET, UNKNOWN, Entry, KmerIndex, add_kmer, at_least, complement, create_index, find_kmer, free_index, kmer_at,
    reverse_into, word_at,
)
from arcsv.reads._memory cimport Memory, reserve
from arcsv.reads._table cimport MAX_READ_LENGTH
from arcsv.reads._vectors cimport (
    BLOCK, LANES, Lanes, __builtin_ctzll, differences, first_bits, lanes_at, lanes_below, lanes_equal, lanes_max, lanes_of,
)
from arcsv.reads._words cimport SURE_QUALITY, WORD_BASES, __builtin_popcountll, scrambled

cdef enum:
    K = 16
    MIN_OVERLAP = 30  # shorter overlaps join unrelated low-complexity reads
    USABLE_QUALITY = 14  # ends that average less are cut off, and a base must win its column by more
    CONSENSUS = 3  # reads that overrule a lone one, however long its overlap: it may be a chimera
    MAX_ACTIVE = 128  # overlaps followed at once; only short tandem repeats reach it
    FIRST_SEEDS = 5  # k-mers at a read's start, and one at its end. With fewer, real reads are lost
    MAX_SEED_HITS = 32
    MAX_GROWTH = 1500  # on each side of the seed; mates do not anchor reads further in
    STRAY_BASES = 4  # beyond a contig's end, with which a read still counts as held by it
    LONGEST = MAX_READ_LENGTH + 2 * MAX_GROWTH + BLOCK
    OFFSETS = 1024  # within a read. A power of two, which is quick to divide by
    PER_MISMATCH = 100  # bases of an overlap, in which one more sure mismatch is tolerated
    PER_DIFFERENCE = 8  # the same for any mismatch, however unsure
    # A read's vote doubles with so many bases of overlap, or so much quality, and halves thrice
    # for each mismatch.
    DOUBLING_OVERLAP = 12
    DOUBLING_QUALITY = 4
    HALVINGS = 3

SHORTEST_OVERLAP = MIN_OVERLAP

cdef double[MAX_READ_LENGTH] POWERS = [2.0**power for power in range(MAX_READ_LENGTH)]

cdef struct Placed:
    int32_t row
    int32_t start
    int32_t end

cdef struct Tally:  # of the reads that differ from the contig at one base
    int32_t dissent
    int32_t[UNKNOWN + 1] votes


cdef struct Overlap:
    int read  # twice the row, plus one for the reverse strand
    int start  # on the contig
    int end
    int mismatches
    const uint8_t *bases  # by position on the contig
    const uint8_t *qualities


cdef inline int tolerated(int overlap) noexcept:
    return 1 + overlap // PER_MISMATCH


@cython.final
cdef class Assembler:
    cdef uint8_t[:, ::1] bases, qualities  # trimmed, each read followed by its reverse complement
    cdef int32_t[::1] lengths, trimmed, best_fit
    cdef uint32_t[LONGEST] tried  # a hash table of the reads and starts that have been
    cdef int32_t[:, ::1] placements
    cdef uint8_t[::1] spent, contained
    cdef const uint8_t[::1] unusual
    cdef KmerIndex index
    cdef int width, size, original_size, active_count, last_unusual
    cdef uint8_t[LONGEST] contig, confidence
    cdef Memory memory
    cdef Tally *tallies
    cdef int32_t *voted  # the summed quality of all reads over each base
    cdef Overlap[MAX_ACTIVE] active

    def __cinit__(
        self, const uint8_t[:, ::1] bases, const uint8_t[:, ::1] qualities,
        const int32_t[::1] lengths, const uint8_t[::1] unusual,
    ):
        cdef int row, count = bases.shape[0]
        self.width, self.unusual, self.memory = bases.shape[1], unusual, []
        self.tallies = <Tally *>reserve(self.memory, LONGEST * sizeof(Tally))
        self.voted = <int32_t *>reserve(self.memory, LONGEST * sizeof(int32_t))
        self.bases = np.empty((2 * count, self.width + BLOCK), np.uint8)
        self.qualities = np.empty((2 * count, self.width + BLOCK), np.uint8)
        self.lengths, self.trimmed, self.best_fit = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.int32)
        self.placements = np.zeros((2, count), np.int32)
        self.spent, self.contained = np.empty(count, np.uint8), np.zeros(count, np.uint8)
        create_index(&self.index, 2 * count * (FIRST_SEEDS + 1))
        for row in range(count):
            self.store(row, &bases[row, 0], &qualities[row, 0], lengths[row])

    def __dealloc__(self):
        free_index(&self.index)

    cdef void store(self, int row, const uint8_t *bases, const uint8_t *qualities, int length) noexcept:
        cdef int i = 0, step, read, seed, score = 0, best = 0, begin = 0, first = 0, kept = 0
        cdef uint32_t kmer
        cdef uint64_t poor
        while i < length:
            # Up to eight good bases at once.
            poor = ~at_least(word_at(qualities + i), SURE_QUALITY) & at_least(~<uint64_t>0, 1) if i + OCTET <= length else 1
            step = max(__builtin_ctzll(poor) // OCTET, 1) if poor else OCTET
            score, i = score + step * (min(qualities[i], SURE_QUALITY) - USABLE_QUALITY), i + step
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
            memset(&self.qualities[read, kept], 0, LANES)
            for seed in range(min(kept // K, FIRST_SEEDS + 1)):
                i = seed * K if seed < FIRST_SEEDS else kept - K
                if kmer_at(&self.bases[read, i], K, &kmer):
                    add_kmer(&self.index, kmer, read * OFFSETS + i)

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
        self.place_reads()
        self.vote()
        memset(&self.spent[0], 0, self.spent.shape[0])
        self.extend(patience)
        self.flip()
        grown = self.extend(patience)
        self.flip()
        for row in range(self.best_fit.shape[0]):
            if self.best_fit[row]:
                self.best_fit[row] = self.fit(self.placements[0, row], self.placements[1, row])
        self.vote()
        contig = np.empty(self.size, np.uint8)
        cdef uint8_t[::1] out = contig
        for i in range(self.size):
            out[i] = self.contig[i] if self.confidence[i] > USABLE_QUALITY else UNKNOWN
        reads = np.empty((self.best_fit.shape[0], sizeof(Placed) // sizeof(int32_t)), np.int32)
        cdef int32_t[:, ::1] placed = reads
        for row in range(self.best_fit.shape[0]):
            if self.best_fit[row]:
                start, end = self.placements[1, row], self.placements[1, row] + self.lengths[row]
                (<Placed *>&placed[0, 0])[count], count = Placed(row, start, end), count + 1
                self.contained[row] |= start >= -STRAY_BASES and end <= self.size + STRAY_BASES
        self.contained[seed] = True
        return contig, grown - self.trimmed[seed], reads[:count]

    cdef inline int mismatches(self, int read, int start) noexcept:
        """Sure bases on which a read and the contig disagree, or -1 if they do not belong together."""
        cdef int sure = 0, total = 0, first = max(0, start), end = min(start + self.lengths[read >> 1], self.size)
        cdef int block = first, at, allowed = tolerated(end - first)
        cdef const uint8_t *bases = &self.bases[read, 0] - start
        cdef const uint8_t *qualities = &self.qualities[read, 0] - start
        cdef uint64_t differing
        while block < end:
            differing = first_bits(differences(bases + block, self.contig + block), end - block)
            total += __builtin_popcountll(differing)
            if PER_DIFFERENCE * (total - 1) > end - first:
                return -1
            while differing:
                at, differing = block + __builtin_ctzll(differing), differing & differing - 1
                sure += min(qualities[at], self.confidence[at]) >= SURE_QUALITY
                if sure > allowed:
                    return -1
            block += BLOCK
        return sure

    cdef inline bint is_untried(self, int read, int start) noexcept:
        """True once for each read and start, though several of its seeds point there."""
        cdef uint32_t key = (2 * read + 1) * LONGEST + start
        cdef uint32_t *slot = self.tried + ((scrambled(key) >> WORD_BASES) * LONGEST >> WORD_BASES)
        cdef bint untried = slot[0] != key
        slot[0] = key
        return untried

    cdef inline int overlap(self, int read, int start) noexcept:
        return min(start + self.lengths[read >> 1], self.size) - max(start, 0)

    cdef inline int fit(self, int read, int start) noexcept:
        """The score of a read there, or 0 if it does not belong there."""
        cdef int overlap = self.overlap(read, start), wrong = self.mismatches(read, start) if overlap >= MIN_OVERLAP else -1
        return overlap - (1 + MISMATCH_PENALTY) * wrong if wrong >= 0 else 0

    cdef inline void place(self, int read, int start, int fit) noexcept:
        if fit > self.best_fit[read >> 1]:
            self.best_fit[read >> 1], self.placements[0, read >> 1], self.placements[1, read >> 1] = fit, read, start

    cdef void place_reads(self) noexcept:
        """Every read that fits the contig, where it does so best."""
        cdef int i, read, start, hits
        cdef uint32_t kmer
        cdef Entry *entry
        memset(&self.best_fit[0], 0, self.best_fit.shape[0] * sizeof(int32_t))
        memset(self.tried, 0, sizeof(self.tried))
        for i in range(self.size - K + 1):
            entry = find_kmer(&self.index, kmer, NULL) if kmer_at(self.contig + i, K, &kmer) else NULL
            hits = 0
            while entry != NULL and hits < MAX_SEED_HITS:
                read, start = <unsigned>entry.value // OFFSETS, i - (entry.value & OFFSETS - 1)
                if self.overlap(read, start) > self.best_fit[read >> 1] and self.is_untried(read, start):
                    self.place(read, start, self.fit(read, start))
                entry, hits = find_kmer(&self.index, kmer, entry), hits + 1

    cdef void vote(self) noexcept:
        """Lets the placed reads vote on each of the contig's bases."""
        cdef int i, row, read, start, first, end, base, vote, best, second
        cdef int32_t *voted = self.voted
        cdef const uint8_t *bases
        cdef const uint8_t *qualities
        cdef uint64_t differing
        memset(self.voted, 0, self.size * sizeof(int32_t))
        memset(self.tallies, 0, self.size * sizeof(Tally))
        for row in range(self.best_fit.shape[0]):
            if not self.best_fit[row]:
                continue
            read, start = self.placements[0, row], self.placements[1, row]
            bases, qualities = &self.bases[read, 0] - start, &self.qualities[read, 0] - start
            first, end = max(0, start), min(start + self.lengths[row], self.size)
            for i in range(first, end):
                voted[i] += qualities[i]
            while first < end:
                differing = first_bits(differences(bases + first, self.contig + first), end - first)
                while differing:
                    i, differing = first + __builtin_ctzll(differing), differing & differing - 1
                    self.tallies[i].votes[bases[i]] += qualities[i]
                    self.tallies[i].dissent += qualities[i]
                first += BLOCK
        for i in range(self.size):
            if not self.tallies[i].dissent and self.contig[i] != UNKNOWN:
                self.confidence[i] = min(voted[i], UINT8_MAX)
                continue
            self.tallies[i].votes[self.contig[i]], best, second = voted[i] - self.tallies[i].dissent, 0, 0
            for base in range(UNKNOWN):  # the base is in the lowest bits, so that the first wins a tie
                vote = UNKNOWN * self.tallies[i].votes[base] + complement(base)
                best, second = max(best, vote), max(second, min(best, vote))
            self.contig[i] = complement(best % UNKNOWN) if best >= UNKNOWN else self.contig[i]
            best, second = best // UNKNOWN, second // UNKNOWN
            # At a heterozygous base either choice is right, so a tie among sure reads stays spelled.
            self.confidence[i] = min(best if second >= CONSENSUS * SURE_QUALITY else best - second, UINT8_MAX)

    cdef int extend(self, int patience) noexcept:
        """Add bases on the right, and return how many."""
        cdef int i, recruited = max(0, self.size - self.width), room
        self.active_count, self.last_unusual, self.original_size = 0, self.size, self.size
        memset(self.tried, 0, sizeof(self.tried))
        while True:
            while recruited + K <= self.size:
                self.recruit(recruited)
                recruited += 1
            self.let_go()
            room = min(self.original_size + MAX_GROWTH, self.last_unusual + patience) - self.size
            if room <= 0 or not (self.append_agreed(room) or self.append_base()):
                break
        for i in range(self.active_count):
            self.follow(&self.active[i])
        return self.size - self.original_size

    cdef void recruit(self, int position) noexcept:
        """Follow the reads that have the k-mer at this position, and reach past the contig's end."""
        cdef uint32_t kmer
        cdef Entry *entry = find_kmer(&self.index, kmer, NULL) if kmer_at(self.contig + position, K, &kmer) else NULL
        cdef int read, offset, start, end, wrong, hits = 0
        while entry != NULL and self.active_count < MAX_ACTIVE and hits < MAX_SEED_HITS:
            read, offset = <unsigned>entry.value // OFFSETS, entry.value & OFFSETS - 1
            start, end = position - offset, position - offset + self.lengths[read >> 1]
            entry, hits = find_kmer(&self.index, kmer, entry), hits + 1
            if self.spent[read >> 1] | (end <= max(position + K, self.original_size)) or not self.is_untried(read, start):
                continue
            wrong = self.mismatches(read, start)
            if wrong >= 0:
                self.active[self.active_count] = Overlap(
                    read, start, end, wrong, &self.bases[read, 0] - start, &self.qualities[read, 0] - start
                )
                self.active_count += 1

    cdef bint append_agreed(self, int room) noexcept:
        """Adds several bases of the read that reaches furthest, as long as no other surely differs."""
        cdef int i, count = 0, at = self.size, reach
        cdef Overlap *leader = NULL
        for i in range(self.active_count):
            reach = (self.active[i].end - at) * (at - self.active[i].start >= MIN_OVERLAP)
            leader, count = &self.active[i] if reach > count else leader, max(count, reach)
        if leader == NULL:
            return False
        cdef Lanes leading = lanes_at(leader.bases + at), sure = lanes_of(SURE_QUALITY - 1), best = lanes_of(0), against = best
        cdef Lanes same, qualities
        for i in range(self.active_count):
            same, qualities = lanes_equal(lanes_at(self.active[i].bases + at), leading), lanes_at(self.active[i].qualities + at)
            best, against = lanes_max(best, qualities & same), lanes_max(against, qualities & ~same)
        cdef Lanes disputed = lanes_below(sure & lanes_below(sure, best), against) | lanes_equal(leading, lanes_of(UNKNOWN))
        memcpy(self.contig + at, &leading, LANES)
        memcpy(self.confidence + at, &best, LANES)
        room, count = min(room, count, LANES), 0
        while count < room and not (<uint8_t *>&disputed)[count]:
            count += 1
        self.size += count
        return count

    cdef bint append_base(self) noexcept:
        cdef int i, at = self.size, quality = 0, base = self.next_base()
        cdef Overlap *overlap
        if base == UNKNOWN:
            return False
        for i in range(self.active_count):
            quality = max(quality, self.active[i].qualities[at] * (self.active[i].bases[at] == base))
        for i in range(self.active_count - 1 if quality >= SURE_QUALITY else -1, -1, -1):
            overlap = &self.active[i]
            if (overlap.bases[at] != base) & (overlap.qualities[at] >= SURE_QUALITY):
                overlap.mismatches += 1
                if overlap.mismatches > tolerated(at - overlap.start):
                    self.drop(i)
        self.contig[at], self.confidence[at] = base, quality
        self.size += 1
        return True

    cdef inline void let_go(self) noexcept:
        """Of the reads that have ended."""
        cdef int i = 0
        cdef Overlap *overlap
        while i < self.active_count:
            overlap = self.active + i
            if overlap.end > self.size:
                i += 1
                continue
            self.spent[overlap.read >> 1] = True  # so that a repeat is not circled for ever
            self.last_unusual = max(self.last_unusual, (overlap.end - 1) * self.unusual[overlap.read >> 1])
            self.follow(overlap)
            self.drop(i)

    cdef inline void follow(self, Overlap *overlap) noexcept:
        """Places a read where the contig has followed it."""
        self.place(overlap.read, overlap.start, self.overlap(overlap.read, overlap.start) - (1 + MISMATCH_PENALTY) * overlap.mismatches)

    cdef inline void drop(self, int i) noexcept:
        self.active_count -= 1
        self.active[i] = self.active[self.active_count]

    cdef inline int next_base(self) noexcept:
        """The base that the longest and cleanest overlaps go on with, or UNKNOWN."""
        cdef double[UNKNOWN + 1] weights
        cdef int[UNKNOWN + 1] voters
        cdef int i, base, quality, doublings, most = 0, best = 0, at = self.size
        cdef Overlap *overlap
        memset(weights, 0, sizeof(weights))
        memset(voters, 0, sizeof(voters))
        for i in range(self.active_count):
            overlap = &self.active[i]
            if at - overlap.start >= MIN_OVERLAP:
                base, quality = overlap.bases[at], overlap.qualities[at]
                doublings = (at - overlap.start) // DOUBLING_OVERLAP + min(quality, 2 * SURE_QUALITY) // DOUBLING_QUALITY
                weights[base] += POWERS[max(doublings - HALVINGS * (overlap.mismatches - 1), 0)]
                voters[base] += quality >= SURE_QUALITY
        for base in range(UNKNOWN):
            most = max(most, voters[base])
        for base in range(UNKNOWN):
            weights[base] *= most < CONSENSUS or voters[base] > 1
            best = base if weights[base] > weights[best] else best
        return best if weights[best] else UNKNOWN

    cdef void flip(self) noexcept:
        cdef int i, j
        for i in range(self.best_fit.shape[0]):
            self.placements[0, i], self.placements[1, i] = self.placements[0, i] ^ 1, self.size - self.placements[1, i] - self.lengths[i]
        for i in range((self.size + 1) // 2):
            j = self.size - 1 - i
            self.contig[i], self.contig[j] = complement(self.contig[j]), complement(self.contig[i])
            self.confidence[i], self.confidence[j] = self.confidence[j], self.confidence[i]
