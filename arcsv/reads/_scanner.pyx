# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Turns raw BAM records into columns, without a Python object for any of them."""

import cython
import numpy as np

from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memmove, memset

from arcsv.reads._blocks cimport MOST_CONTENT, Blocks
from arcsv.reads._record cimport (
    HEADER, LANE, Record, __builtin_prefetch, base_at, find_tag, hash_text, int32_at, locate, uint16_at,
    use_long_cigar,
)
from arcsv.reads._table cimport *

cdef enum:
    MAX_RECORD = 1 << 26  # far above any real record; a larger length field is corruption
    CONVINCING = 16  # records in a row, which chance does not give
    AHEAD = 8  # records, which are fetched from memory while this one is read
    NAME_BITS = 24  # of a name's hash, by which a share of the fragments is kept
    SOLID_QUALITY = 15  # the ARC-SV paper's floor for clipped bases
    ASSUMED_QUALITY = 30  # where the file gives none
    MIN_COUNTED_INDEL = 3  # shorter ones are mostly slippage, and do not add up to a variant

STAND_IN_QUALITY = ASSUMED_QUALITY

cdef uint8_t[5] NIBBLE_OF = [1, 2, 4, 8, 15]


cdef inline uint64_t name_share(Record *record) noexcept nogil:
    """Evenly spread over NAME_BITS bits, even for names that differ only in their last digit."""
    return hash_text(record.name, record.cigar) * 0x9E3779B97F4A7C15ULL >> (64 - NAME_BITS)


cdef inline bint has_distant_mate(const uint8_t *record, int beyond) noexcept nogil:
    cdef int64_t distance = <int64_t>int32_at(record + 28) - int32_at(record + 8)
    return int32_at(record + 24) != int32_at(record + 4) or not -beyond <= distance <= beyond


cdef int solid_bases(Record *record, int64_t first, int64_t count, int step) noexcept nogil:
    """How far from the alignment a clip stays readable. A run of G is a dark cycle, not DNA."""
    cdef int i, score = 0, best = 0, solid = 0
    cdef int[5] seen = [0, 0, 0, 0, 0]
    for i in range(count):
        score += 1 if record.qualities[first + i * step] >= SOLID_QUALITY else -3
        if score > best:
            best, solid = score, i + 1
    for i in range(solid):
        seen[base_at(record, first + i * step)] += 1
    return 0 if 10 * max(seen[1], seen[2], seen[4]) >= 9 * solid else solid


