# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""ARC-SV's G: the summed density of all fragments of some kind that a haplotype has room for."""

import numpy as np

from arcsv.reads.arrays import encode
from arcsv.signals._periods import longest_foreign

cimport cython

from arcsv.reads._memory cimport reserve

cdef enum:
    SHORTEST_ANCHOR = 35  # on the reference, for a fragment that is otherwise inserted to be seen


@cython.final
cdef class Rooms:
    def __init__(self, LocalReference reference not None, const double[:, ::1] table, list sites not None, int anchor):
        """`table` has the G of each length: a row for each library, and a last one for their mixture.

        A fragment is an inner one of its site if it keeps an `anchor` clear of both ends.
        """
        cdef int library, block
        self.reference, self.table, self.sites, self.anchor = reference, table, sites, anchor
        self.libraries, in_site = table.shape[0] - 1, reference.layout.in_site.tolist()
        self.in_blocks = np.zeros((self.libraries, reference.block_count))
        for block in range(reference.block_count):
            for library in range(0 if in_site[block] else self.libraries):
                self.in_blocks[library, block] = self.within(library, reference.blocks[block].end - reference.blocks[block].start)

    cdef double within(self, int library, Py_ssize_t length) noexcept:
        cdef Py_ssize_t last = self.table.shape[1] - 1
        return self.table[library, min(max(length, 0), last)] + max(length - last, 0)

    def of(self, HaplotypeSequence sequence not None):
        """For each library, of the fragments that cross a block's end. Then two for each site."""
        row, memory = np.empty(self.libraries + 2 * len(self.sites)), []
        cdef double[::1] rooms = row
        cdef int library, n, count = len(sequence.taken)
        cdef int *unseen = <int *>reserve(memory, count * sizeof(int))
        cdef double room
        for n in range(count):
            unseen[n] = self.unseen(sequence.taken[n], sequence.placed[n])
        for library in range(self.libraries):
            room = 0
            for length in sequence.lengths:
                room += self.within(library, length)
            for n in range(count):
                room -= self.within(library, unseen[n])
            for n in range(self.reference.block_count):
                room -= self.in_blocks[library, n] * sequence.copies[n]
            rooms[library] = max(room, 1)
        for n in range(len(self.sites)):
            self.of_site(self.sites[n], sequence, unseen, &rooms[self.libraries + 2 * n])
        return row

    cdef int unseen(self, Junction junction, Placed placed) except -1:
        """The stretch of an insertion within which no fragment is aligned here.

        That is all of it, but for the parts of a site's allele that are like the reference's.
        """
        cdef int new = placed.end - placed.start, first
        if placed.whole_allele:
            first = self.reference.offset(junction.span.contig, junction.span.start)
            new = longest_foreign(encode(junction.inserted.head), self.reference.codes[first : first + junction.jump])
        return new + 2 * SHORTEST_ANCHOR if new else 0

    cdef int of_site(self, Region site, HaplotypeSequence sequence, const int *unseen, double *rooms) except -1:
        """Writes the G of the haplotype's fragments that touch a site, and of the inner ones."""
        cdef int mixed = self.libraries, n, length, last = self.table.shape[1] - 1
        cdef double mean_fragment = last - self.table[mixed, last], lost
        cdef Junction junction
        blocks = self.reference.layout.blocks
        numbers = [n for n in range(len(blocks)) if site.meets(blocks[n])]
        cdef int entered = sequence.copies[<int>numbers[0]], left = sequence.copies[<int>numbers[len(numbers) - 1]]
        cdef int passes = min(entered, left)
        cdef double room = passes * site.length + (entered + left) * mean_fragment / 2
        cdef double inner = passes * self.within(mixed, site.length - 2 * self.anchor)
        for n in numbers if entered != left else ():  # a longer event ends within it
            room += max(sequence.copies[n] - passes, 0) * (<Region>blocks[n]).length
        for n in range(len(sequence.taken)):
            junction, lost = sequence.taken[n], self.within(mixed, unseen[n])
            length = sequence.placed[n].end - sequence.placed[n].start
            if junction.span.equals(site):
                room += length + mean_fragment - lost
                inner += max(self.within(mixed, length - 2 * self.anchor) - lost, 0)
            elif junction.colinear and site.contains(junction.span):
                room += length - junction.jump - lost
        rooms[0], rooms[1] = room, inner
        return 0
