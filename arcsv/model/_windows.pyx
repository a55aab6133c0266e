# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops over the reads of a locus, behind `arcsv.model.depth` and `fragments`.

Each takes the `limits` of one contig's blocks, which are their ends, and the number of the first.
"""

import numpy as np

from libc.stdint cimport UINT32_MAX, int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport abs

from arcsv.reads._table cimport *

cdef enum:
    NO_BLOCK = -1

cdef struct Read:  # a primary record near a breakpoint
    int32_t row  # in its window. This comes first, for Python to find
    int32_t library
    int32_t mapq  # 0 if it is unmapped
    int32_t block  # that holds the read
    int32_t reached_block  # that holds a usual fragment of it
    int32_t outer  # where its first base is, negated on the reverse strand
    int32_t mate_start
    uint8_t second, faces_right, mapped, concordant, folded, apart, ambiguous


cdef inline int block_of(const int64_t *limits, int count, int first, int64_t start, int64_t end) noexcept:
    """The block that holds a stretch, or NO_BLOCK."""
    cdef int block = 0, half
    while count > 1:
        half = count // 2
        block, count = block + half * (limits[block + half - 1] <= start), count - half
    return first + block if end <= limits[block] else NO_BLOCK


def tally_blocks(
    Numbers table, Masks masks, int64_t window_start, int64_t window_end, int min_mapq,
    int first, const int64_t[::1] limits, double[:, ::1] counts,
):
    """Adds to each block's concordant fragments, the well placed ones of those, and its reads."""
    cdef int32_t[:, ::1] found = np.zeros((counts.shape[1] + 1, 3), np.int32)  # the first row is NO_BLOCK's
    cdef Py_ssize_t row, block, kind
    cdef int64_t start, end, middle
    cdef bint counted
    for row in range(table.shape[1]):
        start, end = min(table[MATE_START, row], table[START, row]), <int64_t>table[END, row] + table[CLIP_RIGHT, row]
        counted = masks[CONCORDANT, row] & ~masks[FACES_RIGHT, row] & (window_start <= start) & (end <= window_end)
        block = 1 + block_of(&limits[0], limits.shape[0], first, start, end)
        found[block, 0] += counted
        found[block, 1] += counted & (table[MAPQ, row] >= min_mapq)
        middle = (<int64_t>table[START, row] + table[END, row]) >> 1
        found[1 + block_of(&limits[0], limits.shape[0], first, middle, middle), 2] += masks[BOTH_MAPPED, row]
    for block in range(counts.shape[1]):
        for kind in range(3):
            counts[kind, block] += found[block + 1, kind]