@cython.final
cdef class Scanner:
    """Collects the records that start in [start, end) of one contig, from one file or several."""

    cdef readonly object data, table, depth, skipped, unkept
    cdef readonly Py_ssize_t size, count, skipped_count, unkept_count
    cdef readonly bint has_equals  # some bases are `=`, which stands for the reference's
    cdef uint64_t kept_names
    cdef uint8_t[::1] _data
    cdef int32_t[:, ::1] _table, _skipped, _unkept
    cdef int32_t[::1] _depth
    cdef int64_t start, end, previous
    cdef int bin_shift, bin_limit, skip_flags, contig, default_group
    cdef uint16_t lane
    cdef bint use_qualities
    cdef int beyond  # if not 0, a read is taken only if its mate lies further away
    cdef const int32_t[::1] contig_ids, group_ids
    cdef uint64_t[::1] group_keys
    cdef Py_ssize_t pending  # bytes of a record that is not yet whole

    def __init__(self, start, end, expected, bin_shift, bin_limit, skip_flags, use_qualities, share=1.0, beyond=0):
        self.kept_names, self.beyond = int(share * (1 << NAME_BITS)), beyond
        self._unkept = self.unkept = np.empty((2, 256), np.int32)
        self.start, self.end, self.skip_flags = start, end, skip_flags
        self.bin_shift, self.bin_limit, self.use_qualities = bin_shift, bin_limit, use_qualities
        self._data = self.data = np.empty(min(400 * expected + 2 * MOST_CONTENT, INT32_MAX), np.uint8)
        self._table = self.table = np.empty((COLUMNS, expected + 1), np.int32)
        self._skipped = self.skipped = np.empty((2, 256), np.int32)
        self._depth = self.depth = np.zeros((max(end - start, 0) >> bin_shift) + 1, np.int32)

    def begin_file(self, contig, contig_ids, groups, default_group, lane=0):
        """Say how the next file numbers the contig, and what its contigs, read groups and lane are."""
        cdef const uint8_t *text
        cdef Py_ssize_t index
        self.lane = lane
        self.contig, self.contig_ids, self.default_group = contig, contig_ids, default_group
        self.group_ids = np.array(list(groups.values()), np.int32)
        self.group_keys = np.empty(len(groups), np.uint64)
        for index, name in enumerate(groups):
            text = name
            self.group_keys[index] = hash_text(text, text + len(name))
        self.pending, self.previous = 0, -1

    @property
    def within_record(self):
        return self.pending > 0

    def read(self, Blocks blocks not None):
        """Take the rest of a BAM, which is inflated straight into `data`. True once a record lies beyond the region."""
        cdef Py_ssize_t size
        while True:
            size = blocks.next_into(self.room_for(MOST_CONTENT))
            if size < 0 or self.take_all(&self._data[self.size], self.pending + size):
                return size >= 0

    def feed(self, const uint8_t[::1] chunk):
        """The same for the next bytes of a file, which are at hand."""
        cdef Py_ssize_t size = chunk.shape[0]
        if not self.pending:
            return self.take_all(&chunk[0], size)
        memcpy(self.room_for(size), &chunk[0], size)
        return self.take_all(&self._data[self.size], self.pending + size)

    cdef inline uint8_t *room_for(self, Py_ssize_t size) except NULL:
        """After the kept records and the `pending` bytes of the next."""
        if self.size + self.pending + size >= self._data.shape[0]:
            self.make_room(self.pending + size + 1)
        return &self._data[self.size + self.pending]

    cdef int take_all(self, const uint8_t *records, Py_ssize_t total) except -1:
        """They may lie in `data` already, where no kept one will need more room than it has."""
        cdef Py_ssize_t at = 0, size
        self.pending = 0
        while total - at >= 4:
            size = self.record_size(records + at)
            if size > total - at:
                break
            if self.take(records + at, size):
                return True
            at += size
        memmove(self.room_for(total - at), records + at, total - at)
        self.pending = total - at
        return False

    cdef inline Py_ssize_t record_size(self, const uint8_t *at) except -1:
        if not HEADER - 4 <= int32_at(at) <= MAX_RECORD:
            raise ValueError("a record has an impossible length")
        return int32_at(at) + 4

    cdef inline int take(self, const uint8_t *at, Py_ssize_t size) except -1:
        cdef int32_t contig = int32_at(at + 4), start = int32_at(at + 8), flag = uint16_at(at + 18)
        cdef int group
        cdef Record record
        if not locate(<uint8_t *>at, &record) or not -1 <= contig < self.contig_ids.shape[0]:
            raise ValueError("a record contradicts itself")
        if contig != self.contig:
            return <uint32_t>contig > <uint32_t>self.contig
        if start < self.previous:
            raise ValueError("the records are not sorted by position")
        self.previous = start
        if start < self.start or start >= self.end:
            return start >= self.end
        if self.beyond and not has_distant_mate(at, self.beyond):
            return False
        if flag & SECONDARY and find_tag(&record, "SA", b"Z") != NULL:
            flag = flag & ~SECONDARY | SUPPLEMENTARY  # how `bwa mem -M` marks a split part
        if not record.operations:
            flag |= UNMAPPED  # as htslib reads a record without a CIGAR
        group = self.group_of(&record)
        if group < 0 or flag & self.skip_flags:
            self.note_skipped(start, OTHER_SAMPLE if group < 0 else flag)
            return False
        if self.kept_names >> NAME_BITS or name_share(&record) < self.kept_names:
            self._depth[(start - self.start) >> self.bin_shift] += 1
            if self._depth[(start - self.start) >> self.bin_shift] <= self.bin_limit:
                self.keep(at, &record, flag, group)
                return False
        if not flag & (UNMAPPED | SUPPLEMENTARY):
            self.note_unkept(start, at[13])
        return False

    cdef int note_unkept(self, int32_t start, int32_t mapq) except -1:
        if self.unkept_count == self._unkept.shape[1]:
            self.make_room(0)
        self._unkept[0, self.unkept_count] = start
        self._unkept[1, self.unkept_count] = mapq
        self.unkept_count += 1
        return 0

    def fill_equals(self, const uint8_t[::1] reference):
        """Replace each aligned `=` by its base. `reference` holds codes, from the region's start on."""
        cdef Record record
        cdef Py_ssize_t row
        cdef int64_t index, i, count, at, position
        cdef uint32_t operation
        for row in range(self.count):
            locate(&self._data[self._table[OFFSET, row]], &record)
            use_long_cigar(&record)
            at, position = 0, self._table[START, row] - self.start
            for index in range(0 if self._table[FLAG, row] & UNMAPPED else record.operations):
                operation = int32_at(record.cigar + 4 * index)
                count, operation = operation >> 4, operation & 15
                if operation in (0, 7, 8):  # M, =, X
                    for i in range(at, at + min(count, record.length - at, reference.shape[0] - position)):
                        if not record.bases[i >> 1] >> (0 if i & 1 else 4) & 15:
                            record.bases[i >> 1] |= NIBBLE_OF[reference[position + i - at]] << (0 if i & 1 else 4)
                at += count * (operation in (0, 1, 4, 7, 8))
                position += count * (operation in (0, 2, 3, 7, 8))

    cdef int note_skipped(self, int32_t start, int32_t flag) except -1:
        if self.skipped_count == self._skipped.shape[1]:
            self.make_room(0)
        self._skipped[0, self.skipped_count] = start
        self._skipped[1, self.skipped_count] = flag
        self.skipped_count += 1
        return 0

    def make_room(self, Py_ssize_t size):
        """Doubles what is full. A function that handles arrays is slow to enter, so this stands apart."""
        if self.size + size > INT32_MAX:
            raise OverflowError("the records outgrow their offsets")
        if self.size + size > self._data.shape[0]:
            grown = np.empty(min(2 * self.size + size, INT32_MAX), np.uint8)
            grown[: self.size + self.pending] = self.data[: self.size + self.pending]
            self._data = self.data = grown
        if self.count == self._table.shape[1]:
            self._table = self.table = np.hstack([self.table, self.table])
        if self.unkept_count == self._unkept.shape[1]:
            self._unkept = self.unkept = np.hstack([self.unkept, self.unkept])
        if self.skipped_count == self._skipped.shape[1]:
            self._skipped = self.skipped = np.hstack([self.skipped, self.skipped])

    cdef inline int keep(self, const uint8_t *source, Record *record, int32_t flag, int group) except -1:
        cdef Py_ssize_t row = self.count, size = record.end - source, line, column
        cdef int32_t mate_contig = int32_at(source + 24)
        cdef uint8_t *copy
        if self.size + size > self._data.shape[0] or row == self._table.shape[1]:
            self.make_room(size)
        copy = &self._data[self.size]
        if copy != source:
            locate(<uint8_t *>memmove(copy, source, size), record)
            for line in range(0, size, 64):  # a tile does not fit the cache, so what comes next is fetched ahead
                __builtin_prefetch(copy + 4096 + line, 1)
        memcpy(copy + LANE, &self.lane, 2)
        __builtin_prefetch(&self._table[row & 15 if row & 15 < COLUMNS else 0, row] + 32, 1)
        if record.length and (not self.use_qualities or record.qualities[0] == 0xFF):
            memset(record.qualities, ASSUMED_QUALITY, record.length)
        if record.length > 1 and not (record.bases[record.length // 8] and record.bases[(3 * record.length - 4) // 8]):
            self.has_equals = True
        self._table[OFFSET, row] = self.size
        self._table[START, row] = self.previous
        self._table[FLAG, row] = flag
        self._table[MAPQ, row] = copy[13]
        self._table[MATE_CONTIG, row] = (
            self.contig_ids[mate_contig] if 0 <= mate_contig < self.contig_ids.shape[0] else -1
        )
        self._table[MATE_START, row] = int32_at(copy + 28)
        self._table[GROUP, row] = group
        self._table[LENGTH, row] = record.length
        if flag & UNMAPPED:
            record.operations = 0
        if record.operations == 1 and int32_at(record.cigar) == record.length << 4 and (
            self.previous + record.length <= INT32_MAX
        ):  # one match, as nearly all are
            self._table[END, row] = self.previous + record.length
            for column in range(CLIP_LEFT, COLUMNS):
                self._table[column, row] = 0
        else:
            self.read_cigar(record, row)
        self.size += size
        self.count += 1
        return 0

    cdef inline int group_of(self, Record *record) noexcept:
        cdef uint8_t *name = find_tag(record, "RG", b"Z") if self.group_ids.shape[0] else NULL
        cdef uint64_t key
        cdef Py_ssize_t index
        if name != NULL:
            key = hash_text(name, record.end)
            for index in range(self.group_ids.shape[0]):
                if self.group_keys[index] == key:
                    return self.group_ids[index]
        return self.default_group

    cdef int read_cigar(self, Record *record, Py_ssize_t row) except -1:
        cdef int64_t index, count, position = self.previous, gap = 0, longest = 0, gap_start = 0
        cdef int64_t[2] soft = [0, 0]
        cdef int64_t[2] hard = [0, 0]
        cdef uint32_t operation
        cdef int64_t bases = 0
        cdef int side = 0
        use_long_cigar(record)
        for index in range(record.operations):
            operation = int32_at(record.cigar + 4 * index)
            count, operation = operation >> 4, operation & 15
            if operation in (0, 1, 4, 7, 8):  # M, I, S, =, X
                bases += count
            if operation == 4:  # S
                soft[side] += count
            elif operation == 5:  # H
                hard[side] += count
            else:
                side = 1
                if operation in (1, 2, 3) and count >= MIN_COUNTED_INDEL:  # I, D, N
                    gap += -count if operation == 1 else count
                    if count > longest:
                        longest, gap_start = count, position
                if operation in (0, 2, 3, 7, 8):  # M, D, N, =, X
                    position += count
        if max(position, -gap, soft[0] + hard[0], soft[1] + hard[1]) > INT32_MAX or (
            record.length and record.operations and bases != record.length
        ):
            raise ValueError("a record's CIGAR does not fit its sequence")
        self._table[END, row] = position
        self._table[GAP, row] = gap
        self._table[GAP_START, row] = gap_start
        for side in range(2):
            self._table[CLIP_LEFT + side, row] = soft[side] + hard[side]
            # Clipped bases that the record does not hold are taken on trust.
            self._table[SOLID_LEFT + side, row] = soft[side] + hard[side]
            if soft[side] and record.length:
                self._table[SOLID_LEFT + side, row] = solid_bases(
                    record, record.length - soft[1] if side else soft[0] - 1, soft[side], 2 * side - 1
                )
        return 0


def select_records(records, int contig, int64_t start, int64_t end, int beyond):
    """Views of the whole records that start in [start, end) of a contig. `beyond` is as for a Scanner."""
    cdef const uint8_t[::1] data = records
    cdef Py_ssize_t at = 0, first = 0, size
    cdef const uint8_t *record
    view, runs = memoryview(records), []
    while at + HEADER <= data.shape[0] and (int32_at(&data[at + 8]) < end or int32_at(&data[at + 4]) != contig):
        record, size = &data[at], <Py_ssize_t>max(int32_at(&data[at]), 0) + 4
        __builtin_prefetch(record + AHEAD * size, 0)  # records are about equally long
        __builtin_prefetch(record + AHEAD * size + 64, 0)
        if int32_at(record + 4) != contig or int32_at(record + 8) < start or beyond and not has_distant_mate(record, beyond):
            if first < at:
                runs.append(view[first:at])
            first = at + size
        at += size
    return [*runs, view[first:at]]


def early_record(const uint8_t[::1] block, int contig, int before):
    """Where an early record of a block begins, if that lies on the contig before a position.

    Nothing marks it. But only from a true one do the lengths lead on to the block's end, through
    many records of the contig in their order. The second is given, since other bytes may happen to
    lead into the series.
    """
    cdef Py_ssize_t first, at
    cdef int count, position, second = 0
    for first in range(block.shape[0] - HEADER):
        at, count, position = first, 0, 0
        while at < block.shape[0] - HEADER and int32_at(&block[at + 4]) == contig:
            if not (HEADER <= int32_at(&block[at]) <= MAX_RECORD and int32_at(&block[at + 8]) >= position):
                break
            at, count, position = at + 4 + int32_at(&block[at]), count + 1, int32_at(&block[at + 8])
            second = at if count == 1 else second
        if count >= CONVINCING and at >= block.shape[0] - HEADER:
            return second if int32_at(&block[second + 8]) < before else None
    return None
