# cython: boundscheck=False, wraparound=False, cdivision=True
"""One read on one diagonal of a sequence, scored by the qualities of its bases."""

from libc.stdint cimport int32_t, uint8_t, uint64_t

from arcsv.reads._kmers cimport UNKNOWN
from arcsv.reads._vectors cimport BLOCK, __builtin_ctzll, differences, first_bits

cdef enum:
    UNIT = 64  # scores are in 64ths of a nat
    SURE_MISMATCH = -4 * UNIT  # a mismatch costs more from a quality of about 20 up
    MAX_INDEL = 9  # larger ones are junctions
    INDEL = 9 * UNIT  # one in 8,000 bases starts a small indel

cdef struct Odds:  # of a base of one quality, against a random one
    int32_t match
    int32_t mismatch

cdef struct Hit:
    int32_t start  # of the whole read, on the reference or the haplotype
    int32_t strand  # 0 if it faces right there
    int32_t score
    int32_t first  # the read's matching bases
    int32_t last
    int32_t mismatches  # among those, at sure bases
    int32_t ungapped  # whether its score may still gain from a small indel
    int32_t gained  # the part of its score that lies beyond one

cdef struct Strand:  # of a read
    const uint8_t *bases
    const uint8_t *qualities
    const int32_t *perfect  # the score of a perfect match up to each base
    int length

cdef struct Text:  # the reference, or a haplotype
    const uint8_t *bases
    int length


cdef inline Hit align(Strand read, int strand, int start, Text target, const Odds *scores, int wanted) noexcept:
    """The best stretch of the read on one diagonal. The rest of it counts as random.

    It is given up once it cannot reach the `wanted` score.
    """
    cdef const uint8_t *against = target.bases + start
    cdef int at = max(0, -start), end = min(read.length, target.length - start), block = at
    cdef int differs, gain, score = 0, wrong = 0, begin = at
    cdef int best = 0, first = 0, last = 0, mismatches = 0
    cdef uint64_t differing = 0
    while at < end and score + read.perfect[end] - read.perfect[at] >= max(wanted, best):
        while not differing and block < end:
            differing, block = first_bits(differences(read.bases + block, against + block), end - block), block + BLOCK
        differs = block - BLOCK + __builtin_ctzll(differing) if differing else end
        differing &= differing - 1
        score += read.perfect[differs] - read.perfect[at]
        if score > best:
            best, first, last, mismatches = score, begin, differs, wrong
        at = differs + 1
        if against[differs] == UNKNOWN:
            while at < end and against[at] == UNKNOWN:
                at += 1
            differing, block = 0, at
        else:
            gain = scores[read.qualities[differs]].mismatch
            score, wrong = score + gain, wrong + (gain < SURE_MISMATCH)
            if score < 0:
                score, wrong, begin = 0, 0, at
    return Hit(start, strand, best, first, last, mismatches, True, 0)


cdef inline int past_indel(Strand read, int start, Text target, int first, int step, const Odds *scores) noexcept:
    """What the bases from `first` on can gain on a neighbouring diagonal."""
    cdef int shift, i, at, score, gain = 0
    if (read.perfect[read.length] - read.perfect[first] if step > 0 else read.perfect[first + 1]) <= INDEL:
        return 0
    for shift in range(-MAX_INDEL, MAX_INDEL + 1):
        i, score = first + step * max(-shift, 0), -INDEL
        at = start + i + step * shift
        while shift and 0 <= i < read.length and 0 <= at < target.length and score >= gain - 2 * INDEL:
            if target.bases[at] == UNKNOWN:
                break
            score += (&scores[read.qualities[i]].match)[read.bases[i] != target.bases[at]]
            gain, i, at = max(gain, score), i + step, at + step
    return gain
