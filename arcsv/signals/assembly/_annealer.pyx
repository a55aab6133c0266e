# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Searches for the two haplotypes of a site that account best for all its fragments together.

A contig follows the best overlap at each step, and so takes a wrong turn wherever two copies of a
repeat are alike. Here a haplotype is judged whole: by the reads that it holds, by the distances of
their mates, and by the reads that its length predicts. Each step changes it at random, by splicing
in a chain of reads or by jumping between like copies, and is kept by Metropolis's rule.
"""

import cython
import numpy as np

from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from arcsv.reads._kmers cimport Entry, KmerIndex, add_kmer, create_index, find_kmer, free_index, next_difference, word_at
from arcsv.reads._logs cimport sum_of_logs

cdef enum:
    WORD = 8  # bases that are compared at once
    SEED = 4 * WORD  # a read is found by its first, its middle or its last so many bases
    SEEDS = 3
    JOIN = 2 * WORD  # bases that two sequences must share for one to go on as the other
    SURE = 20  # the quality from which a mismatch counts
    MISMATCH = 4  # nats for each of those
    MISSING = 9  # nats for a read that a haplotype does not hold
    NEIGHBOURS = 8  # of a read on each side: those that overlap it most
    FEW_PLACES = 12  # of a read. Of more, an even sample is paired with its mate's
    LONGEST = 1 << 16  # haplotype, with its flanks
    MAX_PLACES = LONGEST
    REMEMBERED = 1024  # scores

cdef uint64_t MIXER = 0x9E3779B97F4A7C15ULL  # the golden ratio, which spreads bits evenly

cdef struct Place:
    int32_t read
    int32_t start
    int32_t following  # place of the same read
    float weight

cdef struct Haplotype:
    int length
    int count  # of its places
    uint8_t *bases
    Place *places
    double *density  # of each fragment
    double *held  # for each read, the summed weight of its places


@cython.final
cdef class Annealer:
    """Reads 2n and 2n + 1 are a fragment's, facing right and left. All are on the forward strand."""

    cdef const uint8_t[:, ::1] bases, qualities
    cdef const int32_t[::1] lengths, library
    cdef const double[:, ::1] density
    cdef const uint8_t[::1] reference
    cdef int flank, longest, reads, chain_start, chain_end
    cdef const double[::1] inner_room, shares, share_scores, cell_scores
    cdef const int64_t[::1] cells  # of the grid, for each length
    cdef double rate, fragment_size, dispersion, unpaired
    cdef KmerIndex index
    cdef Haplotype[4] haplotypes  # the two of the state, and what is proposed for each
    cdef int32_t[:, ::1] neighbours  # rows of a read and a side: how many, then each with its shift
    cdef int32_t[:, ::1] first_places
    cdef double[::1] mixed
    cdef uint8_t[2 * LONGEST] chain, chain_quality
    cdef uint64_t state
    cdef uint64_t[REMEMBERED] tried
    cdef double[REMEMBERED] tried_scores
    cdef list memory
    cdef readonly int64_t work  # alignments tried
    cdef readonly dict found  # for each pair of cells of the grid, its best score and haplotypes

    def __cinit__(
        self, const uint8_t[:, ::1] bases, const uint8_t[:, ::1] qualities, const int32_t[::1] lengths,
        const int32_t[::1] library, const double[:, ::1] density, const uint8_t[::1] reference, int flank,
        double rate, double fragment_size, double dispersion, const double[::1] inner_room, const double[::1] shares,
        const double[::1] share_scores, const int64_t[::1] cells, const double[::1] cell_scores,
    ):
        """`density` is each library's, by the fragment's size and over its peak. A haplotype
        has `rate` fragments for each base. Of the inner ones, one of the `shares` is found."""
        cdef int read, seed
        self.bases, self.qualities, self.lengths, self.library = bases, qualities, lengths, library
        self.density, self.reference, self.flank, self.reads = density, reference, flank, lengths.shape[0]
        self.rate, self.fragment_size, self.dispersion = rate, fragment_size, dispersion
        self.inner_room, self.shares, self.share_scores = inner_room, shares, share_scores
        self.longest = min(inner_room.shape[0] - 1 + 2 * flank, LONGEST)
        self.cells, self.cell_scores, self.unpaired = cells, cell_scores, exp(-MISSING)
        self.neighbours = np.full((2 * self.reads, 1 + 2 * NEIGHBOURS), -1, np.int32)
        self.first_places, self.mixed = np.empty((self.reads, 2), np.int32), np.empty(self.reads // 2)
        self.found, self.memory, self.state = {}, [], 1
        create_index(&self.index, SEEDS * self.reads)
        for read in range(self.reads):
            for seed in range(SEEDS if lengths[read] >= SEED else 0):
                add_kmer(&self.index, key_at(&bases[read, self.seed_start(read, seed)]), SEEDS * read + seed)
        for seed in range(4):
            self.haplotypes[seed] = Haplotype(
                0, 0, <uint8_t *>self.room(LONGEST + SEED), <Place *>self.room(MAX_PLACES * sizeof(Place)),
                <double *>self.room(self.reads * sizeof(double)), <double *>self.room(self.reads * sizeof(double)),
            )

    def __dealloc__(self):
        free_index(&self.index)

    cdef void *room(self, Py_ssize_t size) except NULL:
        cdef uint8_t[::1] block = np.empty(size, np.uint8)
        self.memory.append(block)
        return &block[0]

    def score(self, bytes first, bytes second):
        """Makes two haplotypes the state. They have the reference's flanks, and are given without."""
        cdef int side
        flanks = bytes(self.reference[: self.flank]), bytes(self.reference[self.reference.shape[0] - self.flank :])
        for side in range(2):
            whole = flanks[0] + (second if side else first) + flanks[1]
            if len(whole) > self.longest:
                return -INFINITY
            self.haplotypes[2 + side].length = len(whole)
            memcpy(self.haplotypes[2 + side].bases, <char *>whole, len(whole))
            self.place_reads(side)
            self.accept(side)
        return self.noted(&self.haplotypes[0], &self.haplotypes[1], -INFINITY)

    def anneal(self, int patience, int64_t most_work, double temperature, double kept_within):
        """Goes on from the state until so many steps in a row have found nothing better."""
        cdef double current = self.noted(&self.haplotypes[0], &self.haplotypes[1], -INFINITY), best = current, score
        cdef double needed
        cdef int idle = 0, changed, side
        cdef Haplotype *first
        cdef Haplotype *second
        cdef uint64_t key
        while idle < patience and self.work < most_work:
            idle, changed = idle + 1, self.propose()
            first, second = &self.haplotypes[2 * (changed & 1)], &self.haplotypes[1 + (changed & 2)]
            needed, key = current + temperature * log(self.uniform()), self.digest(first) + self.digest(second)
            # Most steps lead to a pair that has been tried, and need no reads placed to be refused.
            if not changed or (self.tried[key % REMEMBERED] == key and self.tried_scores[key % REMEMBERED] <= needed):
                continue
            for side in range(2):
                if changed >> side & 1:
                    self.place_reads(side)
            score = self.noted(first, second, best - kept_within)
            self.tried[key % REMEMBERED], self.tried_scores[key % REMEMBERED] = key, score
            if score > best + 1:
                best, idle = score, 0
            if score > needed:
                current = score
                for side in range(2):
                    if changed >> side & 1:
                        self.accept(side)

    cdef inline uint64_t digest(self, Haplotype *haplotype) noexcept:
        cdef uint64_t key = haplotype.length
        cdef int word
        for word in range((haplotype.length - 2 * self.flank) // WORD + 1):
            key = (key ^ key >> SEED) * MIXER + word_at(haplotype.bases + self.flank + WORD * word)
        return (key ^ key >> SEED) * MIXER

    # How good a pair of haplotypes is

    cdef double noted(self, Haplotype *first, Haplotype *second, double least) except? -1:
        """Their score. If it is at least the `least`, they are kept as the best of their lengths."""
        cdef int fragment, fragments = self.reads // 2
        cdef int one = first.length - 2 * self.flank, other = second.length - 2 * self.flank
        for fragment in range(fragments):
            self.mixed[fragment] = first.density[fragment] + second.density[fragment] + self.unpaired**2
        cdef double score = sum_of_logs(&self.mixed[0], fragments)
        score += self.count_term(one, other) + self.cell_scores[self.cells[one]]
        score += -1 if same(first, second) else self.cell_scores[self.cells[other]]
        if score >= least:
            cells = self.cells[min(one, other)], self.cells[max(one, other)]
            if cells not in self.found or self.found[cells][0] < score:
                self.found[cells] = score, self.inner(first), self.inner(second)
        return score

    cdef inline double count_term(self, int one, int other) noexcept:
        """For the number of fragments that two lengths predict, at a depth that is known only roughly."""
        cdef double inner = self.inner_room[one] + self.inner_room[other], best = -INFINITY, expected
        cdef int i
        for i in range(self.shares.shape[0]):
            expected = self.rate * (one + other + 2 * self.fragment_size + (self.shares[i] - 1) * inner)
            best = max(best, self.share_scores[i] - (self.reads // 2 + self.dispersion) * log(self.dispersion + expected))
        return best

    cdef bytes inner(self, Haplotype *haplotype):
        return haplotype.bases[self.flank : haplotype.length - self.flank]

    cdef void place_reads(self, int side) noexcept:
        """On a proposal, anew only where it differs from the state."""
        cdef Haplotype *old = &self.haplotypes[side]
        cdef Haplotype *new = &self.haplotypes[2 + side]
        cdef int shorter = min(old.length, new.length), head = next_difference(old.bases, new.bases, 0, shorter)
        cdef int tail = 0, i, at, read, start, wrong, width = self.bases.shape[1]
        cdef uint32_t key
        cdef Entry *entry
        while tail + WORD <= shorter - head and word_at(old.bases + old.length - tail - WORD) == word_at(new.bases + new.length - tail - WORD):
            tail += WORD
        new.count = 0
        for i in range(old.count):
            new.places[new.count] = old.places[i]
            if old.places[i].start >= old.length - tail:
                new.places[new.count].start += new.length - old.length
                new.count += 1
            elif old.places[i].start + self.lengths[old.places[i].read] <= head:
                new.count += 1
        for at in range(max(head - width, 0), min(new.length - tail + width, new.length - SEED + 1)):
            key = key_at(new.bases + at)
            entry = find_kmer(&self.index, key, NULL)
            while entry != NULL and new.count < MAX_PLACES:
                read = entry.value // SEEDS
                start = at - self.seed_start(read, entry.value % SEEDS)
                if max(head - self.lengths[read], -1) < start < min(new.length - tail, new.length - self.lengths[read] + 1):
                    wrong = self.mismatches(entry.value, new.bases, start, new.length)
                    if wrong >= 0:
                        new.places[new.count] = Place(read, start, -1, exp(-MISMATCH * wrong) if wrong else 1)
                        new.count += 1
                entry = find_kmer(&self.index, key, entry)
        self.pair_reads(new)

    cdef inline int seed_start(self, int read, int seed) noexcept:
        return (self.lengths[read] - SEED) * seed // (SEEDS - 1)

    cdef inline int mismatches(self, int seed, const uint8_t *text, int start, int size) noexcept:
        """Of a read that starts there, or -1 if it does not fit or an earlier seed finds it too."""
        cdef int read = seed // SEEDS, earlier, at, wrong = 0, unsure = 0, end = min(self.lengths[read], size - start)
        cdef const uint8_t *bases = &self.bases[read, 0]
        self.work += 1
        for earlier in range(seed % SEEDS):
            at = self.seed_start(read, earlier)
            if start + at >= 0 and not memcmp(bases + at, text + start + at, SEED):
                return -1
        at = next_difference(bases, text + start, max(-start, 0), end)
        while at < end:
            wrong, unsure = wrong + (self.qualities[read, at] >= SURE), unsure + 1
            if MISMATCH * wrong > MISSING or unsure > JOIN:
                return -1
            at = next_difference(bases, text + start, at + 1, end)
        return wrong

    cdef void pair_reads(self, Haplotype *haplotype) noexcept:
        """Each fragment's density: over all places of both its reads, and with either one missing."""
        cdef int i, j, read, size, skip, step
        cdef Place *places = haplotype.places
        cdef double total
        memset(&self.first_places[0, 0], 0, 2 * self.reads * sizeof(int32_t))
        memset(haplotype.held, 0, self.reads * sizeof(double))
        for i in range(haplotype.count):
            read = places[i].read
            places[i].following, self.first_places[read, 0] = self.first_places[read, 0] - 1, i + 1
            self.first_places[read, 1] += 1
            haplotype.held[read] += places[i].weight
        self.work += haplotype.count // WORD
        for read in range(0, self.reads, 2):
            total, i, skip, step = 0, self.first_places[read, 0] - 1, 0, 1
            if self.first_places[read + 1, 1] > FEW_PLACES:
                step += self.first_places[read, 1] // FEW_PLACES
            while i >= 0:
                j = self.first_places[read + 1, 0] - 1 if skip % step == 0 else -1
                while j >= 0:
                    size = places[j].start + self.lengths[read + 1] - places[i].start
                    if 0 <= size < self.density.shape[1]:
                        total += places[i].weight * places[j].weight * self.density[self.library[read // 2], size]
                    j = places[j].following
                i, skip = places[i].following, skip + 1
            haplotype.density[read // 2] = step * total + self.unpaired * (haplotype.held[read] + haplotype.held[read + 1])

    cdef inline void accept(self, int side) noexcept:
        self.haplotypes[side], self.haplotypes[2 + side] = self.haplotypes[2 + side], self.haplotypes[side]

    # The steps

    cdef int propose(self) noexcept:
        """Writes new bases for one haplotype or both, and gives a bit for each that has them."""
        cdef int side = self.below(2), kind = self.below(WORD), at, to
        cdef Haplotype *one = &self.haplotypes[side]
        cdef Haplotype *other = &self.haplotypes[1 - side]
        cdef bint done
        if kind == 0:  # a crossover
            at = self.flank + self.below(one.length - 2 * self.flank)
            to = self.like_place(other, one.bases + at, NULL, one.length - at, 1, -1)
            done = to >= 0 and self.write(side, one, at, NULL, 0, other, to)
            return done * (1 << side | (self.below(2) and self.write(1 - side, other, to, NULL, 0, one, at)) << 1 - side)
        if kind == 1:  # what one haplotype gains, the other may lose
            return self.jump(side) << side | self.jump(1 - side) << 1 - side
        done = self.jump(side) if kind < 4 else self.splice(side)
        if self.below(2 if same(one, other) else WORD) == 0:  # both are the same
            one = &self.haplotypes[2 + side] if done else one
            return done << side | self.write(1 - side, one, self.flank, NULL, 0, one, self.flank) << 1 - side
        return done << side

    cdef bint jump(self, int side) noexcept:
        """Loses or repeats what lies between two like copies."""
        cdef Haplotype *haplotype = &self.haplotypes[side]
        cdef int at = self.flank + self.below(haplotype.length - 2 * self.flank)
        cdef int to = self.like_place(haplotype, haplotype.bases + at, NULL, haplotype.length - at, 1, at)
        return to >= 0 and self.write(side, haplotype, at, NULL, 0, haplotype, to)

    cdef bint splice(self, int side) noexcept:
        """Grows a chain from a read that is not yet held, until both its ends lie on the haplotype."""
        cdef Haplotype *haplotype = &self.haplotypes[side]
        cdef int read = -1, seen = 0, i, at, to
        for i in range(self.reads):
            if self.lengths[i] >= SEED and self.is_missing(i):
                seen += 1
                read = i if self.below(seen) == 0 else read
        if read < 0 or self.below(4) == 0:
            read = self.below(self.reads)
        self.chain_start, self.chain_end = LONGEST, LONGEST
        self.lay(read, LONGEST)
        at = self.grow(haplotype, read, -1)
        to = self.grow(haplotype, read, 1) if at >= 0 else -1
        if to < 0:
            return False
        # Where the chain only differs by unsure bases, or lies in a flank, the haplotype stays.
        while self.chain_start < self.chain_end and at < haplotype.length - self.flank and (
            at < self.flank or self.agrees(self.chain_start, haplotype.bases[at])
        ):
            self.chain_start, at = self.chain_start + 1, at + 1
        while self.chain_start < self.chain_end and to > self.flank and (
            to > haplotype.length - self.flank or self.agrees(self.chain_end - 1, haplotype.bases[to - 1])
        ):
            self.chain_end, to = self.chain_end - 1, to - 1
        return self.write(side, haplotype, at, self.chain + self.chain_start, self.chain_end - self.chain_start, haplotype, to)

    cdef int grow(self, Haplotype *haplotype, int read, int direction) noexcept:
        """Adds reads to one end of the chain, and gives that end's place on the haplotype, or -1."""
        cdef int start = LONGEST, i, chosen, place, end, tries = self.below(2) * self.below(JOIN)
        cdef int32_t *row
        cdef double total, weight
        for _ in range(SEED * NEIGHBOURS):
            row = self.neighbours_of(read, direction)
            if tries <= 0 or not row[0] or not self.is_missing(read):
                end = self.chain_end - 1 if direction > 0 else self.chain_start
                place = self.like_place(haplotype, self.chain + end, self.chain_quality + end, self.chain_end - self.chain_start, -direction, -1)
                if place >= 0 or not row[0]:
                    return place + (direction > 0 and place >= 0)
            total, chosen, tries = 0, 0, tries - 1
            for i in range(row[0]):
                weight = (1 + 2 * self.is_missing(row[1 + 2 * i])) * exp(-abs(row[2 + 2 * i]) / <double>SEED)
                total += weight
                chosen = i if self.uniform() * total <= weight else chosen
            read, start = row[1 + 2 * chosen], start + row[2 + 2 * chosen]
            if abs(start - LONGEST) > LONGEST // 4:
                break
            self.lay(read, start)
        return -1

    cdef void lay(self, int read, int start) noexcept:
        """On the chain, where each base is that of the surest read."""
        cdef int i, at
        for i in range(self.lengths[read]):
            at = start + i
            if not self.chain_start <= at < self.chain_end or self.qualities[read, i] > self.chain_quality[at]:
                self.chain[at], self.chain_quality[at] = self.bases[read, i], self.qualities[read, i]
        self.chain_start, self.chain_end = min(self.chain_start, start), max(self.chain_end, start + self.lengths[read])

    cdef int32_t *neighbours_of(self, int read, int direction) noexcept:
        """The reads that overlap it most and reach beyond it, without a sure mismatch."""
        cdef int32_t *row = &self.neighbours[2 * read + (direction > 0), 0]
        cdef int i, at, shift, other, length = self.lengths[read]
        cdef uint32_t key
        cdef Entry *entry
        if row[0] >= 0:
            return row
        row[0] = 0
        for i in range(length - SEED + 1):
            at = i if direction > 0 else length - SEED - i
            key = key_at(&self.bases[read, at])
            entry = find_kmer(&self.index, key, NULL)
            while entry != NULL and row[0] < NEIGHBOURS:
                other = entry.value // SEEDS
                shift = at - self.seed_start(other, entry.value % SEEDS)
                if entry.value % SEEDS == (0 if direction > 0 else SEEDS - 1) and (
                    shift + self.lengths[other] > length if direction > 0 else shift < 0
                ) and self.overlaps(read, other, shift):
                    row[1 + 2 * row[0]], row[2 + 2 * row[0]], row[0] = other, shift, row[0] + 1
                entry = find_kmer(&self.index, key, entry)
        return row

    cdef inline bint overlaps(self, int read, int other, int shift) noexcept:
        cdef const uint8_t *against = &self.bases[other, 0] - shift
        cdef int end = min(self.lengths[read], shift + self.lengths[other])
        cdef int at = next_difference(&self.bases[read, 0], against, max(shift, 0), end)
        while at < end and min(self.qualities[read, at], self.qualities[other, at - shift]) < SURE:
            at = next_difference(&self.bases[read, 0], against, at + 1, end)
        return at == end

    cdef int like_place(
        self, Haplotype *haplotype, const uint8_t *bases, const uint8_t *qualities, int length, int step, int barred
    ) noexcept:
        """A random place from which the haplotype reads like the bases, the more likely the longer it does."""
        cdef int reach = min(length, self.bases.shape[1]), at, shared, chosen = -1, back = (step < 0) * (WORD - 1)
        cdef uint64_t word = word_at(bases - back)
        cdef double total = 0, weight
        self.work += haplotype.length // (2 * SEED)
        for at in range(max(self.flank - 2 * reach, reach), haplotype.length - max(self.flank - 2 * reach, reach)):
            if word_at(haplotype.bases + at - back) == word and at != barred:
                shared = WORD
                while shared < reach and (
                    haplotype.bases[at + step * shared] == bases[step * shared]
                    or (qualities != NULL and qualities[step * shared] < SURE)
                ):
                    shared += 1
                self.work += 1
                weight = shared * shared * shared * (shared >= JOIN)
                total += weight
                chosen = at if weight and self.uniform() * total <= weight else chosen
        return chosen

    cdef bint write(
        self, int side, Haplotype *before, int end, const uint8_t *middle, int size, Haplotype *after, int start
    ) noexcept:
        """Proposes one haplotype up to `end`, some bases, and another from `start`, if the flanks stay."""
        cdef Haplotype *new = &self.haplotypes[2 + side]
        cdef int length = end + size + after.length - start
        if not (self.flank <= end <= before.length - self.flank and self.flank <= start <= after.length - self.flank):
            return False
        if self.holds_flank(middle, size) or not 2 * self.flank < length <= self.longest:
            return False
        memcpy(new.bases, before.bases, end)
        if size:
            memcpy(new.bases + end, middle, size)
        memcpy(new.bases + end + size, after.bases + start, after.length - start)
        new.length = length
        return not same(new, &self.haplotypes[side])

    cdef bint holds_flank(self, const uint8_t *bases, int size) noexcept:
        """They would then duplicate more than the site, which is no allele of it."""
        cdef const uint8_t *left = &self.reference[self.flank - SEED]
        cdef const uint8_t *right = &self.reference[self.reference.shape[0] - self.flank]
        cdef int at
        for at in range(size - SEED + 1):
            if not memcmp(bases + at, left, SEED) or not memcmp(bases + at, right, SEED):
                return True
        return False

    cdef inline bint is_missing(self, int read) noexcept:
        return self.haplotypes[0].held[read] + self.haplotypes[1].held[read] < 1

    cdef inline bint agrees(self, int at, uint8_t base) noexcept:
        return self.chain[at] == base or self.chain_quality[at] < SURE

    cdef inline double uniform(self) noexcept:
        """From Knuth's linear congruential generator, so that every machine takes the same steps."""
        self.state = self.state * 6364136223846793005ULL + 1442695040888963407ULL
        return ((self.state >> SEED) + 0.5) / (1ULL << SEED)

    cdef inline int below(self, int count) noexcept:
        return <int>(self.uniform() * count)


cdef inline bint same(Haplotype *one, Haplotype *other) noexcept:
    return one.length == other.length and not memcmp(one.bases, other.bases, one.length)


cdef inline uint32_t key_at(const uint8_t *bases) noexcept:
    cdef uint64_t packed = 0
    cdef int word
    for word in range(SEED // WORD):
        packed = 4 * packed + word_at(bases + WORD * word)
    return packed * MIXER >> SEED
