# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The robust likelihood of a locus's fragments under any mixture of some haplotypes."""

import numpy as np

from arcsv.model.divergence import DIVERGED_SHARE
from arcsv.reads.mismatches import MANY_MISMATCHES, PARALOG_DIVERGENCE
from arcsv.signals.site_reads import INNER_SHARES

cimport cython
from libc.math cimport exp, fabs, log1p, rint
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memset

from arcsv.model._counts cimport BlockCounts, SiteCounts
from arcsv.model._rooms cimport Rooms
from arcsv.model.local_reference cimport HaplotypeSequence
from arcsv.reads._logs cimport sum_of_logs
from arcsv.reads._memory cimport Memory, reserve, zeros

INEXACT = 0.04  # of an inexact haplotype's fragments fit the reference better than its sequence
CROSSING_SCORE = 4.0  # nats, or three bases, by which a read fits one haplotype better than another
cdef double MAX_PARALOG_ODDS = 10.0  # nats for one read, by which it is then an outlier under any haplotype
cdef double SAME_FIT = 0.05  # densities that differ by less are equal


cdef struct Read:  # over all the haplotypes
    double best
    double worst
    int mismatches  # where it does best


@cython.final
cdef class Comparison:
    """Some haplotypes on one scale, so that any mixture of them can be scored.

    It takes each haplotype's fit to the locus's fragments, the reference's first. A fragment that
    only says how many copies its block has goes to the depth term, where counts may be
    overdispersed. Every other fragment adds the logarithm of its density under the mixture, over
    the density of all such fragments, plus a floor for outliers: ARC-SV's robust likelihood.
    """

    cdef readonly list fits
    cdef readonly object scale  # for each fragment, the sum of the best that its reads do
    cdef readonly object density  # haplotypes by fragments, over that scale
    cdef readonly object outlier  # ARC-SV's pi, for each fragment
    cdef readonly object copies  # haplotypes by blocks
    cdef readonly double strays  # fragments from other sequence, beyond what any locus has
    cdef double[:, ::1] densities, block_copies
    cdef double[::1] outliers
    cdef Memory memory
    cdef Read *reads
    cdef uint8_t *diverged  # fragments that no haplotype fits well
    cdef int haplotypes, fragments, blocks, libraries
    cdef BlockCounts block_counts
    cdef list site_counts
    # A row for each haplotype: its G for each library and site, its copies, and its densities of the
    # telling fragments. The `crossing` ones of those come first.
    cdef double *rows
    cdef int first_block, first_fragment, width, crossing
    cdef double *floors  # of the telling fragments
    cdef int32_t *library

    def __init__(self, likelihood, haplotypes):
        self.fits, self.memory = [likelihood.fit(haplotype.walks) for haplotype in haplotypes], []
        self.haplotypes, self.fragments = len(self.fits), len(likelihood.fragments)
        self.blocks, self.libraries = len(likelihood.reference.layout.blocks), len(likelihood.tables.libraries)
        self.first_block = self.libraries + 2 * len(likelihood.sites)
        self.first_fragment = self.first_block + self.blocks
        self.rescale()
        self.set_outliers(likelihood)
        self.count_sites(likelihood)
        self.sort_fragments(likelihood)

    cdef int rescale(self) except -1:
        cdef int h, f, n, count = self.fragments
        cdef const double[:, ::1] scores
        cdef const int32_t[:, ::1] mismatches
        cdef const double[::1] logs, plain = self.fits[0].log_density
        cdef HaplotypeSequence sequence
        cdef Read *read
        cdef double inexact
        self.reads = <Read *>zeros(self.memory, 2 * count * sizeof(Read))
        for h in range(self.haplotypes):
            scores, mismatches = self.fits[h].read_scores, self.fits[h].mismatches
            for n in range(2 * count):
                read, score = self.reads + n, (&scores[0, 0])[n]
                if score >= read.best:
                    read.best, read.mismatches = score, max((&mismatches[0, 0])[n], read.mismatches * (score == read.best))
                read.worst = min(read.worst, score) if h else score
        self.scale, self.density = np.empty(count), np.empty((self.haplotypes, count))
        self.copies = np.empty((self.haplotypes, self.blocks))
        self.densities, self.block_copies = self.density, self.copies
        cdef double[::1] scale = self.scale
        for f in range(count):
            scale[f] = self.reads[2 * f].best + self.reads[2 * f + 1].best
        for h in range(self.haplotypes):
            logs, sequence = self.fits[h].log_density, self.fits[h].sequence
            inexact = INEXACT if sequence.inexact else 0
            for f in range(count):
                self.densities[h, f] = self.densities[0, f] if h and logs[f] == plain[f] else exp(logs[f] - scale[f])
                self.densities[h, f] += inexact * (self.densities[0, f] - self.densities[h, f])
            for n in range(self.blocks):
                self.block_copies[h, n] = sequence.copies[n]
        return 0

    cdef int set_outliers(self, likelihood) except -1:
        """Pi is raised for the fragments that look like a known artefact: fold-backs, and a paralog's."""
        fragments, tables = likelihood.fragments, likelihood.tables
        cdef const int64_t[:, ::1] table = fragments.table
        cdef const int32_t[:, ::1] lengths = fragments.read_lengths
        cdef const uint8_t[::1] folded = fragments.folded
        cdef const double[::1] usual = tables.outliers, foldbacks = tables.foldbacks
        cdef double paralog = PARALOG_DIVERGENCE, divergence = tables.divergence, odds
        # The log odds that a read is a paralog's, and not one of a haplotype as diverged as the locus.
        cdef double per_mismatch = log1p(paralog / likelihood.divergence)
        cdef int f, side, wrong, many = MANY_MISMATCHES
        self.outliers = self.outlier = np.empty(self.fragments)
        self.diverged = <uint8_t *>zeros(self.memory, self.fragments)
        for f in range(self.fragments):
            odds = 0
            for side in range(2):
                wrong = self.reads[2 * f + side].mismatches
                odds += min(max(per_mismatch * wrong - paralog * lengths[f, side], 0), MAX_PARALOG_ODDS)
                self.diverged[f] |= wrong >= many + 2 * rint(divergence * lengths[f, side])
            self.outliers[f] = (usual[table[f, 2]] + folded[f] * foldbacks[table[f, 2]]) * (exp(odds) if odds else 1)
        return 0

    cdef int count_sites(self, likelihood) except -1:
        """A fragment that only jumps over a site, by a long deletion, is none of the site's."""
        self.site_counts = []
        for number, (site, held) in enumerate(zip(likelihood.sites, likelihood.in_sites)):
            column = self.libraries + 2 * number
            count = self.explained([h for h, fit in enumerate(self.fits) if fit.rooms[column] > 0], held, diverged=True)
            self.site_counts.append(SiteCounts(count, site.rate, site.dispersion, INNER_SHARES, site.share_priors, site.inner_among(count)))
        return 0

    cdef int sort_fragments(self, likelihood) except -1:
        """Into those that tell only how many copies their home block has, and the telling ones."""
        fragments, depths = likelihood.fragments, likelihood.depths
        cdef const int64_t[::1] home = fragments.home
        cdef const uint8_t[::1] counted = fragments.counted
        cdef const int64_t[:, ::1] table = fragments.table
        cdef int32_t *telling = <int32_t *>reserve(self.memory, 2 * self.fragments * sizeof(int32_t))
        cdef int32_t *by_size = telling + self.fragments
        cdef double *moved = <double *>zeros(self.memory, self.blocks * sizeof(double))
        cdef double least = CROSSING_SCORE, most
        cdef int f, h, n, count = 0, misfits = 0
        for f in range(self.fragments):
            if home[f] < 0 or self.tells(f, home[f]):
                if home[f] >= 0:
                    moved[home[f]] += counted[f]
                if max(self.reads[2 * f].best - self.reads[2 * f].worst, self.reads[2 * f + 1].best - self.reads[2 * f + 1].worst) > least:
                    telling[self.crossing], self.crossing = f, self.crossing + 1
                else:
                    by_size[count], count = f, count + 1
        for n in range(count):
            telling[self.crossing + n] = by_size[n]
        count += self.crossing
        self.width = self.first_fragment + count
        self.rows = <double *>reserve(self.memory, (self.haplotypes + 1) * self.width * sizeof(double))
        self.set_rooms(likelihood, moved)
        self.floors = <double *>reserve(self.memory, count * sizeof(double))
        self.library = <int32_t *>reserve(self.memory, count * sizeof(int32_t))
        for n in range(count):
            f, most = telling[n], 0
            for h in range(self.haplotypes):
                self.rows[h * self.width + self.first_fragment + n] = self.densities[h, f]
                most = max(most, self.densities[h, f])
            self.library[n], self.floors[n] = table[f, 2], self.outliers[f] / self.rows[table[f, 2]]
            misfits += self.diverged[f] or not most > self.outliers[f]
        self.strays = max(misfits - DIVERGED_SHARE * count, 0)
        return 0

    cdef inline bint tells(self, int f, int home) noexcept:
        cdef int h
        cdef double by_copies
        for h in range(self.haplotypes):
            by_copies = self.block_copies[h, home] * self.densities[0, f]
            if fabs(self.densities[h, f] - by_copies) > SAME_FIT * by_copies + self.outliers[f]:
                return True
        return False

    cdef int set_rooms(self, likelihood, const double *moved) except -1:
        """The counted fragments that have `moved` from their blocks take their share of G with them."""
        depths, left = likelihood.depths, np.empty(self.blocks)
        cdef Rooms rooms = likelihood.rooms
        cdef const double[:] room = depths.room, seen = depths.seen, well_placed = depths.well_placed
        cdef const double[::1] given
        cdef double[::1] counts = left
        cdef double *row
        cdef double inexact
        cdef int h, n, block
        for block in range(self.blocks):
            counts[block] = max(well_placed[block] - moved[block], 0)
        self.block_counts = BlockCounts(depths, left)
        for h in range(self.haplotypes):
            row, given = self.rows + h * self.width, self.fits[h].rooms
            inexact = INEXACT if self.fits[h].sequence.inexact else 0
            for n in range(self.first_block):
                row[n] = given[n]
            for block in range(self.blocks):
                row[self.first_block + block] = self.block_copies[h, block]
            for n in range(self.libraries):
                for block in range(self.blocks):
                    row[n] += self.block_copies[h, block] * min(rooms.in_blocks[n, block], room[block]) * moved[block] / max(seen[block], 1)
                row[n] += inexact * (self.rows[n] - row[n])
        return 0

    def terms(self, const int64_t[:, :] members, const double[:, :] shares):
        """Each row is a genotype: the numbers of some haplotypes, and their shares.

        Its log-likelihood comes in three rows, which add up. One is from the fragments with a read
        that fits the haplotypes differently, one from those whose reads fit alike but at other
        distances or strands, and one from the depth.
        """
        terms = np.empty((3, members.shape[0]))
        cdef double[:, ::1] out = terms
        cdef double *mixed = self.rows + self.haplotypes * self.width
        cdef double *telling = mixed + self.first_fragment
        cdef const double *floors = self.floors
        cdef const double *row
        cdef double share
        cdef int genotype, member, n, width = self.width, count = self.width - self.first_fragment
        for genotype in range(members.shape[0]):
            memset(mixed, 0, self.width * sizeof(double))
            for member in range(members.shape[1]):
                row, share = self.rows + members[genotype, member] * self.width, shares[genotype, member]
                for n in range(width if share else 0):
                    mixed[n] += share * row[n]
            for n in range(self.libraries):
                mixed[n] = 1 / mixed[n]
            for n in range(count if self.libraries > 1 else 0):
                telling[n] *= mixed[self.library[n]]
            share = mixed[0] if self.libraries == 1 else 1  # apart, since a compiler vectorises this
            for n in range(count):
                telling[n] = telling[n] * share + floors[n]
            out[0, genotype] = sum_of_logs(telling, self.crossing)
            out[1, genotype] = sum_of_logs(telling + self.crossing, count - self.crossing)
            out[2, genotype] = self.block_counts.log_likelihood(mixed + self.first_block)
            for n in range(len(self.site_counts)):
                row = mixed + self.libraries + 2 * n
                out[2, genotype] += (<SiteCounts>self.site_counts[n]).log_likelihood(row[0], row[1])
        return terms

    def likelihoods(self, members, shares):
        """The sums of the `terms`."""
        terms = self.terms(members, shares)
        return terms[0] + terms[1] + terms[2]

    def mixed_copies(self, members, shares):
        """Of each block, in one genotype."""
        copies = [0.0] * self.blocks
        for member, share in zip(members, shares):
            for block in range(self.blocks):
                copies[block] += share * self.block_copies[<int>member, block]
        return copies

    def depth_term(self, copies):
        """For each block's copies, where 1 is normal."""
        cdef double *given = self.rows + self.haplotypes * self.width
        for block in range(self.blocks):
            given[block] = copies[block]
        return self.block_counts.log_likelihood(given)

    def explained(self, haplotypes, const uint8_t[::1] among=None, *, bint diverged):
        """How many fragments fit one of them better than an outlier would. `diverged` ones may count."""
        cdef uint8_t *fits = <uint8_t *>zeros(memory := [], self.fragments)
        cdef int f, h, count = 0
        for h in haplotypes:
            for f in range(self.fragments):
                fits[f] |= self.densities[h, f] > self.outliers[f]
        for f in range(self.fragments):
            count += fits[f] and (diverged or not self.diverged[f]) and (among is None or among[f])
        return count
