# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Finds where each read of a locus matches the local reference, once for all haplotypes.

The first part of that reference may be cut anywhere by a junction, so a partial match counts there.
Each further part is an allele of a site, which a haplotype takes whole. Those are much alike, so a
read is aligned once to each distinct window of them, and its hits are copied to the like windows.
"""

import cython

from libc.math cimport exp, log
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from arcsv.model._alignment cimport MAX_INDEL, SURE_MISMATCH, align
from arcsv.reads._kmers cimport UNKNOWN, Entry, add_kmer, create_index, find_kmer, free_index, kmer_at, reverse_into
from arcsv.reads._memory cimport reserve, zeros
from arcsv.reads._table cimport MAX_READ_LENGTH
from arcsv.reads._words cimport WORD_BASES, scrambled

cdef enum:
    K = 14  # bases of a seed. They abut, so every match of 27 bases holds one
    MAX_SEEDS = MAX_READ_LENGTH // K  # of a read
    MAX_DIAGONALS = 4096
    FEW_DIAGONALS = 6  # are all aligned
    SEED_SHARE = 2  # of more, one needs at least the seeds of the best over this
    LOST_SEEDS = NEGLIGIBLE // -SURE_MISMATCH  # against the best. With more, a read has too many mismatches


@cython.final
cdef class Seeded:
    def __init__(
        self, const uint8_t[::1] reference, parts, const uint8_t[:, ::1] bases, const uint8_t[:, ::1] qualities,
        const int32_t[::1] lengths, const uint8_t[::1] faces_right, const int32_t[:, ::1] scores,
    ):
        """`parts` are (start, end) on the reference, with unknown bases between."""
        cdef int count = bases.shape[0], width = bases.shape[1] + 1, size = reference.shape[0], row, part
        cdef Memory memory = [lengths, scores]
        self.memory, self.part_count = memory, len(parts)
        self.reference = Text(<uint8_t *>memcpy(reserve(memory, size), &reference[0], size), size)
        self.reads = Reads(
            <uint8_t *>reserve(memory, 2 * count * width), <uint8_t *>reserve(memory, 2 * count * width),
            <int32_t *>reserve(memory, 2 * count * width * sizeof(int32_t)), <int32_t *>reserve(memory, count * sizeof(int32_t)),
            &lengths[0], <const Odds *>&scores[0, 0], count, width, scores[scores.shape[0] - 1, 0],
        )
        self.parts = <Stretch *>reserve(memory, self.part_count * sizeof(Stretch))
        for part in range(self.part_count):
            self.parts[part].start, self.parts[part].end = parts[part][0], parts[part][1]
        self.hits_of = <Stretch *>zeros(memory, count * self.part_count * sizeof(Stretch))
        self.votes = <uint8_t *>zeros(memory, 2 * (size + width)) + 2 * width
        self.diagonals = <int32_t *>reserve(memory, MAX_DIAGONALS * sizeof(int32_t))
        self.found = <Hit *>reserve(memory, MAX_DIAGONALS * sizeof(Hit))
        for row in range(count):
            self.store(row, &bases[row, 0], &qualities[row, 0], faces_right[row])
        self.seed_parts(0, 1)
        if self.part_count > 1:
            self.seed_parts(1, self.part_count)

    cdef void store(self, int row, const uint8_t *bases, const uint8_t *qualities, bint faces_right) noexcept:
        cdef Reads reads = self.reads
        cdef int i, total = 0, length = reads.lengths[row]
        cdef Py_ssize_t given = (2 * row + (not faces_right)) * reads.width, other = (2 * row + faces_right) * reads.width
        cdef int32_t *forward = reads.perfect + given
        cdef int32_t *backward = reads.perfect + other
        cdef uint8_t *known = reads.qualities + given
        memcpy(reads.bases + given, bases, length)
        for i in range(length):
            known[i] = qualities[i] * (bases[i] < UNKNOWN)
        reverse_into(reads.bases + other, bases, length, True)
        reverse_into(reads.qualities + other, known, length, False)
        for i in range(length):
            forward[i] = total
            total += reads.scores[known[i]].match
        forward[length] = reads.totals[row] = total
        for i in range(length + 1):
            backward[i] = total - forward[length - i]

    cdef int seed_parts(self, int first, int last) except -1:
        cdef int i, row, found
        cdef uint32_t kmer
        cdef KmerIndex index
        create_index(&index, self.bases_in(first, last))
        try:
            if first:
                self.index_alleles(&index)
            for i in range(0 if first else self.parts[0].end - K + 1):
                if kmer_at(self.reference.bases + i, K, &kmer):
                    add_kmer(&index, kmer, i)
            for row in range(self.reads.count):
                found = self.align_voted(row, self.vote(row, &index), MAX_PLACES * (last - first), first)
                if found:
                    self.share_out(row, found) if first else self.keep(row, 0, self.found, found)
        finally:
            free_index(&index)
        return 0

    cdef int index_alleles(self, KmerIndex *index) except -1:
        """Links the windows that have the same bases, and indexes only the first of each kind.

        A window is all that an alignment may read. The others' diagonals start with a vote, so that
        `vote` never lists them.
        """
        cdef const uint8_t *text = self.reference.bases - MAX_INDEL
        cdef int size = self.reference.length, width = self.reads.width, span = width + 2 * MAX_INDEL
        cdef int part, first, start, at, indexed
        cdef uint64_t rolled, leaving, radix = scrambled(1)
        cdef uint32_t kmer
        cdef Entry *earlier
        cdef KmerIndex windows
        self.next_copy = <int32_t *>zeros(self.memory, (size + width) * sizeof(int32_t)) + width
        self.part_at = <int32_t *>zeros(self.memory, size * sizeof(int32_t))
        self.copies = <Hit *>reserve(self.memory, MAX_DIAGONALS * sizeof(Hit))
        create_index(&windows, self.bases_in(1, self.part_count) + width * self.part_count)
        for part in range(1, self.part_count):
            indexed, rolled, leaving = self.parts[part].start, 0, 1
            first = max(indexed - width, self.parts[part - 1].end)
            for at in range(first, min(first + span, size)):
                rolled, leaving = rolled * radix + text[at], leaving * radix
            for start in range(first, self.parts[part].end):
                self.part_at[start], earlier = part, NULL
                if start + span < size:  # else a read is longer than any fragment
                    earlier = find_kmer(&windows, scrambled(rolled) >> WORD_BASES, NULL)
                    if earlier == NULL:
                        add_kmer(&windows, scrambled(rolled) >> WORD_BASES, start)
                    rolled = rolled * radix + text[start + span] - leaving * text[start]
                if earlier != NULL and not memcmp(text + earlier.value, text + start, span):
                    self.next_copy[earlier.value], earlier.value = start, start
                    self.votes[2 * start] = self.votes[2 * start + 1] = 1
                    continue
                for at in range(max(indexed, start), min(start + width, self.parts[part].end) - K + 1):
                    if kmer_at(self.reference.bases + at, K, &kmer):
                        add_kmer(index, kmer, at)
                    indexed = at + 1
        free_index(&windows)
        return 0

    cdef int bases_in(self, int first, int last) noexcept:
        cdef int part, total = 0
        for part in range(first, last):
            total += self.parts[part].end - self.parts[part].start
        return total

    cdef int vote(self, int row, KmerIndex *index) noexcept:
        """Lists the diagonals that hold a seed of the read: twice its start there, plus its strand."""
        cdef int strand, word, diagonal, so_far, count = 0
        cdef uint8_t *votes = self.votes
        cdef int32_t *diagonals = self.diagonals
        cdef uint32_t kmer
        cdef Entry *entry
        cdef Strand read
        for strand in range(2):
            read = strand_of(&self.reads, row, strand)
            for word in range(read.length // K):
                entry = find_kmer(index, kmer, NULL) if kmer_at(read.bases + word * K, K, &kmer) else NULL
                while entry != NULL and count < MAX_DIAGONALS:
                    diagonals[count] = diagonal = 2 * (entry.value - word * K) + strand
                    entry, so_far = find_kmer(index, kmer, entry), votes[diagonal]
                    votes[diagonal], count = min(so_far + 1, MAX_SEEDS), count + (not so_far)
        return count

    cdef int align_voted(self, int row, int voted, int room, bint whole) noexcept:
        """Aligns the read on the diagonals that hold most of its seeds, and gives the number `found`.

        Wherever it truly lies, one side of any junction has a good share of them. In a tandem
        repeat, that leaves out the many copies which only resemble it. Where more than the `room`
        are equal, they are thinned evenly. Among `whole` alleles, a read that fits one without an
        indel is not followed to the places that are far worse.
        """
        cdef int i, diagonal, votes, top = 0, most = 0, least = 0, credit = 0, count = 0, bar = 0, unread, wanted
        cdef int[MAX_SEEDS + 1] having  # how many diagonals have each number of seeds
        cdef Hit hit
        for i in range(voted):
            votes = self.votes[self.diagonals[i]]
            top, most = self.diagonals[i] if votes > most else top, max(most, votes)
        having[0] = 0
        if voted > FEW_DIAGONALS:
            memset(having, 0, (most + 1) * sizeof(int))
            for i in range(voted):
                having[self.votes[self.diagonals[i]]] += 1
            least = most
            while having[least] < room and SEED_SHARE * (least - 1) >= most:
                room, least = room - having[least], least - 1
        if whole and voted > 1:
            wanted = self.reads.totals[row] - INDEL
            hit = align(strand_of(&self.reads, row, top & 1), top & 1, top >> 1, self.reference, self.reads.scores, wanted)
            bar = hit.score - NEGLIGIBLE if hit.score >= wanted else 0
        for i in range(voted):
            diagonal = self.diagonals[i]
            votes, self.votes[diagonal] = self.votes[diagonal], 0
            credit += room * (votes == least)
            if votes < least or (votes == least and credit < having[least]):
                continue
            credit -= having[least] if votes == least else 0
            unread = self.unread(diagonal >> 1, self.reads.lengths[row]) if bar else 0
            if bar and votes + (unread + K - 1) // K < most - LOST_SEEDS:
                continue
            wanted = max(MIN_HIT, bar - unread * self.reads.best_match)
            hit = align(strand_of(&self.reads, row, diagonal & 1), diagonal & 1, diagonal >> 1, self.reference, self.reads.scores, wanted)
            if hit.score >= wanted:
                if votes == least and room < having[least]:  # it stands for those that are left out
                    hit.score += <int>(UNIT * log(<double>having[least] / room))
                self.found[count], count = hit, count + 1
        return count

    cdef inline int unread(self, int start, int length) noexcept:
        """The bases of a read that lie beyond its allele, and may match the flank there."""
        cdef Stretch part = self.parts[self.part_at[max(start, 0)]]
        return max(part.start - start, 0) + max(start + length - part.end, 0) if part.start else length

    cdef int share_out(self, int row, int found) except -1:
        """Gives each allele the hits on its own windows. A window's copies come in their order."""
        cdef int part, i, count
        cdef Hit *hit
        for part in range(1, self.part_count):
            count = 0
            for i in range(found):
                hit = self.found + i
                while hit.start + hit.first < self.parts[part].end:
                    self.copies[count], count = hit[0], min(count + 1, MAX_DIAGONALS - 1)
                    hit.start = self.next_copy[hit.start] or self.reference.length
            if count > MAX_PLACES:
                count = resample(self, row, count)
            if count:
                self.keep(row, part, self.copies, count)
        return 0

    cdef int keep(self, int row, int part, Hit *hits, int count) except -1:
        cdef int i
        if self.hit_count + count > self.capacity:
            self.capacity = 2 * (self.capacity + self.reads.count + count)
            self.hits = <Hit *>memcpy(reserve(self.memory, self.capacity * sizeof(Hit)), self.hits, self.hit_count * sizeof(Hit))
        hits = <Hit *>memcpy(self.hits + self.hit_count, hits, count * sizeof(Hit))
        pass_indels(&self.reads, row, hits, count, self.reference)
        for i in range(1, count):  # the best first, so that the rest can soon be passed over
            if hits[i].score > hits[0].score:
                hits[0], hits[i] = hits[i], hits[0]
        self.hits_of[row * self.part_count + part] = Stretch(self.hit_count, self.hit_count + count)
        self.hit_count += count
        return 0


cdef int resample(Seeded seeded, int row, int count) noexcept:
    """Thins the `copies` to MAX_PLACES by their weights. Each that stays takes on those left out."""
    cdef Hit *hits = seeded.copies
    cdef double[MAX_DIAGONALS] weights
    cdef double total = 0, credit = 0
    cdef int i, kept = 0, best = 0
    for i in range(count):
        best = max(best, hits[i].score)
    for i in range(count):
        weights[i] = 1 if hits[i].score == best else exp(<double>(hits[i].score - best) / UNIT)
        total += weights[i]
    cdef double step = total / (MAX_PLACES - 1)
    for i in range(count):
        credit += min(weights[i], step)
        if credit >= step:
            hits[kept], credit = hits[i], credit - step
            hits[kept].score = max(hits[i].score, best + <int>(UNIT * log(step)))
            kept += 1
    return kept