def near_reads(
    Numbers table, Numbers numbers, Masks masks, int contig,
    list near, list doubtful, list usual_sizes, int nearby, int first, const int64_t[::1] limits,
):
    """A row for each primary record in the `near` slices of a window.

    Reads that touch a `doubtful` stretch are ambiguous. Mates beyond `nearby` bases are apart.
    """
    rows = np.empty((sum([stretch.stop - stretch.start for stretch in near]) + 1, sizeof(Read) // 4), np.int32)
    cdef int32_t[:, ::1] out = rows
    cdef Read *reads = <Read *>&out[0, 0]
    cdef Read *read
    cdef Py_ssize_t row, count = 0, i
    cdef int64_t start, end, usual, reached
    for stretch in near:
        for row in range(<Py_ssize_t>stretch.start, <Py_ssize_t>stretch.stop):
            read, count = reads + count, count + (not table[FLAG, row] & SUPPLEMENTARY)
            read.row, read.library, read.second = row, numbers[LIBRARY, row], table[FLAG, row] & SECOND != 0
            read.mapped, read.ambiguous = not table[FLAG, row] & UNMAPPED, False
            read.mapq = table[MAPQ, row] * read.mapped
            read.faces_right, read.concordant = masks[FACES_RIGHT, row], masks[CONCORDANT, row]
            read.folded = masks[BOTH_MAPPED, row] & (read.faces_right == masks[MATE_FACES_RIGHT, row])
            read.apart = masks[BOTH_MAPPED, row] & (
                (table[MATE_CONTIG, row] != contig) | (abs(table[MATE_START, row] - table[START, row]) > nearby)
            )
            start, end = table[START, row] - table[CLIP_LEFT, row], <int64_t>table[END, row] + table[CLIP_RIGHT, row]
            read.outer, read.mate_start = -end if table[FLAG, row] & REVERSE else start, table[MATE_START, row]
            usual = usual_sizes[read.library]
            reached = start if read.faces_right else end - usual
            read.block = block_of(&limits[0], limits.shape[0], first, start, end)
            read.reached_block = block_of(&limits[0], limits.shape[0], first, reached, reached + usual)
    for place in doubtful:
        start, end = place.start, place.end
        for i in range(count):
            row = reads[i].row
            reads[i].ambiguous |= (table[START, row] - table[CLIP_LEFT, row] < end) & (
                table[END, row] + table[CLIP_RIGHT, row] > start
            )
    return rows[:count]


def join_mates(
    const int32_t[:, ::1] rows, const uint64_t[::1] keys, const int64_t[::1] by_key, const uint8_t[::1] long_blocks,
    const uint8_t[::1] in_site, int min_mapq, int most,
):
    """The fragments that are worth realigning, of the first `most` usable ones in the order of names.

    Fragments with the same two ends are copies of one molecule, marked or not, and the first stays.
    Returns their reads, as numbers of `rows`, and whether each faces right. Then come rows of (read,
    mate or -1, library), rows for (first read, home, MAPQ), and rows for (counted, folded, apart).
    """
    cdef Py_ssize_t total = keys.shape[0], at = 0, count = 0, taken = 0
    chosen, fragments, numbers = np.empty(total, np.int64), np.empty((total, 3), np.int64), np.empty((3, total), np.int64)
    masks = np.empty((4, total), bool)
    cdef int64_t[::1] record = chosen
    cdef int64_t[:, ::1] fragment = fragments, number = numbers
    cdef uint8_t[:, ::1] mask = masks
    cdef const Read *reads = <const Read *>&rows[0, 0]
    cdef const Read *read
    cdef const Read *mate
    cdef const Read *left_facing
    cdef bint paired, mated, counted
    cdef int home
    cdef int64_t ends
    molecules = set()
    while at < total and most:
        # The first two records of a name are mates. A lone read stands in for its own mate.
        paired = at + 1 < total and keys[by_key[at + 1]] == keys[by_key[at]]
        paired = paired and not (at and keys[by_key[at - 1]] == keys[by_key[at]])
        read, mate, at = reads + by_key[at], reads + by_key[at + paired], at + 1 + paired
        if read.second > mate.second:
            read, mate = mate, read
        if not usable(read, mate, min_mapq):
            continue
        most, mated = most - 1, paired and mate.mapped
        if mated and read.mapped:
            home = read.block if read.block == mate.block else NO_BLOCK
        else:
            home = read.reached_block if read.mapped else mate.reached_block
        left_facing = mate if read.faces_right else read
        counted = mated and left_facing.concordant and left_facing.mapq >= min_mapq
        # A plain fragment in a long block can lie nowhere else, so realigning it would only count it.
        if counted and home != NO_BLOCK and long_blocks[home] and not (read.ambiguous or mate.ambiguous):
            continue
        ends = <int64_t>read.outer * UINT32_MAX + (mate.outer if paired else read.mate_start)
        if ends in molecules:
            continue
        molecules.add(ends)
        home = NO_BLOCK if home == NO_BLOCK or in_site[home] else home
        fragment[count, 0], fragment[count, 1], fragment[count, 2] = taken, taken + 1 if paired else -1, read.library
        number[0, count], number[1, count], number[2, count] = read - reads, home, max(read.mapq, mate.mapq)
        mask[1, count], mask[2, count], mask[3, count] = counted, read.folded, read.apart and mated
        record[taken + paired], mask[0, taken + paired] = mate - reads, mate.faces_right
        record[taken], mask[0, taken] = read - reads, read.faces_right
        count, taken = count + 1, taken + 1 + paired
    return chosen[:taken], masks[0, :taken], fragments[:count], numbers[:, :count], masks[1:, :count]


cdef inline bint usable(const Read *read, const Read *mate, int min_mapq) noexcept:
    """With a well placed read, unless the mate plainly lies outside the windows."""
    if read == mate:
        return not read.concordant and read.mapq >= min_mapq
    # Within a tandem repeat, the aligner's doubt is only about the copy.
    return max(read.mapq, mate.mapq) >= min_mapq or (read.ambiguous and mate.ambiguous)
