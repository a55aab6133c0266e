# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The reads of a site, indexed by their words: where they fit a haplotype, and which overlap."""

import cython

from libc.math cimport exp
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from arcsv.reads._kmers cimport OCTET, Entry, __builtin_ctzll, add_kmer, create_index, find_kmer, free_index, next_difference
from arcsv.reads._memory cimport reserve, zeros
from arcsv.reads._words cimport SURE_QUALITY, WORD_BASES, count_differences, pack_words, scrambled, sure_marks

cdef enum:
    WINDOWS = MAX_PLACES // 2 + 1  # that are remembered, which fit the CPU's cache


@cython.final
cdef class ReadIndex:
    """All reads are on the forward strand. `longest` bounds the haplotypes."""

    def __cinit__(self, const uint8_t[:, ::1] bases, const uint8_t[:, ::1] qualities, const int32_t[::1] lengths, int longest):
        cdef int read, word, offset
        self.bases, self.qualities, self.lengths, self.memory = bases, qualities, lengths, []
        self.count, self.width = min(bases.shape[0], MAX_PLACES - 1), bases.shape[1]
        self.leaving = 1
        for offset in range(self.width):
            self.leaving *= scrambled(1)
        self.span = (self.width + WORD_BASES - 1) // WORD_BASES
        self.words = <Word *>reserve(self.memory, self.count * self.span * sizeof(Word))
        self.neighbours = <Neighbours *>reserve(self.memory, 2 * self.count * sizeof(Neighbours))
        self.text = <uint64_t *>reserve(self.memory, (longest + self.width) * sizeof(uint64_t))
        self.windows, self.fits = <Window *>reserve(self.memory, WINDOWS * sizeof(Window)), <Place *>reserve(self.memory, MAX_PLACES * sizeof(Place))
        self.last_tried = <long *>reserve(self.memory, self.count * sizeof(long))
        self.numbers = <uint8_t *>zeros(self.memory, WINDOWS)
        self.forget()
        create_index(&self.by_word, self.span * self.count)
        create_index(&self.by_tail, self.count)
        for read in range(self.count):
            self.neighbours[2 * read].count = self.neighbours[2 * read + 1].count = self.last_tried[read] = -1
            pack_words(self.text, &bases[read, 0], lengths[read])
            for word in range(self.span):
                offset = word * WORD_BASES
                self.words[read * self.span + word] = Word(
                    self.text[offset], sure_marks(&qualities[read, 0] + offset, lengths[read] - offset)
                )
                if offset + WORD_BASES <= lengths[read]:
                    add_kmer(&self.by_word, key_of(self.text[offset], word), read)
                    self.numbers[slot_of(self.text[offset])] |= 1 << word % OCTET
            if lengths[read] >= WORD_BASES:
                add_kmer(&self.by_tail, key_of(self.text[lengths[read] - WORD_BASES], 0), read)

    def __dealloc__(self):
        free_index(&self.by_word)
        free_index(&self.by_tail)

    cdef int place(self, const uint8_t *bases, int length, int start, int end, Place *places, int room) noexcept:
        """Lists the reads that fit the windows which touch [start, end) of a haplotype, and gives their number.

        A search meets the same windows again and again, so each is remembered by a rolling hash.
        """
        cdef int width = self.width, first = max(start - width + 1, 0), last = min(end, length - width + 1), at, i, count = 0
        cdef uint64_t rolled = 0, radix = scrambled(1)
        cdef bint packed = False
        cdef Window *window
        if first >= last:
            return 0
        for at in range(first, first + width - 1):
            rolled = (rolled + bases[at] + 1) * radix
        for at in range(first, last):
            rolled = (rolled + bases[at + width - 1] + 1) * radix
            window = self.windows + (rolled >> WORD_BASES) * WINDOWS // (1ULL << WORD_BASES)
            if window.key != <uint32_t>(rolled >> WORD_BASES // 2):
                if not packed:
                    pack_words(self.text + at, bases + at, last - 1 + width - at)
                window[0], packed = self.fit_reads(self.text + at, rolled >> WORD_BASES // 2), True
            places[count] = self.fits[window.first]  # at once, since few windows have more than one read
            places[count].start, count = at, count + (window.count > 0) * (count < room)
            for i in range(window.first + 1, window.first + min(window.count, room - count)):
                places[count], count = Place(at, self.fits[i].read, self.fits[i].mismatches), count + 1
            rolled -= self.leaving * (bases[at] + 1)
        self.work += last - first
        return count

    cdef Window fit_reads(self, const uint64_t *text, uint32_t key) noexcept:
        """Finds those that share a whole word with a window, and differ from it by few sure bases."""
        cdef int word, other, wrong, read, count = self.width // WORD_BASES
        cdef uint32_t shared = 0  # a bit for each word that some read may have
        cdef const Word *words
        cdef Entry *entry
        if self.fit_count > MAX_PLACES // 2:
            self.forget()
        cdef int first = self.fit_count
        cdef long now = self.work
        self.work += 1
        for word in range(count):
            shared |= (self.numbers[slot_of(text[word * WORD_BASES])] >> word % OCTET & 1) << word
        while shared:
            word, shared = __builtin_ctzll(shared), shared & shared - 1
            entry = find_kmer(&self.by_word, key_of(text[word * WORD_BASES], word), NULL)
            while entry != NULL and self.fit_count < MAX_PLACES - 1:
                read, entry = entry.value, find_kmer(&self.by_word, entry.kmer, entry)
                words, wrong = self.words + read * self.span, 0
                for other in range(self.span):
                    wrong += count_differences(text[other * WORD_BASES], words[other].bases, words[other].sure)
                self.fits[self.fit_count] = Place(0, read, wrong)
                self.fit_count += (MISMATCH * wrong <= MISSING) & (self.last_tried[read] != now)
                self.last_tried[read], self.work = now, self.work + 1
        return Window(key, first, self.fit_count - first)

    cdef void forget(self) noexcept:
        memset(self.windows, 0, WINDOWS * sizeof(Window))
        self.fit_count = 0

    cdef Neighbours *neighbours_of(self, int read, int direction) noexcept:
        """The reads that overlap it most and reach beyond it, without a sure mismatch."""
        cdef Neighbours *found = self.neighbours + 2 * read + (direction > 0)
        cdef KmerIndex *index = &self.by_word if direction > 0 else &self.by_tail
        cdef int step, at, other, shift, length = self.lengths[read]
        cdef Entry *entry
        if found.count >= 0:
            return found
        found.count = 0
        pack_words(self.text, &self.bases[read, 0], length)
        for step in range(length - WORD_BASES + 1):
            at = step if direction > 0 else length - WORD_BASES - step
            entry = find_kmer(index, key_of(self.text[at], 0), NULL)
            while entry != NULL:
                other, entry = entry.value, find_kmer(index, entry.kmer, entry)
                shift = at if direction > 0 else at + WORD_BASES - self.lengths[other]
                if (shift + self.lengths[other] > length if direction > 0 else shift < 0) and self.overlaps(read, other, shift):
                    found.closest[found.count] = Neighbour(other, shift, exp(-abs(shift) / <double>WORD_BASES))
                    found.count += 1
                    if found.count == NEIGHBOURS:
                        return found
        return found

    cdef bint overlaps(self, int read, int other, int shift) noexcept:
        cdef const uint8_t *against = &self.bases[other, 0] - shift
        cdef int end = min(self.lengths[read], shift + self.lengths[other])
        cdef int at = next_difference(&self.bases[read, 0], against, max(shift, 0), end)
        while at < end and min(self.qualities[read, at], self.qualities[other, at - shift]) < SURE_QUALITY:
            at = next_difference(&self.bases[read, 0], against, at + 1, end)
        return at == end


cdef inline uint32_t key_of(uint64_t word, int number) noexcept:
    """Of a word, and which of its read's it is."""
    return (scrambled(word) >> WORD_BASES) + number


cdef inline uint32_t slot_of(uint64_t word) noexcept:
    return <uint64_t>key_of(word, 0) * WINDOWS >> WORD_BASES
