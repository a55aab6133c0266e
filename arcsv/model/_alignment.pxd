# cython: boundscheck=False, wraparound=False, cdivision=True
"""One read on one diagonal of a sequence, scored by the qualities of its bases."""

from libc.stdint cimport int32_t, uint8_t, uint16_t, uint64_t

from arcsv.reads._kmers cimport OCTET, UNKNOWN, at_least, marked, word_at
from arcsv.reads._vectors cimport BLOCK, __builtin_ctzll, differences, first_bits

cdef enum:
    UNIT = 64  # scores are in 64ths of a nat
    SURE_MISMATCH = -4 * UNIT  # a mismatch costs more from a quality of about 20 up
    FIELD = 16  # bits, which hold any position on a read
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
    cdef int differs, gain, score = 0, best = 0
    # The current run and the best stretch, each as three fields: its start, its end and its mismatches.
    cdef uint64_t differing = 0, run = at, stretch = 0, chosen
    while at < end and score + read.perfect[end] - read.perfect[at] >= max(wanted, best):
        while not differing and block < end:
            differing, block = first_bits(differences(read.bases + block, against + block), end - block), block + BLOCK
        differs = block - BLOCK + __builtin_ctzll(differing) if differing else end
        differing &= differing - 1
        score += read.perfect[differs] - read.perfect[at]
        chosen = -(score > best)  # without branches, since where the best stretch ends is a coin's flip
        stretch ^= (stretch ^ (run + (<uint64_t>differs << FIELD))) & chosen
        best = max(best, score)
        at = differs + 1
        if against[differs] == UNKNOWN:
            while at < end and against[at] == UNKNOWN:
                at += 1
            differing, block = 0, at
        else:
            gain = scores[read.qualities[differs]].mismatch
            score, run = score + gain, run + (<uint64_t>(gain < SURE_MISMATCH) << 2 * FIELD)
            chosen = -(score < 0)
            run, score = run ^ (run ^ at) & chosen, max(score, 0)
    return Hit(start, strand, best, <uint16_t>stretch, <uint16_t>(stretch >> FIELD), stretch >> 2 * FIELD, True, 0)


cdef inline int past_indel(Strand read, int start, Text target, int first, int step, const Odds *scores) noexcept:
    """What the bases from `first` on can gain on a neighbouring diagonal, if most of the first few match."""
    cdef int shift, i, at, score, gain = 0, back = (step < 0) * (OCTET - 1)
    if (read.perfect[read.length] - read.perfect[first] if step > 0 else read.perfect[first + 1]) <= INDEL:
        return 0
    for shift in range(-MAX_INDEL, MAX_INDEL + 1):
        i, score = first + step * max(-shift, 0), -INDEL
        at = start + i + step * shift
        if 0 <= i - back <= read.length - OCTET and 0 <= at - back <= target.length - OCTET:
            if 2 * marked(at_least(word_at(read.bases + i - back) ^ word_at(target.bases + at - back), 1)) >= OCTET:
                continue
        while shift and 0 <= i < read.length and 0 <= at < target.length and score >= gain - 2 * INDEL:
            if target.bases[at] == UNKNOWN:
                break
            score += (&scores[read.qualities[i]].match)[read.bases[i] != target.bases[at]]
            gain, i, at = max(gain, score), i + step, at + step
    return gain
