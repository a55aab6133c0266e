# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Searches for the two haplotypes of a site that account best for all its fragments together.

A contig follows the best overlap at each step, and so takes a wrong turn wherever two copies of a
repeat are alike. Here a haplotype is judged whole: by the reads that it holds, by the distances of
their mates, and by the reads that its length predicts. Each step changes it at random, by splicing
in a chain of reads or by jumping between like copies, and is kept by Metropolis's rule.
"""

import cython

from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from arcsv.reads._kmers cimport OCTET, __builtin_bswap64, at_least, next_difference, word_at
from arcsv.reads._logs cimport sum_of_logs
from arcsv.reads._memory cimport reserve
from arcsv.reads._vectors cimport BLOCK, __builtin_ctzll, differences, first_bits
from arcsv.reads._words cimport SURE_QUALITY, WORD_BASES, scrambled, top_byte, uniform
from arcsv.signals.assembly._read_index cimport MAX_PLACES, MISMATCH, MISSING, NEIGHBOURS, Neighbours, Place, ReadIndex

cdef enum:
    JOIN = 16  # bases that two sequences must share for one to go on as the other
    FEW_PLACES = 12  # of a read. Of more, an even sample is paired with its mate's
    REMEMBERED = 1024  # scores
    SELDOM = 6  # one step in so many makes both haplotypes the same, or starts from a read that is held


cdef struct Haplotype:
    int length
    int count  # of its places
    uint64_t digest
    bint marked
    # A proposal is one haplotype up to `end`, some new bases, and another from `start`.
    Haplotype *before
    Haplotype *after
    int end
    int start
    uint8_t *bases
    uint8_t *marks  # a hash of the octet at each base, once it is `marked`
    Place *places
    double *density  # of each fragment
    double *held  # for each read, the summed weight of its places

cdef struct Listed:  # the places of one read
    int32_t count
    int32_t last  # its number, plus one

cdef struct Tried:
    uint64_t digest
    double score

cdef double[MISSING] WEIGHTS = [exp(-MISMATCH * wrong) for wrong in range(MISSING)]


@cython.final
cdef class Annealer:
    """Reads 2n and 2n + 1 are a fragment's, facing right and left. All are on the forward strand."""

    cdef ReadIndex reads
    cdef const int32_t[::1] library
    cdef const double[:, ::1] density
    cdef const uint8_t[::1] reference
    cdef int flank, longest, chain_start, chain_end, missing_count
    cdef const double[::1] inner_room, shares, share_scores, cell_scores
    cdef const int64_t[::1] cells  # of the grid, for each length
    cdef double rate, fragment_size, dispersion, unpaired
    cdef Haplotype[2] state, proposal
    cdef Listed *listed
    cdef int32_t *earlier  # for each place, the one before it of the same read, plus one
    cdef int32_t *missing  # the reads that the state does not hold
    cdef double *mixed
    cdef uint8_t *chain  # it grows both ways from 0
    cdef uint8_t *chain_quality
    cdef uint64_t draws
    cdef Tried[REMEMBERED] tried
    cdef readonly dict found  # for each pair of cells of the grid, its best score and haplotypes

    def __cinit__(
        self, const uint8_t[:, ::1] bases, const uint8_t[:, ::1] qualities, const int32_t[::1] lengths,
        const int32_t[::1] library, const double[:, ::1] density, const uint8_t[::1] reference, int flank,
        double rate, double fragment_size, double dispersion, const double[::1] inner_room, const double[::1] shares,
        const double[::1] share_scores, const int64_t[::1] cells, const double[::1] cell_scores, uint64_t seed=0,
    ):
        """`density` is each library's, by the fragment's size and over its peak. A haplotype
        has `rate` fragments for each base. Of the inner ones, one of the `shares` is found."""
        self.library, self.density, self.reference, self.flank = library, density, reference, flank
        self.rate, self.fragment_size, self.dispersion = rate, fragment_size, dispersion
        self.inner_room, self.shares, self.share_scores = inner_room, shares, share_scores
        self.cells, self.cell_scores, self.unpaired = cells, cell_scores, exp(-MISSING)
        self.longest, self.found, self.draws = inner_room.shape[0] - 1 + 2 * flank, {}, seed << WORD_BASES
        self.reads = reads = ReadIndex(bases, qualities, lengths, max(self.longest, bases.shape[1]))
        self.listed = <Listed *>reserve(reads.memory, reads.count * sizeof(Listed))
        self.earlier = <int32_t *>reserve(reads.memory, MAX_PLACES * sizeof(int32_t))
        self.missing = <int32_t *>reserve(reads.memory, reads.count * sizeof(int32_t))
        self.mixed = <double *>reserve(reads.memory, reads.count * sizeof(double))
        cdef int side, reach = self.longest + reads.width + OCTET
        self.chain, self.chain_quality = <uint8_t *>reserve(reads.memory, 2 * reach) + reach, <uint8_t *>reserve(reads.memory, 2 * reach) + reach
        for side in range(2):
            self.state[side], self.proposal[side] = self.empty_haplotype(), self.empty_haplotype()

    cdef Haplotype empty_haplotype(self):
        cdef Py_ssize_t size = self.longest + OCTET, numbers = self.reads.count * sizeof(double)
        return Haplotype(
            0, 0, 0, False, NULL, NULL, 0, 0, <uint8_t *>reserve(self.reads.memory, size), <uint8_t *>reserve(self.reads.memory, size),
            <Place *>reserve(self.reads.memory, MAX_PLACES * sizeof(Place)),
            <double *>reserve(self.reads.memory, numbers), <double *>reserve(self.reads.memory, numbers),
        )

    @property
    def work(self):
        """About the number of alignments that have been tried."""
        return self.reads.work

    def score(self, bytes first, bytes second):
        """Makes two haplotypes the state. They have the reference's flanks, and are given without."""
        cdef int side
        cdef const uint8_t *plain = &self.reference[0]
        cdef bytes left = plain[: self.flank], right = plain[self.reference.shape[0] - self.flank : self.reference.shape[0]]
        for side in range(2):
            whole = left + (second if side else first) + right
            if len(whole) > self.longest:
                return -INFINITY
            memcpy(self.proposal[side].bases, <char *>whole, len(whole))
            if self.is_new(side, len(whole)):
                trace_to(&self.proposal[side], &self.state[side])
                self.place_reads(side)
                self.accept(side)
        return self.noted(&self.state[0], &self.state[1], -INFINITY)

    def anneal(self, int patience, int64_t most_work, double temperature, double kept_within):
        """Goes on from the state until so many steps in a row have found nothing better."""
        cdef double current = self.noted(&self.state[0], &self.state[1], -INFINITY), best = current, needed
        cdef int idle = 0, changed, leading, side
        cdef Haplotype *first
        cdef Haplotype *second
        cdef Tried *tried
        cdef uint64_t digest
        while idle < patience and self.reads.work < most_work:
            leading = self.below(2)
            idle, changed = idle + 1, self.propose(leading)
            if not changed:
                continue
            first = &self.proposal[0] if changed & 1 else &self.state[0]
            second = &self.proposal[1] if changed & 2 else &self.state[1]
            needed, digest = current + temperature * log(uniform(&self.draws)), first.digest + second.digest
            tried = &self.tried[(digest >> WORD_BASES) % REMEMBERED]
            # Most steps lead to a pair that has been tried, and need no reads placed to be refused.
            if tried.digest == digest and tried.score <= needed:
                continue
            for side in range(2):  # the other may be a copy of the leading one
                if changed >> (side ^ leading) & 1:
                    self.place_reads(side ^ leading)
            tried[0] = Tried(digest, self.noted(first, second, best - kept_within))
            if tried.score > best + 1:
                best, idle = tried.score, 0
            if tried.score > needed:
                current = tried.score
                for side in range(2):
                    if changed >> side & 1:
                        self.accept(side)

    # How good a pair of haplotypes is

    cdef double noted(self, Haplotype *first, Haplotype *second, double least) except? -1:
        """Their score. If it is at least the `least`, they are kept as the best of their lengths."""
        cdef int fragment, fragments = self.reads.count // 2
        cdef int one = first.length - 2 * self.flank, other = second.length - 2 * self.flank
        for fragment in range(fragments):
            self.mixed[fragment] = first.density[fragment] + second.density[fragment] + self.unpaired * self.unpaired
        cdef double score = sum_of_logs(self.mixed, fragments)
        score += self.count_term(one, other) + self.cell_scores[self.cells[one]]
        score += -1 if first.digest == second.digest else self.cell_scores[self.cells[other]]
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
            best = max(best, self.share_scores[i] - (self.reads.count // 2 + self.dispersion) * log(self.dispersion + expected))
        return best

    cdef bytes inner(self, Haplotype *haplotype):
        return haplotype.bases[self.flank : haplotype.length - self.flank]

    cdef void place_reads(self, int side) noexcept:
        """On a proposal, in their order. They are placed anew only where its parts are joined."""
        cdef Haplotype *new = &self.proposal[side]
        cdef Haplotype *before = new.before
        cdef Haplotype *after = new.after
        cdef int shift = new.length - after.length, i
        if before == after and new.end == new.start and not shift:
            new.count = before.count
            memcpy(new.places, before.places, before.count * sizeof(Place))
            memcpy(new.density, before.density, self.reads.count // 2 * sizeof(double))
            memcpy(new.held, before.held, self.reads.count * sizeof(double))
            return
        # Copies are alike, so each part goes on beyond the joint, and fewer windows are new.
        cdef int end = next_difference(new.bases, before.bases, new.end, min(new.length, before.length))
        cdef int start = new.start + shift
        start -= shared_bases(new.bases + start - 1, after.bases + new.start - 1, NULL, min(start, new.start), -1)
        start = max(start, end - self.reads.width + 1)
        cdef int count = places_before(before, end - self.reads.width + 1), first = places_before(after, start - shift)
        memcpy(new.places, before.places, count * sizeof(Place))
        count += self.reads.place(new.bases, new.length, end, start, new.places + count, MAX_PLACES - 1 - count)
        new.count = min(count + after.count - first, MAX_PLACES - 1)
        cdef Place *places = <Place *>memcpy(new.places + count, after.places + first, (new.count - count) * sizeof(Place))
        for i in range(new.count - count):
            places[i].start += shift
        self.pair_reads(new)

    cdef void pair_reads(self, Haplotype *haplotype) noexcept:
        """Each fragment's density: over all places of both its reads, and with either one missing."""
        cdef int i, j, first, last, read, skip, step, reads = self.reads.count, sizes = self.density.shape[1]
        cdef const Place *places = haplotype.places - 1  # so that 0 ends a list
        cdef int32_t *earlier = self.earlier
        cdef Listed *listed = self.listed
        cdef const double *density
        cdef double total, paired
        memset(listed, 0, reads * sizeof(Listed))
        memset(haplotype.held, 0, reads * sizeof(double))
        for i in range(1, haplotype.count + 1):
            read = places[i].read
            earlier[i], listed[read] = listed[read].last, Listed(listed[read].count + 1, i)
            haplotype.held[read] += WEIGHTS[places[i].mismatches]
        self.reads.work += haplotype.count + reads
        for read in range(0, reads, 2):
            total, i, step, density = 0, listed[read].last, 1, &self.density[self.library[read // 2], 0]
            last = listed[read + 1].last  # both lists run leftwards
            if listed[read + 1].count > FEW_PLACES:
                step += listed[read].count // FEW_PLACES
            while i:
                first, paired = places[i].start - self.reads.lengths[read + 1], 0
                while last and places[last].start - first >= sizes:
                    last = earlier[last]
                j = last
                while j and places[j].start >= first:
                    paired += WEIGHTS[places[j].mismatches] * density[places[j].start - first]
                    j = earlier[j]
                total += WEIGHTS[places[i].mismatches] * paired
                for skip in range(step):
                    i = earlier[i] if i else 0
            haplotype.density[read // 2] = step * total + self.unpaired * (haplotype.held[read] + haplotype.held[read + 1])

    cdef inline void accept(self, int side) noexcept:
        self.state[side], self.proposal[side] = self.proposal[side], self.state[side]
        self.missing_count = -1

    # The steps

    cdef int propose(self, int side) noexcept:
        """Writes new bases for one haplotype or both, and gives a bit for each that has them."""
        cdef Haplotype *one = &self.state[side]
        cdef Haplotype *other = &self.state[1 - side]
        cdef bint done
        if self.below(2):
            done = self.splice(side)
        elif self.below(2):
            done = self.jump(side)
        else:
            return self.cross_over(side)
        if self.below(2 if one.digest == other.digest else SELDOM) == 0:  # both are the same
            one = &self.proposal[side] if done else one
            return done << side | self.write(1 - side, one, self.flank, NULL, 0, one, self.flank) << 1 - side
        return done << side

    cdef int cross_over(self, int side) noexcept:
        """One haplotype goes on as the other from a like place, and perhaps the other as the one."""
        cdef Haplotype *one = &self.state[side]
        cdef Haplotype *other = &self.state[1 - side]
        cdef int at = self.flank + self.below(one.length - 2 * self.flank)
        cdef int to = self.like_place(other, one.bases + at, NULL, one.length - at, 1, -1)
        if to < 0 or not self.write(side, one, at, NULL, 0, other, to):
            return 0
        return 1 << side | (self.below(2) and self.write(1 - side, other, to, NULL, 0, one, at)) << 1 - side

    cdef bint jump(self, int side) noexcept:
        """Loses or repeats what lies between two like copies."""
        cdef Haplotype *haplotype = &self.state[side]
        cdef int at = self.flank + self.below(haplotype.length - 2 * self.flank)
        cdef int to = self.like_place(haplotype, haplotype.bases + at, NULL, haplotype.length - at, 1, at)
        return to >= 0 and self.write(side, haplotype, at, NULL, 0, haplotype, to)

    cdef bint splice(self, int side) noexcept:
        """Grows a chain from a read that is not yet held, until both its ends lie on the haplotype."""
        cdef Haplotype *haplotype = &self.state[side]
        cdef int read = self.first_of_chain(), at, to
        self.chain_start = self.chain_end = 0
        self.lay(read, 0)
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

    cdef int first_of_chain(self) noexcept:
        """Mostly a missing read, and now and then any."""
        cdef int read
        if self.missing_count < 0:
            self.missing_count = 0
            for read in range(self.reads.count):
                self.missing[self.missing_count] = read
                self.missing_count += (self.reads.lengths[read] >= WORD_BASES) & self.is_missing(read)
        if self.missing_count and self.below(SELDOM):
            return self.missing[self.below(self.missing_count)]
        return self.below(self.reads.count)

    cdef int grow(self, Haplotype *haplotype, int read, int direction) noexcept:
        """Adds reads to one end of the chain, and gives that end's place on the haplotype, or -1."""
        cdef int start = 0, i, place, end, tries = self.below(2) * self.below(JOIN)
        cdef Neighbours *neighbours
        cdef double[NEIGHBOURS + 1] totals
        totals[0] = 0
        while abs(start) < self.longest - 2 * self.flank:
            neighbours = self.reads.neighbours_of(read, direction)
            if tries <= 0 or not neighbours.count or not self.is_missing(read):
                end = self.chain_end - 1 if direction > 0 else self.chain_start
                place = self.like_place(haplotype, self.chain + end, self.chain_quality + end, self.chain_end - self.chain_start, -direction, -1)
                if place >= 0 or not neighbours.count:
                    return place + (direction > 0 and place >= 0)
            for i in range(neighbours.count):
                totals[i + 1] = totals[i] + (1 + 2 * self.is_missing(neighbours.closest[i].read)) * neighbours.closest[i].weight
            drawn, i = uniform(&self.draws) * totals[neighbours.count], 0
            while totals[i + 1] < drawn:
                i += 1
            read, start, tries = neighbours.closest[i].read, start + neighbours.closest[i].shift, tries - 1
            self.lay(read, start)
        return -1

    cdef void lay(self, int read, int start) noexcept:
        """On the chain, where each base is that of the surest read."""
        cdef const uint8_t *bases = &self.reads.bases[read, 0]
        cdef const uint8_t *qualities = &self.reads.qualities[read, 0]
        cdef uint8_t *chain = self.chain + start
        cdef uint8_t *best = self.chain_quality + start
        cdef int at, length = self.reads.lengths[read], before = max(self.chain_start - start, 0), after = min(self.chain_end - start, length)
        cdef uint8_t base, kept, quality, so_far
        memset(best, 0, before)
        memset(best + after, 0, length - after)
        for at in range(length):
            base, quality, kept, so_far = bases[at], qualities[at], chain[at], best[at]
            chain[at], best[at] = base if quality >= so_far else kept, max(quality, so_far)
        self.chain_start, self.chain_end = min(self.chain_start, start), max(self.chain_end, start + length)

    cdef int like_place(
        self, Haplotype *haplotype, const uint8_t *bases, const uint8_t *qualities, int length, int step, int origin
    ) noexcept:
        """A random place from which the haplotype reads like the bases, the more likely the longer it does.

        If they are its own, from an `origin`, then another place is chosen, and rather a close one.
        """
        cdef int reach = min(length, self.reads.width), at, shared, chosen = -1, back = (step < 0) * (OCTET - 1)
        cdef int edge = max(self.flank - 2 * reach, reach, OCTET)
        cdef uint64_t octet = word_at(bases - back)
        cdef double total = 0, weight
        cdef const uint8_t *marks = self.marks_of(haplotype) - back
        cdef int block = edge, end = haplotype.length - edge
        cdef uint8_t[BLOCK] wanted
        cdef uint64_t alike
        memset(wanted, top_byte(scrambled(octet)), BLOCK)
        self.reads.work += haplotype.length // (2 * WORD_BASES)
        while block < end:
            alike = first_bits(~differences(marks + block, wanted), end - block)
            while alike:
                at, alike = block + __builtin_ctzll(alike), alike & alike - 1
                if word_at(haplotype.bases + at - back) == octet and at != origin:
                    shared = shared_bases(haplotype.bases + at, bases, qualities, reach, step)
                    self.reads.work += 1
                    if shared >= JOIN:
                        weight = <double>shared * shared * shared / (abs(at - origin) if origin >= 0 else 1)
                        total += weight
                        chosen = at if uniform(&self.draws) * total <= weight else chosen
            block += BLOCK
        return chosen

    cdef inline const uint8_t *marks_of(self, Haplotype *haplotype) noexcept:
        """As far into the flanks as a like place is looked for."""
        cdef int at, edge = max(self.flank - 2 * self.reads.width - OCTET, 0)
        cdef uint8_t *marks = haplotype.marks
        cdef const uint8_t *bases = haplotype.bases
        for at in range(edge, 0 if haplotype.marked else haplotype.length - edge):
            marks[at] = top_byte(scrambled(word_at(bases + at)))
        haplotype.marked = True
        return marks

    cdef bint write(
        self, int side, Haplotype *before, int end, const uint8_t *middle, int size, Haplotype *after, int start
    ) noexcept:
        """Proposes one haplotype up to `end`, some bases, and another from `start`, if the flanks stay."""
        cdef Haplotype *new = &self.proposal[side]
        cdef uint8_t *bases = new.bases
        cdef int length = end + size + after.length - start
        if not (self.flank <= end <= before.length - self.flank and self.flank <= start <= after.length - self.flank):
            return False
        if self.holds_flank(middle, size) or not 2 * self.flank < length <= self.longest:
            return False
        memcpy(bases, before.bases, end)
        if size:
            memcpy(bases + end, middle, size)
        memcpy(bases + end + size, after.bases + start, after.length - start)
        new.before, new.end, new.after, new.start = before, end, after, start
        return self.is_new(side, length)

    cdef bint is_new(self, int side, int length) noexcept:
        """Completes a proposal whose bases are written, and says whether it differs from the state."""
        cdef Haplotype *new = &self.proposal[side]
        cdef uint64_t digest = length
        cdef const uint8_t *bases = new.bases + self.flank
        while bases < new.bases + length - self.flank:
            digest, bases = scrambled(digest + word_at(bases) + OCTET * word_at(bases + OCTET)), bases + 2 * OCTET
        new.length, new.digest, new.marked = length, scrambled(digest), False
        return new.digest != self.state[side].digest

    cdef bint holds_flank(self, const uint8_t *bases, int size) noexcept:
        """They would then duplicate more than the site, which is no allele of it."""
        cdef const uint8_t *left = &self.reference[self.flank - WORD_BASES]
        cdef const uint8_t *right = &self.reference[self.reference.shape[0] - self.flank]
        cdef int at
        for at in range(size - WORD_BASES + 1):
            if not memcmp(bases + at, left, WORD_BASES) or not memcmp(bases + at, right, WORD_BASES):
                return True
        return False

    cdef inline bint is_missing(self, int read) noexcept:
        return self.state[0].held[read] + self.state[1].held[read] < 1

    cdef inline bint agrees(self, int at, uint8_t base) noexcept:
        return self.chain[at] == base or self.chain_quality[at] < SURE_QUALITY

    cdef inline int below(self, int count) noexcept:
        return <int>(uniform(&self.draws) * count)


cdef inline int places_before(Haplotype *haplotype, int start) noexcept:
    cdef int first = 0, count = haplotype.count, half
    while count > 1:
        half = count // 2
        first, count = first + half * (haplotype.places[first + half - 1].start < start), count - half
    return first + (count and haplotype.places[first].start < start)


cdef inline void trace_to(Haplotype *new, Haplotype *old) noexcept:
    """Notes how much of the start and the end of an old haplotype a new one has."""
    cdef int shorter = min(old.length, new.length), head = next_difference(old.bases, new.bases, 0, shorter), tail = 0
    while head + tail < shorter and old.bases[old.length - 1 - tail] == new.bases[new.length - 1 - tail]:
        tail += 1
    new.before, new.end, new.after, new.start = old, head, old, old.length - tail


cdef inline int shared_bases(const uint8_t *text, const uint8_t *bases, const uint8_t *qualities, int reach, int step) noexcept:
    """How far, in either direction, the text reads like the bases that are sure."""
    cdef int shared = 0, back = (step < 0) * (OCTET - 1)
    cdef uint64_t differing
    while shared + OCTET <= reach:
        differing = at_least(word_at(text + step * shared - back) ^ word_at(bases + step * shared - back), 1)
        if qualities != NULL:
            differing &= at_least(word_at(qualities + step * shared - back), SURE_QUALITY)
        if differing:
            return shared + __builtin_ctzll(__builtin_bswap64(differing) if back else differing) // OCTET
        shared += OCTET
    while shared < reach and (text[step * shared] == bases[step * shared] or qualities != NULL and qualities[step * shared] < SURE_QUALITY):
        shared += 1
    return shared
